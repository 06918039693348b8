"""The workplace model on random valid inputs."""

import random
from collections import Counter
from itertools import product
from math import isclose

import numpy as np
import pytest

import model_core
from harness.plain.workplace import CD4, ON_ART, PARTS, PlainWorkplace, random_workplace
from harness.scenarios import column
from model_core.models.workplace import projection

RATIOS = {
    "prevalence": ("hiv_positive", "workforce"),
    "art_coverage": ("on_art", "eligible"),
    "art_coverage_in_care": ("on_art", "eligible_in_care"),
    "diagnosed_share": ("diagnosed", "hiv_positive"),
    "art_coverage_of_diagnosed": ("on_art", "diagnosed"),
    "art_coverage_of_hiv_positive": ("on_art", "hiv_positive"),
    "cost_per_hiv_positive_year": ("cost", "hiv_positive_years"),
    "cost_share_of_payroll": ("cost", "payroll"),
}


def assert_agrees(table, keys, expected):
    for row in table.rows():
        place, name = tuple(row[key] for key in keys), row["outcome"]
        if name in RATIOS:
            part, whole = (expected[*place, other] for other in RATIOS[name])
            if whole > 1e-6:
                assert isclose(row["value"], part / whole, rel_tol=1e-9, abs_tol=1e-9), row
        else:
            assert isclose(row["value"], expected[*place, name], rel_tol=1e-9, abs_tol=1e-7), row


@pytest.mark.parametrize("seed", range(12))
def test_every_table_agrees_with_a_plain_loop(seed):
    scenario = random_workplace(random.Random(seed))
    tables = model_core.run(scenario).tables
    by_stratum, pooled, totals = Counter(), Counter(), {}
    for strategy in scenario["strategies"]:
        name, plain = strategy["name"], PlainWorkplace(scenario, strategy)
        for (year, *stratum, outcome), amount in plain.series.items():
            by_stratum[name, year, *stratum, outcome] = amount
            pooled[name, year, outcome] += amount
        cascade = column(tables["cascade"], "people", strategy=name)
        cells = product((2020, 2021, 2022), ("untested", "no_care", "wellness", *ON_ART), CD4)
        assert cascade == pytest.approx([plain.cascade[cell] for cell in cells], rel=1e-9, abs=1e-7)
        for outcome, amount in plain.totals.items():
            totals[name, outcome] = amount
            totals[name, f"{outcome}_share_of_payroll"] = amount / plain.totals["payroll"]
            years = plain.totals["hiv_positive_years"]
            totals[name, f"{outcome}_per_hiv_positive_year"] = amount / years

    assert_agrees(tables["breakdown"], ("strategy", "time", "sex", "age_band", "grade"), by_stratum)
    assert_agrees(tables["timeline"], ("strategy", "time"), pooled)
    for row in tables["outcomes"].rows():
        assert row["value"] == pytest.approx(totals[row["strategy"], row["outcome"]], rel=1e-9)


@pytest.mark.parametrize("seed", range(100, 130))
def test_people_are_conserved_in_every_quarter_and_no_cell_is_negative(seed, monkeypatch):
    advance, quarters = projection.advance, []
    exits = ("deaths", "disabilities", "other_separations", "retirements", "retrenchments")

    def by_quarter(workforce, staff, hiv, year):
        cells = workforce.strata["negative"], workforce.strata["positive"]
        for flows in np.split(year, 4, axis=1):
            before = sum(people[..., 0].sum() for people in cells)
            advance(workforce, staff, hiv, flows)
            left, recruits = np.array([flows[name] for name in exits]), flows["recruits"]
            assert min(people.min() for people in (*cells, left, recruits)) >= 0
            after = sum(people[..., 0].sum() for people in cells)
            quarters.append((before + recruits[..., 0].sum() - left[..., 0].sum(), after))

    monkeypatch.setattr(projection, "advance", by_quarter)
    outcomes = model_core.run(random_workplace(random.Random(seed), years=3)).tables["outcomes"]
    assert len(quarters) == 3 * 12
    np.testing.assert_allclose(*zip(*quarters, strict=True), rtol=1e-12, atol=1e-9)
    for measure in ("", "_per_hiv_positive_year", "_share_of_payroll"):
        given = [column(outcomes, "value", outcome=f"cost_{part}{measure}") for part in PARTS]
        parts = sum(values for values in given if values.size)
        assert parts == pytest.approx(column(outcomes, "value", outcome=f"cost{measure}"))


@pytest.mark.parametrize("seed", range(200, 208))
def test_with_no_hiv_it_costs_nothing(seed):
    scenario = random_workplace(random.Random(seed))
    scenario["parameters"] |= {"incidence": 0, "recruit_prevalence": 0}
    for path in ("dependant_art", "programme_cost_per_employee"):
        scenario["parameters"].pop(path, None)
    if "start_prevalence" in scenario["parameters"]:
        scenario["parameters"]["start_prevalence"] = 0
    else:
        for row in scenario["tables"]["workforce"]["rows"]:
            row[-1] = 0
    for row in model_core.run(scenario).tables["outcomes"].rows():
        if row["outcome"] != "payroll":
            assert row["value"] == (None if "_per_" in row["outcome"] else 0), row


@pytest.mark.parametrize("seed", range(300, 308))
def test_with_no_art_uptake_the_strategies_are_equal(seed):
    scenario = random_workplace(random.Random(seed))
    off = ("art_uptake", "art_coverage_target", "start_on_art", "recruit_on_art")
    scenario["parameters"] |= dict.fromkeys(off, 0) | {"dependant_art": {}}
    scenario["strategies"][0]["parameters"] = {"art_eligibility": 0, "art_cost": 1e9}
    del scenario["strategies"][2]
    comparisons = model_core.run(scenario).tables["comparisons"]
    assert set(comparisons["value"]) == {0}
