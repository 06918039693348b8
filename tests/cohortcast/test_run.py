import csv
import json
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest
import xlsxwriter

from cohortcast import Client
from cohortcast.cli.terminal import print_table, shown
from harness.scenarios import (
    ROOT,
    alive_or_dead,
    drug_trial,
    grid,
    options,
    psa,
    sensitivity,
    showing,
    slow,
    solve,
    uncertain,
    years_lived,
)
from harness.services import COMMAND, environment, eventually
from tests.support.commands import saved
from tests.support.files import workbook

HOSTILE = ["<script>alert(1)</script>", "=1+1", "$\\frac{$", "[bold]a[/x]", "\x1b[2Jb", "../../up"]
FAILING = alive_or_dead(
    "risk", parameters={"risk": {"distribution": "uniform", "min": 0, "max": 1.2}}, analysis=psa(99)
)


def rows_of(path):
    with Path(path).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_it_needs_no_service_and_leaves_only_its_results(tmp_path):
    command = [*COMMAND, "run", saved(tmp_path, uncertain(10)), "--draws=300", "--tables-only"]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True, timeout=180)
    assert done.returncode == 0, done.stderr
    assert done.stderr.splitlines()[-1] == "Job: 300 of 300"
    assert "Differences from usual" in done.stdout
    assert sorted(path.name for path in tmp_path.iterdir()) == ["results", "scenario.json"]
    assert {path.suffix for path in tmp_path.glob("results/*")} == {".csv", ".json"}
    assert len(rows_of("results/draws.csv")) == 600


def test_a_workbook_becomes_a_report_with_its_workbook_and_plots(cohortcast, tmp_path):
    with xlsxwriter.Workbook("book.xlsx") as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([["Prices"], ["Year", "Price"], [0, 4321.5]]):
            sheet.write_row(row, 0, cells)
    name = saved(tmp_path, showing("lookup(t, 0)", tables={"t": {"file": "book.xlsx"}}))
    (job,) = json.loads(cohortcast("run", name, "--json").stdout)["jobs"]
    assert sorted(job["files"]) == sorted(map(str, Path("results").rglob("*.*")))
    assert "0, 4321.5" in Path("results/report.html").read_text()
    assert Path("results/results.xlsx").read_bytes().startswith(b"PK")
    assert job["results"]["plots"]
    for plot in job["results"]["plots"]:
        assert "<svg" in Path(f"results/plots/{plot}.svg").read_text()
        assert Path(f"results/plots/{plot}.png").read_bytes().startswith(b"\x89PNG")


def test_several_inputs_are_one_batch_with_a_folder_each(cohortcast, tmp_path):
    files = saved(tmp_path, alive_or_dead(), "a.json"), saved(tmp_path, alive_or_dead(), "A.yaml")
    done = cohortcast("run", "adherence-counselling", *files, "--tables-only", "--json")
    answer = json.loads(done.stdout)
    assert {job["batch"] for job in answer["jobs"]} == {answer["id"]}
    folders = [Path(job["files"][0]).parent.name for job in answer["jobs"]]
    assert folders == ["adherence-counselling", "a", "A-2"]
    assert len({row["job"] for row in rows_of("results/outcomes.csv")}) == 3


def test_set_draws_and_seed_change_the_scenario(cohortcast, tmp_path):
    changes = ["--set", "risk=0.5", "--set=drug:price=care * 2", "--set", "name=2030"]
    name = saved(tmp_path, drug_trial({"type": "projection"}))
    cohortcast("run", name, *changes, "--draws=7", "--seed=3", "--tables-only")
    as_run = json.loads(Path("results/scenario-as-run.json").read_text())
    assert as_run["name"] == "2030"
    assert as_run["analysis"].items() >= psa(7, seed=3).items()
    costs = [float(r["value"]) for r in rows_of("results/outcomes.csv") if r["outcome"] == "cost"]
    assert costs == pytest.approx([100 * years_lived(0.5), 300 * years_lived(0.3)])


