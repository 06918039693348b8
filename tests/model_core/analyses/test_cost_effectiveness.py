import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import model_core
from harness.scenarios import alive_or_dead, assert_refused, options
from model_core.analyses.cost_effectiveness import STATUSES, frontier


def icer_rows(*points, **analysis):
    return list(model_core.run(options(points, analysis=analysis)).tables["icer"].rows())


def statuses(*points):
    return {row["strategy"]: row["status"] for row in icer_rows(*points)}


def test_an_icer_is_against_the_previous_strategy_on_the_frontier():
    rows = icer_rows(("c", 400, 3), ("worse", 500, 2), ("a", 100, 1), ("b", 300, 1.5))
    assert [tuple(row.values()) for row in rows] == [
        ("a", 100, 1, None, None, None, "frontier"),
        ("c", 400, 3, 300, 2, 150, "frontier"),
        ("b", 300, 1.5, None, None, None, "extendedly_dominated"),
        ("worse", 500, 2, None, None, None, "dominated"),
    ]


@pytest.mark.parametrize("rounding", [-1e-15, 0, 1e-15])
def test_of_two_that_tie_the_first_stays_whatever_the_rounding(rounding):
    found = statuses(("first", 0.3, 0.7), ("second", 0.3 + rounding, 0.7 - rounding))
    assert found == {"first": "frontier", "second": "dominated"}


@pytest.mark.parametrize("rounding", [-1e-15, 0, 1e-15])
def test_a_point_on_the_line_stays_on_the_frontier_whatever_the_rounding(rounding):
    found = statuses(("a", 0.1, 0.7), ("b", 0.2 + rounding, 0.8), ("c", 0.3, 0.9))
    assert set(found.values()) == {"frontier"}


def test_where_less_is_better_the_increment_is_the_amount_averted():
    _, row = icer_rows(("none", 0, 50), ("drug", 600, 20), lower_is_better=True)
    assert (row["effect"], row["incremental_effect"], row["icer"]) == (20, 30, 20)


@pytest.mark.parametrize("seed", range(50))
def test_the_frontier_follows_the_definitions_of_dominance(seed):
    assert_frontier_as_defined(*np.random.default_rng(seed).integers(-6, 7, (2, 9)).tolist())


@given(st.lists(st.tuples(st.integers(-9, 9), st.integers(-9, 9)), min_size=1, max_size=12))
def test_so_does_that_of_any_points(points):
    assert_frontier_as_defined(*zip(*points, strict=True))


def assert_frontier_as_defined(cost, gain):
    every = range(len(cost))

    def status(i):
        for j in every:
            no_worse = cost[j] <= cost[i] and gain[j] >= gain[i]
            if no_worse and (j < i or (cost[j], gain[j]) != (cost[i], gain[i])):
                return "dominated"
        for j, k in itertools.permutations(every, 2):
            if gain[j] < gain[i] < gain[k]:
                mixed = cost[j] * (gain[k] - gain[i]) + cost[k] * (gain[i] - gain[j])
                if mixed < cost[i] * (gain[k] - gain[j]):
                    return "extendedly_dominated"
        return "frontier"

    found = frontier(np.array(cost, float), np.array(gain, float))
    assert [STATUSES[code] for code in found.status] == [status(i) for i in every]


@pytest.mark.parametrize(("icer", "top"), [(443, 886), (0.07, 0.14), (125_000, 250_000), (-5, 1e5)])
def test_the_default_wtp_is_about_forty_round_values_to_twice_the_largest_icer(icer, top):
    wtp = model_core.run(options([("a", 0, 0), ("b", icer, 1)])).scenario["analysis"]["wtp"]
    assert 33 <= len(wtp) <= 50
    assert wtp[0] == 0
    assert wtp[-2] < top <= wtp[-1]
    assert float(f"{wtp[1]:.2g}") == wtp[1]


def test_a_model_without_a_cost_and_an_effect_gives_no_icer():
    results = model_core.run(alive_or_dead(values={"life_years": 1}))
    assert list(results.tables) == ["outcomes", "comparisons", "timeline", "trace"]


def test_an_effect_of_unknown_direction_is_pointed_out():
    scenario = alive_or_dead(values={"cost": 1, "falls": 1}, analysis={"effect": "falls"})
    (warning,) = model_core.run(scenario).warnings
    assert "lower_is_better" in warning


def test_an_unknown_effect_is_refused():
    assert_refused(alive_or_dead(analysis={"effect": "qaly"}), "/analysis/effect", "'qalys'?")
