"""A small workplace to build on."""

from itertools import product


def small_workplace(top=None, **parameters):
    """The mining preset for two years, on eight strata of 100 people who stay where they are.

    Its age bands and its grades are both named 1 and 2.
    """
    rows = [[*stratum, 100] for stratum in product(["female", "male"], "12", "12")]
    own = {
        "salary": 1000,
        "exchange_rate": 1,
        "ageing": 0,
        "promotion": 0,
        "grade_risk": 1,
        "hiv_negative_separation": {"death": 0.01, "disability": 0.02, "other": 0.03},
    }
    return {
        "preset": "workplace-mining",
        "structure": {"years": 2, "age_bands": ["1", "2"], "grades": ["1", "2"]},
        "tables": {
            "workforce": {"columns": ["sex", "age_band", "grade", "headcount"], "rows": rows}
        },
        "parameters": own | parameters,
    } | (top or {})
