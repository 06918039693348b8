"""The potential entrants, members and former members of one strategy, and their year."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from model_core.arrays import Floats
from model_core.faults import Doubt, shown
from model_core.models.select_population import step
from model_core.models.select_population.annuities import Annuities
from model_core.models.select_population.binding import Membership
from model_core.models.select_population.entrants import (
    Hiv,
    advance_potential,
    among_entrants,
    among_first_members,
    potential_entrants,
)
from model_core.models.select_population.rates import YearRates
from model_core.models.select_population.reader import YearReader, are_equal
from model_core.models.select_population.structure import MODES, ON_ART, STAGES, STARTED, STATES
from model_core.models.select_population.tally import Tally

_COHORTS = (0, 1, 2)  # the axes sex, age, grade
_OFF_ART = ON_ART.start  # the number of states before anyone starts it


@dataclass
class Populations:
    """Arrays have the axes sex, age, grade, state, draw."""

    potential: Floats  # the survivors of one person aged 15, with one grade if ungraded
    members: Floats
    former: Floats  # by mode of exit, before the state
    profile: Floats  # to hold, with no axis of states
    states: int = _OFF_ART  # those after these are empty

    def is_like(self, other: "Populations") -> bool:
        """For two at the start, when neither has former members."""
        return are_equal((self.potential, self.members), (other.potential, other.members))

    def admit(self, entrants: Floats, hiv: Hiv) -> None:
        if hiv.states.shape[-2] > len(STAGES):
            self.states = len(STATES)
        step.admit(self.members, entrants, *hiv)


@dataclass(frozen=True)
class Intake:
    """People a year. Axis: draw."""

    entrants: Floats
    reweighting: Floats
    released: Floats  # to hold the profile exactly
    warnings: list[Doubt]


def starting_populations(read: YearReader, rates: YearRates) -> Populations:
    """Members start like their entrants, unless the scenario says otherwise (5.1.2)."""
    membership = read.batch.membership
    headcount = membership.table.values["headcount"]
    shape = (*headcount.shape[:3], len(STATES), read.batch.draws)
    former = np.zeros((*shape[:3], len(MODES), *shape[3:]))
    profile = membership.below_retirement(headcount)
    people = Populations(potential_entrants(read), np.zeros(shape), former, profile)
    hiv = among_first_members(among_entrants(people.potential, rates, read), read)
    people.admit(read.for_loops(headcount), hiv)
    return people


def advance(
    people: Populations,
    rates: YearRates,
    annuities: Annuities,
    tally: Tally,
    read: YearReader,
) -> Intake:
    """One year, in the order of 3.3.9.3. What happens before entry goes into the tally."""
    structure = read.batch.membership.structure
    if any(course.possible[:, STARTED].any() for course in (rates.members, rates.former_members)):
        people.states = len(STATES)
    opening = _headcount(people).sum(axis=_COHORTS) if structure.growth == "rate" else np.zeros(1)

    annuities.value(rates.annuity_terms, people.states, rates.former_members, rates.decrements)
    step.advance(
        people.members,
        people.former,
        people.states,
        structure.working_ages,
        rates.members,
        rates.former_members,
        rates.decrements,
        rates.salary,
        annuities.factors,
        annuities.in_use,
        tally,
    )
    advance_potential(people.potential, rates.entrants, rates.prevalence_at_15)

    present, excess, released = _headcount(people), np.zeros(1), np.zeros(1)
    if structure.growth.endswith("profile"):
        people.profile = people.profile * (1 + rates.growth)
    if structure.growth == "exact_profile":
        entrants, surplus = (np.maximum(way * (people.profile - present), 0) for way in (1, -1))
        share = surplus / np.where(present > 0, present, 1)
        step.release(people.members, people.former, people.states, share, rates.salary, tally)
        released = surplus.sum(axis=_COHORTS)
    elif structure.growth == "profile":
        entrants, excess = _to_hold_profile(people.profile, present)
    elif structure.growth == "rate":
        excess = present.sum(axis=_COHORTS) - opening * (1 + rates.growth)
        entrants = np.maximum(-excess, 0) * rates.entrant_mix
    else:
        entrants = rates.growth * rates.entrant_mix
    hiv = among_entrants(people.potential, rates, read)
    people.admit(read.for_loops(entrants), hiv)

    reweighting = np.zeros(1)
    if structure.reweight_year == read.calendar_year + 1:
        reweighting = _reweight(people, read.batch.membership, hiv)
    warnings = list(_overstaffed(excess, read))
    return Intake(entrants.sum(axis=_COHORTS), reweighting, released, warnings)


def _headcount(people: Populations) -> Floats:
    return np.asarray(people.members[..., : people.states, :].sum(axis=-2))


def _to_hold_profile(profile: Floats, present: Floats) -> tuple[Floats, Floats]:
    """A cohort that is too large takes nobody, and the rest share what its sex needs (3.3.7.1).

    Also gives how many too many each sex has.
    """
    gap = profile - present
    needed = gap.sum(axis=(1, 2), keepdims=True)
    np.maximum(gap, 0, out=gap)
    vacant = gap.sum(axis=(1, 2), keepdims=True)
    return gap * (np.maximum(needed, 0) / np.where(vacant > 0, vacant, 1)), -needed


def _overstaffed(excess: Floats, read: YearReader) -> Iterator[Doubt]:
    if (excess > 1e-6).any():
        name = read.batch.inputs.strategies[read.strategy]
        yield Doubt(
            read.batch.inputs.term("growth_rate", read.strategy).pointer,
            f"In strategy {shown(name)}, too few members leave for their number to fall as far as "
            "is asked, so in some years nobody enters and it stays higher. To retrench, raise "
            "'withdrawal', or set structure.growth to 'exact_profile'.",
            f"overstaffed:{name}",
        )


def _reweight(people: Populations, membership: Membership, hiv: Hiv) -> Floats:
    """Each cohort keeps its mix of states, and an empty one takes its entrants' (3.3.7.1)."""
    known, present = membership.known.values["headcount"], _headcount(people)
    people.members /= np.where(present > 0, present, 1)[..., None, :]
    people.members *= known[..., None, :]
    people.admit(np.where(present > 0, 0, known), hiv)
    people.profile = membership.below_retirement(known)
    return np.asarray((known - present).sum(axis=_COHORTS))
