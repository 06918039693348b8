import math

import pytest

from validation.figures import Figure, Interval, Kind, Section, Tolerance, marked, percent, rounding
from validation.page import PAGE, agrees, render
from validation.registry import VALIDATIONS


def page(published=1000, computed=1004.4999, tolerance=None):
    figure = Figure("A case", "cost", published, computed, tolerance or percent(1))
    return render({"A model": [Section("A table", "Its source.", [figure])]})


def test_the_page_is_up_to_date():
    fresh = render({name: sections() for name, sections in VALIDATIONS.items()})
    assert agrees(PAGE.read_text(encoding="utf-8"), fresh), "Run `make validate`."


def test_only_the_last_digit_of_a_computed_figure_may_differ():
    assert page() != page(computed=1004.5001)
    assert agrees(page(), page(computed=1004.5001))
    assert not agrees(page(), page(computed=1006))
    assert not agrees(page(), page(published=1001, computed=1005.4))
    assert not agrees(page(), page() + "More.\n")


@pytest.mark.parametrize(
    ("computed", "tolerance", "row"),
    [
        (991, percent(1), "| 1,000 | 991 | -0.90% | 1% † | met | our own |"),
        (989, percent(1), "| 1,000 | 989 | -1.10% | 1% † | **missed** |"),
        (1003, Tolerance(2), "| 1,000 | 1,003 | +3 | 2 † | **missed** |"),
        (1100, Interval(900, 1200), "| +10.00% | 900 to 1,200 | met |"),
        (899, Interval(900, 1200), "| **missed** |"),
        (math.nan, percent(1), "| **missed** |"),
    ],
)
def test_a_figure_is_met_or_missed(computed, tolerance, row):
    assert row in page(computed=computed, tolerance=tolerance)


def test_the_page_is_headed_by_the_held_out_counts_alone():
    results = [(100, percent(1)), (100, rounding(1)), (120, percent(1)), (120, None)]
    figures = [Figure("A case", "cost", 100, ours, within) for ours, within in results]
    every_kind = [figure for kind in Kind for figure in marked(kind, figures)]
    head, rest = render({"A model": [Section("A table", "", every_kind)]}).split("## A model")
    assert "| A model | 4 | 2 | 1 | 1 | 1 |" in head
    assert all(rest.count(f"| {kind.value} |") == 4 for kind in Kind)


def test_no_workplace_figure_is_held_out_and_three_of_the_select_models_are():
    kinds = {
        name: [figure.kind for section in VALIDATIONS[name]() for figure in section.figures]
        for name in ("Workplace", "Select population")
    }
    assert [own.count(Kind.HELD_OUT) for own in kinds.values()] == [0, 3]
