"""South Africa's ART and survival since 2003, as the select population model takes them.

The model is run as the nation: members have its risk and its ART, and HIV makes nobody leave. It is
fitted by least squares to prevalence, coverage and AIDS deaths by sex and five-year band.
"""

from pathlib import Path
from typing import Any

import numpy as np
from scipy import optimize

from fitting import national, self_testing
from fitting.points import series
from fitting.tools import SEXES, fitted, read_table, rounded
from model_core.arrays import Floats
from model_core.models.interface import Batch, Want
from model_core.scenario.text.documents import Document
from model_core.study import prepare

_YEARS = (2008, 2012, 2016, 2020, 2026, 2034)  # that are compared
_AGES = range(20, 60, 5)
_UPTAKE_YEARS = ("2003", "2008", "2012", "2018", "2026")
_BANDS = {"1": "cd4_500plus", "2": "cd4_350_499", "3": "cd4_200_349"}  # that each stage stands for
# What counts as a like miss in each: a log ratio, a share, and a log ratio.
_SCALES = {"prevalence": 0.1, "coverage": 0.05, "aids_deaths": 0.3}
_STEP = 1e-5  # of a logarithm, for the slopes

_START = {
    **{f"national_art_uptake.{s}.{y}": 0.3 for s in SEXES for y in _UPTAKE_YEARS[1:]},
    **{f"art_age_ratio.{sex}": 1.1 for sex in SEXES},
    **{f"untreated_term_ratio.{sex}": 1.2 for sex in SEXES},
    **{f"art_stage_months.{sex}": 400.0 for sex in SEXES},
}
_TABLE_3 = {"1": 32, "2": 19, "3": 28, "4": 15}  # months, in the paper
# Only those in the first ART stage stop. For the others, to stop and start again would be a cure.
_ENTRY = {
    "1": (1, 0, 0, 0),
    "2": (0.8, 0.2, 0, 0),
    "3": (0.7, 0.25, 0.05, 0),
    "4": (0.6, 0.25, 0.1, 0.05),
}
_STOPPING = {"1": "national_art_loss", "2": 0, "3": 0, "4": 0}
_FORMULAS = {
    "national_art": {
        "initiation": "rate_to_probability(national_art_uptake * national_art_eligibility "
        "* art_age_ratio ** ((age - 35) / 10), 1)",
        "interruption": {"by_stage": _STOPPING},
    },
    "median_months": {
        "no_art": {
            "by_stage": {s: f"{n} * untreated_term_ratio * term_ratio" for s, n in _TABLE_3.items()}
        },
        "art": {
            "by_stage": {
                "1": "art_stage_months * term_ratio",
                "2": "art_stage_months / 2 * term_ratio",
                "3": "28 * term_ratio",
                "4": "15 * term_ratio",
            }
        },
    },
    "art.entry_weight": {
        "by_stage": {
            s: {"by_art_stage": dict(zip("1234", w, strict=True))} for s, w in _ENTRY.items()
        }
    },
}


