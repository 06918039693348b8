"""Allocation search, against algebra and against running each mix as a strategy."""

from itertools import product

import numpy as np
import pytest

import model_core
from harness.scenarios import as_rows, assert_refused, column, example, workforce
from model_core.analyses.deterministic.mixes import count_mixes, mixes_at
from model_core.models.markov.model import Markov
from model_core.presets import preset_names
from model_core.study import complete, prepare

SHARES = ["s.a", "s.b", "s.c"]


def spending(cost="s.a + s.b + s.c", effect="s.a + 2 * s.b + 3 * s.c", own=None, **analysis):
    """One year, whose cost and effect are formulas of three shares when there is a programme."""
    values = {"cost": f"1000 + on * ({cost})", "qalys": f"50 + on * ({effect})"}
    state = {"name": "here", "initial": 1, "values": values}
    search = {"type": "allocation", "shares": SHARES, "divisions": 4, "strategy": "programme"}
    return {
        "model": "markov",
        "parameters": {"on": 0, "s": {"a": 1, "b": 0, "c": 0}},
        "structure": {"cycles": 1, "correction": "start", "states": [state]},
        "strategies": [
            {"name": "none"},
            {"name": "programme", "parameters": {"on": 1} | (own or {})},
        ],
        "analysis": search | analysis,
    }


def allocations(scenario):
    return model_core.run(scenario).tables["allocations"]


def mixes(table, **equal_to):
    return np.array([column(table, path, **equal_to) for path in SHARES]).T.tolist()


@pytest.mark.parametrize(("shares", "divisions"), [(2, 1), (2, 7), (3, 4), (5, 3), (6, 5)])
def test_every_mix_comes_once_and_in_order(shares, divisions):
    parts = product(range(divisions, -1, -1), repeat=shares)
    expected = [[n / divisions for n in mix] for mix in parts if sum(mix) == divisions]
    numbers = np.arange(count_mixes(shares, divisions))
    assert mixes_at(numbers, shares, divisions).T.tolist() == expected


def test_it_finds_the_peak_that_calculus_gives():
    """The sum of w x sqrt(share) is greatest where shares go as w squared: 1, 4 and 9 in 14."""
    table = allocations(spending(effect="sqrt(s.a) + 2 * sqrt(s.b) + 3 * sqrt(s.c)", divisions=14))
    assert mixes(table, best=True) == [[1 / 14, 4 / 14, 9 / 14]]
    assert column(table, "incremental_effect", best=True) == pytest.approx([14**0.5])


def test_a_linear_programme_has_its_known_frontier_and_best_mix():
    """a to b buys effect at 10, and b to c at 40. A budget of 0.5 goes three quarters to c."""
    cost = "(10 * s.a + 20 * s.b + 60 * s.c) / 100"
    table = allocations(spending(cost, budget=0.5))
    assert table.columns == [
        *(*SHARES, "cost", "qalys", "incremental_cost", "incremental_effect"),
        *("ratio", "status", "icer", "best"),
    ]
    assert mixes(table, best=True) == [[0, 0.25, 0.75]]
    assert column(table, "ratio", best=True) == pytest.approx([0.5 / 2.75])
    on_an_edge = (table["s.a"] == 0) | (table["s.c"] == 0)
    assert ((table["status"] == "frontier") == on_an_edge).all()
    icers = column(table, "icer", status="frontier")
    assert icers == pytest.approx([np.nan] + [0.1] * 4 + [0.4] * 4, nan_ok=True)


def test_of_equal_effects_the_cheapest_is_best_and_then_the_first():
    table = allocations(spending("2 * s.a + s.b + s.c", "0.1 * s.a + 0.1 * s.b + 0.1 * s.c"))
    assert mixes(table, best=True) == [[0, 1, 0]]


def test_where_less_is_better_the_effect_is_the_amount_averted():
    results = model_core.run(spending(lower_is_better=True))
    table = results.tables["allocations"]
    assert mixes(table, best=True) == [[1, 0, 0]]
    assert column(table, "incremental_effect", best=True) == [-1]
    assert results.warnings == ["Even the best mix has a worse effect than 'none'."]


def test_shares_go_last_and_leave_the_comparator_alone():
    own = {"s.a": "s.a / 2", "s.b": 0.5, "on": "1 + s.c"}
    table = allocations(spending(own=own, comparator="programme"))
    a, b, c = (table[path] for path in SHARES)
    assert table["incremental_effect"] == pytest.approx((1 + c) * (a + 2 * b + 3 * c) - 1.5)
    assert np.isnan(table["ratio"][(a == 0.5) & (b == 0.5)]).all()


def test_the_other_components_of_a_dirichlet_get_nothing():
    scenario = spending(shares=SHARES[:2], divisions=2)
    dirichlet = {"distribution": "dirichlet", "names": ["a", "b", "c"], "counts": [1, 1, 8]}
    scenario["parameters"]["s"] = dirichlet
    assert allocations(scenario)["incremental_effect"].tolist() == [1, 1.5, 2]
    scenario["analysis"]["shares"] = ["s.a", "on"]
    assert_refused(scenario, "/analysis/shares", "cannot be mixed with 'on'")


