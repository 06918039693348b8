"""Against Bärnighausen, Bloom and Humair (2009)."""

import numpy as np
import pytest

import model_core
from harness.scenarios import column, example
from validation.health_workforce import (
    REGIONS,
    TABLE_3,
    inflow_for_everyone,
    sections,
    table_3_figure,
)


def curve(name, outcome, table="grid"):
    tables = model_core.run(example(f"health-workforce/{name}")).tables
    return column(tables[table], "value", outcome=outcome)


def test_every_published_figure_is_met_but_the_repeat_of_south_africas_base_case():
    figures = [figure for section in sections() for figure in section.figures]
    missed = [figure.case for figure in figures if figure.missed]
    assert (len(figures), missed) == (176, ["south-africa, `full_team_art`"])


@pytest.mark.parametrize("region", REGIONS)
def test_table_3_is_found_through_the_api(embedded, region):
    api = embedded.api
    jobs = {strategy: api.submit(inflow_for_everyone(region, strategy)) for strategy in TABLE_3}
    for strategy, job in jobs.items():
        (row,) = api.read(api.ended(job)["links"]["results"] + "/solution")["rows"]
        figure = table_3_figure(region, strategy, row["value"])
        assert figure in sections()[0].figures
        assert figure.missed == ((region, strategy) == ("south-africa", "full_team_art"))


@pytest.mark.parametrize("region", REGIONS)
def test_figures_1_and_2_show_coverage_falling_unless_more_are_trained(region):
    assert (np.diff(curve(f"figure-1-{region}", "coverage", "timeline")) < 0).all()
    assert curve(f"figure-2-{region}", "capacity", "timeline")[10] == pytest.approx(1, abs=0.06)


def test_figures_5_to_8_show_that_only_emigration_matters_much():
    by_emigration, by_incidence, by_art = (
        curve(f"figure-{number}", "steady_state_teams") for number in (5, 6, 7)
    )
    assert by_emigration[0] > 10 * by_emigration[-1]
    assert 0.9 < by_incidence[-1] / by_incidence[0] < 1
    assert 1 < by_art[-1] / by_art[0] < 1.01
    assert curve("figure-8", "steady_state_coverage").max() < 0.55
