from itertools import product

import numpy as np
import pytest

import model_core
from harness.scenarios import (
    assert_refused,
    column,
    drug_trial,
    grid,
    showing,
    workforce,
    years_lived,
)
from model_core.study import complete, prepare


def spread(low, high, count):
    return np.linspace(low, high, count).tolist()


def test_every_point_equals_the_algebra():
    values = {"risk": [0.3, 0.1], "care": [0, 10, 20], "drug:price": [1, 2]}
    table = model_core.run(drug_trial(grid(values))).tables["grid"]
    assert table.columns == ["care", "drug:price", "risk", "strategy", "outcome", "value"]
    assert len(table) == 12 * 2 * 2
    for risk, care, price in product(*values.values()):
        point = {"risk": risk, "care": care, "drug:price": price}
        assert column(table, "value", outcome="cost", **point) == pytest.approx(
            [care * years_lived(risk), (care + price) * years_lived(0.6 * risk)]
        )


def test_the_size_of_a_shard_changes_nothing():
    values = {"inflow": spread(0, 900, 120), "untreated_mortality": spread(0, 0.5, 100)}
    study = prepare(workforce(analysis=grid(values)))
    assert (len(study.analysis.plan(1)), len(study.analysis.plan())) == (3, 1)
    one, other = complete(study, 1), complete(study)
    assert one.warnings == other.warnings
    assert "in 120 of the 12000 grid points" in one.warnings[0]
    for name in ("inflow", "untreated_mortality", "value"):
        np.testing.assert_array_equal(one.tables["grid"][name], other.tables["grid"][name])


def test_two_shares_that_are_set_leave_the_rest_to_the_others():
    mix = {"distribution": "dirichlet", "names": ["a", "b", "c", "d"], "counts": [1, 1, 1, 3]}
    values = {"mix.a": [0.1, 0.5], "mix.b": [0.1]}
    scenario = showing("mix.d", parameters={"mix": mix}, analysis=grid(values))
    assert model_core.run(scenario).tables["grid"]["value"] == pytest.approx([0.6, 0.3])
    too_much = scenario | {"analysis": grid(values | {"mix.b": [0.6]})}
    assert_refused(too_much, "/analysis/values", "'mix.a' = 0.5, 'mix.b' = 0.6", "come to 1.1")


def test_a_bad_point_is_named_and_so_is_a_value_that_is_to_blame():
    alone = grid({"emigration": [0, 0.77, 0.8], "inflow": [5, 6]})
    phrase = "The grid point 'emigration' = 0.8, 'inflow' = 5 is invalid."
    assert_refused(workforce(analysis=alone), "/analysis/values/emigration/2", phrase, "1.03")
    together = grid({"emigration": [0, 0.6], "untreated_mortality": [0.2, 0.5]})
    assert_refused(workforce(analysis=together), "/analysis/values", "sum to 1.1")


def test_a_large_grid_is_checked_at_its_corners_and_fails_later_elsewhere():
    values = {"a": spread(0, 1, 1001), "b": spread(0, 1, 1001)}
    scenario = showing("1 / (a + b - 2)", parameters={"a": 0, "b": 0}, analysis=grid(values))
    with pytest.raises(model_core.ScenarioError, match="point 'a' = 1, 'b' = 1 is invalid"):
        prepare(scenario)
    scenario["structure"]["states"][0]["values"]["x"] = "1 / (abs(a - 0.5) + abs(b - 0.25))"
    study = prepare(scenario)
    assert len(study.analysis.plan()) > 1
    with pytest.raises(model_core.ScenarioError, match=r"point 'a' = 0.5, 'b' = 0.25 is invalid"):
        complete(study)


def test_a_path_that_changes_nothing_is_warned_of():
    analysis = grid({"a": [1, 2], "b": [0, 1]})
    scenario = showing("c * a + b", parameters={"a": 1, "b": 1, "c": 0}, analysis=analysis)
    (warning,) = model_core.run(scenario).warnings
    assert "No outcome changes with 'a' at" in warning


@pytest.mark.parametrize(
    ("values", "pointer", "phrase"),
    [
        ({}, "", "Give at least 1"),
        ({name: [1] for name in "abcd"}, "", "Give at most 3"),
        ({"risk": []}, "/risk", "Give at least 1"),
        ({"risk": [0.1, 0.1]}, "/risk", "0.1 is given twice"),
        ({"cares": [1]}, "/cares", "Did you mean 'care'?"),
        ({"value": [1]}, "/value", "the name of a column"),
        ({p: spread(0, 1, 1000) for p in ("risk", "care", "price")}, "", "1,000,000,000 points"),
    ],
)
def test_a_bad_grid_is_refused(values, pointer, phrase):
    scenario = drug_trial(grid(values), care="value", value=1)
    assert_refused(scenario, f"/analysis/values{pointer}", phrase)
