"""The select population model in plain batched NumPy: draws first, and dense matrices.

It shares no code with the model, so the tests use it too. Arrays have the axes draw, age, sex,
grade, and then any of state, stage and ART stage. An input is such an array, a number, or a
function that gives one for a year. What rests on inputs that never change is worked out once.
"""

from collections import defaultdict
from itertools import combinations
from math import prod

import numpy as np

AGES = np.arange(15, 65).reshape(1, -1, 1, 1)
POSITIVE, ON_ART = (np.where(np.arange(9) >= first, 1.0, 0) for first in (1, 5))
MODES = ("disabled", "ill_health", "retired", "withdrawn")
BENEFITS = ("group_life", "disability_lump_sum", "short_term_income", "long_term_income", "funeral")
RATES = ("disability", "ill_health", "retirement", "withdrawal")
ADDITIONS = [f"aids_{name}.{care}" for name in RATES[:2] for care in ("no_art", "art")]


def expm(matrices):
    """A batch at once, by Taylor's series and squaring."""
    squarings = int(np.log2(np.abs(matrices).max() + 1)) + 3
    total = term = np.eye(matrices.shape[-1])
    for k in range(1, 16):
        term = term @ matrices / (k * 2**squarings)
        total = total + term
    return np.linalg.matrix_power(total, 2**squarings)


def times(people, matrix):
    """`people` ends with a group and the state. Cohorts with one matrix are multiplied together."""
    if matrix.shape[2:4] != (1, 1):
        return people @ matrix
    together = people.reshape(*people.shape[:2], -1, people.shape[-1]) @ matrix[:, :, 0, 0]
    return together.reshape(*people.shape[:-1], -1)


def dot(people, values):
    return np.einsum("...s,...s->...", people, values)


def total(people):
    """Over the last axis. One product is quicker than `sum`."""
    return (people.reshape(-1, people.shape[-1]) @ np.ones(people.shape[-1])).reshape(
        people.shape[:-1]
    )


def older(people):
    return np.concatenate([np.zeros_like(people[:, :1]), people[:, :-1]], axis=1)


def by_state(clear, no_art, art):
    shape = np.broadcast_shapes(clear.shape, no_art.shape[:-1], art.shape[:-1])
    values = np.empty((*shape, 9))
    values[..., 0], values[..., 1:5], values[..., 5:] = clear, no_art, art
    return values


