"""A PSA of the select population model, against plain NumPy and against one draw at a time."""

from collections.abc import Iterator
from functools import cache

import numpy as np

import model_core
from benchmarks.memory import memory_row
from benchmarks.stratified import DRAWS, against_plain_numpy, drawn_in, psa, totals_in
from benchmarks.timing import Row, ratio_of, seconds, show
from harness.plain.select_population import AGES, PlainSelect
from model_core.models.interface import Batch, Want
from model_core.presets import load_preset
from model_core.study import prepare

MODEL = "Select population"
PRESET = load_preset("select-company-a")
PSA = psa(PRESET["name"])
PLAIN_BLOCK, PLAIN_DRAWS = 50, 50  # its quickest block, and the draws that are timed
SINGLE_DRAWS = 10  # that are timed one at a time


def plain_inputs(drawn):
    """The preset's strategies, with its formulas written out, for some of the PSA's draws."""
    sexes, grades = PRESET["structure"]["sexes"], PRESET["structure"]["grades"]
    labels = {"by_sex": (2, sexes), "by_grade": (3, grades), "by_stage": (4, "1234")}
    labels["by_art_stage"] = 5, "1234"

    def value(written, path, year=None):
        if not isinstance(written, dict) or "distribution" in written:
            return np.reshape(drawn.get(path, written), (-1, 1, 1, 1, 1, 1))
        ((key, members),) = written.items()
        if key == "by_year":
            return value(np.interp(year, list(map(int, members)), list(members.values())), None)
        axis, names = labels[key]
        parts = [value(members[name], f"{path}.{name}", year) for name in names]
        return np.concatenate(np.broadcast_arrays(*parts), axis)

    def read(path, written=None, year=None):
        if written is None:
            written = PRESET["parameters"]
            for step in path.split("."):
                written = written[step]
        values = value(written, path, year)
        while values.ndim > 4 and values.shape[-1] == 1:
            values = values[..., 0]
        return values

    @cache
    def incidence(year):
        level, ratio, location, spread = (
            read(f"national_incidence.{name}", year=year)
            for name in ("log_level", "sex_ratio", "age_location", "age_spread")
        )
        return ratio * np.exp(level - ((np.log(AGES - 13) - location) / spread) ** 2 / 2)

    constant, at_50, growth = (
        read(f"national_mortality.{n}") for n in ("constant", "at_50", "growth")
    )
    _, *rows = PRESET["tables"]["workforce"]["csv"].splitlines()
    by_band = np.array([float(row.split(",")[-1]) for row in rows]).reshape(2, 10, 5)
    terms = read("term_scale") * np.select([AGES < 30, AGES < 40, AGES < 50], [1.1, 1, 0.9], 0.8)
    haart = {
        path: read(path)
        for path in (
            *("incidence_scale", "entry_probability", "light_mortality_ratio", "salary", "loading"),
            *("heavy_mortality_weight", "withdrawal", "promotion", "valuation_interest"),
            *(f"art.{name}" for name in ("start_year", "initiation", "entry_weight", "cost")),
            *(f"short_term_income.{n}" for n in ("salaries", "waiting_months", "term_months")),
            *("group_life.salaries", "group_life.accelerator", "disability_lump_sum.salaries"),
            *("medical_cost.non_aids", "sick_leave.non_aids"),
            *("recruitment.salaries", "training.salaries"),
        )
    }
    for name in ("aids_disability", "medical_cost", "productivity_loss", "sick_leave"):
        haart |= dict.fromkeys([f"{name}.no_art", f"{name}.art"], read(f"{name}.no_art"))
    for care, stages in PRESET["parameters"]["median_months"].items():
        months = [float(formula.split()[0]) for formula in stages["by_stage"].values()]
        haart[f"median_months.{care}"] = terms[..., None] * months
    graded = [
        "incidence_ratio.members",
        "incidence_ratio.former_members",
        "entrant_prevalence_ratio",
    ]
    haart |= dict.fromkeys(graded, read("grade_risk"))
    haart |= dict.fromkeys(["incidence_ratio.entrants", "mortality_ratio"], 1)
    haart |= dict.fromkeys(["disability", "ill_health"], 0.002 * np.exp(0.07 * (AGES - 40)))
    haart |= {
        "headcount": np.repeat(by_band.swapaxes(0, 1), 5, axis=0)[None] / 5,
        "retirement": 0.05 * (AGES >= 55),
        "national_incidence": incidence,
        "national_mortality": -np.expm1(-constant - at_50 * np.exp(growth * (AGES - 50))),
    }
    dual = read("dual", PRESET["strategies"][1]["parameters"]["art.entry_weight"])
    return [
        haart | {"art.initiation": 0},
        haart | {"art.cost": haart["art.cost"] * 0.6, "art.entry_weight": dual},
        haart,
    ]


def plain_numpy(drawn):
    """The totals that it shares with the model."""
    structure = PRESET["structure"] | {"epidemic_start_year": 1985}
    draws = len(drawn["incidence_scale"])
    series = [PlainSelect(structure, inputs, draws).series for inputs in plain_inputs(drawn)]
    names = [n for n in series[0] if n.startswith(("cost_", "aids_", "payroll", "infections"))]
    return {name: [sum(own[name]) for own in series] for name in names}


def against_one_at_a_time(results) -> Row:
    model = prepare(PSA).analysis.model

    def one_by_one():
        for draw in range(SINGLE_DRAWS):
            run = model.run(Batch(1, drawn_in(results, [draw])), Want.TIMELINES)
            expected = totals_in(results, "cost")[:, [draw]]
            np.testing.assert_allclose(run.outcomes["cost"], expected, rtol=1e-9)

    pairs = [(seconds(one_by_one) * DRAWS / SINGLE_DRAWS, seconds(lambda: model_core.run(PSA)))]
    return ratio_of(f"{MODEL}, {DRAWS:,} draws: one at a time over the whole PSA", pairs)


def measure() -> Iterator[Row]:
    results = model_core.run(PSA)
    yield against_plain_numpy(MODEL, PSA, results, plain_numpy, PLAIN_BLOCK, PLAIN_DRAWS)
    yield against_one_at_a_time(results)
    yield memory_row(f"{MODEL}, {DRAWS:,} draws", PSA)


if __name__ == "__main__":
    show(measure())
