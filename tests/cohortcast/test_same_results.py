"""The library, `run` with no service, and a service all give the same."""

import json
import re
from pathlib import Path

import pytest

import model_core
from harness.calibrations import fitting, seen, uniform
from harness.scenarios import (
    ROOT,
    alive_or_dead,
    drug_trial,
    example,
    grid,
    psa,
    sensitivity,
    solve,
    uncertain,
)
from model_core.analyses.registry import ANALYSES
from tests.support.commands import saved

TUTORIAL = ROOT / "examples" / "tutorial"
SCENARIOS = {
    "projection": alive_or_dead(values={"cost": 1, "falls": 2}, analysis={"effect": "falls"}),
    "psa": example("further-research") | {"analysis": psa(3000, evppi=["relapse_rate"])},
    "sensitivity": drug_trial(sensitivity({"risk": [0.1, 0.3]})),
    "grid": drug_trial(grid({"risk": [0.1, 0.2], "care": [50, 150]})),
    "solve": drug_trial(solve("drug:price", [-100, 100], break_even={"strategy": "drug"})),
    "allocation": example("screening-allocation"),
    "calibration": fitting("p", {"p": uniform(0, 9)}, [seen(2, 0.1)], draws=200),
    "shards": uncertain(23_000),
    "preset": {"preset": "workplace-mining", "structure": {"years": 2}, "analysis": psa(20)},
}
FAILING = alive_or_dead("risk", parameters={"risk": uniform(0, 1.2)}, analysis=psa(99))


def contents(folder, pattern="*.*"):
    return {path.relative_to(folder): path.read_bytes() for path in Path(folder).rglob(pattern)}


def anonymous(text):
    """Without what is new in every run: ids, times, and the ids within pictures."""
    varying = r'\b[0-9a-f]{32}\b|\d{4}-\d\d-\d\d[T ][\d:.]+|base64,[^"]*'
    return re.sub(varying, "", text)


def test_every_analysis_is_tried():
    assert SCENARIOS.keys() >= ANALYSES.keys()


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_tables_are_the_same_to_the_byte(alone, served, tmp_path, monkeypatch, name):
    file = saved(tmp_path, SCENARIOS[name])
    results = model_core.run(file)
    results.save("library", tables_only=True)
    monkeypatch.setenv("COHORTCAST_SHARD_RUNS", "1")
    printed = []
    for command in (alone, served):
        printed.append(command("run", file, "--tables-only").stdout)
        assert contents("results") == contents("library")
        Path("results").rename(f"run {len(printed)}")
    assert printed[0] == printed[1]
    assert re.findall("(?m)^Warning: (.*)", printed[0]) == results.warnings
    assert results.warnings or name != "projection"


def test_so_are_the_pictures_and_the_report(alone, served):
    model_core.run(TUTORIAL / "stroke.yaml").save("library")
    alone("run", TUTORIAL / "stroke.yaml", "--out=alone")
    served("run", TUTORIAL / "stroke.yaml", "--out=served")
    assert contents("library").keys() == contents("alone").keys() == contents("served").keys()
    assert contents("library", "*.png") == contents("alone", "*.png") == contents("served", "*.png")
    pages = (Path(folder, "report.html").read_text("utf-8") for folder in ("alone", "served"))
    assert len(set(map(anonymous, pages))) == 1


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["run", "good.json", "--draws=20", "--seed=1", "--tables-only"], 0),
        (
            [
                "run",
                TUTORIAL / "stroke.yaml",
                "--overrides",
                TUTORIAL / "offers.csv",
                "--tables-only",
            ],
            0,
        ),
        (["run", "bad.json"], 1),
        (["run", "good.json", "bad.json", "--tables-only"], 1),
        (["run", "good.json", "--set=structure.cycles=0"], 2),
        (["run", "good.json", "bad.json", "--set=structure.cycles=0"], 2),
        (["run", "no-preset", "--draws=5"], 2),
        (["validate", "good.json", "bad.json"], 0),
        (["presets"], 0),
        (["init", "no-preset"], 2),
    ],
)
def test_a_pipeline_gets_the_same_document_and_files(alone, served, tmp_path, arguments, code):
    saved(tmp_path, uncertain(5), "good.json")
    saved(tmp_path, FAILING, "bad.json")
    found = []
    for command in (alone, served):
        document = json.loads(anonymous(command(*arguments, "--json", code=code).stdout))
        files = {path: anonymous(text.decode()) for path, text in contents("results").items()}
        found.append((document, files))
    assert found[0] == found[1]
