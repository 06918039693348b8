"""Against Table 5 of Harling and colleagues (2006)."""

import model_core
from harness.scenarios import column, faults_of, psa
from model_core.presets import load_preset
from validation.adherence_counselling import POOLED_RISKS, sections

PRESET = {"preset": "adherence-counselling"}


def status_of_art(**scenario):
    (status,) = column(model_core.run(PRESET | scenario).tables["icer"], "status", strategy="art")
    return status


def test_every_published_figure_is_met():
    figures = [figure for section in sections() for figure in section.figures]
    assert (len(figures), [figure for figure in figures if figure.missed]) == (36, [])


def test_art_alone_is_extendedly_dominated():
    assert status_of_art() == "extendedly_dominated"


def test_second_line_with_the_pooled_later_risks_leaves_art_alone_dominated():
    assert status_of_art(parameters=POOLED_RISKS) == "dominated"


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
