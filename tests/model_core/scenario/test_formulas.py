import math
import random

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

from harness.scenarios import assert_refused, showing, total

VALUE = "/structure/states/0/values/x"


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("-2 ** 2", -4),
        ("2 ** 3 ** 2", 512),
        ("2 ** -1 * 3", 1.5),
        ("-7 % 3", 2),
        ("1e-3 + .5 + 2.", 2.501),
        ("not 1 > 2 and 3 != 4", 1),
        ("0 or 5", 1),
        ("min(3, 1, 2) + max(1, 2)", 3),
        ("floor(-1.5) + abs(-3) + sqrt(4) + log(exp(2))", 5),
        ("where(1 > 2, 1 / 0, 7)", 7),
        ("0 > 1 and log(-1) > 0", 0),
        ("rate_to_probability(0.2, 0.5)", 1 - math.exp(-0.1)),
        ("probability_to_rate(0.3, 2)", -math.log(0.7) / 2),
        ("probability_to_odds(0.2)", 0.25),
        ("odds_to_probability(0.25) + odds_to_probability(0)", 0.2),
        ("logit(0.2)", math.log(0.25)),
        ("inverse_logit(log(0.25))", 0.2),
        ("exponential_survival(2, 0.3)", stats.expon.sf(2, scale=1 / 0.3)),
        ("weibull_survival(2, 1.5, 4)", stats.weibull_min.sf(2, 1.5, scale=4)),
        ("weibull_survival(-1, 1.5, 4)", 1),
        ("weibull_ph_survival(2, 1.5, 1 / 8)", stats.weibull_min.sf(2, 1.5, scale=4)),
        ("gompertz_survival(2, 0.1, 0.05)", stats.gompertz.sf(2, 0.5, scale=10)),
        ("gompertz_survival(2, 0, 0.05)", math.exp(-0.1)),
        ("lognormal_survival(2, 1, 0.5)", stats.lognorm.sf(2, 0.5, scale=math.e)),
        ("lognormal_survival(0, 1, 0.5)", 1),
        ("loglogistic_survival(2, 1.5, 4)", stats.fisk.sf(2, 1.5, scale=4)),
        ("gamma_survival(2, 3, 0.5)", stats.gamma.sf(2, 3, scale=2)),
        ("generalised_gamma_survival(2, log(4), 0.5, 1)", stats.weibull_min.sf(2, 2, scale=4)),
        ("generalised_gamma_survival(2, log(4), 0.5, -1)", stats.invweibull.sf(2, 2, scale=4)),
        ("generalised_gamma_survival(2, log(4), 0.5, 0.5)", stats.gamma.sf(2, 4)),
        ("generalised_gamma_survival(2, 1, 0.5, 0)", stats.lognorm.sf(2, 0.5, scale=math.e)),
    ],
)
def test_a_formula_has_its_value(formula, expected):
    assert total(showing(formula)) == pytest.approx(expected, rel=1e-12)


def test_random_arithmetic_agrees_with_python():
    rng = random.Random(1)

    def expression(depth):
        if depth == 0:
            return rng.choice(["1.5", "2.25", "-3.125", "7.75", "0.5 ** 2", "-2.5 ** 2"])
        text = f"{expression(depth - 1)} {rng.choice('+-*/%')} {expression(rng.randrange(depth))}"
        return rng.choice([text, text, f"({text})", f"-({text})"])

    for formula in (expression(4) for _ in range(200)):
        try:
            expected = eval(formula)
        except ZeroDivisionError:
            continue
        assert total(showing(formula)) == pytest.approx(expected, rel=1e-12), formula


def longer(formulas):
    """With few brackets, so that precedence decides."""
    return st.one_of(
        st.builds("{} {} {}".format, formulas, st.sampled_from("+-*/"), formulas),
        st.builds("{}({}, {})".format, st.sampled_from(["min", "max"]), formulas, formulas),
        st.builds("{}({})".format, st.sampled_from(["", "-", "abs"]), formulas),
    )


@given(st.recursive(st.sampled_from(["1.5", "2.25", "-3.0", "7e-2", "0.5 ** 2"]), longer))
def test_any_formula_has_the_value_that_python_gives_it(formula):
    try:
        expected = eval(formula)
    except ZeroDivisionError:
        assume(False)
    assert total(showing(formula)) == pytest.approx(expected, rel=1e-12)


def test_a_long_sum_and_a_long_chain_need_no_recursion():
    chain = {"p0": 0} | {f"p{n + 1}": f"p{n} + 1" for n in range(3000)}
    assert total(showing("p3000" + " + 1" * 2000, parameters=chain)) == 5000


def test_names_that_python_reserves_or_could_not_read_are_fine():
    parameters = {"lambda": 1, "min": 2, "âge": 3, "band": {"15-24": 4}}
    assert total(showing("lambda + min(min, 9) + âge + `band.15-24`", parameters=parameters)) == 10


@pytest.mark.parametrize(
    ("formula", "phrase"),
    [
        ("1 +", "found the end"),
        ("", "found the end"),
        ("(1", "expected ')'"),
        ("2 ^ ^ 3", "at character 5"),
        ("1,200", "decimal point"),
        ("3% * 2", "0.03 for 3%"),
        ("1 2", "at character 3"),
        ("1 < 2 < 3", "a < b and b < c"),
        ("expp(1)", "Did you mean 'exp'?"),
        ("where(1, 2)", "where(test, a, b)"),
        ("__import__('os')", "Unknown function"),
        ("(1).real", "Cannot read"),
        ("tiem", "Did you mean 'time'?"),
        ("1e999", "too large"),
        pytest.param("(" * 200 + "1" + ")" * 200, "nested", id="deep"),
        pytest.param("1" + "+1" * 6000, "longer than", id="long"),
        ("1 / 0", "1 / 0 has no finite value"),
        ("9 ** 9 ** 9", "9 ** 387420489 has no finite value"),
        ("log(-1)", "log(-1) has no finite value"),
        ("where(log(-1) > 0, 1, 2)", "log(-1)"),
        ("max(0, sqrt(-4))", "sqrt(-4)"),
        ("not sqrt(-4)", "sqrt(-4)"),
        ("probability_to_rate(1, 1)", "below 1"),
        ("rate_to_probability(-1, 1)", "must not be negative"),
        ("weibull_survival(1, 2, -3)", "shape, scale"),
    ],
)
def test_a_bad_formula_is_refused(formula, phrase):
    assert_refused(showing(formula), VALUE, phrase)
