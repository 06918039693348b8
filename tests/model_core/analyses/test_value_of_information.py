"""EVPPI and EVSI, against closed forms and exact sums."""

import json

import numpy as np
import pytest
from scipy import stats

import model_core
from harness.scenarios import as_rows, assert_refused, example, options, psa, workforce
from model_core import limits
from model_core.analyses.value_of_information.splines import terms_for
from model_core.study import complete, prepare

MANY = 100_000


def normal(mean=0, sd=1):
    return {"distribution": "normal", "mean": mean, "sd": sd}


def choice(effect, parameters, draws=MANY, cost=0, **analysis):
    """To do nothing, or to gain `effect` at `cost`."""
    scenario = options([("old", 0, 0), ("new", cost, effect)])
    scenario["parameters"] |= parameters
    return scenario | {"analysis": psa(draws, **{"wtp": [1]} | analysis)}


def study(parameter, likelihood, sizes, **more):
    return {"parameter": parameter, "likelihood": likelihood, "sizes": sizes} | more


def evppi(*arguments, **analysis):
    return model_core.run(choice(*arguments, **analysis)).tables["evppi"]["evppi"]


def normal_loss(mean, sd):
    """The value of learning a net benefit that is normal."""
    z = np.abs(mean) / sd
    return sd * (stats.norm.pdf(z) - z * stats.norm.sf(z))


def linear_normal(draws, **asked):
    """Net benefit has the mean wtp - 1.5, and from x the spread 2 x wtp."""
    parameters = {"x": normal(1, 2), "y": normal(0, 1), "price": normal(1.5, 3)}
    return model_core.run(choice("x + y", parameters, draws, "price", **asked)).tables


def test_the_evppi_of_a_linear_normal_model_has_its_closed_form():
    wtp = np.array([1, 2])
    table = linear_normal(2 * MANY, wtp=[1, 2], evppi=["x", "price", ["x", "price"]])["evppi"]
    assert table.columns == ["parameters", "wtp", "evppi", "standard_error"]
    assert table["parameters"][::2].tolist() == ["x", "price", "x+price"]
    spreads = np.array([2 * wtp, [3, 3], np.hypot(2 * wtp, 3)])
    assert table["evppi"] == pytest.approx(normal_loss(wtp - 1.5, spreads).ravel(), rel=0.03)


def test_its_evsi_has_its_closed_form_and_rises_towards_the_evppi():
    """A million draws bring the smallest study's sampling error below 1%."""
    sizes = np.array([1, 25, 10_000])
    tables = linear_normal(10**6, evppi=["x"], evsi=[study("x", "normal", sizes.tolist(), sd=4)])
    assert tables["evsi"].columns == ["study", "size", "wtp", "evsi", "standard_error"]
    evsi, (most,) = tables["evsi"]["evsi"], tables["evppi"]["evppi"]
    learnt = np.sqrt(2**2 / (2**2 + 4**2 / sizes))
    assert evsi == pytest.approx(normal_loss(-0.5, 2 * learnt), rel=0.03)
    assert (np.diff([*evsi, most]) > 0).all()
    assert evsi[-1] == pytest.approx(most, rel=0.002)


@pytest.mark.parametrize("likelihood", ["binomial", "poisson"])
def test_a_study_of_counts_has_the_value_that_a_sum_over_its_results_gives(likelihood):
    sizes, counts = np.array([[1], [10], [200]]), np.arange(1000)
    if likelihood == "binomial":
        prior = {"distribution": "beta", "alpha": 2, "beta": 6}
        chances = stats.betabinom.pmf(counts, sizes, 2, 6)
    else:
        prior = {"distribution": "gamma", "shape": 2, "rate": 8}
        chances = stats.nbinom.pmf(counts, 2, 8 / (8 + sizes))
    means = (2 + counts) / (8 + sizes)  # after the study, under either prior
    asked = [study("p", likelihood, [200, 1, 10])]
    table = model_core.run(choice("p - 0.26", {"p": prior}, evsi=asked)).tables["evsi"]
    assert table["size"].tolist() == [1, 10, 200]
    exact = (chances * np.maximum(means - 0.26, 0)).sum(axis=1)
    assert table["evsi"] == pytest.approx(exact, rel=0.03)


