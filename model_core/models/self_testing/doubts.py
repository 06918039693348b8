"""What the base case shows to be a likely slip."""

from collections.abc import Iterator

import numpy as np

from model_core.faults import Doubt, shown
from model_core.models.self_testing.clinics import SettledTests
from model_core.models.self_testing.opening import starting_adults
from model_core.models.self_testing.reader import StrategyReader
from model_core.models.self_testing.supply import Supply

_UNDER_WAY = 0.002  # a yearly force of infection, at any age, that a new epidemic does not reach
_OUT_OF_SCALE = 2  # how many times more or fewer entrants there may be than people aged 15


def doubts_of_start(read: StrategyReader) -> Iterator[Doubt]:
    """`read` has the scenario's own inputs in its first year."""
    year = shown(read.period.country.start_year)
    force = read.incidence() * read("incidence_scale")[..., None]
    if not read.given("start_prevalence") and force.max() > _UNDER_WAY:
        yield Doubt(
            "/structure/start_year",
            f"The run opens in {year} with nobody infected, though incidence then is up to "
            f"{force.max():.1%} a year. So it will have too few people with HIV. Start before the "
            "epidemic, or from a prevalence, as the preset 'self-testing-country' does.",
            "empty_start",
        )
    if read.given("entrants"):
        entrants = float((read("entrants") * np.ones(2)).sum())
        youngest = float(starting_adults(read)[..., 0].sum())
        if max(entrants, youngest) > _OUT_OF_SCALE * min(entrants, youngest):
            yield Doubt(
                read.period.inputs.own["entrants"].pointer,
                f"{entrants:,.0f} 'entrants' turn 15 in {year}, but {youngest:,.0f} are 15 as "
                "it opens, so they seem to be another population's. Give your own, or remove them "
                "with null. 'migrants', 'provider_tests' and the kits are counts too: the preset "
                "'self-testing-country' scales them all.",
                "entrants_out_of_scale",
            )


def doubts_of_kits(read: StrategyReader, tests: SettledTests, supply: Supply) -> Iterator[Doubt]:
    inputs, channels = read.period.inputs, read.period.country.channels
    strategy, unreplaced = inputs.strategies[read.position], tests.unreplaced[:, 0]
    pointer = inputs.term("kits", read.position).pointer
    surplus = np.broadcast_to(supply.surplus[:, 0], (len(unreplaced), len(channels))).sum(axis=0)
    for channel, kits in zip(channels, surplus.tolist(), strict=True):
        if kits:
            yield Doubt(
                pointer,
                f"Strategy {shown(strategy)} gives {shown(channel)} more kits than "
                f"'feasible_kits.{channel}'. The surplus, {kits:,.0f} kits in all, is neither "
                "handed out nor costed. Lower its share, or raise that maximum.",
                f"surplus_kits:{strategy}",
            )
    if (unreplaced > 0).any():
        yield Doubt(
            pointer,
            f"In strategy {shown(strategy)}, kits would replace more general tests than providers "
            "give. They replace them all, and any primary clinic kits left over are declined. "
            "Lower 'displacement' or the clinics' share, or raise providers' testing.",
            f"tests_all_replaced:{strategy}",
        )
