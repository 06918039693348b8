"""`run` with no service, as a process of its own: its helpers, Ctrl-C, and what it needs."""

import contextlib
import json
import os
import re
import signal
import subprocess
from pathlib import Path

import psutil
import pytest

import model_core
from cohortcast.local import saving, tasks
from cohortcast.processes import default_workers
from harness.calibrations import uniform
from harness.scenarios import ENDLESS, alive_or_dead, faults_of, psa, showing, slow, uncertain
from harness.services import COMMAND, environment, eventually, is_alive, kill_all
from tests.support.commands import saved

needs_cores = pytest.mark.skipif(default_workers() < 2, reason="one core needs no helper")

# Loaded at the start of the command, and of each process that it starts.
NO_POSIX = """
import os, select, signal, socket, subprocess, sys

WINDOWS_HAS = {"SIGABRT", "SIGFPE", "SIGILL", "SIGINT", "SIGSEGV", "SIGTERM", "SIG_DFL", "SIG_IGN"}
for module, names in {
    signal: [name for name in dir(signal) if name.startswith("SIG") and name not in WINDOWS_HAS]
    + "alarm pause pthread_kill pthread_sigmask setitimer siginterrupt sigwait".split(),
    os: "fork forkpty register_at_fork setsid setpgid getpgid killpg getuid geteuid mkfifo nice "
    "get_blocking set_blocking sched_getaffinity wait wait3 wait4 O_NONBLOCK".split(),
    select: ["poll", "epoll"],
    socket: ["AF_UNIX"],
}.items():
    for name in names:
        vars(module).pop(name, None)
sys.modules.update(dict.fromkeys("fcntl grp pty pwd resource termios tty".split()))
subprocess.Popen.kill = subprocess.Popen.terminate  # as on Windows

if sys.orig_argv[-1] == "cohortcast.local.helper":
    open("a helper started", "w").close()
"""
# A call in the first process waits for a helper to begin one, so that no test rests on speed.
AFTER_A_HELPER = """
import os, sys, time
from cohortcast.local import tasks

compute = tasks.Task.__call__

def call(task, progress):
    if sys.orig_argv[-1] == "cohortcast.local.helper":
        open("a helper began", "w").close()
        {in_the_helper}
    while not os.path.exists("a helper began"):
        time.sleep(0.01)
    return compute(task, progress)

tasks.Task.__call__ = call
"""


@pytest.fixture
def start(tmp_path_factory):
    """Starts the command in a group of its own, as a terminal does, after the code `first`."""
    started = []

    def begin(*arguments, first="", **variables):
        hooks, scratch = (tmp_path_factory.mktemp(name) for name in ("hooks", "scratch"))
        (hooks / "sitecustomize.py").write_text(first)
        process = psutil.Popen(
            [*COMMAND, *arguments],
            env=environment(shard_runs=1) | {"PYTHONPATH": hooks, "TMPDIR": scratch} | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            errors="replace",
            start_new_session=True,
        )
        process.scratch = scratch
        started.append(process)
        return process

    yield begin
    for process in started:
        with contextlib.suppress(psutil.NoSuchProcess):
            kill_all([*process.children(), process])


def ended(process, code=0):
    """What it printed. The pipes close only when its helpers have gone too."""
    printed = process.communicate(timeout=180)
    assert process.returncode == code, printed
    assert "Traceback" not in printed[1]
    assert list(process.scratch.iterdir()) == []
    return printed


def assert_saved_as_by_the_library(scenario, folder="results"):
    for path in model_core.run(scenario).save("library", tables_only=True):
        assert Path(folder, path.name).read_bytes() == path.read_bytes()


@needs_cores
@pytest.mark.parametrize("in_the_helper", ["pass", "os._exit(9)", "raise MemoryError"])
def test_helpers_share_the_shards_and_one_that_dies_loses_nothing(start, tmp_path, in_the_helper):
    scenario = slow(4000, cycles=100)
    hook = AFTER_A_HELPER.format(in_the_helper=in_the_helper)
    _, progress = ended(start("run", saved(tmp_path, scenario), "--tables-only", first=hook))
    assert progress.splitlines()[-1] == "Job: 4,000 of 4,000"
    assert_saved_as_by_the_library(scenario)


@needs_cores
def test_the_first_invalid_draw_is_named_whichever_process_meets_one_first(start, tmp_path):
    scenario = alive_or_dead("risk", parameters={"risk": uniform(0, 1.1)}, analysis=psa(100_000))
    hook = AFTER_A_HELPER.format(in_the_helper="pass")
    _, message = ended(start("run", saved(tmp_path, scenario), first=hook), 1)
    (detail,) = faults_of(scenario).values()
    assert detail in message


@needs_cores
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_stopping_it_stops_its_helpers_in_the_middle_of_a_shard(start, tmp_path, number):
    hook = AFTER_A_HELPER.format(in_the_helper="pass")
    process = start("run", saved(tmp_path, ENDLESS), "--draws=4000", first=hook)
    eventually(Path("a helper began").exists)
    helpers = process.children()
    os.killpg(process.pid, number)
    if number != signal.SIGKILL:
        assert ended(process, 130)[1].splitlines()[-1] == "Cancelled."
    eventually(lambda: not any(map(is_alive, helpers)))
    assert helpers
    assert list(Path("results").iterdir()) == []


