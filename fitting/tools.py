"""Reads the reference tables, fits rates to them, and puts the results as a scenario would."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from model_core.arrays import Floats

Rows = NDArray[Any]  # a record for each row of a table

SEXES = {"female": "F", "male": "M"}  # as the tables write them
CREDIT = (
    "the Thembisa model, version 4.7, of Leigh Johnson, Rob Dorrington and colleagues "
    "(thembisa.org). These are not official Thembisa estimates."
)


def read_table(folder: Path, name: str) -> Rows:
    """A record for each row, with a field for each column. An empty number is NaN."""
    with (folder / f"{name}.csv").open(encoding="utf-8") as lines:
        return np.genfromtxt(lines, delimiter=",", names=True, dtype=None, encoding="utf-8")


def fit_rates(
    curve: Callable[[Floats], Floats], start: Iterable[float], rates: Floats, people: Floats
) -> Floats:
    """The curve's most likely arguments, if the events among `people` are Poisson."""
    events = rates * people

    def deviance_residuals(arguments: Floats) -> Floats:
        expected = curve(arguments) * people
        deviance = 2 * np.maximum(special.kl_div(events, expected), 0)
        return np.asarray(np.sign(events - expected) * np.sqrt(deviance))

    found = optimize.least_squares(deviance_residuals, list(start), xtol=1e-12, ftol=1e-12)
    if not found.success:
        raise RuntimeError(f"The fit failed: {found.message}")
    return np.asarray(found.x)


def rounded(value: float, digits: int = 4) -> float:
    return float(f"{value:.{digits}g}")


def by_year(years: Sequence[int], values: Iterable[float]) -> dict[str, Any]:
    return {"by_year": dict(zip(map(str, years), map(rounded, values), strict=True))}


def by_sex(values: Iterable[float]) -> dict[str, Any]:
    return {"by_sex": dict(zip(SEXES, map(rounded, values), strict=True))}


def fitted(how: str) -> dict[str, Any]:
    """A fitted input's source. `how` is the start of a sentence that the credit ends."""
    return {"basis": "fitted", "note": f"{how} {CREDIT}", "country": "South Africa"}
