import math

import pytest

from validation.figures import Figure, Interval, Section, Tolerance, percent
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
        (991, percent(1), "| 1,000 | 991 | -0.90% | 1% | met |"),
        (989, percent(1), "| 1,000 | 989 | -1.10% | 1% | **missed** |"),
        (1003, Tolerance(2), "| 1,000 | 1,003 | +3 | 2 | **missed** |"),
        (1100, Interval(900, 1200), "| +10.00% | 900 to 1,200 | met |"),
        (899, Interval(900, 1200), "| **missed** |"),
        (math.nan, percent(1), "| **missed** |"),
    ],
)
def test_a_figure_is_met_or_missed(computed, tolerance, row):
    assert row in page(computed=computed, tolerance=tolerance)
