"""The chances of each move in a quarter, and the prices, from a strategy's inputs.

Rates are shares of a cell in a quarter. Money is in the results' currency: care and pay are for a
quarter, and the rest for one event. After its own axes, each array has those of `StrategyReader`.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from model_core.arrays import Floats
from model_core.faults import shown
from model_core.models.checks import ROUNDING
from model_core.models.stratified.staff import promoted_from_highest, promoted_too_far
from model_core.models.workplace.description import CAUSES, RATE
from model_core.models.workplace.reader import StrategyReader
from model_core.models.workplace.structure import (
    BANDS,
    CARE_STATES,
    CD4_MATRICES,
    FAILING_FIRST,
    FAILING_SECOND,
    FIRST_LINE,
    NO_CARE,
    QUARTERS,
    SECOND_LINE,
    UNTESTED,
    WELLNESS,
)

ByCd4 = Annotated[Floats, BANDS]
ByTreatment = Annotated[Floats, 2, BANDS]  # off ART, and on it


@dataclass(frozen=True)
class HivRates:
    """What happens to a person with HIV. It is seldom given by stratum."""

    death: ByTreatment
    disability: ByTreatment
    other_separation: ByTreatment
    staying: ByTreatment  # in the employer's service
    testing: ByCd4
    wellness_uptake: ByCd4
    direct_art_uptake: ByCd4
    art_uptake: ByCd4
    failure: ByCd4  # of either line
    resuppression: ByCd4
    switch: ByCd4  # to the second line
    lost_from_wellness: ByCd4
    lost_from_art: ByCd4  # on either line
    lost_from_failing_first: ByCd4
    lost_from_failing_second: ByCd4
    care_stays: Annotated[Floats, CARE_STATES, BANDS]  # in the same state
    cd4_moves: Annotated[Floats, len(CD4_MATRICES), BANDS, BANDS]
    art_eligibility: ByCd4
    direct_art_share: ByCd4  # of those in no care, who can be started to meet a target
    infection_cd4: ByCd4
    recruit_cd4: ByTreatment
    inpatient_cost: ByTreatment
    outpatient_cost: ByTreatment
    absent_days: ByTreatment
    art_cost: ByCd4


@dataclass(frozen=True)
class StaffRates:
    """What happens to a stratum's staff. The separations are those of the HIV-negative."""

    death: Floats
    disability: Floats
    other_separation: Floats
    staying: Floats
    incidence: Floats
    ageing: Floats
    promotion: Floats  # 0 in the highest grade
    posts: Floats  # people, in the whole grade
    recruit_mix: Floats  # sums to 1 in each grade
    recruit_prevalence: Floats
    recruit_on_art: Floats  # of those with HIV
    recruit_no_care: Floats  # likewise: they know it, but are not on ART
    coverage_target: Floats
    dependant_cost_if_positive: Floats
    dependant_cost_if_negative: Floats
    programme_cost: Floats
    pay: Floats
    absent_day_cost: Floats
    death_benefit: Floats
    disability_benefit: Floats
    replacement_cost: Floats


def hiv_rates(read: StrategyReader) -> HivRates:
    def by_treatment(path: str) -> Floats:
        return _stacked(read.by_cd4(f"{path}.{name}") for name in ("no_art", "art"))

    yearly_money = QUARTERS * read.by_stratum("exchange_rate")
    off_art = on_art = _separation(read, "hiv_positive_separation")
    if any(read.given(f"art_separation.{cause}") for cause in CAUSES):
        on_art = _separation(read, "art_separation")
    recruit_cd4 = read.shares("recruit_cd4_weight", "cd4")
    return HivRates(
        **{name: _stacked([off_art[name], on_art[name]]) for name in off_art},
        **_care(read),
        cd4_moves=_stacked(read.matrix(f"cd4_moves.{name}") for name in CD4_MATRICES),
        art_eligibility=read.by_cd4("art_eligibility"),
        direct_art_share=np.minimum(read.by_cd4("direct_art_ratio"), 1),
        infection_cd4=read.shares("infection_cd4_weight", "cd4"),
        recruit_cd4=_stacked([recruit_cd4, read.on_art_cd4(recruit_cd4)]),
        inpatient_cost=by_treatment("inpatient_cost") / yearly_money,
        outpatient_cost=by_treatment("outpatient_cost") / yearly_money,
        absent_days=by_treatment("absent_days"),
        art_cost=read.by_cd4("art_cost") / yearly_money,
    )


def staff_rates(read: StrategyReader) -> StaffRates:
    basic = read.by_stratum("salary") if read.given("salary") else read.staff.columns["salary"]
    salary = basic * read.by_stratum("salary_scale") / read.by_stratum("exchange_rate")
    yearly_money = QUARTERS * read.by_stratum("exchange_rate")
    priced = read.given("dependant_art.cost")
    price = read.by_stratum("dependant_art.cost") if priced else read.by_cd4("art_cost")[0]
    dependant, on_art = price / yearly_money, read.by_stratum("recruit_on_art")
    return StaffRates(
        **_separation(read, "hiv_negative_separation"),
        incidence=_incidence(read),
        ageing=read.by_stratum("ageing") / QUARTERS,
        promotion=_promotion(read),
        posts=_posts(read),
        recruit_mix=_recruit_mix(read),
        recruit_prevalence=read.by_stratum("recruit_prevalence"),
        recruit_on_art=on_art,
        recruit_no_care=np.maximum(read.or_zero("recruit_tested_share") - on_art, 0),
        coverage_target=read.by_stratum("art_coverage_target"),
        dependant_cost_if_positive=read.or_zero("dependant_art.per_hiv_positive") * dependant,
        dependant_cost_if_negative=read.or_zero("dependant_art.per_hiv_negative") * dependant,
        programme_cost=read.or_zero("programme_cost_per_employee") / yearly_money,
        pay=salary / QUARTERS,
        absent_day_cost=salary / read.by_stratum("working_days"),
        death_benefit=salary * read.by_stratum("death_benefit_salaries"),
        disability_benefit=salary * read.by_stratum("disability_benefit_salaries"),
        replacement_cost=salary * read.by_stratum("replacement_cost_salaries"),
    )


