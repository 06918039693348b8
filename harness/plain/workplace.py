"""The workplace model as a plain loop over cells, and random scenarios to hold it against.

It reads a scenario's numbers itself, and shares no code with the model.
"""

from collections import Counter
from functools import cache
from itertools import product

CD4 = ["over_350", "200_350", "100_199", "50_99", "under_50"]
CAUSES = {"death": "deaths", "disability": "disabilities", "other": "other_separations"}
ON_ART = ("first", "failing_first", "second", "failing_second")
MATRIX = {"untested": "no_care", "no_care": "no_care", "first": "art", "second": "art"}
PARTS = ["inpatient", "outpatient", "absence", "benefits", "replacement", "art"]
PARTS += ["dependant_art", "programme"]


class PlainWorkplace:
    """`series` has the timeline by (year, sex, band, grade, name), and `totals` the outcomes."""

    def __init__(self, scenario, strategy):
        self.given = self.own = scenario["parameters"]
        self.overridden = self.own | strategy.get("parameters", {})
        self.from_year = strategy.get("from_year")
        self.opening = True
        self.look_up = cache(self.look_up)
        structure, table = scenario["structure"], scenario["tables"]["workforce"]
        self.sexes, self.bands, self.grades = (
            structure[name] for name in ("sexes", "age_bands", "grades")
        )
        self.rows = {
            tuple(row[:3]): dict(zip(table["columns"], row, strict=True)) for row in table["rows"]
        }
        self.series, self.totals, self.cascade = Counter(), Counter(), Counter()
        self.year, self.discount = structure["start_year"], 1

        self.people = Counter()  # by (stratum, care, cd4); the last two are None without HIV
        for stratum, row in self.rows.items():
            prevalence = row.get("prevalence")
            if prevalence is None:
                prevalence = self.get("start_prevalence", stratum) * self.risk(stratum)
            self.people[stratum, None, None] = row["headcount"] * (1 - prevalence)
            self.people.update(self.with_hiv("start", stratum, row["headcount"] * prevalence))
        self.opening = False
        for _ in range(structure["years"]):
            self.count(self.year)
            for _ in range(4):
                self.quarter()
            self.year += 1
        self.year -= 1
        self.count(self.year + 1)

    def get(self, path, stratum, cd4=None, next_cd4=None):
        is_own = self.from_year is not None and (self.opening or self.year < self.from_year)
        return self.look_up(path, stratum, cd4, next_cd4, self.year, is_own)

    def look_up(self, path, stratum, cd4, next_cd4, year, is_own):
        """An input that is not given is 0."""
        value = self.own if is_own else self.overridden
        for step in path.split("."):
            value = value.get(step, 0) if value else 0
        place = dict(zip(("by_sex", "by_age_band", "by_grade"), stratum, strict=True))
        place |= {"by_cd4": cd4, "by_next_cd4": next_cd4, "by_year": str(year)}
        while isinstance(value, dict):
            ((key, members),) = value.items()
            value = members[place[key]]
        return value

    def headcount(self, sex=None, band=None, grade=None):
        return sum(
            row["headcount"]
            for (s, b, g), row in self.rows.items()
            if sex in (None, s) and band in (None, b) and grade in (None, g)
        )

    def risk(self, stratum):
        total = sum(r["headcount"] * self.get("grade_risk", s) for s, r in self.rows.items())
        return self.get("grade_risk", stratum) * self.headcount() / total

    def cd4_share(self, kind, stratum, cd4):
        weights = {band: self.get(f"{kind}_cd4_weight", stratum, band) for band in CD4}
        return weights[cd4] / sum(weights.values())

    def recruit_share(self, stratum):
        sex, band, grade = stratum
        staffed = grade if self.headcount(grade=grade) else None
        if "recruit_sex_weight" in self.given:
            sexes = {s: self.get("recruit_sex_weight", (s, band, grade)) for s in self.sexes}
        else:
            sexes = {s: self.headcount(s, None, staffed) for s in self.sexes}
        if "recruit_age_weight" in self.given:
            bands = {b: self.get("recruit_age_weight", (sex, b, grade)) for b in self.bands}
        else:
            own = sex if self.headcount(sex, None, grade) else None
            bands = {b: self.headcount(own, b, staffed) for b in self.bands}
        return sexes[sex] / sum(sexes.values()) * bands[band] / sum(bands.values())

    def add_positive(self, stratum, cd4, count, tested):
        self.people[stratum, "untested", cd4] += count * (1 - tested)
        self.people[stratum, "no_care", cd4] += count * tested

    def with_hiv(self, kind, stratum, count):
        """Those at the start, or recruits, by cell."""
        on_art = self.get(f"{kind}_on_art", stratum)
        aware = max(self.get(f"{kind}_tested_share", stratum), on_art)
        treated = "on_art" if "on_art_cd4_weight" in self.given else kind
        shares = [("untested", 1 - aware, kind), ("no_care", aware - on_art, kind)]
        return {
            (stratum, care, cd4): count * share * self.cd4_share(bands, stratum, cd4)
            for care, share, bands in [*shares, ("first", on_art, treated)]
            for cd4 in CD4
        }

    def arrive(self, kind, stratum, count):
        for cd4 in CD4:
            tested = min(self.get("testing", stratum, cd4) / 4, 1)
            self.add_positive(stratum, cd4, count * self.cd4_share(kind, stratum, cd4), tested)

    def note(self, stratum, name, amount):
        self.series[self.year, *stratum, name] += amount
        is_money = name.startswith("cost") or name == "payroll"
        self.totals[name] += amount * (self.discount if is_money else 1)
        if name.startswith("cost_"):
            self.note(stratum, "cost", amount)

    def count(self, time):
        for (stratum, care, cd4), people in self.people.items():
            shares = {"workforce": 1, "hiv_positive": care is not None, "on_art": care in ON_ART}
            if care:
                eligible = 1 if care in ON_ART else self.get("art_eligibility", stratum, cd4)
                shares["eligible"] = eligible
                shares["diagnosed"] = care != "untested"
                self.cascade[time, care, cd4] += people
                shares["eligible_in_care"] = 0 if care in ("untested", "no_care") else eligible
            for name, share in shares.items():
                self.series[time, *stratum, name] += people * share

    def exit_rate(self, cause, stratum, care, cd4):
        if care in ON_ART and cause in self.given.get("art_separation", ()):
            return self.get(f"art_separation.{cause}", stratum, cd4) / 4
        group = "hiv_positive" if cd4 else "hiv_negative"
        return self.get(f"{group}_separation.{cause}", stratum, cd4) / 4

    def care_rates(self, stratum, care, cd4):
        def get(path):
            return self.get(path, stratum, cd4)

        art, lost = get("art_uptake") * get("art_eligibility"), get("loss_to_follow_up.art")
        art = 0 if get("art_coverage_target") else art
        return {
            "untested": {"no_care": get("testing")},
            "no_care": {"wellness": get("wellness_uptake"), "first": art * get("direct_art_ratio")},
            "wellness": {"first": art, "no_care": get("loss_to_follow_up.wellness")},
            "first": {"failing_first": get("treatment_failure"), "no_care": lost},
            "failing_first": {
                "first": get("resuppression"),
                "second": get("second_line_uptake"),
                "no_care": lost,
            },
            "second": {"failing_second": get("treatment_failure"), "no_care": lost},
            "failing_second": {"no_care": lost},
        }[care]

    def cells(self, positive_only=False):
        """As they stand now, so that a stage's moves do not feed each other."""
        return [(*cell, n) for cell, n in self.people.items() if cell[1] or not positive_only]

    def move(self, source, target, count):
        self.people[source] -= count
        self.people[target] += count

    def quarter(self):
        opening = self.cells()
        for stratum, care, cd4, people in opening:
            for cause, name in CAUSES.items():
                leaving = people * self.exit_rate(cause, stratum, care, cd4)
                self.people[stratum, care, cd4] -= leaving
                self.note(stratum, name, leaving)
                if care and cause == "death":
                    self.note(stratum, "hiv_positive_deaths", leaving)
        for stratum, care, cd4, people in self.cells(positive_only=True):
            rates = self.care_rates(stratum, care, cd4)
            excess = max(sum(rates.values()) / 4, 1)
            for target, rate in rates.items():
                self.move((stratum, care, cd4), (stratum, target, cd4), people * rate / 4 / excess)
        for stratum, care, cd4, people in self.cells(positive_only=True):
            for band in CD4:
                share = self.get(f"cd4_moves.{MATRIX.get(care, 'wellness')}", stratum, cd4, band)
                self.move((stratum, care, cd4), (stratum, care, band), people * share)
        for stratum in self.rows:
            rate = self.get("incidence", stratum) * self.risk(stratum) / 4
            rate *= self.get("incidence_scale", stratum) * self.get(
                "incidence_uncertainty", stratum
            )
            infected = self.people[stratum, None, None] * rate
            self.people[stratum, None, None] -= infected
            self.arrive("infection", stratum, infected)
            self.note(stratum, "infections", infected)
        self.age_and_promote()
        hiring = [grade for grade in self.grades if self.fill_posts(grade)]
        for stratum in self.rows:
            self.meet_target(stratum)
        for stratum, care, cd4, people in opening:
            self.pay(stratum, care, cd4, people, stratum[2] in hiring)
        self.discount /= (1 + self.get("discount_rate", stratum)) ** 0.25

    def meet_target(self, stratum):
        on_art = sum(self.people[stratum, care, cd4] for care in ON_ART for cd4 in CD4)
        eligible, able = on_art, {}
        for care, cd4 in product(("untested", "no_care", "wellness"), CD4):
            people = self.people[stratum, care, cd4] * self.get("art_eligibility", stratum, cd4)
            eligible += people
            direct = min(self.get("direct_art_ratio", stratum, cd4), 1)
            able[care, cd4] = people * {"untested": 0, "no_care": direct, "wellness": 1}[care]
        wanted = self.get("art_coverage_target", stratum) * eligible - on_art
        starts = min(max(wanted, 0), sum(able.values()))
        self.note(stratum, "years_short_of_target", max(wanted - starts, 0) / 4)
        for (care, cd4), people in able.items() if starts else ():
            count = starts * people / sum(able.values())
            self.move((stratum, care, cd4), (stratum, "first", cd4), count)

    def age_and_promote(self):
        for stratum, care, cd4, people in self.cells():
            sex, band, grade = stratum
            count = people * self.get("ageing", stratum) / 4
            if band == self.bands[-1]:
                self.people[stratum, care, cd4] -= count
                self.note(stratum, "retirements", count)
            else:
                older = sex, self.bands[self.bands.index(band) + 1], grade
                self.move((stratum, care, cd4), (older, care, cd4), count)
        for stratum, care, cd4, people in self.cells():
            sex, band, grade = stratum
            if grade != self.grades[-1]:
                higher = sex, band, self.grades[self.grades.index(grade) + 1]
                count = people * self.get("promotion", stratum) / 4
                self.move((stratum, care, cd4), (higher, care, cd4), count)

    def fill_posts(self, grade):
        """Whether the grade hires."""
        cells = [cell for cell in self.cells() if cell[0][2] == grade]
        present, posts = sum(cell[-1] for cell in cells), self.headcount(grade=grade)
        if "target_headcount" in self.given:
            posts = self.get("target_headcount", (None, None, grade))
        posts *= self.get("target_scale", (None, None, grade))
        if posts < present:
            for stratum, care, cd4, people in cells:
                self.people[stratum, care, cd4] = people * posts / present
                self.note(stratum, "retrenchments", people * (1 - posts / present))
        if posts <= present:
            return False
        for stratum in product(self.sexes, self.bands, [grade]):
            recruits = (posts - present) * self.recruit_share(stratum)
            prevalence = self.get("recruit_prevalence", stratum)
            self.people[stratum, None, None] += recruits * (1 - prevalence)
            for (_, care, cd4), n in self.with_hiv(
                "recruit", stratum, recruits * prevalence
            ).items():
                if care == "untested":
                    self.add_positive(
                        stratum, cd4, n, min(self.get("testing", stratum, cd4) / 4, 1)
                    )
                else:
                    self.people[stratum, care, cd4] += n
            self.note(stratum, "recruits", recruits)
        return True

    def pay(self, stratum, care, cd4, people, hiring):
        def get(path):
            return self.get(path, stratum, cd4)

        exchange = get("exchange_rate")
        salary = get("salary") if "salary" in self.given else self.rows[stratum]["salary"]
        salary *= get("salary_scale") / exchange
        self.note(stratum, "payroll", people * salary / 4)
        price = self.get("art_cost", stratum, CD4[0])
        if "cost" in self.given.get("dependant_art", ()):
            price = get("dependant_art.cost")
        dependants = get(f"dependant_art.per_hiv_{'positive' if care else 'negative'}")
        self.note(stratum, "cost_dependant_art", people * dependants * price / 4 / exchange)
        programme = get("programme_cost_per_employee")
        self.note(stratum, "cost_programme", people * programme / 4 / exchange)
        if not care:
            return
        kind = "art" if care in ON_ART else "no_art"
        extra = {
            c: self.exit_rate(c, stratum, care, cd4) - self.exit_rate(c, stratum, None, None)
            for c in CAUSES
        }
        benefits = sum(extra[c] * get(f"{c}_benefit_salaries") for c in ("death", "disability"))
        each = {
            "hiv_positive_years": 0.25,
            "days_absent": get(f"absent_days.{kind}"),
            "cost_inpatient": get(f"inpatient_cost.{kind}") / 4 / exchange,
            "cost_outpatient": get(f"outpatient_cost.{kind}") / 4 / exchange,
            "cost_absence": get(f"absent_days.{kind}") * salary / get("working_days"),
            "cost_benefits": benefits * salary,
            "cost_replacement": hiring
            * sum(extra.values())
            * get("replacement_cost_salaries")
            * salary,
            "cost_art": (care in ON_ART) * get("art_cost") / 4 / exchange,
        }
        for name, amount in each.items():
            self.note(stratum, name, people * amount)


