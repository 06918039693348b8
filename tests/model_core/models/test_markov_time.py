"""Values that nobody meets, discount rates that change, and strategies that begin later."""

import math

import numpy as np
import pytest

import model_core
from harness.scenarios import alive_or_dead, assert_refused, column, psa, showing, timeline, total
from model_core.reporting.inputs import inputs_of
from tests.support.cures import only_warning, quiet

RISK = "1 - weibull_survival({0} + 1, shape, 2) / weibull_survival({0}, shape, 2)"


def lived(shape, cycles):
    return sum(math.exp(-((t / 2) ** shape)) for t in range(cycles))


@pytest.mark.parametrize("clock", ["time", "state_cycle"])
@pytest.mark.parametrize("measure", ["probability", "rate"])
def test_a_tail_that_nobody_reaches_changes_no_draw(clock, measure):
    shape = {"distribution": "uniform", "min": 1.2, "max": 2.4}
    structure = {"cycles": 60, "correction": "start"}
    scenario = alive_or_dead(0, {"x": 1}, structure, parameters={"shape": shape}, analysis=psa(40))
    formula = RISK.format(clock)
    if measure == "rate":
        formula = (
            f"-log(weibull_survival({clock} + 1, shape, 2) / weibull_survival({clock}, shape, 2))"
        )
    scenario["structure"]["transitions"] = [{"from": "alive", "to": "dead", measure: formula}]
    tables = model_core.run(scenario).tables
    expected = [lived(shape, 60) for shape in tables["parameter_draws"]["shape"]]
    assert list(tables["draws"]["x"]) == pytest.approx(expected, rel=1e-9)


def treated(place, share):
    """A state with a formula that is not finite, which a share of the cohort enters."""
    values, move = {"x": 1}, {"probability": 0.5, "values": {}}
    {"state": values, "exit": move, "move": move["values"]}[place].update(
        {"probability" if place == "exit" else "x": "0 / dose"}
    )
    states = [{"name": "a", "initial": 1000}, {"name": "b", "values": values}, {"name": "c"}]
    transitions = [
        {"from": "a", "to": "b", "probability": f"{share} * (cycle == 2)"},
        {"from": "b", "to": "c"} | move,
    ]
    structure = {"cycles": 5, "states": states, "transitions": transitions}
    return {"model": "markov", "parameters": {"dose": 0}, "structure": structure}


@pytest.mark.parametrize(
    ("place", "pointer", "cycle"),
    [
        ("state", "states/1/values/x", 2),
        ("exit", "transitions/1/probability", 3),
        ("move", "transitions/1/values/x", 3),
    ],
)
def test_a_value_that_is_not_finite_is_a_fault_only_once_someone_meets_it(place, pointer, cycle):
    assert total(treated(place, 0)) == 0
    assert total(treated(place, 1e-13)) < 1e-9
    assert_refused(treated(place, 1e-9), f"/structure/{pointer}", f"at cycle {cycle}", "0 / 0")


def test_someone_who_meets_it_in_a_tunnel_is_named():
    scenario = alive_or_dead("0.1 * sqrt(3 - state_cycle)")
    assert_refused(scenario, "/structure/transitions/0/probability", "cycle 4 (state_cycle 4)")


def test_someone_who_only_passes_through_meets_it():
    scenario = treated("exit", 0)
    scenario["structure"]["transitions"] = [
        {"from": "a", "to": "b", "rate": 1},
        {"from": "b", "to": "a", "rate": 1e6},
        {"from": "b", "to": "c", "rate": "0 / dose"},
    ]
    assert_refused(scenario, "/structure/transitions/2/rate", "at cycle 0")


def test_only_the_draws_that_meet_it_are_dropped():
    parameters = {"p": {"distribution": "uniform", "min": 0, "max": 1, "value": 1}}
    scenario = alive_or_dead("where(cycle < 2, p > 0.5, log(-1))", parameters=parameters)
    tables = model_core.run(scenario | {"analysis": psa(200, invalid_draws="drop")}).tables
    assert 70 < len(tables["draws"]) < 130
    assert tables["parameter_draws"]["p"].min() > 0.5


