"""The presets that start from today, against the tables that they were fitted to."""

import pandas as pd
import pytest
import yaml

import model_core
from fitting import country, select_population, workplace
from harness.scenarios import ROOT, column
from tests.support.shared import SHARED, needs
from validation import today

FOLDER = SHARED / "reference" / "south-africa"
pytestmark = needs(FOLDER)


def flat(value, path=""):
    if isinstance(value, dict | list):
        members = value.items() if isinstance(value, dict) else enumerate(value)
        return {p: v for key, member in members for p, v in flat(member, f"{path}/{key}").items()}
    return {path: value} if isinstance(value, int | float) else {f"{path}={value}": 0}


@pytest.mark.parametrize(
    ("part", "module"), [("2025", country), ("select", select_population), ("workplace", workplace)]
)
def test_the_committed_numbers_are_the_fits(part, module):
    """To the last of three digits, which another processor may round the other way."""
    path = ROOT / f"model_core/presets/parts/south-africa-{part}.yaml"
    assert flat(module.fit(FOLDER)) == pytest.approx(
        flat(yaml.safe_load(path.read_text())), rel=0.01
    )


@pytest.mark.parametrize("sex", today.PREVALENCE)
def test_the_pinned_figures_of_2026_are_the_tables(sex):
    rows = pd.read_csv(FOLDER / "cascade_by_age_band.csv")
    rows = rows[(rows.year == 2026) & (rows.sex == sex[0].upper()) & rows.age_from.between(25, 50)]
    assert (100 * rows.plhiv / rows.population).round(1).tolist() == list(today.PREVALENCE[sex])
    assert (100 * rows.on_art / rows.plhiv).round(1).tolist() == list(today.COVERAGE[sex])


def test_a_start_from_2025s_prevalence_follows_the_nation_to_2030():
    """It has no migrants, so it falls behind as the years pass."""
    timeline = model_core.run("self-testing-country").tables["timeline"]
    totals = pd.read_csv(FOLDER / "totals_adult.csv").rename(
        columns={"new_infections": "infections"}
    )
    for name, within in {
        "population": 0.05,
        "plhiv": 0.05,
        "diagnosed": 0.05,
        "on_art": 0.05,
        "infections": 0.1,
        "aids_deaths": 0.1,
    }.items():
        ours = column(timeline, "value", strategy="no_kits", outcome=name)[[0, 5]]
        assert ours == pytest.approx(
            totals.groupby("year")[name].sum()[[2025, 2030]].to_numpy(), rel=within
        )
