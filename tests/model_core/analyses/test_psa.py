import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import stats

import model_core
from harness.scenarios import (
    alive_or_dead,
    as_rows,
    assert_refused,
    column,
    example,
    options,
    psa,
    uncertain,
)
from model_core.study import complete, prepare


def decisions(net_benefits):
    """Tables for strategies whose net benefit in each draw is given, at a price of 1."""
    rows = [list(row) for row in zip(*net_benefits.values(), strict=True)]
    points = [(n, 0, {"distribution": "samples", "table": "t", "column": n}) for n in net_benefits]
    tables = {"t": {"columns": list(net_benefits), "rows": rows}}
    return model_core.run(options(points, tables=tables, analysis=psa(len(rows), wtp=[1]))).tables


def risky(draws, **analysis):
    """About one draw in six has a probability above 1."""
    risk = {"distribution": "uniform", "min": 0, "max": 1.2}
    return alive_or_dead("risk", parameters={"risk": risk}, analysis=psa(draws, **analysis))


def test_the_likeliest_winner_need_not_be_optimal():
    tables = decisions({"A": [1, 1, 1, 1], "B": [0, 0, 0, 10]})
    assert [tuple(row.values()) for row in tables["acceptability"].rows()] == [
        (1, "A", 0.75, 2.25, False),
        (1, "B", 0.25, 0.75, True),
    ]
    assert tables["evpi"]["evpi"].tolist() == [0.75]


def test_a_small_certain_difference_between_large_net_benefits_is_no_tie():
    benefits = (2e6 + np.random.default_rng(1).normal(0, 1e5, 500)).tolist()
    tables = decisions({"A": benefits, "B": [benefit - 10 for benefit in benefits]})
    assert tables["acceptability"]["probability"].tolist() == [1, 0]
    assert tables["evpi"]["evpi"].tolist() == [0]


def test_strategies_that_tie_share_the_win_and_the_first_is_optimal():
    table = decisions({"A": [0.3, 0.3], "B": [0.1 + 0.2, 0.1 + 0.2], "C": [0, 0.3]})[
        "acceptability"
    ]
    assert table["probability"] == approx([5 / 12, 5 / 12, 2 / 12])
    assert table["optimal"].tolist() == [True, False, False]


def test_equal_ratios_with_opposite_signs_give_opposite_decisions():
    for sign, optimal in ((1, "new"), (-1, "old")):
        points = [("old", 0, 0), ("new", 1000 * sign, 0.1 * sign)]
        table = model_core.run(options(points, analysis=psa(2, wtp=[20_000]))).tables[
            "acceptability"
        ]
        assert column(table, "strategy", optimal=True).tolist() == [optimal]


def test_evpi_agrees_with_the_normal_loss_integral():
    gain = {"distribution": "normal", "mean": 0.5, "sd": 1}
    scenario = options([("old", 0, 0), ("new", 200, gain)], analysis=psa(200_000, wtp=[1000]))
    tables = model_core.run(scenario).tables
    assert tables["evpi"]["evpi"][0] == approx(
        1000 * stats.norm.pdf(0.3) - 300 * stats.norm.sf(0.3), rel=0.01
    )
    assert tables["acceptability"]["probability"][1] == approx(stats.norm.cdf(0.3), abs=0.004)


def test_where_less_is_better_net_benefit_counts_the_amount_averted():
    analysis = psa(2, wtp=[10, 30], lower_is_better=True)
    tables = model_core.run(options([("none", 0, 50), ("drug", 600, 20)], analysis=analysis)).tables
    assert column(tables["acceptability"], "strategy", optimal=True).tolist() == ["none", "drug"]


def test_summaries_are_those_of_the_draws():
    tables = model_core.run(uncertain(6500, interval=0.9)).tables
    usual, drug = (column(tables["draws"], "qalys", strategy=name) for name in ("usual", "drug"))
    for name, values in (("outcomes", drug), ("comparisons", drug - usual)):
        row = list(tables[name].rows())[-1]
        sd = values.std(ddof=1)
        expected = [values.mean(), *np.quantile(values, [0.05, 0.95]), sd, sd / 6500**0.5]
        assert [row[c] for c in ("mean", "lower", "upper", "sd", "standard_error")] == approx(
            expected
        )
    assert tables["icer"]["effect"] == approx([usual.mean(), drug.mean()])
    assert tables["parameter_draws"]["draw"].tolist() == list(range(1, 6501))


