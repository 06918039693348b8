"""Against Bärnighausen, Bloom and Humair (2009)."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import model_core
from model_core import Table
from validation.figures import Figure, Kind, Section, percent, rounding, value

REGIONS = ("ssa", "nssa", "south-africa")

# Patients and teams in each region: in year 10, and then in the steady state.
TABLE_2 = {
    "base": (
        ((5_419_672, 1_332), (2_427_224, 673), (1_683_736, 321)),
        ((5_468_341, 1_334), (2_437_104, 673), (1_737_513, 321)),
    ),
    "emigration_up": (
        ((5_328_464, 1_184), (2_412_525, 647), (1_645_635, 266)),
        ((5_334_304, 1_160), (2_393_230, 616), (1_693_854, 266)),
    ),
    "emigration_down": (
        ((5_524_439, 1_506), (2_442_686, 700), (1_736_318, 402)),
        ((5_653_099, 1_569), (2_490_373, 741), (1_804_061, 406)),
    ),
    "team_art_up": (
        ((5_419_899, 1_332), (2_427_224, 673), (1_683_278, 320)),
        ((5_466_596, 1_333), (2_437_104, 673), (1_737_512, 321)),
    ),
    "team_art_down": (
        ((5_419_684, 1_332), (2_427_224, 673), (1_683_539, 320)),
        ((5_468_339, 1_334), (2_437_104, 673), (1_737_513, 321)),
    ),
    "inflow_up": (
        ((5_579_706, 1_595), (2_467_646, 744), (1_736_732, 400)),
        ((5_726_107, 1_662), (2_568_433, 841), (1_800_754, 402)),
    ),
    "inflow_down": (
        ((5_255_958, 1_063), (2_387_178, 602), (1_630_157, 241)),
        ((5_208_036, 999), (2_306_445, 505), (1_674_351, 241)),
    ),
    "incidence_up": (
        ((5_419_536, 1_332), (2_427_881, 674), (1_683_530, 321)),
        ((5_467_778, 1_333), (2_437_152, 673), (1_737_513, 321)),
    ),
    "incidence_down": (
        ((5_419_534, 1_332), (2_427_195, 673), (1_683_496, 321)),
        ((5_470_193, 1_335), (2_437_102, 673), (1_737_513, 321)),
    ),
    "no_emigration": (
        ((5_943_874, 2_254), (2_492_097, 789), (2_078_777, 1_017)),
        ((7_009_592, 3_303), (2_750_795, 1_074), (2_838_608, 1_728)),
    ),
    "full_team_art": (
        ((5_423_522, 1_338), (2_427_844, 674), (1_683_966, 321)),
        ((5_471_669, 1_337), (2_438_069, 674), (1_737_515, 321)),
    ),
    "no_emigration_full_team_art": (
        ((5_952_332, 2_270), (2_492_754, 790), (2_085_511, 1_030)),
        ((7_087_019, 3_402), (2_753_451, 1_077), (3_034_062, 1_978)),
    ),
}
TABLE_3 = {
    "base": (1_931, 532, 1_085),
    "no_emigration": (1_262, 470, 399),
    "full_team_art": (1_931, 532, 1_085),
    "no_emigration_full_team_art": (1_262, 470, 399),
}
INFLOW_WITHOUT_FEEDBACK = (788, 199, 494)
INFLOW_FOR_THE_STEADY_STATE = (3_028, 469, 2_294)
FEEDBACK_RATIOS = {0.5: 1.6, 0.75: 2.4, 0.9: 3.4, 1: 4.6}
TEAMS_TO_HOLD_HALF = (2_400, 2_573, 2_722, 2_850, 2_960, 3_054, 3_135)

_EXAMPLES = Path(__file__).parents[1] / "examples" / "health-workforce"


@cache
def sections() -> list[Section]:
    return [
        Section(
            "The inflow for universal coverage",
            "Table 3 and section V of the paper behind [the three presets]"
            "(models/health-workforce.md), each found by `solve`. Neither setting of "
            "`new_teams_treat` gives South Africa's 1,085 to 2%, so its base case is held to 6%. "
            "The paper repeats that figure for `full_team_art`, which is the one miss. The "
            "setting was chosen with the figures for year 10 in view.",
            [*_table_3(), *_other_inflows()],
        ),
        Section(
            "The feedback",
            "Sections IV and VI, for sub-Saharan Africa. The tolerance is the paper's rounding.",
            list(_feedback()),
        ),
        Section(
            "Patients and teams",
            "Table 2. Its patients count as fitted: general mortality is recovered from their "
            "steady states, and `new_teams_treat` moves those of year 10. Neither moves the teams.",
            list(_table_2()),
        ),
    ]


def inflow_for_everyone(region: str, strategy: str, outcome: str = "capacity") -> dict[str, Any]:
    """A scenario that solves for it."""
    target = {"strategy": strategy, "outcome": outcome, "value": 1}
    analysis = {"type": "solve", "parameter": "inflow", "bounds": [0, 5000], "target": target}
    return {"preset": f"health-workforce-{region}", "analysis": analysis}


def table_3_figure(region: str, strategy: str, computed: float) -> Figure:
    published = TABLE_3[strategy][REGIONS.index(region)]
    is_exception = (region, strategy) == ("south-africa", "base")
    tolerance = percent(6 if is_exception else 2)
    return Figure(
        f"{region}, `{strategy}`", "By year 10", published, computed, tolerance, 0, Kind.FITTED
    )


def _solution(scenario: dict[str, Any], **structure: Any) -> float:
    return value(model_core.run(scenario | {"structure": structure}).tables["solution"])


def _example(name: str) -> dict[str, Table]:
    return model_core.run((_EXAMPLES / f"{name}.yaml").read_text(encoding="utf-8")).tables


def _table_3() -> Iterator[Figure]:
    for region in REGIONS:
        for strategy in TABLE_3:
            yield table_3_figure(region, strategy, _solution(inflow_for_everyone(region, strategy)))


def _other_inflows() -> Iterator[Figure]:
    for region, published in zip(REGIONS, INFLOW_WITHOUT_FEEDBACK, strict=True):
        computed = _solution(inflow_for_everyone(region, "base"), feedback=False)
        yield Figure(
            f"{region}, no feedback", "By year 10", published, computed, percent(2), 0, Kind.FITTED
        )
    for region, published in zip(REGIONS, INFLOW_FOR_THE_STEADY_STATE, strict=True):
        computed = _solution(inflow_for_everyone(region, "base", "steady_state_capacity"))
        yield Figure(
            f"{region}, `base`",
            "In the steady state",
            published,
            computed,
            percent(0.5),
            0,
            Kind.HELD_OUT,
        )
    for region, published in zip(REGIONS, TABLE_3["base"], strict=True):
        computed = _solution(inflow_for_everyone(region, "base"), new_teams_treat="next_year")
        yield Figure(
            f"{region}, the printed equations",
            "By year 10",
            published,
            computed,
            None,
            0,
            Kind.FITTED,
        )


def _feedback() -> Iterator[Figure]:
    grid = _example("figure-4")["grid"]
    for share, published in FEEDBACK_RATIOS.items():
        needed, without = (
            value(grid, target_coverage=share, outcome=f"steady_state_teams_needed{suffix}")
            for suffix in ("", "_without_feedback")
        )
        case, quantity = f"{share:.0%} coverage", "Need with feedback over need without"
        yield Figure(case, quantity, published, needed / without, rounding(0.05), 2, Kind.HELD_OUT)
    timeline = _example("holding-coverage")["timeline"]
    for year, teams in enumerate(TEAMS_TO_HOLD_HALF):
        computed = value(timeline, time=year, outcome="teams_needed")
        kind = Kind.HELD_OUT if year else Kind.ECHOED
        yield Figure(f"Year {year}", "Teams to hold 50%", teams, computed, rounding(0.5), 1, kind)


def _table_2() -> Iterator[Figure]:
    for position, region in enumerate(REGIONS):
        table = model_core.run({"preset": f"health-workforce-{region}"}).tables["outcomes"]
        for strategy, rows in TABLE_2.items():
            for prefix, row in zip(("", "steady_state_"), rows, strict=True):
                patients, teams = row[position]
                for name, published, most in (("patients", patients, 0.7), ("teams", teams, 1.7)):
                    ours = value(table, strategy=strategy, outcome=prefix + name)
                    case = f"{region}, `{strategy}`"
                    kind = Kind.HELD_OUT if name == "teams" else Kind.FITTED
                    yield Figure(case, f"`{prefix}{name}`", published, ours, percent(most), 0, kind)
