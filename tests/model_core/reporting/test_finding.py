"""The finding says what the numbers say. Each expected figure is worked out from the inputs."""

import re

import numpy as np
import pytest

from harness.scenarios import drug_trial, grid, options, psa, sensitivity, showing, solve, workforce
from model_core.reporting.formatting import number, one_of, percent
from model_core.reporting.presentations.registry import finding
from tests.support.reports import finished


def said(scenario, **focus):
    return " ".join(finding(finished(scenario, **focus))).replace("“", "<").replace("”", ">")


@pytest.mark.parametrize(
    ("points", "phrases"),
    [
        (
            [("a", 100, 1), ("b", 400, 3)],
            ["Below 150 the best is <a>. Above 150 it is <b>.", "adds 300 to the cost and raises"],
        ),
        (
            [("a", 100, 1), ("b", 40, 3)],
            ["any willingness to pay is <b>", "<b> saves 60 and raises QALYs by 2."],
        ),
        (
            [("a", 100, 3), ("b", 140, 1)],
            ["any willingness to pay is <a>", "<b> adds 40 to the cost and lowers QALYs by 2."],
        ),
        (
            [("a", 100, 3), ("b", 40, 1)],
            ["Below 30 the best is <b>. Above 30 it is <a>.", "saves 60 and lowers QALYs by 2."],
        ),
        ([("a", 100, 1), ("b", 40, 1)], ["pay is <b>", "saves 60 and leaves QALYs unchanged."]),
        ([("a", 0.3, 1), ("b", 0.1 + 0.2, 1)], ["do not differ", "leaves cost unchanged"]),
        (
            [("a", 0, 0), ("b", 90, 1), ("c", 100, 2), ("d", 200, 1), ("e", 100, 2)],
            [
                "<d> is ruled out (dominated)",
                "<b> is ruled out (extendedly dominated)",
                "<e> is level with <c>",
            ],
        ),
        ([("a", 0, 0), ("b", 10, 1), ("c", 20, 2)], ["Only at about 10 it is <b>."]),
        (
            [("a", 0, 0), ("b", 10, 1), ("c", 40, 2)],
            ["From 10 to 30 it is <b>. Above 30 it is <c>"],
        ),
        ([("a", 7, 2)], ["The result for cost is 7.", "There is one strategy, <a>"]),
    ],
)
def test_each_relation_between_strategies(points, phrases):
    text = said(options(points))
    for phrase in phrases:
        assert phrase in text


def test_the_strategy_named_for_a_price_has_the_most_net_benefit_there():
    generator = np.random.default_rng(1)
    for _ in range(25):
        sign = generator.choice([1, -1])
        points = [(name, *generator.integers(-9, 9, 2).tolist()) for name in "abcd"]
        text = said(options(points, analysis={"lower_is_better": bool(sign < 0)}))
        claims = [(price, name) for name in re.findall(r"pay is <(.)>", text) for price in (0, 99)]
        for word, shift in (("Below", -0.01), ("From", 0.01), ("Above", 0.01)):
            claims += [
                (float(p) + shift, n) for p, n in re.findall(rf"{word} ([\d.]+) .*?<(.)>", text)
            ]
        assert claims
        for price, name in claims:
            benefit = {n: price * sign * effect - cost for n, cost, effect in points}
            assert benefit[name] == max(benefit.values()), text


def test_where_less_is_better_the_effect_is_averted():
    text = said(options([("a", 0, 5), ("b", 60, 2)], analysis={"lower_is_better": True}))
    assert "per QALY averted. Below 20 the best is <a>. Above 20 it is <b>." in text
    assert "lowers QALYs by 3" in text


def test_a_savings_interval_is_turned_round_with_it():
    cost = {"distribution": "uniform", "min": -1100, "max": -100}
    scenario = options([("a", 0, 1), ("b", cost, 1)], analysis=psa(20_000, interval=0.8))
    text = said(scenario)
    figures = re.search(r"saves (\S+) \(80% interval (\S+) to (\S+)\)", text).groups()
    assert [float(f.replace(",", "")) for f in figures] == pytest.approx([600, 200, 1000], abs=8)
    assert text.startswith("On average, the best value at any willingness to pay is <b>")
    assert "No draw changes the choice" in text


def test_the_chance_and_the_value_of_information_at_a_chosen_price():
    cost = {"distribution": "uniform", "min": 0, "max": 100}
    text = said(options([("a", 0, 0), ("b", cost, 1)], analysis=psa(40_000, wtp=[50, 80])), wtp=80)
    assert "At 80 per QALY gained, <b> is the best value on average, and is best in 80%" in text
    assert float(re.search(r"would be worth (\S+)", text)[1]) == pytest.approx(2, abs=0.1)


