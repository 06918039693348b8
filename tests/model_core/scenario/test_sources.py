"""The warnings that come from a preset's sources, and what a changed preset says of itself."""

import pytest

import model_core
from harness.scenarios import ROOT, assert_refused, example
from model_core.presets import load_preset, preset_names
from model_core.scenario.drafts import load
from model_core.study import prepare

OWN_PEOPLE = {"columns": ["age", "female", "male"], "rows": [[15, 9e4, 9e4], [90, 500, 300]]}
ONE = {"strategies": [{"name": "one"}]}


def warned(scenario, phrase):
    return [w for w in prepare(scenario).warnings if phrase in w]


@pytest.mark.parametrize(
    ("preset", "structure", "phrases"),
    [
        (
            "workplace-mining",
            {"start_year": 2026, "years": 1},
            ["opens in 2026", "'workplace-2026'"],
        ),
        ("workplace-mining", {"years": 40}, ["ends in 2042", "start_on_art"]),
        (
            "select-company-a",
            {"start_year": 2026, "years": 1},
            ["national_art", "'select-company-2026'"],
        ),
        ("health-workforce-ssa", {"start_year": 2026}, ["initial_patients", "Give your own"]),
        ("adherence-counselling", {"start_year": 2026}, ["yearly_drug_price"]),
        ("self-testing-1m", {"policy_year": 2035, "end_year": 2036}, ["opens in 2035", "kit_cost"]),
    ],
)
def test_a_papers_inputs_long_after_its_time_are_warned_of(preset, structure, phrases):
    scenario = {"preset": preset, "structure": structure} | ONE
    (warning,) = warned(scenario, "from a study of")
    assert all(phrase in warning for phrase in phrases)
    assert warned(prepare(scenario).scenario, "from a study of") == [warning]
    assert not warned(scenario | {"meant": ["dated_inputs"]}, "from a study of")


def test_the_warning_of_a_date_ends_when_the_inputs_are_replaced():
    late = {"preset": "health-workforce-ssa", "structure": {"start_year": 2026}} | ONE
    own = {"initial_teams": 9000, "initial_patients": 2e7, "hiv_incidence": 0.002}
    (warning,) = warned(late | {"parameters": own}, "from a study of")
    assert "2017: new_infections." in warning
    assert prepare(late | {"parameters": own | {"new_infections": 6e5}}).warnings == []
    assert_refused(late | {"strict": True}, "/structure/start_year", "opens in 2026")


def test_each_south_african_input_that_another_country_still_uses_is_named():
    scenario = {"preset": "self-testing-1m", "tables": {"start_population": OWN_PEOPLE}} | ONE

    def named(**more):
        return " ".join(warned(scenario | more, "still South Africa's")).replace(".", ",")

    for name in (
        "entrants",
        "migrants",
        "provider_tests",
        "national_incidence",
        "table employment",
    ):
        assert f" {name}," in named()
    assert " progression," not in named()
    replaced = named(parameters={"migrants": 0, "employment": 0.5})
    assert " entrants," in replaced
    assert " migrants," not in replaced
    assert "employment" not in replaced
    assert named(structure={"country": "south africa"}) == ""


@pytest.mark.parametrize(
    "preset", ["workplace-2026", "select-company-2026", "self-testing-country"]
)
def test_to_name_another_country_is_to_be_told_what_is_south_africas(preset):
    scenario = {"preset": preset, "structure": {"country": "Kenya"}} | ONE
    (warning,) = warned(scenario, "This scenario is of Kenya")
    assert "incidence" in warning


def test_a_number_of_adults_of_its_own_makes_it_another_country():
    scenario = {"preset": "self-testing-country", "parameters": {"start_adults": 5e6}} | ONE
    assert warned(scenario, "has a population of its own")


def test_giving_one_members_own_value_confirms_it():
    given = {"hiv_negative_separation": {"disability": 0.002, "other": 0.08}}
    assert warned({"preset": "workplace-2026"} | ONE, "staff turnover")
    assert not warned({"preset": "workplace-2026", "parameters": given} | ONE, "staff turnover")


FOLDERS = ("workplace", "select-population", "self-testing", "health-workforce")
SHIPPED = [
    path for folder in FOLDERS for path in sorted((ROOT / "examples" / folder).glob("*.yaml"))
]


@pytest.mark.parametrize("case", [*preset_names(), *SHIPPED], ids=lambda case: str(case)[-24:])
def test_nothing_shipped_is_warned_of_but_for_its_stand_ins_and_surplus_kits(case):
    scenario = {"preset": case} if isinstance(case, str) else load(case).document
    meant = [*scenario.get("meant", []), "stand_ins", "surplus_kits"]
    prepare(scenario | {"meant": meant, "strict": True, "analysis": {}})


def test_a_changed_preset_keeps_its_credit_and_no_longer_names_its_money():
    in_rand = {
        "preset": "workplace-mining",
        "structure": {"years": 1},
        "parameters": {"exchange_rate": 1},
    }
    description = prepare(in_rand).scenario["description"]
    assert description.startswith(
        "Adapted from the preset 'workplace-mining', with changes to 'exchange_rate'"
    )
    assert "Meyer-Rath" in description
    unchanged = {"preset": "workplace-mining", "analysis": {"type": "sensitivity"}}
    assert "US dollars" in prepare(unchanged).scenario["description"]
    assert prepare(in_rand | {"description": "Ours"}).scenario["description"] == "Ours"


@pytest.mark.parametrize("name", preset_names())
def test_a_presets_credit_names_no_money_and_no_years_run(name):
    case, credit = load_preset(name)["description"].split("\n")
    assert case
    assert not any(word in credit for word in (" rand", "dollar", "US$", "from 19", "from 20"))


def test_the_guides_company_as_run_speaks_only_of_rand():
    as_run = model_core.run(example("workplace/own-workforce") | {"analysis": {}}).scenario
    assert "rand" in as_run["description"]
    assert not any(word in str(as_run) for word in ("dollar", "US$"))


@pytest.mark.parametrize(
    ("preset", "changes", "gone"),
    [
        ("workplace-2026", ONE, "offer"),
        ("workplace-2026", {"parameters": {"testing": 0.6}}, "national_testing"),
        ("workplace-2026", {"parameters": {"art_separation": None}}, "treated_aids_mortality"),
        (
            "select-company-2026",
            {"parameters": {"national_art": {"initiation": 0.5}}},
            "art_age_ratio",
        ),
    ],
)
def test_a_parameter_that_served_only_replaced_formulas_goes_with_them(preset, changes, gone):
    study = prepare({"preset": preset, "meant": ["stand_ins"]} | changes)
    assert gone in load_preset(preset)["parameters"].keys() - study.scenario["parameters"].keys()
    assert (study.warnings, prepare(study.scenario).warnings) == ([], [])
    assert gone in study.notes[0]


def test_such_a_parameter_is_refused_if_the_scenario_has_changed_it():
    scenario = {"preset": "workplace-2026", "parameters": {"offer": {"art_cost": 1}}} | ONE
    assert_refused(scenario, "/parameters/offer/art_cost", "must be used by some formula")
