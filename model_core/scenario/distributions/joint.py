"""Distributions whose draws belong together: vectors, and the columns of a table."""

import math
from abc import abstractmethod
from collections import Counter
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from model_core.arrays import Floats
from model_core.faults import listed, shown
from model_core.scenario.fields import Name, Strict


class Samples(Strict):
    """Draw i is row i of a table's column."""

    distribution: Literal["samples"]
    table: Name = Field(description="The name of one of the scenario's tables.")
    column: Name = Field(description="The column that holds the draws.")
    value: float | None = Field(None, description="The base-case value. Default: the mean.")


class Vector(Strict):
    names: list[Name] = Field(min_length=1, description="The components, each at path.name.")
    value: list[float] | None = Field(None, description="Base-case values. Default: the means.")

    @property
    @abstractmethod
    def expectation(self) -> list[float]: ...

    @abstractmethod
    def sample(self, generator: np.random.Generator, size: int) -> Floats:
        """Axes: component, draw."""

    @property
    def base_values(self) -> list[float]:
        return self.expectation if self.value is None else self.value

    @model_validator(mode="after")
    def _names_are_distinct(self) -> Self:
        if repeated := [name for name, count in Counter(self.names).items() if count > 1]:
            raise ValueError(f"'names' has {listed(repeated)} more than once. Rename.")
        if self.value is not None:
            self._one_each("value", len(self.value))
        return self

    def _one_each(self, field: str, length: int) -> None:
        if length != len(self.names):
            raise ValueError(
                f"'{field}' has {length} entries for {len(self.names)} names. Give one for each."
            )


class Dirichlet(Vector):
    """Shares that sum to 1. A zero count stays zero."""

    distribution: Literal["dirichlet"]
    counts: list[Annotated[float, Field(ge=0, le=1e100)]] = Field(description="One for each name.")

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        self._one_each("counts", len(self.counts))
        if not any(self.counts):
            raise ValueError("Every count is 0. Make at least one positive.")
        if self.value and (min(self.value) < 0 or not math.isclose(sum(self.value), 1)):
            raise ValueError(
                f"'value' must be shares that sum to 1. These sum to {shown(sum(self.value))}."
            )
        return self

    @property
    def expectation(self) -> list[float]:
        total = sum(self.counts)
        return [count / total for count in self.counts]

    def sample(self, generator: np.random.Generator, size: int) -> Floats:
        counts = np.array(self.counts)
        shares = np.zeros((len(counts), size))
        shares[counts > 0] = generator.dirichlet(counts[counts > 0], size).T
        return shares


class MultivariateNormal(Vector):
    """For the coefficients of a regression."""

    distribution: Literal["multivariate_normal"]
    mean: list[float] = Field(description="One for each name.")
    covariance: list[list[float]] = Field(
        description="A list of rows, of which a triangle is enough, or the name of a table."
    )

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        self._one_each("mean", len(self.mean))
        self._one_each("covariance", len(self.covariance))
        for row in self.covariance:
            self._one_each("covariance row", len(row))
        if self._factor is None:
            raise ValueError(
                "No distribution has this covariance. It must be symmetric and positive "
                "semi-definite: check for a mistyped entry, or give more digits."
            )
        return self

    @cached_property
    def _factor(self) -> Floats | None:
        # Judged as correlations, so that a component on a small scale is checked as strictly.
        covariance = np.array(self.covariance)
        with np.errstate(all="ignore"):
            sd = np.sqrt(covariance.diagonal())
            correlation = np.where(covariance == 0, 0, covariance / sd / sd[:, None])
        root = matrix_root(correlation)
        return None if root is None else sd[:, None] * root

    @property
    def expectation(self) -> list[float]:
        return self.mean

    def sample(self, generator: np.random.Generator, size: int) -> Floats:
        return self.at_scores(generator.standard_normal((len(self.names), size)))

    def at_scores(self, independent: Floats) -> Floats:
        """The draws that these standard normal ones stand for."""
        assert self._factor is not None
        draws: Floats = np.array(self.mean)[:, None] + mix(self._factor, independent)
        return draws


def matrix_root(correlation: Floats) -> Floats | None:
    """The symmetric square root, or None if this is no correlation matrix.

    Unlike Cholesky's factor, it exists where two components are perfectly correlated.
    """
    if not (np.abs(correlation) < 2).all() or np.abs(correlation - correlation.T).max() > 1e-9:
        return None
    variances, directions = np.linalg.eigh(correlation)
    if variances.min() < -1e-9:
        return None
    spreads = np.sqrt(np.where(variances > 1e-14, variances, 0))
    return mix(directions * spreads, directions.T)


def mix(weights: Floats, rows: Floats) -> Floats:
    """A matrix product that, unlike BLAS's, does not depend on the number of threads."""
    product: Floats = np.einsum("ij,jn->in", weights, rows)
    return product
