"""Shares that keep their sum when an analysis varies some of them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from model_core.arrays import Floats
from model_core.faults import listed, shown
from model_core.scenario.definitions import Definition, Distribution, Recorded
from model_core.scenario.distributions.joint import Dirichlet

_ROUNDING = 1e-12


class Shares:
    def __init__(self, base: Mapping[str, float]) -> None:
        """`base` has each share's base-case value, by path."""
        self.paths = list(base)
        self._base = np.array(list(base.values()))[:, None]

    def rescaled(self, varied: Mapping[str, Floats]) -> tuple[dict[str, Floats], dict[int, str]]:
        """Every share, and why some parameter sets, by position, cannot be had.

        A share that is absent from `varied`, or NaN in a set, takes its part of what is left.
        """
        size = len(next(iter(varied.values())))
        given = np.array([varied.get(path, np.full(size, np.nan)) for path in self.paths])
        free = np.isnan(given)
        left = 1 - np.where(free, 0, given).sum(axis=0)
        weights = np.where(free, self._base, 0)
        weight = weights.sum(axis=0)
        parts = weights / np.where(weight > 0, weight, 1) * np.maximum(left, 0)
        shares = np.where(free.all(axis=0), self._base, np.where(free, parts, given))

        refusals: dict[int, str] = {}
        for bad, why in (
            ((given < 0).any(axis=0), "A share cannot be negative."),
            (left < -_ROUNDING, "That is more than 1, which leaves the others less than nothing."),
            ((weight == 0) & (left > _ROUNDING), "No other share is above 0 to take the rest."),
        ):
            if bad.any():
                at = int(bad.argmax())
                names = listed(np.array(self.paths, dtype=object)[~free[:, at]])
                total = shown(float(given[~free[:, at], at].sum()))
                refusals.setdefault(at, f"The shares that are set ({names}) come to {total}. {why}")
        return dict(zip(self.paths, shares, strict=True)), refusals


def dirichlet_shares(distributions: Mapping[str, Distribution | None]) -> list[Shares]:
    """Those of each Dirichlet, and those that are given as samples, as its posterior is."""
    shares = [
        Shares({f"{path}.{name}": v for name, v in zip(d.names, d.base_values, strict=True)})
        for path, d in distributions.items()
        if isinstance(d, Dirichlet)
    ]
    siblings: dict[tuple[str, str], dict[str, Recorded]] = defaultdict(dict)
    for path, d in distributions.items():
        if isinstance(d, Recorded) and "." in path:
            siblings[path.rpartition(".")[0], d.table][path] = d
    for members in siblings.values():
        draws = np.array([member.draws for member in members.values()])
        if len(draws) > 1 and draws.min() >= 0 and np.abs(draws.sum(axis=0) - 1).max() < 1e-9:
            shares.append(Shares({path: member.base_value for path, member in members.items()}))
    return shares


def declared_shares(
    wholes: Sequence[Sequence[str]], strategies: Iterable[str], given: Mapping[str, Definition]
) -> list[Shares]:
    """A model's shares, in the scenario and in each strategy that gives all of them as numbers."""
    numbers = {path: d.body for path, d in given.items() if isinstance(d.body, float)}
    owners = ["", *(f"{strategy}:" for strategy in strategies)]
    return [
        Shares({path: numbers[path] for path in paths})
        for paths in ([owner + path for path in whole] for whole in wholes for owner in owners)
        if numbers.keys() >= set(paths)
    ]
