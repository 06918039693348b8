"""The `structure` of a Markov scenario, as it is written."""

from typing import Annotated, Any, Self

from pydantic import (
    ConfigDict,
    Field,
    PlainValidator,
    TypeAdapter,
    ValidatorFunctionWrapHandler,
    WithJsonSchema,
    WrapValidator,
    model_validator,
)

from model_core.faults import shown, unknown
from model_core.scenario.fields import AS_GIVEN, WHOLE, Expression, Name, Strict, at_most, is_number

CORRECTIONS = ("half_cycle", "start", "end", "simpson")
REST = "rest"


def _correction(value: Any) -> Any:
    if isinstance(value, str):
        if value not in CORRECTIONS:
            raise ValueError(unknown("correction", value, CORRECTIONS))
    elif not isinstance(value, list):
        raise ValueError(f"Give {', '.join(CORRECTIONS)} or a list of weights, not {shown(value)}.")
    elif wrong := [weight for weight in value if not is_number(weight) or weight < 0]:
        raise ValueError(f"Each weight must be a number of at least 0, not {shown(wrong[0])}.")
    return value


Correction = Annotated[
    str | list[float],
    PlainValidator(_correction),
    AS_GIVEN,
    WithJsonSchema(
        {"anyOf": [{"enum": list(CORRECTIONS)}, {"type": "array", "items": {"type": "number"}}]}
    ),
]
Values = dict[Name, Expression]


class State(Strict):
    """A health state."""

    name: Name = Field(description="The state's label.")
    initial: Expression = Field(0, description="People here at time 0, as a number or a share.")
    tunnel: Annotated[int, Field(ge=1), WHOLE] | None = Field(
        None, description="How many values `state_cycle` takes. Default: `cycles`."
    )
    values: Values = Field({}, description="What a year here adds to each outcome.")


class Transition(Strict):
    """A move between two states, by a probability or by a rate."""

    source: Name = Field(alias="from", description="The state that is left.")
    target: Name = Field(alias="to", description="The state that is entered.")
    probability: Expression | None = Field(
        None, description="For one cycle, or `rest` for all who take no other exit."
    )
    rate: Expression | None = Field(None, description="A year.")
    values: Values = Field({}, description="What one move adds to each outcome.")

    @model_validator(mode="after")
    def _has_one_measure(self) -> Self:
        if (self.probability is None) == (self.rate is None):
            raise ValueError("Give either a 'probability' or a 'rate'.")
        if self.rate == REST:
            raise ValueError("Only a probability can be 'rest'. Give this rate as a number.")
        return self


class TransitionMatrix(Strict):
    """Probabilities in a table, with the states that are left down its side."""

    matrix: Name = Field(description="The name of one of the scenario's tables.")


def _list_or_matrix(value: Any, _: ValidatorFunctionWrapHandler) -> Any:
    """One or the other, so that a fault's pointer names no member of a union."""
    return (
        TransitionMatrix.model_validate(value)
        if isinstance(value, dict)
        else _LIST.validate_python(value)
    )


_LIST = TypeAdapter(list[Transition], config=ConfigDict(strict=True))
Transitions = Annotated[list[Transition] | TransitionMatrix, WrapValidator(_list_or_matrix)]


class MarkovStructure(Strict):
    """The states, transitions and horizon of a cohort Markov model."""

    cycles: Annotated[int, Field(ge=1), WHOLE, at_most("max_cycles")] = Field(
        description="The number of cycles to run."
    )
    cycle_length: Expression = Field(1, description="In years.")
    start_year: float = Field(0, description="The year at which series are read at time 0.")
    correction: Correction = Field("half_cycle", description="When in a cycle people are counted.")
    discount: Values = Field(
        {}, description="A yearly rate for each outcome, which may change with time. Default: 0."
    )
    states: Annotated[list[State], at_most("max_states")] = Field(
        min_length=1, description="The health states."
    )
    transitions: Transitions = Field([], description="Whoever takes none of them stays.")
    initial_values: Values = Field({}, description="Added once for each person, at time 0.")
