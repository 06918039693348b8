"""What a modeller knows from other tools is accepted, or refused with every reading."""

import math

import numpy as np
import pytest
from scipy import stats

import model_core
from harness.scenarios import assert_refused, draws_of, faults_of, psa, showing, timeline, total
from model_core.faults import unknown
from tests.support.cures import quiet

VALUE = "/structure/states/0/values/x"


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("3.5%", 0.035),
        ("3,5 %", 0.035),
        ("1.125%", 0.01125),
        ("=-2%", -0.02),
        ("£1,400", 1400),
        ("R 1 200,50", 1200.5),
        ("1.400,50 €", 1400.5),
        ("$0.125", 0.125),
        ("=1 + 2^3", 9),
        ("2^-1 * 3", 1.5),
        ("1 - 2^2", -3),
        ("(-2)^2 + -(2^2) + (2^3)^2 + 2^(3^2)", 576),
        ("IF(1 = 1, 2, 3) + ifelse(1 <> 1, 20, 30)", 32),
        ("=(cycle=0)*5", 5),
        ("IF(AND(1 < 2, 2 = 2, NOT(0)), OR(0, 7), 9) + and(4)", 2),
        ("EXP(LN(5)) + MIN(1, 2) + Sqrt(4) + log10(1000)", 11),
        ("POWER(2, 3) + MOD(7, 4) + pmax(1, 2)", 13),
        ("3 \u00d7 (4 \u2212\u00a01)", 9),
    ],
)
def test_it_is_read_as_it_is_known(formula, value):
    assert quiet(showing(formula)) == pytest.approx(value, rel=1e-15)


@pytest.mark.parametrize(
    ("formula", "phrases"),
    [
        ("LOG(100)", ["log10(x)", "ln(x)"]),
        ("=log(100)", ["log10(x)", "ln(x)"]),
        ("log(8, 2)", ["log(x) / log(base)"]),
        ("-2^2", ["(-a)^b in Excel", "-(a^b) in R"]),
        ("exp(-(time / 2)^2)", ["(-a)^b", "-(a^b)"]),
        ("2^3^2", ["(a^b)^c in Excel", "a^(b^c) in R"]),
        ("2**3^2", ["(a^b)^c"]),
        ("1,400", ["1.4 or 1400"]),
        ("€1.400", ["1.4 or 1400"]),
        ("=100% - 1", ["Write 1 for 100%"]),
        ("£5 * 2", ["Cannot read"]),
        ("2R", ["Cannot read"]),
        ("rate_to_probability(time=0, 1)", ["no names"]),
        ("IF(1; 2; 3)", ["commas"]),
        ("VLOOKUP(1, 2, 3)", ["lookup(TABLE.COLUMN, key)"]),
        ('where(1, "a", "b")', ["whole key of a lookup"]),
        ("lookup(life.q(x), 1)", ["backticks"]),
    ],
)
def test_where_tools_disagree_it_is_refused(formula, phrases):
    assert_refused(showing(formula), VALUE, *phrases)


@pytest.mark.parametrize(
    ("name", "first"),
    [("markov_cycle", 1), ("model_time", 1), ("state_time", 1), ("_stage", 0), ("_tunnel", 1)],
)
def test_another_tools_clock_has_a_hint_that_counts_as_it_does(name, first):
    hint = faults_of(showing(f"2 * {name}"))[VALUE].rpartition("Write ")[2].rstrip(".")
    assert timeline(showing(f"2 * {hint}", 3)) == [2 * (first + n) for n in range(3)]
    assert total(showing(name, parameters={name: 7})) == 7


def d(family, **fields):
    return {"distribution": family} | fields


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        (d("Beta", mean="20%", se="2%"), d("beta", mean=0.2, sd=0.02)),
        (d("beta", shape1=20, shape2="200 - 20"), d("beta", alpha=20, beta=180)),
        (d("GAMMA", mean="£1,400", se="0.25 * 1400"), d("gamma", mean=1400, sd=350)),
        (d("gamma", alpha=25, beta=160, value=4000), d("gamma", shape=25, scale=160)),
        (d("gamma", alpha=25, beta=0.006, mean=4000), d("gamma", shape=25, rate=0.006)),
        (d("gamma", alpha=25, beta=1), d("gamma", shape=25, scale=1)),
        (d("gamma", alpha=25, **{"lambda": 2}), d("gamma", shape=25, rate=2)),
        (
            d("Log-normal", mu="ln(0.5)", sigma=0.1),
            d("lognormal", meanlog=math.log(0.5), sdlog=0.1),
        ),
        (d("lognormal", median=0.5, sdlog=0.1), d("lognormal", meanlog=math.log(0.5), sdlog=0.1)),
        (
            d("Dirichlet", names=["a", "b"], counts=["1 + 2", 4]),
            d("dirichlet", names=["a", "b"], counts=[3, 4]),
        ),
    ],
)
def test_a_distribution_as_it_is_known_has_the_same_draws(written, plain):
    assert list(draws_of({"p": written}, 5).rows()) == list(draws_of({"p": plain}, 5).rows())


