"""`validate`, `presets`, `init` and `jobs`, and the schema that `init` gives to editors."""

import json
from pathlib import Path

import jsonschema
import pytest
from ruamel.yaml import YAML

from cohortcast.schema import schema_text
from harness.scenarios import ROOT, alive_or_dead, slow
from model_core.faults import Findings
from model_core.presets import load_preset, preset_names
from model_core.scenario.drafts import load
from model_core.scenario.merging import merge
from tests.support.commands import saved

SCHEMA = (ROOT / "cohortcast" / "scenario.schema.json").read_text()
VALIDATOR = jsonschema.Draft202012Validator(json.loads(SCHEMA))


def test_the_committed_schema_is_fresh():
    assert schema_text() == SCHEMA, "Run `make openapi`."


def test_the_schema_knows_tables_in_files_and_refuses_a_wrong_field():
    tables = {"a": {"file": "book.xlsx", "sheet": "Prices", "decimal": ","}}
    assert VALIDATOR.is_valid(alive_or_dead(tables=tables) | {"$schema": "scenario.schema.json"})
    assert not VALIDATOR.is_valid(alive_or_dead(tables={"a": {"file": "a.csv", "page": 1}}))
    assert not VALIDATOR.is_valid(alive_or_dead(structure={"cycle": 1}))


def test_presets_are_listed(cohortcast):
    listed = json.loads(cohortcast("presets", "--json").stdout)["presets"]
    assert tuple(preset["name"] for preset in listed) == preset_names()
    assert "adherence-counselling (model markov)" in cohortcast("presets").stdout


@pytest.mark.parametrize("preset", preset_names())
def test_init_writes_the_preset_and_leaves_its_sources_as_they_are(cohortcast, preset):
    cohortcast("init", preset)
    text = Path(f"{preset}.yaml").read_text()
    assert text.startswith("# yaml-language-server: $schema=scenario.schema.json\n")
    assert Path("scenario.schema.json").read_text() == SCHEMA
    published, findings = load_preset(preset), Findings()
    merged = merge(published, load(f"{preset}.yaml").document, findings).document
    assert (merged, findings.faults) == ({"analysis": {"type": "projection"}} | published, [])


def test_what_init_writes_fits_the_schema_and_is_never_written_over(cohortcast):
    cohortcast("init", "health-workforce-ssa", "--out", "mine/a.yaml")
    text = Path("mine/a.yaml").read_text()
    VALIDATOR.validate(YAML(typ="safe").load(text))
    assert "# (published) Table 1.\n  initial_teams: 1340\n" in text
    assert "exists" in cohortcast("init", "workplace-mining", "--out=mine/a.yaml", code=2).stderr
    assert Path("mine/a.yaml").read_text() == text


def test_validate_gives_every_files_faults_with_their_lines(cohortcast, tmp_path):
    Path("a.yaml").write_text("preset: health-workforce-ssa\nparameters:\n\n  inflow: -1\nnmae: x")
    Path("b.yaml").write_text("model: markov\nstructure: [1\n")
    good = saved(tmp_path, alive_or_dead())
    done = cohortcast("validate", "a.yaml", "b.yaml", good, code=2)
    assert "scenario.json is valid" in done.stdout
    for phrase in (
        "a.yaml:4: /parameters/inflow: ",
        "a.yaml:5: ",
        "b.yaml: Malformed YAML at line",
    ):
        assert phrase in done.stderr
    (answer,) = json.loads(cohortcast("validate", good, "--draws=9", "--json").stdout)["scenarios"]
    assert answer["work"]["runs"] == 9


def test_a_job_is_listed_shown_and_downloaded(served, client):
    job = client.submit(alive_or_dead(name="to be found")).wait()
    assert job.id in served("jobs", "list", "--status=succeeded", "--limit=1").stdout
    assert job.id in served("jobs", "list", "--status=succeeded", "--status=failed").stdout
    assert "'queued'" in served("jobs", "list", "--status=done", code=2).stderr
    assert "qalys" in served("jobs", "show", job.id).stdout
    (shown,) = json.loads(served("jobs", "show", job.id, "--json").stdout)["jobs"]
    assert shown["results"]["outcomes"] == job.rows("outcomes")
    served("jobs", "download", job.id, "--out=found", "--tables-only")
    assert {path.stem for path in Path("found").glob("*.csv")} == job.results()["tables"].keys()
    assert "No job has this id" in served("jobs", "show", "nothing?", code=2).stderr


def test_a_batch_is_cancelled_by_its_id(served, client):
    batch = client.submit_batch([slow(1_000_000)] * 2)
    assert batch.jobs[1].id in served("jobs", "show", batch.id).stdout
    assert served("jobs", "cancel", batch.id).stdout.count("cancelled") == 2
    assert "was cancelled" in served("jobs", "show", batch.jobs[0].id).stdout
    served("jobs", "download", batch.id, code=1)
