"""The potential entrants, members and former members of one strategy, and their year."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from model_core.arrays import Floats
from model_core.faults import shown
from model_core.models.checks import ROUNDING
from model_core.models.select_population import step
from model_core.models.select_population.annuities import Annuities
from model_core.models.select_population.rates import YearRates, entrants_course
from model_core.models.select_population.reader import YearReader, are_equal
from model_core.models.select_population.structure import (
    AGES,
    CLEAR,
    MODES,
    ON_ART,
    STAGES,
    STARTED,
    STATES,
    UNTREATED,
)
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


@dataclass(frozen=True)
class Intake:
    """People a year. Axis: draw."""

    entrants: Floats
    reweighting: Floats
    warnings: list[str]


def starting_populations(read: YearReader, rates: YearRates) -> Populations:
    """Members start like their entrants, who have lived through the epidemic so far (5.1.2)."""
    membership, draws = read.batch.membership, read.batch.draws
    headcount = membership.table.values["headcount"]
    sexes, _, grades, _ = headcount.shape
    paths = ("incidence_lag.entrants", "median_months.no_art")
    is_graded = any(membership.inputs.varies(path, "grade") for path in paths)
    potential = np.zeros((sexes, len(AGES), grades if is_graded else 1, _OFF_ART, draws))
    potential[..., CLEAR, :] = 1
    lead = int(np.floor(read.by_stratum("incidence_lag.entrants").min()))
    for year in range(membership.structure.epidemic_start_year + lead, read.calendar_year):
        step.advance_potential_entrants(potential, _OFF_ART, entrants_course(read, year))

    shape = (sexes, len(AGES), grades, len(STATES), draws)
    former = np.zeros((*shape[:3], len(MODES), *shape[3:]))
    people = Populations(potential, np.zeros(shape), former, headcount)
    hiv = _at_start(read, *_entrants_hiv(people, rates, read))
    step.admit(people.members, *map(read.for_loops, (headcount, *hiv)))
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
        rates.members,
        rates.former_members,
        rates.decrements,
        rates.salary,
        annuities.factors,
        annuities.in_use,
        tally,
    )
    step.advance_potential_entrants(people.potential, _OFF_ART, rates.entrants)

    present, excess = _headcount(people), np.zeros(1)
    if structure.growth == "profile":
        people.profile = people.profile * (1 + rates.growth)
        entrants, excess = _to_hold_profile(people.profile, present)
    elif structure.growth == "rate":
        excess = present.sum(axis=_COHORTS) - opening * (1 + rates.growth)
        entrants = np.maximum(-excess, 0) * rates.entrant_mix
    else:
        entrants = rates.growth * rates.entrant_mix
    hiv = _entrants_hiv(people, rates, read)
    step.admit(people.members, read.for_loops(entrants), *hiv)

    reweighting = np.zeros(1)
    if structure.reweight_year == read.calendar_year + 1:
        reweighting = _reweight(people, read.batch.membership.known.values["headcount"], *hiv)
    return Intake(entrants.sum(axis=_COHORTS), reweighting, list(_overstaffed(excess, read)))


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


def _overstaffed(excess: Floats, read: YearReader) -> Iterator[str]:
    if (excess > 1e-6).any():
        yield (
            f"In strategy {shown(read.batch.inputs.strategies[read.strategy])}, too few members "
            "leave for their number to fall as far as is asked, so in some years nobody enters and "
            "it stays higher. To retrench, raise 'withdrawal'."
        )


def _entrants_hiv(people: Populations, rates: YearRates, read: YearReader) -> tuple[Floats, Floats]:
    """The prevalence among each cohort's entrants, and the stages of those with HIV (3.2)."""
    entering = people.potential[..., UNTREATED, :] * rates.entry_probability
    positive = entering.sum(axis=-2)
    everyone = positive + people.potential[..., CLEAR, :]
    prevalence = positive / np.where(everyone > 0, everyone, 1) * rates.entrant_prevalence_ratio
    stages = entering / np.where(positive > 0, positive, 1)[..., None, :]
    what = "entrants' prevalence, times 'entrant_prevalence_ratio',"
    prevalence = _at_most_everyone(prevalence, read, "entrant_prevalence_ratio", what)
    return read.for_loops(prevalence), read.for_loops(stages)


def _at_start(read: YearReader, prevalence: Floats, stages: Floats) -> tuple[Floats, Floats]:
    """A given prevalence takes the entrants' stages, or the first if no entrant has HIV yet."""
    columns = read.batch.membership.table.values
    if "prevalence" not in columns and not read.given("start_prevalence"):
        return prevalence, stages
    given = (
        columns["prevalence"] if "prevalence" in columns else read.by_stratum("start_prevalence")
    )
    scaled = given * read.by_stratum("incidence_scale")
    what = "the starting prevalence, times 'incidence_scale',"
    first = np.eye(len(STAGES))[:, :1]
    return (
        _at_most_everyone(scaled, read, "incidence_scale", what),
        np.where(stages.any(axis=-2, keepdims=True), stages, first),
    )


def _at_most_everyone(prevalence: Floats, read: YearReader, path: str, what: str) -> Floats:
    if prevalence.max() <= 1:
        return prevalence
    read.refuse(
        prevalence > 1 + ROUNDING,
        path,
        lambda at: f"{what} comes to {shown(float(prevalence[at]))}. Keep it to 1 at most.",
    )
    return np.minimum(prevalence, 1)


def _reweight(people: Populations, known: Floats, prevalence: Floats, stages: Floats) -> Floats:
    """Each cohort keeps its mix of states, and an empty one takes its entrants' (3.3.7.1)."""
    present = _headcount(people)
    people.members /= np.where(present > 0, present, 1)[..., None, :]
    people.members *= known[..., None, :]
    step.admit(people.members, np.where(present > 0, 0, known), prevalence, stages)
    people.profile = known
    return np.asarray((known - present).sum(axis=_COHORTS))