def test_a_timelines_mean_uses_every_draw_and_its_interval_the_first_thousand():
    tables = model_core.run(uncertain(6500)).tables
    first_year = 1 - tables["parameter_draws"]["risk"] / 2
    rows = {"strategy": "usual", "outcome": "qalys", "time": 0}
    found = [column(tables["timeline"], name, **rows)[0] for name in ("mean", "lower", "upper")]
    expected = [first_year.mean(), *np.quantile(first_year[:1000], [0.025, 0.975])]
    assert found == approx(expected, rel=1e-12)


def test_one_draw_has_no_sd():
    assert next(model_core.run(uncertain(1)).tables["outcomes"].rows())["sd"] is None


@pytest.mark.parametrize(
    "scenario",
    [
        example("sick-sicker") | {"analysis": psa(16_500)},
        {"preset": "adherence-counselling", "analysis": psa(4100)},
        risky(16_500, invalid_draws="drop"),
    ],
    ids=["sick-sicker", "adherence", "dropping"],
)
def test_the_shard_size_changes_no_bit_of_any_table(scenario):
    study = prepare(scenario)
    assert len(study.analysis.plan(1)) > 2
    assert len(study.analysis.plan(10**6)) == 1
    small, whole = complete(study, 1), complete(study, 10**6)
    assert (as_rows(small.tables), small.warnings) == (as_rows(whole.tables), whole.warnings)


@pytest.mark.parametrize("fewer", [137, 1000, 6001])
def test_a_shorter_run_is_the_start_of_a_longer_one(fewer):
    long, short = (
        model_core.run(example("sick-sicker") | {"analysis": psa(draws)}).tables
        for draws in (10_000, fewer)
    )
    for name in ("draws", "parameter_draws"):
        rows = list(short[name].rows())
        assert rows == list(long[name].rows())[: len(rows)]


def test_an_invalid_draw_fails_the_run_and_is_named():
    spread = model_core.run(risky(100) | {"structure": alive_or_dead()["structure"]})
    risks = spread.tables["parameter_draws"]["risk"]
    first = int(np.argmax(risks > 1))
    assert_refused(
        risky(100),
        "/structure/transitions/0/probability",
        f"Draw {first + 1} is invalid",
        "strategy 'base' at cycle 0",
        f"from 'alive' to 'dead' is {risks[first]:.12g}",
        "invalid_draws",
    )


def test_dropped_draws_are_counted_and_touch_no_summary():
    everything = model_core.run(risky(7000) | {"structure": alive_or_dead()["structure"]})
    risks = everything.tables["parameter_draws"]["risk"]
    results = model_core.run(risky(7000, invalid_draws="drop"))
    tables = results.tables
    assert f"{(risks > 1).sum()} of 7000 draws were dropped" in results.warnings[0]
    assert tables["draws"]["draw"].tolist() == (np.flatnonzero(risks <= 1) + 1).tolist()
    assert tables["parameter_draws"]["risk"].tolist() == risks[risks <= 1].tolist()
    first_year = column(tables["timeline"], "mean", outcome="qalys")[0]
    assert first_year == approx(1 - risks[risks <= 1].mean() / 2)


def test_a_run_with_no_valid_draw_fails():
    risk = {"distribution": "uniform", "min": 2, "max": 3, "value": 0.5}
    scenario = risky(10, invalid_draws="drop") | {"parameters": {"risk": risk}}
    assert_refused(scenario, "/parameters", "No draw is valid")


def test_a_draw_that_is_not_finite_is_traced_to_its_formula():
    parameters = {"a": {"distribution": "normal", "mean": 1, "sd": 1}, "b": "log(a)"}
    scenario = alive_or_dead(values={"cost": "2 * b"}, parameters=parameters, analysis=psa(100))
    assert_refused(scenario, "/parameters/b", "Draw ", "log(-")


@pytest.mark.parametrize(
    ("analysis", "pointer", "phrase"),
    [
        (psa(10**12), "draws", "at most 10,000,000"),
        (psa(0), "draws", "at least 1"),
        (psa(10, seed=-1), "seed", "at least 0"),
        (psa(10, interval=95), "interval", "below 1"),
        (psa(10, wtp=[-1]), "wtp/0", "at least 0"),
        (psa(10, drwas=1), "drwas", "Did you mean 'draws'?"),
        ({"type": "PSA"}, "type", "Did you mean 'psa'?"),
        ({"draws": 10}, "type", "Say which analysis"),
    ],
)
def test_bad_settings_are_refused(analysis, pointer, phrase):
    assert_refused(alive_or_dead(analysis=analysis), f"/analysis/{pointer}", phrase)
