"""A calibration's targets as they are written: one by one, or as the rows of a table."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from model_core import limits
from model_core.analyses.calibration.likelihoods import Binomial, Normal, Observation, Poisson
from model_core.analyses.deterministic.variation import Number
from model_core.faults import Findings, child, listed, shown
from model_core.models.stratified.strata import noun
from model_core.scenario.fields import (
    WHOLE,
    Name,
    OneOrMoreLabels,
    Strict,
    is_number,
    label_of,
    read,
)
from model_core.scenario.tables.input_table import InputTable, Names, folded
from model_core.scenario.tables.lookup import Tables

POINTER = "/analysis/targets"
TARGETS = 5_000

_FORMS = ({"value", "sd"}, {"events", "trials"}, {"count"}, {"count", "exposure"})
_TEXT_COLUMNS = ("name", "strategy", "outcome")
_DATA = {field for form in _FORMS for field in form}
_NUMBER_COLUMNS = ("time", *sorted(_DATA))
FIELD_COLUMNS = (*_TEXT_COLUMNS, *_NUMBER_COLUMNS)
_FIELD_NAMES = Names(FIELD_COLUMNS)


_Count = Annotated[int, Field(ge=0, le=10**12), WHOLE]
_Positive = Annotated[float, Field(gt=0, le=limits.MAGNITUDE)]


class CalibrationTarget(Strict):
    """An observation: `value` and `sd`, or `events` and `trials`, or `count`."""

    table: Name | None = Field(
        None,
        description="A table with a target in each row. Its columns are these fields and the "
        "model's strata. The fields given here hold for every row.",
    )
    name: Name | None = Field(None, description="Its label in the results.")
    strategy: Name | None = Field(None, description="Default: the first.")
    outcome: Name | None = Field(None, description="An outcome of the totals or of the timeline.")
    time: Number | None = Field(None, description="A time of the timeline. Default: the total.")
    where: dict[str, OneOrMoreLabels] = Field(
        {}, description="A stratum: a label, or several, for some of the model's dimensions."
    )
    among: dict[str, OneOrMoreLabels] | None = Field(
        None, description="A wider stratum. The target is then the share of it that is `where`."
    )
    value: Number | None = Field(None, description="An estimate, with a normal error.")
    sd: _Positive | None = Field(None, description="The standard error of `value`.")
    events: _Count | None = Field(None, description="A binomial count. The outcome is its chance.")
    trials: Annotated[_Count, Field(ge=1)] | None = Field(None, description="Those observed.")
    count: _Count | None = Field(None, description="A Poisson count. The outcome is its mean.")
    exposure: _Positive | None = Field(
        None, description="What multiplies the outcome to give the mean of `count`. Default: 1."
    )


@dataclass(frozen=True)
class Origin:
    """Where a target was written: an entry of `targets`, and perhaps a row of its table."""

    pointer: str
    table: InputTable | None = None
    row: int = 0

    def refuse(self, steps: tuple[str, ...], detail: str, findings: Findings) -> None:
        """A fault in the field at `steps`, or with none, in the target as a whole."""
        if self.table and (not steps or self.table.position(steps[-1]) is not None):
            self.table.refuse(self.row, detail, findings)
        else:
            findings.refuse(child(self.pointer, *steps), detail)


_Written = tuple[CalibrationTarget | None, Origin]


@dataclass(frozen=True)
class Target:
    fields: CalibrationTarget
    observation: Observation
    origin: Origin

    @property
    def stratum(self) -> str:
        where, among = self.fields.where, self.fields.among
        if among is None:
            return _described(where)
        return f"{_described(where)} among {_described(among) or 'all'}"

    @property
    def label(self) -> str:
        given = self.fields
        time = "" if given.time is None else f" at {shown(float(given.time))}"
        labels = [" or ".join(given.where[name]) for name in sorted(given.where)]
        stratum = labels if given.among is None else [self.stratum]
        parts = [f"{given.outcome}{time}", *stratum, given.strategy]
        return given.name or ", ".join(filter(None, parts))


def distinct_labels(targets: list[Target]) -> list[str]:
    """Two surveys of one thing are told apart by their places among the targets."""
    counts = Counter(target.label for target in targets)
    return [
        target.label if counts[target.label] == 1 else f"{target.label} ({place})"
        for place, target in enumerate(targets, 1)
    ]


def read_targets(written: Any, tables: Tables, findings: Findings) -> list[Target]:
    if isinstance(written, dict):
        entries = {POINTER: written}
    elif isinstance(written, list) and written:
        entries = {child(POINTER, index): entry for index, entry in enumerate(written)}
    else:
        findings.refuse(POINTER, "Give a list of one or more targets, or {table: NAME}.")
        return []
    targets = []
    found = (one for pair in entries.items() for one in _expanded(*pair, tables, findings))
    for count, (fields, origin) in enumerate(found):
        if count == TARGETS:
            findings.refuse(POINTER, f"There are more than {TARGETS:,} targets. Pool some.")
            break
        if fields and (observation := _observation(fields, origin, findings)):
            targets.append(Target(fields, observation, origin))
    return targets


def _expanded(pointer: str, entry: Any, tables: Tables, findings: Findings) -> Iterator[_Written]:
    shared = read(CalibrationTarget, entry, pointer, findings)
    if shared is None or shared.table is None:
        yield shared, Origin(pointer)
    elif table := tables.table(shared.table, child(pointer, "table")):
        given = shared.written()
        columns = [_FIELD_NAMES.find(column) or column for column in table.columns]
        counts = Counter(map(folded, [*given.keys() - {"where"}, *shared.where, *columns]))
        if twice := [column for column in columns if column and counts[folded(column)] > 1]:
            findings.refuse(
                pointer, f"{shown(twice[0])} is given twice, here or in {table.title}. Keep one."
            )
        elif lacking := _lacking({*given, *columns}, mixed=True):
            findings.refuse(pointer, f"{lacking} The table's columns are {listed(table.columns)}.")
        else:
            for row, target in enumerate(_rows(given, table, columns, findings)):
                yield target, Origin(pointer, table, row)


def _rows(
    shared: dict[str, Any], table: InputTable, columns: list[str], findings: Findings
) -> Iterator[CalibrationTarget | None]:
    """A column that is no field is a dimension. An empty cell gives nothing."""
    numbers = {c: table.numbers(at) for at, c in enumerate(columns) if c in _NUMBER_COLUMNS}
    for row, cells in enumerate(table.rows):
        written, own = shared | {"where": dict(shared["where"])}, Findings()
        for column, cell in zip(columns, cells, strict=True):
            if cell in ("", None):
                continue
            if column not in numbers:
                (written if column in _TEXT_COLUMNS else written["where"])[column] = label_of(cell)
            elif is_number(number := numbers[column][row]):
                written[column] = number
            else:
                own.refuse(
                    child("", column), f"It holds {shown(cell)}. {number or 'Give a number.'}"
                )
        target = read(CalibrationTarget, written, "", own)
        for fault in own.faults:
            table.refuse(row, f"column {shown(fault.pointer[1:])}: {fault.detail}", findings)
        yield None if own.faults else target


def _lacking(fields: set[str], *, mixed: bool = False) -> str | None:
    """What keeps these fields from making a target. A table's columns may mix the forms."""
    data = fields & _DATA
    if "outcome" not in fields:
        return "Name the 'outcome' that was observed."
    if data in _FORMS or (mixed and any(form <= data for form in _FORMS)):
        return None
    return (
        "A target takes 'value' and 'sd'; or 'events' and 'trials'; or 'count', with 'exposure' if "
        f"wished. This has {listed(sorted(data)) or 'none of them'}."
    )


def _observation(
    given: CalibrationTarget, origin: Origin, findings: Findings
) -> Observation | None:
    if lacking := _lacking(set(given.written())):
        origin.refuse((), lacking, findings)
    elif given.value is not None and given.sd is not None:
        return Normal(given.value, given.sd)
    elif given.count is not None:
        return Poisson(given.count, given.exposure or 1)
    elif given.events is not None and given.trials is not None:
        if given.events <= given.trials:
            return Binomial(given.events, given.trials)
        detail = (
            f"There are {given.events:,} events in {given.trials:,} trials. Give at most as many "
            "events as trials, or a 'count' if one person can have several."
        )
        origin.refuse(("events",), detail, findings)
    return None


def _described(stratum: dict[str, list[str]]) -> str:
    return ", ".join(f"{noun(name)} {' or '.join(stratum[name])}" for name in sorted(stratum))
