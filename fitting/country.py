"""South Africa as 2025 opens, in shapes and shares that another country's totals can scale."""

from pathlib import Path

import numpy as np

from fitting.points import age_table, series
from fitting.self_testing import bands_of, people_in
from fitting.tools import SEXES, by_sex, fitted, read_table, rounded
from model_core.scenario.text.documents import Document

YEAR = 2025


def fit(folder: Path) -> Document:
    ages, totals = (read_table(folder, name) for name in ("hiv_by_age", "totals_adult"))
    ages, totals = ages[ages["year"] == YEAR], totals[totals["year"] == YEAR]
    totals = np.concatenate([totals[totals["sex"] == code] for code in SEXES.values()])
    snapshot, entrants = (read_table(folder, n) for n in ("state_snapshots", "entrants_age15"))
    snapshot = snapshot[snapshot["year"] == snapshot["year"].max()]
    prevalence = rounded(totals["plhiv"].sum() / totals["population"].sum())

    def by_age(column: str, most: int) -> Document:
        columns = {sex: ages[column][ages["sex"] == code] for sex, code in SEXES.items()}
        return age_table(np.unique(ages["age"]), columns, most)

    years, year = np.unique(entrants["year"], return_inverse=True)
    young, negative = (np.bincount(year, people_in(entrants, kind)) for kind in ("", "neg_"))
    recent = years > YEAR - 10
    tested, never = (people_in(snapshot, f"neg_{kind}").sum() for kind in ("tested", "never"))
    parameters = {
        "start_adults": rounded(totals["population"].sum()),
        "start_prevalence": prevalence,
        "start_diagnosed_share": by_sex(totals["diagnosed"] / totals["plhiv"]),
        "start_on_art": by_sex(totals["on_art"] / totals["plhiv"]),
        "start_tested_share": rounded(tested / (tested + never)),
        "start_cd4_weight": bands_of(snapshot, "diag"),
        "start_art_cd4_weight": bands_of(snapshot, "ever_art"),
        "entrant_growth": rounded(
            np.polyfit(years[years >= YEAR], np.log(young[years >= YEAR]), 1)[0], 2
        ),
        "entrant_prevalence_ratio": series(
            years[recent] - 1, (1 - negative / young)[recent] / prevalence, 4
        ),
        "incidence_scale": f"relative_incidence * start_prevalence / {prevalence}",
    }
    tables = {
        "start_population": by_age("population", 10),
        "prevalence_by_age": by_age("prevalence", 10),
    }
    source = fitted(f"For {YEAR}, or the nearest year that is tabulated, from a run of")
    paths = [*(f"parameters.{p}" for p in parameters), *(f"tables.{name}" for name in tables)]
    return {"parameters": parameters, "tables": tables, "sources": dict.fromkeys(paths, source)}