def _separation(read: StrategyReader, group: str) -> dict[str, Floats]:
    """A cause that is not given for those on ART has the rate of all with HIV."""
    positive = group != "hiv_negative_separation"
    value = read.by_cd4 if positive else read.by_stratum
    paths = {f"{group}.{cause}": f"hiv_positive_separation.{cause}" for cause in CAUSES}
    given = [path for path in paths if read.given(path)]
    death, disability, other = (value(p if p in given else paths[p]) / QUARTERS for p in paths)
    any_cause = death + disability + other
    named = any_cause[:, None] if positive else any_cause
    read.refuse(
        named > 1 + ROUNDING,
        given[-1],
        lambda at: (
            f"the three rates of {shown(group)} sum to {shown(float(named[at]) * QUARTERS)} a "
            f"year, so more leave in a quarter than are there. Keep the sum to {QUARTERS} at most."
        ),
    )
    staying = 1 - np.minimum(any_cause, 1)
    return {"death": death, "disability": disability, "other_separation": other, "staying": staying}


def _care(read: StrategyReader) -> dict[str, Floats]:
    """Moves that ask for more than a cell holds are scaled to share it."""
    uptake = read.by_cd4("art_uptake") if read.given("art_uptake") else 0
    by_uptake = read.by_stratum("art_coverage_target") == 0
    art = uptake * by_uptake * read.by_cd4("art_eligibility")
    lost = read.by_cd4("loss_to_follow_up.art")
    on_either_line = {"failure": read.by_cd4("treatment_failure"), "lost_from_art": lost}
    yearly = {
        UNTESTED: {"testing": read.by_cd4("testing")},
        NO_CARE: {
            "wellness_uptake": read.by_cd4("wellness_uptake"),
            "direct_art_uptake": art * read.by_cd4("direct_art_ratio"),
        },
        WELLNESS: {
            "art_uptake": art,
            "lost_from_wellness": read.by_cd4("loss_to_follow_up.wellness"),
        },
        FIRST_LINE: on_either_line,
        FAILING_FIRST: {
            "resuppression": read.by_cd4("resuppression"),
            "switch": read.by_cd4("second_line_uptake"),
            "lost_from_failing_first": lost,
        },
        SECOND_LINE: on_either_line,
        FAILING_SECOND: {"lost_from_failing_second": lost},
    }
    moves: dict[str, Floats] = {}
    stays = []
    for state in range(CARE_STATES):
        total = sum(yearly[state].values(), np.zeros(()))
        divisor = np.maximum(total, QUARTERS)
        moves |= {name: rate / divisor for name, rate in yearly[state].items()}
        stays.append(1 - total / divisor)
    return moves | {"care_stays": _stacked(stays)}


def _incidence(read: StrategyReader) -> Floats:
    scale = read.by_stratum("incidence_scale") * read.by_stratum("incidence_uncertainty")
    yearly = read.by_stratum("incidence") * scale * read.grade_risk()
    read.refuse(
        ~(yearly <= QUARTERS + ROUNDING),
        "incidence",
        lambda at: (
            f"'incidence' comes to {shown(float(yearly[at]))} with its multipliers and "
            f"'grade_risk'. {RATE.rule}"
        ),
    )
    return np.minimum(yearly / QUARTERS, 1)


def _promotion(read: StrategyReader) -> Floats:
    """One rate for all grades means all that have a grade above them."""
    yearly, grades = read.by_stratum("promotion"), read.staff.grades
    if yearly.shape[-2] > 1:
        too_far = promoted_from_highest(
            yearly, -2, delayed=read.staff.inputs.is_delayed(read.strategy)
        )
        read.refuse(too_far, "promotion", lambda _: promoted_too_far(grades))
    below_highest = np.arange(len(grades))[:, None] < len(grades) - 1
    return yearly / QUARTERS * below_highest


def _posts(read: StrategyReader) -> Floats:
    if read.given("target_headcount"):
        posts = read.by_stratum("target_headcount")
    else:
        posts = read.staff.headcount.sum(axis=(0, 1), keepdims=True)
    return posts * read.by_stratum("target_scale")


def _recruit_mix(read: StrategyReader) -> Floats:
    def mix(path: str, dimension: str, as_in_table: Floats) -> Floats:
        return read.shares(path, dimension)[0] if read.given(path) else as_in_table[None]

    sexes = mix("recruit_sex_weight", "sex", read.staff.sex_mix)
    return sexes * mix("recruit_age_weight", "age_band", read.staff.age_mix)


def _stacked(arrays: Iterable[Floats]) -> Floats:
    return np.stack(np.broadcast_arrays(*arrays))
