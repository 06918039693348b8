"""A job's files made in the test's own process, with no service."""

from dataclasses import dataclass
from datetime import UTC, datetime

import model_core
from model_core.reporting.finished import FinishedJob, Focus
from model_core.reporting.presentations.registry import PRESENTATIONS
from model_core.table import TableShape, select

PLOTS = {k: v for parts in PRESENTATIONS.values() for p in parts for k, v in p.plots.items()}
HOSTILE = ["<script>alert(1)</script>", "=1+1", "$\\frac{$", "<r><t>&</t></r>", '_a/../"b"\x1b[2J']
SPELT_OUT = [name.replace("\x1b", "\\x1b") for name in HOSTILE]


@dataclass
class _InPieces:
    """Cut at an odd length, as stored tables are."""

    tables: dict

    def read(self, name, columns=None):
        table = self.tables[name]
        return (select(table, slice(row, row + 701)) for row in range(0, len(table) or 1, 701))


def finished(scenario, **focus):
    results = model_core.run(scenario)
    return FinishedJob(
        id="0" * 32,
        finished_at=datetime(2030, 1, 2, tzinfo=UTC),
        scenario=results.scenario,
        preset=None,
        warnings=results.warnings,
        provenance={
            "seed": results.scenario["analysis"].get("seed"),
            "versions": {"cohortcast": "1.2.3"},
            "scenario_hash": "f" * 64,
        },
        listing={name: TableShape(t.columns, len(t)) for name, t in results.tables.items()},
        tables=_InPieces(results.tables),
        focus=Focus(**focus),
    )