@needs_cores
def test_it_runs_with_what_only_posix_has_taken_away(start, tmp_path):
    """A simulation. It does not stand for Windows's own pipes, paths and file locks."""
    scenario, hook = slow(4000, cycles=100), NO_POSIX + AFTER_A_HELPER.format(in_the_helper="pass")
    file = saved(tmp_path, scenario | {"name": "予防"})
    ended(start("run", file, first=hook, PYTHONIOENCODING="cp1252"))
    assert_saved_as_by_the_library(scenario | {"name": "予防"})
    assert Path("results/report.html").exists()
    assert Path("a helper started").exists()

    Path("a helper began").unlink()
    process = start("run", saved(tmp_path, ENDLESS), "--draws=4000", first=hook)
    eventually(Path("a helper began").exists)
    process.send_signal(signal.SIGINT)
    ended(process, 130)


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", "workplace-mining", "health-workforce-ssa", "--tables-only"],
        ["validate", "adherence-counselling"],
        ["presets"],
        ["init", "health-workforce-ssa"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_it_needs_no_posix_no_service_and_none_of_their_libraries(start, arguments):
    absent = "alembic celery fastapi httpx sqlalchemy uvicorn worker"
    hook = f"{NO_POSIX}\nsys.modules.update(dict.fromkeys({absent!r}.split()))"
    assert ended(start(*arguments, first=hook, PYTHONIOENCODING="cp1252"))[0]


@pytest.mark.parametrize("command", ["serve", "worker", "run workplace-mining --private-service"])
def test_a_service_that_could_not_run_there_is_refused_at_once(start, command):
    _, message = ended(start(*command.split(), first=NO_POSIX), 1)
    assert "`cohortcast run` needs no service" in message
    assert list(Path().iterdir()) == []


@pytest.mark.slow
def test_workers_that_die_at_start_are_tried_a_few_times_with_growing_pauses(start):
    hook = "import os, sys\nif sys.orig_argv[1:3] == ['-m', 'worker']: os._exit(3)"
    serve = start("serve", "--port=0", "--workers=1", first=hook)
    private = start("run", "adherence-counselling", "--private-service", first=hook)
    *log, last = ended(serve, 1)[1].splitlines()
    pauses = re.findall(r"code 3 while starting. The next try is in (\S+) s", "".join(log))
    assert pauses == ["0.5", "1", "2", "4", "8"]
    assert last == ended(private, 1)[1].splitlines()[-1]
    assert last.startswith("Workers died while starting, 5 times")


@needs_cores
def test_python_m_works_beside_a_users_own_modules(start, tmp_path):
    for name in ("service", "worker", "model_core", "yaml", "queue"):
        Path(f"{name}.py").write_text("raise SystemExit('This is the module of a user.')")
    file = saved(tmp_path, slow(2000, cycles=100))
    ended(start("run", file, "--tables-only", first=AFTER_A_HELPER.format(in_the_helper="pass")))
    ended(start("run", file, "--tables-only", "--private-service", "--out=served"))
    assert Path("served/draws.csv").read_bytes() == Path("results/draws.csv").read_bytes()


def test_the_limits_are_a_services_and_are_set_in_the_same_way(alone, tmp_path, monkeypatch):
    file = saved(tmp_path, showing(1, 40_001))
    assert "max_cycles" in alone("validate", file, code=2).stderr
    monkeypatch.setenv("COHORTCAST_MAX_CYCLES", "50000")
    alone("run", file, "--tables-only")
    monkeypatch.setenv("COHORTCAST_MAX_CYCLES", "many")
    assert "COHORTCAST_MAX_CYCLES" in alone("validate", file, code=2).stderr


@pytest.mark.parametrize(
    ("error", "phrase"),
    [(OSError(28, "No space left on device"), "TMPDIR"), (ZeroDivisionError(), "Traceback")],
)
def test_a_full_disk_or_a_fault_of_ours_fails_the_job(alone, tmp_path, monkeypatch, error, phrase):
    def store(*_):
        raise error

    monkeypatch.setattr(tasks.JobFolder, "store", store)
    assert phrase in alone("run", saved(tmp_path, alive_or_dead()), code=1).stderr


def test_large_tables_are_saved_apart_and_listed_in_order(alone, tmp_path, monkeypatch):
    monkeypatch.setattr(saving, "_LARGE", 100)
    scenario = uncertain(50)
    (job,) = json.loads(alone("run", saved(tmp_path, scenario), "--tables-only", "--json").stdout)[
        "jobs"
    ]
    assert [Path(file).stem for file in job["files"]] == [
        *job["results"]["tables"],
        "scenario-as-run",
    ]
    assert_saved_as_by_the_library(scenario)


def test_an_interrupted_save_removes_its_own_parts_and_no_file_of_the_users(
    alone, tmp_path, monkeypatch
):
    def stopped_with_a_helper_writing(_):
        Path("trace.csv.partial").touch()
        raise KeyboardInterrupt

    monkeypatch.setattr(saving, "run_all", stopped_with_a_helper_writing)
    Path("download.partial").touch()
    alone("run", saved(tmp_path, alive_or_dead()), "--out=.", code=130)
    assert [path.name for path in tmp_path.glob("*.partial")] == ["download.partial"]


def test_the_version_is_printed(alone):
    assert alone("--version").stdout == f"cohortcast {model_core.__version__}\n"
