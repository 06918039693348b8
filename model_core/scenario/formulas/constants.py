"""Arithmetic on numbers alone, for a field that takes one number."""

from typing import Any

import numpy as np

from model_core.faults import shown
from model_core.scenario.formulas.functions import FUNCTIONS, OPERATORS
from model_core.scenario.formulas.parser import Call, FormulaError, parse_formula


@np.errstate(all="ignore")
def constant(text: str) -> float:
    """The value of text such as `0.1 * 4000`, `log(0.6)` or `3.5%`. Raises FormulaError."""
    formula = parse_formula(text)
    if formula.doubts:
        raise FormulaError(formula.doubts[0])
    stack: list[Any] = []
    for step in formula.steps:
        if isinstance(step, float):
            stack.append(np.float64(step))
        elif isinstance(step, Call):
            function = OPERATORS.get(step.function) or FUNCTIONS[step.function]
            stack[-step.count :] = [function.apply(*stack[-step.count :])]
        else:
            raise FormulaError(
                f"Give a number, or arithmetic on numbers alone, not {shown(text)}. To scale a "
                "distribution by a parameter, multiply the two in a formula."
            )
    if not np.isfinite(stack[0]):
        raise FormulaError(f"{shown(text)} has no finite value. Give a number.")
    return float(stack[0])
