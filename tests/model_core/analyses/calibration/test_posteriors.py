"""The sampler, against posteriors that are known exactly."""

import numpy as np
import pytest
from scipy import stats

import model_core
from harness.calibrations import fitted, fitting, normal, seen, uniform
from harness.coverage import INTERVAL, coverage
from harness.scenarios import as_rows, draws_of
from model_core.study import prepare

DRAWS = 4000
ERRORS = 4  # Monte Carlo standard errors that an estimate may be off by


def assert_follows(draws, exact):
    """In its mean, and in the share of it below each end of the exact 95% interval."""
    assert abs(draws.mean() - exact.mean()) < ERRORS * exact.std() / np.sqrt(len(draws))
    for share in (0.025, 0.975):
        error = np.sqrt(share * (1 - share) / len(draws))
        assert abs(np.mean(draws < exact.ppf(share)) - share) < ERRORS * error


@pytest.mark.parametrize(
    ("prior", "data", "exact"),
    [
        (("beta", {"alpha": 2, "beta": 8}), {"events": 30, "trials": 200}, stats.beta(32, 178)),
        (("beta", {"alpha": 1, "beta": 1}), {"events": 0, "trials": 500}, stats.beta(1, 501)),
        (("beta", {"alpha": 0.5, "beta": 0.5}), {"events": 9, "trials": 9}, stats.beta(9.5, 0.5)),
        (("gamma", {"shape": 3, "rate": 0.5}), {"count": 14}, stats.gamma(17, scale=1 / 1.5)),
        (
            ("gamma", {"shape": 0.001, "rate": 0.001}),
            {"count": 12, "exposure": 300},
            stats.gamma(12.001, scale=1 / 300.001),
        ),
        (("normal", {"mean": 10, "sd": 4}), {"value": 15, "sd": 3}, stats.norm(13.2, 2.4)),
        (("normal", {"mean": 0, "sd": 1}), {"value": 1, "sd": 1e-6}, stats.norm(1, 1e-6)),
    ],
)
def test_a_conjugate_posterior_is_matched(prior, data, exact):
    family, fields = prior
    priors = {"p": {"distribution": family} | fields}
    results = fitted("p", priors, [{"outcome": "x"} | data], draws=DRAWS)
    draws = results.tables["posterior"]["p"]
    assert_follows(draws, exact)
    assert results.warnings == []
    for table in ("fit", "estimates"):
        (row,) = results.tables[table].rows()
        expected = [draws.mean(), *np.quantile(draws, [0.025, 0.975])]
        assert [row["mean"], row["lower"], row["upper"]] == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(4))
def test_a_correlated_posterior_is_that_of_linear_regression(seed):
    rng = np.random.default_rng(seed)
    size = 2 + 2 * seed
    root, design = rng.normal(size=(size, size)), rng.normal(size=(size - 1, size))
    mean, covariance, noise = rng.normal(size=size), root @ root.T, 0.05
    data = design @ (mean + root @ rng.normal(size=size))
    gain = (
        covariance
        @ design.T
        @ np.linalg.inv(design @ covariance @ design.T + noise**2 * np.eye(size - 1))
    )
    exact_mean, exact = (
        mean + gain @ (data - design @ mean),
        covariance - gain @ design @ covariance,
    )

    names = [f"b{i}" for i in range(size)]
    prior = {
        "distribution": "multivariate_normal",
        "names": names,
        "mean": mean,
        "covariance": covariance,
    }
    outcomes = {
        f"y{i}": " + ".join(f"{w} * v.{name}" for w, name in zip(row, names, strict=True))
        for i, row in enumerate(design)
    }
    targets = [seen(value, noise, name) for name, value in zip(outcomes, data, strict=True)]
    posterior = fitted(outcomes, {"v": prior}, targets, draws=DRAWS).tables["posterior"]
    draws = np.array([posterior[f"v.{name}"] for name in names])
    # Along the posterior's own axes, so that its narrowest direction is checked as strictly.
    for score in np.linalg.solve(np.linalg.cholesky(exact), draws - exact_mean[:, None]):
        assert_follows(score, stats.norm())


def test_two_narrow_modes_keep_their_weights_and_their_widths():
    priors = {"a": normal(0.3), "b": normal()}
    results = fitted("a ** 2 + 0 * b", priors, [seen(1, 0.002)], draws=DRAWS)
    a = results.tables["posterior"]["a"]
    weight = 1 / (1 + stats.norm.pdf(-1, 0.3) / stats.norm.pdf(1, 0.3))
    assert abs(np.mean(a > 0) - weight) < ERRORS * np.sqrt(weight * (1 - weight) / DRAWS)
    for mode in (a[a > 0], -a[a < 0]):
        assert_follows(mode, stats.norm(1, 0.001))
    assert results.warnings == []


def test_a_curved_ridge_is_followed():
    results = fitted("a * b", {"a": uniform(), "b": uniform()}, [seen(0.2, 0.001)], draws=DRAWS)
    assert_follows(results.tables["posterior"]["a"], stats.loguniform(0.2, 1))