def test_a_lognormals_mean_is_its_mean():
    draws = draws_of({"p": d("lognormal", mean=0.6, sdlog=0.5)}, 20000)["p"]
    assert stats.kstest(draws, stats.lognorm(0.5, scale=0.6 * math.exp(-0.125)).cdf).pvalue > 0.01


@pytest.mark.parametrize("fields", [{"mean": 0.05, "sd": 0.01}, {"lower": 0.02, "upper": 0.1}])
def test_a_gamma_below_zero_is_the_mirror_of_one_above(fields):
    ends = {"lower": -fields["upper"], "upper": -fields["lower"]} if "lower" in fields else {}
    mirrored = d("gamma", **(ends or fields | {"mean": -0.05}))
    above, below = (draws_of({"p": p}, 5)["p"] for p in (d("gamma", **fields), mirrored))
    np.testing.assert_equal(below, -above)
    ranges = [
        model_core.run(
            showing("p", parameters={"p": p}, analysis={"type": "sensitivity"})
        ).scenario["analysis"]["ranges"]["p"]
        for p in (d("gamma", **fields), mirrored)
    ]
    assert ranges[1] == pytest.approx([-end for end in ranges[0][::-1]])


def test_a_distribution_with_no_spread_is_a_number():
    parameters = {"p": d("beta", mean=1, se=0), "q": d("uniform", min=0, max=1)}
    assert draws_of(parameters, 3).columns == ["draw", "q"]
    assert total(showing("p", parameters=parameters)) == 1
    assert total(showing("p", parameters={"p": d("Fixed", value="£4")})) == 4
    assert_refused(showing("p", parameters={"p": d("beta", mean=2, sd=0)}), "/parameters/p/sd")


@pytest.mark.parametrize(
    ("written", "field", "phrases"),
    [
        (d("gamma", alpha=25, beta=160), "beta", ["mean of 4000", "mean of 0.15625", "'scale' or"]),
        (d("gamma", alpha=25, beta=160, value=50), "beta", ["in Excel"]),
        (d("normal", mean=0, sd=1, se=1), "se", ["Keep one"]),
        (d("normal", mean="1 / 0", sd=1), "mean", ["no finite value"]),
        (d("normal", mean=1, sd="0.1 * mean"), "sd", ["numbers alone"]),
    ],
)
def test_a_distribution_in_doubt_is_refused(written, field, phrases):
    assert_refused(showing("p", parameters={"p": written}), f"/parameters/p/{field}", *phrases)


FULL = [[0.04, -0.006, 0.001], [-0.006, 0.003, 0.0002], [0.001, 0.0002, 0.1]]


def fit(covariance, table=None):
    parameters = {
        "fit": d(
            "multivariate_normal", names=["a", "b", "c"], mean=[0, 0, 0], covariance=covariance
        )
    }
    tables = {"tables": {"v": {"csv": table}}} if table else {}
    return showing("fit.a", parameters=parameters, analysis=psa(5), **tables)


@pytest.mark.parametrize(
    "scenario",
    [
        fit([[0.04], [-0.006, 0.003], [0.001, 0.0002, 0.1]]),
        fit([[0.04, -0.006, 0.001], [0.003, 0.0002], [0.1]]),
        fit([[0.04, None, None], [-0.006, 0.003, None], [0.001, 0.0002, 0.1]]),
        fit("v", "a,b,c\n0.04,-0.006,0.001\n-0.006,0.003,0.0002\n0.001,0.0002,0.1"),
        fit({"table": "v"}, ",a,b,c\na,0.04\nb,-0.006,0.003\nc,0.001,0.0002,0.1"),
        fit("v", ",C,A,B\nB,0.0002,-0.006,0.003\nC,0.1,0.001,\nA,,0.04,"),
        fit(
            "v",
            "  mu  sd  trt\nmu 0.04 -0.006 0.001\nsd -0.006 0.003 2e-04\ntrt 0.001 2e-04 0.1",
        ),
    ],
)
def test_a_covariance_in_any_form_has_the_same_draws(scenario):
    found, expected = (model_core.run(s).tables["parameter_draws"] for s in (scenario, fit(FULL)))
    assert list(found.rows()) == list(expected.rows())


