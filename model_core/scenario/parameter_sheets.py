"""`parameters_from: TABLE`, which reads a parameter from each row of a table.

Like a preset, it is applied once: the scenario as run has the parameters written out.
"""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from model_core.faults import Doubt, Findings, child, listed, shown
from model_core.scenario.definitions import ancestors, entries_of
from model_core.scenario.distributions.spelling import SYNONYMS, family_of, warn_of_relative_spread
from model_core.scenario.tables.bands import band
from model_core.scenario.tables.framing import rows_phrase
from model_core.scenario.tables.input_table import MEND_ERROR, InputTable, text_of
from model_core.scenario.tables.lookup import Tables
from model_core.scenario.text.documents import Document

_POINTER = "/parameters_from"

# Each field's usual headings, the surest first, in lower case and without spaces or signs.
_HEADINGS = {
    "name": "name parametername variablename variable var param parameter input path symbol code",
    "value": "value basecase basecasevalue base basevalue baseline deterministic pointestimate "
    "estimate default",
    "mean": "mean meanvalue",
    "distribution": "distribution dist distr psadistribution distributiontype",
    "sd": "se sd standarderror standarddeviation stderr stderror stdev stddev",
    "lower": "lower low lowerci lower95 lower95ci 95cilower cilower lowerbound lowerlimit lcl lci",
    "upper": "upper high upperci upper95 upper95ci 95ciupper ciupper upperbound upperlimit ucl uci",
    "min": "min minimum",
    "max": "max maximum",
    "mode": "mode mostlikely",
    "alpha": "alpha \u03b1",
    "beta": "beta β",
    **{own: own for own in ("shape", "scale", "rate", "lambda", "shape1", "shape2")},
    **{own: own for own in ("meanlog", "sdlog", "median", "mu", "sigma")},
    "description": "description label definition parameter input",
    "unit": "unit units",
    "source": "source sources reference references ref citation",
    "basis": "basis",
}
_WORDS = ("name", "distribution", "description", "unit", "source", "basis")
# The ways to give each distribution, the most exact first.
_FORMS = {
    "beta": ["alpha beta", "mean sd", "lower upper"],
    "gamma": ["shape scale", "shape rate", "shape beta", "mean sd", "lower upper"],
    "normal": ["mean sd", "lower upper"],
    "lognormal": ["meanlog sdlog", "median sdlog", "mean sdlog", "mean sd", "lower upper"],
    "uniform": ["min max"],
    "triangular": ["min mode max"],
    "pert": ["min mode max"],
}
_NOTHING = ("", "-", "\u2013", "\u2014", "na", "n/a", "none")
_FIXED = ("", "fixed", "constant", "deterministic", "notvaried", "formula", "calculated", "derived")
_BASES = ("published", "corrected", "recovered", "fitted", "assumed")
_UNPUBLISHED = re.compile(r"assum|expert|opinion|invent|guess|placeholder", re.IGNORECASE)


def with_sheets(document: Document, findings: Findings) -> tuple[Document, dict[str, "Row"]]:
    """The scenario with each row's parameter and source in place, below any of its own.

    Also gives the rows that stand, by name.
    """
    given = document.get("parameters_from")
    own, sources = document.get("parameters") or {}, document.get("sources") or {}
    if given is None or not (isinstance(own, dict) and isinstance(sources, dict)):
        return document, {}
    rows = read_sheets(document, findings)
    if findings.faults:
        raise findings.error()
    entries = {path: group[key] for path, group, key in entries_of(own)}
    groups = {above for entry in entries for above in ancestors(entry)}
    parameters, described = {}, {}
    for name, row in rows.items():
        if name in groups or not entries.keys().isdisjoint([name, *ancestors(name)]):
            if entries.get(name) is not None:
                described[f"parameters.{name}"] = row.source(replaced=True)
        else:
            parameters[name] = row.parameter
            described[f"parameters.{name}"] = row.source(replaced=False)
            findings.origins[child("/parameters", name)] = row.origin
    if not document.get("preset"):  # where null removes a row, and there is nothing else to remove
        own = {name: value for name, value in own.items() if value is not None or name not in rows}
    rest = {key: value for key, value in document.items() if key != "parameters_from"}
    written_out = {"parameters": parameters | own, "sources": described | sources}
    return rest | written_out, {name: rows[name] for name in parameters}


