"""Against Table 5 of Harling and colleagues (2006)."""

import pytest

import model_core
from model_core.presets import load_preset
from tests.support.scenarios import faults_of, psa

PRESET = {"preset": "adherence-counselling"}

# Cost, life-years and QALYs. The paper misprints 11,771 as 11.171; its rand figure settles it.
TABLE_5 = {
    0.03: [(14_490, 3.1, 2.2), (17_474, 10.5, 8.3), (17_567, 11.4, 9.1)],
    0: [(15_838, 3.4, 2.4), (24_204, 14.3, 11.3), (25_026, 16.3, 12.9)],
    0.08: [(12_724, 2.7, 1.9), (11_771, 7.1, 5.7), (11_567, 7.5, 6.0)],
}


def run(**scenario):
    tables = model_core.run(PRESET | scenario).tables
    status = {row["strategy"]: row["status"] for row in tables["icer"].rows()}
    return tables["outcomes"]["value"].reshape(-1, 3), status


def assert_matches(computed, published):
    assert computed[0] == pytest.approx(published[0], rel=0.005)
    assert computed[1:] == pytest.approx(published[1:], abs=0.1)


@pytest.mark.parametrize("rate", TABLE_5)
def test_costs_and_years_at_each_discount_rate(rate):
    computed, _ = run(parameters={"discount_rate": rate})
    for ours, theirs in zip(computed, TABLE_5[rate], strict=True):
        assert_matches(ours, theirs)


def test_pairwise_icers_leave_art_alone_extendedly_dominated():
    (none, art, counselling), status = run()
    pairs = [art - none, counselling - none, counselling - art]
    assert [cost / qalys for cost, _, qalys in pairs] == pytest.approx([488, 444, 116], rel=0.03)
    assert status["art"] == "extendedly_dominated"


def test_second_line_with_the_pooled_later_risks():
    computed, status = run(parameters={"second_line": {"dead": "5 / 885", "lost": "7 / 885"}})
    assert_matches(computed[2], (17_988, 12.0, 9.6))
    assert status["art"] == "dominated"


def test_half_the_difference_in_failure():
    halved = {"on_art": 1, "gap_share": {"months_1_4": 0.5, "afterwards": 0.5}}
    computed, _ = run(strategies=[{"name": "art", "parameters": halved}])
    assert_matches(computed[0], (17_461, 10.9, 8.7))


def test_double_the_failure_rate_is_refused():
    doubled = [{"name": "art", "parameters": {"on_art": 1, "switch_scale": 2}}]
    (detail,) = faults_of(PRESET | {"strategies": doubled}).values()
    assert "exits from 'later_cd4_under_100' sum to 1.09" in detail


def test_the_psa_has_no_invalid_draw():
    results = model_core.run(PRESET | {"analysis": psa(2000)})
    assert (len(results.tables["draws"]), results.warnings) == (6000, [])


def test_it_has_the_papers_shape():
    structure = load_preset("adherence-counselling")["structure"]
    assert (structure["cycles"], len(structure["states"])) == (163, 24)
