"""Against Table 5 of Harling and colleagues (2006)."""

import pytest

import model_core
from harness.scenarios import column, faults_of, psa
from model_core.presets import load_preset
from validation.adherence_counselling import POOLED_RISKS, sections

PRESET = {"preset": "adherence-counselling"}


def status_of_art(**scenario):
    (status,) = column(model_core.run(PRESET | scenario).tables["icer"], "status", strategy="art")
    return status


def test_every_figure_is_met_but_two_held_out_icers():
    figures = [figure for section in sections() for figure in section.figures if figure.tolerance]
    missed = [(figure.published, round(figure.computed)) for figure in figures if figure.missed]
    assert (len(figures), missed) == (42, [(240, 344), (-7, 31)])


def test_art_alone_is_extendedly_dominated():
    assert status_of_art() == "extendedly_dominated"


def test_second_line_with_the_pooled_later_risks_leaves_art_alone_dominated():
    assert status_of_art(parameters=POOLED_RISKS) == "dominated"


def test_double_the_failure_rate_is_refused_without_its_cap():
    doubled = [{"name": "art", "parameters": {"on_art": 1, "switch_scale": 2}}]
    (detail,) = faults_of(PRESET | {"strategies": doubled}).values()
    assert "exits from 'later_cd4_under_100' sum to 1.09" in detail


def test_the_psa_has_no_invalid_draw():
    results = model_core.run(PRESET | {"analysis": psa(2000)})
    assert (len(results.tables["draws"]), results.warnings) == (6000, [])


def test_it_has_the_papers_shape():
    structure = load_preset("adherence-counselling")["structure"]
    assert (structure["cycles"], len(structure["states"])) == (163, 24)


def costs(parameters, outcome="cost"):
    table = model_core.run(PRESET | {"parameters": parameters}).tables["outcomes"]
    return column(table, "value", outcome=outcome)


PRICES = ("service_price", "yearly_drug_price", "monitoring_price")


def test_every_price_times_a_rate_of_exchange_gives_the_cost_in_that_currency():
    given = load_preset("adherence-counselling")["parameters"]
    rand = {group: {name: 6.4347 * p for name, p in given[group].items()} for group in PRICES}
    assert costs(rand | {"counselling_cost": 6.4347 * 8.4}) == pytest.approx(6.4347 * costs({}))


def test_a_drugs_price_is_paid_for_each_year_on_it():
    dearer = {"yearly_drug_price": {"first_line": 204, "second_line": 353}}
    nobody_lost = {"second_line": {"dead": 0.004, "lost": 0}} | {
        path: {"dead": 0.02, "lost": 0, "switch": 0.05}
        | dict.fromkeys(
            ["switch_gap", "cd4_under_100", "cd4_100_199", "cd4_200_349", "cd4_over_349"], 0.01
        )
        for group in ("months_1_4", "months_5_12", "later")
        for path in (
            f"{group}.{row}" for row in load_preset("adherence-counselling")["parameters"][group]
        )
    }
    added = costs(nobody_lost | dearer) - costs(nobody_lost)
    assert added == pytest.approx(100 * costs(nobody_lost, "life_years") * [0, 1, 1])