class PlainSelect:
    """One strategy. `series` has each timeline, as a list by year: by cohort, if `apart`."""

    def __init__(self, structure, inputs, draws, apart=False, later=None):
        """`later` has a year, and the inputs that hold from then on."""
        self.structure, self.inputs, self.draws, self.apart = structure, inputs, draws, apart
        self.series, self.kept = defaultdict(list), {}
        self.year = first = structure["start_year"]
        self.working = structure.get("retirement_age", 65) > AGES
        self.profile = self.get("headcount") * np.ones((draws, 1, 1, 1))
        self.start()
        self.profile = self.of_working_age(self.profile)
        for self.year in range(first, first + structure["years"]):
            if later and self.year == later[0]:
                self.inputs, self.kept = later[1], {}
            self.count()
            self.advance()
        self.count()

    def get(self, path, more=0, year=None):
        value = self.inputs.get(path, 0)
        value = np.asarray(value(year or self.year) if callable(value) else value, dtype=float)
        return value.reshape(value.shape + (1,) * (4 + more - value.ndim))

    def of_working_age(self, people):
        young = (people * self.working).sum(axis=1, keepdims=True)
        return (
            people * self.working * (people.sum(axis=1, keepdims=True) / np.maximum(young, 1e-300))
        )

    def once(self, key, paths, work):
        if key not in self.kept or any(callable(self.inputs.get(path)) for path in paths):
            self.kept[key] = work()
        return self.kept[key]

    def under_way(self, name):
        return np.clip(self.year + 1 - self.get(f"{name}.start_year"), 0, 1)

    def record(self, **amounts):
        for name, amount in amounts.items():
            self.series[name].append(
                amount if self.apart else total(amount.reshape(self.draws, -1))
            )

    def infection(self, who, year):
        nation = year - self.get(f"incidence_lag.{who}")
        force = sum(
            np.maximum(1 - np.abs(nation - y), 0) * self.get("national_incidence", year=y)
            for y in range(int(nation.min()), int(np.ceil(nation.max())) + 1)
            if y >= self.structure["epidemic_start_year"]
        )
        force = force * self.get("incidence_scale") * self.get(f"incidence_ratio.{who}")
        if who == "members":
            force = force * (1 - self.get("prevention.effect") * self.under_way("prevention"))
        return -np.expm1(-force)

    def survival(self):
        """Among the nine states, where the first is a source of new infections."""
        terms = [self.get(f"median_months.{care}", 1) for care in ("no_art", "art")]
        forces = by_state(np.zeros(1), *(12 * np.log(2) / term for term in terms))
        onward = np.diag([1.0, 1, 1, 1, 0, 1, 1, 1], 1)
        generator = forces[..., None] * (onward - np.eye(9))
        generator[..., 0, 1] = 1
        matrix = expm(generator)
        matrix[..., 0, 0] = 0
        return matrix

    def entry(self):
        weights = self.get("art.entry_weight", 2) * np.ones(4)
        return weights / weights.sum(axis=-1, keepdims=True)

    def moves(self, path, share=1, year=None):
        """ART starts and stops, then a year's survival, the chance of dying, and of starting."""
        terms = ["median_months.no_art", "median_months.art"]
        stop = path.replace("initiation", "interruption")
        year = year and max(year, min(self.structure["epidemic_start_year"], self.year))

        def work():
            starts = (self.get(path, 1, year) * share)[..., None] * self.entry()
            stops = self.get(stop, 1, year) * np.ones(4)
            starting = by_state(np.zeros(1), starts.sum(axis=-1), np.zeros(1))
            matrix = np.eye(9) * (1 - by_state(np.zeros(1), starts.sum(axis=-1), stops)[..., None])
            matrix[..., 1:5, 5:] = starts
            matrix[..., 5:, 1:5] = stops[..., None] * np.eye(4)
            survival = self.once("survival", terms, self.survival)
            return matrix @ survival, dot(matrix, 1 - survival.sum(axis=-1)[..., None, :]), starting

        key = path, np.asarray(share).tobytes()
        return self.once(key, [*terms, path, stop, "art.entry_weight"], work)

    def progress(self, people, who, moves, year=None):
        """Gives the survivors, AIDS deaths and infections. It uses up `people`."""
        infected = people[..., 0] * self.infection(who, year or self.year)[..., None]
        clear = people[..., 0] - infected
        people[..., 0] = infected
        after = times(people, moves[0])
        after[..., 0] = clear
        return after, times(people, moves[1][..., None])[..., 0], infected

    def age_potential_entrants(self, year):
        moves = self.moves("national_art.initiation", year=year)
        self.potential = older(self.progress(self.potential, "entrants", moves, year)[0])
        born_with = self.get("prevalence_at_15", year=year)[:, 0, ..., None]
        born_with = born_with * (year >= self.structure["epidemic_start_year"])
        self.potential[:, 0, ..., 0], self.potential[:, 0, ..., 1] = 1 - born_with, born_with

    def entrants_mix(self, prevalence=None, coverage=("entrant_on_art",)):
        chance = self.get("entry_probability", 1) * np.ones(4)
        entering = self.potential[..., 0, 1:] * np.tile(chance, 2)
        positive = entering.sum(axis=-1, keepdims=True)
        if prevalence is None:
            prevalence = positive[..., 0] / (positive[..., 0] + self.potential[..., 0, 0])
            prevalence = prevalence * self.get("entrant_prevalence_ratio")
        states = np.where(positive > 0, entering / np.maximum(positive, 1e-300), np.eye(8)[0])
        off, on = states[..., :4], states[..., 4:]
        for path in (path for path in coverage if path in self.inputs):
            totals = [part.sum(axis=-1, keepdims=True) for part in (off, on)]
            off = off / totals[0]
            starters = np.einsum("...s,...sa->...a", off, self.entry() * np.ones((4, 1)))
            on = np.where(totals[1] > 0, on / np.maximum(totals[1], 1e-300), starters)
            off, on = off * (1 - self.get(path, 1)), on * self.get(path, 1)
        return by_state(1 - prevalence, prevalence[..., None] * off, prevalence[..., None] * on)

    def start(self):
        graded = ["incidence_lag.entrants", "median_months.no_art", "median_months.art"]
        grades = max(self.get(path).shape[3] for path in (*graded, "art.entry_weight"))
        self.potential = np.zeros((*self.profile.shape[:3], grades, 1, 9))
        self.potential[..., 0] = 1
        lead = min(int(np.floor(self.get("incidence_lag.entrants").min())), 0)
        for year in range(self.structure["epidemic_start_year"] + lead, self.year):
            self.age_potential_entrants(year)
        given = None
        if "start_prevalence" in self.inputs:
            given = self.get("start_prevalence") * self.get("incidence_scale")
        mix = self.entrants_mix(given, ("entrant_on_art", "start_on_art"))
        self.members = self.profile[..., None] * mix
        self.former = np.zeros((*self.profile.shape, 4, 9))

    def count(self):
        members, modes = self.members, total(self.former)
        self.present = total(members)
        self.record(
            members=self.present,
            hiv_positive=dot(members, POSITIVE),
            on_art=dot(members, ON_ART),
            former_hiv_positive=total(modes - self.former[..., 0]),
            **{f"former_{mode}": modes[..., index] for index, mode in enumerate(MODES)},
        )

    def decrements(self):
        """Mortality, each dependent rate by the textbook's expansion, and the share who stay."""
        heavy, weight = self.get("national_mortality", 1), self.get("heavy_mortality_weight", 1)
        death = heavy * (weight + (1 - weight) * self.get("light_mortality_ratio", 1))
        death = death * self.get("mortality_ratio", 1)
        disability, ill_health, retirement, withdrawal = (self.get(name, 1) for name in RATES)
        added = [self.get(path, 1) for path in ADDITIONS]
        aids = [by_state(np.zeros(1), *added[:2]), by_state(np.zeros(1), *added[2:])]
        rates = [death, disability + aids[0], ill_health + aids[1], retirement, withdrawal]

        def exposed(own):
            others = rates[:own] + rates[own + 1 :]
            terms = (sum(map(prod, combinations(others, n))) / (n + 1) for n in range(5))
            return sum((-1) ** n * term for n, term in enumerate(terms))

        time = [exposed(own) for own in range(5)]
        exits = {
            "non_aids_deaths": death * time[0],
            "non_aids_disabilities": disability * time[1],
            "aids_disabilities": aids[0] * time[1],
            "non_aids_ill_health_retirements": ill_health * time[2],
            "aids_ill_health_retirements": aids[1] * time[2],
            "retirements": retirement * time[3],
            "withdrawals": withdrawal * time[4],
        }
        modes = np.stack([rate * t for rate, t in zip(rates[1:], time[1:], strict=True)], axis=-2)
        return death * np.ones(9), exits, modes, prod(1 - rate for rate in rates)

    def advance(self):
        paths = [*RATES, *ADDITIONS, "national_mortality", "heavy_mortality_weight"]
        paths += ["light_mortality_ratio", "mortality_ratio"]
        death, exits, to_modes, stay = self.once("decrements", paths, self.decrements)
        former_moves = self.moves("art.former_initiation")
        former, former_aids, _ = self.progress(self.former, "former_members", former_moves)
        former_other = dot(former, death[..., None, :])
        former *= (1 - death)[..., None, :]
        if "recovery" in self.inputs:
            recovering = former[..., 0, :] * self.get("recovery", 1)
            former[..., 0, :] -= recovering
            former[..., 3, :] += recovering

        opening, moves = (
            self.members,
            self.moves("art.initiation", self.under_way("art")[..., None]),
        )
        members, dead, infected = self.progress(opening[..., None, :].copy(), "members", moves)
        former += members * to_modes
        members = members[..., 0, :]
        flows = {name: dot(members, rate) for name, rate in exits.items()}
        flows["aids_deaths"] = dead[..., 0]
        for cause, deaths in (("aids", former_aids), ("non_aids", former_other)):
            flows[f"former_{cause}_deaths"] = total(deaths)
            flows[f"disabled_{cause}_deaths"] = deaths[..., 0]
        for income in ("short_term_income", "long_term_income"):
            if self.get(f"{income}.salaries").any():
                valued = members * self.annuity(income, death, former_moves[0])
                for cause in ("aids", "non_aids"):
                    flows[f"{income}_{cause}"] = dot(valued, exits[f"{cause}_disabilities"])

        members = members * stay
        retiring = np.append(~self.working[:, 1:], [[[[True]]]], axis=1)[..., None]
        flows["retirements"] += total(members * retiring)
        former[..., 2, :] += (members + former[..., 0, :]) * retiring
        former[..., 0, :] *= ~retiring
        self.former, members = older(former), older(members * ~retiring)
        promoted = (
            members[:, 1:, :, :-1]
            * np.broadcast_to(self.get("promotion", 1), members.shape)[:, :-1, :, :-1]
        )
        members[:, 1:, :, :-1] -= promoted
        members[:, 1:, :, 1:] += promoted
        self.age_potential_entrants(self.year)
        self.members, self.released = self.admit(members)
        withdrawals = {"withdrawals": flows["withdrawals"] + self.released}
        self.record(infections=infected[..., 0], art_starts=dot(opening, moves[2]))
        self.record(profile_withdrawals=self.released, **flows | withdrawals)
        self.record(promotions=total(promoted))
        self.cost(opening, flows)

    def admit(self, members):
        present, growth = total(members), 1 + self.get("growth_rate")

        def over_cohorts(people, axis=(1, 2, 3)):
            return people.sum(axis=axis, keepdims=True)

        released = np.zeros_like(present)
        if self.structure["growth"] == "exact_profile":
            self.profile = self.profile * growth
            entrants = np.maximum(self.profile - present, 0)
            released = np.maximum(present - self.profile, 0)
            leaving = members * (released / np.maximum(present, 1e-300))[..., None]
            members -= leaving
            self.former[..., 3, :] += leaving
        elif self.structure["growth"] == "profile":
            self.profile = self.profile * growth
            gaps = np.maximum(self.profile - present, 0)
            needed = np.maximum(over_cohorts(self.profile - present, (1, 3)), 0)
            entrants = gaps * (needed / np.maximum(over_cohorts(gaps, (1, 3)), 1e-300))
        else:
            number = np.maximum(over_cohorts(self.present) * growth - over_cohorts(present), 0)
            number = self.get("entrants") if "entrants" in self.inputs else number
            weights = self.get("entrant_weight" if "entrant_weight" in self.inputs else "headcount")
            weights = weights * np.ones_like(present) * self.working
            entrants = number * weights / over_cohorts(weights)
        mix = self.entrants_mix()
        members += entrants[..., None] * mix
        change = np.zeros_like(present)
        if self.structure.get("reweight_year") == self.year + 1:
            present = members.sum(axis=-1, keepdims=True)
            self.profile = self.get("known_headcount") * np.ones_like(change)
            change = self.profile - present[..., 0]
            shares = np.where(present > 0, members / np.maximum(present, 1e-300), mix)
            members = self.profile[..., None] * shares
            self.profile = self.of_working_age(self.profile)
        self.record(entrants=entrants, reweighting=change)
        return members, released

    def annuity(self, income, death, matrix):
        """Year by year of the claim, from the chance of lasting that long at each age."""
        start = self.get(f"{income}.waiting_months", 1) / 12
        end = start + (self.get(f"{income}.term_months", 1) / 12 if "short" in income else 50)
        decay = (1 + self.get("income_escalation", 1)) / (1 + self.get("valuation_interest", 1))
        infection = self.infection("former_members", self.year)
        spared = (1 - death) * (1 - self.get("recovery", 1))
        lasting, value = np.ones(self.members.shape), np.zeros(self.members.shape)
        for year in range(min(int(np.ceil(end.max())), 49)):
            later = np.roll(lasting, -1, axis=1) * spared
            longer = times(later[..., None, :], matrix.swapaxes(-1, -2))[..., 0, :]
            longer[..., 0] = infection * longer[..., 0] + (1 - infection) * later[..., 0]
            opens, closes = np.clip(start, year, year + 1), np.clip(end, year, year + 1)
            middle, left = (opens + closes) / 2, max(self.working.sum() - 1 - year, 0)
            on_benefit = lasting + (middle - year) * (longer - lasting)
            value[:, :left] += on_benefit[:, 1 : left + 1] * ((closes - opens) * decay**middle)
            lasting = longer
        return value

    def index(self, path):
        first, base = self.structure["start_year"], self.structure["price_year"]
        last = first + self.structure["years"] - 1

        def rise(years):
            return prod(1 + self.get(path, year=min(max(year, first), last)) for year in years)

        return rise(range(base, self.year)) / rise(range(self.year, base))

    def cost(self, opening, flows):
        get, costs = self.get, {}
        pay, care = self.index("salary_inflation"), self.index("medical_inflation")
        salary = get("salary") * pay
        for cause in ("aids", "non_aids"):
            deaths = flows[f"{cause}_deaths"]
            covered = (1 - get("group_life.accelerator")) * flows[f"disabled_{cause}_deaths"]
            claims = [deaths + covered, flows[f"{cause}_disabilities"]]
            claims += [*(flows.get(f"{name}_{cause}", 0) for name in BENEFITS[2:4]), deaths]
            for name, claimed in zip(BENEFITS, claims, strict=True):
                price = salary * get(f"{name}.salaries") * (1 + get("loading"))
                costs[f"{name}_{cause}"] = claimed * price * np.ones((self.draws, 1, 1, 1))
            leaving = (
                deaths + flows[f"{cause}_disabilities"] + flows[f"{cause}_ill_health_retirements"]
            )
            if cause == "non_aids":
                leaving = leaving + flows["retirements"] + flows["withdrawals"] + self.released
            for name in ("recruitment", "training"):
                costs[f"{name}_{cause}"] = leaving * (salary * get(f"{name}.salaries"))
        for name, path, unit in (
            ("medical", "medical_cost", care),
            ("productivity", "productivity_loss", salary),
            ("sick_leave", "sick_leave", salary),
        ):
            extra = by_state(np.zeros(1), get(f"{path}.no_art", 1), get(f"{path}.art", 1))
            costs[f"{name}_aids"] = dot(opening, extra) * unit
            costs[f"{name}_non_aids"] = self.present * (get(f"{path}.non_aids") * unit)
        costs["art_aids"] = dot(opening[..., 5:], get("art.cost", 1) * np.ones(4)) * care
        if "spouse_art.per_hiv_positive" in self.inputs:
            positive = dot(opening, POSITIVE)
            spouses = positive * get("spouse_art.per_hiv_positive")
            spouses = spouses + (self.present - positive) * get("spouse_art.per_hiv_negative")
            priced = "spouse_art.cost" in self.inputs
            price = get("spouse_art.cost") if priced else get("art.cost", 1)[..., 0]
            costs["spouse_art_aids"] = spouses * price * care
        begins = np.floor(get("programme.start_year")) == self.year
        programme = get("programme.setup_cost") * begins
        programme = programme + get("programme.yearly_cost") * self.under_way("programme")
        costs["programme_aids"] = programme * pay * np.ones((self.draws, 1, 1, 1))
        self.record(payroll=self.present * salary, **{f"cost_{n}": c for n, c in costs.items()})
