"""A user's table of yearly chances by sex and single age, and perhaps by year."""

from collections.abc import Sequence

import numpy as np

from model_core.arrays import Floats
from model_core.faults import Findings, child, shown
from model_core.models.checks import Range
from model_core.models.stratified.strata_table import Key, Quantity, StrataTable
from model_core.scenario.tables.lookup import Tables

_CHANCE = Range(0, 1 - 1e-9, "Give a year's chance, from 0 to below 1: 2% is 0.02.")


class RateTable:
    """It must have each of the model's `ages`, and may have others."""

    def __init__(
        self,
        name: str,
        column: str,
        sexes: Sequence[str],
        ages: range,
        tables: Tables,
        findings: Findings,
    ) -> None:
        self.sound = False
        pointer = child("/tables", name)
        table = tables.table(name, pointer)
        if table is None:
            return
        by_year = table.position("year") is not None
        years = tables.numbers(table, "year", pointer) if by_year else np.zeros(1)
        given_ages = tables.numbers(table, "age", pointer)
        if years is None or given_ages is None:
            return
        if missing := [age for age in ages if age not in given_ages]:
            findings.refuse(
                pointer,
                f"The table {shown(name)} has no row for age {missing[0]}. Give each single age "
                f"from {ages[0]} to {ages[-1]}.",
            )
            return
        self._years, given_ages = np.unique(years), np.unique(given_ages)
        keys = [
            *([_numeric_key("year", self._years)] if by_year else []),
            Key("sex", "sexes", "in any order", sexes),
            _numeric_key("age", given_ages),
        ]
        if values := StrataTable(name, keys, [Quantity(column, _CHANCE)], tables, findings).values:
            chances = values[column].reshape(len(self._years), len(sexes), -1, 1)
            self._chances = chances[:, :, np.searchsorted(given_ages, ages)]
            self.sound = True

    def at(self, years: Floats) -> Floats:
        """Linear between the table's years, and level outside them. Axes: year, sex, age, draw."""
        if len(self._years) == 1:
            return self._chances
        place = np.interp(years, self._years, np.arange(len(self._years)))
        before = np.minimum(place.astype(int), len(self._years) - 2)
        share = (place - before)[:, None, None, None]
        return np.asarray((1 - share) * self._chances[before] + share * self._chances[before + 1])


def _numeric_key(column: str, values: Floats) -> Key:
    """Its labels are the table's own, so no field of the structure lists them."""
    return Key(column, "", "", [shown(value) for value in values.tolist()])
