"""The presets for 2026, against the national tables that they were fitted to."""

from collections.abc import Iterator, Mapping

from model_core import Table
from validation.figures import Figure, Kind, Section, Tolerance, marked, percent, value

BANDS = ("25-29", "30-34", "35-39", "40-44", "45-49", "50-54")
# Per cent as 2026 opens, from a run of Thembisa 4.7: with HIV, and of those, on ART.
PREVALENCE = {
    "female": (15.0, 21.7, 30.5, 37.4, 38.4, 32.2),
    "male": (5.6, 8.7, 14.1, 19.9, 23.0, 21.6),
}
COVERAGE = {
    "female": (75.5, 82.6, 86.0, 87.4, 87.8, 87.5),
    "male": (57.7, 65.1, 73.0, 77.8, 80.1, 80.9),
}


def section(preset: str, tables: Mapping[str, Table], grade: str, kind: Kind, how: str) -> Section:
    """`grade` has the nation's risk, and `how` says in what way the preset rests on the figures."""
    return Section(
        f"`{preset}` in 2026",
        f"The grade `{grade}`, which has the nation's risk, against a run of Thembisa 4.7 that is "
        f"no official estimate. {how} The tolerances were set before the fit.",
        marked(kind, _figures(tables["breakdown"], grade)),
    )


def _figures(breakdown: Table, grade: str) -> Iterator[Figure]:
    for sex, prevalences in PREVALENCE.items():
        for band, prevalence, coverage in zip(BANDS, prevalences, COVERAGE[sex], strict=True):
            cells = {"strategy": "todays_care", "time": 2026, "sex": sex, "age_band": band}
            share, positive, on_art = (
                value(breakdown, grade=grade, outcome=name, **cells)
                for name in ("prevalence", "hiv_positive", "on_art")
            )
            case, points = f"{sex}, {band}", Tolerance(10, after_trial=False)
            yield Figure(
                case, "Prevalence, %", prevalence, 100 * share, percent(25, after_trial=False), 1
            )
            yield Figure(case, "On ART, %", coverage, 100 * on_art / positive, points, 1)