def fit(folder: Path) -> Document:
    given = _given(folder)
    model = prepare(_nation(national.fit(folder)["parameters"] | given)).analysis.model
    observed = _observed(folder)

    def misses(logs: Floats) -> Floats:
        """For each column of `logs`. Axes: target, column."""
        run = model.run(
            Batch(logs.shape[1], dict(zip(_START, np.exp(logs), strict=True))), Want.DETAILS
        )
        detail = run.details["breakdown"]
        rows = detail.values[0, np.subtract(_YEARS, _YEARS[0]), :, 1:-1, 0]
        named = dict(zip(detail.outcomes, np.moveaxis(rows, -2, 0), strict=True))
        ours = _measures(*(named[n] for n in ("members", "hiv_positive", "on_art", "aids_deaths")))
        gaps = [(ours[name] - observed[name][..., None]) / _SCALES[name] for name in _SCALES]
        return np.array(gaps).reshape(-1, logs.shape[1])

    def own_misses(logs: Floats) -> Floats:
        return misses(logs[:, None])[:, 0]

    def slopes(logs: Floats) -> Floats:
        around = misses(logs[:, None] + _STEP * np.eye(len(logs), len(logs) + 1))
        return np.asarray((around[:, :-1] - around[:, -1:]) / _STEP)

    start = np.log(list(_START.values()))
    found = optimize.least_squares(own_misses, start, slopes)
    if not found.success:
        raise RuntimeError(f"The fit failed: {found.message}")
    values = {path: rounded(value, 3) for path, value in zip(_START, np.exp(found.x), strict=True)}
    numbers = given | _written(values)
    sources: Document = {
        f"parameters.{path}": fitted("To prevalence, ART and AIDS deaths from 2008 in a run of")
        for path in (*numbers, "national_art", "median_months")
    }
    sources["parameters.art.entry_weight"] = {
        "basis": "assumed",
        "note": "Most who start ART late become well. The fitted terms make up for the guess.",
    }
    return {"parameters": numbers | _FORMULAS, "sources": sources}


def _given(folder: Path) -> Document:
    """What the tables give as it stands."""
    art, known = read_table(folder, "art_by_year"), read_table(folder, "parameters")
    named = dict(zip(known["name"], known["value"].tolist(), strict=True))
    women = named["art_interruption_rate_f"]
    losses = -np.expm1(-women * np.array([1, named["art_interruption_rr_male"]]))
    eligible = {s: series(art["year"], art[f"eligible_{band}"], 6) for s, band in _BANDS.items()}
    return {
        "prevalence_at_15": self_testing.fit(folder)["parameters"]["entrant_prevalence"],
        "national_art_eligibility": {"by_stage": eligible | {"4": 1}},
        "national_art_loss": {"by_sex": dict(zip(SEXES, map(rounded, losses), strict=True))},
    }


def _written(values: dict[str, float]) -> Document:
    uptake = {
        sex: {
            "by_year": {y: values.get(f"national_art_uptake.{sex}.{y}", 0) for y in _UPTAKE_YEARS}
        }
        for sex in SEXES
    }
    names = "art_age_ratio", "untreated_term_ratio", "art_stage_months"
    others = {name: {"by_sex": {sex: values[f"{name}.{sex}"] for sex in SEXES}} for name in names}
    return {"national_art_uptake": {"by_sex": uptake}, **others}


def _nation(parameters: Document) -> Document:
    rows: list[Any] = [[sex, "15-64", "all", 1] for sex in SEXES]
    own = {
        "term_ratio": "where(age < 30, 1.1, where(age < 40, 1, where(age < 50, 0.9, 0.8)))",
        "art.initiation": "national_art.initiation",
        "art.interruption": "national_art.interruption",
        "salary": 1,
        "light_mortality_ratio": 1,
    }
    years = {"start_year": _YEARS[0], "years": _YEARS[-1] - _YEARS[0] + 1}
    return {
        "model": "select_population",
        "structure": years | {"grades": ["all"], "growth": "exact_profile"},
        "tables": {
            "workforce": {"columns": ["sex", "age_band", "grade", "headcount"], "rows": rows}
        },
        "parameters": parameters | _written(_START) | _FORMULAS | own,
    }


def _observed(folder: Path) -> dict[str, Floats]:
    """Axes: year, sex, band."""
    table = read_table(folder, "cascade_by_age_band")
    table = table[np.isin(table["age_from"], _AGES)]
    rows = np.array(
        [
            [table[(table["year"] == y) & (table["sex"] == s)] for s in SEXES.values()]
            for y in _YEARS
        ]
    )
    return _measures(*(rows[name] for name in ("population", "plhiv", "on_art", "aids_deaths")))


def _measures(
    people: Floats, positive: Floats, on_art: Floats, deaths: Floats
) -> dict[str, Floats]:
    return {
        "prevalence": np.log(positive / people),
        "coverage": on_art / positive,
        "aids_deaths": np.log(deaths / positive),
    }
