import pytest

import model_core
from harness.scenarios import assert_refused, column, psa, showing, timeline, total

SERIES = {"by_year": {"2003": 0.3, "2005": 0.9}}


def overriding(formula, parameters, overrides, **more):
    strategies = [{"name": "base"}, {"name": "new", "parameters": overrides}]
    return showing(formula, parameters=parameters, strategies=strategies, **more)


def over_years(formula, parameters, overrides):
    years = {"cycles": 5, "structure": {"start_year": 2002}}
    return timeline(overriding(formula, parameters, overrides, **years), strategy="new")


def test_a_nested_parameter_is_addressed_by_its_dotted_path():
    parameters = {"cost": {"drug": 2, "visit": {"short": 3}}, "cost.test": "cost.drug * 10"}
    assert total(showing("cost.visit.short + cost.test", parameters=parameters)) == 23


@pytest.mark.parametrize("overrides", [{"g.a": "g.a * 10"}, {"g": {"a": "g.a * 10"}}])
def test_in_a_strategy_its_own_name_is_the_value_before_and_others_follow(overrides):
    scenario = overriding("sum", {"g": {"a": 1, "b": 2}, "sum": "g.a + g.b"}, overrides)
    assert [total(scenario, strategy=name) for name in ("base", "new")] == [3, 12]


def test_overrides_see_each_other_whatever_their_order():
    overrides = {"a": "a + b", "b": 5}
    for written in (overrides, dict(reversed(overrides.items()))):
        assert total(overriding("a", {"a": 1, "b": 2}, written), strategy="new") == 6


def test_a_series_is_linear_between_its_points_and_level_outside():
    assert over_years("s", {"s": SERIES}, {}) == pytest.approx([0.3, 0.3, 0.6, 0.9, 0.9])


def test_a_series_can_go_in_steps():
    assert over_years("s", {"s": SERIES | {"interpolation": "step"}}, {}) == [0.3] * 3 + [0.9] * 2


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ({"s": "s * 0.5"}, [0.15, 0.15, 0.3, 0.45, 0.45]),
        ({"s.2005": "s.2003 + 0.2"}, [0.3, 0.3, 0.4, 0.5, 0.5]),
        ({"s": {"2005": "s.2005 - 0.4"}}, [0.3, 0.3, 0.4, 0.5, 0.5]),
        ({"s": 7}, [7] * 5),
        ({"s": {"by_year": {"2002": 0, "2006": 4}}}, [0, 1, 2, 3, 4]),
        ({"s": {"by_year": {"2003": "s", "2004": 0}}}, [0.3, 0.3, 0, 0, 0]),
    ],
)
def test_a_strategy_can_change_a_series(overrides, expected):
    assert over_years("s", {"s": SERIES}, overrides) == pytest.approx(expected)


def test_a_distribution_in_a_strategy_has_its_own_path_and_draws():
    spread = {"distribution": "uniform", "min": 0, "max": 1}
    tables = model_core.run(overriding("a", {"a": spread}, {"a": spread}, analysis=psa(50))).tables
    drawn = tables["parameter_draws"]
    assert drawn.columns == ["draw", "a", "new:a"]
    assert not (drawn["a"] == drawn["new:a"]).any()
    assert (column(tables["draws"], "x", strategy="new") == drawn["new:a"]).all()


def test_a_parameter_that_nothing_uses_gives_a_warning():
    (warning,) = model_core.run(showing("a", parameters={"a": 1, "discount": 0.03})).warnings
    assert "no effect: 'discount'" in warning


@pytest.mark.parametrize(
    ("parameters", "pointer", "phrase"),
    [
        ({"a": "b + 1", "b": "c", "c": "a"}, "a", "a -> b -> c -> a"),
        ({"a": "a"}, "a", "a -> a"),
        ({"a": "risc", "risk": 1}, "a", "Did you mean 'risk'?"),
        ({"a": "g", "g": {"x": 1}}, "a", "'g' is a group"),
        ({"a": "b + 1", "b": "log(0)"}, "b", "log(0)"),
        ({"a": 1, "unused": "1 / 0"}, "unused", "not finite"),
        ({"a": [1]}, "a", "not a list"),
        ({"a": None}, "a", "not null"),
        ({"a": 1, "time": 1}, "time", "meaning of its own"),
        ({"a": 1, "b:c": 1}, "b:c", "no name"),
        ({"a": 1, "g": {"x": 1}, "g.x": 2}, "g.x", "given twice"),
        ({"a": 1, "a.b": 1}, "a.b", "not a group"),
        ({"a": {"by_year": {"soon": 1}}}, "a/by_year/soon", "not a year"),
        ({"a": {"by_year": {"1": 1, "1.0": 2}}}, "a/by_year/1.0", "given twice"),
        ({"a": {"by_year": {}}}, "a/by_year", "at least 1"),
        ({"a": SERIES | {"interpolation": "cubic"}}, "a/interpolation", "'linear' or 'step'"),
    ],
)
def test_a_bad_parameter_is_refused_once(parameters, pointer, phrase):
    assert_refused(showing("a", parameters=parameters), f"/parameters/{pointer}", phrase)


@pytest.mark.parametrize(
    ("overrides", "pointer", "phrase"),
    [
        ({"risc": 1}, "risc", "Did you mean 'risk'?"),
        ({"risk": "double"}, "risk", "risk -> double -> risk"),
        ({"risk": {"mean": 1}}, "risk/mean", "Unknown parameter 'risk.mean'"),
        ({"s.2004": 1}, "s.2004", "Unknown parameter"),
        ({"risc": SERIES}, "risc", "Did you mean 'risk'?"),
        ({"time": 1}, "time", "cannot be overridden"),
    ],
)
def test_a_bad_override_is_refused(overrides, pointer, phrase):
    scenario = overriding("double", {"risk": 1, "double": "2 * risk", "s": SERIES}, overrides)
    assert_refused(scenario, f"/strategies/1/parameters/{pointer}", phrase)
