"""What the models of an employer's staff share: its table of people, and the rules of its use."""

from collections.abc import Sequence

import numpy as np

from model_core.arrays import Flags, Floats
from model_core.faults import Findings, child, shown
from model_core.models.checks import Range
from model_core.models.stratified.strata_table import Key, Quantity, StrataTable
from model_core.scenario.tables.lookup import Tables

WORKFORCE = "workforce"  # the table's name
PREVALENCE = Quantity(
    "prevalence", Range(0, 1, "Give a share from 0 to 1: 20% is 0.2."), optional=True
)
_HEADCOUNT = Quantity("headcount", Range(0, 1e12, "Give a number of people, from 0 to 1e+12."))


def staff_keys(
    sexes: Sequence[str], ages: Sequence[str], grades: Sequence[str], age_column: str = "age_band"
) -> list[Key]:
    return [
        Key("sex", "sexes", "in any order", sexes),
        Key(age_column, "age_bands", "youngest first", ages),
        Key("grade", "grades", "lowest first", grades),
    ]


def staff_table(
    name: str, keys: Sequence[Key], more: Sequence[Quantity], tables: Tables, findings: Findings
) -> StrataTable:
    """`more` are the columns that it may have beside the headcount."""
    table = StrataTable(name, keys, [_HEADCOUNT, *more], tables, findings)
    if table.values and not table.values["headcount"].any():
        findings.refuse(child("/tables", name), "Every headcount is 0. Give at least one person.")
        table.values = {}
    return table


def as_column(name: str) -> str:
    return f"a column {shown(name)} in the table {shown(WORKFORCE)}"


def refuse_twice_given(path: str, table: str, findings: Findings) -> None:
    """`table` names the table or column that takes the parameter's place."""
    findings.refuse(
        child("/parameters", path),
        f"The parameter {shown(path)} is also given as {table}. Remove the parameter: over a "
        f"preset, set '{path}: null'.",
    )


def refuse_missing(path: str, table: str, findings: Findings) -> None:
    findings.refuse(
        child("/parameters", path),
        f"The parameter {shown(path)} is missing. Add it, or give it as {table}.",
    )


def promoted_too_far(grades: Sequence[str]) -> str:
    return (
        f"'promotion' is above 0 in the highest grade, {shown(grades[-1])}. Make it 0, and check "
        "that structure.grades has the lowest first."
    )


def promoted_from_highest(rates: Floats, axis: int, *, delayed: bool) -> Flags:
    """Where `promotion` is above 0 in the highest grade. `axis` is that of grades.

    With a `from_year`, one rate for all grades is spread over them if the other years' are not.
    """
    highest = rates.take([-1], axis)
    return np.asarray((highest > 0) & ((rates != highest).any(axis, keepdims=True) | (not delayed)))
