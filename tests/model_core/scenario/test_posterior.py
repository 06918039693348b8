"""A later scenario draws from a calibration's posterior."""

import copy

import numpy as np
import pytest

import model_core
from harness.calibrations import as_input, fitted, fitting, normal, seen
from harness.scenarios import as_rows, assert_refused, column, grid, psa, showing
from model_core.study import prepare

MIX = {"distribution": "dirichlet", "names": ["a", "b", "c"], "counts": [1, 2, 3]}


def drawing(columns, scenario):
    table = {"columns": list(columns), "rows": np.transpose([*columns.values()]).tolist()}
    return scenario | {"tables": {"fitted": table}, "posterior": "fitted"}


def test_a_psa_runs_each_row_whatever_the_kind_of_prior():
    priors = {"mix": MIX, "curve": {"by_year": {"0": normal()}}, "u": normal(), "shift": 0}
    top = {
        "strategies": [{"name": "a"}, {"name": "b", "parameters": {"shift": normal()}}],
        "correlations": [{"a": "curve.0", "b": "u", "rank": 0.5}],
    }
    given = "mix.a + curve + u + shift", priors, [seen(1, 0.01, strategy="b")], top
    posterior = fitted(*given, draws=50).tables["posterior"]
    later = {"tables": {"fitted": as_input(posterior)}, "posterior": "fitted", "analysis": psa(50)}
    scenario = fitting(*given) | later
    untouched = copy.deepcopy(scenario)
    prepare(scenario)
    assert scenario == untouched

    results = model_core.run(scenario)
    assert list(results.tables["parameter_draws"].rows()) == list(posterior.rows())
    np.testing.assert_allclose(column(results.tables["draws"], "x", strategy="b"), 1, atol=0.05)
    assert results.warnings == []
    assert "posterior" not in results.scenario
    assert as_rows(model_core.run(results.scenario).tables) == as_rows(results.tables)


def test_over_a_preset_it_replaces_numbers_series_points_strata_and_dirichlets():
    moves = "cd4_moves.art.under_50"
    shares = dict.fromkeys(["over_350", "200_350", "100_199", "50_99", "under_50"], (0.2, 0.2))
    columns = {f"{moves}.{band}": values for band, values in shares.items()} | {
        "start_prevalence": [0.1, 0.3],
        "incidence.2003": [0.01, 0.03],
        "grade_risk.mine_2": [1, 2],
        "art:art_cost": [5000, 9000],
    }
    base = {"preset": "workplace-mining", "structure": {"years": 2}}
    results = model_core.run(drawing(columns, base | {"analysis": psa(2)}))
    for path, values in columns.items():
        assert results.tables["parameter_draws"][path].tolist() == list(values)

    means = {"start_prevalence": 0.2, "incidence.2003": 0.02, "grade_risk.mine_2": 1.5}
    means[moves] = {"by_next_cd4": dict.fromkeys(shares, 0.2)}
    strategies = [{"name": "art", "parameters": {"art_cost": 7000}}]
    direct = model_core.run(base | {"parameters": means, "strategies": strategies})
    at_means = column(results.tables["outcomes"], "value", strategy="art")
    assert at_means == pytest.approx(direct.tables["outcomes"]["value"], rel=1e-12)
    assert results.scenario["sources"]["parameters.start_prevalence"]["basis"] == "fitted"
    assert "starting prevalence" not in " ".join(results.warnings)


def test_its_headers_are_read_as_people_write_them():
    saved = (
        "Fitted;;;;\n\nDraw;Death Rate;Mix.A;MIX.B;mix.c\n1;0,5;10%;20%;70%\n2;1,5;30%;20%;50%\n"
    )
    scenario = showing("death_rate + mix.a", parameters={"death_rate": normal(), "mix": MIX})
    later = {"tables": {"fitted": {"csv": saved}}, "posterior": "fitted", "analysis": psa(2)}
    assert model_core.run(scenario | later).tables["draws"]["x"] == pytest.approx([0.6, 1.8])


def test_row_numbers_as_r_saves_them_are_refused_with_the_cure():
    later = {"tables": {"fitted": {"csv": '"","p","q"\n"1",0.5,2'}}, "posterior": "fitted"}
    scenario = showing("p + q", parameters={"p": normal(), "q": normal()})
    assert_refused(scenario | later, "/posterior", "Name it 'draw'")


def test_sampled_shares_keep_their_sum_when_one_is_varied():
    columns = {"mix.a": [0.1, 0.3], "mix.b": [0.1, 0.3], "mix.c": [0.8, 0.4]}
    scenario = showing("mix.b", parameters={"mix": MIX}, analysis=grid({"mix.a": [0.6]}))
    rows = model_core.run(drawing(columns, scenario)).tables["grid"]
    assert rows["value"] == pytest.approx([0.1])


@pytest.mark.parametrize(
    ("columns", "pointer", "phrase"),
    [
        (["mix.a", "mix.c"], "/posterior", "Add 'mix.b'"),
        (["rates"], "/posterior", "Did you mean 'rate'?"),
        (["Rate", "rate"], "/posterior", "'Rate'"),
        (["Fixed"], "/parameters/fixed", "would replace it"),
        (["bass:rate"], "/posterior", "Did you mean 'base'?"),
        (["fixed"], "/parameters/fixed", "would replace it"),
    ],
)
def test_a_column_that_does_not_fit_is_refused(columns, pointer, phrase):
    parameters = {"mix": MIX, "rate": normal(), "fixed": 3}
    scenario = showing("mix.a + rate + fixed", parameters=parameters, strategies=[{"name": "base"}])
    assert_refused(drawing({name: [0.5] for name in columns}, scenario), pointer, phrase)


def test_a_value_given_over_a_preset_is_not_replaced_in_silence():
    scenario = {"preset": "health-workforce-ssa", "parameters": {"inflow": 300}}
    assert_refused(drawing({"inflow": [1]}, scenario), "/parameters/inflow", "Leave it out")


@pytest.mark.parametrize(("name", "phrase"), [("fited", "Did you mean"), (["a"], "Give the name")])
def test_it_names_a_table(name, phrase):
    assert_refused(drawing({"p": [1]}, showing(1)) | {"posterior": name}, "/posterior", phrase)


def test_the_library_cannot_read_a_job():
    scenario = showing(1, tables={"fitted": {"job": "0" * 32, "table": "posterior"}})
    assert_refused(scenario | {"posterior": "fitted"}, "/tables/fitted", "the service")
