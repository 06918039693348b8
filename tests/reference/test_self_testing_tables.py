"""The self-testing model on a user's full tables, against the run that those tables come from."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
import yaml

import model_core
from fitting import self_testing
from harness.scenarios import ROOT, column
from tests.support.shared import SHARED, needs

FOLDER = SHARED / "reference" / "south-africa"
pytestmark = needs(FOLDER)

SEXES = {"female": "F", "male": "M"}
BANDS = {
    "over_500": "cd4_500plus",
    "350_499": "cd4_350_499",
    "200_349": "cd4_200_349",
    "under_200": "cd4_under200",
}


def read(name):
    return pd.read_csv(FOLDER / f"{name}.csv").replace({"sex": {"F": "female", "M": "male"}})


def written(frame):
    return {"csv": frame.to_csv(index=False)}


def wide(frame, key, value):
    """A column for each sex."""
    return written(frame.pivot(index=key, columns="sex", values=value).reset_index())


def by_sex(formula):
    return {"by_sex": {sex: formula.format(sex=sex, s=sex[0]) for sex in SEXES}}


def keyed(frame, ages):
    """By year and age in one key, with 0 at an age that the table leaves out."""
    added = pd.concat([frame[frame["age"] == 20].assign(age=age) for age in ages])
    added.iloc[:, -1] = 0
    frame = pd.concat([frame, added])
    return frame.assign(key=100 * frame["year"] + frame["age"]).sort_values("key")


@cache
def full_tables():
    entrants, ever = read("entrants_age15"), read("ever_art_by_year")
    entrants["all"] = entrants.iloc[:, 2:].sum(axis=1)
    entrants["infected"] = 1 - entrants.filter(like="neg_").sum(axis=1) / entrants["all"]
    mortality = read("non_hiv_mortality").rename(columns={"q_age_last_birthday": "mortality"})
    tables = {
        "national_incidence": written(read("hiv_by_age")[["year", "sex", "age", "incidence"]]),
        "national_mortality": written(mortality[["year", "sex", "age", "mortality"]]),
        "start_population": wide(read("population_1985"), "age", "population"),
        "life_expectancy": wide(read("life_expectancy_west26"), "age", "life_expectancy"),
        "sexually_active": wide(read("sexually_experienced"), "age", "proportion"),
        "births": written(keyed(read("fertility"), [50])[["key", "births_per_woman"]]),
        "migration": wide(keyed(read("net_migration"), [15]), "key", "net_migrants"),
        "entering": wide(entrants, "year", "all"),
        "infected": wide(entrants, "year", "infected"),
        "testing": written(read("testing_by_year").fillna(0)),
        "art": written(read("art_by_year").fillna(0)),
    }
    later = {}
    for band, name in BANDS.items():
        rows = ever[ever["cd4_at_start"] == name]
        tables[f"later_{band}"] = wide(rows, "year", "mortality_later")
        later[band] = by_sex(f"lookup(later_{band}.{{sex}}, max(year, 2000))")
    parameters = {
        **dict.fromkeys(["national_incidence", "national_mortality"]),
        **dict.fromkeys(["fertility", "migrants"], 1),
        "fertility_pattern": "lookup(births, 100 * year + age)",
        "migrant_pattern": by_sex("lookup(migration.{sex}, 100 * year + age)"),
        "entrants": by_sex("lookup(entering.{sex}, year + 1)"),
        "entrant_prevalence": by_sex("lookup(infected.{sex}, year + 1)"),
        "provider_tests": "lookup(testing.adult_tests_input, year)",
        "base_test_rate": "lookup(testing.base_rate, year)",
        "retest_ratio.negative": "lookup(testing.rr_tested_before, year)",
        "opportunistic_tested": "lookup(testing.oi_tested, year)",
        "antenatal_tested": "lookup(testing.antenatal_tested, year)",
        "art_uptake": by_sex("lookup(art.start_rate_{s}, year)"),
        "on_art_share": by_sex("lookup(art.on_art_share_{s}, year)"),
        "aids_mortality_scale.under_200": by_sex("lookup(art.mort_factor_under200_{s}, year)"),
        "art_mortality.later": {"by_cd4": later},
    }
    return {"preset": "self-testing-1m", "tables": tables, "parameters": parameters}


@cache
def results(full):
    return model_core.run(full_tables() if full else {"preset": "self-testing-1m"}).tables


def test_the_committed_numbers_are_the_fits():
    part = ROOT / "model_core/presets/parts/south-africa-programme.yaml"
    assert self_testing.fit(FOLDER) == yaml.safe_load(part.read_text())


@pytest.mark.parametrize("full", [True, False], ids=["tables", "curves"])
@pytest.mark.parametrize(
    ("ours", "theirs", "within"),
    [
        *((name, name, 0.05) for name in ("population", "plhiv", "diagnosed", "on_art")),
        ("infections", "new_infections", 0.1),
        ("aids_deaths", "aids_deaths", 0.1),
    ],
)
def test_it_follows_the_national_totals(full, ours, theirs, within):
    years = [2010, 2015, 2019, 2030, 2039]
    computed = column(results(full)["timeline"], "value", strategy="no_kits", outcome=ours)
    expected = read("totals_adult").groupby("year")[theirs].sum()[years]
    assert computed[np.subtract(years, 1985)] == pytest.approx(expected.to_numpy(), rel=within)


@pytest.mark.parametrize("sex", SEXES)
def test_full_tables_give_each_age_band_its_people_with_hiv(sex):
    cells = {"strategy": "no_kits", "time": 2019, "sex": sex, "outcome": "plhiv"}
    rows = read("cascade_by_age_band").query("year == 2019 and sex == @sex")
    computed = column(results(True)["breakdown"], "value", **cells)
    assert computed == pytest.approx(rows["plhiv"].to_numpy(), rel=0.1)
