"""Counts what happens to each cohort in a year, and adds it to its stratum."""

from typing import NamedTuple

from model_core.arrays import Floats, Integers
from model_core.compiled import compiled
from model_core.models.select_population.structure import MODES
from model_core.models.stratified.loops import Stratum, part_of

EXITS = (
    *("aids_disabilities", "non_aids_disabilities"),
    *("aids_ill_health_retirements", "non_aids_ill_health_retirements"),
    *("retirements", "withdrawals", "non_aids_deaths"),
)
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
RETIREMENTS, AIDS_DEATHS = TALLIED.index("retirements"), TALLIED.index("aids_deaths")
INFECTIONS, ART_STARTS = TALLIED.index("infections"), TALLIED.index("art_starts")
DISABLED_DEATHS = TALLIED.index("disabled_aids_deaths")
OTHER_DEATHS, PROMOTIONS = TALLIED.index("other_aids_deaths"), TALLIED.index("promotions")
WITHDRAWALS = TALLIED.index("withdrawals")
CLAIMS, FORMER = TALLIED.index("short_term_income_aids"), TALLIED.index("disabled_clear")


class Tally(NamedTuple):
    """Sums by sex, age band and grade, or with length 1 along these axes."""

    people: Floats
    salaries: Floats
    band_of_age: Integers


@compiled
def take_census(members: Floats, states: int, salary: Floats, tally: Tally) -> None:
    """Its tally has a row for each state."""
    sexes, ages, grades = members.shape[:3]
    for age in range(ages):
        for sex in range(sexes):
            for grade in range(grades):
                at = sex, age, grade
                enter(members[sex, age, grade, :states], part_of(salary, at), tally, at)


@compiled
def count_former(former: Floats, states: int, flows: Floats) -> None:
    for mode in range(len(former)):
        for state in range(states):
            row = FORMER + 2 * mode + min(state, 1)
            for draw in range(flows.shape[1]):
                flows[row, draw] += former[mode, state, draw]


@compiled
def enter(amounts: Floats, salary: Floats, tally: Tally, at: Stratum) -> None:
    stratum = at[0], tally.band_of_age[at[1]], at[2]
    people, salaries = part_of(tally.people, stratum), part_of(tally.salaries, stratum)
    for row in range(len(amounts)):
        for draw in range(len(salary)):
            people[row, draw] += amounts[row, draw]
    for row in range(min(len(amounts), len(salaries))):
        for draw in range(len(salary)):
            salaries[row, draw] += amounts[row, draw] * salary[draw]


@compiled
def add(total: Floats, amount: Floats) -> None:
    for draw in range(len(total)):
        total[draw] += amount[draw]


@compiled
def empty(rows: Floats) -> None:
    numbers = rows.reshape(rows.size)
    for index in range(len(numbers)):
        numbers[index] = 0
