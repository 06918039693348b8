"""South Africa's HIV incidence and non-HIV mortality, as the curves of `models/national.py`."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fitting.tools import CREDIT, SEXES, by_sex, by_year, fit_rates, read_table
from model_core.arrays import Floats
from model_core.models.stratified.national import (
    INCIDENCE,
    MORTALITY,
    incidence_curve,
    mortality_curve,
)
from model_core.scenario.text.documents import Document

# Closest where the epidemic turns.
_LEVEL_YEARS = (1985, 1988, 1991, 1993, 1995, 1997, 1999, 2002, 2007, 2011, 2016, 2021, 2028, 2040)
_RATIO_YEARS = (1985, 1998, 2020)


def fit(folder: Path) -> Document:
    hiv, deaths = (
        np.sort(read_table(folder, name), order=["year", "sex", "age"])
        for name in ("hiv_by_age", "non_hiv_mortality")
    )
    notes = {
        INCIDENCE: "Not ASSA2000's incidence. Fitted, for ages 15-90 in 1985-2040, to one run of",
        MORTALITY: "Constant in time. Fitted, for ages 15-90 in 1985-2040, to the inputs of",
    }
    return {
        "parameters": {INCIDENCE: _incidence(hiv), MORTALITY: _mortality(deaths, hiv)},
        "sources": {
            f"parameters.{name}": {"basis": "fitted", "note": f"{note} {CREDIT}"}
            for name, note in notes.items()
        },
    }


def _incidence(hiv: NDArray[Any]) -> Document:
    male = (hiv["sex"] == SEXES["male"]).astype(int)
    cuts = np.cumsum([len(_LEVEL_YEARS), len(_RATIO_YEARS), len(SEXES)])

    def curve(arguments: Floats) -> Floats:
        log_level, log_ratio, location, spread = np.split(arguments, cuts)
        return incidence_curve(
            hiv["age"],
            np.interp(hiv["year"], _LEVEL_YEARS, log_level),
            np.where(male, np.interp(hiv["year"], _RATIO_YEARS, np.exp(log_ratio)), 1),
            location[male],
            spread[male],
        )

    start = [*[-4.0] * len(_LEVEL_YEARS), *[0.0] * len(_RATIO_YEARS), 2, 2, 1, 1]
    negative = hiv["population"] * (1 - hiv["prevalence"])
    found = fit_rates(curve, start, -np.log1p(-hiv["incidence"]), negative)
    log_level, log_ratio, location, spread = np.split(found, cuts)
    return {
        "log_level": by_year(_LEVEL_YEARS, log_level),
        "sex_ratio": {"by_sex": {"female": 1, "male": by_year(_RATIO_YEARS, np.exp(log_ratio))}},
        "age_location": by_sex(location),
        "age_spread": by_sex(spread),
    }


def _mortality(deaths: NDArray[Any], hiv: NDArray[Any]) -> Document:
    """The two tables have the same rows."""
    male = (deaths["sex"] == SEXES["male"]).astype(int)

    def curve(logs: Floats) -> Floats:
        return mortality_curve(deaths["age"], *np.exp(logs).reshape(3, -1)[:, male])

    start = np.log(np.repeat([0.001, 0.01, 0.07], len(SEXES)))
    logs = fit_rates(curve, start, deaths["q_age_last_birthday"], hiv["population"])
    found = np.exp(logs).reshape(3, -1)
    return dict(zip(("constant", "at_50", "growth"), map(by_sex, found), strict=True))
