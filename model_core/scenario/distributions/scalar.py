"""Distributions of one number, in each of the forms that they may be written in."""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from statistics import NormalDist
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
import scipy
from pydantic import Field, model_validator

from model_core.arrays import Floats
from model_core.faults import listed, shown
from model_core.scenario.fields import Strict

Positive = Annotated[float, Field(gt=0)]
Lower = Annotated[float | None, Field(description="The 2.5th percentile.")]
Upper = Annotated[float | None, Field(description="The 97.5th percentile.")]

TAILS = np.array([0.025, 0.975])
_Z = NormalDist().inv_cdf(TAILS[1])
_TOO_EXTREME = "These numbers are too extreme to compute with. Rescale them."


class Scalar(Strict):
    forms: ClassVar[tuple[tuple[str, ...], ...]] = ()  # the sets of fields that can define it

    distribution: str
    value: float | None = Field(None, description="The base-case value. Default: the mean.")

    @cached_property
    @abstractmethod
    def natural(self) -> tuple[float, float]:
        """The family's own two parameters. Raises ValueError if there are none."""

    @property
    @abstractmethod
    def expectation(self) -> float: ...

    @property
    @abstractmethod
    def support(self) -> tuple[float, float]: ...

    @abstractmethod
    def quantile(self, p: Floats) -> Floats: ...

    def sample(self, generator: np.random.Generator, size: int) -> Floats:
        return self.quantile(generator.random(size))

    @property
    def base_value(self) -> float:
        return self.expectation if self.value is None else self.value

    def odd_value(self) -> str | None:
        """How `value` is at odds with the distribution, if it is."""
        if self.value is None:
            return None
        if not self.support[0] <= self.value <= self.support[1]:
            return "one that its distribution cannot give"
        with np.errstate(all="ignore"):
            low, high = self.quantile(TAILS)
        if self.value < low - (high - low) or self.value > high + (high - low):
            return f"far outside its distribution's 95% interval, {low:.4g} to {high:.4g}"
        return None

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        fields = dict.fromkeys(field for form in self.forms for field in form)
        given = [field for field in fields if getattr(self, field) is not None]
        if self.forms and set(given) not in map(set, self.forms):
            choices = "; or ".join(" and ".join(form) for form in self.forms)
            raise ValueError(
                f"A {self.distribution} distribution takes {choices}. This has "
                f"{listed(given) or 'none of them'}. A base-case value goes in 'value'."
            )
        try:
            with np.errstate(all="ignore"):
                finite = all(map(math.isfinite, (*self.natural, self.expectation)))
        except ArithmeticError:
            finite = False
        if not finite:
            raise ValueError(_TOO_EXTREME)
        return self


class _Fitted(Scalar):
    """A family that can also be given by its mean and sd, or by a 95% interval."""

    mean: float | None = None
    sd: Positive | None = None
    lower: Lower = None
    upper: Upper = None

    def _interval(self, least: float = -math.inf, most: float = math.inf) -> tuple[float, float]:
        assert self.lower is not None
        assert self.upper is not None
        if self.lower >= self.upper:
            raise ValueError("'lower' must be below 'upper'. Swap them, or write a plain number.")
        self._within("'lower'", self.lower, least, most)
        self._within("'upper'", self.upper, least, most)
        return self.lower, self.upper

    def _within(self, field: str, number: float, least: float, most: float = math.inf) -> None:
        if not least < number < most:
            ceiling = f" and below {most:g}" if most < math.inf else ""
            raise ValueError(
                f"For a {self.distribution} distribution, {field} must be above {least:g}"
                f"{ceiling}, not {shown(number)}."
            )


def _solve(excess: Callable[[float], float]) -> float:
    """The shape at which `excess` is 0, found on a log scale."""
    try:
        return math.exp(scipy.optimize.brentq(lambda x: excess(math.exp(x)), -4.5, 25, xtol=1e-13))
    except (ValueError, RuntimeError):
        raise ValueError(
            "No distribution of this family has that 95% interval. Give 'mean' and 'sd' instead."
        ) from None


