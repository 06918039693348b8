"""Select populations to build on: a small one, and random ones with their plain inputs."""

from itertools import pairwise, product

import numpy as np

from harness.plain.select_population import AGES, BENEFITS, RATES

SEXES, GRADES, STAGES = ["female", "male"], ["junior", "senior"], list("1234")
STATES = ["clear", *(f"{kind}_{stage}" for kind in ("hiv", "art") for stage in STAGES)]
FIRST, YEARS = 1995, 5


def workforce(*bands, column="age_band", people=100):
    rows = [[*stratum, people] for stratum in product(SEXES, bands, GRADES)]
    return {"columns": ["sex", column, "grade", "headcount"], "rows": rows}


def small_population(top=None, structure=None, **parameters):
    """Company A's rates for three years of the epidemic, on 800 people in two grades."""
    own = {"salary": 1000, "grade_risk": 1, "heavy_mortality_weight": 1}
    return {
        "preset": "select-company-a",
        "structure": {"start_year": 2001, "years": 3, "grades": GRADES} | (structure or {}),
        "tables": {"workforce": workforce("20-39", "40-59")},
        "parameters": own | parameters,
    } | (top or {})


def _ranges():
    """Each input's bounds, and the dimensions by which it may be given."""
    strata = ["sex", "age_band", "grade"]
    by_stage, by_state = [*strata, "stage"], [*strata, "state"]
    ranges = {
        "incidence_scale": (0.2, 1.5, strata[:2]),
        "incidence_ratio.entrants": (0, 2, strata[:2]),
        "entry_probability": (0, 1, [*strata[:2], "stage"]),
        "entrant_prevalence_ratio": (0, 1, strata),
        "prevention.effect": (0, 1, strata),
        "art.initiation": (0, 1, by_stage),
        "art.former_initiation": (0, 0.5, by_stage),
        "art.interruption": (0, 0.5, by_stage),
        "art.former_interruption": (0, 0.5, by_stage),
        "art.entry_weight": (0.1, 1, [*by_stage, "art_stage"]),
        "art.cost": (0, 900, by_stage),
        "salary": (100, 900, strata),
        "light_mortality_ratio": (0, 1, strata[:2]),
        "heavy_mortality_weight": (0, 1, strata),
        "mortality_ratio": (0, 3, by_state),
        "recovery": (0, 1, by_state),
        "promotion": (0, 1, [*strata[:2], "state"]),
        "short_term_income.waiting_months": (0, 20, []),
        "short_term_income.term_months": (0, 40, []),
        "long_term_income.waiting_months": (0, 30, []),
        **dict.fromkeys(RATES, (0, 0.3, by_state)),
    }
    for who in ("members", "former_members"):
        ranges[f"incidence_ratio.{who}"] = 0, 3, strata
    for who in ("entrants", "members", "former_members"):
        ranges[f"incidence_lag.{who}"] = -10, 10, ["sex", "grade"]
    for name in (*BENEFITS, "recruitment", "training"):
        ranges[f"{name}.salaries"] = 0, 3, strata
    for name in ("medical_cost", "productivity_loss", "sick_leave"):
        ranges[f"{name}.non_aids"] = 0, 1, strata
    for care in ("no_art", "art"):
        ranges[f"median_months.{care}"] = 1, 60, by_stage
        for name in (
            "aids_disability",
            "aids_ill_health",
            "medical_cost",
            "productivity_loss",
            "sick_leave",
        ):
            ranges[f"{name}.{care}"] = 0, 0.7, by_stage
    ranges |= dict.fromkeys(["loading", "group_life.accelerator"], (0, 1, strata))
    ranges |= dict.fromkeys(["programme.setup_cost", "programme.yearly_cost"], (0, 900, []))
    for name in ("prevention", "art", "programme"):
        ranges[f"{name}.start_year"] = FIRST - 1, FIRST + YEARS, []
    for name in (
        "income_escalation",
        "valuation_interest",
        "salary_inflation",
        "medical_inflation",
    ):
        ranges[name] = -0.05, 0.15, []
    return ranges | {"discount_rate": (0, 0.1, [])}


