"""A batch's inputs, checked and put in the form that the equations use."""

from dataclasses import dataclass
from math import prod

import numpy as np

from model_core.arrays import Floats
from model_core.faults import shown
from model_core.models.checks import ROUNDING, Position
from model_core.models.health_workforce.description import INITIAL, LAGGED, UNIT_COSTS
from model_core.models.health_workforce.quantities import CADRES
from model_core.models.health_workforce.structure import HealthWorkforceStructure
from model_core.models.inputs import InputReader, Inputs
from model_core.models.interface import Batch
from model_core.scenario.formulas.graph import element

LONG_RUN = -1  # the position, among the years, of every series' last value


@dataclass(frozen=True)
class Rates:
    """What holds in one year. Axes: strategy, draw, of length 1 where nothing varies."""

    inflow: Floats
    hiv_incidence: Floats
    working_exit: Floats  # the share of healthy and latent teams who die, retire or emigrate
    treated_exit: Floats
    untreated_exit: Floats
    team_art_coverage: Floats | None  # None where it is the population's
    new_patients: Floats  # those who come to need ART by the year's end
    treated_mortality: Floats
    untreated_mortality: Floats
    patients_per_team: Floats
    target_coverage: Floats
    discount_rate: Floats
    staff_per_team: dict[str, Floats]  # by cadre
    unit_costs: dict[str, Floats]  # by path


class Schedule:
    """The rates of every year from time 0 to the horizon, and of the long run."""

    def __init__(self, inputs: Inputs, structure: HealthWorkforceStructure, batch: Batch) -> None:
        self._inputs = inputs
        self._structure = structure
        years = np.append(structure.start_year + np.arange(structure.years + 1.0), np.inf)
        self.reader = reader = InputReader(inputs, batch, years)
        earlier = _years_before(structure)
        history = InputReader(inputs, batch, np.append(earlier, years), checks=reader.checks)
        self._infections = history.by_year("new_infections")
        self._survival = 1 - history.by_year("general_mortality")

        self.initial = {path: reader.at_start(path) for path in INITIAL}
        self._given = {
            path: reader.by_year(path) for path in inputs.terms if path not in (*LAGGED, *INITIAL)
        }
        self._in_range = reader.checks.valid.copy()
        self._exits = [
            self._exit("teams who need no ART", "work_lifetime", inverse=True),
            self._exit("teams on ART", "team_treated_mortality"),
            self._exit("teams who need ART and lack it", "team_untreated_mortality"),
        ]
        arrays = self._infections, self._survival, *self._given.values()
        self._level = self._rates(0) if all(a.shape[1] == 1 for a in arrays) else None

    def rates(self, year: int) -> Rates:
        return self._level or self._rates(year)

    def _rates(self, year: int) -> Rates:
        given = {path: _in(year, values) for path, values in self._given.items()}
        working, treated, untreated = (_in(year, exits) for exits in self._exits)
        is_fixed = self._structure.team_coverage == "fixed"
        on_art = "treated_mortality" if self._structure.feedback else "untreated_mortality"
        staff = {cadre: given.get(f"staff_per_team.{cadre}") for cadre in CADRES}
        return Rates(
            inflow=given["inflow"],
            hiv_incidence=given["hiv_incidence"],
            working_exit=working,
            treated_exit=treated,
            untreated_exit=untreated,
            team_art_coverage=given["team_art_coverage"] if is_fixed else None,
            new_patients=self._new_patients(year),
            treated_mortality=given[on_art],
            untreated_mortality=given["untreated_mortality"],
            patients_per_team=given["patients_per_team"],
            target_coverage=given["target_coverage"],
            discount_rate=given["discount_rate"],
            staff_per_team={cadre: people for cadre, people in staff.items() if people is not None},
            unit_costs={path: given[path] for path in UNIT_COSTS if path in given},
        )

    def _new_patients(self, year: int) -> Floats:
        """Those infected one latency before the year's end, if they have lived through it."""
        latency = self._structure.latency_years
        passed = [year] * latency if year == LONG_RUN else range(year, year + latency)
        survival = (_in(step, self._survival) for step in passed)
        return prod(survival, start=_in(year, self._infections))

    def _exit(self, who: str, path: str, *, inverse: bool = False) -> Floats:
        """The share of some teams who leave in a year. Axes: strategy, year, draw."""
        loss = 1 / self._given[path] if inverse else self._given[path]
        emigration = self._given["emigration"]
        exits = loss + emigration
        if exits.max() <= 1:
            return exits

        def refuse(strategy: int) -> None:
            def describe(at: Position) -> str:
                lost, gone, total = (element(a, (strategy, *at)) for a in (loss, emigration, exits))
                return (
                    f"{self.reader.place(strategy, at[0] if exits.shape[1] > 1 else None)}, the "
                    f"exits of {who} sum to {shown(total)}: 'emigration' is {shown(gone)} and "
                    f"{'1 / ' if inverse else ''}{shown(path)} is {shown(lost)}. They must not "
                    "exceed 1: lower one of them."
                )

            terms = [self._inputs.terms[name][strategy] for name in ("emigration", path)]
            overrides = [term for term in terms if term.pointer.startswith("/strategies")]
            self.reader.checks.refuse(
                (exits[strategy] > 1 + ROUNDING) & self._in_range,
                (overrides or terms)[0].pointer,
                describe,
                subject=tuple(term.node for term in terms),
            )

        for strategy in range(len(exits)):
            refuse(strategy)
        return np.minimum(exits, 1)


def opening_inputs(
    inputs: Inputs, structure: HealthWorkforceStructure, strategy: int
) -> list[Floats]:
    """All that the base case's opening state rests on, with those infected but not yet in need."""
    start, earlier = np.array([structure.start_year]), _years_before(structure)
    return [
        InputReader(inputs, Batch(), years).unchecked(inputs.term(path, strategy).node)
        for paths, years in ((INITIAL, start), (LAGGED, earlier))
        for path in paths
        if years.size
    ]


def _years_before(structure: HealthWorkforceStructure) -> Floats:
    """Those in which the first years' new patients were infected."""
    return structure.start_year + np.arange(1.0 - structure.latency_years, 0)


def _in(year: int, values: Floats) -> Floats:
    return values[:, year if values.shape[1] > 1 else 0]
