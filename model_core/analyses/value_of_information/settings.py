"""What a PSA may ask about further research."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from model_core import limits
from model_core.analyses.interface import Settings
from model_core.arrays import Floats
from model_core.faults import shown
from model_core.scenario.fields import WHOLE, Name, Strict

GROUPS = 200
GROUP_SIZE = 100  # numbers that are uncertain
STUDIES = 20
SIZES = 50  # of one study

# The values of a parameter that each likelihood can observe. A Poisson count must fit 64 bits.
_OBSERVABLE = {
    "binomial": (0, 1),
    "normal": (-limits.MAGNITUDE, limits.MAGNITUDE),
    "poisson": (0, 1e9),
}

Size = Annotated[int, Field(ge=1, le=10**9), WHOLE]


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


Paths = Annotated[list[str], Field(min_length=1, max_length=GROUP_SIZE)]
Group = Annotated[Paths, BeforeValidator(_as_list, json_schema_input_type=Paths | str)]


class ProposedStudy(Strict):
    """A study that would observe one parameter."""

    name: Name | None = Field(None, description="Its label. Default: the parameter's path.")
    parameter: str = Field(description="The path of the parameter that it observes.")
    likelihood: Literal["binomial", "normal", "poisson"] = Field(
        description="binomial for a probability, normal for a mean, or poisson for a rate."
    )
    sizes: list[Size] = Field(
        min_length=1,
        max_length=SIZES,
        description="Numbers of people, or for poisson of units of time at risk.",
    )
    sd: float | None = Field(
        None,
        gt=0,
        le=limits.MAGNITUDE,
        description="For normal: the standard deviation of one observation.",
    )

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.likelihood == "normal" and self.sd is None:
            raise ValueError("A normal study needs 'sd', the spread of one observation. Add it.")
        if self.likelihood != "normal" and self.sd is not None:
            raise ValueError(f"A {self.likelihood} study has no 'sd'. Remove it.")
        if len(set(self.sizes)) < len(self.sizes):
            raise ValueError("'sizes' has a size more than once. Keep one.")
        return self

    @property
    def label(self) -> str:
        return self.name or self.parameter

    def obstacle(self, truths: Floats) -> str | None:
        """Why it cannot observe these values of its parameter."""
        least, most = _OBSERVABLE[self.likelihood]
        outside = truths[~((truths >= least) & (truths <= most))]
        if not outside.size:
            return None
        return (
            f"A {self.likelihood} study needs {shown(self.parameter)} to lie between {least:g} and "
            f"{most:g}, but one draw is {shown(float(outside[0]))}. Bound its distribution, or "
            "choose another likelihood."
        )

    def observe(self, truths: Floats, size: int, generator: np.random.Generator) -> Floats:
        """For each true value, the total of `size` observations: all that they tell of it."""
        if self.sd is not None:
            return generator.normal(size * truths, self.sd * size**0.5)
        if self.likelihood == "binomial":
            return generator.binomial(size, truths).astype(np.float64)
        return generator.poisson(size * truths).astype(np.float64)


class Population(Strict):
    """Those whom the decision will affect, to whom the value of information is scaled."""

    per_year: float = Field(
        gt=0, le=1e12, description="How many times a year the model's cohort faces the decision."
    )
    years: Annotated[int, Field(ge=1, le=1000), WHOLE] = Field(
        description="How long the information stays useful."
    )
    discount: float = Field(0, ge=0, le=1, description="A year. The first year is not discounted.")

    @property
    def discounted_size(self) -> float:
        return self.per_year * sum((1 + self.discount) ** -year for year in range(self.years))


class ValueOfInformationSettings(Settings):
    evppi: list[Group] | None = Field(
        None, max_length=GROUPS, description="Paths, or lists of paths that are learnt together."
    )
    evsi: list[ProposedStudy] | None = Field(None, max_length=STUDIES, description="Studies.")
    population: Population | None = Field(None, description="Scales EVPI, EVPPI and EVSI.")
