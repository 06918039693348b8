"""A calibration that pauses, and carries on in another process."""

import pytest

from harness.calibrations import fitting, normal, seen
from harness.scenarios import as_rows
from model_core.analyses.calibration import snapshots
from model_core.analyses.interface import Paused
from model_core.study import prepare

SEVERAL = {name: normal() for name in "abc"}
SCENARIOS = {
    "several stages": fitting(
        {"x": "a * b + c", "y": "a - c"}, SEVERAL, [seen(1, 0.1), seen(0, 0.2, "y")], draws=300
    ),
    "no moves": fitting("p", {"p": normal()}, [seen(0, 1000)], draws=100),
    "mostly refused": fitting("sqrt(1 - p ** 2)", {"p": normal(0, 9)}, [seen(0.5, 0.1)], draws=99),
}


def in_steps(scenario, told):
    """Pauses wherever it can, and gives its tables and the number of pauses."""
    snapshot, pauses = None, 0
    while True:
        analysis = prepare(scenario).analysis
        outcome = analysis.advance(*analysis.plan(), told.append, snapshot, lambda: True)
        if not isinstance(outcome, Paused):
            return outcome, pauses
        snapshot, pauses = outcome.snapshot, pauses + 1


@pytest.mark.parametrize("name", SCENARIOS)
def test_every_bit_is_the_same_and_no_run_is_made_twice(name):
    analysis, told, told_in_steps = prepare(SCENARIOS[name]).analysis, [], []
    whole = analysis.evaluate(*analysis.plan(), told.append)
    tables, pauses = in_steps(SCENARIOS[name], told_in_steps)
    assert as_rows(tables) == as_rows(whole)
    assert told_in_steps == told
    assert pauses >= len(told) - 1


def test_a_snapshot_of_another_format_is_not_used(monkeypatch):
    analysis, told = prepare(SCENARIOS["several stages"]).analysis, []
    (shard,) = analysis.plan()
    paused = analysis.advance(shard, int, None, lambda: True)
    monkeypatch.setattr(snapshots, "_FORMAT", 0)
    tables = analysis.advance(shard, told.append, paused.snapshot, lambda: False)
    assert (told[0], as_rows(tables)) == (0, as_rows(analysis.evaluate(shard, int)))