def test_a_product_is_worth_learning_only_as_a_whole():
    """The mean of the positive part of a product of k standard normals is (2 / pi)^(k/2) / 2."""
    parameters = {name: normal() for name in ("x", "y", "z", "noise")}
    pair, alone = evppi("x * y + noise", parameters, evppi=[["x", "y"], "x"])
    assert pair == pytest.approx(1 / np.pi, rel=0.03)
    assert alone < 0.01
    triple = evppi("x * y * z + noise", parameters, evppi=[["x", "y", "z"]])
    assert triple == pytest.approx([(2 / np.pi) ** 1.5 / 2], rel=0.03)


@pytest.mark.parametrize(
    ("effect", "exact"),
    [
        ("x ** 2 - 1", 2 * stats.norm.pdf(1)),
        ("abs(x) - 1", 2 * normal_loss(1, 1)),
        ("log(skewed)", normal_loss(0, 4)),
        ("1 - exp(x)", 0.5 - np.exp(0.5) * stats.norm.sf(1)),
    ],
)
def test_curves_and_long_tails_are_followed(effect, exact):
    skewed = {"distribution": "lognormal", "meanlog": 0, "sdlog": 4}
    parameters = {"x": normal(), "skewed": skewed, "noise": normal(0, 0.5)}
    (found,) = evppi(f"{effect} + noise", parameters, evppi=[["x", "skewed"]])
    assert found == pytest.approx(exact, rel=0.03)


def test_a_group_of_ten_lies_between_its_subset_and_the_evpi():
    parameters = {"g": {f"x{n}": normal() for n in range(10)}, "noise": normal(0, 2)}
    effect = "0.5 + noise + " + " + ".join(f"g.x{n}" for n in range(10))
    tables = model_core.run(choice(effect, parameters, evppi=[["g.x0", "g.x1"], "g"])).tables
    found = [*tables["evppi"]["evppi"], *tables["evpi"]["evpi"]]
    assert found == pytest.approx(normal_loss(0.5, np.sqrt([2, 10, 14])), rel=0.03)


def test_a_dirichlet_is_learnt_as_a_whole():
    """Its first component is uniform, and its last is always 0."""
    mix = {"distribution": "dirichlet", "names": list("abcd"), "counts": [1, 0.5, 0.5, 0]}
    parameters = {"mix": mix, "noise": normal(0, 0.2)}
    found = evppi("mix.a - 0.6 + noise", parameters, evppi=["mix", ["mix.b", "mix.c"], "mix.d"])
    assert found == pytest.approx([0.4**2 / 2, 0.4**2 / 2, 0], rel=0.03)


def test_constant_and_collinear_parameters_add_nothing():
    parameters = {"x": normal(), "twice": "2 * x + 1", "fixed": 3, "noise": normal()}
    groups = ["x", "twice", ["x", "twice", "fixed"], "fixed"]
    results = model_core.run(choice("twice - fixed + noise", parameters, 2000, evppi=groups))
    found = results.tables["evppi"]["evppi"]
    assert found[0] > 0
    assert found == pytest.approx([found[0]] * 3 + [0])
    (warning,) = results.warnings
    assert "'fixed' is not uncertain" in warning


def test_a_series_and_a_strategys_own_distribution_can_be_learnt():
    scenario = choice("trend", {"trend": {"by_year": {"0": normal(), "5": 1}}}, 2000, normal(1))
    scenario["analysis"]["evppi"] = [["trend", "new:c"]]
    tables = model_core.run(scenario).tables
    assert tables["evppi"]["evppi"] == pytest.approx(tables["evpi"]["evpi"])


@pytest.mark.parametrize("unit", [1e-60, 1e60])
def test_units_and_the_sign_of_the_effect_do_not_matter(unit):
    plain = evppi("x * x - y", {"x": normal(), "y": normal(1)}, 1000, evppi=["x"])
    parameters = {"x": normal(0, unit**2), "y": normal(1)}
    effect = f"{unit} * (y - (x / {unit**2}) ** 2)"
    scaled = evppi(effect, parameters, 1000, evppi=["x"], lower_is_better=True)
    assert scaled / unit == pytest.approx(plain)


