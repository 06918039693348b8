"""A table of people by sex, grade, and single age or age band, spread over single ages."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from model_core.arrays import Floats
from model_core.faults import Findings, child, shown
from model_core.models.select_population.structure import AGES, SelectStructure, ages_in
from model_core.models.stratified.staff import staff_keys, staff_table
from model_core.models.stratified.strata_table import Quantity
from model_core.scenario.fields import label_of
from model_core.scenario.tables.input_table import MOST_ROWS_NAMED, InputTable
from model_core.scenario.tables.lookup import Tables


class Profile:
    """If anything is refused, `values` is empty."""

    def __init__(
        self,
        name: str,
        more: Sequence[Quantity],
        structure: SelectStructure,
        tables: Tables,
        findings: Findings,
    ) -> None:
        """`more` are the columns that it may have beside the headcount."""
        self.values: Mapping[str, Floats] = {}  # by column. Axes: sex, age, grade, draw
        self.columns: Sequence[str] = ()
        self.sexes: Sequence[str] = structure.sexes
        self.grades: Sequence[str] = structure.grades

        table = tables.table(name, child("/tables", name)) if name in tables else None
        column = "age" if table and table.position("age") is not None else "age_band"
        position = table.position(column) if table else None
        bands = _bands(table, position, findings) if table and position is not None else {}
        if bands is None:
            return
        keys = staff_keys(structure.sexes, list(bands), structure.grades, column)
        strata = staff_table(name, keys, more, tables, findings)
        self.columns = strata.columns
        self.sexes, self.grades = strata.dimensions["sex"], strata.dimensions["grade"]
        if strata.values:
            self.values = _by_single_age(strata.values, list(bands.values()))


def _bands(table: InputTable, position: int, findings: Findings) -> dict[str, range] | None:
    """The ages of each label in the column, youngest first, if they follow on from each other."""
    first_rows: dict[str, int] = {}
    for row, cells in enumerate(table.rows):
        first_rows.setdefault((label_of(cells[position]) or "").strip(), row)

    bands, faults = {}, []
    for label, row in first_rows.items():
        try:
            bands[label] = ages_in(label)
        except ValueError as error:
            faults.append((row, str(error)))
    bands = dict(sorted(bands.items(), key=lambda band: (band[1].start, band[1].stop)))
    for (younger, below), (label, ages) in [] if faults else pairwise(bands.items()):
        if ages.start < below.stop:
            other = table.place(first_rows[younger]).lower()
            detail = f"overlaps {shown(younger)}, on {other}. Give each age in one band only."
        elif ages.start > below.stop:
            detail = (
                f"follows {shown(younger)}, so age {below.stop} is missing. Add rows for the ages "
                "between, with 0 people if there are none."
            )
        else:
            continue
        faults.append((first_rows[label], f"{shown(label)} {detail}"))
    for row, detail in faults[:MOST_ROWS_NAMED]:
        table.refuse(row, detail, findings)
    return None if faults else bands


def _by_single_age(values: Mapping[str, Floats], bands: Sequence[range]) -> dict[str, Floats]:
    """People are even within a band. Ages beyond the bands have nobody, and the nearest's pay."""
    nearest = np.maximum(np.searchsorted([band.start for band in bands], AGES, "right") - 1, 0)
    share = [(age in bands[at]) / len(bands[at]) for age, at in zip(AGES, nearest, strict=True)]
    spread = {column: by_band[:, nearest, :, None] for column, by_band in values.items()}
    return spread | {"headcount": spread["headcount"] * np.array(share)[:, None, None]}
