"""Against the case study of Rosenberg and colleagues, and what follows from their formulas."""

import math
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import integrate

import model_core
from model_core import Table
from model_core.arrays import Floats
from model_core.models.stratified.national import incidence_curve
from model_core.presets import load_preset
from validation import today
from validation.figures import Figure, Interval, Kind, Section, marked, percent, rounding, value

PRESET = "select-company-a"
STAGES = ("1", "2", "3", "4")
TABLE_3 = (32, 19, 28, 15)  # months
MEDIANS = (10.262, 6.569, 4.251, 1.25)  # years to death, which follow from Table 3
SHARES = (0.27263, 0.23470, 0.27586, 0.10501)
TABLE_5 = {"dual_therapy": (8.5, 6.0, 3.5), "haart": (13.5, 10.0, 8.5)}
RISK_RATES = {"no_art": 6, "dual_therapy": 5.9, "haart": 5.8}  # % of payroll, in 2010


@cache
def sections() -> list[Section]:
    return [
        Section(
            "Company A",
            "Section 7 of the paper behind [`select-company-a`](models/select-population.md). The "
            "loading is fitted to the rate before AIDS, and nothing to the rates with it. Those "
            "rest on a national incidence that is not the paper's, and on assumed decrements. The "
            "last five rows test only a direction.",
            _company(),
        ),
        Section(
            "Survival",
            "A cohort aged 30 goes through the whole model, with other exits off. The untreated "
            "figures are worked out from Table 3, and the treated are Table 5's.",
            _survival(),
        ),
        Section(
            "The paper's formulas",
            "Here the first figure is not published. It is the integral of 3.2.1, taken "
            "numerically, or the benefit paid to the disabled as they are followed year by year. "
            "The model spreads a year's infections evenly, and the integral does not quite.",
            [*map(_entrants, (20, 30, 45)), *map(_annuity, ("short_term", "long_term"))],
        ),
        today.section(
            "select-company-2026",
            model_core.run("select-company-2026").tables,
            "unskilled",
            Kind.FITTED,
            "The model reaches them from 1985, with its incidence, ART and survival fitted to that "
            "run.",
        ),
    ]


def _company() -> list[Figure]:
    tables = model_core.run({"preset": PRESET}).tables
    clear = model_core.run({"preset": PRESET, "parameters": {"incidence_scale": 0}}).tables

    def in_2010(outcome: str, strategy: str = "no_art") -> float:
        return value(tables["timeline"], strategy=strategy, time=2010, outcome=outcome)

    def staff(sex: str) -> float:
        rows = tables["breakdown"]
        cells = {"strategy": "no_art", "time": 2015, "sex": sex, "outcome": "members"}
        return float(rows["value"][np.all([rows[n] == c for n, c in cells.items()], axis=0)].sum())

    before = {"strategy": "no_art", "outcome": "group_risk_rate"}
    rates = {name: 100 * in_2010("group_risk_rate", name) for name in RISK_RATES}
    steps = list(pairwise(RISK_RATES))
    rate = "Group risk rate, % of payroll"
    case = "Company A"
    staffing = [
        Figure(case, "Women in 2015", 7482, staff("female"), rounding(1e-6)),
        Figure(case, "Men in 2015", 2915, staff("male"), rounding(1e-6)),
    ]
    overall = 100 * value(clear["outcomes"], **before)
    first = 100 * value(clear["timeline"], time=1985, **before)
    without_hiv = [
        Figure("No HIV, all years", rate, 2.7, overall, rounding(0.005), 2),
        Figure("No HIV, 1985", rate, 2.7, first, None, 2),
    ]
    near = Interval(4.5, 7.5, after_trial=True)
    with_hiv = [
        Figure(f"`{name}`, 2010", rate, published, rates[name], near, 2)
        for name, published in RISK_RATES.items()
    ]
    directions = []
    for last, name in steps:
        fall, rise = (
            rates[last] - rates[name],
            in_2010("prevalence", name) / in_2010("prevalence", last),
        )
        case = f"`{name}` against `{last}`, 2010"
        directions += [
            Figure(case, "Fall in that rate, points", 0.1, fall, Interval(0, math.inf), 2),
            Figure(case, "Ratio of prevalence", 1, rise, Interval(1, math.inf), 3),
        ]
    ratio = in_2010("aids_disabilities") / in_2010("aids_deaths")
    well_above = Interval(1.5, math.inf, after_trial=True)
    directions.append(
        Figure("`no_art`, 2010", "AIDS disabilities over AIDS deaths", 1, ratio, well_above, 2)
    )
    return [
        *marked(Kind.ECHOED, staffing),
        *marked(Kind.FITTED, without_hiv),
        *marked(Kind.HELD_OUT, with_hiv),
        *directions,
    ]


