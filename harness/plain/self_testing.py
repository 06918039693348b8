"""The self-testing model in plain batched NumPy, sharing no code with it.

People have the axes draw, state, sex (women first), age. Partners' ages are a dense matrix. Moves
between states are slices, which is faster than a dense matrix for each sex and age.
"""

import numpy as np

from harness.plain.inputs import AGE, PlainInputs

CHANNELS = ["fixed_point", "taxi_rank", "anc_partner", "art_partner", "workplace", "primary_clinic"]
SETTINGS = ["general", "opportunistic", "antenatal"]
HEALTH = ("infections", "aids_deaths", "life_years_lost")
MULTIPLIERS = {
    **{name: f"{name}_scale" for name in ("progression", "aids_mortality", "art_uptake")},
    "migrants": "migrant_pattern",
    "fertility": "fertility_pattern",
    "test_pattern": "test_sex_ratio",
}
WOMEN = np.array([[1.0], [0.0]])
# The first of a pair has never been tested.
INACTIVE, NEGATIVE, ACUTE = slice(0, 1), slice(1, 3), slice(3, 5)
NEVER, TESTED, DIAGNOSED, ART = (slice(first, first + 4) for first in (5, 9, 13, 17))
ACTIVE, INFECTED = slice(1, 21), slice(3, 21)


def plain_outcomes(scenario, drawn):
    """Each strategy's outcomes by name, for a scenario as run. Axes: strategy, draw."""
    structure, draws = scenario["structure"], len(next(iter(drawn.values()), [0]))
    years = np.arange(structure["start_year"], structure["end_year"] + 1.0)
    policy = structure["policy_year"] - structure["start_year"]
    own = PlainInputs(scenario, years, drawn)
    people = opening(Year(own, 0, structure), draws)
    for index in range(policy):
        year = Year(own, index, structure, early=True)
        year.run(people, [year[f"early_kits.{c}"] for c in year.channels], 0, None)

    no_kits, reference = people.copy(), {}
    for index in range(policy, len(years)):
        reference[index], year = [], Year(own, index, structure)
        year.run(no_kits, [0] * len(year.channels), 0, reference[index])

    outcomes = []
    for strategy in scenario["strategies"]:
        inputs = PlainInputs(scenario, years, drawn, strategy.get("parameters"))
        cohort, amounts, money, health = people.copy(), [], 1, 1
        for index in range(policy, len(years)):
            has_begun = years[index] >= strategy.get("from_year", 0)
            year = Year(inputs if has_begun else own, index, structure)
            out = year.run_strategy(cohort, reference[index])
            factors = dict.fromkeys(HEALTH, health) | {n: money for n in out if "cost" in n}
            amounts.append({name: amount * factors.get(name, 1) for name, amount in out.items()})
            money, health = money / (1 + year["discount_rate"]), health / (1 + year.health_rate())
        outcomes.append(
            {n: sum(a[n] for a in amounts).ravel() + np.zeros(draws) for n in amounts[0]}
        )
    return {name: np.array([one[name] for one in outcomes]) for name in outcomes[0]}


def opening(year, draws):
    people, adults = np.zeros((draws, 21, 2, 76)), year.adults()
    tested, positive = year["start_tested_share"], 0
    if "start_prevalence" in year.inputs:
        positive = adults * year["start_prevalence_pattern"]
        positive = positive / total(positive) * total(adults) * year["start_prevalence"]
        off, on = (year[f"start_{n}_weight"] * np.ones((4, 1, 1)) for n in ("cd4", "art_cd4"))
        off, on = positive * off / together(off), positive * on / together(on)
        aware, ever = year["start_diagnosed_share"], year["start_on_art"] / year["on_art_share"]
        people[:, NEVER] = off * (1 - aware) * (1 - tested)
        people[:, TESTED] = off * (1 - aware) * tested
        people[:, DIAGNOSED], people[:, ART] = off * (aware - ever), on * ever
    active = (adults - positive) * year["sexually_active"]
    people[:, :1] = adults - positive - active
    people[:, 1:2], people[:, 2:3] = active * (1 - tested), active * tested
    return people


def total(values):
    return values.sum(axis=(1, 2, 3), keepdims=True)


def together(people):
    return people.sum(axis=1, keepdims=True)


def ratio(above, below, otherwise=0.0):
    return np.where(below > 0, above / np.where(below > 0, below, 1), otherwise)


def quarterly(rate):
    return np.minimum(rate / 4, 1)


