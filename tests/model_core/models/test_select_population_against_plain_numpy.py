"""The select population model on random valid inputs."""

from functools import cache

import numpy as np
import pytest

from harness.plain.select_population import BENEFITS, MODES, PlainSelect
from model_core.faults import Findings
from model_core.models.interface import Batch, Want
from model_core.models.select_population import projection
from model_core.scenario.text.documents import normalise
from model_core.study import prepare
from tests.support.populations import FIRST, YEARS, RandomPopulation

SEEDS = range(8)
EXITS = ("deaths", "disabilities", "ill_health_retirements")


@cache
def case(seed):
    population = RandomPopulation(seed)
    return population, prepare(normalise(population.scenario, Findings())).analysis.model


def assert_close(ours, theirs, name):
    np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=1e-9, err_msg=name)


def with_sums(series):
    """Adds the quantities that are sums of those that the plain model records."""

    def total(chosen):
        return sum(series[name] for name in series if chosen(name))

    def costs(part, cause):
        return total(
            lambda name: (
                name.startswith(f"cost_{part}")
                and cause in ("", "_non_aids" if name.endswith("_non_aids") else "_aids")
            )
        )

    parts = {n.removesuffix("_aids").removesuffix("_non")[4:] for n in series if n[:5] == "cost_"}
    sums = {
        f"cost{part}{cause}": costs(part[1:], cause) + 0 * series["payroll"]
        for part in ("", *parts)
        for cause in ("", "_aids", "_non_aids")
    }
    sums["group_risk_cost"] = sum(sums[f"cost_{benefit}"] for benefit in BENEFITS)
    sums["former_members"] = sum(series[f"former_{mode}"] for mode in MODES)
    return series | sums | {"all_aids_deaths": series["aids_deaths"] + series["former_aids_deaths"]}


def with_ratios(amounts):
    shares = {
        f"{n}_share_of_payroll": v / amounts["payroll"]
        for n, v in amounts.items()
        if n.startswith("cost")
    }
    return amounts | shares | {"group_risk_rate": amounts["group_risk_cost"] / amounts["payroll"]}


@pytest.mark.parametrize("seed", SEEDS)
def test_every_result_agrees_with_plain_numpy(seed):
    population, model = case(seed)
    run, breakdown = model.base_case, model.base_case.details["breakdown"]
    for index, (strategy, inputs) in enumerate(population.inputs.items()):
        later = population.later.get(strategy)
        plain = PlainSelect(population.structure, inputs, 1, apart=True, later=later)
        yearly = {
            name: np.array([year.sum() for year in years]) for name, years in plain.series.items()
        }
        yearly = with_sums(yearly) | {"prevalence": yearly["hiv_positive"] / yearly["members"]}
        with np.errstate(invalid="ignore"):
            yearly["art_coverage"] = yearly["on_art"] / yearly["hiv_positive"]
        for name, expected in with_ratios(yearly).items():
            if name in run.timelines:
                assert_close(run.timelines[name].values[index, :, 0], expected, name)
        assert all(
            name in with_ratios(yearly) or name[-1].isdigit() or name == "clear"
            for name in run.timelines
        )

        rates = [plain.get("discount_rate", year=FIRST + year).item() for year in range(YEARS - 1)]
        discounts = 1 / np.cumprod([1, *np.add(rates, 1)])
        totals = {
            name: values[:YEARS] @ discounts
            if "cost" in name or name == "payroll"
            else values[:YEARS].sum()
            for name, values in yearly.items()
        }
        for name, of in {
            "member": "members",
            "hiv_positive": "hiv_positive",
            "art": "on_art",
        }.items():
            totals[f"{name}_years"] = totals[of]
        totals = with_ratios(totals)
        for name, values in run.outcomes.items():
            assert_close(values[index, 0], totals[name], name)

        for position, name in enumerate(breakdown.outcomes):
            for year, cohorts in enumerate(plain.series.get(name, [])):
                ours = breakdown.values[index, year, ..., position, 0]
                assert_close(ours, population.by_band(cohorts), name)


@pytest.mark.parametrize("seed", SEEDS)
def test_members_are_conserved_and_no_cell_is_negative(seed, monkeypatch):
    advance, least = projection.advance, []

    def watched(people, *more):
        intake = advance(people, *more)
        least.append(min(people.members.min(), people.former.min(), people.potential.min()))
        return intake

    _, model = case(seed)
    monkeypatch.setattr(projection, "advance", watched)
    series = {name: t.values for name, t in model.run(Batch(), Want.TIMELINES).timelines.items()}
    assert min(least) >= 0
    leaving = series["retirements"] + series["withdrawals"]
    leaving += sum(series[f"{cause}_{way}"] for cause in ("aids", "non_aids") for way in EXITS)
    change = series["entrants"] + series["reweighting"] - leaving
    assert_close(np.diff(series["members"], axis=1), change, "members")


@pytest.mark.parametrize("seed", SEEDS)
def test_a_batch_gives_each_set_what_it_gives_alone(seed):
    _, model = case(seed)
    rng, base = np.random.default_rng(seed), model.parameters.definitions
    numbers = {path: d.body for path, d in base.items() if isinstance(d.body, float)}
    values = {
        p: n * rng.uniform(0.999 if "start_year" in p else 0.5, 1, 3) for p, n in numbers.items()
    }
    together = model.run(Batch(3, values), Want.DETAILS)
    assert together.checks.valid.all()
    for draw in range(3):
        alone = model.run(Batch(1, {p: v[[draw]] for p, v in values.items()}), Want.DETAILS)
        for name, totals in alone.outcomes.items():
            assert_close(together.outcomes[name][:, draw], totals[:, 0], name)
        both = (run.details["breakdown"].values for run in (together, alone))
        assert_close(next(both)[..., draw], next(both)[..., 0], "breakdown")