def _survival() -> list[Figure]:
    after_five = _run(30, 5, _all_in("1"))["timeline"]
    median, share_after = "Median years to death", "Share five years after infection"
    untreated = [
        Figure(f"Stage {stage}", median, years, _median(stage, "no_art"), rounding(0.0005), 4)
        for stage, years in zip(STAGES, MEDIANS, strict=True)
    ]
    for stage, share in zip(STAGES, SHARES, strict=True):
        ours = value(after_five, time=2010, outcome=f"hiv_{stage}")
        untreated.append(Figure(f"Stage {stage}", share_after, share, ours, rounding(0.000005), 6))
    treated = (
        Figure(f"`{name}` from stage {stage}", median, years, _median(stage, name), percent(2), 2)
        for name, medians in TABLE_5.items()
        for stage, years in zip(STAGES[1:], medians, strict=True)
    )
    return untreated + marked(Kind.FITTED, treated)


def _run(
    age: int, years: int, parameters: dict[str, Any], strategy: str = "no_art", **top: Any
) -> dict[str, Table]:
    """One woman from 2005, whom nobody joins and only AIDS removes."""
    exits = ("mortality_ratio", "disability", "retirement", "withdrawal", "aids_disability.no_art")
    closed = {"entrants": 0, "salary": 1, "grade_risk": 1, "heavy_mortality_weight": 1}
    # A given prevalence needs no history, beyond a year that puts someone in each stage.
    history = {"epidemic_start_year": 2004} if "start_prevalence" in parameters else {}
    rows = [["female", age, "all", 1], ["male", age, "all", 0]]
    scenario = {
        "preset": PRESET,
        "structure": {"start_year": 2005, "years": years, "grades": ["all"], "growth": "entrants"}
        | history,
        "tables": {"workforce": {"columns": ["sex", "age", "grade", "headcount"], "rows": rows}},
        "parameters": dict.fromkeys(exits, 0) | closed | parameters,
        "strategies": [s for s in load_preset(PRESET)["strategies"] if s["name"] == strategy],
    }
    return model_core.run(scenario | top).tables


def _all_in(stage: str) -> dict[str, Any]:
    entering = {other: int(other == stage) for other in STAGES}
    return {"start_prevalence": 1, "entry_probability": {"by_stage": entering}}


def _median(stage: str, strategy: str) -> float:
    """If half die within a year once every term is divided by some number, that is the median."""
    half = {"outcome": "aids_deaths", "value": 0.5}
    analysis = {"type": "solve", "parameter": "term_scale", "bounds": [0.05, 1], "target": half}
    tables = _run(30, 1, _all_in(stage) | {"art.initiation": 1}, strategy, analysis=analysis)
    return 1 / value(tables["solution"])


def _entrants(age: int) -> Figure:
    curve = load_preset(PRESET)["parameters"]["national_incidence"]
    ago = np.arange(min(age - 15, 20), 0, -1.0)

    def then(written: Any) -> Floats:
        if not isinstance(written, dict):
            return np.array(written)
        if "by_sex" in written:
            return then(written["by_sex"]["female"])
        points = written["by_year"]
        return np.asarray(np.interp(2005 - ago, list(map(int, points)), list(points.values())))

    forces = incidence_curve(age - ago, **{name: then(written) for name, written in curve.items()})
    rates = [12 * math.log(2) / months for months in TABLE_3]

    def infected_and_alive(into_year: float, force: float, years_ago: float) -> float:
        alive = sum(
            math.exp(-rate * (years_ago - into_year))
            * math.prod(other / (other - rate) for other in rates if other != rate)
            for rate in rates
        )
        return force * math.exp(-force * into_year) * alive

    clear = np.exp(-np.cumsum([0, *forces]))
    positive = clear[:-1] @ [
        integrate.quad(infected_and_alive, 0, 1, year)[0] for year in zip(forces, ago, strict=True)
    ]
    timeline = _run(age, 1, {"entry_probability": 1, "term_ratio": "term_scale"})["timeline"]
    ours = value(timeline, time=2005, outcome="prevalence")
    return Figure(
        f"Women entering at {age} in 2005",
        "Prevalence, %",
        round(100 * positive / (positive + clear[-1]), 4),
        100 * ours,
        percent(0.1),
        4,
    )


def _annuity(term: str) -> Figure:
    """She is disabled in the first year, and may have HIV, be infected later, or start ART."""
    parameters = {
        "disability": {"by_year": {2005: 1, 2006: 0}},
        "ill_health": 0,
        "mortality_ratio": 1,
        # An annuity holds the rates of its claim's year, so none may change.
        "national_incidence": {"log_level": -3, "age_location": 1.75, "age_spread": 1},
        "art.former_initiation": 0.1,
        "loading": 0,
        "short_term_income": {"salaries": 1, "waiting_months": 12, "term_months": 60},
        "long_term_income": {"salaries": 1, "waiting_months": 12},
    }
    tables = _run(39, 26, parameters)
    rows = tables["timeline"]

    def yearly(outcome: str) -> Floats:
        return np.asarray(rows["value"][rows["outcome"] == outcome][1:26])

    on_benefit = (
        yearly("former_disabled")
        - (yearly("former_aids_deaths") + yearly("former_non_aids_deaths")) / 2
    )
    paid = (on_benefit * 1.03 ** -np.arange(0.5, 25))[1 : 6 if term == "short_term" else None].sum()
    ours = value(tables["outcomes"], outcome=f"cost_{term}_income")
    case = f"A {term.replace('_', '-')} income, claimed at 39"
    return Figure(case, "Value of 1 a year", round(paid, 8), ours, rounding(1e-8), 8)