def test_strategies_that_differ_by_a_constant_or_by_rounding_leave_nothing_to_learn():
    scenario = choice(0, {"x": normal(2e6, 1e5)}, 1000, evppi=["x"])
    effects = {"a": "x", "b": "x / 3 * 3 + 0.1 - 0.1", "c": "x - 10"}
    scenario["strategies"] = [{"name": n, "parameters": {"e": e}} for n, e in effects.items()]
    (row,) = model_core.run(scenario).tables["evppi"].rows()
    assert (row["evppi"], row["standard_error"]) == (0, 0)


def test_the_standard_error_is_the_spread_over_seeds():
    scenario = choice("x * (1 + y) + 0.3", {"x": normal(), "y": normal()}, 1000, evppi=["x"])
    rows = []
    for seed in range(100):
        scenario["analysis"]["seed"] = seed
        rows += model_core.run(scenario).tables["evppi"].rows()
    estimates, errors = ([row[name] for row in rows] for name in ("evppi", "standard_error"))
    assert np.mean(errors) == pytest.approx(np.std(estimates), rel=0.25)


@pytest.mark.parametrize(
    ("predictors", "most"), [(7, 4), (8, 3), (10, 3), (11, 2), (25, 2), (26, 1)]
)
def test_products_are_offered_as_the_methods_page_says(predictors, most):
    assert max(map(len, terms_for(predictors))) == most


def test_a_population_scales_each_value_by_an_annuity():
    scenario = example("further-research")
    scenario["analysis"]["draws"] = 1000
    tables = model_core.run(scenario).tables
    people = 5000 * (1 - 1.03**-10) / (1 - 1 / 1.03)
    for name in ("evpi", "evppi", "evsi"):
        assert tables[name][name].max() > 0
        assert tables[name][f"population_{name}"] == pytest.approx(people * tables[name][name])


def with_dropped_draws(draws):
    """The model refuses x below 0, which leaves it uniform from 0 to 1."""
    parameters = {"x": {"distribution": "uniform", "min": -1, "max": 1}, "noise": normal(0, 0.1)}
    asked = {"evppi": ["x"], "evsi": [study("x", "binomial", [1])], "invalid_draws": "drop"}
    return choice("sqrt(x) ** 2 - 0.6 + noise", parameters, draws, **asked)


def test_dropped_draws_are_left_out_for_any_size_of_shard():
    prepared = prepare(with_dropped_draws(MANY))
    whole, sharded = complete(prepared, MANY).tables, complete(prepared, 1).tables
    assert whole["evppi"]["evppi"] == pytest.approx([0.4**2 / 2], rel=0.03)
    assert whole["evsi"]["evsi"] == pytest.approx([(2 / 3 - 0.6) / 2], rel=0.03)
    for name in ("evppi", "evsi"):
        assert list(whole[name].rows()) == list(sharded[name].rows())


def test_the_service_gives_the_same_values_and_so_does_the_scenario_as_run(api):
    results = model_core.run(with_dropped_draws(3000))
    served = api.tables(api.finish(json.loads(json.dumps(results.scenario))))
    for name in ("evppi", "evsi"):
        assert served[name] == [pytest.approx(row) for row in as_rows(results.tables)[name]]


def test_few_draws_give_a_warning():
    (warning,) = model_core.run(choice("x", {"x": normal()}, 50, evppi=["x"])).warnings
    assert "at least 100 draws, or noise may make them too high" in warning


