"""`python -m fitting.art` prints the ART stages of `select-company-a`, fitted to its Table 5.

Six medians cannot settle four terms and six mixes, so the fit assumes a shape. ART stages 3 and 4
are the illnesses of HIV stages 3 and 4, and keep their terms. Stage 1 lasts twice as long as stage
2. A person enters as many stages above the last as they have successes in three trials, whose
chance is 0.9 for HAART in early disease.
"""

from collections.abc import Callable

import numpy as np
import yaml
from scipy import optimize, stats

from fitting.tools import rounded
from model_core.arrays import Floats
from model_core.models.select_population.stages import stage_matrix
from model_core.models.select_population.structure import STAGES
from model_core.scenario.text.documents import Document

# The median years to death, by the HIV stage in which ART starts.
TABLE_5 = {
    "dual_therapy": {"2": 8.5, "3": 6.0, "4": 3.5},
    "haart": {"2": 13.5, "3": 10.0, "4": 8.5},
}
_LATE_MONTHS = (28, 15)
_BEST_CHANCE = 0.9


def median_years(median_months: Floats, mix: Floats) -> float:
    """To death from AIDS, for people who start in a mix of the stages."""

    def dead_by(years: float) -> float:
        return float(mix @ stage_matrix(median_months[:, None] / years)[1:, -1, 0])

    return _solve(dead_by, 0.5, 0.01, 1000)


def fit() -> Document:
    second = _solve(
        lambda months: median_years(_terms(months), _mix(_BEST_CHANCE)),
        TABLE_5["haart"]["2"],
        1,
        500,
    )
    terms = _terms(rounded(second))

    def entry(target: float) -> Document:
        chance = _solve(lambda p: median_years(terms, _mix(p)), target, 0, 1)
        return dict(zip(STAGES, _mix(chance).round(4).tolist(), strict=True))

    mixes = {name: {s: entry(years) for s, years in row.items()} for name, row in TABLE_5.items()}
    return {"median_months": dict(zip(STAGES, terms.tolist(), strict=True)), **mixes}


def _terms(second: float) -> Floats:
    return np.array([2 * second, second, *_LATE_MONTHS])


def _mix(chance: float) -> Floats:
    return np.asarray(stats.binom.pmf([3, 2, 1, 0], 3, chance))


def _solve(function: Callable[[float], float], target: float, low: float, high: float) -> float:
    return float(optimize.brentq(lambda x: function(x) - target, low, high))


if __name__ == "__main__":
    print(yaml.safe_dump(fit(), default_flow_style=None, sort_keys=False), end="")
