"""A year in the life of every cohort, in the order of the paper's 3.3.9.3. The loops are compiled.

Arrays begin with the axes sex, age, grade, of which a rate's may have length 1, and end with the
draw. The stages take one cohort's part of them. Loops over states stop at `states`, which
leaves out the ART stages for as long as nobody can be in them.
"""

import numpy as np

from model_core.arrays import Floats, Integers
from model_core.compiled import compiled
from model_core.models.select_population.decrements import Decrements
from model_core.models.select_population.exits import decrement, recover, survive
from model_core.models.select_population.progression import INFECTED, Course, progress
from model_core.models.select_population.structure import (
    CLEAR,
    DEAD,
    DISABLED,
    FATES,
    RETIRED,
    STARTED,
    WITHDRAWN,
)
from model_core.models.select_population.tally import (
    AIDS_DEATHS,
    ART_STARTS,
    EXITS,
    FORMER,
    INFECTIONS,
    PROMOTIONS,
    RETIREMENTS,
    TALLIED,
    WITHDRAWALS,
    Tally,
    add,
    count_former,
    empty,
    enter,
)
from model_core.models.stratified.loops import part_of

_ROWS, _EXITS = len(TALLIED), len(EXITS)


@compiled
def advance(
    members: Floats,
    former: Floats,
    states: int,
    working_ages: int,
    course: Course,
    former_course: Course,
    rates: Decrements,
    salary: Floats,
    annuities: Floats,
    incomes: Integers,
    tally: Tally,
) -> None:
    """Everything but entry. The oldest and most senior go first, to make room for the others.

    Former members are by mode of exit and then by state. `annuities` has a factor for each of
    INCOMES, and `incomes` says which are paid.
    """
    sexes, ages, grades, _, draws = members.shape
    after, flows = np.zeros((FATES + 1, draws)), np.zeros((_ROWS, draws))
    leaving, aged_65 = np.zeros((_EXITS, draws)), np.zeros(former.shape[3:])
    for age in range(ages - 1, -1, -1):
        for sex in range(sexes):
            for grade in range(grades - 1, -1, -1):
                at, is_last = (sex, age, grade), age == ages - 1
                leavers = aged_65 if is_last else former[sex, age + 1, grade]
                empty(flows)

                for mode in range(len(leavers)):
                    progress(former[sex, age, grade, mode], states, former_course, at, after)
                    survive(after, states, part_of(rates.mortality, at), mode, leavers[mode], flows)
                recover(leavers, states, part_of(rates.recovery, at))

                progress(members[sex, age, grade], states, course, at, after)
                add(flows[INFECTIONS], after[INFECTED])
                add(flows[ART_STARTS], after[STARTED])
                add(flows[AIDS_DEATHS], after[DEAD])
                factors = annuities[sex, age, grade]
                decrement(after, states, rates, at, leavers, factors, incomes, flows, leaving)

                if age + 1 < working_ages:
                    promotion = part_of(rates.promotion, at)
                    _promote(after, states, promotion, members[sex, age + 1], grade, flows)
                else:
                    _retire(after, states, leavers, flows)
                    empty(members[sex, min(age + 1, ages - 1), grade])
                if not is_last:
                    count_former(leavers, states, flows)
                enter(flows, part_of(salary, at), tally, at)
    for sex in range(sexes):
        for grade in range(grades):
            empty(members[sex, 0, grade])


@compiled
def advance_potential_entrants(people: Floats, course: Course) -> None:
    """Infection, ART, stage changes, AIDS deaths and ageing. Other exits would cancel (3.2.2)."""
    sexes, ages, grades, states, draws = people.shape
    after = np.zeros((FATES + 1, draws))
    for age in range(ages - 2, -1, -1):
        for sex in range(sexes):
            for grade in range(grades):
                progress(people[sex, age, grade], states, course, (sex, age, grade), after)
                for state in range(states):
                    for draw in range(draws):
                        people[sex, age + 1, grade, state, draw] = after[state, draw]


@compiled
def admit(members: Floats, entrants: Floats, prevalence: Floats, stages: Floats) -> None:
    """`stages` are the states of the entrants with HIV."""
    sexes, ages, grades, _, draws = members.shape
    for sex in range(sexes):
        for age in range(ages):
            for grade in range(grades):
                at, cohort = (sex, age, grade), members[sex, age, grade]
                number, positive = part_of(entrants, at), part_of(prevalence, at)
                mix = part_of(stages, at)
                for draw in range(draws):
                    cohort[CLEAR, draw] += number[draw] * (1 - positive[draw])
                for stage in range(len(mix)):
                    for draw in range(draws):
                        cohort[1 + stage, draw] += number[draw] * positive[draw] * mix[stage, draw]


@compiled
def release(
    members: Floats, former: Floats, states: int, share: Floats, salary: Floats, tally: Tally
) -> None:
    """A share of each cohort withdraws as the year ends, whatever their state."""
    sexes, ages, grades, _, draws = members.shape
    flows = np.zeros((_ROWS, draws))
    for at in np.ndindex(sexes, ages, grades):
        if not share[at].any():
            continue
        cohort, withdrawn, leaves = members[at], former[at][WITHDRAWN], share[at]
        empty(flows)
        for state in range(states):
            row = FORMER + 2 * WITHDRAWN + min(state, 1)
            for draw in range(draws):
                leaving = cohort[state, draw] * leaves[draw]
                cohort[state, draw] -= leaving
                withdrawn[state, draw] += leaving
                flows[WITHDRAWALS, draw] += leaving
                flows[row, draw] += leaving
        enter(flows, part_of(salary, at), tally, at)


@compiled
def _retire(people: Floats, states: int, former: Floats, flows: Floats) -> None:
    """The disabled retire too, which ends their cover."""
    for state in range(states):
        for draw in range(people.shape[1]):
            flows[RETIREMENTS, draw] += people[state, draw]
            former[RETIRED, state, draw] += people[state, draw] + former[DISABLED, state, draw]
            former[DISABLED, state, draw] = 0


@compiled
def _promote(
    people: Floats, states: int, promotion: Floats, older: Floats, grade: int, flows: Floats
) -> None:
    """Grade changes and ageing. `older` is by grade, and those above this one are in place."""
    draws = people.shape[1]
    for state in range(states):
        row = state % len(promotion)
        for draw in range(draws):
            older[grade, state, draw] = people[state, draw]
        if grade + 1 < len(older):
            for draw in range(draws):
                promoted = people[state, draw] * promotion[row, draw]
                older[grade, state, draw] -= promoted
                older[grade + 1, state, draw] += promoted
                flows[PROMOTIONS, draw] += promoted