def test_names_stay_text_in_the_terminal_in_csv_and_in_file_names(cohortcast, tmp_path, request):
    name = saved(tmp_path, options([(text, n, n * n) for n, text in enumerate(HOSTILE)]))
    with Path("jobs.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("name", "c"), *((text, 0) for text in [*HOSTILE, "CON"])])
    outputs = [
        cohortcast("run", name, f"--set=name={HOSTILE[4]}", "--out=one", "--tables-only"),
        cohortcast("run", name, "--overrides=jobs.csv", "--out=all", "--tables-only"),
        cohortcast("validate", name, "--set=nobody:c=1", code=2),
    ]
    if request.node.get_closest_marker("service"):
        outputs.append(cohortcast("jobs", "list", "--limit=7"))
    for done in outputs:
        assert "\x1b" not in done.output
        assert all(text.replace("\x1b", "\\x1b") in done.output for text in HOSTILE)
    inert = {f"'{text}" if text[0] == "=" else text for text in HOSTILE}
    assert {row["strategy"] for row in rows_of("one/icer.csv")} == inert
    assert {row["name"] for row in rows_of("all/outcomes.csv")} == inert | {"CON"}
    assert {path.parent.name for path in tmp_path.glob("all/*/icer.csv")} == {
        *["script-alert-1-script", "1-1", "frac", "bold-a-x", "2Jb", "up", "CON-2"]
    }


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        (["scenario.json"], "scenario.json:22: /structure/transitions/0/probability: "),
        (["missing.yaml"], "Cannot read missing.yaml"),
        (["adherence-counseling"], "Did you mean 'adherence-counselling'?"),
        (["--set", "discont_rate=1"], "Override discont_rate: /parameters/discont_rate: Unknown"),
        (["--set", "discount_rate"], "Give PATH=VALUE"),
        (["--set", "discount_rate={a"], "Malformed value"),
        (["--out", "scenario.json/x"], "Cannot write to"),
    ],
)
def test_bad_input_exits_with_2(cohortcast, tmp_path, arguments, phrase):
    saved(tmp_path, alive_or_dead(1.5))
    done = cohortcast("run", "adherence-counselling", *arguments, code=2)
    assert phrase in done.stderr
    assert (done.stdout, Path("results").exists()) == ("", False)


def test_a_failed_job_exits_with_1_and_stops_no_other(cohortcast, tmp_path):
    bad, good = saved(tmp_path, FAILING, "bad.json"), saved(tmp_path, alive_or_dead(), "good.json")
    assert "bad.json:22: " in cohortcast("run", bad, code=1).stderr
    done = cohortcast("run", bad, good, "--tables-only", "--json", code=1)
    assert "1 of 2 jobs did not succeed" in done.stderr
    assert [job["status"] for job in json.loads(done.stdout)["jobs"]] == ["failed", "succeeded"]
    assert [path.name for path in Path("results").iterdir()] == ["good"]


def test_an_unreachable_service_exits_with_3(served):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        done = served("run", "adherence-counselling", "--url", url, "--json", code=3)
    assert json.loads(done.stdout)["error"]["title"] == f"Cannot use the service at {url}"


def test_ctrl_c_cancels_the_job(embedded, tmp_path):
    command = [*COMMAND, "run", saved(tmp_path, slow(1_000_000)), "--url", embedded.url]
    with subprocess.Popen(command, env=environment(), stderr=subprocess.PIPE, text=True) as process:
        job_id = process.stderr.readline().split()[1]
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 130
    eventually(lambda: embedded.api.read(f"/v1/jobs/{job_id}")["status"] == "cancelled")


def test_ctrl_c_while_submitting_cancels_the_job_too(served, client, tmp_path, monkeypatch):
    submit, made = Client.submit, []

    def interrupted(*arguments):
        signal.raise_signal(signal.SIGINT)
        made.append(submit(*arguments))
        return made[0]

    monkeypatch.setattr(Client, "submit", interrupted)
    served("run", saved(tmp_path, slow(1_000_000)), code=130)
    assert client.job(made[0].id).status == "cancelled"


BREAK_EVEN = 100 * (years_lived(0.2) / years_lived(0.12) - 1)


