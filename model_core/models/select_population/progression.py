"""A year of HIV in one cohort: infection, ART starts, stage changes and AIDS deaths."""

from typing import NamedTuple

from model_core.arrays import Flags, Floats
from model_core.compiled import compiled
from model_core.models.select_population.structure import CLEAR, FATES
from model_core.models.select_population.tally import empty
from model_core.models.stratified.loops import Stratum, part_of

INFECTED = FATES  # the row that follows the fates


class Course(NamedTuple):
    """The course of HIV in one population."""

    infection: Floats  # the chance of it
    moves: Floats  # by state and fate, as `stages.year_of_moves` gives them
    possible: Flags  # the moves that anyone makes. Axes: state, fate


@compiled
def progress(people: Floats, states: int, course: Course, at: Stratum, after: Floats) -> None:
    """`after` is by fate, and then has the infections."""
    infection, moves, possible = (
        part_of(course.infection, at),
        part_of(course.moves, at),
        course.possible,
    )
    draws = people.shape[1]
    empty(after)
    for draw in range(draws):
        after[INFECTED, draw] = people[CLEAR, draw] * infection[draw]
        after[CLEAR, draw] = people[CLEAR, draw] - after[INFECTED, draw]
    for fate in range(FATES):
        if possible[CLEAR, fate]:
            for draw in range(draws):
                after[fate, draw] += after[INFECTED, draw] * moves[CLEAR, fate, draw]
        for state in range(1, states):
            if possible[state, fate]:
                for draw in range(draws):
                    after[fate, draw] += people[state, draw] * moves[state, fate, draw]
