"""The mining preset in plain batched NumPy: draws on the first axis, and dense matrices.

It is written for that one scenario, whose HIV inputs are the same in every stratum, so that each
stage of a quarter is one matrix product. It gives outcomes only, and checks no input.
"""

from collections import Counter

import numpy as np

CD4 = ["over_350", "200_350", "100_199", "50_99", "under_50"]
CAUSES = ["death", "disability", "other"]
UNTESTED, NO_CARE, WELLNESS, FIRST, FAILING_FIRST, SECOND, FAILING_SECOND = range(7)
MATRICES = ["no_care", "no_care", "wellness", "art", "wellness", "art", "wellness"]
TREATMENT = 3 * ["no_art"] + 4 * ["art"]


class PlainMine:
    """`drawn` has the draws of each parameter that has a distribution, by its path."""

    def __init__(self, scenario, drawn):
        self.given, self.drawn = scenario["parameters"], drawn
        self.draws = len(drawn["art_cost"])
        structure = scenario["structure"]
        self.years = range(structure["start_year"], structure["start_year"] + structure["years"])
        sexes, self.ages, self.grades = (structure[n] for n in ("sexes", "age_bands", "grades"))
        _, *lines = scenario["tables"]["workforce"]["csv"].splitlines()
        table = {tuple(line.split(",")[:3]): float(line.split(",")[3]) for line in lines}
        strata = [(s, a, g) for s in sexes for a in self.ages for g in self.grades]
        self.headcount = np.array([table[stratum] for stratum in strata])
        self.age = np.array([self.ages.index(age) for _, age, _ in strata])
        self.grade = np.array([self.grades.index(grade) for *_, grade in strata])

    def fixed(self, name, labels):
        (members,) = self.given[name].values()
        return np.array([members[label] for label in labels], dtype=float)

    def draws_of(self, path, labels):
        return np.stack([self.drawn[f"{path}.{label}"] for label in labels], axis=1)

    def in_year(self, series, year):
        if not isinstance(series, dict):
            return series
        years, values = [int(y) for y in series["by_year"]], list(series["by_year"].values())
        if series.get("interpolation") == "step":
            return values[np.searchsorted(years, year, side="right") - 1]
        return np.interp(year, years, values)

    def care(self, year, uptake):
        """Axes: draw, CD4 band, the care states left and entered."""
        given, period = self.given, 2003 if year < 2007 else 2007
        failure, lost, lost_from_wellness = (
            self.drawn[f"{path}.{period}"][:, None]
            for path in ("treatment_failure", "loss_to_follow_up.art", "loss_to_follow_up.wellness")
        )
        eligible = [self.in_year(given["art_eligibility"]["by_cd4"][band], year) for band in CD4]
        starts = self.in_year(uptake, year) * np.array(eligible)
        rates = np.zeros((self.draws, 5, 7, 7))
        rates[..., UNTESTED, NO_CARE] = self.in_year(given["testing"], year)
        rates[..., NO_CARE, WELLNESS] = given["wellness_uptake"]
        rates[..., NO_CARE, FIRST] = starts * given["direct_art_ratio"]
        rates[..., WELLNESS, FIRST] = starts
        rates[..., WELLNESS, NO_CARE] = lost_from_wellness
        rates[..., FIRST, FAILING_FIRST] = rates[..., SECOND, FAILING_SECOND] = failure
        rates[..., FAILING_FIRST, FIRST] = given["resuppression"]
        rates[..., FAILING_FIRST, SECOND] = given["second_line_uptake"]
        rates[..., FIRST:, NO_CARE] = lost[..., None]
        rates /= 4
        rates[..., range(7), range(7)] = 1 - rates.sum(axis=-1)
        return rates

    def cd4_moves(self):
        """Axes: draw, care state, the band entered, and the band left (for each care state)."""
        matrices = [
            np.stack([self.draws_of(f"cd4_moves.{name}.{band}", CD4) for band in CD4], axis=-1)
            for name in MATRICES
        ]
        return np.tile(np.stack(matrices, axis=1), 7)

    def careers(self):
        """Ageing and then promotion. Axes: the strata left and entered."""
        ageing = self.fixed("ageing", self.ages)[self.age] / 4
        promotion = self.fixed("promotion", self.grades)[self.grade] / 4
        step = len(self.grades)
        moving_up = np.where(self.age < len(self.ages) - 1, ageing, 0)
        aged = np.diag(1 - ageing) + np.diag(moving_up[:-step], step)
        return aged @ (np.diag(1 - promotion) + np.diag(promotion[:-1], 1))

    def arrivals(self, weights, tested):
        """The first ten states, untested and in no care, of people who come with HIV."""
        return np.outer([1 - tested, tested], weights / weights.sum()).reshape(-1, 1)

    def per_person(self):
        """Axes: draw, the quantities that `outcomes` unpacks, state."""
        money = 4 * self.given["exchange_rate"]

        def by_treatment(path):
            return np.hstack([self.draws_of(f"{path}.{name}", CD4) for name in TREATMENT])

        exits = [np.tile(self.draws_of(f"hiv_positive_separation.{c}", CD4), 7) / 4 for c in CAUSES]
        on_art = np.repeat([name == "art" for name in TREATMENT], 5)
        columns = [
            np.ones((self.draws, 35)),
            by_treatment("inpatient_cost") / money,
            by_treatment("outpatient_cost") / money,
            by_treatment("absent_days"),
            self.drawn["art_cost"][:, None] * on_art / money,
        ]
        return np.stack(columns + exits, axis=1)

    def outcomes(self, uptake):
        """Totals by draw, given the strategy's `art_uptake`. People are by draw, state, stratum."""
        given, drawn, draws, headcount = self.given, self.drawn, self.draws, self.headcount
        salary = self.fixed("salary", self.grades)[self.grade] / given["exchange_rate"]
        in_grade = np.eye(len(self.grades))[self.grade]
        posts = headcount @ in_grade
        by_sex_and_age = headcount.reshape(-1, len(self.ages), len(self.grades))
        recruit_mix = by_sex_and_age.ravel() / posts[self.grade]
        risk = self.fixed("grade_risk", self.grades)[self.grade]
        risk /= np.average(risk, weights=headcount)
        usual = [
            self.draws_of(f"hiv_negative_separation.{cause}", self.grades)[:, self.grade] / 4
            for cause in CAUSES
        ]
        per_person, careers = self.per_person(), self.careers()
        staying = 1 - per_person[:, -3:, :5].sum(axis=1)
        cd4_moves = self.cd4_moves()

        prevalence = given["start_prevalence"] * risk
        negative = np.tile(headcount * (1 - prevalence), (draws, 1))
        positive = np.zeros((draws, 35, len(headcount)))
        start = self.arrivals(np.ones(5), given["start_tested_share"])
        positive[:, :10] = start * headcount * prevalence
        totals = Counter()
        for year in self.years:
            care = self.care(year, uptake) * staying[..., None, None]
            moves = (care.transpose(0, 3, 2, 1).reshape(-1, 7, 1, 35) * cd4_moves).reshape(
                -1, 35, 35
            )
            incidence = self.in_year(given["incidence"], year) / 4
            incidence = incidence * np.outer(drawn["incidence_uncertainty"], risk)
            tested = self.in_year(given["testing"], year) / 4
            infected, recruited = (
                self.arrivals(self.fixed(f"{kind}_cd4_weight", CD4), tested)
                for kind in ("infection", "recruit")
            )
            for _ in range(4):
                sums = (per_person @ positive).swapaxes(0, 1)
                people, inpatient, outpatient, absent, art, *exits = sums
                totals["payroll"] += (negative + people) @ salary / 4
                deaths, disabilities, others = (
                    own - people * rate for own, rate in zip(exits, usual, strict=True)
                )

                negative *= 1 - sum(usual)
                positive = moves @ positive
                infections = negative * incidence
                positive[:, :10] += infected * infections[:, None]
                negative = (negative - infections) @ careers
                positive = (positive.reshape(draws * 35, -1) @ careers).reshape(positive.shape)

                present = (negative + np.ones(35) @ positive) @ in_grade
                if (present > posts).any():
                    kept = np.minimum(posts / present, 1)[:, self.grade]
                    negative, positive = negative * kept, positive * kept[:, None]
                recruits = np.maximum(posts - present, 0)[:, self.grade] * recruit_mix
                with_hiv = recruits * drawn["recruit_prevalence"][:, None]
                negative += recruits - with_hiv
                positive[:, :10] += recruited * with_hiv[:, None]

                benefits = deaths * given["death_benefit_salaries"]
                benefits += disabilities * given["disability_benefit_salaries"]
                replaced = (deaths + disabilities + others) * (recruits > 0)
                totals["cost_inpatient"] += inpatient.sum(axis=1)
                totals["cost_outpatient"] += outpatient.sum(axis=1)
                totals["cost_absence"] += absent @ salary / given["working_days"]
                totals["cost_benefits"] += benefits @ salary
                totals["cost_replacement"] += replaced @ salary * given["replacement_cost_salaries"]
                totals["cost_art"] += art.sum(axis=1)
                totals["hiv_positive_years"] += people.sum(axis=1) / 4
                totals["hiv_positive_deaths"] += exits[0].sum(axis=1)
        return totals
