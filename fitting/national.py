"""South Africa's HIV incidence and non-HIV mortality, as the curves of `models/national.py`."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fitting.tools import SEXES, by_sex, by_year, fit_rates, fitted, read_table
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
_SHAPE_YEARS = (1985, 2000, 2010, 2020, 2040)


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
        "sources": {f"parameters.{name}": fitted(note) for name, note in notes.items()},
    }


def _incidence(hiv: NDArray[Any]) -> Document:
    male = (hiv["sex"] == SEXES["male"]).astype(int)
    points = len(SEXES) * len(_SHAPE_YEARS)
    cuts = np.cumsum([len(_LEVEL_YEARS), len(_RATIO_YEARS), points])

    def shape(values: Floats) -> Floats:
        women, men = (np.interp(hiv["year"], _SHAPE_YEARS, v) for v in np.split(values, len(SEXES)))
        return np.asarray(np.where(male, men, women))

    def written(values: Floats) -> Document:
        series = (by_year(_SHAPE_YEARS, own) for own in np.split(values, len(SEXES)))
        return {"by_sex": dict(zip(SEXES, series, strict=True))}

    def curve(arguments: Floats) -> Floats:
        log_level, log_ratio, location, spread = np.split(arguments, cuts)
        return incidence_curve(
            hiv["age"],
            np.interp(hiv["year"], _LEVEL_YEARS, log_level),
            np.where(male, np.interp(hiv["year"], _RATIO_YEARS, np.exp(log_ratio)), 1),
            shape(location),
            shape(spread),
        )

    start = [
        *[-4.0] * len(_LEVEL_YEARS),
        *[0.0] * len(_RATIO_YEARS),
        *[2.0] * points,
        *[1.0] * points,
    ]
    negative = hiv["population"] * (1 - hiv["prevalence"])
    found = fit_rates(curve, start, -np.log1p(-hiv["incidence"]), negative)
    log_level, log_ratio, location, spread = np.split(found, cuts)
    return {
        "log_level": by_year(_LEVEL_YEARS, log_level),
        "sex_ratio": {"by_sex": {"female": 1, "male": by_year(_RATIO_YEARS, np.exp(log_ratio))}},
        "age_location": written(location),
        "age_spread": written(spread),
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
