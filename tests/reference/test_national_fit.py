"""The national curves against the tables that they were fitted to."""

import numpy as np
import pytest
import yaml

from fitting import national
from fitting.tools import SEXES, read_table
from harness.scenarios import ROOT
from model_core.models.stratified.national import incidence_curve, mortality_curve
from tests.support.shared import SHARED, needs

FOLDER = SHARED / "reference" / "south-africa"
PART = yaml.safe_load((ROOT / "model_core/presets/parts/south-africa.yaml").read_text())
pytestmark = needs(FOLDER)


def value(written, sex, years):
    if not isinstance(written, dict):
        return written
    if "by_sex" in written:
        return value(written["by_sex"][sex], sex, years)
    return np.interp(years, list(map(int, written["by_year"])), list(written["by_year"].values()))


def fitted(curve, name, sex, rows):
    arguments = PART["parameters"][name].items()
    return curve(rows["age"], **{key: value(v, sex, rows["year"]) for key, v in arguments})


def test_the_committed_numbers_are_the_fits():
    assert national.fit(FOLDER) == PART


@pytest.mark.parametrize("sex", SEXES)
def test_the_curves_give_each_years_infections_and_all_deaths(sex):
    hiv, deaths = (read_table(FOLDER, name) for name in ("hiv_by_age", "non_hiv_mortality"))
    hiv, deaths = hiv[hiv["sex"] == SEXES[sex]], deaths[deaths["sex"] == SEXES[sex]]
    negative = hiv["population"] * (1 - hiv["prevalence"])
    chance = -np.expm1(-fitted(incidence_curve, "national_incidence", sex, hiv))
    ours, theirs = (np.bincount(hiv["year"], negative * p) for p in (chance, hiv["incidence"]))
    assert ours[1992:2031] == pytest.approx(theirs[1992:2031], rel=0.1)

    dying = fitted(mortality_curve, "national_mortality", sex, deaths) @ hiv["population"]
    assert dying == pytest.approx(deaths["q_age_last_birthday"] @ hiv["population"], rel=0.01)


@pytest.mark.parametrize("sex", SEXES)
def test_the_curves_give_young_adults_their_infections_from_2020(sex):
    hiv = read_table(FOLDER, "hiv_by_age")
    young = (hiv["sex"] == SEXES[sex]) & (hiv["age"] >= 20) & (hiv["age"] < 30)
    hiv = hiv[young & (hiv["year"] >= 2020) & (hiv["year"] < 2040)]
    negative = hiv["population"] * (1 - hiv["prevalence"])
    chance = -np.expm1(-fitted(incidence_curve, "national_incidence", sex, hiv))
    assert negative @ chance == pytest.approx(negative @ hiv["incidence"], rel=0.1)