def test_without_a_cost_or_an_effect_nothing_is_ranked():
    strategies = [{"name": "a"}, {"name": "b", "parameters": {"p": 5}}]
    assert said(showing("p", parameters={"p": 2}, strategies=strategies)) == (
        "The result for x runs from 2 under <a> to 5 under <b>. Against <a>, <b> raises x by 3. "
        "The strategies are not ranked by value for money, because the scenario does not give "
        "both a cost and an effect."
    )


def test_a_null_outcome_is_called_one():
    endless = {"name": "b", "parameters": {"treated_mortality": 0, "untreated_mortality": 0}}
    analysis = {"cost": "teams", "effect": "steady_state_patients"}
    text = said(workforce(strategies=[{"name": "a"}, endless], analysis=analysis))
    assert "steady state patients has no value under <b>." in text
    assert "cannot be compared on steady state patients" in text
    assert "the cost or the effect does not always have a value" in text


def priced(analysis):
    """The second strategy costs `p` and gains `q`."""
    scenario = options([("a", 0, 0), ("b", "p", "q")], analysis=analysis)
    return scenario | {"parameters": scenario["parameters"] | {"p": 100, "q": 2}}


@pytest.mark.parametrize(
    ("analysis", "phrase"),
    [
        (
            sensitivity({"p": [90, 120], "q": [0.5, 3]}, wtp=[100]),
            "q matters most. It takes the net benefit of <b> over <a>, at 100 per QALY gained, "
            "from -50 at its low end to 200 at its high end, against 100 in the base case. Which "
            "of the two is the better value changes within the range of q.",
        ),
        (sensitivity({"p": [90, 120]}, wtp=[100]), "None of them alone changes"),
        (
            solve("p", [0, 500], break_even={"strategy": "b", "wtp": 70}),
            "<b> breaks even with <a> at 70 per QALY gained where p is 140.",
        ),
        (
            solve("q", [0, 9], target={"strategy": "b", "outcome": "qalys", "value": 4}),
            "Under <b>, QALYs comes to 4 where q is 4.",
        ),
        (grid({"p": [-5, 300]}), "from -5 to 300 for cost and from 0 to 2 for QALYs."),
    ],
)
def test_an_analysis_gives_its_own_answer_first(analysis, phrase):
    first, second, *_ = finding(finished(priced(analysis)))
    assert phrase in first.replace("“", "<").replace("”", ">")
    assert second.startswith("In the base case, the best value depends")


def test_a_grid_speaks_of_the_outcomes_that_it_moves():
    text = said(workforce(analysis=grid({"staff_per_team.nurses": [0, 1]})))
    assert re.search(r"results run from 0 to [\d,]+ for nurses needed and", text)


def test_a_parameter_that_does_nothing_is_not_called_the_most_telling():
    scenario = drug_trial(sensitivity({"care": [0, 200]}))
    assert "does not move with the 1 parameter varied" in said(scenario, outcomes=["qalys"])


@pytest.mark.parametrize(
    ("budget", "phrase"),
    [
        (55, "is 50% x and 50% y. Against <a>, it adds 55 to the cost and lowers QALYs by 3."),
        (5, "Of the 3 feasible mixes for <b>, none is within the budget of 5."),
    ],
)
def test_the_best_mix(budget, phrase):
    analysis = {"type": "allocation", "shares": ["x", "y"], "divisions": 2, "strategy": "b"}
    scenario = options([("a", 0, 9), ("b", "10 * x + 100 * y", "8 * x + 4 * y")])
    scenario["parameters"] |= {"x": 1, "y": 0}
    assert phrase in said(
        scenario | {"analysis": analysis | {"budget": budget, "lower_is_better": True}}
    )


def test_numbers_and_units_in_words():
    values = 0, -0.0, 1e-7, 0.012345, 999.96, 1234.5, -2_500_000, 1e20, None
    assert [number(value) for value in values] == [
        *("0", "0", "1e-07", "0.01235", "1,000", "1,234", "-2.5 million", "1e+20", "no value")
    ]
    assert [percent(p) for p in (0, 0.001, 0.999, 1)] == ["0%", "under 1%", "over 99%", "100%"]
    assert [one_of(name) for name in ("all_aids_deaths", "life_years_lost", "coverage")] == [
        *("AIDS death", "life year lost", "unit of coverage")
    ]
