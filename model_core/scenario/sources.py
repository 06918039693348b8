"""Where inputs come from, and the warnings that follow from that."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal

from pydantic import Field

from model_core.faults import Doubt, child, shown
from model_core.scenario.definitions import Curve, Definition, Split, ancestors
from model_core.scenario.fields import Name, Strict, is_number
from model_core.scenario.formulas.parser import Formula, TableCall
from model_core.scenario.text.documents import Document

_LONG_AFTER = 10  # years
# To replace any of these is to model other people than the preset does.
_POPULATION = ("parameters.start_population", "tables.start_population", "parameters.start_adults")


class Era(Strict):
    """The years that a paper modelled."""

    first: int = Field(description="The year that the paper's case opens.")
    last: int = Field(description="The last year that it ran.")
    instead: Name | None = Field(None, description="A preset that has later inputs.")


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
    formulas_only: bool = Field(
        False,
        description="Whether only formulas read the input. A scenario that replaces all of those "
        "formulas over a preset then loses it too.",
    )
    era: Era | None = Field(
        None, description="The years that the input is of. A run long after them is warned of it."
    )
    country: Name | None = Field(
        None, description="The country that the input is of. A run of another is warned of it."
    )


def source_warnings(
    sources: Mapping[str, Source], definitions: Mapping[str, Definition], scenario: Document
) -> Iterator[Doubt]:
    """The warnings that the sources give of a scenario, which has its defaults filled in."""
    in_use = _in_use(sources, definitions)
    yield from _stand_ins(in_use)
    yield from _dated(in_use, scenario["structure"])
    read = _tables_in_formulas(definitions)
    unread = {path for path in in_use if path.startswith("tables.")} - read
    given = {*read, *(f"parameters.{path}" for path in definitions)}
    national = {path: source for path, source in in_use.items() if path not in unread}
    yield from _foreign(national, given, scenario["structure"].get("country"))


def _in_use(
    sources: Mapping[str, Source], definitions: Mapping[str, Definition]
) -> dict[str, Source]:
    """A parameter's source counts for as long as any number under it has no source of its own."""
    numbers = [
        f"parameters.{path}"
        for path, definition in definitions.items()
        if not isinstance(definition.body, Curve | Split)
    ]
    nearest = {
        next((path for path in (number, *ancestors(number)[::-1]) if path in sources), None)
        for number in numbers
    }
    return {
        path: source
        for path, source in sorted(sources.items())
        if path in nearest or not path.startswith("parameters.")
    }


def _tables_in_formulas(definitions: Mapping[str, Definition]) -> set[str]:
    return {
        f"tables.{step.column.partition('.')[0]}"
        for definition in definitions.values()
        if isinstance(definition.body, Formula)
        for step in definition.body.steps
        if isinstance(step, TableCall)
    }


def _stand_ins(sources: Mapping[str, Source]) -> Iterator[Doubt]:
    paths = [path for path, s in sources.items() if s.stand_in and s.basis == "assumed"]
    if paths:
        names = ", ".join(f"{sources[path].stand_in} ({path})" for path in paths)
        yield Doubt(
            _pointer(paths[0]),
            f"These inputs are assumed: {names}. Give your own before you rely on the results.",
            "stand_ins",
        )


def _dated(sources: Mapping[str, Source], structure: Mapping[str, Any]) -> Iterator[Doubt]:
    """A run is long after an era if it opens long after that opens, or ends long after it ends."""
    field = "policy_year" if "policy_year" in structure else "start_year"
    first = structure.get(field, 0)
    if not is_number(first):
        return
    last = structure.get("end_year", first + structure.get("years", 1) - 1)
    for era in dict.fromkeys(source.era for source in sources.values()):
        if era is None or max(first - era.first, last - era.last) <= _LONG_AFTER:
            continue
        opens_late = first - era.first > _LONG_AFTER
        instead = f"Start from the preset {shown(era.instead)}, or give" if era.instead else "Give"
        yield Doubt(
            child("/structure", field) if opens_late else "/structure",
            f"The run {'opens' if opens_late else 'ends'} in "
            f"{shown(float(first if opens_late else last))}, but these inputs are from a study of "
            f"{era.first} to {era.last}: {_names(p for p, s in sources.items() if s.era == era)}. "
            f"The epidemic, its treatment and its prices have changed since. {instead} your own.",
            "dated_inputs",
        )


def _foreign(
    sources: Mapping[str, Source], given: set[str], country: str | None
) -> Iterator[Doubt]:
    """A scenario that names no country is of another if it has a population of its own."""
    for home in dict.fromkeys(source.country for source in sources.values() if source.country):
        paths = [path for path, source in sources.items() if source.country == home]
        if country is None:
            is_foreign = bool(given.intersection(_POPULATION).difference(paths))
            opening = "This scenario has a population of its own"
            cure = f" If it is {home}'s, set structure.country to {shown(home)}."
        else:
            is_foreign = country.casefold().split() != home.casefold().split()
            opening, cure = f"This scenario is of {country}", ""
        # The parameter only reads the table of its name.
        paths = [path for path in paths if path != _POPULATION[0]]
        if is_foreign and paths:
            yield Doubt(
                _pointer(paths[0]),
                f"{opening}, but these inputs are still {home}'s: {_names(paths)}. Give your own, "
                f"beginning with the counts of people and tests, and the prices.{cure}",
                "foreign_inputs",
            )


def _names(paths: Iterable[str]) -> str:
    """A group stands for its members."""
    given = list(paths)
    return ", ".join(
        path.removeprefix("parameters.").replace("tables.", "the table ", 1)
        for path in given
        if set(ancestors(path)).isdisjoint(given)
    )


def _pointer(path: str) -> str:
    return child("", *path.split("."))