@pytest.mark.parametrize(("cycles", "length"), [(60, 1), (3000, 1 / 52)])
def test_a_discount_rate_holds_for_its_cycle_and_the_factors_multiply(cycles, length):
    parameters = {"first": {"distribution": "uniform", "min": 0.01, "max": 0.05}}
    structure = {"cycle_length": length, "correction": "end"}
    structure["discount"] = {"x": "where(time < 30, first, first / 2)"}
    tables = model_core.run(
        showing(1, cycles, structure, parameters=parameters, analysis=psa(1000))
    ).tables
    first = tables["parameter_draws"]["first"]
    factor, expected = 1, 0
    for cycle in range(cycles):
        factor = factor / (1 + (first if cycle < round(30 / length) else first / 2)) ** length
        expected += factor * length
    np.testing.assert_allclose(tables["draws"]["x"], expected, rtol=1e-11)


def test_a_discount_rate_out_of_range_is_refused_at_its_cycle():
    scenario = showing(1, 9, {"discount": {"x": "where(time < 4, 0.03, 3)"}})
    assert_refused(scenario, "/structure/discount/x", "at cycle 4", "write 3% as 0.03")


@pytest.mark.parametrize("name", ["dalys", "DALY", "ylls", "ylds", "deaths", "Infections"])
def test_less_of_a_harm_is_better(name):
    strategies = [{"name": "usual"}, {"name": "drug", "parameters": {"c": 100, "e": 1}}]
    top = {"parameters": {"c": 0, "e": 3}, "strategies": strategies, "analysis": {"effect": name}}
    results = model_core.run(alive_or_dead(0, {"cost": "c", name: "e"}, strict=True, **top))
    assert results.tables["icer"]["icer"][1] == 50


def later(year, **changes):
    strategies = [{"name": "usual"}, {"name": "new", "from_year": year, "parameters": changes}]
    scenario = showing("2 * price", 4, {"start_year": 2025}, strategies=strategies)
    scenario["structure"]["states"][0]["initial"] = "people"
    return scenario | {"parameters": {"price": 5, "people": 1}}


def test_a_strategy_acts_from_its_year():
    assert timeline(later(2027, price="price / 5"), strategy="new") == [10, 10, 2, 2]
    drawn = later(2027, price={"distribution": "uniform", "min": 0, "max": 1})
    tables = model_core.run(drawn | {"analysis": psa(5), "strict": True}).tables
    prices = tables["parameter_draws"]["new:price"]
    np.testing.assert_allclose(column(tables["draws"], "x", strategy="new"), 20 + 4 * prices)


def test_it_leaves_the_opening_state_alone():
    scenario = later(2025, people=9)
    assert "remove `from_year`" in only_warning(scenario)
    assert total(scenario, strategy="new") == 40


def test_what_is_paid_at_the_start_cannot_wait():
    scenario = later(2026, price=1)
    scenario["structure"]["initial_values"] = {"x": "price"}
    assert_refused(scenario, "/strategies/1/from_year", "paid in 2025")


def test_a_transition_has_one_number_in_reports_faults_and_overrides():
    scenario = treated("exit", 0)
    listed = {given.path: given.value for given in inputs_of(model_core.run(scenario).scenario)}
    assert "from: b" in listed["structure.transitions.1"]
    assert "initial: 1000" in listed["structure.states.a"]
    with pytest.raises(model_core.ScenarioError, match=r"/transitions/1/probability.*from 'b'"):
        model_core.run(scenario, {"structure.transitions.1.probability": 2})
    assert quiet(showing(1), overrides={"structure.states.here.initial": 7}) == 7


def test_a_parameter_keeps_the_name_of_a_newer_field():
    scenario = showing("strict + meant", parameters={"strict": 1, "meant": 2})
    assert model_core.run(scenario, {"strict": 5}).tables["outcomes"]["value"][0] == 7
    assert model_core.run(scenario, {"strict": True}).scenario["strict"] is True
