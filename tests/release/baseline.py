"""The saved figures of every example and preset.

`python -m tests.release.baseline` records the cases that have none yet. Given names, it records
those again: do that only in a commit that says why the old figure was wrong.
"""

import json
import sys
from pathlib import Path

import numpy as np

import model_core
from harness.scenarios import ROOT
from model_core.presets import preset_names
from model_core.scenario.drafts import load

FOLDER = Path(__file__).with_name("figures")
TOLERANCE = 1e-9

_WHOLE = ("outcomes", "icer", "solution", "estimates", "evppi", "evsi")
_SAMPLE = 8  # rows of any other table, evenly spaced
_DRAWS = 60
# These are quick enough to keep several blocks of draws, and so more than one random stream.
_MORE_DRAWS = {"sick-sicker": 10_000, "further-research": 5_000}
_ROUNDING = 1e-12  # of a total, by which a difference between two equal ones may miss 0


def _cases():
    for preset in preset_names():
        yield f"presets/{preset}", (preset, {})
        yield f"presets/{preset}-psa", (preset, {"analysis": _psa(_DRAWS)})
    for path in sorted((ROOT / "examples").rglob("*.yaml")):
        is_psa = load(path).document.get("analysis", {}).get("type") == "psa"
        fewer = {"analysis.draws": _MORE_DRAWS.get(path.stem, _DRAWS)} if is_psa else {}
        yield path.relative_to(ROOT).with_suffix("").as_posix(), (path, fewer)
    yield (
        "examples/tutorial/stroke-psa",
        (ROOT / "examples/tutorial/stroke.yaml", {"analysis": _psa(2_000)}),
    )


def _psa(draws):
    return {"type": "psa", "draws": draws, "seed": 1}


CASES = dict(_cases())


def tables_of(case):
    return model_core.run(*CASES[case]).tables


def figures_of(tables):
    """The headline tables whole, and a sample of each of the others."""
    figures = {}
    for name, table in tables.items():
        count = len(table) if name in _WHOLE else min(len(table), _SAMPLE)
        places = np.linspace(0, len(table) - 1, count).round().astype(int)
        rows = zip(*(table[column][places].tolist() for column in table.columns), strict=True)
        figures[name] = {"columns": table.columns, "rows": [list(map(_saved, r)) for r in rows]}
    return figures


def _saved(cell):
    if not isinstance(cell, float):
        return cell
    return float(f"{cell:.13g}") if np.isfinite(cell) else None


def departures(tables, figures):
    """What the tables lack of the saved figures. They may have more tables, columns and rows."""
    totals = {}
    for _, outcome, value, *_ in figures["outcomes"]["rows"]:
        totals[outcome] = max(totals.get(outcome, 0), abs(value or 0))
    for name, saved in figures.items():
        if name not in tables or tables[name].columns[: len(saved["columns"])] != saved["columns"]:
            yield f"{name} is gone, or does not begin with the columns {saved['columns']}"
            continue
        columns = {column: tables[name][column] for column in saved["columns"]}
        after = 0
        for cells in saved["rows"]:
            row = dict(zip(columns, cells, strict=True))
            slack = _ROUNDING * totals.get(row.get("outcome"), 0)
            agree = np.array([_agree(columns[c][after:], cell, slack) for c, cell in row.items()])
            if agree.size and agree.sum(axis=0).max() == len(row):
                after += int(agree.all(axis=0).argmax()) + 1
            else:
                nearest = [after + int(agree.sum(axis=0).argmax())] if agree.size else []
                found = [{c: values[i] for c, values in columns.items()} for i in nearest]
                yield f"{name} has lost the row {row}. The nearest is {found}"


def _agree(column, cell, slack):
    if column.dtype.kind != "f":
        return column == cell
    if cell is None:
        return ~np.isfinite(column)
    return np.abs(column - cell) <= max(TOLERANCE * abs(cell), slack)


def path_of(case):
    return FOLDER / f"{case}.json"


def as_text(figures):
    """JSON with a line for each row, so that a change can be read in a diff."""
    tables = (
        f'{json.dumps(name)}: {{"columns": {json.dumps(saved["columns"])}, "rows": [\n'
        + ",\n".join(map(json.dumps, saved["rows"]))
        + "\n]}"
        for name, saved in figures.items()
    )
    return "{\n" + ",\n".join(tables) + "\n}\n"


if __name__ == "__main__":
    for case in sys.argv[1:] or [case for case in CASES if not path_of(case).exists()]:
        path_of(case).parent.mkdir(parents=True, exist_ok=True)
        path_of(case).write_text(as_text(figures_of(tables_of(case))))
        print(f"Recorded {case}.")
