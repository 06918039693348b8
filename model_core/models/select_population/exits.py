"""How the members of one cohort leave in a year, and what then becomes of them (3.3.9)."""

from model_core.arrays import Floats, Integers
from model_core.compiled import compiled
from model_core.models.select_population.decrements import Decrements
from model_core.models.select_population.structure import (
    DEAD,
    DISABLED,
    ILL_HEALTH,
    RETIRED,
    WITHDRAWN,
)
from model_core.models.select_population.tally import (
    CLAIMS,
    DISABLED_DEATHS,
    EXITS,
    OTHER_DEATHS,
    add,
)
from model_core.models.stratified.loops import Stratum, part_of

_MODE_OF_EXIT = (DISABLED, DISABLED, ILL_HEALTH, ILL_HEALTH, RETIRED, WITHDRAWN)
_EXITS = len(EXITS)
# Gauss's times and weights for a year, which are exact for a product of four straight lines.
_GAUSS = ((0.5 - 0.15**0.5, 5 / 18), (0.5, 8 / 18), (0.5 + 0.15**0.5, 5 / 18))


@compiled
def decrement(
    people: Floats,
    states: int,
    rates: Decrements,
    at: Stratum,
    former: Floats,
    factors: Floats,
    incomes: Integers,
    flows: Floats,
    leaving: Floats,
) -> None:
    """The five non-AIDS decrements. `leaving` is working space, with a row for each of EXITS."""
    death, retirement = part_of(rates.mortality, at), part_of(rates.retirement, at)
    disability, aids_disability = part_of(rates.disability, at), part_of(rates.aids_disability, at)
    ill_health, aids_ill_health = part_of(rates.ill_health, at), part_of(rates.aids_ill_health, at)
    withdrawal = part_of(rates.withdrawal, at)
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
            row = CLAIMS + 2 * income + cause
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
def survive(
    after: Floats, states: int, mortality: Floats, mode: int, older: Floats, flows: Floats
) -> None:
    """The deaths among former members of one mode."""
    deaths = DISABLED_DEATHS if mode == DISABLED else OTHER_DEATHS
    add(flows[deaths], after[DEAD])
    for state in range(states):
        row = state % len(mortality)
        for draw in range(after.shape[1]):
            dying = after[state, draw] * mortality[row, draw]
            flows[deaths + 1, draw] += dying
            older[state, draw] = after[state, draw] - dying


@compiled
def recover(former: Floats, states: int, recovery: Floats) -> None:
    for state in range(states):
        row = state % len(recovery)
        for draw in range(former.shape[2]):
            recovering = former[DISABLED, state, draw] * recovery[row, draw]
            former[DISABLED, state, draw] -= recovering
            former[WITHDRAWN, state, draw] += recovering
