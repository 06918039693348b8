import math

import numpy as np
import pytest
from scipy import stats

import model_core
from harness.scenarios import assert_refused, draws_of, psa, showing, total


def d(family, **fields):
    return {"distribution": family} | fields


KNOWN = [
    (d("beta", alpha=3, beta=17), stats.beta(3, 17)),
    (d("beta", mean=0.2, sd=0.1), stats.beta(3, 12)),
    (d("gamma", shape=4, scale=5), stats.gamma(4, scale=5)),
    (d("gamma", shape=4, rate=5), stats.gamma(4, scale=0.2)),
    (d("gamma", mean=20, sd=10), stats.gamma(4, scale=5)),
    (d("normal", mean=-3, sd=2), stats.norm(-3, 2)),
    (d("normal", mean=1, sd=2, min=0), stats.truncnorm(-0.5, np.inf, 1, 2)),
    (d("normal", mean=1, sd=2, min=0, max=2), stats.truncnorm(-0.5, 0.5, 1, 2)),
    (d("lognormal", meanlog=1, sdlog=0.5), stats.lognorm(0.5, scale=math.e)),
    (d("lognormal", mean=2, sd=2), stats.lognorm(math.log(2) ** 0.5, scale=2**0.5)),
    (d("triangular", min=1, mode=2, max=5), stats.triang(0.25, 1, 4)),
    (d("triangular", min=1, mode=1, max=5), stats.triang(0, 1, 4)),
    (d("pert", min=1, mode=2, max=5), stats.beta(2, 4, 1, 4)),
    (d("uniform", min=-1, max=5), stats.uniform(-1, 6)),
]
for family, known in [
    ("beta", stats.beta(3, 17)),
    ("beta", stats.beta(0.4, 0.7)),
    ("beta", stats.beta(20, 3e6)),
    ("beta", stats.beta(9000, 1.5)),
    ("gamma", stats.gamma(0.5, scale=9)),
    ("gamma", stats.gamma(4e4, scale=9)),
    ("normal", stats.norm(-3, 2)),
    ("lognormal", stats.lognorm(0.5, scale=3)),
]:
    KNOWN.append((d(family, lower=known.ppf(0.025), upper=known.ppf(0.975)), known))


@pytest.mark.parametrize(("written", "known"), KNOWN)
def test_the_base_case_is_the_mean(written, known):
    assert total(showing("a", parameters={"a": written})) == pytest.approx(known.mean(), rel=1e-8)


@pytest.mark.parametrize("correlated", [False, True])
@pytest.mark.parametrize(("written", "known"), KNOWN)
def test_draws_follow_the_distribution(written, known, correlated):
    parameters = {"a": written, "b": d("normal", mean=0, sd=1)}
    correlations = [{"a": "a", "b": "b", "rank": -0.6}] * correlated
    drawn = draws_of(parameters, 10_000, correlations=correlations)
    assert stats.kstest(drawn["a"], known.cdf).pvalue > 1e-3
    rank = stats.spearmanr(drawn["a"], drawn["b"]).statistic
    assert rank == pytest.approx(-0.6 * correlated, abs=0.03)


def test_a_value_replaces_the_mean_in_the_base_case_only():
    parameters = {"a": d("uniform", min=0, max=1, value=0.9)}
    (row,) = (
        model_core.run(showing("a", parameters=parameters, analysis=psa(4000)))
        .tables["outcomes"]
        .rows()
    )
    assert (row["value"], row["mean"]) == (0.9, pytest.approx(0.5, abs=0.02))


def test_a_value_that_the_distribution_cannot_give_is_pointed_out():
    results = model_core.run(showing("a", parameters={"a": d("beta", alpha=1, beta=1, value=2)}))
    assert "cannot give" in results.warnings[0]


def test_every_dirichlet_draw_sums_to_one_and_a_zero_count_stays_zero():
    drawn = draws_of({"m": d("dirichlet", names=list("abcz"), counts=[7, 2, 1, 0])}, 5000)
    assert drawn["m.a"] + drawn["m.b"] + drawn["m.c"] == pytest.approx(1, abs=1e-14)
    assert not drawn["m.z"].any()
    assert stats.kstest(drawn["m.b"], stats.beta(2, 8).cdf).pvalue > 1e-3


