"""Rounding never tips a lookup or a test."""

import random
from fractions import Fraction

import pytest

from harness.scenarios import alive_or_dead, showing, timeline, total


@pytest.mark.parametrize("seed", range(20))
def test_a_short_cycles_lookup_is_the_same_however_it_is_written(seed):
    chance = random.Random(seed)
    steps, start = chance.choice([12, 12, 13, 52, 49, 365]), chance.randrange(18, 70)
    risks = {age: chance.uniform(0, 0.2 / steps) for age in range(start, start + 12)}
    alive, expected = 1, 0
    for cycle in range(10 * steps):
        alive *= 1 - risks[start + (cycle + 1) // steps]
        expected += alive / steps
    structure = {"cycles": 10 * steps, "cycle_length": f"1 / {steps}", "correction": "end"}
    tables = {"life": {"columns": ["age", "risk"], "rows": list(map(list, risks.items()))}}
    for age in (
        f"{start} + time + cycle_length",
        f"floor({start} + cycle * cycle_length + cycle_length)",
        f"({start} * {steps} + cycle + 1) * (1 / {steps})",
    ):
        scenario = alive_or_dead(f"lookup(life.risk, {age})", {"x": 1}, structure, tables=tables)
        assert total(scenario) == pytest.approx(expected, rel=1e-12), age


@pytest.mark.parametrize(
    ("formula", "exact"),
    [
        ("age >= 77", lambda age: age >= 77),
        ("age < 77", lambda age: age < 77),
        ("age > 77", lambda age: age > 77),
        ("age == 77", lambda age: age == 77),
        ("age - 77 >= 0", lambda age: age >= 77),
        ("since != 0", lambda age: age != 77),
        ("floor(since)", lambda age: (age - 77) // 1),
        ("age % 1 == 0", lambda age: age % 1 == 0),
        ("since % 0.5 == 0", lambda age: age % Fraction(1, 2) == 0),
        (
            "where(since >= 0, lookup(t.v, since), -1)",
            lambda age: min((age - 77) // 1, 1) if age >= 77 else -1,
        ),
    ],
)
def test_a_test_agrees_with_exact_arithmetic(formula, exact):
    parameters = {"age": "60 + time + cycle_length", "since": "age - 77"}
    top = {"parameters": parameters, "tables": {"t": {"csv": "k,v\n0,0\n1,1"}}}
    found = timeline(showing(f"12 * ({formula})", 480, {"cycle_length": "1 / 12"}, **top))
    assert found == pytest.approx([int(exact(60 + Fraction(n + 1, 12))) for n in range(480)])


def test_small_numbers_are_not_zero():
    assert (
        total(showing("(1e-300 > 0) + (1 + 1e-11 > 1) + (exp(1000) > 1e300) + floor(-1e-20)")) == 2
    )