def test_each_mix_of_the_example_equals_a_strategy_with_those_shares():
    scenario = example("screening-allocation")
    table, paths = allocations(scenario), scenario.pop("analysis")["shares"]
    scenario["strategies"] = [
        {"name": str(n), "parameters": {"tests": 0.3} | {path: row[path] for path in paths}}
        for n, row in enumerate(table.rows())
    ]
    outcomes = model_core.run(scenario).tables["outcomes"]
    for name in ("cost", "qalys"):
        assert table[name] == pytest.approx(column(outcomes, "value", outcome=name), rel=1e-12)
    affordable = table["incremental_cost"] <= 450
    assert not affordable.all()
    assert column(table, "qalys", best=True) == [table["qalys"][affordable].max()]


@pytest.mark.parametrize("preset", preset_names())
def test_a_strategy_gives_the_same_results_without_the_others(preset):
    study = prepare({"preset": preset})
    model = study.analysis.model
    alone = model.parameters.alone(-1, {}, "")
    outcomes = model.with_parameters(alone, alone.findings).base_case.outcomes
    for name, values in model.base_case.outcomes.items():
        np.testing.assert_allclose(outcomes[name], values[-1:], rtol=1e-12)


@pytest.fixture
def cap(monkeypatch):
    """Makes infeasible every mix with more than the given share in `s.a`."""

    def hold_to(most):
        def feasible(_, batch):
            return batch.values["programme:s.a"][None] <= most

        monkeypatch.setattr(Markov, "feasible", feasible)

    return hold_to


def test_infeasible_mixes_are_left_out_and_counted_for_any_size_of_shard(cap):
    cap(0.25)
    study = prepare(spending("s.c ** 2", divisions=160))
    assert len(study.analysis.plan(1)) > 2
    whole, sharded = complete(study, 10**6), complete(study, 1)
    assert sharded.tables["allocations"]["s.a"].max() == 0.25
    assert whole.warnings == sharded.warnings
    assert "7,260 of the 13,041 mixes are infeasible" in whole.warnings[0]
    assert as_rows(whole.tables) == as_rows(sharded.tables)


def test_if_none_is_feasible_the_table_is_empty(cap):
    cap(-1)
    results = model_core.run(spending(budget=1))
    assert len(results.tables["allocations"]) == 0
    assert "best" in results.tables["allocations"].columns
    (warning,) = results.warnings
    assert "None of the 15 mixes is feasible" in warning


def test_the_service_says_if_no_mix_fits_the_budget(api):
    scenario = spending("2 + s.c", budget=1.5)
    job = api.finish(scenario)
    assert job["warnings"] == [
        "No mix fits the budget of 1.5, so none is best. The least incremental cost is 2."
    ]
    tables = api.tables(job)
    assert not any(row["best"] for row in tables["allocations"])
    assert tables == as_rows(model_core.run(scenario).tables)


def test_shares_that_change_nothing_give_a_warning():
    (warning,) = model_core.run(spending(strategy="none")).warnings
    assert "Every mix gives the same outcomes" in warning


def test_mixes_are_not_ranked_by_an_effect_that_is_null():
    parameters = {"a": 1, "b": 0, "untreated_mortality": "0.2 * a + 0 * b", "unit_cost.team": 9}
    search = {"type": "allocation", "shares": ["a", "b"], "divisions": 2, "strategy": "base"}
    scenario = workforce(parameters, analysis=search | {"effect": "steady_state_coverage"})
    results = model_core.run(scenario)
    assert "best" not in results.tables["allocations"].columns
    assert "null in 1 of the 3 mixes" in results.warnings[-2]
    assert "is not always a number" in results.warnings[-1]


def test_without_an_effect_mixes_are_listed_and_a_budget_is_refused():
    scenario = spending()
    del scenario["structure"]["states"][0]["values"]["qalys"]
    results = model_core.run(scenario)
    assert results.tables["allocations"].columns == [*SHARES, "cost"]
    assert "not ranked" in results.warnings[-1]
    scenario["analysis"]["budget"] = 1
    assert_refused(scenario, "/analysis/budget", "needs a cost and an effect")


@pytest.mark.parametrize(
    ("change", "pointer", "phrase"),
    [
        ({"divisions": 2000}, "divisions", "make 2,003,001 mixes, and the limit is 1,000,000"),
        ({"divisions": 0}, "divisions", "at least 1"),
        ({"shares": ["s.a"]}, "shares", "at least 2"),
        ({"shares": ["s.a", "s.bb"]}, "shares/1", "Did you mean 's.b'?"),
        ({"shares": ["s.a", "s"]}, "shares/1", "is a group"),
        ({"shares": ["s.a", "s.a"]}, "shares/1", "given twice"),
        ({"shares": ["s.a", "programme:on"]}, "shares/1", "the path alone"),
        ({"shares": ["s.a", "cost"]}, "shares/1", "a column in the results"),
        ({"strategy": "program"}, "strategy", "Did you mean 'programme'?"),
        ({"comparator": "non"}, "comparator", "Did you mean 'none'?"),
        ({"effect": "log(s.a)"}, "shares", "The mix 's.a' = 0, 's.b' = 1, 's.c' = 0 is invalid"),
    ],
)
def test_a_bad_search_is_refused(change, pointer, phrase):
    assert_refused(spending(**change), f"/analysis/{pointer}", phrase)
