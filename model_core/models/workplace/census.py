"""Counts who is there as a quarter opens, and what they cost."""

import numpy as np

from model_core.compiled import compiled
from model_core.models.stratified.loops import part_of
from model_core.models.stratified.records import Records
from model_core.models.workplace.blocks import DRAWS
from model_core.models.workplace.quantities import Flows, Stocks
from model_core.models.workplace.rates import HivRates, StaffRates
from model_core.models.workplace.structure import (
    BANDS,
    CARE_STATES,
    FIRST_LINE,
    OFF_ART,
    ON_ART,
    QUARTERS,
    UNTESTED,
    WELLNESS,
)
from model_core.models.workplace.workforce import Census, Stratum, Workforce


@compiled
def take_census(stratum: Stratum, states: int, census: Census) -> None:
    for draw in range(DRAWS):
        census.negative[draw] = stratum.negative[draw]
        for band in range(BANDS):
            untested, no_care, wellness = stratum.positive[:FIRST_LINE, band, draw]
            census.positive[OFF_ART, band, draw] = untested + no_care + wellness
    if states < CARE_STATES:
        return
    for draw in range(DRAWS):
        for band in range(BANDS):
            first, failing_first, second, failing_second = stratum.positive[FIRST_LINE:, band, draw]
            census.positive[ON_ART, band, draw] = first + failing_first + second + failing_second


@compiled
def count_costs(census: Census, staff: StaffRates, hiv: HivRates, flows: Flows) -> None:
    """Care, absence, the programme and pay."""
    for draw in range(DRAWS):
        positive = inpatient = outpatient = days_absent = art = 0.0
        for band in range(BANDS):
            art += census.positive[ON_ART, band, draw] * hiv.art_cost[band, draw]
            for treatment in range(2):
                at = treatment, band, draw
                positive += census.positive[at]
                inpatient += census.positive[at] * hiv.inpatient_cost[at]
                outpatient += census.positive[at] * hiv.outpatient_cost[at]
                days_absent += census.positive[at] * hiv.absent_days[at]
        flows.cost_inpatient[draw] += inpatient
        flows.cost_outpatient[draw] += outpatient
        flows.cost_absence[draw] += days_absent * staff.absent_day_cost[draw]
        flows.cost_art[draw] += art
        flows.cost_dependant_art[draw] += (
            positive * staff.dependant_cost_if_positive[draw]
            + census.negative[draw] * staff.dependant_cost_if_negative[draw]
        )
        flows.cost_programme[draw] += (census.negative[draw] + positive) * staff.programme_cost[
            draw
        ]
        flows.payroll[draw] += (census.negative[draw] + positive) * staff.pay[draw]
        flows.days_absent[draw] += days_absent
        flows.hiv_positive_years[draw] += positive / QUARTERS


@compiled
def count_stocks(workforce: Workforce, hiv_rates: Records, sums: Records) -> None:
    census = workforce.census[0]
    for block in range(len(sums)):
        strata, hiv, stocks = workforce.strata[block], hiv_rates[block], sums[block]
        for at in np.ndindex(strata.shape):
            take_census(strata[at], workforce.care_states, census)
            _add_stocks(strata[at], census, part_of(hiv, at), part_of(stocks, at))


@compiled
def _add_stocks(stratum: Stratum, census: Census, hiv: HivRates, stocks: Stocks) -> None:
    """Everyone on ART counts as eligible."""
    for draw in range(DRAWS):
        off_art = on_art = eligible = in_wellness = untested = 0.0
        for band in range(BANDS):
            off_art += census.positive[OFF_ART, band, draw]
            on_art += census.positive[ON_ART, band, draw]
            eligible += census.positive[OFF_ART, band, draw] * hiv.art_eligibility[band, draw]
            in_wellness += stratum.positive[WELLNESS, band, draw] * hiv.art_eligibility[band, draw]
            untested += stratum.positive[UNTESTED, band, draw]
        stocks.workforce[draw] += census.negative[draw] + off_art + on_art
        stocks.hiv_positive[draw] += off_art + on_art
        stocks.on_art[draw] += on_art
        stocks.eligible[draw] += on_art + eligible
        stocks.eligible_in_care[draw] += on_art + in_wellness
        stocks.diagnosed[draw] += on_art + (off_art - untested)
