"""From what a user gives to scenarios that stand alone: files read, and overrides made."""

from collections.abc import Iterable, Mapping
from typing import Any

from model_core.faults import Fault, ScenarioError
from model_core.scenario.drafts import Draft, Given, load
from model_core.scenario.override_tables import one_for_each_row
from model_core.scenario.overrides import Presets, overridden


def load_all(
    scenarios: Iterable[Given],
    overrides: Mapping[str, Any] | None,
    table: Given | None,
    presets: Presets,
) -> list[Draft]:
    """A draft of each scenario, or of each with each row of a `table` of overrides.

    It goes on after a scenario that cannot be read, so that one error has the faults of all.
    """
    ready: list[Draft] = []
    faults: list[Fault] = []
    files: dict[str, Any] = {}
    for scenario in scenarios:
        try:
            base = overridden(load(scenario), overrides or {}, presets)
            rows = [base] if table is None else one_for_each_row(base, table, presets)
            ready += [draft.with_tables(files) for draft in rows]
        except ScenarioError as error:
            faults += error.faults
    if faults:
        raise ScenarioError(faults)
    return ready