@pytest.mark.parametrize("digits", [3, 4, 6])
def test_a_covariance_that_only_rounding_spoils_is_mended_with_a_note(digits):
    mended = 0
    for seed in range(10):
        root = np.random.default_rng(seed).normal(size=(3, 2)) * [[1], [0.1], [3]]
        rounded = [[float(f"{x:.{digits}g}") for x in row] for row in root @ root.T]
        results = model_core.run(fit(rounded) | {"analysis": psa(4000)})
        mended += len(results.notes)
        draws = [results.tables["parameter_draws"][f"fit.{name}"] for name in "abc"]
        sd = np.sqrt(np.diag(rounded))
        np.testing.assert_allclose(
            np.cov(draws) / np.outer(sd, sd), rounded / np.outer(sd, sd), atol=0.1
        )
    assert mended


@pytest.mark.parametrize(
    ("scenario", "pointer", "phrase"),
    [
        (fit([[0.0333, 0.0481, 0], [0.0481, 0.0667, 0], [0, 0, 1]]), "/parameters/fit", "mistyped"),
        (
            fit("v", ",a,b,c\na,1\nb,0,1\nc,,0,1"),
            "/parameters/fit/covariance",
            "'a' and 'c' is missing",
        ),
        (fit("v", "a,b,d\n1,0,0\n0,1,0\n0,0,1"), "/tables/v", "the same names"),
        (fit("v", "a,b,c\n1,0,0\n0,1,0"), "/tables/v", "needs 3 rows"),
    ],
)
def test_another_covariance_is_refused(scenario, pointer, phrase):
    assert_refused(scenario, pointer, phrase)


TEXT = """model: markov
parameters: {p: 0.1}
structure:
  cycles: 1
  states:
    - {name: here, initial: 1, values: {x: p}}
"""


@pytest.mark.parametrize(
    ("old", "new", "phrase"),
    [
        (
            "x: p",
            "x: max(p, min(2, 3)), y: 1",
            'cuts this formula short. Put it in quotes, as "max(p, min(2, 3))"',
        ),
        ("x: p", 'x: lookup(t.v, "a")', """as 'lookup(t.v, "a")'"""),
        ("0.1", "£1,400", "cuts £1,400 in two"),
        ("0.1", "0,1", "cuts 0,1 in two"),
        ("  cycles", "\tcycles", "line 4, column 1: there is a tab"),
        ("    - ", "  \t- ", "there is a tab"),
        ("  cycles", "\u00a0\u00a0cycles", "no-break space"),
        ("  cycles: 1\n  states", "\u00a0\u00a0cycles: 1\n\u00a0\u00a0states", "no-break space"),
        ("cycles: ", "cycles:\u00a0", "no-break space"),
        ("cycles: 1", "cycles: 1\u00a0", "no-break space"),
        ("- {", "-\u00a0{", "no-break space"),
        ("name: ", "name:\u00a0", "no-break space"),
        ("p: 0.1", "p:\u00a00.1", "no-break space"),
        ("markov", "markov\u00a0", "no-break space"),
    ],
)
def test_a_slip_of_yaml_has_its_own_message(old, new, phrase):
    assert phrase in " ".join(faults_of(TEXT.replace(old, new)).values())


def test_a_quoted_formula_and_a_no_break_space_in_prose_are_fine():
    text = TEXT.replace("x: p", 'x: "max(p, 2)"') + "description: Prix\u00a0:\u00a05\n"
    assert total(text + "name: a\tb\n") == pytest.approx(2)


def test_the_nearest_of_many_names_is_found():
    names = [f"{kind}_of_item_{n}" for kind in ("cost", "risk") for n in range(2000)]
    for typed in (
        "cots_of_item_1234",
        "cost_of_itm_1234",
        "ost_of_item_1234",
        "COST_of_item_1234x",
    ):
        assert "Did you mean 'cost_of_item_1234'?" in unknown("parameter", typed, names)
    assert unknown("parameter", "?", names).endswith("more.")
