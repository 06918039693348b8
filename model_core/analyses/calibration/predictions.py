"""Finds each target in a model's results: among its totals, its timelines or its strata."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from model_core.analyses.calibration.targets import FIELD_COLUMNS, Target
from model_core.arrays import Floats
from model_core.faults import Findings, listed, shown, unknown
from model_core.models.interface import Model, Run, Want
from model_core.models.stratified.strata import noun

_TIME_TOLERANCE = 1e-6  # years, so that a twelfth can be written out

Stratum = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Predictor:
    want: Want
    of: Callable[[Run], Floats]  # the model's value for the target, by draw


class _NotFoundError(Exception):
    def __init__(self, steps: tuple[str, ...], detail: str) -> None:
        self.steps, self.detail = steps, detail


def find_predictors(targets: Sequence[Target], model: Model, findings: Findings) -> list[Predictor]:
    """One for each target, unless some are refused."""
    predictors = []
    for target in targets:
        try:
            predictors.append(_predictor(target, model))
        except _NotFoundError as error:
            target.origin.refuse(error.steps, error.detail, findings)
    return predictors


def _predictor(target: Target, model: Model) -> Predictor:
    given, base = target.fields, model.base_case
    name, outcome = given.strategy or model.strategies[0], str(given.outcome)
    if name not in model.strategies:
        raise _NotFoundError(("strategy",), unknown("strategy", name, model.strategies))
    strategy = model.strategies.index(name)
    totals = [total.name for total in model.outcomes]
    details = {n: table for table, detail in base.details.items() for n in detail.outcomes}
    if outcome not in (known := {*totals, *base.timelines, *details}):
        raise _NotFoundError(("outcome",), unknown("outcome", outcome, known))

    by_stratum = bool(given.where) or given.among is not None
    if by_stratum and outcome not in details:
        detail = f"{shown(outcome)} is not given by stratum. These are: {listed(details)}."
        raise _NotFoundError(("outcome",), detail)
    if given.time is None:
        if by_stratum or outcome not in totals:
            what = "by stratum " if by_stratum else ""
            detail = f"{shown(outcome)} has no total {what}over the horizon. Give a 'time'."
            raise _NotFoundError(("time",), detail)
        return Predictor(Want.TIMELINE_SUMS, lambda run: run.outcomes[outcome][strategy])
    if outcome in base.timelines and not by_stratum:
        period = _period(given.time, base.timelines[outcome].times, outcome)
        return Predictor(
            Want.TIMELINES, lambda run: run.timelines[outcome].values[strategy, period]
        )
    if outcome not in details:
        detail = f"{shown(outcome)} has no timeline. Leave 'time' out, to fit its total."
        raise _NotFoundError(("time",), detail)
    return _Strata(target, base, details[outcome], strategy, given.time).predictor()


class _Strata:
    """One outcome of a detail, at one time."""

    def __init__(self, target: Target, base: Run, table: str, strategy: int, time: float) -> None:
        self._target, self._base, self._table, self._strategy = target, base, table, strategy
        self._outcome = outcome = str(target.fields.outcome)
        self._detail = detail = base.details[table]
        self._clock, *others = detail.axes
        self._dimensions = {n: list(map(str, detail.axes[n])) for n in others if n != "outcome"}
        times = np.asarray(detail.axes[self._clock] if detail.times is None else detail.times)
        if outcome in base.timelines:
            times = times[: len(base.timelines[outcome].times)]  # a flow has no final year-end
        self._period = _period(time, times, outcome)

    def predictor(self) -> Predictor:
        given, outcome = self._target.fields, self._outcome
        where = self._positions("where", given.where)
        ratio = self._detail.ratios.get(outcome)
        if given.among is not None:
            among = self._positions("among", given.among)
            where |= {name: among[name] for name in given.among.keys() - given.where.keys()}
            if ratio or not self._adds_up():
                detail = f"{shown(outcome)} is no amount, so it has no shares. Leave 'among' out."
                raise _NotFoundError(("among",), detail)
            if any(not set(where[name]) <= set(among[name]) for name in among):
                detail = "A share is part of its whole. Add the labels of 'where' to 'among'."
                raise _NotFoundError(("among",), detail)
            return _quotient(self._sum(outcome, where), self._sum(outcome, among))
        is_pooled = any(len(positions) > 1 for positions in where.values())
        if is_pooled and ratio:
            return _quotient(self._sum(ratio[0], where), self._sum(ratio[1], where))
        if is_pooled and not self._adds_up():
            raise _NotFoundError(
                ("outcome",),
                f"{shown(outcome)} cannot be added up over strata. Give one label for each of "
                f"{listed(self._dimensions)}.",
            )
        return Predictor(Want.DETAILS, self._sum(outcome, where))

    def _positions(self, field: str, stratum: Stratum) -> dict[str, list[int]]:
        """Along each dimension. One that is not named is taken whole."""
        positions = {name: list(range(len(labels))) for name, labels in self._dimensions.items()}
        for name, labels in stratum.items():
            if name not in positions:
                raise self._unknown_dimension(field, name)
            known = self._dimensions[name]
            if strange := [label for label in labels if label not in known]:
                raise _NotFoundError((field, name), unknown(noun(name), strange[0], known))
            positions[name] = sorted({known.index(label) for label in labels})
        return positions

    def _unknown_dimension(self, field: str, name: str) -> _NotFoundError:
        table = self._target.origin.table
        if table and name in table.columns:
            detail = unknown("column", name, [*self._dimensions, *FIELD_COLUMNS])
            return _NotFoundError(("table",), f"{detail} Rename or remove it.")
        return _NotFoundError((field, name), unknown("dimension", name, self._dimensions))

    def _sum(self, outcome: str, stratum: Mapping[str, list[int]]) -> Callable[[Run], Floats]:
        table, place = self._table, self._detail.outcomes.index(outcome)
        chosen = {self._clock: [self._period], "outcome": [place], **stratum}
        cells = np.ix_([self._strategy], *(chosen[axis] for axis in self._detail.axes))
        axes = tuple(range(len(cells)))
        return lambda run: np.asarray(run.details[table].values[cells].sum(axis=axes))

    def _adds_up(self) -> bool:
        """Whether the base case's strata come to its timeline, as an amount's do."""
        if self._outcome not in self._base.timelines:
            return True
        whole = self._base.timelines[self._outcome].values[self._strategy, self._period]
        parts = self._sum(self._outcome, self._positions("where", {}))(self._base)
        return bool(np.allclose(parts, whole, rtol=1e-6, atol=1e-12))


def _quotient(part: Callable[[Run], Floats], whole: Callable[[Run], Floats]) -> Predictor:
    return Predictor(Want.DETAILS, lambda run: part(run) / whole(run))


def _period(time: float, times: Floats, outcome: str) -> int:
    nearest = int(np.abs(times - time).argmin())
    if abs(times[nearest] - time) > _TIME_TOLERANCE:
        first, last, near = (shown(float(times[at])) for at in (0, -1, nearest))
        raise _NotFoundError(
            ("time",),
            f"{shown(outcome)} has no value at the time {shown(float(time))}. Its times run from "
            f"{first} to {last}, and the nearest is {near}.",
        )
    return nearest
