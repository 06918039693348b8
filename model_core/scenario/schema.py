"""The parts of a scenario that are the same for every model and analysis."""

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field, WithJsonSchema

from model_core.faults import Doubt, Findings, child, shown, unknown
from model_core.scenario.definitions import BY
from model_core.scenario.fields import Name, Part, Strict, at_most, read
from model_core.scenario.sources import Source
from model_core.scenario.tables.forms import WrittenTable
from model_core.scenario.text.documents import Document

_TABLE_NAMES = {"anyOf": [{"type": "string"}, {"type": "array", "items": {"type": "string"}}]}


class Strategy(Strict):
    """One option to compare."""

    name: Name = Field(description="The strategy's label in the results.")
    parameters: dict[str, Any] = Field({}, description="Overrides of the scenario's parameters.")
    from_year: float | None = Field(
        None,
        description="The year from which the overrides act. The opening state, and all before "
        "this year, are the scenario's own.",
    )


class Correlation(Strict):
    """Joins two scalar distributions through a Gaussian copula."""

    a: str = Field(description="A parameter's path.")
    b: str = Field(description="Another parameter's path.")
    rank: float = Field(ge=-1, le=1, description="Spearman's rank correlation.")


class JobTable(WrittenTable):
    """A result table of an earlier job, which the service copies in on submission."""

    job: Name = Field(description="The id of a job of yours that has succeeded.")
    table: Name = Field(description="The name of one of its tables, such as posterior.")


class Envelope(Strict):
    """The top level. Each part is read by whoever knows its schema."""

    name: Name | None = Field(None, description="A label for the job.")
    description: str | None = Field(None, description="What it is about, and whose work it uses.")
    preset: str | None = Field(None, description="A published scenario to start from.")
    model: str | None = Field(None, description="The model to run. Not needed with a preset.")
    parameters: dict[str, Any] = Field({}, description="Every number that can be varied.")
    tables: dict[str, Any] = Field({}, description="Input tables, by name.")
    parameters_from: Annotated[Any, WithJsonSchema(_TABLE_NAMES)] = Field(
        None, description="A table, or a list of them, with a row for each parameter."
    )
    posterior: Name | None = Field(
        None, description="A table with a column for each of some paths, to draw them from."
    )
    correlations: list[Any] = Field([], description="Rank correlations between distributions.")
    structure: dict[str, Any] = Field({}, description="What is not varied. The model defines it.")
    strategies: Annotated[list[Any], at_most("max_strategies")] = Field(
        [{"name": "base"}],
        min_length=1,
        description="The options to compare. The first is the comparator.",
    )
    analysis: dict[str, Any] = Field({"type": "projection"}, description="What to compute.")
    sources: dict[str, Any] = Field({}, description="Where inputs come from, by dotted path.")
    meant: list[Name] = Field([], description="Warnings not to give, by the tags that they name.")
    strict: bool = Field(False, description="Whether a warning from the checks is a refusal.")


@dataclass(frozen=True)
class Parts:
    """The top level's lists, by position in the document, without the entries refused."""

    envelope: Envelope
    strategies: dict[int, Strategy]
    correlations: dict[int, Correlation]
    sources: dict[str, Source]


def read_parts(document: Document, findings: Findings) -> Parts:
    envelope = _read_envelope(document, findings)
    findings.meant.update(envelope.meant)
    strategies = _read_each(Strategy, envelope.strategies, "/strategies", findings)
    seen: set[str] = set()
    for index, strategy in strategies.items():
        if strategy.name in seen:
            findings.refuse(
                child("/strategies", index, "name"),
                f"Two strategies are named {shown(strategy.name)}. Rename one.",
            )
        seen.add(strategy.name)
    sources = _read_sources(envelope, findings)
    correlations = _read_each(Correlation, envelope.correlations, "/correlations", findings)
    return Parts(envelope, strategies or {0: Strategy(name="base")}, correlations, sources)


def _read_envelope(document: Document, findings: Findings) -> Envelope:
    """Field by field, so that a bad label does not hide the faults in the model."""
    sound = {
        key: value
        for key, value in document.items()
        if read(Envelope, {key: value}, "", findings) and key in Envelope.model_fields
    }
    essential = ("model", "parameters", "tables", "structure")
    if any(key in document and key not in sound for key in essential):
        raise findings.error()
    return Envelope.model_validate(sound)


def _read_each(
    schema: type[Part], items: list[Any], pointer: str, findings: Findings
) -> dict[int, Part]:
    parts = {i: read(schema, item, child(pointer, i), findings) for i, item in enumerate(items)}
    return {index: part for index, part in parts.items() if part}


def _read_sources(envelope: Envelope, findings: Findings) -> dict[str, Source]:
    inputs = frozenset(_dotted_paths(dict(envelope), "") if envelope.sources else ())
    sources = {}
    for path, written in envelope.sources.items():
        if source := read(Source, written, child("/sources", path), findings):
            sources[path] = source
        if path not in inputs:
            detail = f"A source describes nothing. {unknown('input', path, inputs)}"
            findings.warn(Doubt(child("/sources", path), detail, f"source:{path}"))
    return sources


def _dotted_paths(data: dict[str, Any], prefix: str) -> set[str]:
    paths = set()
    for key, value in data.items():
        steps = key.split(".")
        paths |= {prefix + ".".join(steps[: n + 1]) for n in range(len(steps))}
        if isinstance(value, dict):
            paths |= _dotted_paths(value, prefix if key.startswith(BY) else f"{prefix}{key}.")
    return paths
