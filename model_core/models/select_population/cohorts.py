"""A year in the life of every cohort, in the order of the paper's 3.3.9.3. The loops are compiled.

Arrays begin with the axes sex, age, grade, of which a rate's may have length 1, and end with the
draw. The small functions take one cohort's part of them. Loops over states stop at `states`, which
leaves out the ART stages for as long as nobody can be in them.
"""

from typing import NamedTuple

import numpy as np

from model_core.arrays import Flags, Floats, Integers
from model_core.compiled import compiled
from model_core.models.select_population.structure import (
    CLEAR,
    DEAD,
    DISABLED,
    FATES,
    ILL_HEALTH,
    MODES,
    RETIRED,
    STARTED,
    WITHDRAWN,
)

EXITS = (
    *("aids_disabilities", "non_aids_disabilities"),
    *("aids_ill_health_retirements", "non_aids_ill_health_retirements"),
    *("retirements", "withdrawals", "non_aids_deaths"),
)
_MODE_OF_EXIT = (DISABLED, DISABLED, ILL_HEALTH, ILL_HEALTH, RETIRED, WITHDRAWN)
INCOMES = ("short_term_income", "long_term_income")

# The rows of a tally. Benefits rest on the first, so those are also added up by salary.
PAID = (
    *EXITS,
    "aids_deaths",
    *("disabled_aids_deaths", "disabled_non_aids_deaths"),
    *(f"{income}_{cause}" for income in INCOMES for cause in ("aids", "non_aids")),
)
TALLIED = (
    *PAID,
    *("infections", "art_starts", "promotions", "other_aids_deaths", "other_non_aids_deaths"),
    *(f"{mode}_{status}" for mode in MODES for status in ("clear", "positive")),
)
_RETIREMENTS, _AIDS_DEATHS = TALLIED.index("retirements"), TALLIED.index("aids_deaths")
_INFECTIONS, _ART_STARTS = TALLIED.index("infections"), TALLIED.index("art_starts")
_DISABLED_DEATHS = TALLIED.index("disabled_aids_deaths")
_OTHER_DEATHS, _PROMOTIONS = TALLIED.index("other_aids_deaths"), TALLIED.index("promotions")
_CLAIMS, _FORMER = TALLIED.index("short_term_income_aids"), TALLIED.index("disabled_clear")
_INFECTED, _EXITS = FATES, len(EXITS)
_ROWS = len(TALLIED)
# Gauss's times and weights for a year, which are exact for a product of four straight lines.
_GAUSS = ((0.5 - 0.15**0.5, 5 / 18), (0.5, 8 / 18), (0.5 + 0.15**0.5, 5 / 18))


class Course(NamedTuple):
    """The course of HIV in one population."""

    infection: Floats  # the chance of it
    moves: Floats  # by state and fate, as `stages.year_of_moves` gives them
    possible: Flags  # the moves that anyone makes. Axes: state, fate


class Decrements(NamedTuple):
    """Independent rates by state, an axis which has length 1 where they do not vary by it."""

    mortality: Floats  # from causes other than AIDS
    disability: Floats
    aids_disability: Floats
    ill_health: Floats
    aids_ill_health: Floats
    retirement: Floats
    withdrawal: Floats
    promotion: Floats
    recovery: Floats


class Tally(NamedTuple):
    """Sums by sex, age band and grade, or with length 1 along these axes."""

    people: Floats
    salaries: Floats
    band_of_age: Integers