def random_workplace(rng, years=2):
    """A valid scenario. Its grades and bands share labels, and any input may be stratified."""
    labels = {
        "sex": ["male", "female"][: rng.choice([1, 2, 2])],
        "age_band": ["2", "1", "3"][: rng.choice([1, 2, 3])],
        "grade": ["1", "3", "2"][: rng.choice([1, 2, 3, 3])],
        "cd4": CD4,
        "year": [str(2020 + year) for year in range(years)],
    }
    strata, by_cd4 = ("sex", "age_band", "grade"), ("sex", "age_band", "grade", "cd4")

    def by(dimension, make):
        return {f"by_{dimension}": {label: make() for label in labels[dimension]}}

    def nested(make, dimensions):
        if dimensions and rng.random() < 0.5:
            chosen = rng.choice(dimensions)
            return by(chosen, lambda: nested(make, [d for d in dimensions if d != chosen]))
        return make()

    def number(low, high, dimensions=strata):
        def draw():
            return high if rng.random() < 0.05 else rng.uniform(low, high)

        return nested(lambda: by("year", draw) if rng.random() < 0.2 else draw(), dimensions)

    def row():
        weights = [rng.choice([0, 1, 5]) * rng.random() for _ in CD4]
        weights[rng.randrange(5)] += 1
        return {"by_next_cd4": {c: w / sum(weights) for c, w in zip(CD4, weights, strict=True)}}

    def group(names, *limits):
        return {name: number(*limits) for name in names}

    treatments, multiples = (
        ("no_art", "art"),
        ("death_benefit", "disability_benefit", "replacement_cost"),
    )
    flows = "testing wellness_uptake art_uptake treatment_failure resuppression second_line_uptake"
    promotion = by("grade", lambda: number(0, 4 * rng.random() ** 3, ("sex", "age_band")))
    promotion["by_grade"][labels["grade"][-1]] = 0
    parameters = {
        **group(flows.split(), 0, 5, by_cd4),
        **group(
            [f"{kind}_cd4_weight" for kind in ("start", "recruit", "infection")], 0.1, 3, by_cd4
        ),
        **group([f"{kind}_salaries" for kind in multiples], 0, 4),
        **group(["salary_scale", "incidence_scale", "incidence_uncertainty"], 0.2, 1.5),
        **group(["start_tested_share", "recruit_prevalence"], 0, 1),
        **group(["art_eligibility", "direct_art_ratio"], 0, 1, by_cd4),
        "loss_to_follow_up": group(["wellness", "art"], 0, 3, by_cd4),
        "hiv_negative_separation": group(CAUSES, 0.001, 0.3),
        "hiv_positive_separation": group(CAUSES, 0.001, 4 / 3, by_cd4),
        "inpatient_cost": group(treatments, 0, 9000, by_cd4),
        "outpatient_cost": group(treatments, 0, 2000, by_cd4),
        "absent_days": group(treatments, 0, 20, by_cd4),
        "art_cost": number(0, 15000, by_cd4),
        "cd4_moves": {
            name: nested(lambda: by("cd4", row), ["grade"])
            for name in ("no_care", "wellness", "art")
        },
        "incidence": number(0, 0.5),
        "grade_risk": number(0.5, 1.5, ["grade"]),
        "ageing": number(0, rng.choice([0.2, 4])),
        "promotion": rng.choice([promotion, 0.1]),
        "target_scale": number(0.4, 1.5, ["grade"]),
        "working_days": number(200, 300),
        "exchange_rate": number(1, 9, ()),
        "discount_rate": number(0, 0.1, ()),
    }
    optional = {
        "salary": number(1e4, 1e6),
        "start_prevalence": number(0, 0.33),
        "target_headcount": by("grade", lambda: number(0, 900, ())),
        "recruit_sex_weight": number(0.1, 1, ["sex", "grade"]),
        "recruit_age_weight": number(0.1, 1),
        **group(["start_on_art", "recruit_on_art", "recruit_tested_share"], 0, 1),
        "on_art_cd4_weight": number(0.1, 3, by_cd4),
        "art_separation": group(rng.sample(list(CAUSES), 2), 0.001, 4 / 3, by_cd4),
        "art_coverage_target": by("year", lambda: rng.choice([0, 1, rng.random()])),
        "dependant_art": group(
            ["per_hiv_positive", rng.choice(["per_hiv_negative", "cost"])], 0, 2
        ),
        "programme_cost_per_employee": number(0, 500),
    }
    parameters |= {name: value for name, value in optional.items() if rng.random() < 0.5}

    columns = {"salary": 1e6} if "salary" not in parameters else {}
    columns |= {"prevalence": 1} if "start_prevalence" not in parameters else {}
    empty = rng.choice([*labels["grade"], None, None])
    rows = [
        [*stratum, 0 if stratum[2] == empty or rng.random() < 0.2 else rng.uniform(1, 300)]
        + [rng.uniform(0, most) for most in columns.values()]
        for stratum in product(*(labels[name] for name in strata))
    ]
    rng.shuffle(rows)
    if not any(row[3] for row in rows):
        rows[0][3] = 50
    return {
        "model": "workplace",
        "structure": {
            "start_year": 2020,
            "years": years,
            "sexes": labels["sex"],
            "age_bands": labels["age_band"],
            "grades": labels["grade"],
        },
        "tables": {"workforce": {"columns": [*strata, "headcount", *columns], "rows": rows}},
        "parameters": parameters,
        "strategies": [
            {"name": "no_art", "parameters": {"art_uptake": 0, "testing": number(0, 1, by_cd4)}},
            {"name": "art"},
            {
                "name": "later",
                "from_year": rng.choice([2020, 2021]),
                "parameters": {
                    "grade_risk": number(0.5, 1.5, ["grade"]),
                    "incidence_scale": number(0, 1),
                    "promotion": 0.2,
                    "testing": number(0, 5, by_cd4),
                },
            },
        ],
    }
