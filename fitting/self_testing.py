"""South Africa's people, testing and ART, as the few points that the self-testing presets hold."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from fitting.points import age_table, best_points, series
from fitting.tools import SEXES, Rows, by_year, fitted, read_table, rounded
from model_core.arrays import Floats
from model_core.scenario.text.documents import Document

_BANDS = {
    "over_500": "cd4_500plus",
    "350_499": "cd4_350_499",
    "200_349": "cd4_200_349",
    "under_200": "cd4_under200",
}
_AGES = np.arange(15, 91)
_OLDEST_MIGRANT = 65  # beyond it, net flows are small and change sign from year to year


def fit(folder: Path) -> Document:
    births, migrants = read_table(folder, "fertility"), read_table(folder, "net_migration")
    parameters = {
        **_entrants(read_table(folder, "entrants_age15")),
        "fertility": _yearly_sum(births, "births_per_woman", 7),
        "migrants": _by_sex(migrants, lambda rows: _yearly_sum(rows, "net_migrants", 11)),
        **_testing(read_table(folder, "testing_by_year")),
        **_art(read_table(folder, "art_by_year"), read_table(folder, "ever_art_by_year")),
    }
    tables = {
        "start_population": _by_age(read_table(folder, "population_1985"), "population", 9),
        "life_expectancy": _by_age(
            read_table(folder, "life_expectancy_west26"), "life_expectancy", 5
        ),
        "sexually_active": _by_age(read_table(folder, "sexually_experienced"), "proportion", 6),
        "fertility_pattern": _age_pattern(births, "births_per_woman", 8),
        "migrant_pattern": _age_pattern(
            migrants[migrants["age"] < _OLDEST_MIGRANT], "net_migrants", 6
        ),
    }
    source = fitted("A few points, fitted to the inputs or a run of")
    paths = [*(f"parameters.{p}" for p in parameters), *(f"tables.{name}" for name in tables)]
    sources = dict.fromkeys(paths, source)
    # It is a standard table, and no country's own.
    sources["tables.life_expectancy"] = {k: v for k, v in source.items() if k != "country"}
    return {"parameters": parameters, "tables": tables, "sources": sources}


def _by_sex(rows: Rows, fit_one: Callable[[Rows], Any]) -> Document:
    return {"by_sex": {sex: fit_one(rows[rows["sex"] == code]) for sex, code in SEXES.items()}}


def _yearly_sum(rows: Rows, column: str, most: int) -> Any:
    years, year = np.unique(rows["year"], return_inverse=True)
    return series(years, np.bincount(year, rows[column]).astype(float), most)


def _by_age(rows: Rows, column: str, most: int) -> Document:
    rows = rows[rows["age"] >= _AGES[0]]
    columns = {sex: rows[column][rows["sex"] == code] for sex, code in SEXES.items()}
    return age_table(np.unique(rows["age"]), columns, most)


def _age_pattern(rows: Rows, column: str, most: int) -> Document:
    """Each age's share, over all years. The line through its points sums to 1."""
    ages = _AGES[rows["age"].max() + 1 >= _AGES]
    totals = np.array([rows[column][rows["age"] == age].sum() for age in ages], dtype=float)
    table = age_table(ages, {"share": np.maximum(totals, 0)}, most)
    whole = np.interp(_AGES, *np.transpose(table["rows"])).sum()
    return table | {"rows": [[age, rounded(total / whole)] for age, total in table["rows"]]}


def people_in(rows: Rows, *parts: str) -> Floats:
    """In the states whose names have all of these parts."""
    states = [
        name for name in rows.dtype.names or () if "_" in name and all(p in name for p in parts)
    ]
    return np.asarray(np.sum([rows[state] for state in states], axis=0, dtype=float))


def bands_of(rows: Rows, kind: str) -> Document:
    """The shares of some states in each CD4 band. Acute infection counts in the highest."""
    people = [people_in(rows, kind, band).sum() for band in _BANDS.values()]
    people[0] += people_in(rows, kind, "acute").sum()
    return {"by_cd4": dict(zip(_BANDS, (rounded(n / sum(people)) for n in people), strict=True))}