class Beta(_Fitted):
    """For a probability or a utility."""

    forms = (("alpha", "beta"), ("mean", "sd"), ("lower", "upper"))

    distribution: Literal["beta"]
    alpha: Positive | None = None
    beta: Positive | None = None

    @cached_property
    def natural(self) -> tuple[float, float]:
        if self.alpha is not None and self.beta is not None:
            return self.alpha, self.beta
        if self.mean is not None and self.sd is not None:
            self._within("'mean'", self.mean, 0, 1)
            widest = self.mean * (1 - self.mean)
            size = widest / self.sd**2 - 1
            if size <= 0:
                raise ValueError(
                    f"No beta distribution has mean {shown(self.mean)} and sd {shown(self.sd)}. "
                    f"With that mean, the sd must be below {math.sqrt(widest):.6g}."
                )
            return self.mean * size, (1 - self.mean) * size
        if self.lower == 0 or self.upper == 1:
            raise ValueError(
                "No beta distribution has a 'lower' of 0 or an 'upper' of 1, since they are its "
                "2.5th and 97.5th percentiles. If they were rounded, give more digits. If they "
                "come from counts, give the events as 'alpha' and the rest as 'beta'. If they are "
                "the least and the greatest possible, use a uniform with 'min' and 'max'."
            )
        lower, upper = self._interval(0, 1)

        def beta_for(alpha: float) -> float:
            return float(scipy.special.btdtrib(alpha, TAILS[1], upper))

        alpha = _solve(lambda a: float(scipy.special.betainc(a, beta_for(a), lower) - TAILS[0]))
        return alpha, beta_for(alpha)

    @property
    def expectation(self) -> float:
        alpha, beta = self.natural
        if math.isinf(alpha + beta):
            raise ValueError(_TOO_EXTREME)
        return self.mean or alpha / (alpha + beta)

    @property
    def support(self) -> tuple[float, float]:
        return 0, 1

    def quantile(self, p: Floats) -> Floats:
        return scipy.special.betaincinv(*self.natural, p)

    def sample(self, generator: np.random.Generator, size: int) -> Floats:
        return generator.beta(*self.natural, size)


class Gamma(_Fitted):
    """For a cost or a rate. With a mean or an interval below 0, it is negated: for a disutility."""

    forms = (("shape", "scale"), ("shape", "rate"), ("mean", "sd"), ("lower", "upper"))

    distribution: Literal["gamma"]
    shape: Positive | None = None
    scale: Positive | None = None
    rate: Positive | None = None

    @property
    def _sign(self) -> int:
        return -1 if (self.mean or self.upper or 0) < 0 else 1

    @cached_property
    def natural(self) -> tuple[float, float]:
        if self.shape is not None and self.scale is not None:
            return self.shape, self.scale
        if self.shape is not None and self.rate is not None:
            return self.shape, 1 / self.rate
        if self.mean is not None and self.sd is not None:
            self._within("'mean'", abs(self.mean), 0)
            shape = (self.mean / self.sd) ** 2
            return shape, abs(self.mean) / shape
        lower, upper = sorted(map(abs, self._interval(0 if self._sign > 0 else -math.inf)))

        def excess(shape: float) -> float:
            low, high = scipy.special.gammaincinv(shape, TAILS)
            return float(low / high - lower / upper)

        shape = _solve(excess)
        return shape, upper / float(scipy.special.gammaincinv(shape, TAILS[1]))

    @property
    def expectation(self) -> float:
        return self.mean or self._sign * math.prod(self.natural)

    @property
    def support(self) -> tuple[float, float]:
        return (0, math.inf) if self._sign > 0 else (-math.inf, 0)

    def quantile(self, p: Floats) -> Floats:
        shape, scale = self.natural
        inverse = scipy.special.gammaincinv if self._sign > 0 else scipy.special.gammainccinv
        return np.multiply(inverse(shape, p), self._sign * scale, dtype=np.float64)

    def sample(self, generator: np.random.Generator, size: int) -> Floats:
        return self._sign * generator.gamma(*self.natural, size)


class Normal(_Fitted):
    """With `min` or `max` it is truncated, and the other fields describe it before truncation."""

    forms = (("mean", "sd"), ("lower", "upper"))

    distribution: Literal["normal"]
    min: float | None = None
    max: float | None = None

    @cached_property
    def natural(self) -> tuple[float, float]:
        if self.support[0] >= self.support[1]:
            raise ValueError("'min' must be below 'max'. Swap them, or write a plain number.")
        if self.mean is not None and self.sd is not None:
            return self.mean, self.sd
        lower, upper = self._interval()
        return (lower + upper) / 2, (upper - lower) / (2 * _Z)

    @property
    def support(self) -> tuple[float, float]:
        return (
            -math.inf if self.min is None else self.min,
            math.inf if self.max is None else self.max,
        )

    @property
    def _truncation(self) -> tuple[float, float, float, float] | None:
        if self.min is None and self.max is None:
            return None
        mean, sd = self.natural
        return (self.support[0] - mean) / sd, (self.support[1] - mean) / sd, mean, sd

    @cached_property
    def expectation(self) -> float:
        if self._truncation is None:
            return self.natural[0]
        mean = float(scipy.stats.truncnorm.mean(*self._truncation))
        if not self.support[0] <= mean <= self.support[1]:
            raise ValueError("'min' and 'max' leave almost none of the distribution. Widen them.")
        return mean

    def quantile(self, p: Floats) -> Floats:
        if self._truncation is None:
            return self.natural[0] + self.natural[1] * scipy.special.ndtri(p)
        return np.asarray(scipy.stats.truncnorm.ppf(p, *self._truncation), dtype=np.float64)

    def sample(self, generator: np.random.Generator, size: int) -> Floats:
        if self._truncation is None:
            return generator.normal(*self.natural, size)
        return super().sample(generator, size)


