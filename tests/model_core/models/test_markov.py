"""Closed forms, and the mistakes that users of other tools have reported."""

import math

import pytest
from pytest import approx  # noqa: PT013

import model_core
from harness.scenarios import (
    alive_or_dead,
    assert_refused,
    column,
    faults_of,
    showing,
    timeline,
    total,
)

CORRECTIONS = ["half_cycle", "start", "end", "simpson"]


def markov(states, transitions=(), **structure):
    own = {"cycles": 10, "states": states, "transitions": list(transitions)}
    return {"model": "markov", "structure": own | structure}


def way(source, target, **fields):
    return {"from": source, "to": target} | fields


def three_states(*transitions, **structure):
    states = [{"name": "a", "initial": 1, "values": {"x": 1}}, {"name": "b"}, {"name": "c"}]
    return markov(states, transitions, **structure)


def occupancy(scenario, state):
    return column(model_core.run(scenario).tables["trace"], "occupancy", state=state).tolist()


@pytest.mark.parametrize("cycles", [1, 2, 3, 7, 10])
@pytest.mark.parametrize("correction", CORRECTIONS)
def test_a_correction_creates_nobody(correction, cycles):
    states = [{"name": "alive", "initial": 1000, "values": {"x": 1}}]
    assert total(markov(states, correction=correction, cycles=cycles)) == approx(1000 * cycles)


@pytest.mark.parametrize("correction", CORRECTIONS)
def test_a_one_off_cost_is_counted_in_full(correction):
    states = [{"name": "alive", "initial": 1000}]
    scenario = markov(states, correction=correction, initial_values={"x": 4}, discount={"x": 0.05})
    assert total(scenario) == 4000


@pytest.mark.parametrize("correction", CORRECTIONS)
def test_a_death_costs_once_and_staying_dead_costs_nothing(correction):
    states = [{"name": "alive", "initial": 1}, {"name": "dead"}]
    dying = way("alive", "dead", probability=0.1, values={"x": 2000})
    assert timeline(markov(states, [dying], cycles=3, correction=correction)) == approx(
        [200, 180, 162]
    )


def test_monthly_cycles_are_discounted_by_the_year():
    states = [{"name": "before", "initial": 1}, {"name": "after"}]
    paying = way("before", "after", probability="cycle == 11", values={"x": 100})
    scenario = markov(states, [paying], cycles=24, cycle_length="1 / 12", discount={"x": 0.03})
    assert total(scenario) == approx(97.087, abs=5e-4)


def test_the_last_step_of_a_tunnel_means_that_long_or_more():
    state = {"name": "here", "initial": 1, "tunnel": 3, "values": {"x": "state_cycle"}}
    assert timeline(markov([state], cycles=5, correction="start")) == [0, 1, 2, 2, 2]
    assert timeline(markov([state], cycles=5, correction="end")) == [1, 2, 2, 2, 2]


def test_a_tunnel_is_as_long_as_the_run_by_default():
    assert timeline(showing("state_cycle", 4, {"correction": "end"})) == [1, 2, 3, 3]


@pytest.mark.parametrize("cycles", [2, 3, 4, 5, 9])
def test_simpsons_rule_is_exact_for_a_cubic(cycles):
    state = {"name": "here", "initial": 1, "tunnel": 99, "values": {"x": "state_cycle ** 3"}}
    assert total(markov([state], cycles=cycles, correction="simpson")) == approx(cycles**4 / 4)


def test_a_constant_risk_gives_a_geometric_series():
    scenario = alive_or_dead(0.1, structure={"correction": "start", "discount": {"cost": 0.03}})
    ratio = 0.9 / 1.03
    assert total(scenario, "cost") == approx(100 * (1 - ratio**10) / (1 - ratio), rel=1e-13)
    assert total(scenario, "qalys") == approx((1 - 0.9**10) / 0.1, rel=1e-13)


def test_rest_takes_whoever_has_no_other_exit():
    scenario = three_states(way("a", "b", probability="rest"), way("a", "c", probability=0.3))
    assert [occupancy(scenario, state)[1] for state in "abc"] == approx([0, 0.7, 0.3])


def test_rates_let_a_person_pass_two_states_in_one_cycle():
    onward = way("b", "c", rate=0.2, values={"deaths": 1})
    scenario = three_states(way("a", "b", rate=0.5), onward, cycles=1, cycle_length=2)
    in_b = 0.5 / (0.2 - 0.5) * (math.exp(-1) - math.exp(-0.4))
    assert occupancy(scenario, "b")[1] == approx(in_b, rel=1e-13)
    assert total(scenario, "deaths") == approx(1 - math.exp(-1) - in_b, rel=1e-13)


def test_values_on_rates_count_every_expected_jump():
    there, back = (way(*ends, rate=3, values={"jumps": 1}) for ends in ("ab", "ba"))
    assert total(three_states(there, back), "jumps") == approx(30, rel=1e-13)


def test_with_rates_only_those_who_made_no_jump_grow_older_in_a_state():
    states = [{"name": "a", "initial": 1, "values": {"x": "state_cycle"}}, {"name": "b"}]
    ways = [way("a", "b", rate=2), way("b", "a", rate=50)]
    assert timeline(markov(states, ways, correction="end"))[0] == approx(math.exp(-2), rel=1e-13)


def test_a_slow_rate_beside_a_huge_one_stays_exact():
    scenario = three_states(way("a", "b", rate=1e9), way("b", "c", rate=0.01))
    assert occupancy(scenario, "b")[-1] == approx(math.exp(-0.1), rel=1e-9)