@compiled
def advance(
    members: Floats,
    former: Floats,
    states: int,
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
                _empty(flows)

                for mode in range(len(leavers)):
                    _progress(former[sex, age, grade, mode], states, former_course, at, after)
                    _survive(after, states, _of(rates.mortality, at), mode, leavers[mode], flows)
                _recover(leavers, states, _of(rates.recovery, at))

                _progress(members[sex, age, grade], states, course, at, after)
                _add(flows[_INFECTIONS], after[_INFECTED])
                _add(flows[_ART_STARTS], after[STARTED])
                _add(flows[_AIDS_DEATHS], after[DEAD])
                factors = annuities[sex, age, grade]
                _decrement(after, states, rates, at, leavers, factors, incomes, flows, leaving)

                if is_last:
                    for state in range(states):
                        _add(flows[_RETIREMENTS], after[state])
                else:
                    _promote(
                        after, states, _of(rates.promotion, at), members[sex, age + 1], grade, flows
                    )
                    _count_former(leavers, states, flows)
                _enter(flows, _of(salary, at), tally, at)
    for sex in range(sexes):
        for grade in range(grades):
            _empty(members[sex, 0, grade])


@compiled
def advance_potential_entrants(people: Floats, states: int, course: Course) -> None:
    """Infection, stage changes, AIDS deaths and ageing. Other exits would cancel (3.2.2)."""
    sexes, ages, grades, _, draws = people.shape
    after = np.zeros((FATES + 1, draws))
    for age in range(ages - 2, -1, -1):
        for sex in range(sexes):
            for grade in range(grades):
                _progress(people[sex, age, grade], states, course, (sex, age, grade), after)
                for state in range(states):
                    for draw in range(draws):
                        people[sex, age + 1, grade, state, draw] = after[state, draw]


@compiled
def admit(members: Floats, entrants: Floats, prevalence: Floats, stages: Floats) -> None:
    """`stages` are those of the entrants with HIV."""
    sexes, ages, grades, _, draws = members.shape
    for sex in range(sexes):
        for age in range(ages):
            for grade in range(grades):
                at, cohort = (sex, age, grade), members[sex, age, grade]
                number, positive, mix = _of(entrants, at), _of(prevalence, at), _of(stages, at)
                for draw in range(draws):
                    cohort[CLEAR, draw] += number[draw] * (1 - positive[draw])
                for stage in range(len(mix)):
                    for draw in range(draws):
                        cohort[1 + stage, draw] += number[draw] * positive[draw] * mix[stage, draw]


@compiled
def take_census(members: Floats, states: int, salary: Floats, tally: Tally) -> None:
    """Its tally has a row for each state."""
    sexes, ages, grades = members.shape[:3]
    for age in range(ages):
        for sex in range(sexes):
            for grade in range(grades):
                at = sex, age, grade
                _enter(members[sex, age, grade, :states], _of(salary, at), tally, at)


@compiled
def value_a_year(
    annuities: Floats,
    income: int,
    ages: Integers,
    states: int,
    course: Course,
    rates: Decrements,
    paid: Floats,
    decay: Floats,
) -> None:
    """Puts a year of benefit in front of the annuities that follow it (6.2.3.2).

    Each of `ages` in turn takes the factors of the next, as they then are. A factor is of a claim
    at that age, so its payments begin a year older. The year has `paid` for those who last through
    it, and half for those who do not. `decay` discounts the years after it.
    """
    sexes, _, grades, _, _, draws = annuities.shape
    worth = np.zeros((states, draws))
    for age in ages:
        for sex in range(sexes):
            for grade in range(grades):
                at, later = (sex, age + 1, grade), annuities[sex, age + 1, grade, income]
                mortality, recovery = _of(rates.mortality, at), _of(rates.recovery, at)
                for state in range(states):
                    dies, recovers = state % len(mortality), state % len(recovery)
                    for draw in range(draws):
                        lasts = (1 - mortality[dies, draw]) * (1 - recovery[recovers, draw])
                        ahead = paid[draw] / 2 + decay[draw] * later[state, draw]
                        worth[state, draw] = lasts * ahead
                _expect(worth, states, course, at, paid, annuities[sex, age, grade, income])


@compiled
def _progress(
    people: Floats, states: int, course: Course, at: tuple[int, int, int], after: Floats
) -> None:
    """ART starts, infection, stage changes and AIDS deaths. `after` is by fate, then infections."""
    infection, moves, possible = _of(course.infection, at), _of(course.moves, at), course.possible
    draws = people.shape[1]
    _empty(after)
    for draw in range(draws):
        after[_INFECTED, draw] = people[CLEAR, draw] * infection[draw]
        after[CLEAR, draw] = people[CLEAR, draw] - after[_INFECTED, draw]
    for fate in range(FATES):
        if possible[CLEAR, fate]:
            for draw in range(draws):
                after[fate, draw] += after[_INFECTED, draw] * moves[CLEAR, fate, draw]
        for state in range(1, states):
            if possible[state, fate]:
                for draw in range(draws):
                    after[fate, draw] += people[state, draw] * moves[state, fate, draw]


@compiled
def _expect(
    worth: Floats, states: int, course: Course, at: tuple[int, int, int], paid: Floats, out: Floats
) -> None:
    """`_progress` backwards: what each state's fates are worth, and half of `paid` for certain."""
    infection, moves, possible = _of(course.infection, at), _of(course.moves, at), course.possible
    draws = len(paid)
    _empty(out[:states])
    for state in range(states):
        for fate in range(states):
            if possible[state, fate]:
                for draw in range(draws):
                    out[state, draw] += moves[state, fate, draw] * worth[fate, draw]
    for draw in range(draws):
        out[CLEAR, draw] = (
            infection[draw] * out[CLEAR, draw] + (1 - infection[draw]) * worth[CLEAR, draw]
        )
    for state in range(states):
        for draw in range(draws):
            out[state, draw] += paid[draw] / 2


@compiled
def _survive(
    after: Floats, states: int, mortality: Floats, mode: int, older: Floats, flows: Floats
) -> None:
    """The deaths among former members of one mode."""
    deaths = _DISABLED_DEATHS if mode == DISABLED else _OTHER_DEATHS
    _add(flows[deaths], after[DEAD])
    for state in range(states):
        row = state % len(mortality)
        for draw in range(after.shape[1]):
            dying = after[state, draw] * mortality[row, draw]
            flows[deaths + 1, draw] += dying
            older[state, draw] = after[state, draw] - dying


@compiled
def _recover(former: Floats, states: int, recovery: Floats) -> None:
    for state in range(states):
        row = state % len(recovery)
        for draw in range(former.shape[2]):
            recovering = former[DISABLED, state, draw] * recovery[row, draw]
            former[DISABLED, state, draw] -= recovering
            former[WITHDRAWN, state, draw] += recovering


@compiled
def _decrement(
    people: Floats,
    states: int,
    rates: Decrements,
    at: tuple[int, int, int],
    former: Floats,
    factors: Floats,
    incomes: Integers,
    flows: Floats,
    leaving: Floats,
) -> None:
    """The five non-AIDS decrements. `leaving` is working space, with a row for each of EXITS."""
    death, retirement = _of(rates.mortality, at), _of(rates.retirement, at)
    disability, aids_disability = _of(rates.disability, at), _of(rates.aids_disability, at)
    ill_health, aids_ill_health = _of(rates.ill_health, at), _of(rates.aids_ill_health, at)
    withdrawal = _of(rates.withdrawal, at)
    for state in range(states):
        dying, retiring = death[state % len(death)], retirement[state % len(retirement)]
        withdrawing = withdrawal[state % len(withdrawal)]
        other_disability = disability[state % len(disability)]
        other_ill_health = ill_health[state % len(ill_health)]
        for draw in range(people.shape[1]):
            disabled = min(other_disability[draw] + aids_disability[state, draw], 1.0)
            ill = min(other_ill_health[draw] + aids_ill_health[state, draw], 1.0)
            retires, withdraws, dies = retiring[draw], withdrawing[draw], dying[draw]
            here = people[state, draw]

            exposed = here * _exposure(ill, retires, withdraws, dies)
            leaving[0, draw] = exposed * aids_disability[state, draw]
            leaving[1, draw] = exposed * other_disability[draw]
            exposed = here * _exposure(disabled, retires, withdraws, dies)
            leaving[2, draw] = exposed * aids_ill_health[state, draw]
            leaving[3, draw] = exposed * other_ill_health[draw]
            leaving[4, draw] = here * _exposure(disabled, ill, withdraws, dies) * retires
            leaving[5, draw] = here * _exposure(disabled, ill, retires, dies) * withdraws
            leaving[6, draw] = here * _exposure(disabled, ill, retires, withdraws) * dies
            stays = (1 - disabled) * (1 - ill) * (1 - retires) * (1 - withdraws) * (1 - dies)
            people[state, draw] = here * stays
        _leave(leaving, state, former, factors, incomes, flows)


@compiled
def _leave(
    leaving: Floats, state: int, former: Floats, factors: Floats, incomes: Integers, flows: Floats
) -> None:
    """The living become former members. The first two exits, the disabled, claim their incomes."""
    draws = leaving.shape[1]
    for way in range(_EXITS):
        for draw in range(draws):
            flows[way, draw] += leaving[way, draw]
    for way, mode in enumerate(_MODE_OF_EXIT):
        for draw in range(draws):
            former[mode, state, draw] += leaving[way, draw]
    for income in incomes:
        for cause in range(2):
            row = _CLAIMS + 2 * income + cause
            for draw in range(draws):
                flows[row, draw] += leaving[cause, draw] * factors[income, state, draw]


@compiled
def _exposure(a: float, b: float, c: float, d: float) -> float:
    """A dependent rate over its independent one, beside four others (3.3.9.1).

    Each falls evenly over the year in its own table, which allows a rate of 1.
    """
    total = 0.0
    for time, weight in _GAUSS:
        total += weight * (1 - time * a) * (1 - time * b) * (1 - time * c) * (1 - time * d)
    return total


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
                flows[_PROMOTIONS, draw] += promoted


@compiled
def _count_former(former: Floats, states: int, flows: Floats) -> None:
    for mode in range(len(former)):
        for state in range(states):
            row = _FORMER + 2 * mode + min(state, 1)
            for draw in range(flows.shape[1]):
                flows[row, draw] += former[mode, state, draw]


@compiled
def _enter(amounts: Floats, salary: Floats, tally: Tally, at: tuple[int, int, int]) -> None:
    stratum = at[0], tally.band_of_age[at[1]], at[2]
    people, salaries = _of(tally.people, stratum), _of(tally.salaries, stratum)
    for row in range(len(amounts)):
        for draw in range(len(salary)):
            people[row, draw] += amounts[row, draw]
    for row in range(min(len(amounts), len(salaries))):
        for draw in range(len(salary)):
            salaries[row, draw] += amounts[row, draw] * salary[draw]


@compiled
def _of(values: Floats, at: tuple[int, int, int]) -> Floats:
    """One cohort's part, where an axis of length 1 serves all."""
    sexes, ages, grades = values.shape[:3]
    part: Floats = values[min(at[0], sexes - 1), min(at[1], ages - 1), min(at[2], grades - 1)]
    return part


@compiled
def _add(total: Floats, amount: Floats) -> None:
    for draw in range(len(total)):
        total[draw] += amount[draw]


@compiled
def _empty(rows: Floats) -> None:
    numbers = rows.reshape(rows.size)
    for index in range(len(numbers)):
        numbers[index] = 0
