"""Figures that other tools computed, on models that are written out here.

Sick-Sicker and its answers are from the code of the DARTH group's cohort modelling tutorials
(Alarid-Escudero and colleagues). The ICER tables are dampack's. tests/reference has every figure.
"""

import numpy as np
import pytest

import model_core
from harness.scenarios import column, example, options, psa

# Deaths a year for each 100,000 people, at ages 25 to 99: the United States' life table of 2015,
# as the tutorial uses it.
US_2015 = """
101.4 99.9 107.0 108.7 116.2 116.7 121.3 128.9 133.1 137.5 142.0 149.0 155.0 161.6 165.7 174.7
190.2 205.2 217.3 239.5 255.9 280.7 302.3 334.9 371.2 408.5 449.0 490.5 536.4 580.6 625.3 677.5
739.5 789.5 841.8 897.4 966.6 1045.6 1138.4 1183.8 1266.7 1359.3 1470.0 1573.2 1734.0 1875.8
2096.7 2291.7 2491.3 2676.7 2970.7 3241.2 3598.2 3923.8 4359.5 4872.7 5373.5 5991.1 6661.8
7405.1 8219.0 9075.4 10396.8 11509.3 12434.1 13787.2 15417.7 17239.3 19410.0 21265.4 24375.2
25908.7 28778.1 31642.9 33914.9
"""

# Cost and QALYs under usual care, A, B, and both.
TOTALS = {
    "half_cycle": [
        (152262.290718265, 21.038150923113),
        (285676.923019619, 21.8288364097137),
        (259991.51526985, 22.5111981427628),
        (379955.447346878, 23.4668455895279),
    ],
    "weights": [
        (151579.86595739, 20.7113314643222),
        (284804.513370572, 21.4986628084376),
        (259100.410617004, 22.1844651408455),
        (378875.198394492, 23.1368441350026),
    ],
    "tunnel": [
        (103825.228093787, 20.3314761509686),
        (198960.921668697, 21.2117331821082),
        (187182.280446846, 21.4301659560129),
        (275517.192350402, 22.4274894393965),
    ],
}


def half_cycle():
    return example("sick-sicker") | {"analysis": {"type": "projection"}}


def weights():
    """The tutorial's own weights, which are Simpson's with 2/3 and 4/3 swapped."""
    scenario = half_cycle()
    scenario["structure"]["correction"] = [1 / 3, *[2 / 3, 4 / 3] * 37, 1 / 3]
    return scenario


def tunnel():
    """Mortality by age, progression by time sick, and values on falling sick and on dying."""
    scenario = half_cycle()
    rows = [[age, float(deaths) / 1e5] for age, deaths in enumerate(US_2015.split(), 25)]
    scenario["tables"] = {"us": {"columns": ["age", "deaths"], "rows": rows}}
    scenario["parameters"]["rate"] |= {
        "death": "lookup(us, 25 + time)",
        "progression": "0.08 ** 1.1 * ((state_cycle + 1) ** 1.1 - state_cycle ** 1.1)",
    }
    scenario["parameters"]["counted"] = "1 - (cycle == 74) / 2"  # as the tutorial's weights have it
    for move in scenario["structure"]["transitions"]:
        if move["to"] == "dead":
            move["values"] = {"cost": "2000 * counted"}
        elif move["to"] == "sick":
            move["values"] = {"cost": "1000 * counted", "qalys": "-counted / 100"}
    return scenario


@pytest.mark.parametrize("model", [half_cycle, weights, tunnel])
def test_sick_sicker_has_the_tutorials_totals(model):
    outcomes = model_core.run(model()).tables["outcomes"]
    found = [column(outcomes, "value", outcome=name) for name in ("cost", "qalys")]
    np.testing.assert_allclose(np.transpose(found), TOTALS[model.__name__], rtol=1e-9)


def test_the_tutorials_first_draw_has_its_outcomes():
    drawn = {
        "rate.death": 0.00261608199206,
        "rate.onset": 0.183987529331,
        "rate.recovery": 0.479496546536,
        "rate.progression": 0.100190259858,
        "hazard_ratio.sick": 2.97798318539,
        "hazard_ratio.sicker": 10.1184978258,
        "hazard_ratio.treatment_b": 0.608181259390,
        "cost.healthy": 1563.13580324,
        "cost.sick": 3770.70823318,
        "cost.sicker": 14650.3860599,
        "cost.treatment_a": 11440.3901832,
        "cost.treatment_b": 11597.1335710,
        "utility.healthy": 0.981623507436,
        "utility.sick": 0.735857129274,
        "utility.sicker": 0.466453772969,
        "utility.treatment_a": 0.965085143159,
    }
    table = {"columns": list(drawn), "rows": [list(drawn.values())]}
    scenario = weights() | {"tables": {"drawn": table}, "posterior": "drawn", "analysis": psa(1)}
    draws = model_core.run(scenario).tables["draws"]
    costs = 137672.741913, 266967.305453, 238706.620176, 358170.042709
    qalys = 18.7987490430, 19.8009104919, 20.3406668493, 21.5570901190
    np.testing.assert_allclose([draws["cost"], draws["qalys"]], [costs, qalys], rtol=1e-9)


def test_the_value_of_information_is_near_that_of_two_million_draws():
    """Those were fitted by polynomial regression. The prices are 75,000, 100,000 and 125,000."""
    expected = {
        "cost.treatment_b": [4967.0, 61.4, 0],
        "utility.sick": [352.4, 832.2, 5573.3],
        "utility.sick+utility.treatment_a+cost.treatment_a": [368.8, 2077.8, 7750.4],
    }
    groups = [label.split("+") for label in expected]
    analysis = psa(100_000, wtp=[75_000, 100_000, 125_000], evppi=groups)
    tables = model_core.run(weights() | {"analysis": analysis}).tables
    assert tables["evpi"]["evpi"] == pytest.approx([6756.3, 2801.7, 8275.4], rel=0.05)
    for label, values in expected.items():
        found = column(tables["evppi"], "evppi", parameters=label)
        assert found == pytest.approx(values, rel=0.05, abs=100), label


@pytest.mark.parametrize(
    ("costs", "effects", "frontier", "extendedly_dominated"),
    [
        (
            [1000, 9000, 15000, 13000, 23000, 39000, 43000, 103000],
            [5, 5.2, 5.5, 6, 6.4, 6.6, 7.5, 8],
            {"A": None, "D": 12000, "G": 20000, "H": 120000},
            "BEF",
        ),
        ([163771, 164848.7, 163765.1], [6.48273, 6.52861, 6.52861], {"C": None}, ""),
        ([100, 100, 300], [1, 2, 3], {"B": None, "C": 200}, ""),
        ([100, 200, 300], [1, 1, 2], {"A": None, "C": 200}, ""),
        ([-500, 0, 400], [-1, 0, 0.5], {"A": None, "B": 500, "C": 800}, ""),
    ],
)
def test_dominance_is_dampacks(costs, effects, frontier, extendedly_dominated):
    points = zip("ABCDEFGH", costs, effects, strict=False)
    rows = list(model_core.run(options(points)).tables["icer"].rows())
    assert {r["strategy"]: r["icer"] for r in rows if r["status"] == "frontier"} == frontier
    mixed = [r["strategy"] for r in rows if r["status"] == "extendedly_dominated"]
    assert mixed == list(extendedly_dominated)