def test_a_multivariate_normal_has_its_mean_and_covariance():
    covariance = [[4, -0.012, 0], [-0.012, 1e-4, 0], [0, 0, 0]]
    written = d("multivariate_normal", names=list("abc"), mean=[1, 2, 3], covariance=covariance)
    drawn = draws_of({"m": written}, 50_000)
    values = np.array([drawn["m.a"], drawn["m.b"], drawn["m.c"]])
    assert values.mean(axis=1) == pytest.approx([1, 2, 3], abs=0.03)
    assert np.cov(values) == pytest.approx(np.array(covariance), rel=0.03)
    assert total(showing("m.b", parameters={"m": written})) == 2


def test_samples_are_taken_row_by_row():
    tables = {"t": {"columns": ["u", "v"], "rows": [[n, -n] for n in range(2500)]}}
    parameters = {name: d("samples", table="t", column=name) for name in "uv"}
    drawn = draws_of(parameters, 2400, tables=tables)
    assert drawn["u"].tolist() == (-drawn["v"]).tolist() == list(range(2400))
    assert total(showing("u", parameters=parameters, tables=tables)) == pytest.approx(1249.5)
    too_many = showing("u", parameters=parameters, tables=tables, analysis=psa(2501))
    assert_refused(too_many, "/analysis/draws", "at most 2500")


AB = ["a", "b"]


@pytest.mark.parametrize(
    ("written", "pointer", "phrase"),
    [
        (d("beta", mean=0.5, sd=0.6), "", "sd must be below 0.5"),
        (d("beta", mean=1.5, sd=0.1), "", "below 1"),
        (d("beta", alpha=1), "", "alpha and beta; or mean and sd"),
        (d("beta", alpha=1, beta=1, mean=0.5), "", "This has"),
        (d("beta", alpha=-1, beta=1), "/alpha", "above 0"),
        (d("beta", alpha="2 * n", beta=1), "/alpha", "Give a number"),
        (d("beta", alpha=1, beta=1, vaule=1), "/vaule", "Did you mean 'value'?"),
        (d("beta", lower=0, upper=0.5), "", "a 'lower' of 0"),
        (d("betta", alpha=1, beta=1), "/distribution", "Did you mean 'beta'?"),
        (d("gamma", mean=0, sd=1), "", "above 0"),
        (d("gamma", shape=1, scale=1, rate=1), "", "takes"),
        (d("gamma", shape=1e300, scale=1e300), "", "too extreme"),
        (d("gamma", lower=5, upper=2), "", "below 'upper'"),
        (d("normal", mean=0, sd=-1), "/sd", "above 0"),
        (d("normal", mean=0, sd=1, min=2, max=1), "", "below 'max'"),
        (d("lognormal", meanlog=1000, sdlog=1), "", "too extreme"),
        (d("triangular", min=0, mode=2, max=1), "", "'mode' must lie between"),
        (d("pert", min=0, max=1), "/mode", "missing"),
        (d("uniform", min=1, max=1), "", "plain number"),
        (d("dirichlet", names=AB, counts=[1]), "", "one for each"),
        (d("dirichlet", names=AB, counts=[0, 0]), "", "at least one"),
        (d("dirichlet", names=AB, counts=[1, -1]), "/counts/1", "at least 0"),
        (d("dirichlet", names=["a", "a"], counts=[1, 1]), "", "more than once"),
        (d("dirichlet", names=AB, counts=[1, 1], value=[0.5, 0.6]), "", "sum to 1.1"),
        (d("multivariate_normal", names=AB, mean=[0, 0], covariance=[[1, 2], [2, 1]]), "", "semi"),
        (d("multivariate_normal", names=AB, mean=[0, 0], covariance=[[1, 0], [1, 1]]), "", "symm"),
        (d("multivariate_normal", names=AB, mean=[0, 0], covariance=[[-1, 0], [0, 1]]), "", "semi"),
        (d("samples", table="t", column="c"), "/table", "Unknown table"),
    ],
)
def test_an_impossible_distribution_is_refused_once(written, pointer, phrase):
    formula = "p.a" if "names" in written else "p"
    assert_refused(showing(formula, parameters={"p": written}), f"/parameters/p{pointer}", phrase)
