"""The uncertain numbers that a path names, and their values in a PSA's draws."""

from collections.abc import Mapping, Sequence

import numpy as np

from model_core.analyses.interface import ShardTables
from model_core.arrays import Floats
from model_core.faults import Findings, shown, unknown
from model_core.scenario.formulas.graph import Scope
from model_core.scenario.parameters import Parameters


class Quantities:
    """A quantity is a number that is drawn, or a formula of such numbers."""

    def __init__(self, parameters: Parameters, drawn: Sequence[str]) -> None:
        self._parameters = parameters
        self._drawn = set(drawn)
        self._nodes = {path: term.node for path, term in parameters.base.terms().items()}
        self._known = {*drawn, *self._nodes, *parameters.distributions}

    def named_by(self, path: str, pointer: str, findings: Findings) -> list[str] | None:
        """The path itself, or all that lie within it. None if it is refused."""
        members = sorted(name for name in self._known if f"{name}.".startswith(f"{path}."))
        if not members:
            findings.refuse(pointer, unknown("parameter", path, self._known))
            return None
        if any(self._nodes[name].broken for name in members if name in self._nodes):
            return None
        found = []
        for name in members:
            if not self.sources([name]):
                continue
            if name in self._drawn or not self._nodes[name].clock:
                found.append(name)
            elif self._parameters.definitions[name].text:  # and not a series, which has its points
                findings.refuse(
                    pointer,
                    f"{shown(name)} differs by time or stratum, so it is not one number to learn. "
                    "Name the parameters of its formula.",
                )
                return None
        return found

    def sources(self, quantities: Sequence[str]) -> list[str]:
        """The drawn numbers that they come from."""
        paths = set(quantities)
        formulas = (paths - self._drawn) & self._nodes.keys()
        return sorted(self._drawn & paths.union(*(self._nodes[p].paths() for p in formulas)))

    def values(self, quantities: Sequence[str], drawn: Mapping[str, Floats]) -> list[Floats]:
        scope = Scope(drawn)
        return [drawn[q] if q in drawn else scope.value(self._nodes[q]) for q in quantities]

    def read(self, quantities: Sequence[str], shards: ShardTables) -> list[Floats]:
        """Their values in the draws that were kept."""
        sources = self.sources(quantities)
        pieces = [
            self.values(quantities, {path: piece[path] for path in sources})
            for piece in (shards.read("parameter_draws", sources) if sources else ())
        ]
        return [np.concatenate(parts) for parts in zip(*pieces, strict=True)]
