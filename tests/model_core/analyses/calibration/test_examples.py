"""The examples recover the values that their surveys were simulated from."""

import csv

import numpy as np
import pytest

import model_core
from harness.calibrations import TRUTHS, assert_recovers
from harness.scenarios import ROOT, column, example

FOLDER = ROOT / "examples" / "calibration"


@pytest.mark.parametrize("name", TRUTHS)
def test_a_survey_is_what_its_label_says(name):
    scenario = example(f"calibration/{name}")
    label = (FOLDER / f"{name}.yaml").read_text().partition("\nname:")[0]
    assert "SIMULATED" in label
    assert all(f"{path} {value}" in label for path, value in TRUTHS[name].items())

    truth = {"parameters": scenario["parameters"] | TRUTHS[name], "analysis": {}}
    tables = model_core.run(scenario | truth).tables
    survey = list(csv.DictReader(scenario["tables"]["survey"]["csv"].splitlines()))
    chances = []
    for row in survey:
        stratum = {k: v for k, v in row.items() if k not in ("time", "events", "trials")}
        table = tables["breakdown" if stratum else "timeline"]
        chances += [*column(table, "value", outcome="prevalence", time=int(row["time"]), **stratum)]
    events = np.random.default_rng(1).binomial([int(row["trials"]) for row in survey], chances)
    assert events.tolist() == [int(row["events"]) for row in survey]


@pytest.mark.parametrize("name", TRUTHS)
def test_the_fit_recovers_the_truth_and_the_psa_runs_on_its_posterior(name):
    scenario = example(f"calibration/{name}")
    scenario["analysis"]["draws"] = 120
    results = model_core.run(scenario)
    assert_recovers(name, results)
    assert [w for w in results.warnings if not w.startswith("These inputs are assumed")] == []

    later = example(f"calibration/{name.replace('fit', 'psa')}")
    later["tables"]["fitted"] = {"csv": (FOLDER / later["tables"]["fitted"]["file"]).read_text()}
    later["analysis"]["draws"] = 10
    kept = model_core.run(later).tables["parameter_draws"]
    for path in TRUTHS[name]:
        fresh = results.tables["posterior"][path]
        assert abs(kept[path].mean() - fresh.mean()) < 4 * fresh.std() * np.sqrt(1 / 10 + 1 / 120)