class RandomPopulation:
    """`scenario` is for the model. `inputs` are the same numbers for `PlainSelect`, by strategy."""

    def __init__(self, seed):
        self.rng = rng = np.random.default_rng(seed)
        self.opens = FIRST + (1 if seed % 2 else -4)  # the first year of each series
        edges = [15, *sorted(rng.choice(range(16, 65), 2, replace=False).tolist()), 65]
        self.bands = {f"{low}-{high - 1}": range(low, high) for low, high in pairwise(edges)}
        growth = ["profile", "rate", "entrants", "exact_profile"][seed % 4]
        self.structure = {
            "start_year": FIRST,
            "years": YEARS,
            "epidemic_start_year": int(rng.integers(1985, 1997)),
            "price_year": int(rng.integers(1990, 2005)),
            "age_bands": list(self.bands),
            "grades": GRADES,
            "growth": growth,
            "retirement_age": int(rng.choice([65, 60, 40])),
        }
        ranges = _ranges()
        ranges |= (
            {"entrants": (0, 500, [])} if growth == "entrants" else {"growth_rate": (-0.5, 0.3, [])}
        )
        if "profile" not in growth and rng.random() < 0.5:
            ranges["entrant_weight"] = 0.1, 1, ["sex", "age_band", "grade"]
        if rng.random() < 0.5:
            ranges["start_prevalence"] = 0, 0.6, ["sex", "age_band", "grade"]
        if seed % 3:
            by_stage = ["sex", "age_band", "stage"]
            ranges |= {
                f"national_art.{n}": (0, 0.6, by_stage) for n in ("initiation", "interruption")
            }
        for path in ("start_on_art", "entrant_on_art"):
            if rng.random() < 0.4:
                ranges[path] = 0, 0.9, ["sex", "age_band", "grade"]
        if seed < 5:
            ranges["prevalence_at_15"] = 0, 0.1, ["sex"]
            for name in ("per_hiv_positive", ["per_hiv_negative", "cost"][seed % 2]):
                ranges[f"spouse_art.{name}"] = 0, 2, ["sex", "age_band", "grade"]

        self.tables, written, plain = {}, {}, {}
        plain["headcount"] = self._people("workforce")
        if seed % 3 == 1:
            self.structure["reweight_year"] = FIRST + int(rng.integers(1, YEARS + 1))
            plain["known_headcount"] = self._people("known_workforce")
        for name, most in (("incidence", 0.1), ("mortality", 0.05)):
            plain[f"national_{name}"] = self._national(name, most)
        for path, bounds in ranges.items():
            written[path], plain[path] = self._input(*bounds)

        # Some strategies part from the first at once, some later, and some never.
        self.inputs, strategies = {}, []
        changes = [
            [],
            ["art.start_year", "art.entry_weight"],
            ["loading"],
            rng.choice(list(ranges), 3).tolist(),
        ]
        for name, paths in zip("abcd", changes, strict=True):
            own = {path: self._input(*ranges[path]) for path in paths}
            self.inputs[name] = plain | {path: pair[1] for path, pair in own.items()}
            strategies.append({"name": name, "parameters": {p: pair[0] for p, pair in own.items()}})
        # The last changes the epidemic from a year on, and leaves its past alone.
        paths = ["incidence_scale", "median_months.no_art", "entry_probability", "promotion"]
        paths += {"national_art.initiation"} & ranges.keys()
        own = {path: self._input(*ranges[path]) for path in paths}
        from_year = FIRST + 2 * (seed % 2)
        self.inputs["e"] = plain
        self.later = {"e": (from_year, plain | {path: pair[1] for path, pair in own.items()})}
        overrides = {path: pair[0] for path, pair in own.items()}
        strategies.append({"name": "e", "from_year": from_year, "parameters": overrides})
        self.scenario = {
            "model": "select_population",
            "structure": self.structure,
            "parameters": _nested(written),
            "tables": self.tables,
            "strategies": strategies,
        }

    def _people(self, name):
        people = self.rng.uniform(-20, 50, (1, 50, 2, 2)).clip(0)
        rows = [
            [SEXES[sex], age + 15, GRADES[grade], float(number)]
            for (age, sex, grade), number in np.ndenumerate(people[0])
        ]
        self.tables[name] = {"columns": ["sex", "age", "grade", "headcount"], "rows": rows}
        return people

    def _national(self, name, most):
        years, chances = (1990, 1998), self.rng.uniform(0, most, (2, 50, 2))
        rows = [[years[y], SEXES[s], a + 15, float(q)] for (y, a, s), q in np.ndenumerate(chances)]
        self.tables[f"national_{name}"] = {"columns": ["year", "sex", "age", name], "rows": rows}

        def in_year(year):
            chance = _between(chances, np.interp(year, years, [0, 1]))[None, ..., None]
            return -np.log(1 - chance) if name == "incidence" else chance

        return in_year

    def _input(self, low, high, dimensions):
        """As a scenario writes it, and as an array or a function of the year."""
        labels = {"age_band": list(self.bands), "sex": SEXES, "grade": GRADES}
        labels |= {"state": STATES, "stage": STAGES, "art_stage": STAGES}
        axes = [name for name in labels if name in dimensions or name in list(labels)[:3]]
        chosen = [name for name in axes if name in dimensions and self.rng.random() < 0.3]
        points = 2 if self.rng.random() < 0.25 else 1
        values = self.rng.uniform(low, high, (*(len(labels[name]) for name in chosen), points))

        def write(part, names):
            if names:
                members = zip(labels[names[0]], part, strict=True)
                return {f"by_{names[0]}": {label: write(one, names[1:]) for label, one in members}}
            ends = part.tolist()
            return (
                ends[0] if points == 1 else {"by_year": {self.opens: ends[0], FIRST + 4: ends[1]}}
            )

        full = np.moveaxis(values, -1, 0).reshape(
            points, 1, *(len(labels[n]) if n in chosen else 1 for n in axes)
        )
        if "age_band" in chosen:
            full = np.repeat(full, list(map(len, self.bands.values())), axis=2)
        if "art_stage" in axes:
            full = full * np.ones(4)
        if points == 1:
            return write(values, chosen), full[0]
        return write(values, chosen), lambda year: _between(
            full, np.interp(year, [self.opens, FIRST + 4], [0, 1])
        )

    def by_band(self, cohorts):
        """From the axes draw, age, sex, grade to sex, age band, grade."""
        within = np.array([np.isin(AGES.ravel(), ages) for ages in self.bands.values()])
        return np.einsum("ba,asg->sbg", within, cohorts[0])


def _between(ends, share):
    return ends[0] + share * (ends[1] - ends[0])


def _nested(by_path):
    groups = {}
    for path, value in by_path.items():
        group, _, name = path.rpartition(".")
        (groups.setdefault(group, {}) if group else groups)[name] = value
    return groups