def read_sheets(document: Document, findings: Findings) -> dict[str, "Row"]:
    """The rows of the tables that `parameters_from` names, by their parameters' names."""
    given, written = document["parameters_from"], document.get("tables")
    names = given if isinstance(given, list) else [given]
    if not all(isinstance(name, str) for name in names):
        findings.refuse(_POINTER, f"Give a table's name, or a list of them, not {shown(given)}.")
        return {}
    tables = Tables(written if isinstance(written, dict) else {}, findings)
    rows: dict[str, Row] = {}
    for name in names:
        table = tables.whole(name, _POINTER, is_header)
        for row in _rows(table, findings) if table else ():
            if (earlier := rows.setdefault(row.name, row)) is not row:
                row.refuse(f"{shown(row.name)} is given twice. Keep this or {earlier.origin[1]}.")
    return rows


def is_header(cells: Sequence[str]) -> bool:
    fields = _fields(cells)
    return "name" in fields and not fields.keys().isdisjoint(("value", "mean", "distribution"))


def _fields(headings: Sequence[str]) -> dict[str, int]:
    """The position of each field that has a column."""
    plain = [re.sub(r"[\W_]", "", heading.casefold()) for heading in headings]
    fields: dict[str, int] = {}
    for field, usual in _HEADINGS.items():
        found = (plain.index(word) for word in usual.split() if word in plain)
        if (position := next((at for at in found if at not in fields.values()), None)) is not None:
            fields[field] = position
    return fields


def _rows(table: InputTable, findings: Findings) -> Iterator["Row"]:
    fields = _fields(table.columns)
    if not is_header(table.columns):
        findings.refuse(
            table.pointer,
            f"A table of parameters needs the columns 'name' and 'value', but {table.title} has "
            f"{listed(table.columns)}. Rename two of them.",
        )
        return
    for at in fields.values():
        if table.columns.count(table.columns[at]) > 1:
            findings.refuse(table.pointer, f"{table.no_column(table.columns[at])} Rename one.")
    if ignored := [
        h.name or h.letters for at, h in enumerate(table.headings) if at not in fields.values()
    ]:
        findings.note(f"In {table.title}, these columns are passed over: {listed(ignored)}.")
    numbers = {f: table.numbers(at, one_unit=False) for f, at in fields.items() if f not in _WORDS}
    titles = []
    for index, cells in enumerate(table.rows):
        name, is_lone = text_of(cells[fields["name"]]), sum(c not in ("", None) for c in cells) == 1
        has_numbers = any(column[index] is not None for column in numbers.values())
        if not has_numbers and (is_lone or (not name and index == 0)):
            titles.append(index)
        else:
            yield Row(
                table, index, fields, {f: column[index] for f, column in numbers.items()}, findings
            )
    if titles:
        first = next(cell for cell in table.rows[titles[0]] if cell not in ("", None))
        findings.note(
            f"In {table.title}, {rows_phrase([table.numbering[at] for at in titles])} passed over "
            f"as a heading, units or a footnote: {shown(first)}."
        )


