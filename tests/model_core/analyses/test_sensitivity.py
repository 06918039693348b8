import pytest
from scipy import stats

import model_core
from harness.scenarios import (
    assert_refused,
    column,
    drug_trial,
    sensitivity,
    showing,
    workforce,
    years_lived,
)
from validation.adherence_counselling import BY_DISCOUNT_RATE, STRATEGIES, compared

MIX = {"distribution": "dirichlet", "names": ["a", "b", "c", "d"], "counts": [2, 6, 2, 0]}


def ends(scenario, parameter):
    table = model_core.run(scenario).tables["sensitivity"]
    return column(table, "value", parameter=parameter).tolist()


def net_benefit(wtp, risk=0.2, care=100, price=1200):
    return (wtp - care - price) * years_lived(0.6 * risk) - (wtp - care) * years_lived(risk)


def test_the_tornado_is_net_benefit_by_algebra_with_the_widest_first():
    ranges = {"care": [50, 200], "risk": [0.1, 0.3], "drug:price": [0, 3000]}
    tables = model_core.run(drug_trial(sensitivity(ranges, wtp=[9000]))).tables
    assert [list(row.values()) for row in tables["tornado"].rows()] == [
        pytest.approx([path, "drug", 9000, *(net_benefit(9000, **{name: v}) for v in ranges[path])])
        for path, name in (("drug:price", "price"), ("risk", "risk"), ("care", "care"))
    ]
    assert list(tables["sensitivity"].rows())[-1] == {
        "parameter": "risk",
        "bound": "high",
        "parameter_value": 0.3,
        "strategy": "drug",
        "outcome": "qalys",
        "value": pytest.approx(years_lived(0.18)),
    }


def test_where_less_is_better_the_tornado_values_what_is_averted():
    analysis = sensitivity({"care": [100, 200]}, wtp=[50], lower_is_better=True)
    (low,) = model_core.run(drug_trial(analysis)).tables["tornado"]["low"]
    assert low == pytest.approx(net_benefit(-50))


def test_harlings_discount_rates_are_the_ends_of_a_range():
    analysis = sensitivity({"discount_rate": [0, 0.08]})
    tables = model_core.run({"preset": "adherence-counselling", "analysis": analysis}).tables
    for rate in (0, 0.08):
        for strategy, published in zip(STRATEGIES, BY_DISCOUNT_RATE[rate], strict=True):
            row = {"strategy": strategy, "parameter_value": rate}
            assert not any(f.missed for f in compared("", published, tables["sensitivity"], **row))


def test_the_default_ranges_are_95_percent_intervals_and_are_recorded():
    parameters = {
        "g": {"distribution": "gamma", "shape": 3, "scale": 2},
        "mix": MIX,
        "m": {"distribution": "multivariate_normal", "names": ["a"], "mean": [1]}
        | {"covariance": [[4]]},
        "row": {"distribution": "samples", "table": "t", "column": "v"},
        "idle": {"distribution": "uniform", "min": 0, "max": 1},
    }
    tables = {"t": {"columns": ["v"], "rows": [[n] for n in range(41)]}}
    scenario = showing("g + mix.a + m.a + row", parameters=parameters, tables=tables)
    ranges = model_core.run(scenario | {"analysis": sensitivity()}).scenario["analysis"]["ranges"]
    assert list(ranges) == ["g", "m.a", "mix.a", "mix.b", "mix.c", "row"]
    assert ranges["g"] == pytest.approx(stats.gamma(3, scale=2).interval(0.95))
    assert ranges["m.a"] == pytest.approx(stats.norm(1, 2).interval(0.95))
    assert ranges["mix.b"] == pytest.approx(stats.beta(6, 4).interval(0.95))
    assert ranges["row"] == pytest.approx([1, 39])


def test_varying_one_share_rescales_the_others_and_only_then():
    analysis = sensitivity({"mix.a": [0, 0.6], "k": [0, 1]})
    scenario = showing("mix.b + k", parameters={"mix": MIX, "k": 0}, analysis=analysis)
    assert ends(scenario, "mix.a") == pytest.approx([0.75, 0.3])
    assert ends(scenario, "k") == [0.6, 1.6]


def test_a_formula_and_a_series_follow_the_others_until_they_are_varied_themselves():
    parameters = {"a": 1, "b": "2 * a", "s": {"by_year": {"0": 0, "1": 100}}}
    analysis = sensitivity({"a": [2, 3], "b": [0, 1], "s": [5, 6], "s.1": [0, 10]})
    scenario = showing("b + s", 2, parameters=parameters, analysis=analysis)
    found = {path: ends(scenario, path) for path in analysis["ranges"]}
    assert found == {"a": [108, 112], "b": [100, 102], "s": [14, 16], "s.1": [4, 14]}


def test_a_range_that_changes_nothing_is_warned_of():
    scenario = drug_trial(sensitivity({"price": [1, 2], "care": [1, 2]}))
    scenario["strategies"][0]["parameters"] = {"price": 0}
    (warning,) = model_core.run(scenario).warnings
    assert "No outcome changes with 'price' at" in warning


@pytest.mark.parametrize(
    ("ranges", "pointer", "phrase"),
    [
        ({"risk": [0.1, 1.2]}, "/risk/1", "The high end of 'risk', 1.2, is invalid. In strategy"),
        ({"risk": [0.3, 0.1]}, "/risk", "Give the low end and then a higher one"),
        ({"rsk": [0, 1]}, "/rsk", "Did you mean 'risk'?"),
        ({"drgu:price": [0, 1]}, "/drgu:price", "Did you mean 'drug:price'?"),
        ({"drug:care": [0, 1]}, "/drug:care", "does not override 'care'"),
        ({"drug:risk": [0, 1]}, "/drug:risk", "is a formula"),
        ({"spare": [0, 1]}, "/spare", "Nothing uses 'spare'"),
        ({"mix": [0, 1]}, "/mix", "is a group"),
        ({"mix.a": [0, 1.5]}, "/mix.a/1", "come to 1.5"),
        ({"mix.a": [-1, 1]}, "/mix.a/0", "cannot be negative"),
    ],
)
def test_a_bad_range_is_named(ranges, pointer, phrase):
    scenario = drug_trial(sensitivity(ranges), spare=1, mix=MIX, care="100 * mix.b")
    assert_refused(scenario, f"/analysis/ranges{pointer}", phrase)


def test_default_ranges_need_a_distribution_that_the_model_accepts():
    assert_refused(drug_trial(sensitivity()), "/analysis/ranges", "Give analysis.ranges")
    wide = {"distribution": "normal", "mean": 0.2, "sd": 0.2}
    assert_refused(drug_trial(sensitivity(), risk=wide), "/analysis/ranges", "low end of 'risk'")


def test_an_end_at_which_exits_sum_above_1_is_named():
    scenario = workforce(analysis=sensitivity({"emigration": [0, 0.8], "inflow": [1, 2]}))
    assert_refused(scenario, "/analysis/ranges/emigration/1", "sum to 1.03")


def test_what_the_cycle_length_rests_on_cannot_be_varied():
    scenario = drug_trial(sensitivity({"days": [1, 2]}), days=7)
    scenario["structure"]["cycle_length"] = "days / 365"
    assert_refused(scenario, "/analysis/ranges/days", "structure.cycle_length rests on it")
