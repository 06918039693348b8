"""Field types for the scenario's schemas, and pydantic's errors put as faults with cures."""

import math
from dataclasses import dataclass
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationError,
    WithJsonSchema,
    model_validator,
)
from pydantic_core import ErrorDetails

from model_core import limits
from model_core.faults import Findings, child, no_break_hint, shown, unknown


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def _expression(value: Any) -> Any:
    if not (is_number(value) or isinstance(value, str)):
        raise ValueError(f"Give a finite number or a formula, not {shown(value)}.")
    return value


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def at_most(limit: str) -> BeforeValidator:
    """Holds a count, or the length of a list, to the limit of that name."""

    def check(value: Any) -> Any:
        most = getattr(limits.current(), limit)
        size = len(value) if isinstance(value, list) else value
        if is_number(size) and size > most:
            raise ValueError(f"Give at most {most:,}, not {size:,.12g}. That is the limit {limit}.")
        return value

    return BeforeValidator(check)


AS_GIVEN = PlainSerializer(lambda value: value)
Expression = Annotated[
    float | str,
    PlainValidator(_expression),
    AS_GIVEN,
    WithJsonSchema({"type": ["number", "string"]}),
]
WHOLE = BeforeValidator(_whole)  # so that 1e4 is a count
Name = Annotated[str, Field(min_length=1, max_length=200)]


def label_of(cell: Any) -> Any:
    """A number that serves as a label, such as 2019, as text. Anything else is left as it is."""
    return shown(float(cell)) if is_number(cell) else cell


def _as_labels(given: Any) -> list[Any]:
    return [label_of(label) for label in (given if isinstance(given, list) else [given])]


_LABEL = {"type": ["string", "number"]}
OneOrMoreLabels = Annotated[
    list[Name],
    Field(min_length=1),
    BeforeValidator(_as_labels),
    WithJsonSchema({"anyOf": [_LABEL, {"type": "array", "items": _LABEL, "minItems": 1}]}),
]


@dataclass(frozen=True)
class _Stray:
    """Stands for the value of an unknown field, to carry the known ones to the message."""

    known: tuple[str, ...]


@dataclass(frozen=True)
class _Absent:
    """Stands for a required field that is missing, to carry its meaning to the message."""

    meaning: str | None


class Strict(BaseModel):
    """A part of a scenario. It coerces nothing and takes no unknown field."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _mark(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        fields = {field.alias or name: field for name, field in cls.model_fields.items()}
        absent = {key: _Absent(f.description) for key, f in fields.items() if f.is_required()}
        return absent | {k: v if k in fields else _Stray(tuple(fields)) for k, v in data.items()}

    def written(self) -> dict[str, Any]:
        """This part as it would be written, with its defaults filled in."""
        return self.model_dump(mode="json", by_alias=True, exclude_none=True)

    def replace(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)


Part = TypeVar("Part", bound=Strict)


def read(schema: type[Part], data: object, pointer: str, findings: Findings) -> Part | None:
    """Validate one part. Unknown fields are faults, but the rest is still given for checking."""
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        problems = error.errors()
    for problem in problems:
        findings.refuse(child(pointer, *_location(problem)), _explain(problem))
    if any(problem["type"] != "extra_forbidden" for problem in problems):
        return None
    for problem in problems:
        data = _without(data, problem["loc"])
    return read(schema, data, pointer, findings)


def read_kind(
    kinds: dict[str, type[Part]], field: str, data: Any, pointer: str, findings: Findings
) -> Part | None:
    """Validate an object whose `field` says which of several schemas it follows."""
    kind = data.get(field)
    if isinstance(kind, str) and kind in kinds:
        return read(kinds[kind], data, pointer, findings)
    findings.refuse(child(pointer, field), unknown(field, str(kind), kinds))
    return None


def _location(problem: ErrorDetails) -> list[str | int]:
    return [step for step in problem["loc"] if step != "[key]"]


def _without(data: Any, location: tuple[str | int, ...]) -> Any:
    step, *deeper = location
    copy = data.copy()
    if deeper:
        copy[step] = _without(data[step], tuple(deeper))
    else:
        del copy[step]
    return copy


_CURES = {
    "bool_type": "Give true or false, not {got}.",
    "dict_type": "Give an object of names and values, not {got}.",
    "model_type": "Give an object of fields, not {got}.",
    "finite_number": "Give a finite number, not {got}.",
    "float_type": "Give a number, not {got}.",
    "int_type": "Give a whole number, not {got}.",
    "list_type": "Give a list, not {got}.",
    "string_type": "Give text, not {got}. In YAML, put it in quotes.",
    "string_too_short": "This is empty. Give some text.",
    "string_too_long": "This is too long. Use at most {max_length:,} characters.",
    "too_short": "This has {actual_length} entries. Give at least {min_length}.",
    "too_long": "This has too many entries. Give at most {max_length:,}.",
    "greater_than": "Give a number above {gt:,.12g}, not {got}.",
    "greater_than_equal": "Give a number of at least {ge:,.12g}, not {got}.",
    "less_than": "Give a number below {lt:,.12g}, not {got}.",
    "less_than_equal": "Give a number of at most {le:,.12g}, not {got}.",
    "literal_error": "Give {expected}, not {got}.",
    "value_error": "{error}",
}


def _explain(problem: ErrorDetails) -> str:
    given = problem["input"]
    if isinstance(given, _Stray):
        return unknown("field", str(problem["loc"][-1]), given.known)
    if isinstance(given, _Absent):
        return f"The field '{problem['loc'][-1]}' is missing. Add it. {given.meaning or ''}".strip()
    if cure := _CURES.get(problem["type"]):
        return cure.format(got=shown(given), **problem.get("ctx", {})) + no_break_hint(given)
    return f"{problem['msg']}, not {shown(given)}."
