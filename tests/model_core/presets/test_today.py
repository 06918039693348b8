"""The presets that start from today: what they open with, and what follows."""

from functools import cache

import numpy as np
import pytest

import model_core
from harness.scenarios import ROOT, column, example
from validation import today
from validation.figures import Kind

AT_NATIONAL_RISK = {"workplace-2026": "example_1", "select-company-2026": "unskilled"}


@cache
def tables(preset):
    return model_core.run(preset).tables


def yearly(preset, outcome, strategy="todays_care"):
    return column(tables(preset)["timeline"], "value", strategy=strategy, outcome=outcome)[:10]


@pytest.mark.parametrize(("preset", "grade"), AT_NATIONAL_RISK.items())
def test_it_opens_with_the_nations_prevalence_and_coverage(preset, grade):
    figures = today.section(preset, tables(preset), grade, Kind.FITTED, "").figures
    assert (len(figures), [figure for figure in figures if figure.missed]) == (24, [])


@pytest.mark.parametrize("strategy", ["todays_care", "programme"])
def test_under_3_in_100_with_hiv_die_in_a_year(strategy):
    deaths, people = (
        yearly("workplace-2026", n, strategy) for n in ("hiv_positive_deaths", "hiv_positive")
    )
    assert (deaths / people).max() < 0.03

    def both(name, former):
        return sum(yearly("select-company-2026", n, strategy) for n in (name, former))

    # Those who have left count too, since the ill leave before they die. Other deaths are not told
    # apart by HIV, so each sex, age and grade has its own rate of them.
    breakdown = tables("select-company-2026")["breakdown"]
    positive, members, others = (
        column(breakdown, "value", strategy=strategy, outcome=name)[: 10 * 100].reshape(10, -1)
        for name in ("hiv_positive", "members", "non_aids_deaths")
    )
    other = (positive * others / np.maximum(members, 1e-9)).sum(axis=1) / positive.sum(axis=1)
    aids = both("aids_deaths", "former_aids_deaths") / both("hiv_positive", "former_hiv_positive")
    assert (aids + other).max() < 0.03


@pytest.mark.parametrize("preset", AT_NATIONAL_RISK)
def test_todays_coverage_holds_and_the_programme_raises_it_at_a_price(preset):
    usual, offered = (yearly(preset, "art_coverage", s) for s in ("todays_care", "programme"))
    assert usual[0] == offered[0]
    assert np.abs(usual - usual[0]).max() < 0.03
    assert (offered[1:] > usual[1:] + 0.05).all()
    assert not yearly(preset, "cost_programme").any()
    assert yearly(preset, "cost_programme", "programme").all()


def test_the_guides_company_loses_few_of_its_staff_with_hiv_in_its_first_year():
    timeline = model_core.run(example("workplace/own-workforce") | {"analysis": {}}).tables[
        "timeline"
    ]
    deaths, people, on_art = (
        column(timeline, "value", strategy="todays_care", time=2026, outcome=name).item()
        for name in ("hiv_positive_deaths", "hiv_positive", "on_art")
    )
    assert deaths / people < 0.02
    assert on_art / people > 0.75


def test_a_country_a_tenth_the_size_has_a_tenth_of_every_count():
    short = {"preset": "self-testing-country", "structure": {"end_year": 2030}}
    whole, tenth = (
        model_core.run(short | {"parameters": {"start_adults": adults}}).tables["outcomes"]["value"]
        for adults in (5e7, 5e6)
    )
    assert tenth == pytest.approx(whole / 10, rel=1e-9)


def test_the_invented_country_is_labelled_and_opens_and_runs_as_its_surveys_say():
    scenario = example("self-testing/invented-country")
    assert "INVENTED" in (ROOT / "examples/self-testing/invented-country.yaml").read_text()
    timeline = model_core.run(scenario | {"analysis": {}}).tables["timeline"]

    def at(outcome, year):
        return column(timeline, "value", strategy="status_quo", outcome=outcome, time=year).item()

    assert at("population", 2018) == pytest.approx(6.9e6)
    assert at("on_art", 2018) / at("plhiv", 2018) == pytest.approx(0.6)
    assert at("diagnosed", 2018) / at("plhiv", 2018) == pytest.approx(0.78)
    assert 0.02 < (at("population", 2036) / at("population", 2018)) ** (1 / 18) - 1 < 0.035
    for row in scenario["tables"]["surveys"]["csv"].splitlines()[1:]:
        year, events, trials = map(int, row.split(","))
        seen = events / trials
        assert abs(at("prevalence", year) - seen) < np.sqrt(seen * (1 - seen) / trials)


@pytest.mark.parametrize(
    ("preset", "levers", "deaths"),
    [
        ("workplace-2026", ("art_uptake", "loss_to_follow_up.art"), "hiv_positive_deaths"),
        ("select-company-2026", ("art.initiation", "art.interruption"), "all_aids_deaths"),
    ],
)
def test_fewer_starts_or_more_stops_cost_lives_in_every_year(preset, levers, deaths):
    starts, stops = levers
    strategies = [
        {"name": "usual"},
        {"name": "fewer_starts", "parameters": {starts: f"{starts} / 2"}},
        {"name": "more_stops", "parameters": {stops: f"{stops} * 2"}},
    ]
    timeline = model_core.run({"preset": preset, "strategies": strategies}).tables["timeline"]
    usual, *worse = column(timeline, "value", outcome=deaths).reshape(3, -1)
    assert (np.array(worse) >= usual).all()
    assert (np.sum(worse, axis=1) > 1.02 * usual.sum()).all()