class Lognormal(_Fitted):
    """For a ratio. `mean` and `sd` are of the number itself, not of its logarithm."""

    forms = (
        ("meanlog", "sdlog"),
        ("mean", "sd"),
        ("mean", "sdlog"),
        ("median", "sdlog"),
        ("lower", "upper"),
    )

    distribution: Literal["lognormal"]
    meanlog: float | None = None
    sdlog: Positive | None = None
    median: Positive | None = None

    @cached_property
    def natural(self) -> tuple[float, float]:
        if self.meanlog is not None and self.sdlog is not None:
            return self.meanlog, self.sdlog
        if self.median is not None and self.sdlog is not None:
            return math.log(self.median), self.sdlog
        if self.mean is not None and self.sdlog is not None:
            self._within("'mean'", self.mean, 0)
            return math.log(self.mean) - self.sdlog**2 / 2, self.sdlog
        if self.mean is not None and self.sd is not None:
            self._within("'mean'", self.mean, 0)
            variance = math.log1p((self.sd / self.mean) ** 2)
            return math.log(self.mean) - variance / 2, math.sqrt(variance)
        low, high = map(math.log, self._interval(0))
        return (low + high) / 2, (high - low) / (2 * _Z)

    @property
    def expectation(self) -> float:
        meanlog, sdlog = self.natural
        return self.mean or math.exp(meanlog + sdlog**2 / 2)

    @property
    def support(self) -> tuple[float, float]:
        return 0, math.inf

    def quantile(self, p: Floats) -> Floats:
        meanlog, sdlog = self.natural
        return np.exp(meanlog + sdlog * scipy.special.ndtri(p))

    def sample(self, generator: np.random.Generator, size: int) -> Floats:
        return generator.lognormal(*self.natural, size)


class _Bounded(Scalar):
    min: float = Field(description="The least possible value.")
    max: float = Field(description="The greatest possible value.")

    @cached_property
    def natural(self) -> tuple[float, float]:
        """The least value and the width."""
        if self.min >= self.max:
            raise ValueError("'min' must be below 'max'. Swap them, or write a plain number.")
        return self.min, self.max - self.min

    @property
    def support(self) -> tuple[float, float]:
        return self.min, self.max

    def _stretched(self, share: Floats) -> Floats:
        least, width = self.natural
        return least + width * share


class Uniform(_Bounded):
    """Every value between two bounds is as likely as any other."""

    distribution: Literal["uniform"]

    @property
    def expectation(self) -> float:
        return (self.min + self.max) / 2

    def quantile(self, p: Floats) -> Floats:
        return self._stretched(p)


class _Peaked(_Bounded):
    mode: float = Field(description="The likeliest value.")

    @model_validator(mode="after")
    def _mode_is_inside(self) -> Self:
        if not self.min <= self.mode <= self.max:
            raise ValueError(
                f"'mode' must lie between {shown(self.min)} and {shown(self.max)}, "
                f"not at {shown(self.mode)}."
            )
        return self

    @property
    def _peak(self) -> float:
        return (self.mode - self.min) / (self.max - self.min)


class Triangular(_Peaked):
    """Rises in a straight line to its mode, and falls in another."""

    distribution: Literal["triangular"]

    @property
    def expectation(self) -> float:
        return (self.min + self.mode + self.max) / 3

    def quantile(self, p: Floats) -> Floats:
        rising, falling = np.sqrt(p * self._peak), 1 - np.sqrt((1 - p) * (1 - self._peak))
        return self._stretched(np.where(p < self._peak, rising, falling))


class Pert(_Peaked):
    """A beta distribution between two bounds, whose mean gives the mode a weight of 4."""

    distribution: Literal["pert"]

    @property
    def _shapes(self) -> tuple[float, float]:
        return 1 + 4 * self._peak, 5 - 4 * self._peak

    @property
    def expectation(self) -> float:
        return (self.min + 4 * self.mode + self.max) / 6

    def quantile(self, p: Floats) -> Floats:
        return self._stretched(scipy.special.betaincinv(*self._shapes, p))

    def sample(self, generator: np.random.Generator, size: int) -> Floats:
        return self._stretched(generator.beta(*self._shapes, size))
