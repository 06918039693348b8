"""The formula language's parser. It gives steps in postfix order and runs nothing."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from model_core import limits
from model_core.faults import shown, unknown
from model_core.scenario.formulas import dialects
from model_core.scenario.formulas.functions import COMPARISONS, FUNCTIONS, OPERATORS
from model_core.scenario.tables.numerals import numeral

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
    """Replace the top values, one for each key that is a number, by what a column gives there."""

    function: str
    column: str
    labels: tuple[str | None, ...]  # for each key: its quoted text, or None for a number


Step = float | Reference | Call | TableCall


@dataclass(frozen=True)
class Formula:
    steps: tuple[Step, ...]
    doubts: tuple[str, ...] = ()  # about what is valid, but would mean something else elsewhere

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
    try:
        return _Parser(text, deepest).parse()
    except FormulaError:
        if (value := _whole_value(text)) is None:
            raise
        return Formula((value,))


def _whole_value(text: str) -> float | None:
    """A percentage or a sum of money, such as 3.5% or £1,400. None for any other text."""
    found = None if re.search(r"\(|(?<![0-9]),", text) else numeral(text.strip().removeprefix("="))
    if found is None or (
        found.unit.isalpha() and len(found.unit) < 3 and text.lstrip("= ")[0].isdigit()
    ):
        return None  # 2R is more likely twice R than 2 rand
    readings = sorted(set(found.values.values()), key=abs)
    if found.unit and len(readings) == 1:
        return readings[0]
    # A percentage is seldom in the thousands, and money is seldom given to three decimals.
    likelier = readings[0] if found.unit == "%" else readings[-1]
    if found.unit and found.values["."] == likelier:
        return likelier
    raise FormulaError(
        f"Cannot read the number {shown(text)}. Write {' or '.join(map(shown, readings))}, with a "
        "decimal point and no separators."
    )


class _Token(NamedTuple):
    kind: str
    text: str
    position: int

    @property
    def symbol(self) -> str:
        """What it means as an operator."""
        return dialects.SYMBOLS.get(self.text, self.text)

    @property
    def end(self) -> int:
        return self.position + len(self.text)


_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
      | (?P<name>[^\W\d]\w*(?:\.\w+)*|`[^`]+`)
      | (?P<label>"[^"]*"|'[^']*'|\u201c[^\u201d]*\u201d|\u2018[^\u2019]*\u2019)
      | (?P<symbol>\*\*|<>|[<>=!]=|\S)""",
    re.VERBOSE,
)
_NOT, _COMPARISON, _SIGN = 3, 4, 7
_STRENGTH = {"or": 1, "and": 2, "+": 5, "-": 5, "*": 6, "/": 6, "%": 6, "**": 8} | dict.fromkeys(
    COMPARISONS, _COMPARISON
)
_PERCENTAGE = re.compile(r"(?<![\w.])([0-9]*\.?[0-9]+) ?%(?!\s*[\w(.`])")
_THOUSANDS = re.compile(r"(?<![\w.])[1-9][0-9]{0,2}(?:,[0-9]{3})+(?![0-9])")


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
        self._doubts: list[str] = []
        self._is_spreadsheets = self._accept("=")
        # Elsewhere a lone = may be naming an argument, as in R and Python.
        self._equals_compares = self._is_spreadsheets

    def parse(self) -> Formula:
        self._expression(0, 0)
        if self._next.kind != "end":
            raise self._expected("an operator")
        return Formula(tuple(self._steps), tuple(self._doubts))

    @property
    def _next(self) -> _Token:
        return self._tokens[self._at]

    @property
    def _operator(self) -> str:
        return "==" if self._next.text == "=" and self._equals_compares else self._next.symbol

    def _take(self) -> _Token:
        self._at += 1
        return self._tokens[self._at - 1]

    def _accept(self, symbol: str) -> bool:
        found = self._next.symbol == symbol
        self._at += found
        return found

    def _require(self, symbol: str) -> None:
        if not self._accept(symbol):
            raise self._expected(f"'{symbol}'")

    def _expression(self, weakest: int, depth: int) -> list[_Token]:
        """Gives the operators that it has outside any brackets, and not within another's side."""
        if depth > self._deepest:
            raise FormulaError(
                f"This formula is nested more than {self._deepest} levels deep. "
                "Split it into parameters."
            )
        self._operand(depth + 1)
        operators = []
        compared = False
        while (strength := _STRENGTH.get(operator := self._operator, 0)) > weakest:
            operators.append(token := self._take())
            if compared and strength == _COMPARISON:
                raise FormulaError(
                    f"Comparisons cannot be chained in {shown(self._text)}. Write a < b and b < c."
                )
            compared = strength == _COMPARISON
            if operator == "%":
                self._check_remainder(token)
            within = self._expression(_SIGN if operator == "**" else strength, depth + 1)
            if operator == "**" and within and "^" in (token.text, within[0].text):
                raise self._two_readings("a^b^c", "(a^b)^c", "a^(b^c)")
            self._steps.append(Call(operator, 2))
        return operators

    def _check_remainder(self, sign: _Token) -> None:
        """`100% - x` is valid, as the remainder of 100 over -x."""
        before = self._tokens[self._at - 2]
        if before.kind == "number" and self._next.symbol in ("+", "-"):
            detail = (
                f"In the formula {shown(self._text)}, % gives a remainder, and is no percentage. "
                f"Write {shown(float(before.text) / 100)} for {before.text}%."
            )
            if self._is_spreadsheets:
                raise FormulaError(detail)
            if before.end == sign.position or self._next.end < self._tokens[self._at + 1].position:
                self._doubts.append(f"{detail} If a remainder is meant, write a % (-b).")

    def _operand(self, depth: int) -> None:
        if self._accept("("):
            self._expression(0, depth)
            self._require(")")
        elif self._accept("-"):
            if any(token.text == "^" for token in self._expression(_SIGN, depth)):
                raise self._two_readings("-a^b", "(-a)^b", "-(a^b)")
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
        elif self._next.text in KEYWORDS and self._tokens[self._at + 1].text == "(":
            name = self._take().text
            self._require("(")
            self._call(name, depth)
        else:
            name = self._name("a number, a name or '('")
            if not self._accept("("):
                self._steps.append(Reference(name))
            elif name.lower() in TABLE_FUNCTIONS:
                self._table_call(name.lower(), depth)
            else:
                self._call(name, depth)

    def _name(self, wanted: str) -> str:
        if self._next.kind != "name":
            raise self._expected(wanted)
        return self._take().text.strip("`")

    def _table_call(self, name: str, depth: int) -> None:
        column = self._name("a table's column, such as life.rate,")
        if self._next.text != "," and self._next.kind != "end":
            raise self._expected(
                "','", "Put a column in backticks if its name has spaces or signs, as `life.q(x)`."
            )
        self._require(",")
        labels: list[str | None] = []
        while not labels or self._accept(","):
            labels.append(self._take().text[1:-1] if self._next.kind == "label" else None)
            if labels[-1] is None:
                self._expression(0, depth)
        self._require(")")
        self._steps.append(TableCall(name, column, tuple(labels)))

    def _call(self, written: str, depth: int) -> None:
        name = self._function_named(written)
        count = self._arguments(name, depth)
        if name in ("and", "or"):
            self._steps += [Call(name, 2)] * (count - 1) or [Call("not", 1)] * 2
            return
        function = OPERATORS.get(name) or FUNCTIONS[name]
        wanted = len(function.arguments)
        if count < wanted or (count > wanted and not function.takes_more):
            arguments = ", ".join(function.arguments) + (", ..." if function.takes_more else "")
            hint = " For another base, write log(x) / log(base)." if name == "log" else ""
            raise FormulaError(
                f"Write {written}({arguments}). This call has {count} argument(s).{hint}"
            )
        self._steps.append(Call(name, count))

    def _function_named(self, written: str) -> str:
        name = written.lower()
        if name == "log" and (written != name or self._is_spreadsheets):
            raise FormulaError(
                f"{written}(x) is to base 10 in Excel, but the natural logarithm in R and TreeAge. "
                "Write log10(x) for the first, or ln(x) for the second."
            )
        if name in FUNCTIONS or name == "not":
            return name
        if meant := dialects.SYNONYMS.get(name) or dialects.AS_FUNCTIONS.get(name):
            return meant
        if hint := dialects.FUNCTION_HINTS.get(name):
            raise FormulaError(f"Unknown function {shown(written)}. {hint}")
        raise FormulaError(unknown("function", written, [*FUNCTIONS, *TABLE_FUNCTIONS]))

    def _arguments(self, name: str, depth: int) -> int:
        """Reads them and the closing bracket, and gives their number."""
        start, outside, count = self._next.position, self._equals_compares, 0
        commas = set()
        while count == 0 or self._accept(","):
            commas.add(self._tokens[self._at - 1].position)
            is_test = name in KEYWORDS or (name == "where" and count == 0)
            self._equals_compares = is_test or self._is_spreadsheets
            self._expression(0, depth)
            count += 1
        self._equals_compares = outside
        for found in _THOUSANDS.finditer(self._text, start, self._next.position):
            if (
                count > 2
                and name in ("min", "max")
                and found.start() + found[0].find(",") in commas
            ):
                self._doubts.append(
                    f"In the formula {shown(self._text)}, {found[0]} is read as more than one "
                    f"number. Write {found[0].replace(',', '')}. If several are meant, put a space "
                    "after each comma."
                )
        self._require(")")
        return count

    def _two_readings(self, form: str, in_excel: str, in_r: str) -> FormulaError:
        return FormulaError(
            f"The formula {shown(self._text)} has the form {form}, which is {in_excel} in Excel, "
            f"but {in_r} in R and in mathematics. Add the brackets that you mean."
        )

    def _expected(self, wanted: str, hint: str = "") -> FormulaError:
        token = self._next
        found = "the end" if token.kind == "end" else shown(token.text)
        hint = hint or dialects.SYMBOL_HINTS.get(token.text, "")
        if token.kind == "label":
            found = token.text[:80]
            hint = (
                "Quoted text can only be a whole key of a lookup. To choose between two labels, "
                'write where(test, lookup(life.qx, "a", age), lookup(life.qx, "b", age)).'
            )
        elif percentage := _PERCENTAGE.search(self._text):
            share = shown(float(percentage[1]) / 100)
            hint = f"Within a formula, write a percentage as a share: {share} for {percentage[0]}."
        return FormulaError(
            f"Cannot read the formula {shown(self._text)}: expected {wanted} at character "
            f"{token.position + 1}, but found {found}. {hint}".strip()
        )
