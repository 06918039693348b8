import re

import pytest

import model_core
from harness.scenarios import ROOT, column, example, grid, total
from model_core.models.workplace.description import DESCRIPTION
from validation import workplace

PRESET = {"preset": "workplace-mining"}


def added(results, outcome="cost"):
    (row,) = (r for r in results.tables["comparisons"].rows() if r["outcome"] == outcome)
    return row


def test_it_meets_every_tolerance_unless_the_comparator_has_no_wellness_care():
    figures = [f for section in workplace.sections() for f in section.figures if f.tolerance]
    (missed,) = (figure for figure in figures if figure.missed)
    assert (len(figures), missed.case) == (32, "No wellness care in the comparator")
    assert missed.computed == pytest.approx(1.73e6, rel=0.005)


def test_the_break_even_price_is_the_one_by_algebra():
    """Cost is linear in the price, so the saving is used up in proportion."""
    results = model_core.run(example("workplace/break-even"))
    ratio = -added(results)["value"] / added(results, "cost_art")["value"]
    assert results.tables["solution"]["value"] == pytest.approx([14_611 * (1 + ratio)], rel=1e-6)


def test_the_tornados_widest_bar_is_the_saving_at_each_salary():
    widest = next(model_core.run(example("workplace/tornado")).tables["tornado"].rows())
    halved = model_core.run(PRESET | {"parameters": {"salary_scale": 0.5}})
    assert widest["parameter"] == "salary_scale"
    assert widest["low"] == pytest.approx(-added(halved)["value"])


@pytest.mark.parametrize(
    ("path", "number", "as_written"),
    [
        ("salary.mine_3", 1e6, 1e6),
        ("promotion", 0.3, 0.3),
        # The row's other counts are 1, 0, 2 and 1, and they share the other half.
        (
            "cd4_moves.art.under_50.under_50",
            0.5,
            {"over_350": 1 / 8, "200_350": 0, "100_199": 1 / 4, "50_99": 1 / 8, "under_50": 0.5},
        ),
    ],
)
def test_an_analysis_varies_a_stratum_a_whole_split_or_an_entry_of_a_matrix(
    path, number, as_written
):
    short = PRESET | {"structure": {"years": 2}}
    varied = model_core.run(short | {"analysis": grid({path: [number]})}).tables["grid"]
    given = {path: as_written}
    if isinstance(as_written, dict):
        given = {path.rpartition(".")[0]: {"by_next_cd4": as_written}}
    expected = total(short | {"parameters": given}, "cost", strategy="art")
    assert column(varied, "value", strategy="art", outcome="cost") == pytest.approx(
        [expected], rel=1e-12
    )


def test_the_guide_shows_the_examples_saving():
    row = added(model_core.run(example("workplace/own-workforce")))
    cells = [f"{row[name] / 1e6:.1f}" for name in ("value", "mean", "lower", "upper")]
    assert f"| {' | '.join(cells)} |" in (ROOT / "docs" / "models" / "workplace.md").read_text()


def test_the_manuals_scenarios_with_strata_run():
    _, section = (ROOT / "docs" / "scenarios.md").read_text().split("## Inputs by stratum")
    nested, matrix = re.findall(r"(?s)```yaml\n(.*?)```", section)
    assert added(model_core.run(nested), "cost_art")["value"] > 0
    assert total(matrix, "cost", strategy="art") != total(PRESET, "cost", strategy="art")


def test_the_page_names_every_input_and_timeline():
    results = model_core.run(example("workplace/own-workforce") | {"analysis": {}})
    inputs = {wanted.path.partition(".")[0] for wanted in DESCRIPTION.inputs}
    named = set(re.findall(r"`(\w+)`", (ROOT / "docs" / "models" / "workplace.md").read_text()))
    assert {*inputs, *results.tables["timeline"]["outcome"]} <= named