def test_a_dirichlet_is_fitted_whole_and_its_zero_stays_zero():
    mix = {"distribution": "dirichlet", "names": list("azbc"), "counts": [1, 0, 2, 3]}
    target = {"outcome": "x", "events": 40, "trials": 50}
    results = fitted("mix.b", {"mix": mix}, [target], parameters=["mix.b"], draws=DRAWS)
    a, z, b, c = (results.tables["posterior"][f"mix.{name}"] for name in "azbc")
    assert_follows(b, stats.beta(42, 14))
    assert_follows(a / (a + c), stats.beta(1, 3))
    np.testing.assert_allclose(a + b + c, 1, rtol=1e-14)
    assert not z.any()
    (warning,) = results.warnings
    assert "fitted too" in warning


def test_data_on_one_parameter_move_another_that_is_correlated_with_it():
    top = {"correlations": [{"a": "a", "b": "b", "rank": 0.7}]}
    priors = {"a": normal(), "b": normal(5, 2)}
    results = fitted("a + 0 * b", priors, [seen(2, 1)], top, parameters=["a"], draws=DRAWS)
    r = 2 * np.sin(np.pi * 0.7 / 6)
    assert_follows(
        results.tables["posterior"]["b"], stats.norm(5 + 2 * r, 2 * np.sqrt(1 - r**2 / 2))
    )
    assert "'b'" in results.warnings[0]


def test_data_that_say_nothing_leave_each_family_as_a_psa_draws_it():
    priors = {
        "l": {"distribution": "lognormal", "lower": 1, "upper": 9},
        "n": normal(1, 2) | {"min": 0},
        "p": {"distribution": "pert", "min": 0, "mode": 1, "max": 5},
        "t": {"distribution": "triangular", "min": 0, "mode": 4, "max": 5},
    }
    tables = fitted("0 * (l + n + p + t)", priors, [seen(0, 1)]).tables
    direct = draws_of(priors, DRAWS)
    for table in ("prior", "posterior"):
        assert tables[table].columns == ["draw", *priors]
        assert min(stats.ks_2samp(tables[table][p], direct[p]).pvalue for p in priors) > 0.001


def test_a_strategys_distribution_and_a_series_point_are_fitted_and_others_are_held():
    priors = {"curve": {"by_year": {"-1": 0, "0": normal()}}, "shift": 0, "other": normal(3)}
    top = {"strategies": [{"name": "a"}, {"name": "b", "parameters": {"shift": normal()}}]}
    targets = [seen(4, 1), seen(5, 1, strategy="b")]
    named = ["curve", "b:shift"]
    results = fitted("curve + shift + other", priors, targets, top, parameters=named, draws=DRAWS)
    posterior = results.tables["posterior"]
    assert posterior.columns == ["draw", "b:shift", "curve.0"]
    assert_follows(posterior["curve.0"], stats.norm(0.8, np.sqrt(0.4)))
    assert_follows(posterior["b:shift"], stats.norm(0.6, np.sqrt(0.6)))


@pytest.mark.parametrize("edge", [0, 2.5])
def test_a_set_that_the_model_refuses_has_likelihood_zero_and_is_counted(edge):
    priors = {"p": normal() | {"value": 3}}
    results = fitted(f"0 * sqrt(p - {edge})", priors, [seen(0, 1)], draws=DRAWS)
    assert_follows(results.tables["posterior"]["p"], stats.truncnorm(edge, np.inf))
    (counts,) = results.tables["diagnostics"].rows()
    assert DRAWS * 0.45 < counts["refused_runs"] < counts["model_runs"]
    assert f"refused {counts['refused_runs']:,} of {counts['model_runs']:,}" in results.warnings[0]


def test_the_best_fit_is_the_likeliest_set_whatever_the_prior():
    tables = fitted("2 * p", {"p": normal()}, [seen(3, 2)]).tables
    assert tables["best_fit"]["p"] == pytest.approx([1.5], abs=0.01)
    assert tables["fit"]["best_fit"] == 2 * tables["best_fit"]["p"]


def test_the_effective_sample_size_is_about_what_the_spread_of_means_shows():
    priors = {"a": normal(), "b": normal()}
    runs = [fitted("a + b", priors, [seen(1, 0.1)], draws=200, seed=s).tables for s in range(40)]
    errors = np.array([tables["posterior"]["a"].mean() - 1 / 2.01 for tables in runs])
    shown = (1 - 1 / 2.01) / np.mean(errors**2)
    claimed = np.mean([tables["diagnostics"]["effective_sample_size"] for tables in runs])
    assert 0.5 < claimed / shown < 2


def test_intervals_hold_the_truth_as_often_as_they_should():
    least, most = np.array(stats.binom.interval(0.99, 40, INTERVAL)) / 40
    assert all(least <= share <= most for share in coverage(40, 200).values())


def test_a_seed_gives_the_same_tables_and_few_draws_are_as_many_as_asked():
    scenario = fitting("p", {"p": normal()}, [seen(1, 0.1)], draws=7, seed=None)
    first = model_core.run(scenario)
    assert first.tables["posterior"]["draw"].tolist() == [1, 2, 3, 4, 5, 6, 7]
    assert len(first.tables["prior"]) == 7
    assert as_rows(model_core.run(first.scenario).tables) == as_rows(first.tables)
    assert as_rows(model_core.run(scenario).tables) != as_rows(first.tables)


def test_progress_rises_and_can_stop_the_work():
    analysis = prepare(fitting("p", {"p": normal()}, [seen(1, 1e-12)])).analysis
    (shard,), told = analysis.plan(), []
    analysis.evaluate(shard, told.append)
    assert told == sorted(told)
    assert 0 < told[-1] < analysis.runs

    def stop(done):
        if done:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        analysis.evaluate(shard, stop)
