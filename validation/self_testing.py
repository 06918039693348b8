"""Against Jamieson and colleagues (2021), national totals, and an earlier reconstruction."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import model_core
from model_core import Table
from model_core.presets import load_preset
from validation.figures import Figure, Kind, Section, Tolerance, marked, percent, rounding, value

Tables = Mapping[str, Table]

CHANNELS = "fixed_point", "taxi_rank", "anc_partner", "art_partner", "workplace", "primary_clinic"
PRESETS = {"A": "self-testing-1m", "B": "self-testing-scale-up"}
SEARCH = Path(__file__).parents[1] / "examples" / "self-testing" / "search-scale-up.yaml"
AVERTED = {
    "infections": ("Infections averted, thousands", "infection averted"),
    "life_years_lost": ("Life-years saved, thousands", "life-year saved"),
    "aids_deaths": ("AIDS deaths averted, thousands", "AIDS death averted"),
}

# By channel, from the paper's Tables 1 and 2. It gives no ratio for the last two channels.
YIELDS = 5.7, 5.2, 3.9, 19.9, 6.4
GAINS = {
    ("A", "infections"): ((14, 20, 28, 27, 9, -14), percent(35)),
    ("A", "life_years_lost"): ((63, 46, 57, 119, 40, -48), percent(40)),
    ("A", "aids_deaths"): ((1.4, 0.7, 0.8, 3.6, 0.9, -1.0), None),
    ("B", "infections"): ((63, 49, 34, 112, 51, -14), None),
    ("B", "life_years_lost"): ((205, 98, 66, 393, 156, -48), percent(60)),
    ("B", "aids_deaths"): ((4.6, 1.5, 1.0, 11.1, 3.2, -1.0), None),
}
EXTRA_COSTS = {"A": (44, 9, 166, 166, -76, -5), "B": (544, 198, 240, 1638, -52, 250)}
RATIOS = {
    ("A", "life_years_lost"): (705, 194, 2899, 1394),
    ("A", "infections"): (3092, 438, 5988, 6087),
    ("A", "aids_deaths"): (31_696, 12_676, 200_097, 46_541),
    ("B", "life_years_lost"): (2651, 2030, 3639, 4162),
    ("B", "infections"): (8636, 4019, 7151, 14_688),
    ("B", "aids_deaths"): (119_315, 129_359, 251_141, 147_396),
}
# Table 1, in millions a year, for the status quo and then each channel: providers' tests, and kits
# used. It names no year, and scenario B has its full volume from 2030.
TESTS = {
    "A": ((14.5, 14.6, 14.7, 14.8, 14.9, 14.6, 14.3), (0.9, 0.9, 0.9, 0.8, 0.5, 0.9, 1.0)),
    "B": ((14.5, 9.6, 12.4, 14.4, 10.5, 9.5, 9.0), (0.9, 6.3, 3.3, 1.2, 5.4, 6.3, 6.3)),
}
TESTS_YEAR = 2030
# Table 2's totals under the status quo, for all ages, with what each is counted in.
TOTALS = {
    "infections": (2.57, 1e6, "millions"),
    "life_years_lost": (36.50, 1e6, "millions"),
    "aids_deaths": (1011, 1e3, "thousands"),
    "cost": (28.77, 1e9, "billions"),
}
# Adults in 2019, in thousands, from a run of Thembisa 4.7.
NATIONAL = {
    "population": (42_200, 5),
    "plhiv": (7210, 5),
    "diagnosed": (6730, 5),
    "on_art": (4940, 5),
    "infections": (172, 10),
    "aids_deaths": (56.6, 10),
}
EARLIER_YIELDS = 6.2, 5.5, 4.4, 20.5, 6.7
EARLIER_GAINS = {
    ("A", "infections"): (14, 22, 27, 27, 11, -13),
    ("A", "life_years_lost"): (41, 51, 58, 92, 35, -35),
    ("B", "life_years_lost"): (185, 149, 70, 290, 161, -35),
}


@cache
def sections() -> list[Section]:
    runs = {"A": _run("A"), "B": model_core.run(SEARCH.read_text(encoding="utf-8")).tables}
    health = [*_yields(runs["A"], YIELDS, Tolerance(0.8))]
    for (scenario, outcome), (published, tolerance) in GAINS.items():
        health += _gains(scenario, runs[scenario], outcome, published, tolerance)
    health += (figure for scenario, run in runs.items() for figure in _ranks(scenario, run))
    health += _totals(runs["A"])
    displaced = _run("B", displacement=1)
    variants = [
        figure
        for outcome in ("infections", "life_years_lost")
        for figure in _gains("B, full displacement", displaced, outcome, GAINS["B", outcome][0])
    ]
    variants = [*_implied_displacement(), *variants]

    counted, *searched = _search(runs["B"])
    earlier = [*_yields(runs["A"], EARLIER_YIELDS)]
    for (scenario, outcome), theirs in EARLIER_GAINS.items():
        earlier += _gains(scenario, runs[scenario], outcome, theirs)
    return [
        Section(
            "The epidemic in 2019",
            "Adults, against a run of Thembisa 4.7 that is no official estimate. The presets' "
            "curves were fitted to that run's rates, and not to these totals.",
            marked(Kind.FITTED, _national(runs["A"])),
        ),
        Section(
            "The paper's health results",
            "Tables 1 and 2 of the paper behind [`self_testing`](models/self-testing.md), against "
            "the status quo. A is `self-testing-1m`, and B `self-testing-scale-up`. No input was "
            "fitted to them, but the model's structure was chosen with them in view. A yield is "
            "the mean of those as 2017, 2018 and 2019 open. The paper's totals count children, "
            "and ours do not.",
            marked(Kind.HELD_OUT, health),
        ),
        Section(
            "Yields, taken another way",
            "The same yields at the middle of each year, and pooled over the three years' kits. "
            "This way was chosen with the paper's figures in view, after the first had missed.",
            marked(Kind.FITTED, _pooled_yields(runs["A"])),
        ),
        Section(
            "The paper's numbers of tests",
            f"Table 1, against our {TESTS_YEAR}. In the presets, kits add to providers' tests. In "
            "the paper's scenario B they replace them. The kits used are an input, less wastage, "
            "except among partners, some of whom decline them.",
            [figure for scenario, run in runs.items() for figure in _tests(scenario, run)],
        ),
        Section(
            "Table 1 or Table 2",
            "The model can match the fall in providers' tests in scenario B of Table 1, or the "
            "life-years of Table 2, but not both. The first rows have the `displacement` that "
            "Table 1 implies: the slope of its providers' tests on its kits used. The rest have a "
            "`displacement` of 1. The comparator has it too.",
            marked(Kind.FITTED, variants[:1]) + marked(Kind.HELD_OUT, variants[1:]),
        ),
        Section(
            "The paper's costs",
            "In 2019 US$, against the status quo. A negative ratio is a saving. The paper finds "
            "that workplaces save money, which looks like their kits costed at nothing: its "
            "supplement has no price for them. So workplaces are shown both ways.",
            marked(
                Kind.HELD_OUT, (f for scenario, run in runs.items() for f in _costs(scenario, run))
            ),
        ),
        Section(
            "The search in scenario B",
            "Every feasible mix in elevenths. Ours is the mix that saves most life-years. The "
            "paper's is the median of its best, which saved up to 241,000.",
            [counted, *marked(Kind.HELD_OUT, searched)],
        ),
        Section(
            "An earlier reconstruction",
            "These figures are not the paper's. They come from a separate, unpublished program of "
            "the same design, with curves of its own.",
            earlier,
        ),
    ]


def _run(scenario: str, **parameters: Any) -> Tables:
    return model_core.run({"preset": PRESETS[scenario], "parameters": parameters}).tables


def _extra(run: Tables, strategy: str, outcome: str) -> float:
    return value(run["comparisons"], strategy=strategy, outcome=outcome)


def _national(run: Tables) -> Iterator[Figure]:
    for name, (theirs, tolerance) in NATIONAL.items():
        ours = value(run["timeline"], strategy="status_quo", time=2019, outcome=name) / 1000
        yield Figure("2019", f"`{name}`, thousands", theirs, ours, percent(tolerance), 1)


def _yields(
    run: Tables, published: Sequence[float], tolerance: Tolerance | None = None
) -> Iterator[Figure]:
    for channel, theirs in zip(CHANNELS, published, strict=False):
        cells = {"strategy": "status_quo", "outcome": f"yield_{channel}"}
        ours = np.mean([value(run["timeline"], time=year, **cells) for year in range(2017, 2020)])
        yield Figure(f"`{channel}`", "Yield in 2017-19, %", theirs, 100 * float(ours), tolerance, 2)


def _pooled_yields(run: Tables) -> Iterator[Figure]:
    parameters = load_preset(PRESETS["A"])["parameters"]
    for channel, theirs in zip(CHANNELS, YIELDS, strict=False):
        cells = {"strategy": "status_quo", "outcome": f"yield_{channel}"}
        opening = np.array([value(run["timeline"], time=y, **cells) for y in range(2017, 2021)])
        kits = [parameters["early_kits"][channel]["by_year"][str(y)] for y in range(2017, 2020)]
        ours = 100 * float(np.average((opening[:-1] + opening[1:]) / 2, weights=kits))
        yield Figure(f"`{channel}`", "Yield in 2017-19, %", theirs, ours, Tolerance(0.8), 2)


def _totals(run: Tables) -> Iterator[Figure]:
    for name, (theirs, size, unit) in TOTALS.items():
        ours = value(run["outcomes"], strategy="status_quo", outcome=name) / size
        yield Figure("`status_quo`", f"`{name}` in all, {unit}", theirs, ours, None, 2)


def _millions(run: Tables, strategy: str, outcome: str) -> float:
    return value(run["timeline"], strategy=strategy, time=TESTS_YEAR, outcome=outcome) / 1e6


def _tests(scenario: str, run: Tables) -> Iterator[Figure]:
    for strategy, tests, kits in zip(("status_quo", *CHANNELS), *TESTS[scenario], strict=True):
        case = f"{scenario}, `{strategy}`"
        provided, used = (_millions(run, strategy, n) for n in ("provider_tests", "kits_used"))
        kind = Kind.HELD_OUT if strategy.endswith("partner") else Kind.ECHOED
        yield Figure(case, "Providers' tests, millions", tests, provided, None, 1, Kind.HELD_OUT)
        yield Figure(case, "Kits used, millions", kits, used, None, 1, kind)


def _implied_displacement() -> Iterator[Figure]:
    """The slope of providers' tests on kits used, but for the clinics', which always replace."""
    tests, kits = (row[:-1] for row in TESTS["B"])
    displacement = round(-float(np.polyfit(kits, tests, 1)[0]), 2)
    run = _run("B", displacement=displacement)
    case = f"B, displacement {displacement}, `fixed_point`"
    fall = _millions(run, "status_quo", "provider_tests") - _millions(
        run, "fixed_point", "provider_tests"
    )
    yield Figure(
        case, "Providers' tests replaced, millions", round(tests[0] - tests[1], 1), fall, None, 1
    )
    for outcome in ("infections", "life_years_lost"):
        ours = -_extra(run, "fixed_point", outcome) / 1000
        yield Figure(case, AVERTED[outcome][0], GAINS["B", outcome][0][0], ours, None, 1)


def _gains(
    case: str,
    run: Tables,
    outcome: str,
    published: Sequence[float],
    tolerance: Tolerance | None = None,
) -> Iterator[Figure]:
    for channel, theirs in zip(CHANNELS, published, strict=True):
        ours = -_extra(run, channel, outcome) / 1000
        yield Figure(f"{case}, `{channel}`", AVERTED[outcome][0], theirs, ours, tolerance, 1)


def _ranks(case: str, run: Tables) -> Iterator[Figure]:
    order = sorted(CHANNELS, key=lambda channel: _extra(run, channel, "life_years_lost"))
    for channel, theirs in (("art_partner", 1), ("primary_clinic", len(CHANNELS))):
        ours = order.index(channel) + 1
        yield Figure(f"{case}, `{channel}`", "Rank by life-years", theirs, ours, rounding(0))


def _costs(scenario: str, run: Tables) -> Iterator[Figure]:
    quantity = "Extra cost, millions"
    published = dict(zip(CHANNELS, EXTRA_COSTS[scenario], strict=True))
    for channel, theirs in published.items():
        ours = _extra(run, channel, "cost") / 1e6
        yield Figure(f"{scenario}, `{channel}`", quantity, theirs, ours, None)
    free = _extra(_run(scenario, kit_cost={"workplace": 0}), "workplace", "cost") / 1e6
    yield Figure(
        f"{scenario}, `workplace`, kits free", quantity, published["workplace"], free, None
    )
    for outcome, (_, gain) in AVERTED.items():
        for channel, theirs in zip(CHANNELS, RATIOS[scenario, outcome], strict=False):
            ours = _extra(run, channel, "cost") / -_extra(run, channel, outcome)
            yield Figure(f"{scenario}, `{channel}`", f"Cost per {gain}", theirs, ours, None)


def _search(run: Tables) -> Iterator[Figure]:
    mixes = run["allocations"]
    best = {
        name: float(mixes[name][mixes["best"]][0])
        for name in ("incremental_effect", "ratio", "share.art_partner")
    }
    saved, scaled = best["incremental_effect"], -_extra(run, "status_quo_scaled", "life_years_lost")
    ratio = _extra(run, "status_quo_scaled", "cost") / scaled
    gain, price = AVERTED["life_years_lost"][0], "Cost per life-year saved"
    yield Figure("All mixes", "Feasible, of 4,368", 2241, len(mixes), rounding(0))
    yield Figure("Best mix", gain, 216, saved / 1000, None)
    yield Figure("Scaled-up status quo", gain, 75, scaled / 1000, None)
    yield Figure(
        "Best mix", "Life-years, over the scaled-up status quo's", 2.9, saved / scaled, None, 1
    )
    yield Figure("Best mix", "Kits to ART partners, %", 64, 100 * best["share.art_partner"], None)
    yield Figure("Best mix", price, 3990, best["ratio"], None)
    yield Figure("Scaled-up status quo", price, 4493, ratio, None)
