"""HIV among those who join, and among the members at the start (3.2, 5.1.2)."""

from typing import NamedTuple

import numpy as np

from model_core.arrays import Floats
from model_core.faults import shown
from model_core.models.checks import ROUNDING
from model_core.models.select_population import step
from model_core.models.select_population.progression import Course
from model_core.models.select_population.rates import (
    YearRates,
    entrants_course,
    given_coverage,
    prevalence_at_15,
)
from model_core.models.select_population.reader import YearReader
from model_core.models.select_population.structure import AGES, CLEAR, ON_ART, STAGES, STATES

_MAY_BE_GRADED = ("incidence_lag.entrants", "median_months.no_art")
_GRADED_ON_ART = ("median_months.art", "art.entry_weight")


class Hiv(NamedTuple):
    """Of each cohort."""

    prevalence: Floats
    states: Floats  # of those with HIV: the four HIV stages, and then any ART stages


def potential_entrants(read: YearReader) -> Floats:
    """The survivors of one person aged 15, who have lived through the epidemic so far.

    Axes: sex, age, grade (of length 1 if ungraded), state, draw.
    """
    batch, membership = read.batch, read.batch.membership
    sexes, _, grades, _ = membership.table.values["headcount"].shape
    states = len(STATES) if batch.treats_entrants else ON_ART.start
    paths = _MAY_BE_GRADED + _GRADED_ON_ART * batch.treats_entrants
    is_graded = any(membership.inputs.varies(path, "grade") for path in paths)
    potential = np.zeros((sexes, len(AGES), grades if is_graded else 1, states, batch.draws))
    potential[..., CLEAR, :] = 1
    lead = min(int(np.floor(read.by_stratum("incidence_lag.entrants").min())), 0)
    for year in range(membership.structure.epidemic_start_year + lead, read.calendar_year):
        advance_potential(potential, entrants_course(read, year), prevalence_at_15(read, year))
    return potential


def advance_potential(potential: Floats, course: Course, at_15: Floats) -> None:
    step.advance_potential_entrants(potential, course)
    potential[:, :1, :, CLEAR] = 1 - at_15
    potential[:, :1, :, CLEAR + 1] = at_15


def among_entrants(potential: Floats, rates: YearRates, read: YearReader) -> Hiv:
    """An ART stage has the chance of entry of the HIV stage of its number."""
    infected = potential[..., CLEAR + 1 :, :]
    chains = infected.shape[-2] // len(STAGES)
    entering = infected * np.concatenate([rates.entry_probability] * chains, axis=-2)
    positive = entering.sum(axis=-2)
    everyone = positive + potential[..., CLEAR, :]
    prevalence = positive / np.where(everyone > 0, everyone, 1) * rates.entrant_prevalence_ratio
    what = "entrants' prevalence, times 'entrant_prevalence_ratio',"
    prevalence = _at_most_everyone(prevalence, read, "entrant_prevalence_ratio", what)
    states = _covered(_shares(entering), *rates.entrant_on_art)
    return Hiv(read.for_loops(prevalence), read.for_loops(states))


def among_first_members(entrants: Hiv, read: YearReader) -> Hiv:
    """A given prevalence takes the entrants' states, or stage 1 if no entrant has HIV yet."""
    prevalence, states = entrants
    columns = read.batch.membership.table.values
    if "prevalence" in columns or read.given("start_prevalence"):
        in_table = "prevalence" in columns
        given = columns["prevalence"] if in_table else read.by_stratum("start_prevalence")
        scaled = given * read.by_stratum("incidence_scale")
        what = "the starting prevalence, times 'incidence_scale',"
        prevalence = _at_most_everyone(scaled, read, "incidence_scale", what)
        first = _covered(np.eye(states.shape[-2])[:, :1], *given_coverage(read, "entrant_on_art"))
        states = np.where(states.any(axis=-2, keepdims=True), states, first)
    states = _covered(states, *given_coverage(read, "start_on_art"))
    return Hiv(read.for_loops(prevalence), read.for_loops(states))


def _covered(states: Floats, *coverage: Floats) -> Floats:
    """With a given share on ART. If nobody was on it, they take the stages that starters enter."""
    if not coverage:
        return states
    share, entry = coverage[0][..., None, :], coverage[1]
    untreated, treated = states[..., : len(STAGES), :], states[..., len(STAGES) :, :]
    if not treated.size:
        treated = np.zeros_like(untreated)
    off_art = _shares(np.where(untreated.any(axis=-2, keepdims=True), untreated, treated))
    starting = (off_art[..., None, :] * entry).sum(axis=-3)
    on_art = np.where(treated.any(axis=-2, keepdims=True), _shares(treated), starting)
    return np.concatenate(np.broadcast_arrays(off_art * (1 - share), on_art * share), axis=-2)


def _shares(by_state: Floats) -> Floats:
    total = by_state.sum(axis=-2, keepdims=True)
    return np.asarray(by_state / np.where(total > 0, total, 1))


def _at_most_everyone(prevalence: Floats, read: YearReader, path: str, what: str) -> Floats:
    if prevalence.max() <= 1:
        return prevalence
    read.refuse(
        prevalence > 1 + ROUNDING,
        path,
        lambda at: f"{what} comes to {shown(float(prevalence[at]))}. Keep it to 1 at most.",
    )
    return np.minimum(prevalence, 1)
