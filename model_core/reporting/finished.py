"""A job that has succeeded, as pictures, reports and workbooks see it."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np

from model_core.analyses.cost_effectiveness import TIE, Comparison
from model_core.analyses.interface import ShardTables
from model_core.faults import Fault, unknown
from model_core.models.interface import Description
from model_core.models.registry import MODELS
from model_core.reporting import selection
from model_core.reporting.formatting import amount, counted, heading, one_of
from model_core.table import Labels, Table, TableShape, stack

MOST_STRATEGIES = 12  # in a picture

Row = dict[str, Any]


@dataclass(frozen=True)
class Focus:
    """What the reader has asked to see, in place of the defaults."""

    outcomes: Sequence[str] = ()
    strategies: Sequence[str] = ()
    wtp: float | None = None


@dataclass(frozen=True)
class Estimate:
    """A base-case value, or the mean of the draws with its interval. NaN where there is none."""

    value: float
    interval: tuple[float, float] | None = None

    @classmethod
    def of(cls, row: Row) -> "Estimate":
        def cell(name: str) -> float:
            return math.nan if row[name] is None else float(row[name])

        if "mean" in row:
            return cls(cell("mean"), (cell("lower"), cell("upper")))
        return cls(cell("value"))

    def __neg__(self) -> "Estimate":
        return Estimate(-self.value, self.interval and (-self.interval[1], -self.interval[0]))


@dataclass(frozen=True)
class FinishedJob:
    id: str | None  # a run in the library has none
    finished_at: datetime
    scenario: Mapping[str, Any]  # as run
    preset: str | None
    warnings: Sequence[str]
    provenance: Mapping[str, Any]
    listing: Mapping[str, TableShape]
    tables: ShardTables
    focus: Focus = Focus()
    notes: Sequence[str] = ()

    def focus_faults(self) -> list[Fault]:
        """What the focus asks for that the job lacks. A pointer names the option, as /wtp."""
        faults = [
            Fault(f"/{kind}", unknown(kind, name, known))
            for kind, names, known in (
                ("outcome", self.focus.outcomes, [*self.outcomes, *self.timelines]),
                ("strategy", self.focus.strategies, self.strategies),
            )
            for name in names
            if name not in known
        ]
        if (wtp := self.focus.wtp) is not None and wtp not in self.prices:
            nearest = min(self.prices, key=lambda price: abs(price - wtp), default=None)
            cure = "It has none." if nearest is None else f"The nearest is {nearest:.12g}."
            faults.append(Fault("/wtp", f"Give one of the job's analysis.wtp. {cure}"))
        return faults

    def count(self, name: str) -> int:
        """A table's rows: 0 if there is no such table."""
        return self.listing[name].row_count if name in self.listing else 0

    def pieces(self, name: str, **labels: Sequence[str]) -> Iterator[Table]:
        return selection.filtered(self.tables.read(name), labels)

    def table(self, name: str, **labels: Sequence[str]) -> Table:
        """The rows that have these labels, held at once: not for a table of any length."""
        return stack(list(self.pieces(name, **labels)))

    def rows(self, name: str, **labels: Sequence[str]) -> list[Row]:
        return list(self.table(name, **labels).rows()) if name in self.listing else []

    def first_rows(self, name: str, count: int, columns: Sequence[str] | None = None) -> Table:
        return stack(list(selection.window(self.tables.read(name, columns), 0, count)))

    def sizes(self, name: str, label: str, column: str) -> dict[str, float]:
        """The sum of a column's magnitudes, for each label."""
        sums: Counter[str] = Counter()
        for piece in self.tables.read(name, [label, column]):
            if isinstance(labels := piece.data[label], Labels):
                weights = np.abs(np.nan_to_num(piece[column]))
                totals = np.bincount(labels.codes, weights, len(labels.names))
                sums.update(dict(zip(labels.names, totals.tolist(), strict=True)))
        return dict(sums)

    @property
    def title(self) -> str:
        return str(self.scenario.get("name") or "Unnamed scenario")

    @property
    def model(self) -> Description:
        return MODELS[self.scenario["model"]].description

    @property
    def analysis(self) -> Mapping[str, Any]:
        settings: Mapping[str, Any] = self.scenario["analysis"]
        return settings

    @cached_property
    def strategies(self) -> list[str]:
        return [strategy["name"] for strategy in self.scenario["strategies"]]

    @property
    def comparator(self) -> str:
        return self.strategies[0]

    @cached_property
    def pictured(self) -> list[str]:
        """The strategies to draw. Where there are too many, the frontier's go before the rest."""
        ranked = self.focus.strategies or [row["strategy"] for row in self.rows("icer")]
        others = [] if self.focus.strategies else self.strategies
        kept = list(dict.fromkeys([self.comparator, *ranked, *others]))[:MOST_STRATEGIES]
        return [name for name in self.strategies if name in kept]

    @cached_property
    def totals(self) -> dict[tuple[str, str], Estimate]:
        """By strategy and outcome."""
        return {(r["strategy"], r["outcome"]): Estimate.of(r) for r in self.rows("outcomes")}

    @cached_property
    def differences(self) -> dict[tuple[str, str], Estimate]:
        """From the comparator, by strategy and outcome. One that is only rounding is 0."""
        found = {}
        for row in self.rows("comparisons"):
            key, change = (row["strategy"], row["outcome"]), Estimate.of(row)
            slack = TIE * abs(self.totals[key].value)
            is_rounding = all(abs(x) <= slack for x in (change.value, *(change.interval or ())))
            found[key] = Estimate(0) if is_rounding else change
        return found

    @cached_property
    def outcomes(self) -> list[str]:
        return list(dict.fromkeys(outcome for _, outcome in self.totals))

    @cached_property
    def timelines(self) -> dict[str, float]:
        return self.sizes("timeline", "outcome", "value")

    @cached_property
    def leading(self) -> list[str]:
        """The outcomes that the reader chose, or else those that the analysis is about."""
        if chosen := [name for name in self.outcomes if name in self.focus.outcomes]:
            return chosen
        named = [
            self.analysis.get("target", {}).get("outcome"),
            self.analysis.get("cost", self.model.cost),
            self.analysis.get("effect", self.model.effect),
        ]
        found = [name for name in dict.fromkeys(named) if name in self.outcomes]
        if found and ("effect" in self.analysis or "target" in self.analysis):
            return found
        # With little to go by, a few outcomes of different kinds say the most.
        by_unit: dict[str, str] = {}
        for name in [*found, *self.outcomes]:
            by_unit.setdefault(self.unit(name) or name, name)
        return list(by_unit.values())[:3]

    @cached_property
    def comparison(self) -> Comparison | None:
        """None unless there are strategies to rank, and a cost and an effect to rank them by."""
        if self.count("icer") < 2:
            return None
        return Comparison(*(self.analysis[key] for key in ("cost", "effect", "lower_is_better")))

    @property
    def prices(self) -> list[float]:
        return sorted(set(self.analysis.get("wtp", ())))

    @property
    def wtp(self) -> float:
        """For a picture that needs a single one."""
        return self.prices[len(self.prices) // 2] if self.focus.wtp is None else self.focus.wtp

    @cached_property
    def wtp_in_doubt(self) -> float:
        """For the value of information: where that is greatest, unless the reader has chosen."""
        peak: float = max(self.rows("evpi"), key=lambda row: row["evpi"])["wtp"]
        return peak if self.focus.wtp is None else self.focus.wtp

    @property
    def draws(self) -> int:
        """Those that were kept."""
        return self.count("draws") // len(self.strategies)

    @property
    def basis(self) -> str:
        """What the outcomes and timelines are of."""
        if self.draws:
            return f"Means of {counted(self.draws, 'draw')}"
        return (
            "The base case, before calibration" if "posterior" in self.listing else "The base case"
        )

    @property
    def interval(self) -> str:
        return f"{100 * self.analysis.get('interval', 0.95):g}% interval"

    @property
    def gained(self) -> str:
        return "averted" if self.analysis["lower_is_better"] else "gained"

    @property
    def per_effect(self) -> str:
        return f"per {one_of(self.analysis['effect'])} {self.gained}"

    def at_price(self, wtp: float) -> str:
        return f"at {amount(wtp)} {self.per_effect}"

    def unit(self, outcome: str) -> str:
        units = (o.unit for o in self.model.outcomes if o.name == outcome)
        return next(units, None) or self.model.timelines.get(outcome, "")

    def label(self, outcome: str, words: str = "") -> str:
        text, *unit = self.label_parts(outcome, words)
        return f"{text} ({unit[0]})" if unit else text

    def label_parts(self, outcome: str, words: str = "") -> list[str]:
        """The outcome's name, or other `words` for a quantity in its unit; then any unit."""
        text, unit = words or heading(outcome), self.unit(outcome)
        return [text] if unit in ("", text.lower()) else [text, unit]

    def parameter_label(self, path: str) -> str:
        within = f"{path.rpartition(':')[2]}."
        units = (given.unit for given in self.model.inputs if within.startswith(f"{given.path}."))
        return next((f"{path} ({unit})" for unit in units), path)
