"""What one run through a period leaves behind, year by year."""

from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from model_core.arrays import Floats
from model_core.models.self_testing.conditions import Conditions
from model_core.models.self_testing.quantities import COUNTED_FLOWS, STOCKS
from model_core.models.self_testing.structure import AGE_BANDS, AGE_RANGE
from model_core.models.stratified.records import Records

_BAND_STARTS = [AGE_RANGE.index(age) for age in AGE_BANDS.values()]


class Account:
    """An entry has the axes year, draw, and any of its own. A stock has the last year-end too."""

    def __init__(self, *, by_stratum: bool = False) -> None:
        self._by_stratum = by_stratum
        self._entries: dict[str, list[NDArray[Any]]] = defaultdict(list)

    def __getitem__(self, name: str) -> Floats:
        return np.array(self._entries[name])

    def apart(self, name: str) -> Floats:
        """A stock or a flow, with the axes sex and age band."""
        return self[f"{name} apart"]

    def enter(self, **amounts: NDArray[Any]) -> None:
        for name, amount in amounts.items():
            self._entries[name].append(amount)

    def count(self, census: Records) -> None:
        for name in STOCKS:
            self._sum(name, census[name])

    def add(self, year: Records, now: Conditions) -> None:
        for name in COUNTED_FLOWS:
            self._sum(name, year[name])
        self._sum("life_years_lost", year["aids_deaths"] * now.life_expectancy)
        self.enter(valued_life=np.einsum("dsa->d", year["aids_deaths"] * now.valued_life))
        self.enter(emptied=year["lacking"] > 0)

    def _sum(self, name: str, by_age: Floats) -> None:
        self._entries[name].append(np.einsum("dsa->d", by_age))
        if self._by_stratum:
            self._entries[f"{name} apart"].append(np.add.reduceat(by_age, _BAND_STARTS, axis=2))
