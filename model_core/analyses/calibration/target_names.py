"""Gives a table's targets the model's own names, whatever their letter case and spacing."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from model_core.analyses.calibration.targets import Target
from model_core.models.interface import Model
from model_core.scenario.tables.input_table import Names


class TargetNames:
    def __init__(self, model: Model) -> None:
        base = model.base_case
        self._axes = {
            name: list(map(str, axis))
            for detail in base.details.values()
            for name, axis in list(detail.axes.items())[1:]
        }
        by_stratum = [name for detail in base.details.values() for name in detail.outcomes]
        self._outcomes = Names([*base.outcomes, *base.timelines, *by_stratum])
        self._strategies = Names(model.strategies)
        self._dimensions = Names(self._axes)
        self._labels = {name: Names(labels) for name, labels in self._axes.items()}

    def mended(self, target: Target) -> Target:
        """A name that fits none of the model's is left as it is, to be refused."""
        if target.origin.table is None:
            return target
        given, where = target.fields, {}
        for written, labels in given.where.items():
            name = _found(self._dimensions, written)
            where[name] = self._labels_of(name, labels) if name in self._axes else labels
        strategy = given.strategy and _found(self._strategies, given.strategy)
        outcome = _found(self._outcomes, str(given.outcome))
        return replace(
            target, fields=given.replace(strategy=strategy, outcome=outcome, where=where)
        )

    def _labels_of(self, dimension: str, labels: Sequence[str]) -> list[str]:
        names = self._labels[dimension]
        return [names.find(label) or _by_value(label, self._axes[dimension]) for label in labels]


def _found(names: Names, written: str) -> str:
    return names.find(written) or written


def _by_value(written: str, labels: Iterable[str]) -> str:
    """A spreadsheet makes a number of a label such as 01."""
    alike = []
    for label in labels:
        with suppress(ValueError):
            alike += [label] if float(label) == float(written) else []
    return alike[0] if len(alike) == 1 else written