def _entrants(table: Rows) -> Document:
    """The table has them as a year opens, and the model as the year before ends."""

    def share(part: Callable[[Rows], Floats], rest: Callable[[Rows], Floats], most: int) -> Any:
        def fit_one(rows: Rows) -> Any:
            return series(
                rows["year"] - 1, part(rows) / np.maximum(part(rows) + rest(rows), 1), most
            )

        return _by_sex(table, fit_one)

    def of(*kinds: str) -> Callable[[Rows], Floats]:
        return lambda rows: np.asarray(np.sum([people_in(rows, kind) for kind in kinds], axis=0))

    return {
        "entrants": _by_sex(table, lambda rows: series(rows["year"] - 1, people_in(rows), 9)),
        "entrant_prevalence": share(of("diag", "ever_art"), of("neg_"), 7),
        "entrant_art_share": share(of("ever_art"), of("diag"), 4),
        "entrant_diagnosed_share": share(of("diagnosed"), of("undiag"), 4),
        "entrant_tested_share": share(of("neg_tested"), of("neg_never_tested"), 4),
        "entrant_cd4_weight": bands_of(table, "diag"),
        "entrant_art_cd4_weight": bands_of(table, "ever_art"),
    }


def _testing(table: Rows) -> Document:
    years, totals = table["year"], np.nan_to_num(table["adult_tests_input"].clip(0)).astype(float)
    after = int(np.flatnonzero(totals)[-1]) + 1  # the first of the years that have a rate instead
    before = int(np.flatnonzero(totals)[0]) - 1
    counted = [*before + best_points(years[before:after], totals[before:after, None], 10), after]
    rate = by_year(years[after - 1 : after + 1].tolist(), [0, table["base_rate"][after:].mean()])

    def retest(column: str) -> float:
        return rounded((table[column] / table["rr_tested_before"]).mean())

    return {
        "provider_tests": by_year(years[counted].tolist(), totals[counted]),
        "base_test_rate": rate,
        "test_sex_ratio": {"by_sex": {"female": 1, "male": series(years, table["male_ratio"], 3)}},
        "retest_ratio": {
            "negative": series(years, table["rr_tested_before"], 8),
            "diagnosed": retest("rr_diagnosed"),
            "art": retest("rr_on_art"),
        },
        "opportunistic_tested": series(years, table["oi_tested"], 4),
        "antenatal_tested": series(years, table["antenatal_tested"], 5),
    }


def _art(table: Rows, ever: Rows) -> Document:
    def by_suffix(column: str, most: int) -> Document:
        columns = {sex: table[f"{column}_{code.lower()}"] for sex, code in SEXES.items()}
        return {"by_sex": {s: series(table["year"], v, most) for s, v in columns.items()}}

    def by_band(column: str, most: int) -> Document:
        def fit_one(rows: Rows) -> Any:
            return series(rows["year"], rows[column], most)

        at_start = ever["cd4_at_start"]
        return {"by_cd4": {b: _by_sex(ever[at_start == c], fit_one) for b, c in _BANDS.items()}}

    *higher, lowest = _BANDS
    eligible = {b: series(table["year"], table[f"eligible_{_BANDS[b]}"], 6) for b in higher}
    return {
        "art_uptake": by_suffix("start_rate", 10),
        "art_eligibility": {"by_cd4": eligible | {lowest: 1}},
        "on_art_share": by_suffix("on_art_share", 6),
        "aids_mortality_scale": {
            "by_cd4": dict.fromkeys(higher, 1) | {lowest: by_suffix("mort_factor_under200", 6)}
        },
        "art_mortality": {
            "early": by_band("mortality_first_months", 4),
            "later": by_band("mortality_later", 6),
        },
        "art_infectiousness": by_band("relative_transmission", 4),
    }
