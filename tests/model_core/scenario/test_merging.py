import pytest

import model_core
from harness.scenarios import as_rows, assert_refused, showing
from model_core import study

UNIFORM = {"distribution": "uniform", "min": 0, "max": 2}
PRESET = showing(
    "cost.drug + cost.visit + risk + trend + lookup(prices, 0)",
    structure={"discount": {"x": 0.03}},
    parameters={
        "cost": {"drug": 1, "visit": 2},
        "risk": UNIFORM | {"value": 2},
        "trend": {"by_year": {"0": 1, "5": 2}, "interpolation": "step"},
    },
    tables={"prices": {"csv": "k,v\n0,1"}},
    strategies=[{"name": "one"}, {"name": "two"}],
    analysis={"type": "psa", "draws": 5, "seed": 1},
    sources={"parameters.cost": {"basis": "published"}, "parameters.risk": {"basis": "fitted"}},
)


@pytest.fixture(autouse=True)
def preset(monkeypatch):
    monkeypatch.setattr(study, "preset_names", lambda: ("small",))
    monkeypatch.setattr(study, "load_preset", lambda name: PRESET)


def over_preset(**scenario):
    return model_core.run({"preset": "small"} | scenario).scenario


@pytest.mark.parametrize("parameters", [{"cost": {"drug": 9}}, {"cost.drug": 9}])
def test_groups_merge_key_by_key(parameters):
    assert over_preset(parameters=parameters)["parameters"]["cost"] == {"drug": 9, "visit": 2}


def test_lists_distributions_series_tables_and_the_analysis_replace_whole():
    parameters = {"risk": UNIFORM, "trend": {"by_year": {"1": 3}}}
    tables = {"prices": {"columns": ["k", "v"], "rows": [[0, 2]]}}
    merged = over_preset(
        parameters=parameters,
        tables=tables,
        strategies=[{"name": "only"}],
        analysis={"type": "psa"},
    )
    assert merged["parameters"] == PRESET["parameters"] | parameters
    assert (merged["tables"], merged["strategies"]) == (tables, [{"name": "only"}])
    assert merged["analysis"]["draws"] == 1000


def test_one_point_of_a_series_can_be_changed():
    trend = over_preset(parameters={"trend.5": 7})["parameters"]["trend"]
    assert trend == {"by_year": {"0": 1, "5": 7}, "interpolation": "step"}


def test_what_null_removed_stays_removed_when_the_scenario_is_run_again():
    first = model_core.run({"preset": "small", "structure": {"cycles": 3, "discount": {"x": None}}})
    assert first.scenario["structure"]["discount"] == {}
    again = model_core.run(first.scenario)
    assert (again.scenario, as_rows(again.tables)) == (first.scenario, as_rows(first.tables))


def test_a_new_parameter_is_taken_if_a_formula_uses_it():
    assert over_preset(parameters={"markup": 3, "cost.drug": "markup"})["parameters"]["markup"] == 3


def test_a_changed_input_loses_the_presets_source():
    sources = over_preset(parameters={"risk": 1, "cost": {"drug": 9, "visit": 2}})["sources"]
    assert {path: source["basis"] for path, source in sources.items()} == {
        "parameters.cost": "published",
        "parameters.cost.drug": "assumed",
        "parameters.risk": "assumed",
    }


def test_a_changed_input_can_bring_its_own_source():
    own = {"parameters.risk": {"basis": "published", "note": "Our trial"}}
    assert over_preset(sources=own, parameters={"risk": 1})["sources"].items() >= own.items()


@pytest.mark.parametrize(
    ("scenario", "pointer", "phrase"),
    [
        ({"parameters": {"risc": 1}}, "/parameters/risc", "Did you mean 'risk'?"),
        ({"parameters": {"cost": {"drugs": 1}}}, "/parameters/cost/drugs", "'cost.drug'?"),
        ({"parameters": {"cost.drugs": 1}}, "/parameters/cost.drugs", "'cost.drug'?"),
        ({"parameters": {"costs": {"drug": 1}}}, "/parameters/costs/drug", "'cost.drug'?"),
        ({"parameters": {"cost.drug": "1 +"}}, "/parameters/cost.drug", "Cannot read"),
        ({"parameters": {"risc": None}}, "/parameters/risc", "Nothing to remove"),
        ({"parameters": {"risk.max": 3}}, "/parameters/risk.max", "replaced whole"),
        ({"parameters": {"trend.3": 3}}, "/parameters/trend.3", "Unknown year"),
        ({"parameters": {"cost": {"drug": 3}, "cost.drug": 4}}, "/parameters/cost.drug", "twice"),
        ({"parameters": 3}, "/parameters", "Give an object"),
        ({"paramters": {}}, "/paramters", "Did you mean 'parameters'?"),
        ({"model": "other"}, "/model", "Leave 'model' out"),
        ({"preset": "smal"}, "/preset", "Did you mean 'small'?"),
    ],
)
def test_a_bad_override_is_refused_where_it_was_written(scenario, pointer, phrase):
    assert_refused({"preset": "small"} | scenario, pointer, phrase)
