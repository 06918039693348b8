"""How a quarter moves people (the supplement's equations 1 to 4), and what it costs (5.1 to 5.7).

The stages are compiled, and each takes one block of draws. Within a loop over draws, keep every
loop's length fixed, or the compiler takes only one draw at a time.
"""

import numpy as np

from model_core.compiled import compiled
from model_core.models.stratified.loops import part_of
from model_core.models.stratified.records import Records
from model_core.models.workplace.careers import age, fill_posts, promote, recount, separate
from model_core.models.workplace.census import count_costs, take_census
from model_core.models.workplace.hiv import (
    infect,
    move_through_art,
    move_through_care,
    progress_cd4,
    treat_to_target,
)
from model_core.models.workplace.structure import CARE_STATES
from model_core.models.workplace.workforce import Workforce


@compiled
def advance(workforce: Workforce, staff_rates: Records, hiv_rates: Records, sums: Records) -> None:
    """A year's quarters. Each stage acts on the last one's result, so no cell can go negative.

    The rates are by block and stratum, and `sums` by block, quarter and stratum.
    """
    states, census, grade = workforce.care_states, workforce.census[0], workforce.grade[0]
    for block, quarter in np.ndindex(sums.shape[:2]):
        strata, flows = workforce.strata[block], sums[block, quarter]
        staff, hiv = staff_rates[block], hiv_rates[block]
        for at in np.ndindex(strata.shape):
            stratum, own_flows = part_of(strata, at), part_of(flows, at)
            own_staff, own_hiv = part_of(staff, at), part_of(hiv, at)
            take_census(stratum, states, census)
            count_costs(census, own_staff, own_hiv, own_flows)
            separate(stratum, census, own_staff, own_hiv, own_flows)
            if states == CARE_STATES:
                move_through_art(stratum, census, own_hiv)
            move_through_care(stratum, census, own_hiv)
            progress_cd4(stratum, states, own_hiv)
            infect(stratum, own_staff, own_hiv, own_flows)
            recount(stratum, states)
        age(strata, states, staff, flows)
        promote(strata, states, staff)
        fill_posts(strata, states, grade, staff, hiv, flows)
        if workforce.has_target:
            for at in np.ndindex(strata.shape):
                own_staff, own_hiv = part_of(staff, at), part_of(hiv, at)
                treat_to_target(part_of(strata, at), own_staff, own_hiv, part_of(flows, at))
