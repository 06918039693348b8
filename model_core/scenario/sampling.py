"""Random draws, from streams keyed by seed, parameter path and block.

A draw therefore depends on nothing else: not on how the work is sharded, on how many draws there
are, or on which other parameters exist.
"""

import hashlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from model_core.arrays import Floats
from model_core.faults import Findings, child, listed, shown, unknown
from model_core.scenario.definitions import Distribution, Recorded
from model_core.scenario.distributions.joint import Vector, matrix_root, mix
from model_core.scenario.distributions.scalar import Scalar
from model_core.scenario.schema import Correlation

BLOCK = 1000  # draws; to change it would change the results of every seed


@dataclass(frozen=True)
class _Copula:
    members: dict[str, Scalar]
    root: Floats


class Sampler:
    def __init__(
        self,
        distributions: Mapping[str, Distribution | None],
        correlations: Mapping[int, Correlation],
        findings: Findings,
    ) -> None:
        """A distribution that is None has been refused already."""
        self.distributions = {path: d for path, d in sorted(distributions.items()) if d}
        ranks = _ranks(correlations, distributions, findings)
        self.copulas = [
            copula for paths in _linked(ranks) if (copula := self._copula(paths, ranks, findings))
        ]

    @property
    def paths(self) -> list[str]:
        """The path of every number that is drawn."""
        return [
            component
            for path, d in self.distributions.items()
            for component in ([f"{path}.{n}" for n in d.names] if isinstance(d, Vector) else [path])
        ]

    def draw(self, seed: int, draws: range) -> dict[str, Floats]:
        """The values of some draws, counted from 0, by path."""
        first, skipped = divmod(draws.start, BLOCK)
        blocks = [self._block(seed, block) for block in range(first, -(-draws.stop // BLOCK))]
        rows = slice(skipped, skipped + len(draws))
        return {path: np.concatenate([b[path] for b in blocks])[rows] for path in blocks[0]}

    def _block(self, seed: int, block: int) -> dict[str, Floats]:
        draws: dict[str, Floats] = {}
        streams = _Streams(seed, block)
        with np.errstate(all="ignore"):
            for copula in self.copulas:
                normal = [streams[p].standard_normal(BLOCK) for p in copula.members]
                uniform = scipy.special.ndtr(mix(copula.root, np.array(normal)))
                for (path, member), p in zip(copula.members.items(), uniform, strict=True):
                    draws[path] = member.quantile(p)
            for path, distribution in self.distributions.items():
                if isinstance(distribution, Recorded):
                    draws[path] = distribution.draws[block * BLOCK : (block + 1) * BLOCK]
                elif isinstance(distribution, Vector):
                    components = distribution.sample(streams[path], BLOCK)
                    for name, values in zip(distribution.names, components, strict=True):
                        draws[f"{path}.{name}"] = values
                elif path not in draws:
                    draws[path] = distribution.sample(streams[path], BLOCK)
        return draws

    def _copula(
        self, paths: Sequence[str], ranks: Mapping[tuple[str, str], float], findings: Findings
    ) -> _Copula | None:
        matrix = np.eye(len(paths))
        for (a, b), rank in ranks.items():
            if a in paths:
                i, j = paths.index(a), paths.index(b)
                # The Pearson correlation of two normals that has this Spearman correlation.
                matrix[i, j] = matrix[j, i] = 2 * math.sin(math.pi * rank / 6)
        root = matrix_root(matrix)
        if root is None:
            findings.refuse(
                "/correlations",
                f"The correlations among {listed(paths)} cannot all hold at once. A pair that is "
                "not listed counts as 0: list it too, or weaken the others.",
            )
            return None
        members = {p: d for p in paths if isinstance(d := self.distributions[p], Scalar)}
        return _Copula(members, root)


class _Streams:
    """The streams of one block. Each lasts until the next is asked for."""

    def __init__(self, seed: int, block: int) -> None:
        self._prefix = f"{seed} {block} "
        self._generator = np.random.Generator(np.random.PCG64(0))

    def __getitem__(self, path: str) -> np.random.Generator:
        # A hash needs no further mixing, and to set the state is ten times quicker than to seed.
        key = hashlib.sha256((self._prefix + path).encode()).digest()
        self._generator.bit_generator.state = {
            "bit_generator": "PCG64",
            "state": {"state": int.from_bytes(key[:16]), "inc": int.from_bytes(key[16:]) | 1},
            "has_uint32": 0,
            "uinteger": 0,
        }
        return self._generator


def _ranks(
    correlations: Mapping[int, Correlation],
    distributions: Mapping[str, Distribution | None],
    findings: Findings,
) -> dict[tuple[str, str], float]:
    scalars = {path for path, d in distributions.items() if isinstance(d, Scalar)}
    ranks: dict[tuple[str, str], float] = {}
    for index, correlation in correlations.items():
        pointer = child("/correlations", index)
        for field, path in (("a", correlation.a), ("b", correlation.b)):
            if path not in scalars and (path not in distributions or distributions[path]):
                findings.refuse(
                    child(pointer, field),
                    unknown("scalar distribution", path, scalars)
                    + " Numbers, formulas, vectors and samples cannot be correlated.",
                )
        a, b = sorted((correlation.a, correlation.b))
        if a == b:
            findings.refuse(pointer, f"This joins {shown(a)} to itself. Name two parameters.")
        elif (a, b) in ranks:
            findings.refuse(pointer, f"{shown(a)} and {shown(b)} are joined twice. Keep one.")
        elif a in scalars and b in scalars:
            ranks[a, b] = correlation.rank
    return ranks


def _linked(ranks: Mapping[tuple[str, str], float]) -> list[list[str]]:
    """The sets of paths that are joined, directly or through others."""
    groups: list[set[str]] = []
    for pair in ranks:
        joined = set(pair).union(*(group for group in groups if not group.isdisjoint(pair)))
        groups = [*(group for group in groups if group.isdisjoint(pair)), joined]
    return sorted(sorted(group) for group in groups)
