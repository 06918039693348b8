import jsonschema

from harness.scenarios import example
from harness.services import problem


def test_a_model_comes_with_its_schema_and_outcomes(api):
    model = api.read("/v1/models/markov")
    assert model in api.read("/v1/models")["items"]
    assert {o["name"]: o["better"] for o in model["outcomes"]}["cost"] == "less"
    jsonschema.validate(example("sick-sicker"), model["schema"])
    jsonschema.validate(example("adherence-psa"), model["schema"])


def test_a_model_gives_its_timelines_units_with_the_chief_first(api):
    timelines = api.read("/v1/models/workplace")["timelines"]
    assert timelines[1] == {"name": "prevalence", "unit": "share"}
    assert {"name": "recruits", "unit": "people"} in timelines


def test_each_preset_is_a_scenario_with_sources_that_can_be_posted(api):
    items = api.read("/v1/presets")["items"]
    assert "adherence-counselling" in [item["name"] for item in items]
    for item in items:
        scenario = api.read(item["links"]["self"])
        assert scenario["sources"]
        assert api.tables(api.finish(scenario)) == api.tables(api.finish({"preset": item["name"]}))


def test_an_unknown_name_is_a_404_with_the_nearest(api):
    assert "'markov'?" in problem(api.get("/v1/models/markow"), 404)["detail"]
    assert (
        "'adherence-counselling'?"
        in problem(api.get("/v1/presets/adherence-counseling"), 404)["detail"]
    )
