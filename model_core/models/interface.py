"""What every model provides. Analyses, the service and the worker know nothing else of them."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import Any, ClassVar, Literal

import numpy as np

from model_core import limits
from model_core.arrays import Flags, Floats
from model_core.faults import Doubt, Findings, shown
from model_core.models.checks import ROUNDING, Checks, Range
from model_core.scenario.fields import Strict
from model_core.scenario.parameters import Parameters
from model_core.table import Axis

CURRENCY = "the scenario's currency"  # the unit of money


@dataclass(frozen=True)
class Input:
    """A parameter that a model reads by name."""

    path: str
    unit: str
    description: str
    allowed: Range
    default: float | str | Mapping[str, Any] | None = None  # as a scenario would write it
    optional: bool = False  # with no default, it may be left out
    varies_by: tuple[str, ...] = ()  # the dimensions by which it may be given


@dataclass(frozen=True)
class Outcome:
    name: str
    unit: str | None = None
    better: Literal["more", "less"] | None = None
    optional: bool = False  # NaN is then a result ("there is none"), and not a fault
    why_null: str = ""  # a sentence for the warning that then goes with it


@dataclass(frozen=True)
class Description:
    """What can be said of a model before there is a scenario."""

    name: str
    summary: str
    structure: type[Strict]
    clock: tuple[str, ...]  # the variables that formulas see
    inputs: tuple[Input, ...]
    outcomes: tuple[Outcome, ...]
    cost: str  # the outcomes that are compared by default
    effect: str
    dimensions: tuple[str, ...] = ()  # of its strata
    # Each timeline's unit. The chief ones come first, since a plot has room for only a few.
    timelines: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Work:
    """The size of one run: one parameter set through every strategy."""

    operations: int  # arithmetic, roughly
    timeline_rows: int
    detail_rows: int
    batch_size: int  # the most parameter sets that should be run at once
    memory: int  # bytes, for a batch of that size


@dataclass(frozen=True)
class Batch:
    """Parameter sets. A path with no values here keeps what the scenario gives it."""

    size: int = 1
    values: Mapping[str, Floats] = field(default_factory=dict)
    nobody: float = ROUNDING  # a share of a cohort so small that its values need not be finite

    def only(self, kept: Flags) -> "Batch":
        return Batch(int(kept.sum()), {path: values[kept] for path, values in self.values.items()})


class Want(Enum):
    """The least that a caller needs beside the outcomes. A model may always give more."""

    TIMELINE_SUMS = auto()  # timelines may come summed over the batch, as if of one draw
    TIMELINES = auto()
    DETAILS = auto()


@dataclass(frozen=True)
class Timeline:
    times: Floats  # each period's start, in years
    values: Floats  # axes: strategy, period, draw


@dataclass(frozen=True)
class Detail:
    """A quantity by stratum, which becomes a table with a column for each axis.

    The first axis is the period. One named `outcome`, if there is one, tells quantities apart.
    """

    axes: Mapping[str, Axis]
    column: str
    values: Floats  # axes: strategy, each of `axes`, draw
    present: Flags | None = None  # the entries that are rows, if not all. Axes: each of `axes`
    times: Floats | None = None  # of the periods, in years, if their axis only counts them
    # The outcomes that do not add up over strata, each with its numerator and denominator.
    ratios: Mapping[str, tuple[str, str]] = field(default_factory=dict)

    @property
    def outcomes(self) -> list[str]:
        return list(map(str, self.axes.get("outcome", [self.column])))


@dataclass(frozen=True)
class Run:
    """A batch's results. Those of a parameter set that `checks` refuses mean nothing."""

    outcomes: Mapping[str, Floats]  # axes: strategy, draw
    timelines: Mapping[str, Timeline]
    checks: Checks
    details: Mapping[str, Detail] = field(default_factory=dict)  # by table name
    warnings: Sequence[Doubt] = ()


class Model(ABC):
    """One scenario's model, ready to run."""

    description: ClassVar[Description]
    outcomes: Sequence[Outcome]
    work: Work
    fixed: Mapping[str, str] = {}  # the paths that cannot be varied, each with what rests on it
    series_years: tuple[float, float] | None = None  # the first and last that it runs
    history: ClassVar[float] = 100  # years from those, within which a series may still be meant
    shares: Sequence[Sequence[str]] = ()  # each some paths whose values must sum to 1

    def __init__(self, structure: Any, parameters: Parameters, findings: Findings) -> None:
        """Subclasses bind their formulas, report faults, and set `outcomes` and `work`."""
        self.parameters = parameters
        self._given_structure = structure
        self.strategies = [strategy.name for strategy in parameters.strategies]

    @abstractmethod
    def project(self, batch: Batch, want: Want) -> Run:
        """Run every strategy, with no Python loop over the batch.

        A strategy's results must not depend on which other strategies there are.
        """

    def feasible(self, batch: Batch) -> Flags:
        """Which parameter sets, though valid, could be carried out. Axes: strategy, draw."""
        return np.ones((len(self.strategies), batch.size), dtype=bool)

    def slips(self, compared: tuple[str, str] | None) -> Iterable[Doubt]:
        """What looks like a slip in a scenario that has passed every check.

        `compared` has the cost and the effect, if strategies are ranked by them.
        """
        return ()

    def with_parameters(self, parameters: Parameters, findings: Findings) -> "Model":
        return type(self)(self._given_structure, parameters, findings)

    def run(self, batch: Batch, want: Want) -> Run:
        """`project`, with every outcome checked."""
        with np.errstate(all="ignore"):
            run = self.project(batch, want)
        for outcome in self.outcomes:
            self._check(outcome, run)
        return run

    @cached_property
    def base_case(self) -> Run:
        return self.run(Batch(), Want.DETAILS)

    def _check(self, outcome: Outcome, run: Run) -> None:
        totals = run.outcomes[outcome.name]
        bad = ~(np.abs(totals) <= limits.MAGNITUDE) & run.checks.valid
        if outcome.optional:
            bad &= ~np.isnan(totals)
        run.checks.refuse(
            bad,
            "/parameters",
            lambda at: (
                f"The outcome {shown(outcome.name)} of strategy {shown(self.strategies[at[0]])} "
                f"comes to {shown(float(totals[at]))}, which is not finite or is too large to "
                "use. Check the size of its inputs."
            ),
            subject=outcome,
        )
