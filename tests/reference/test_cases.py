"""Against answers from the DARTH tutorial's code, dampack, hesim, BCEA and voi."""

import csv
import json

import numpy as np
import pytest

import model_core
from harness.scenarios import column, options, psa
from tests.support.shared import SHARED, needs

CASES = SHARED / "cases"
pytestmark = needs(CASES)


def case(name):
    return json.loads((CASES / f"{name}.json").read_text())


def answers(name):
    with (CASES / "psa" / f"{name}.csv").open() as file:
        return list(csv.DictReader(file))


def recorded():
    """The scenario that runs the tutorial's own 1,000 draws through the model."""
    scenario = case("sick-sicker-weights")
    scenario["tables"] = {"drawn": {"csv": (CASES / "psa" / "parameters.csv").read_text()}}
    for name in answers("parameters")[0].keys() - {"draw"}:
        scenario["parameters"][name] = {"distribution": "samples", "table": "drawn", "column": name}
    return scenario


@pytest.fixture(scope="module")
def tables():
    wtp = [float(row["wtp"]) for row in answers("expected_ceaf_evpi")]
    return model_core.run(recorded() | {"analysis": psa(1000, wtp=wtp), "strict": True}).tables


@pytest.mark.parametrize("name", ["sick-sicker", "sick-sicker-weights", "sick-sicker-tunnel"])
def test_base_case(name):
    computed = {}
    for row in model_core.run(case(name) | {"strict": True}).tables["outcomes"].rows():
        computed.setdefault(row["strategy"], {})[row["outcome"]] = row["value"]
    assert computed == {k: pytest.approx(v, rel=1e-9) for k, v in case("expected")[name].items()}


def test_dominance():
    for given in case("dominance"):
        points = [(row["strategy"], row["cost"], row["effect"]) for row in given["input"]]
        rows = model_core.run(options(points, strict=True)).tables["icer"].rows()
        found = [{key: row[key] for key in ("strategy", "icer", "status")} for row in rows]
        assert found == given["expected"], given["name"]


@pytest.mark.parametrize("strategy", ["SoC", "A", "B", "AB"])
def test_each_draw(tables, strategy):
    for ours, theirs in (("cost", "cost"), ("qalys", "effect")):
        expected = [float(row[f"{theirs}_{strategy}"]) for row in answers("outcomes")]
        np.testing.assert_allclose(column(tables["draws"], ours, strategy=strategy), expected, 1e-9)


def test_acceptability_and_expected_loss(tables):
    computed = {(row["wtp"], row["strategy"]): row for row in tables["acceptability"].rows()}
    expected = answers("expected_ceac_loss")
    assert len(computed) == len(expected)
    for theirs in expected:
        ours = computed[float(theirs["wtp"]), theirs["strategy"]]
        assert ours["probability"] == float(theirs["ceac_hesim"]) == float(theirs["ceac_bcea"])
        assert ours["probability"] == pytest.approx(float(theirs["ceac_dampack_seed1"]), abs=0.03)
        assert ours["optimal"] == (theirs["on_frontier_hesim"] == "TRUE")
        loss = float(theirs["expected_loss_dampack"])
        assert ours["expected_loss"] == pytest.approx(loss, abs=0.03)


def test_evpi_and_the_optimal_strategy(tables):
    optimal = [row for row in tables["acceptability"].rows() if row["optimal"]]
    rows = zip(tables["evpi"]["evpi"], optimal, answers("expected_ceaf_evpi"), strict=True)
    for evpi, best, theirs in rows:
        assert best["strategy"] == theirs["optimal"]
        assert best["probability"] == float(theirs["ceaf_hesim"]) == float(theirs["ceaf_bcea"])
        for tool in ("hesim", "bcea"):
            # They subtract means of about 2 million, which is good to about 1e-9.
            assert evpi == pytest.approx(float(theirs[f"evpi_{tool}"]), rel=1e-9, abs=1e-9)


def beside_our_evppi(name, scenario, draws):
    """Each row of a file of answers, with our estimate of it."""
    rows = [row for row in answers(name) if row["parameters"] != "all (EVPI)"]
    groups = [label.split("+") for label in dict.fromkeys(row["parameters"] for row in rows)]
    analysis = psa(draws, wtp=[75_000, 100_000, 125_000], evppi=groups)
    table = model_core.run(scenario | {"analysis": analysis}).tables["evppi"]
    assert len(table) == len(rows)
    for row in rows:
        yield row, column(table, "evppi", parameters=row["parameters"], wtp=float(row["wtp"]))


def test_evppi_on_the_same_draws_as_voi():
    for theirs, ours in beside_our_evppi("expected_evppi", recorded(), 1000):
        allowed = max(2 * float(theirs["voi_gam_se"]), 100)
        assert ours == pytest.approx([float(theirs["voi_gam"])], abs=allowed), theirs


def test_evppi_on_many_draws_is_near_the_truth():
    scenario = case("sick-sicker-weights")
    for theirs, ours in beside_our_evppi("large_sample_evppi", scenario, 100_000):
        assert ours == pytest.approx([float(theirs["evppi"])], rel=0.05, abs=100), theirs
