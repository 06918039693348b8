"""What every analysis provides: it plans shards, evaluates one, and merges them into tables."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, ClassVar, Generic, Literal, Protocol, TypeVar

from pydantic import Field

from model_core import limits
from model_core.analyses.cost_effectiveness import Comparison
from model_core.faults import Doubt, Findings, shown, unknown
from model_core.models.interface import Model
from model_core.scenario.fields import Strict
from model_core.scenario.sampling import Sampler
from model_core.table import Table

# Told how many of a shard's runs are done. It may raise, to stop the shard.
Progress = Callable[[int], None]
# Called between the steps of a merge. It may raise, to stop the merge.
Checkpoint = Callable[[], None]


_SHARD_OPERATIONS = 500_000_000  # about a second
_SHARD_NUMBERS = 4_000_000


class Settings(Strict):
    """The fields that every analysis takes."""

    type: str
    cost: str | None = Field(None, description="The outcome to compare as cost.")
    effect: str | None = Field(None, description="The outcome to compare as effect.")
    lower_is_better: bool | None = Field(None, description="Whether less of the effect is better.")
    wtp: list[Annotated[float, Field(ge=0, le=limits.MAGNITUDE)]] | None = Field(
        None,
        min_length=1,
        max_length=limits.WTP_VALUES,
        description="Willingness-to-pay values. Default: 0 to twice the largest base-case ICER.",
    )
    invalid_draws: Literal["fail", "drop"] = Field(
        "fail", description="What to do with a draw that the model refuses."
    )


class ShardTables(Protocol):
    """The tables that the shards gave, wherever they are kept."""

    def read(self, name: str, columns: Sequence[str] | None = None) -> Iterator[Table]:
        """A table in pieces, in the order of the shards. Nothing, if no shard gave it."""


@dataclass(frozen=True)
class Summary:
    tables: dict[str, Table]
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Paused:
    """A shard that has stopped part of the way."""

    snapshot: bytes  # all that it needs to carry on


S = TypeVar("S", bound=Settings)


class Analysis(ABC, Generic[S]):
    """One scenario's analysis.

    Its results are the tables of the merge, and those of the shards, one under another.
    """

    schema: ClassVar[type[Settings]]

    runs = 1  # parameter sets to evaluate: the total that progress counts towards
    memory = 0  # bytes that a shard or the merge needs, beyond the model's own
    seed: int | None = None

    def __init__(self, settings: S, model: Model, sampler: Sampler, findings: Findings) -> None:
        """Report faults in the settings. The base case may not be run yet."""
        self.model = model
        self.sampler = sampler
        self.comparison = _comparison(settings, model, findings)
        self._given = settings

    @cached_property
    def settings(self) -> S:
        """The settings as run, with every default filled in."""
        if self.comparison is None:
            return self._given
        return self._given.replace(
            cost=self.comparison.cost,
            effect=self.comparison.effect,
            lower_is_better=self.comparison.lower_is_better,
            wtp=self._given.wtp or self.comparison.default_wtp(self.model.base_case.outcomes),
        )

    def check(self, findings: Findings) -> None:
        """Report the faults that only running the model can show, before there is a job.

        It is called once all else has passed, the base case included. It may raise ScenarioError.
        """

    def plan(self, shard_runs: int | None = None) -> list[range]:
        """The shards: ranges of about `shard_runs` runs. Results do not depend on their size."""
        return []

    def evaluate(self, shard: range, progress: Progress) -> dict[str, Table]:
        """One shard of the plan. Raises ScenarioError if the model refuses a run."""
        raise ValueError(f"{shard} is not a shard of this analysis.")

    def advance(
        self, shard: range, progress: Progress, snapshot: bytes | None, is_due: Callable[[], bool]
    ) -> dict[str, Table] | Paused:
        """Evaluate a shard, carrying on from any `snapshot`, with the results of `evaluate`.

        An analysis whose shards cannot be kept short overrides this, and pauses at its first chance
        after `is_due` says so.
        """
        return self.evaluate(shard, progress)

    @abstractmethod
    def merge(self, shards: ShardTables, checkpoint: Checkpoint) -> Summary:
        """The tables that no one shard can give, the base case's among them."""


def runs_in_a_shard(model: Model, numbers_per_run: int) -> int:
    """As many as are quick to run and to store."""
    by_time = _SHARD_OPERATIONS // max(model.work.operations, 1)
    return min(by_time, _SHARD_NUMBERS // numbers_per_run)


def _comparison(settings: Settings, model: Model, findings: Findings) -> Comparison | None:
    outcomes = {outcome.name: outcome for outcome in model.outcomes}
    for role, name in (("cost", settings.cost), ("effect", settings.effect)):
        if name is not None and name not in outcomes:
            findings.refuse(f"/analysis/{role}", unknown("outcome", name, outcomes))
    cost = settings.cost or model.description.cost
    effect = settings.effect or model.description.effect
    if missing := [name for name in (cost, effect) if name not in outcomes]:
        if settings.cost or settings.effect or settings.wtp or settings.lower_is_better:
            detail = (
                f"There is no outcome {shown(missing[0])}, so no cost-effectiveness tables are "
                "made. Name the outcomes to compare in analysis.cost and analysis.effect."
            )
            findings.warn(Doubt("/analysis", detail))
        return None
    if cost == effect:
        findings.refuse(
            "/analysis/effect" if settings.effect else "/analysis/cost",
            f"{shown(cost)} cannot be both the cost and the effect. Name two outcomes.",
        )
    if settings.lower_is_better is not None:
        return Comparison(cost, effect, settings.lower_is_better)
    if outcomes[effect].better is None:
        detail = (
            f"More of the effect {shown(effect)} is taken to be better. "
            "Set analysis.lower_is_better to say which it is."
        )
        findings.warn(Doubt("/analysis/effect", detail))
    return Comparison(cost, effect, outcomes[effect].better == "less")