class Row:
    """One parameter, as the scenario would write it."""

    def __init__(
        self,
        table: InputTable,
        index: int,
        fields: dict[str, int],
        numbers: dict[str, float | str | None],
        findings: Findings,
    ) -> None:
        self._table, self._index, self._positions = table, index, fields
        self._findings = findings
        texts = {field: text_of(table.rows[index][at]).strip() for field, at in fields.items()}
        self._texts = {f: text for f, text in texts.items() if text.casefold() not in _NOTHING}
        self._numbers = numbers
        self.name = texts["name"]
        self.origin = table.origin_of(index)
        if not self.name:
            self.refuse("there is no name. Give one, or remove the row.")
        self.parameter = self._parameter()

    def refuse(self, detail: str) -> None:
        self._table.refuse(self._index, detail, self._findings)

    def source(self, *, replaced: bool) -> dict[str, str]:
        """What the sheet says of it. Its source does not vouch for a value that replaces it."""
        texts = self._texts
        cited = "" if replaced else texts.get("source", "")
        basis = "published" if cited and not _UNPUBLISHED.search(cited) else "assumed"
        if not replaced and texts.get("basis", "").lower() in _BASES:
            basis = texts["basis"].lower()
        parts = [
            texts.get("description", ""),
            texts.get("unit") and f"Unit: {texts['unit']}",
            cited and f"Source: {cited}",
            "Set by the scenario, over its sheet" if replaced else "",
        ]
        return {"basis": basis, "note": " ".join(f"{part.rstrip('.')}." for part in parts if part)}

    def _cell(self, field: str) -> float | str:
        """A number, or else the text of a formula."""
        number, text = self._numbers[field], self._texts[field]
        if isinstance(number, int | float):
            return number
        if number is None and text.startswith("#"):
            number = MEND_ERROR
        elif number is None and band(text):
            number = "That could be a range or a subtraction. Give one number."
        if number:
            self.refuse(self._table.no_number(self._index, self._positions[field], number))
        return text

    def _parameter(self) -> Any:
        family = family_of(self._texts.get("distribution", ""))
        given = [field for field in self._numbers if field in self._texts]
        point = next((field for field in ("value", "mean") if field in given), None)
        if family in _FORMS:
            return self._distribution(family, given, point)
        if family not in _FIXED:
            self.refuse(
                f"a row cannot give the distribution {shown(self._texts['distribution'])}. Use "
                f"{listed(['fixed', *_FORMS])}, or write it in the scenario's own `parameters`."
            )
        elif point is None:
            self.refuse(f"{shown(self.name)} has no value. Give one, or remove the row.")
        elif not family and self._numbers.get("sd"):
            self._findings.warn(
                Doubt(
                    self.origin[0],
                    f"{self.origin[1]}: {shown(self.name)} has a standard error but no "
                    "distribution, so it is never varied. Name one in a column 'distribution', or "
                    "write 'fixed' there.",
                )
            )
        return self._cell(point) if point else 0

    def _distribution(self, family: str, given: list[str], point: str | None) -> dict[str, Any]:
        """In the most exact form that the row has. The sheet's value stays the base case."""
        synonyms = SYNONYMS.get(family, {})
        columns = {synonyms.get(field, field): field for field in given}  # by field of the schema
        stand_ins = {"mean": point, "mode": point, "min": "lower", "max": "upper"}
        forms = [form.split() for form in _FORMS[family]]
        have = {f: column for f, column in stand_ins.items() if column in given} | columns
        form = next((form for form in forms if have.keys() >= set(form)), None)
        if form is None:
            choices = "; or ".join(" and ".join(form) for form in forms)
            self.refuse(
                f"a {family} distribution takes {choices}. Fill those in, or write 'fixed'."
            )
            return {}
        fields = {field: self._cell(str(have[field])) for field in form}
        if "sd" in form and self._has_sign("sd") and not self._has_sign(str(have["mean"])):
            pointer, row = self.origin
            warn_of_relative_spread(
                fields["mean"], fields["sd"], pointer, self._findings, f"{row}: "
            )
        bounds = {f: self._cell(f) for f in ("min", "max") if f in given and family == "normal"}
        if bounds:
            self._findings.note(f"{self.origin[1]}: {' and '.join(bounds)} truncate the normal.")
        if point and (have.get("mean") != point or "mean" not in form or bounds):
            fields["value"] = self._cell(point)
        return {"distribution": family} | fields | bounds

    def _has_sign(self, field: str) -> bool:
        return self._table.shows_percentage(self._index, self._positions[field])

    @property
    def bare_unit(self) -> str:
        """The unit that the sheet gives beside a number that has no % sign of its own."""
        point = next((field for field in ("value", "mean") if field in self._texts), None)
        if point is None or self._has_sign(point):
            return ""
        heading = self._table.headings[self._positions[point]]
        is_bare = self._numbers[point] and heading not in self._table.scales
        return f"{self._texts.get('unit', '')} {heading.words}" if is_bare else ""
