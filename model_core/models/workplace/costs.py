"""What HIV costs in a quarter (the supplement's equations 5.1 to 5.7)."""

from dataclasses import dataclass

import numpy as np

from model_core.arrays import Floats
from model_core.models.workplace.rates import QuarterRates
from model_core.models.workplace.reader import YearReader
from model_core.models.workplace.structure import QUARTERS
from model_core.models.workplace.workforce import Census, Movements, over_cd4


@dataclass(frozen=True)
class ByTreatment:
    """An amount for one HIV-positive person in a quarter, by CD4 band."""

    off_art: Floats
    on_art: Floats

    def total(self, census: Census) -> Floats:
        return over_cd4(census.off_art, self.off_art) + over_cd4(census.on_art, self.on_art)


@dataclass(frozen=True)
class Prices:
    """In the results' currency. Care and pay are for a quarter, and the rest for one event."""

    inpatient: ByTreatment
    outpatient: ByTreatment
    absent_days: ByTreatment
    art: Floats
    pay: Floats
    absent_day: Floats
    death: Floats
    disability: Floats
    replacement: Floats


def quarter_prices(read: YearReader) -> Prices:
    def by_treatment(path: str, divisor: Floats | float) -> ByTreatment:
        return ByTreatment(*(read.by_cd4(f"{path}.{name}") / divisor for name in ("no_art", "art")))

    exchange = read.by_stratum("exchange_rate")
    basic = read.by_stratum("salary") if read.given("salary") else read.staff.columns["salary"]
    salary = basic * read.by_stratum("salary_scale") / exchange
    return Prices(
        inpatient=by_treatment("inpatient_cost", QUARTERS * exchange),
        outpatient=by_treatment("outpatient_cost", QUARTERS * exchange),
        absent_days=by_treatment("absent_days", 1),
        art=read.by_cd4("art_cost") / (QUARTERS * exchange),
        pay=salary / QUARTERS,
        absent_day=salary / read.by_stratum("working_days"),
        death=salary * read.by_stratum("death_benefit_salaries"),
        disability=salary * read.by_stratum("disability_benefit_salaries"),
        replacement=salary * read.by_stratum("replacement_cost_salaries"),
    )


def quarter_costs(
    opening: Census, moved: Movements, rates: QuarterRates, prices: Prices
) -> dict[str, Floats]:
    """The six costs by stratum, with the payroll and the days absent, on the opening state.

    Only exits beyond those of as many HIV-negative people are due to HIV. They may be negative.
    """
    positive = opening.positive.sum(axis=0)
    excess = {
        cause: moved.positive_separations[cause] - positive * rate
        for cause, rate in rates.negative_separation.by_cause.items()
    }
    is_hiring = moved.recruits.any(axis=(0, 1), keepdims=True)
    replaced = np.where(is_hiring, excess["death"] + excess["disability"] + excess["other"], 0)
    days_absent = prices.absent_days.total(opening)
    return {
        "cost_inpatient": prices.inpatient.total(opening),
        "cost_outpatient": prices.outpatient.total(opening),
        "cost_absence": days_absent * prices.absent_day,
        "cost_benefits": excess["death"] * prices.death + excess["disability"] * prices.disability,
        "cost_replacement": replaced * prices.replacement,
        "cost_art": over_cd4(opening.on_art, prices.art),
        "payroll": (opening.negative + positive) * prices.pay,
        "days_absent": days_absent,
    }
