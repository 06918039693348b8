"""Every example and preset runs, and gives the figures that it gave when they were saved."""

import json

import numpy as np
import pytest

from model_core.table import Labels, Table
from tests.release.baseline import CASES, FOLDER, departures, figures_of, path_of, tables_of


@pytest.mark.parametrize("case", CASES)
def test_a_case_gives_its_saved_figures(case):
    assert path_of(case).exists(), "Record it with `python -m tests.release.baseline`."
    assert list(departures(tables_of(case), json.loads(path_of(case).read_text()))) == []


def test_no_saved_case_has_gone():
    assert set(FOLDER.rglob("*.json")) <= set(map(path_of, CASES))


def outcomes(*rows, **more):
    strategies, values = zip(*rows, strict=True)
    names = {"strategy": Labels.of(strategies), "outcome": Labels.of(["cost"] * len(rows))}
    return {"outcomes": Table(names | {"value": np.array(values)} | more)}


@pytest.mark.parametrize(
    ("later", "kept"),
    [
        (outcomes(("a", 1 + 5e-10), ("b", np.nan)), True),
        (outcomes(("a", 1.0), ("new", 3.0), ("b", np.nan), extra=np.zeros(3)), True),
        (outcomes(("a", 1 + 2e-9), ("b", np.nan)), False),
        (outcomes(("a", 1.0), ("b", 0.0)), False),
        (outcomes(("b", np.nan), ("a", 1.0)), False),
        (outcomes(("a", 1.0)), False),
        ({}, False),
    ],
)
def test_additions_pass_and_any_other_change_is_noticed(later, kept):
    saved = figures_of(outcomes(("a", 1.0), ("b", np.nan)))
    assert (list(departures(later, saved)) == []) is kept
