"""What the base case of one strategy shows to be a likely slip."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from model_core.arrays import Floats
from model_core.faults import Doubt, shown
from model_core.models.checks import ROUNDING
from model_core.models.workplace.rates import StaffRates
from model_core.models.workplace.reader import StrategyReader

_SHORT = 0.01  # of the years lived with HIV, by which a target may be missed without a word


def doubts_of(
    read: StrategyReader, rates: StaffRates, totals: Mapping[str, Floats]
) -> Iterator[Doubt]:
    yield from _dead_ends(read, rates)
    yield from _treated_but_untested(replace(read, at_start=True), "start")
    yield from _treated_but_untested(read, "recruit")
    short, lived = (
        float(totals[name][read.strategy, 0])
        for name in ("years_short_of_target", "hiv_positive_years")
    )
    if short > _SHORT * lived:
        inputs = read.staff.inputs
        name = inputs.strategies[read.strategy]
        yield Doubt(
            inputs.term("art_coverage_target", read.strategy).pointer,
            f"In strategy {shown(name)}, too few of the eligible are diagnosed and in care to meet "
            f"'art_coverage_target': it is missed by {short:,.0f} person-years of ART. Raise "
            "'testing' and 'wellness_uptake', or let the target rise over the years.",
            f"target_missed:{name}",
        )


def _dead_ends(read: StrategyReader, rates: StaffRates) -> Iterator[Doubt]:
    """A warning for each grade that in some year has no posts, but people promoted to it."""
    posts, promotes = (values.any(axis=(1, 2, 4)) for values in (rates.posts, rates.promotion))
    has_posts, promotes = np.broadcast_arrays(posts, promotes)
    dead_ends = has_posts[:, :-1] & promotes[:, :-1] & ~has_posts[:, 1:]
    grades = read.staff.grades
    for lower in dead_ends.nonzero()[1].tolist():
        yield Doubt(
            read.staff.inputs.own["promotion"].pointer,
            f"Grade {shown(grades[lower + 1])} has no posts, so whoever is promoted to it is "
            f"retrenched. To keep them, give it a 'target_headcount', or set the 'promotion' "
            f"of grade {shown(grades[lower])} to 0.",
            f"no_posts:{grades[lower + 1]}",
        )


def _treated_but_untested(read: StrategyReader, who: str) -> Iterator[Doubt]:
    tested, on_art = f"{who}_tested_share", f"{who}_on_art"
    if read.given(tested) and (read.by_stratum(on_art) > read.by_stratum(tested) + ROUNDING).any():
        yield Doubt(
            read.staff.inputs.own[tested].pointer,
            f"{shown(on_art)} is above {shown(tested)}. Both are shares of all with HIV, so there "
            "the diagnosed are taken to be just those on ART. Give the share who know that they "
            "have HIV, with those on ART among them.",
            f"treated_but_untested:{who}",
        )