class Year:
    def __init__(self, inputs, index, structure, early=False):
        self.inputs, self.index, self.early = inputs, index, early
        self.extra = structure.get("extra_channels", [])
        self.channels = CHANNELS + self.extra
        self.father_gap = structure["father_age_gap"]
        gap = AGE[:, None] - AGE - self["partner_age_gap.mean"].item()
        man_by_woman = np.exp(-((gap / self["partner_age_gap.sd"].item()) ** 2) / 2)
        self.mixing = [m / m.sum(axis=0) for m in (man_by_woman, man_by_woman.T)]

    def __getitem__(self, path):
        """With its multiplier, if it has one. Uptake is 1 unless given, and any other input 0."""
        if path not in self.inputs:
            return int(path.startswith("kit_uptake"))
        values = self.inputs[path]
        values = values[min(self.index, len(values) - 1)]
        return values * self[MULTIPLIERS[path]] if path in MULTIPLIERS else values

    def adults(self):
        adults = self.inputs["start_population"][0] * np.ones((2, 76))
        if "start_adults" in self.inputs:
            return adults / total(adults) * self.inputs["start_adults"][0]
        return adults

    def entrants(self):
        if "entrants" in self.inputs:
            return self["entrants"]
        return self.adults()[..., :1] * (1 + self["entrant_growth"]) ** (self.index + 1)

    def health_rate(self):
        return self[
            "health_discount_rate" if "health_discount_rate" in self.inputs else "discount_rate"
        ]

    def of_partners(self, values):
        means = [values[:, 0, 1 - sex] @ self.mixing[sex] for sex in (0, 1)]
        return np.stack(means, axis=1)[:, None]

    def run_strategy(self, people, reference):
        given = [self["kits"] * self[f"share.{c}"] for c in self.channels]
        kits = [
            np.minimum(n, self[f"feasible_kits.{c}"])
            for n, c in zip(given, self.channels, strict=True)
        ]
        out = self.run(people, kits, self["displacement"], reference)
        out["kits_surplus"] = sum(given) - sum(kits)
        out["cost"] = (
            sum(n * self[f"kit_cost.{c}"] for n, c in zip(kits, self.channels, strict=True))
            + out["cost_provider_tests"]
            + out.pop("art_years") * self["art_cost.later"]
            + out.pop("starts") * (self["art_cost.first_year"] - self["art_cost.later"])
            + self["other_cost"]
        )
        return out

    def run(self, people, kits, displacement, reference):
        """An empty `reference` is filled with each quarter's pressure."""
        usable = [
            n * (1 - self[f"wastage.{c}"]) * self[f"kit_uptake.{c}"]
            for n, c in zip(kits, self.channels, strict=True)
        ]
        out = self.set_testing(people, usable, displacement)
        out |= self.quarters(people, reference)
        self.end(people)
        return out

    def self_testing(self, people, usable):
        """The rates of the seronegative and of the undiagnosed, and the tests of each result."""
        negative, positive = together(people[:, 1:5]), together(people[:, 5:])
        willing = (
            together(people[:, 5:13])
            + self["kit_retest_ratio.diagnosed"] * together(people[:, DIAGNOSED])
            + self["kit_retest_ratio.art"] * together(people[:, ART])
        )
        active, plhiv = negative + positive, positive + together(people[:, ACUTE])
        on_art = together(people[:, ART]) * self["on_art_share"]
        coverage = ratio(*(self.of_partners(ratio(n, active)) for n in (on_art, plhiv)))
        own = plhiv.sum(axis=3, keepdims=True) / active.sum(axis=3, keepdims=True)
        p1, p0 = np.maximum(own[:, :, :1], 1e-30), own[:, :, 1:]
        odds = np.exp(self["concordance.intercept"]) * p1 ** self["concordance.slope"]
        b = 1 + (odds - 1) * (p0 + p1)
        both = (b - np.sqrt(b**2 - 4 * (odds - 1) * odds * p0 * p1)) / (2 * (odds - 1))
        fathers = np.roll(self["fertility"] * np.ones(76), self.father_gap, axis=-1) * (1 - WOMEN)
        fathers[..., : self.father_gap] = 0
        workers = self["employment"] * self["kit_pattern.workplace"]
        reach = [
            *((self[f"kit_pattern.{c}"],) * 2 + (willing,) for c in CHANNELS[:2]),
            (fathers, fathers, positive),
            (
                coverage * (own[:, :, ::-1] - both) / (1 - own),
                coverage * ratio(both, own),
                positive,
            ),
            (workers, workers, willing),
            (0, 0, willing),  # a primary clinic's kits add no tests
            *((self[f"kit_pattern.{c}"],) * 2 + (willing,) for c in self.extra),
        ]
        rates = [0, 0]
        for kits, (if_negative, if_positive, takers) in zip(usable, reach, strict=True):
            uptake = ratio(kits, total(negative * if_negative + takers * if_positive))
            rates = rates[0] + uptake * if_negative, rates[1] + uptake * if_positive
        return rates, total(rates[0] * negative), total(rates[1] * willing)

    def set_testing(self, people, usable, displacement):
        self.kit_rates, negatives, positives = self.self_testing(people, usable)
        again, pattern = self["retest_ratio.negative"], self["test_pattern"]
        aware = people[:, DIAGNOSED] * self["retest_ratio.diagnosed"]
        aware += people[:, ART] * self["retest_ratio.art"]
        unaware, negative = people[:, NEVER] + people[:, TESTED], people[:, 1:3] + people[:, 3:5]
        self.ill = self["opportunistic_infections"] * self["opportunistic_tested"]
        self.births = self["fertility"] * WOMEN * self["antenatal_tested"]
        mothers = (unaware + aware * self["diagnosed_fertility_ratio"]) * self["fertility_ratio"]
        tests = {
            "general.positive": positives * self["confirmation"],
            "opportunistic.negative": total(people[:, 1:5] * self.negative_ill().repeat(2, axis=1)),
            "opportunistic.positive": total((unaware + aware) * self.ill),
            "antenatal.negative": total(negative * self.births),
            "antenatal.positive": total(mothers * self.births),
        }
        well = total((negative[:, :1] + again * negative[:, 1:]) * pattern)
        sick = total((people[:, NEVER] + again * (people[:, TESTED] + aware)) * pattern)
        left = self["provider_tests"] - sum(tests.values())
        general = np.where(self["provider_tests"] > 0, left, self["base_test_rate"] * (well + sick))
        general = np.maximum(general - displacement * (negatives + positives), 0)
        self.general = general / (well + sick) * pattern
        replaced = np.minimum(usable[5], general)
        tests["general.negative"] = (general - replaced) * well / (well + sick)
        tests["general.positive"] += (general - replaced) * sick / (well + sick)
        return {
            "kits_used": negatives + positives + replaced,
            "provider_tests": sum(tests.values()),
            "cost_provider_tests": sum(n * self[f"test_cost.{kind}"] for kind, n in tests.items()),
        }

    def negative_ill(self):
        """Opportunistic tests a year, of the HIV-negative and of the acutely infected."""
        rates = [
            self[f"{who}_opportunistic_infections"] * self["opportunistic_tested"]
            for who in ("negative", "acute")
        ]
        return np.concatenate(np.broadcast_arrays(*rates), axis=1)

    def care(self):
        """The quarterly chances of a diagnosis and of ART with it, by history, and of ART later."""
        links = [self["early_linkage" if self.early else f"linkage.{s}"] for s in SETTINGS]
        general, ill, antenatal = (link * self["art_eligibility"] for link in links)
        births, kits = self.births * self["fertility_ratio"], self.kit_rates[1]
        again, confirmed = self["retest_ratio.negative"], kits * self["confirmation"]
        diagnoses = []
        for rate in (self.general, self.general * again):
            testing = rate + self.ill + births + kits
            linking = (rate + confirmed) * general + self.ill * ill + births * antenatal
            diagnoses.append((quarterly(testing), ratio(linking, testing)))
        births = births * self["diagnosed_fertility_ratio"]
        retests = self.general * again * general + self.ill * ill + births * antenatal
        retests = retests * self["retest_ratio.diagnosed"]
        retests = retests + confirmed * self["kit_retest_ratio.diagnosed"] * general
        uptake = self["art_uptake"] * self["art_eligibility"]
        return diagnoses, quarterly(
            uptake + retests * (1 if self.early else self["retest_linkage"])
        )

    def quarters(self, people, reference):
        testing = quarterly(self.general + self.births + self.kit_rates[0] + self.negative_ill())
        diagnoses, starting = self.care()
        ageing, art_ageing = self["progression_ratio"], self["art_mortality_ratio"]
        dying = quarterly(self["aids_mortality"] * ageing)
        progressing = quarterly(self["progression"] * ageing * np.ones((4, 1, 1)))[:, :3]
        dying_later = quarterly(self["art_mortality.later"] * art_ageing)
        gap = np.maximum(self["art_mortality.early"] - self["art_mortality.later"], 0)
        dying_early = np.minimum(gap / 2 * art_ageing, 1)
        untreated = self["infectiousness"] * self["sex_frequency"]
        weights = np.zeros((len(people), 21, 2, 1))
        weights[:, ACUTE], weights[:, ART] = (
            self["acute_infectiousness"],
            self["art_infectiousness"],
        )
        weights[:, NEVER] = weights[:, TESTED] = untreated
        weights[:, DIAGNOSED] = untreated * (1 - self["diagnosis_cut"])
        given = self.incidence() * ratio(together(people[:, :3]), together(people[:, NEGATIVE]))

        infections = deaths = starts = art_years = 0
        keeps = reference == []
        for quarter in range(4):
            force = given
            if reference is not None:
                weighted = np.einsum("dksa,dks->dsa", people, weights[..., 0])[:, None]
                pressure = self.of_partners(ratio(weighted, together(people[:, ACTIVE])))
                if keeps:
                    reference.append(pressure)
                else:
                    force = given * ratio(pressure, reference[quarter], 1) ** self["feedback"]
            art_years += total(people[:, ART] * self["on_art_share"]) / 4
            tested = people[:, 1:5:2] * testing
            people[:, 1:5:2] -= tested
            people[:, 2:5:2] += tested
            infected = people[:, NEGATIVE] * quarterly(force)
            people[:, NEGATIVE] -= infected
            started = people[:, DIAGNOSED] * starting
            people[:, DIAGNOSED] -= started
            for states, (chance, linking) in zip((NEVER, TESTED), diagnoses, strict=True):
                found = people[:, states] * chance
                linked = found * linking
                people[:, states] -= found
                people[:, DIAGNOSED] += found - linked
                started += linked
            died = started * dying_early
            people[:, ART] += started - died
            for states in (ART, NEVER, TESTED, DIAGNOSED):
                dead = people[:, states] * (dying_later if states is ART else dying)
                people[:, states] -= dead
                died += dead
            for states in (NEVER, TESTED, DIAGNOSED):
                moved = people[:, states][:, :3] * progressing
                people[:, states][:, :3] -= moved
                people[:, states][:, 1:] += moved
            moved = people[:, ACUTE] * quarterly(self["acute_progression"])
            people[:, 5:13:4] += moved
            people[:, ACUTE] += infected - moved
            infections, starts = infections + total(infected), starts + total(started)
            deaths = deaths + together(died)
        rate, life = self.health_rate(), self["life_expectancy"]
        life = np.where(rate > 0, ratio(1 - (1.0 + rate) ** -life, np.log(1 + rate)), life)
        return {
            "infections": infections,
            "aids_deaths": total(deaths),
            "life_years_lost": total(deaths * life),
            "starts": starts,
            "art_years": art_years,
        }

    def incidence(self):
        level, sexes, peak, spread = (
            self[f"national_incidence.{name}"]
            for name in ("log_level", "sex_ratio", "age_location", "age_spread")
        )
        shape = np.exp(-(((np.log(AGE - 13) - peak) / spread) ** 2) / 2)
        return np.exp(level) * sexes * shape * self["incidence_scale"]

    def end(self, people):
        flat, at_50, growth = (
            self[f"national_mortality.{n}"] for n in ("constant", "at_50", "growth")
        )
        people *= np.exp(-flat - at_50 * np.exp(growth * (AGE - 50)))
        people[..., -1] += people[..., -2]
        people[..., 1:-1] = people[..., :-2]
        inactive = (1 - self["sexually_active"]) * np.ones(76)
        debuts = people[:, :1, :, 1:] * (1 - ratio(inactive[..., 1:], inactive[..., :-1], 1))
        people[:, :1, :, 1:] -= debuts
        people[:, 1:2, :, 1:] += debuts

        young, infected = people[..., :1], self.entrants() * self["entrant_prevalence"]
        negative, tested = self.entrants() - infected, self["entrant_tested_share"]
        off, on = (self[f"entrant_{n}_weight"] * np.ones((4, 1, 1)) for n in ("cd4", "art_cd4"))
        off = off / together(off) * infected * (1 - self["entrant_art_share"])
        young[:] = 0
        young[:, INACTIVE] = negative * inactive[..., :1]
        young[:, 1:2] = negative * (1 - inactive[..., :1]) * (1 - tested)
        young[:, 2:3] = negative * (1 - inactive[..., :1]) * tested
        young[:, NEVER] = off * (1 - self["entrant_diagnosed_share"])
        young[:, DIAGNOSED] = off * self["entrant_diagnosed_share"]
        young[:, ART] = on / together(on) * infected * self["entrant_art_share"]
        people *= 1 + ratio(self["migrants"], together(people))