def test_a_late_draw_that_cannot_be_used_makes_nulls_and_loses_nothing_else():
    drawn = {"columns": ["p"], "rows": [[0.2], [0.6]] * 500 + [[-0.1]]}
    parameters = {
        "p": {"distribution": "samples", "table": "drawn", "column": "p"},
        "logged": "log(p)",
    }
    asked = {"evppi": ["p", "logged"], "evsi": [study("p", "binomial", [5])]}
    results = model_core.run(
        choice("p - 0.4", parameters, 1001, **asked) | {"tables": {"drawn": drawn}}
    )
    assert np.isnan(results.tables["evppi"]["evppi"]).tolist() == [False, True]
    assert np.isnan(results.tables["evsi"]["evsi"]).all()
    assert "The EVPPI of 'logged' is null" in results.warnings[-2]
    assert "The EVSI of 'p' is null" in results.warnings[-1]


def test_an_effect_that_is_null_or_absent_has_no_value_of_information():
    scenario = workforce(analysis=psa(100, evppi=["new_infections"]))
    assert_refused(scenario, "/analysis/evppi", "needs a cost and an effect")
    scenario["parameters"] = {"untreated_mortality": 0, "unit_cost": {"team": 1}}
    scenario["analysis"]["effect"] = "steady_state_coverage"
    results = model_core.run(scenario)
    assert "evppi" not in results.tables
    assert "is not always a number" in results.warnings[-1]


@pytest.mark.parametrize(
    ("asked", "pointer", "phrase"),
    [
        ({"evppi": ["g.xx"]}, "evppi/0", "Did you mean 'g.x'?"),
        ({"evppi": [["g.x", "nothing"]]}, "evppi/0/1", "Unknown parameter 'nothing'"),
        ({"evppi": [[]]}, "evppi/0", "at least 1"),
        ({"evppi": [3]}, "evppi/0", "Give a list"),
        ({"evppi": ["g", ["g"]]}, "evppi/1", "given twice"),
        ({"evppi": ["ageing"]}, "evppi/0", "differs by time"),
        ({"evppi": ["wide"]}, "evppi/0", "101 uncertain numbers, and the limit is 100"),
        ({"evppi": ["g"], "draws": 19}, "draws", "at least 20 draws, not 19"),
        ({"evsi": [study("g", "poisson", [5])]}, "evsi/0/parameter", "one of 'g.x', 'g.y'"),
        ({"evsi": [study("c", "poisson", [5])]}, "evsi/0/parameter", "has no distribution"),
        ({"evsi": [study("g.x", "binomial", [5])]}, "evsi/0/likelihood", "between 0 and 1"),
        ({"evsi": [study("g.x", "poisson", [5])]}, "evsi/0/likelihood", "one draw is -"),
        ({"evsi": [study("g.x", "normal", [5])]}, "evsi/0", "needs 'sd'"),
        ({"evsi": [study("g.x", "poisson", [5], sd=1)]}, "evsi/0", "has no 'sd'"),
        ({"evsi": [study("g.x", "normal", [0], sd=1)]}, "evsi/0/sizes/0", "at least 1"),
        ({"evsi": [study("g.x", "normal", [5, 5], sd=1)]}, "evsi/0", "more than once"),
        ({"evsi": [study("g.x", "normal", [5], sd=1)] * 2}, "evsi/1", "its own 'name'"),
        (
            {"population": {"per_year": 5, "years": 2, "discount": 3}},
            "population/discount",
            "most 1",
        ),
    ],
)
def test_a_bad_question_is_refused(asked, pointer, phrase):
    parameters = {
        "g": {"x": normal(), "y": normal()},
        "ageing": "g.x * time",
        "wide": {f"x{n}": normal() for n in range(101)},
    }
    scenario = choice("g.x + g.y", parameters, **{"draws": 100} | asked)
    assert_refused(scenario, f"/analysis/{pointer}", phrase)


@pytest.mark.parametrize(
    ("limit", "phrase"),
    [({"max_operations": 10**10}, "operations"), ({"max_memory_bytes": 400 * 10**6}, "memory")],
)
def test_the_regressions_count_towards_the_limits(limit, phrase):
    scenario = choice("g.x0", {"g": {f"x{n}": normal() for n in range(10)}}, 10**6)
    with limits.applied(limits.Limits(**limit)):
        prepare(scenario)
        scenario["analysis"]["evppi"] = ["g"]
        assert_refused(scenario, "/analysis", phrase)
