"""South Africa's working ages from 2026, as the workplace model takes them."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from fitting.tools import SEXES, Rows, by_sex, fitted, read_table, rounded
from model_core.arrays import Floats
from model_core.scenario.text.documents import Document

YEAR, LATER = 2026, 2036
_BANDS = range(15, 70, 5)  # their first ages. The last is open in some tables
_STEP = 5


def fit(folder: Path) -> Document:
    cascade, stages = read_table(folder, "cascade_by_age_band"), read_table(folder, "hiv_stages")
    totals, art = read_table(folder, "totals_adult"), read_table(folder, "art_by_year")
    (art,) = art[art["year"] == YEAR]
    tables = {
        "prevalence": _by_band(cascade, lambda rows: rows["plhiv"] / rows["population"]),
        "incidence": _by_band(
            cascade, lambda rows: rows["new_infections"] / (rows["population"] - rows["plhiv"])
        ),
        "diagnosed": _by_band(cascade, lambda rows: rows["diagnosed"] / rows["plhiv"]),
        "on_art": _by_band(cascade, lambda rows: rows["on_art"] / rows["plhiv"]),
        "mortality": _mortality(read_table(folder, "non_hiv_mortality")),
    }
    now, then = (_sexes(totals[totals["year"] == year]) for year in (YEAR, YEAR + 1))
    unaware, unaware_then = (rows["plhiv"] - rows["diagnosed"] for rows in (now, then))
    resuming = now["art_interrupted"] * [art[f"resume_rate_{s.lower()}"] for s in SEXES.values()]
    rates = dict(zip(stages["stage"], stages, strict=True))
    above_350 = sum(
        1 / rates[s]["progression_rate"] for s in ("acute", "cd4_500plus", "cd4_350_499")
    )
    eased = np.array([art[f"mort_factor_under200_{code.lower()}"] for code in SEXES.values()])
    snapshot = read_table(folder, "state_snapshots")
    snapshot = snapshot[snapshot["year"] == snapshot["year"].max()]
    parameters = {
        "national_testing": by_sex((now["new_infections"] + unaware - unaware_then) / unaware),
        "national_art_uptake": by_sex(
            (now["art_starts"] + resuming) / (now["diagnosed"] - now["on_art"])
        ),
        "national_art_loss": by_sex(resuming / now["on_art"]),
        "untreated_progression": {
            "over_350": rounded(1 / above_350),
            "from_200": rounded(rates["cd4_200_349"]["progression_rate"]),
        },
        "untreated_aids_mortality": {
            "from_200": rounded(rates["cd4_200_349"]["aids_mortality"]),
            "under_200": by_sex(rates["cd4_under200"]["aids_mortality"] * eased),
        },
        "untreated_cd4": _untreated_bands(snapshot),
        "treated_aids_mortality": _treated_mortality(
            read_table(folder, "ever_art_by_year"), snapshot
        ),
    }
    sources = {
        **{f"parameters.{p}": fitted(f"Pooled, for {YEAR}, from a run of") for p in parameters},
        **{f"tables.{name}": fitted("By five-year band, from a run of") for name in tables},
    }
    return {"parameters": parameters, "tables": tables, "sources": sources}


def _sexes(rows: Rows) -> Rows:
    return np.concatenate([rows[rows["sex"] == code] for code in SEXES.values()])


def _by_band(rows: Rows, quantity: Callable[[Rows], Floats]) -> Document:
    columns = {
        f"{sex}_{year}": quantity(rows[(rows["sex"] == code) & (rows["year"] == year)])
        for sex, code in SEXES.items()
        for year in (YEAR, LATER)
    }
    return _table(columns)


def _mortality(rows: Rows) -> Document:
    rows = rows[(rows["year"] == YEAR) & (rows["age"] < _BANDS.stop)]
    chances = {sex: rows["q_age_last_birthday"][rows["sex"] == code] for sex, code in SEXES.items()}
    return _table({sex: q.reshape(-1, _STEP).mean(axis=1) for sex, q in chances.items()})


def _table(columns: dict[str, Floats]) -> Document:
    """Keyed by the middle of each band."""
    rows = zip(_BANDS, *columns.values(), strict=True)
    return {
        "columns": ["age", *columns],
        "rows": [[age + _STEP / 2, *(rounded(v, 3) for v in values)] for age, *values in rows],
    }


def _untreated_bands(snapshot: Rows) -> Document:
    states = [name for name in snapshot.dtype.names or () if "diag" in name]
    bands = {"over_350": ("acute", "500plus", "350_499"), "from_200": ("200_349",)}
    people = {
        band: sum(snapshot[state].sum() for state in states if state.endswith(ends))
        for band, ends in (bands | {"under_200": ("under200",)}).items()
    }
    return {band: rounded(n / sum(people.values())) for band, n in people.items()}


def _treated_mortality(ever: Rows, snapshot: Rows) -> Document:
    """At age 30, over the bands in which people began ART."""
    means = []
    for code in SEXES.values():
        rows = ever[(ever["year"] == YEAR) & (ever["sex"] == code)]
        own = snapshot[snapshot["sex"] == code]
        people = [own[f"ever_art_{band}"].sum() for band in rows["cd4_at_start"]]
        means.append(np.average(rows["mortality_later"], weights=people))
    return by_sex(means)
