"""The warning that some inputs only stand in for figures that the user should give."""

from collections.abc import Mapping

from model_core.scenario.definitions import Curve, Definition, Split, ancestors
from model_core.scenario.schema import Source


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