@pytest.mark.parametrize(
    ("analysis", "line"),
    [
        (
            solve("drug:price", [-100, 100], break_even={"strategy": "drug", "wtp": 0}),
            f"Solution: drug:price = {BREAK_EVEN:.8g}",
        ),
        (grid({"risk": [0.5]}), f"0.5000 usual {years_lived(0.5):.3f}"),
        (
            sensitivity({"drug:price": [0, 100]}, wtp=[0]),
            f"drug:price drug {BREAK_EVEN * years_lived(0.12):.1f}",
        ),
    ],
    ids=["solve", "grid", "sensitivity"],
)
def test_the_summary_gives_what_the_analysis_found(cohortcast, tmp_path, analysis, line):
    done = cohortcast("run", saved(tmp_path, drug_trial(analysis)), "--tables-only")
    assert line in " ".join(done.stdout.split())


@pytest.mark.parametrize(
    ("name", "table", "column"),
    [
        ("further-research", "evppi", "evppi"),
        ("screening-allocation", "allocations", "incremental_cost"),
    ],
)
def test_the_summary_has_figures_of_the_examples_table(cohortcast, name, table, column):
    draws = ["--draws=500"] * (table == "evppi")
    done = cohortcast("run", ROOT / "examples" / f"{name}.yaml", *draws, "--tables-only")
    rows = [row for row in rows_of(f"results/{table}.csv") if row.get("best", "true") == "true"]
    assert shown(max(float(row[column]) for row in rows)) in done.stdout


def test_the_summary_of_a_calibration_has_its_estimates_and_fit(cohortcast, tmp_path):
    target = {"strategy": "base", "outcome": "x", "value": 2, "sd": 0.1}
    analysis = {"type": "calibration", "parameters": ["p"], "targets": [target], "seed": 1}
    prior = {"p": {"distribution": "uniform", "min": 0, "max": 9}}
    name = saved(tmp_path, showing("p", parameters=prior, analysis=analysis))
    printed = " ".join(cohortcast("run", name, "--draws=200", "--tables-only").stdout.split())
    (estimate,) = rows_of("results/estimates.csv")
    figures = " ".join(shown(float(estimate[column])) for column in ("mean", "lower", "upper"))
    assert f"p {figures}" in printed
    assert f"2 {figures}" in printed


def test_millions_share_one_scale_and_text_keeps_to_one_line():
    cells = 66_906_409.2, 157_200_000.4, 0.875, -0.0, "R\u00a05\n\u202e"
    assert list(map(shown, cells)) == [*("66.91M", "157.2M", "0.8750", "0", "R\u00a05\\n\\u202e")]


def test_the_summary_of_mixes_that_cannot_be_ranked_says_why(cohortcast, tmp_path):
    analysis = {"type": "allocation", "shares": ["a", "b"], "divisions": 2, "strategy": "base"}
    scenario = showing("a + 2 * b", parameters={"a": 1, "b": 0}, analysis=analysis)
    assert "Warning: " in cohortcast("run", saved(tmp_path, scenario), "--tables-only").stdout
    assert len(rows_of("results/allocations.csv")) == 3


def test_the_summary_of_many_outcomes_is_short_and_says_so(cohortcast, tmp_path):
    scenario = showing(0)
    scenario["structure"]["states"][0]["values"] = {f"x{n}": n for n in range(60)} | {"qalys": 1}
    scenario["structure"]["states"][0]["values"]["cost"] = 2
    lines = cohortcast("run", saved(tmp_path, scenario), "--tables-only").stdout.splitlines()
    assert len(lines) < 40
    assert [line.split()[0] for line in lines[4:6]] == ["qalys", "cost"]
    assert "The table 'outcomes' has 38 more outcome(s)." in lines


def test_a_model_with_no_outcomes_has_its_trace_saved(cohortcast, tmp_path):
    scenario = showing(0, structure={"states": [{"name": "here", "initial": 1}]})
    assert "trace.csv" in cohortcast("run", saved(tmp_path, scenario), "--tables-only").stdout


