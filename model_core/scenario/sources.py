"""Where inputs come from, and the warnings that follow from that."""

from collections.abc import Iterator, Mapping
from typing import Literal

from pydantic import Field

from model_core.faults import Doubt
from model_core.scenario.definitions import Curve, Definition, Split, ancestors
from model_core.scenario.fields import Name, Strict
from model_core.scenario.text.documents import Document


class Source(Strict):
    """Where an input comes from."""

    basis: Literal["published", "corrected", "recovered", "fitted", "assumed"] = Field(
        description="One of published, corrected, recovered, fitted and assumed."
    )
    note: str = ""
    stand_in: Name | None = Field(
        None,
        description="What to call an assumed input, such as 'salaries', in a warning that the "
        "user should replace it.",
    )


def source_warnings(
    sources: Mapping[str, Source], definitions: Mapping[str, Definition], scenario: Document
) -> Iterator[Doubt]:
    """The warnings that the sources give of a scenario, which has its defaults filled in."""
    if warning := stand_in_warning(sources, definitions):
        yield Doubt("/parameters", warning)


def stand_in_warning(
    sources: Mapping[str, Source], definitions: Mapping[str, Definition]
) -> str | None:
    """A source counts for as long as any number under it has no source of its own."""
    numbers = [
        f"parameters.{path}"
        for path, definition in definitions.items()
        if not isinstance(definition.body, Curve | Split)
    ]
    nearest = {
        next((path for path in (number, *ancestors(number)[::-1]) if path in sources), None)
        for number in numbers
    }
    names = [
        f"{source.stand_in} ({path})"
        for path, source in sorted(sources.items())
        if source.stand_in
        and source.basis == "assumed"
        and (path in nearest or not path.startswith("parameters."))
    ]
    if not names:
        return None
    return (
        f"These inputs are assumed: {', '.join(names)}. Give your own before you rely on the "
        "results."
    )