def test_a_whole_number_of_years_is_not_missed_by_rounding():
    assert 49 * (1 / 49) < 1
    assert timeline(showing("floor(time) / cycle_length", 50, {"cycle_length": "1 / 49"}))[48:] == [
        0,
        approx(1),
    ]


def test_exits_that_pass_one_only_by_rounding_are_accepted():
    ways = [way("a", "b", probability="0.1 * 3 + 0.7 + 1e-15"), way("a", "c", probability=-1e-17)]
    assert min(occupancy(three_states(*ways), state)[1] for state in "ac") == 0


def test_a_stay_longer_than_the_time_that_has_passed_is_not_checked():
    table = {"entry": {"columns": ["time", "risk"], "rows": [[0, 0.1]]}}
    scenario = alive_or_dead("lookup(entry.risk, time - state_cycle)", tables=table)
    assert total(scenario, "qalys") == approx(total(alive_or_dead(0.1), "qalys"))


def test_the_cycle_length_may_use_a_fixed_parameter():
    scenario = showing(1, 2, {"cycle_length": "days / 365"}, parameters={"days": 73})
    assert total(scenario) == approx(0.4)


def test_a_probability_out_of_range_is_refused_with_where_and_when():
    assert_refused(
        alive_or_dead("0.5 + 0.2 * cycle"),
        "/structure/transitions/0/probability",
        "strategy 'base' at cycle 3",
        "from 'alive' to 'dead' is 1.1",
        "between 0 and 1",
    )


def test_a_probability_out_of_range_in_a_tunnel_names_the_step():
    assert_refused(
        alive_or_dead("0.5 - 0.2 * state_cycle"),
        "/structure/transitions/0/probability",
        "cycle 3 (state_cycle 3)",
        "is -0.1",
    )


def test_only_the_strategy_at_fault_is_named():
    strategies = [{"name": "fine"}, {"name": "doubled", "parameters": {"risk": "risk * 2"}}]
    scenario = alive_or_dead("risk", parameters={"risk": 0.6}, strategies=strategies)
    assert_refused(scenario, "/structure/transitions/0/probability", "'doubled'", "is 1.2")


AB = way("a", "b", probability=0.6)


@pytest.mark.parametrize(
    ("ways", "pointer", "phrase"),
    [
        ([AB, way("a", "c", probability=0.6)], "states/0", "exits from 'a' sum to 1.2"),
        ([AB, way("a", "c", rate=0.1)], "transitions/1/rate", "cannot be mixed"),
        ([AB, AB], "transitions/1", "already a transition"),
        ([way("a", "a", probability=0.1)], "transitions/0", "leads to itself"),
        ([way("a", "B", probability=0.1)], "transitions/0/to", "Did you mean 'b'?"),
        ([way("a", "b")], "transitions/0", "either"),
        ([way("a", "b", probability=0.1, rate=1)], "transitions/0", "either"),
        ([way("a", "b", rate=-1)], "transitions/0/rate", "at least 0"),
        ([way("a", "b", rate="rest")], "transitions/0", "Only a probability"),
        ([way("a", "b", probability=True)], "transitions/0/probability", "not true"),
        (
            [way("a", "b", probability="rest"), way("a", "c", probability="rest")],
            "transitions/1/probability",
            "Only one exit",
        ),
    ],
)
def test_a_bad_transition_is_refused(ways, pointer, phrase):
    assert_refused(three_states(*ways), f"/structure/{pointer}", phrase)


@pytest.mark.parametrize(
    ("structure", "pointer", "phrase"),
    [
        ({"cycles": 0}, "cycles", "at least 1"),
        ({"cycles": 2.5}, "cycles", "whole number"),
        ({"cycles": 10**9}, "cycles", "at most 40,000"),
        ({"cycle_length": "1 - 1"}, "cycle_length", "above 0"),
        ({"cycle_length": "1 + time"}, "cycle_length", "the same at all times"),
        ({"correction": "halfcycle"}, "correction", "Did you mean 'half_cycle'?"),
        ({"correction": [1, 1]}, "correction", "Give 11"),
        ({"discount": {"costs": 0.03}}, "discount/costs", "Did you mean 'cost'?"),
        ({"discount": {"cost": 3}}, "discount/cost", "write 3% as 0.03"),
        ({"discount": {"cost": "0.01 * state_cycle"}}, "discount/cost", "Use `time`"),
        ({"initial_values": {"draw": 1}}, "initial_values/draw", "Rename"),
        ({"cycle": 3}, "cycle", "Did you mean 'cycles'?"),
    ],
)
def test_a_bad_structure_is_refused(structure, pointer, phrase):
    assert_refused(alive_or_dead(structure=structure), f"/structure/{pointer}", phrase)


@pytest.mark.parametrize(
    ("states", "pointer", "phrase"),
    [
        ([{"name": "a"}], "states", "cohort is empty"),
        ([{"name": "a", "initial": -1}], "states/0/initial", "not be negative"),
        ([{"name": "a", "initial": 1}, {"name": "a"}], "states/1/name", "Two states"),
        ([{"initial": 1}], "states/0/name", "'name' is missing"),
    ],
)
def test_a_bad_state_is_refused(states, pointer, phrase):
    assert_refused(markov(states), f"/structure/{pointer}", phrase)


def test_an_uncertain_cycle_length_is_refused():
    parameters = {"years": {"distribution": "uniform", "min": 1, "max": 2}}
    scenario = showing(1, 2, {"cycle_length": "years"}, parameters=parameters)
    assert "cannot be uncertain" in faults_of(scenario)["/structure/cycle_length"]
