"""What is drawn is what the tables hold, in the right place."""

import numpy as np
import pytest

from harness.scenarios import drug_trial, grid, options, psa, sensitivity, years_lived
from model_core.reporting.plots.canvas import canvas_for, wrapped
from tests.support.reports import PLOTS, finished

pytestmark = pytest.mark.filterwarnings("error")


def painted(job, name):
    with canvas_for(job) as canvas:
        PLOTS[name].paint(job, canvas)
        return canvas.figure.axes


def test_the_plane_has_each_draw_against_the_comparators_own_with_averted_to_the_right():
    shared = {"distribution": "uniform", "min": 0, "max": 1000}
    scenario = options(
        [("a", "u", 5), ("b", "u + 30", 3)], analysis=psa(1500, lower_is_better=True)
    )
    scenario["parameters"]["u"] = shared
    (axes,) = painted(finished(scenario), "plane")
    first, second, frontier, cloud = (line.get_xydata() for line in axes.lines[:4])
    assert np.allclose([first[0], second[0]], [[0, 0], [2, 30]])
    assert np.allclose(frontier, [[0, 0], [2, 30]])
    assert cloud.shape == (1000, 2)
    assert np.allclose(cloud, [2, 30])
    assert axes.get_xlabel() == "QALYs averted (quality-adjusted life-years)"


def test_a_strategy_keeps_its_colour_in_every_picture_and_whichever_are_chosen():
    scenario = options([("a", 9, 0), ("b", 5, 3), ("c", 1, 1)], analysis=psa(2))
    job = finished(scenario)
    colours = {
        tuple(line.get_color() for line in painted(job, name)[0].lines[:3])
        for name in ("plane", "acceptability", "expected_loss", "timeline", "occupancy")
    }
    (own,) = colours
    assert len(set(own)) == 3
    chosen = painted(finished(scenario, strategies=["c"]), "timeline")[0].lines
    assert [line.get_color() for line in chosen] == [own[0], own[2]]


def test_of_many_strategies_the_frontier_is_drawn_and_the_rest_are_owned_up_to():
    job = finished(options([*((f"s{i}", 50 + i, 1) for i in range(19)), ("last", 0, 2)]))
    svg = PLOTS["plane"].draw(job, "svg").decode()
    assert ">last<" in svg
    assert "This shows 12 of the 20 strategies." in svg


def test_the_tornados_bars_run_from_the_base_case_to_each_end():
    job = finished(drug_trial(sensitivity({"risk": [0.1, 0.4]})), outcomes=["qalys"])
    low, high = painted(job, "tornado")[0].patches
    assert low.get_x() == pytest.approx(years_lived(0.2))
    ends = [bar.get_x() + bar.get_width() for bar in (low, high)]
    assert ends == pytest.approx([years_lived(0.1), years_lived(0.4)])


def test_a_heat_map_puts_each_point_in_its_place_whatever_order_it_was_given_in():
    risks, cares = [0.3, 0.1, 0.2], [500, 0]
    job = finished(drug_trial(grid({"risk": risks, "care": cares}, wtp=[9000])))
    axes = painted(job, "grid")[0]
    expected = [
        [
            (9000 - care - 1200) * years_lived(0.6 * risk) - (9000 - care) * years_lived(risk)
            for risk in sorted(risks)
        ]
        for care in sorted(cares)
    ]
    assert np.allclose(axes.images[0].get_array(), expected)
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("risk", "care")


def test_twelve_long_names_fit_on_the_page_and_clear_of_the_panel():
    names = [f"{'Wide-ranging community programme ' * 5}no. {i}" for i in range(12)]
    job = finished(options([(name, i * i, i) for i, name in enumerate(names)]))
    with canvas_for(job) as canvas:
        PLOTS["plane"].paint(job, canvas)
        canvas.save("Title", "png")
        figure = canvas.figure
        key, panel = figure.legends[0].get_window_extent(), figure.axes[0].get_tightbbox()
    assert figure.bbox.contains(*key.min)
    assert figure.bbox.contains(*key.max)
    assert not key.overlaps(panel)
    assert len({text.get_text() for text in figure.legends[0].texts}) == 13


def test_a_name_is_wrapped_at_its_gaps_or_else_cut_in_the_middle():
    assert wrapped("untreated_no_aids_100_199", 22) == "untreated_no_aids_100_\n199"
    assert wrapped("abcdefghijklmnopqrstuvwxyz", 9, 1) == "abcd…wxyz"
