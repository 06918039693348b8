"""Sizes past which a scenario is refused, because it would exhaust memory or never end."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from pydantic import BaseModel, ConfigDict, Field

FAULTS = 200  # listed in one answer
GRAPH_NODES = 200_000  # distinct operations in all formulas, over all strategies
WTP_VALUES = 1_000
MAGNITUDE = 1e100  # of a result: sums, squares and net benefits of such numbers stay finite
_DEEPEST = 200  # that Python's recursion allows


class Limits(BaseModel):
    """The limits that a service can set."""

    model_config = ConfigDict(frozen=True)

    max_nesting: int = Field(64, ge=1, le=_DEEPEST)  # levels, in a document
    max_values: int = Field(5_000_000, ge=1)  # in a document
    max_alias_values: int = Field(200_000, ge=0)  # that YAML's aliases add to a document
    max_formula_length: int = Field(10_000, ge=1)  # characters
    max_formula_depth: int = Field(64, ge=1, le=_DEEPEST)
    max_table_rows: int = Field(150_000, ge=1)
    max_strategies: int = Field(200, ge=1)
    max_states: int = Field(1_000, ge=1)
    max_cycles: int = Field(40_000, ge=1)
    max_draws: int = Field(10_000_000, ge=1)
    max_base_case_rows: int = Field(5_000_000, ge=1)  # in its tables
    max_base_case_operations: int = Field(10**10, ge=1)
    max_operations: int = Field(10**13, ge=1)  # of a whole analysis
    max_memory_bytes: int = Field(2 * 2**30, ge=1)  # for one shard or the merge


_DEFAULT = Limits()
_current: ContextVar[Limits | None] = ContextVar("limits", default=None)

# For a scenario that has been accepted, whatever the limits have become since.
LIFTED = Limits.model_validate(
    dict.fromkeys(Limits.model_fields, 2**62)
    | {"max_nesting": _DEEPEST, "max_formula_depth": _DEEPEST}
)


def current() -> Limits:
    return _current.get() or _DEFAULT


@contextmanager
def applied(limits: Limits) -> Iterator[None]:
    token = _current.set(limits)
    try:
        yield
    finally:
        _current.reset(token)