def test_files_left_by_an_earlier_run_are_named(cohortcast, tmp_path):
    Path("draws.csv").touch()
    done = cohortcast("run", saved(tmp_path, alive_or_dead()), "--out=.", "--tables-only")
    assert "Not from this job: draws.csv" in done.stdout


def test_a_batch_run_again_names_all_that_is_left_of_the_last(cohortcast, tmp_path):
    files = [saved(tmp_path, uncertain(1), f"{name}.json") for name in ("a", "b", "c")]
    assert "Not from" not in cohortcast("run", *files, "--tables-only").stdout
    saved(tmp_path, FAILING, "a.json")
    saved(tmp_path, alive_or_dead(), "b.json")
    again = "run", *files[:2], "--tables-only"
    left = "a, c, comparisons.csv, icer.csv, outcomes.csv, b/acceptability.csv"
    assert f"Not from this batch: {left}" in cohortcast(*again, code=1).stdout
    done = cohortcast(*again, "--json", code=1)
    assert f"Not from this batch: {left}" in done.stderr
    assert {"results/icer.csv", "results/b/draws.csv"} < {*json.loads(done.stdout)["other_files"]}
    assert "Not from this job: comparisons.csv" in cohortcast("run", "a.json", code=1).stdout


@pytest.mark.parametrize("command", ["validate", "run", "run scenario.json"])
def test_strict_makes_a_warning_a_refusal(cohortcast, tmp_path, command):
    arguments = *command.split(), saved(tmp_path, alive_or_dead(parameters={"unused": 1}))
    assert "Nothing uses" in cohortcast(*arguments, "--strict", code=2).stderr
    assert not Path("results").exists()
    saved(tmp_path, alive_or_dead())
    cohortcast(*arguments, "--strict", *["--tables-only"] * (command != "validate"))


@pytest.mark.parametrize(("command", "count"), [("validate", 1), ("run", 1), ("run", 3)])
def test_notes_are_printed_after_warnings(cohortcast, tmp_path, command, count):
    top = {"parameters": {"unused": 1}, "tables": {"t": {"csv": "Risks\nage,p\n0+,0.1"}}}
    files = [saved(tmp_path, alive_or_dead("lookup(t.p, time)", **top))] * count
    printed = cohortcast(command, *files, *["--tables-only"] * (command == "run")).stdout
    assert re.search(r"Warning: Nothing uses .*\nNote: In table 't', row 1 is passed over", printed)


def test_a_model_in_a_workbook_runs_strictly_and_its_notes_reach_the_report(cohortcast, tmp_path):
    inputs = [["Name", "Value", "Source", "Checked"], ["price", "£1,400.00", "The tariff", "yes"]]
    workbook(tmp_path / "m.xlsx", Inputs=inputs, Moves=[["", "alive", "dead"], ["alive", 0.9, 0.1]])
    tables = {name: {"file": "m.xlsx", "sheet": name} for name in ("Inputs", "Moves")}
    structure = {"cycles": 1, "correction": "end", "transitions": {"matrix": "Moves"}}
    scenario = alive_or_dead(0, {"cost": "price"}, structure, tables=tables)
    file = saved(tmp_path, scenario | {"parameters_from": "Inputs"})
    cohortcast("run", file, "--strict", "--out", "out")
    assert "base,cost,1260" in Path("out/outcomes.csv").read_text()
    report = Path("out/report.html").read_text()
    assert "Source: The tariff." in report
    assert "these columns are passed over" in report


def test_help_loads_nothing_heavy():
    heavy = "{'httpx', 'numpy', 'pydantic', 'rich', 'service', 'model_core'}"
    code = f"import sys, cohortcast.cli; sys.exit(' '.join({heavy} & set(sys.modules)) or None)"
    subprocess.run([sys.executable, "-c", code], env=environment(), check=True)


def test_a_narrow_terminal_cuts_nothing_off(capsys, monkeypatch):
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    monkeypatch.setenv("COLUMNS", "40")
    print_table("", ["Name", *"abcd"], [["x" * 30, *[123456.0] * 4]])
    printed = capsys.readouterr().out
    assert (printed.count("123,456"), printed.count("x")) == (4, 30)
