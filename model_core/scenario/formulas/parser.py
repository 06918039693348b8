"""The formula language's parser. It gives steps in postfix order and runs nothing."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from model_core import limits
from model_core.faults import shown, unknown
from model_core.scenario.formulas.functions import FUNCTIONS

KEYWORDS = ("and", "or", "not")
TABLE_FUNCTIONS = ("lookup", "interpolate")


class FormulaError(ValueError):
    pass


@dataclass(frozen=True)
class Reference:
    """Push a parameter or a clock variable."""

    name: str


@dataclass(frozen=True)
class Call:
    """Replace the top `count` values by a function of them."""

    function: str
    count: int


@dataclass(frozen=True)
class TableCall:
    """Replace the top value, a key, by what a table's column gives for it."""

    function: str
    column: str


Step = float | Reference | Call | TableCall


@dataclass(frozen=True)
class Formula:
    steps: tuple[Step, ...]

    @property
    def names(self) -> list[str]:
        return [step.name for step in self.steps if isinstance(step, Reference)]


def parse_formula(text: str) -> Formula:
    allowed = limits.current()
    if len(text) > allowed.max_formula_length:
        raise FormulaError(
            f"This formula is longer than {allowed.max_formula_length:,} characters. "
            "Split it into parameters."
        )
    return _parsed(text, allowed.max_formula_depth)


@lru_cache(maxsize=4096)
def _parsed(text: str, deepest: int) -> Formula:
    return _Parser(text, deepest).parse()


class _Token(NamedTuple):
    kind: str
    text: str
    position: int


_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
      | (?P<name>[^\W\d]\w*(?:\.\w+)*|`[^`]+`)
      | (?P<symbol>\*\*|[<>=!]=|\S)""",
    re.VERBOSE,
)
_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_NOT, _COMPARISON, _SIGN = 3, 4, 7
_STRENGTH = {"or": 1, "and": 2, "+": 5, "-": 5, "*": 6, "/": 6, "%": 6, "**": 8} | dict.fromkeys(
    _COMPARISONS, _COMPARISON
)
_HINTS = {
    "^": "Write ** for a power.",
    "=": "Write == to compare, and start a formula without =.",
    "&": "Write 'and'.",
    "|": "Write 'or'.",
    ",": "Write numbers with a decimal point and no separators.",
    "if": "Write where(test, a, b).",
}


class _Parser:
    """Precedence climbing, with Python's order of operations."""

    def __init__(self, text: str, deepest: int) -> None:
        self._text = text
        self._deepest = deepest
        self._tokens = [
            _Token("symbol" if m[0] in KEYWORDS else str(m.lastgroup), m[0], m.start())
            for m in _TOKEN.finditer(text)
        ]
        self._tokens.append(_Token("end", "", len(text)))
        self._at = 0
        self._steps: list[Step] = []

    def parse(self) -> Formula:
        self._expression(0, 0)
        if self._next.kind != "end":
            raise self._expected("an operator")
        return Formula(tuple(self._steps))

    @property
    def _next(self) -> _Token:
        return self._tokens[self._at]

    def _take(self) -> _Token:
        self._at += 1
        return self._tokens[self._at - 1]

    def _accept(self, symbol: str) -> bool:
        found = self._next.text == symbol
        self._at += found
        return found

    def _require(self, symbol: str) -> None:
        if not self._accept(symbol):
            raise self._expected(f"'{symbol}'")

    def _expression(self, weakest: int, depth: int) -> None:
        if depth > self._deepest:
            raise FormulaError(
                f"This formula is nested more than {self._deepest} levels deep. "
                "Split it into parameters."
            )
        self._operand(depth + 1)
        compared = False
        while (strength := _STRENGTH.get(self._next.text, 0)) > weakest:
            operator = self._take().text
            if compared and strength == _COMPARISON:
                raise FormulaError(
                    f"Comparisons cannot be chained in {shown(self._text)}. Write a < b and b < c."
                )
            compared = strength == _COMPARISON
            self._expression(_SIGN if operator == "**" else strength, depth + 1)
            self._steps.append(Call(operator, 2))

    def _operand(self, depth: int) -> None:
        if self._accept("("):
            self._expression(0, depth)
            self._require(")")
        elif self._accept("-"):
            self._expression(_SIGN, depth)
            self._steps.append(Call("negative", 1))
        elif self._accept("+"):
            self._expression(_SIGN, depth)
        elif self._accept("not"):
            self._expression(_NOT, depth)
            self._steps.append(Call("not", 1))
        elif self._next.kind == "number":
            text = self._take().text
            if math.isinf(float(text)):
                raise FormulaError(f"The number {shown(text)} is too large. Use a finite one.")
            self._steps.append(float(text))
        else:
            name = self._name("a number, a name or '('")
            if not self._accept("("):
                self._steps.append(Reference(name))
            elif name in TABLE_FUNCTIONS:
                self._table_call(name, depth)
            else:
                self._call(name, depth)

    def _name(self, wanted: str) -> str:
        if self._next.kind != "name":
            raise self._expected(wanted)
        return self._take().text.strip("`")

    def _table_call(self, name: str, depth: int) -> None:
        column = self._name("a table's column, such as life.rate,")
        self._require(",")
        self._expression(0, depth)
        self._require(")")
        self._steps.append(TableCall(name, column))

    def _call(self, name: str, depth: int) -> None:
        if name not in FUNCTIONS:
            raise FormulaError(unknown("function", name, [*FUNCTIONS, *TABLE_FUNCTIONS]))
        count = 0
        while count == 0 or self._accept(","):
            self._expression(0, depth)
            count += 1
        self._require(")")
        function = FUNCTIONS[name]
        wanted = len(function.arguments)
        if count < wanted or (count > wanted and not function.takes_more):
            arguments = ", ".join(function.arguments) + (", ..." if function.takes_more else "")
            raise FormulaError(f"Write {name}({arguments}). This call has {count} argument(s).")
        self._steps.append(Call(name, count))

    def _expected(self, wanted: str) -> FormulaError:
        token = self._next
        found = "the end" if token.kind == "end" else shown(token.text)
        hint = _HINTS.get(token.text, "")
        if self._text.rstrip().endswith("%"):
            hint = "Write a percentage as a proportion: 0.03 for 3%."
        return FormulaError(
            f"Cannot read the formula {shown(self._text)}: expected {wanted} at character "
            f"{token.position + 1}, but found {found}. {hint}".strip()
        )
