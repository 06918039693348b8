from functools import cache

import jsonschema
import pytest

from model_core.json_schema import model_schema
from model_core.presets import load_preset, preset_names
from model_core.study import prepare


@cache
def study_of(name):
    return prepare({"preset": name})


def numbers_in(group, prefix):
    for name, value in group.items():
        if isinstance(value, dict) and not value.keys() & {"distribution", "by_year"}:
            yield from numbers_in(value, f"{prefix}{name}.")
        elif not isinstance(value, str):
            yield prefix + name


@pytest.mark.parametrize("name", preset_names())
def test_every_input_has_a_source(name):
    preset = load_preset(name)
    for path in [*numbers_in(preset["parameters"], "parameters."), "structure"]:
        assert any(f"{path}.".startswith(f"{source}.") for source in preset["sources"]), path


@pytest.mark.parametrize("name", preset_names())
def test_it_fits_the_published_schema_as_written_and_as_run(name):
    preset = load_preset(name)
    validator = jsonschema.Draft202012Validator(model_schema(preset["model"]))
    assert validator.is_valid(preset)
    assert validator.is_valid(study_of(name).scenario)
    assert not validator.is_valid(preset | {"structure": {"no_such_field": 1}})


@pytest.mark.parametrize("name", preset_names())
def test_every_result_has_a_unit_and_is_counted_in_the_work(name):
    model = study_of(name).analysis.model
    timelines = model.base_case.timelines
    assert all(outcome.unit for outcome in model.outcomes)
    assert all(map(model.description.timelines.get, timelines))
    assert sum(timeline.values.size for timeline in timelines.values()) == model.work.timeline_rows
