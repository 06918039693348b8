import subprocess
import sys
from functools import cache

import numpy as np
import pytest

import model_core
from harness.plain.self_testing import CHANNELS, plain_outcomes
from harness.scenarios import ROOT, assert_refused, column, grid, psa
from harness.services import problem
from model_core.models.interface import Batch, Want
from model_core.models.self_testing import projection
from model_core.models.self_testing.records import cells_of
from model_core.study import prepare

HEALTH = ("infections", "aids_deaths", "life_years_lost")


def short(*strategies, top=None, **parameters):
    """The preset from 2012 to 2024, with a strategy `s0`, `s1`... for each set of overrides."""
    named = [{"name": f"s{i}", "parameters": p} for i, p in enumerate(strategies or [{}])]
    return {
        "preset": "self-testing-1m",
        "structure": {"start_year": 2012, "end_year": 2024},
        "parameters": parameters,
        "strategies": named,
        "meant": ["empty_start"],
    } | (top or {})


def only(channel):
    return {"share": {name: int(name == channel) for name in CHANNELS}}


def outcomes(scenario):
    table = model_core.run(scenario).tables["outcomes"]
    return {name: column(table, "value", outcome=name) for name in set(table["outcome"])}


@cache
def each_channel():
    return model_core.run(short(*map(only, CHANNELS), {"kits": 0})).tables


def uniform(low, high):
    return {"distribution": "uniform", "min": low, "max": high}


# Wide enough to reach each limit on a quarter's chances, on kits and on what they replace.
RANDOM = {
    "kits": uniform(0, 6e7),
    "displacement": uniform(0, 1),
    "feedback": uniform(0, 2),
    "retest_linkage": uniform(0, 1),
    "incidence_scale": {"by_sex": {"female": uniform(1, 30), "male": uniform(1, 30)}},
    "provider_tests": "where(year < 2022, tests, 0)",
    "tests": uniform(1e7, 1e8),
    "base_test_rate": uniform(0, 6),
    "art_uptake": uniform(0, 8),
    "acute_progression": uniform(1, 6),
    "progression": uniform(0, 5),
    "aids_mortality": {"by_sex": {"female": uniform(0, 1), "male": uniform(0, 5)}},
    "art_mortality": {"early": uniform(0, 3), "later": uniform(0, 0.5)},
    "entrant_prevalence": uniform(0, 0.5),
    "migrants": uniform(0, 1e6),
    "negative_opportunistic_infections": uniform(0, 0.05),
    "acute_opportunistic_infections": uniform(0, 3),
}
UNDER_WAY = {
    "start_adults": uniform(2e7, 4e7),
    "start_prevalence": uniform(0, 0.3),
    "start_prevalence_pattern": {"by_sex": {"female": "exp(-age / 50)", "male": uniform(0.2, 1)}},
    "start_diagnosed_share": uniform(0.7, 1),
    "start_on_art": "0.3 + age / 400",
    "start_tested_share": uniform(0, 1),
    "start_cd4_weight": "entrant_cd4_weight",
    "start_art_cd4_weight": 1,
    "entrants": None,
    "entrant_growth": uniform(-0.03, 0.03),
    "discount_rate": uniform(0, 0.1),
    "kit_uptake": {"taxi_rank": uniform(0, 1), "primary_clinic": 0.5, "pharmacy": uniform(0, 1)},
    "share": {"workplace": 0.1, "pharmacy": 0.1},
    "feasible_kits": {"pharmacy": 3e6},
    "wastage": {"pharmacy": 0.3},
    "kit_cost": {"pharmacy": 2},
    "kit_pattern": {"pharmacy": "exp(-age / 20)"},
    "early_kits": {"pharmacy": 1e5},
}


def under_way(*strategies, start_year=2018, **parameters):
    """From a prevalence, with a channel of its own and entrants like the young."""
    scenario = short(*strategies, **UNDER_WAY | parameters)
    scenario["structure"] |= {"start_year": start_year, "extra_channels": ["pharmacy"]}
    return scenario


def assert_agrees_with_plain_numpy(scenario, draws):
    results = model_core.run(scenario | {"analysis": psa(draws)})
    drawn = results.tables["parameter_draws"]
    expected = plain_outcomes(results.scenario, {path: drawn[path] for path in drawn.columns[1:]})
    for name, values in expected.items():
        np.testing.assert_allclose(results.tables["draws"][name], values.T.ravel(), rtol=1e-9)


def test_random_inputs_give_what_plain_numpy_does():
    changed = {"linkage": {"general": 0.9}, "incidence_scale": 4, "sexually_active": 0.8}
    changed |= {"partner_age_gap": {"mean": -2, "sd": 6}, "kit_pattern": {"taxi_rank": "age"}}
    assert_agrees_with_plain_numpy(
        short({}, only("art_partner"), {"kits": 0}, changed, **RANDOM), 30
    )


@pytest.mark.parametrize(
    ("start_year", "more"), [(2018, {}), (2020, {"health_discount_rate": 0.015})]
)
def test_a_start_from_a_prevalence_gives_what_plain_numpy_does(start_year, more):
    later = {"share": {"pharmacy": 0.7, "primary_clinic": 0}, "incidence_scale": 0.5}
    scenario = under_way({}, later, {"discount_rate": 0}, start_year=start_year, **RANDOM | more)
    scenario["strategies"][1]["from_year"] = 2022
    assert_agrees_with_plain_numpy(scenario, 8)


@pytest.mark.parametrize("build", [short, under_way])
def test_people_and_kits_are_conserved_and_no_cell_is_negative(build, monkeypatch):
    least, advance = [], projection.advance

    def watched(people, *rest):
        advance(people, *rest)
        least.append(cells_of(people).min())

    monkeypatch.setattr(projection, "advance", watched)
    scenario = build(**RANDOM, entrants=4e5, migrant_pattern=1e-3)
    scenario["parameters"].pop("entrant_growth", None)
    analysis = prepare(scenario).analysis
    values = analysis.sampler.draw(2, range(40))
    run = analysis.model.run(Batch(40, values), Want.TIMELINES)
    flow = {name: timeline.values[0] for name, timeline in run.timelines.items()}

    assert run.checks.valid.all()
    assert min(least) >= 0
    arrivals = 2 * 4e5 + 2 * 76e-3 * values["migrants"]
    departures = flow["aids_deaths"] + flow["other_deaths"]
    people = flow["population"]
    np.testing.assert_allclose(people[1:], people[:-1] + arrivals - departures, rtol=1e-12)
    fates = flow["kits_used"] + flow["kits_wasted"] + flow["kits_declined"] + flow["kits_surplus"]
    np.testing.assert_allclose(fates, np.broadcast_to(values["kits"], fates.shape), rtol=1e-11)


def test_with_no_kits_every_channel_gives_the_same():
    # A change that does nothing makes each a run of its own.
    totals = outcomes(short({}, *(only(c) | {"acute_progression": 4} for c in CHANNELS), kits=0))
    for values in totals.values():
        assert values == pytest.approx(values[0], rel=1e-12)


@pytest.mark.parametrize("aware_partners_use_kits", [True, False])
def test_each_channels_kits_are_used_unless_wasted_or_declined(aware_partners_use_kits):
    ratios = {"kit_retest_ratio": {"diagnosed": 1, "art": 1}} if aware_partners_use_kits else {}
    timeline = model_core.run(short(**ratios)).tables["timeline"]
    shares, wastage = (0.05, 0.05, 0.07, 0.03, 0.2, 0.6), (0.11, 0.15, 0.12, 0.12, 0.07, 0)
    for channel, share, wasted in zip(CHANNELS, shares, wastage, strict=True):
        given, used = (
            column(timeline, "value", outcome=f"kits_{f}_{channel}") for f in ("handed_out", "used")
        )
        assert given == pytest.approx([1e6 * share] * 5)
        if aware_partners_use_kits or "partner" not in channel:
            assert used == pytest.approx(given * (1 - wasted), rel=1e-12)
        else:
            assert (used < 0.999 * given * (1 - wasted)).all()


def test_a_primary_clinic_kit_replaces_a_test_and_changes_only_cost():
    # A change that does nothing makes the second a run of its own.
    totals = outcomes(short({"kits": 0}, only("primary_clinic") | {"acute_progression": 4}))
    none, clinic = ({name: values[at] for name, values in totals.items()} for at in (0, 1))
    assert [clinic[name] for name in HEALTH] == pytest.approx([none[name] for name in HEALTH])
    assert none["provider_tests"] - clinic["provider_tests"] == pytest.approx(5e6)
    assert 5e6 * (8.24 - 5.52) < clinic["cost"] - none["cost"] < 5e6 * (8.24 - 3.75)


def test_strategies_share_their_history_and_the_breakdown_adds_up():
    for name in ("plhiv", "aids_deaths"):
        whole = column(each_channel()["timeline"], "value", outcome=name).reshape(7, -1)
        parts = column(each_channel()["breakdown"], "value", outcome=name)
        assert (whole[:, :8] == whole[0, :8]).all()
        assert len(set(whole[:5, -1])) == 5
        assert parts.reshape(*whole.shape, -1).sum(axis=2) == pytest.approx(whole)


def test_a_given_total_of_tests_is_met_and_displacement_takes_from_it():
    scenario = short(
        only("taxi_rank"), only("taxi_rank") | {"displacement": 0.5}, provider_tests=9e6
    )
    tests = column(model_core.run(scenario).tables["timeline"], "value", outcome="provider_tests")
    assert tests == pytest.approx([9e6] * 21 + [9e6 - 0.5 * 0.85e6] * 5)


def test_with_no_feedback_kits_avert_deaths_but_no_infections():
    totals = outcomes(short({"kits": 0}, only("art_partner"), {"feedback": 1}, feedback=0))
    assert totals["infections"][1] == pytest.approx(totals["infections"][0], rel=1e-5)
    assert totals["aids_deaths"][1] < totals["aids_deaths"][0]
    assert totals["infections"][2] < 0.9999 * totals["infections"][0]


def test_a_country_with_no_hiv_or_no_people_has_finite_results():
    well = {"incidence_scale": 0, "entrant_prevalence": 0}
    assert not outcomes(short(**well))["life_years_lost"].any()
    empty = outcomes(short(start_population=0, entrants=0, migrants=0))
    assert (empty["kits_used"], empty["provider_tests"]) == (0, 0)


def test_kits_above_a_maximum_are_reported_and_neither_used_nor_costed():
    results = model_core.run(
        short(only("anc_partner") | {"kits": 1.2e6}, only("anc_partner"), kits=2e6)
    )
    differences = {row["outcome"]: row["value"] for row in results.tables["comparisons"].rows()}
    assert differences.pop("kits_surplus") == 4e6
    assert not any(differences.values())
    (warning,) = results.warnings
    assert "'s1' gives 'anc_partner'" in warning
    assert "4,000,000 kits" in warning


def test_kits_that_would_replace_more_tests_than_there_are_give_a_warning():
    (warning,) = model_core.run(short(only("primary_clinic"), kits=15e6)).warnings
    assert "more general tests than providers give" in warning


def test_one_share_that_is_varied_rescales_the_others():
    half = {"share": dict(zip(CHANNELS, (0.0625, 0.0625, 0.0875, 0.0375, 0.25, 0.5), strict=True))}
    scenario = short({}, half, top={"analysis": grid({"share.primary_clinic": [0.5]})})
    varied, given = model_core.run(scenario).tables["grid"]["value"].reshape(2, -1)
    assert varied == pytest.approx(given)


def test_a_search_runs_history_and_no_kits_once_and_each_mix_as_a_strategy_would(monkeypatch):
    sizes, project = [], projection.project

    def watched(*arguments):
        people = project(*arguments)
        sizes.append(len(people))
        return people

    search = {"type": "allocation", "divisions": 6, "strategy": "s0"}
    search["shares"] = [f"share.{channel}" for channel in CHANNELS]
    analysis = prepare(short(top={"analysis": search}, kits=2e6)).analysis
    monkeypatch.setattr(projection, "project", watched)
    (mixes,) = analysis.evaluate(range(analysis.runs), lambda _: None).values()
    assert len(sizes) > 1
    assert len(mixes) == 462 - 21  # at most three sixths go to antenatal clients
    assert sum(sizes) == len(mixes)

    mix = {path: float(mixes[path][200]) for path in search["shares"]}
    for name, values in outcomes(short(mix, kits=2e6)).items():
        assert mixes[name][200] == pytest.approx(values[0], rel=1e-12)


def test_inputs_that_act_from_the_policy_year_leave_history_one_run(monkeypatch):
    sizes, advance = [], projection.advance
    model = prepare(short({}, {"kits": 5e5})).analysis.model
    monkeypatch.setattr(projection, "advance", lambda *a: (sizes.append(len(a[0])), advance(*a)))
    varied = dict.fromkeys(["kits", "feedback", "displacement"], np.array([0.25, 0.5, 1]))
    model.run(Batch(3, varied), Want.TIMELINES)
    assert sizes == [1] * 4 * (8 + 5) + [3] * 4 * (5 + 5)


@pytest.mark.parametrize(
    ("parameters", "pointer", "phrase"),
    [
        ({"share.taxi_rank": 0.5}, "/parameters/share/fixed_point", "shares sum to 1.45"),
        ({"share.pharmacy": 0}, "/parameters/share.pharmacy", "Unknown parameter"),
        ({"kits": -1}, "/parameters/kits", "between 0 and"),
        ({"feedback": "age / 90"}, "/parameters/feedback", "cannot depend on 'age'"),
        ({"national_mortality.growth": "age"}, "/parameters/national_mortality.growth", "on 'age'"),
        ({"provider_tests": 1000}, "/parameters/provider_tests", "in year 2012, 'provider_tests'"),
        ({"migrants": -1e8}, "/parameters/migrants", "more people emigrate"),
        ({"sexually_active": "1 - age / 90"}, "/parameters/sexually_active", "age '16'"),
        ({"entrant_cd4_weight": 0}, "/parameters/entrant_cd4_weight", "0 for every CD4 band"),
        ({"confirmation": None}, "/parameters/confirmation", "is missing"),
    ],
)
def test_bad_input_is_refused_once(parameters, pointer, phrase):
    assert_refused(short(**parameters), pointer, phrase)


def test_years_out_of_order_are_refused():
    assert_refused(short(top={"structure": {"end_year": 2019}}), "/structure", "'policy_year'")


@pytest.mark.parametrize(
    ("path", "override", "phrase"),
    [
        ("share.taxi_rank", 1, "In strategy 's1', the channels' shares sum to 1.95"),
        ("share.taxi", 1, "Did you mean 'share.taxi_rank'?"),
        ("early_kits.taxi_rank", 0, "could only act before 2020"),
        ("start_population", "start_population * 2", "could only act before 2020"),
        ("national_incidence.log_level.1997", -2, "could only act before 2020"),
        ("antenatal_tested", "where(year < 2015, 0, antenatal_tested)", "could only act before"),
    ],
)
def test_a_bad_override_is_refused(path, override, phrase):
    assert_refused(short({}, {path: override}), f"/strategies/1/parameters/{path}", phrase)


def test_an_override_of_an_early_point_acts_where_its_line_reaches_the_policy_year():
    infections = outcomes(short({}, {"national_incidence.log_level.2016": -2}))["infections"]
    assert infections[1] > 1.05 * infections[0]


def test_the_compiler_is_not_loaded_until_the_model_runs():
    code = "import sys, model_core.study; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0


def test_the_service_runs_a_search_and_refuses_negative_kits(embedded):
    shares = ["share.taxi_rank", "share.art_partner"]
    search = {"type": "allocation", "shares": shares, "divisions": 4, "strategy": "s0"}
    scenario = short(top={"analysis": search})
    served = embedded.api.tables(embedded.api.finish(scenario))["allocations"]
    assert served == list(model_core.run(scenario).tables["allocations"].rows())
    refused = problem(embedded.api.post("/v1/jobs", json=short(kits=-1)), 422)
    assert [error["pointer"] for error in refused["errors"]] == ["/parameters/kits"]


def test_a_late_start_with_nobody_infected_is_warned_of():
    (warning,) = model_core.run(short(top={"meant": []})).warnings
    assert "opens in 2012 with nobody infected" in warning


def test_another_countrys_entrants_are_warned_of_and_the_cure_holds_its_growth():
    people = {"columns": ["age", "female", "male"], "rows": [[15, 9e4, 9e4], [90, 500, 300]]}
    top = {"tables": {"start_population": people}, "meant": ["empty_start", "foreign_inputs"]}
    (warning,) = model_core.run(short(top=top)).warnings
    assert "but 180,000 are 15" in warning
    results = model_core.run(
        short(top=top, entrants=None, migrants=0, provider_tests=0, base_test_rate=0.3)
    )
    assert results.warnings == []
    adults = column(results.tables["timeline"], "value", outcome="population")
    assert adults[-1] < 1.25 * adults[0]


@pytest.mark.parametrize(
    ("parameters", "pointer", "phrase"),
    [
        ({"start_on_art": 0.8}, "/parameters/start_on_art", "raise 'on_art_share'"),
        ({"start_prevalence": 0.9}, "/parameters/start_prevalence", "cannot be above 1"),
        ({"start_prevalence_pattern": 0}, "/parameters/start_prevalence_pattern", "0 for everyone"),
        ({"entrants": 5e5}, "/parameters/entrant_growth", "has no effect"),
        ({"kit_cost": {}}, "/parameters/kit_cost/pharmacy", "is missing"),
    ],
)
def test_a_bad_start_or_channel_is_refused(parameters, pointer, phrase):
    assert_refused(under_way(**parameters), pointer, phrase)


def test_a_start_with_hiv_is_given_whole():
    assert_refused(
        short(start_prevalence=0.1), "/parameters/start_prevalence_pattern", "'start_on_art'"
    )


@pytest.mark.parametrize(("name", "phrase"), [("workplace", "already"), ("a b", "no name")])
def test_a_channels_name_must_be_new_and_fit_in_a_path(name, phrase):
    scenario = short(top={"structure": {"extra_channels": [name]}})
    assert_refused(scenario, "/structure/extra_channels", phrase)


def test_a_named_channel_with_a_built_in_ones_inputs_gives_its_results():
    groups = ("feasible_kits", "wastage", "kit_cost", "kit_pattern")
    twin = {group: {"kiosk": f"{group}.taxi_rank"} for group in groups} | {"share": {"kiosk": 0}}
    moved = {"share": only("kiosk")["share"] | {"kiosk": 1}}
    scenario = short(only("taxi_rank"), moved, **twin)
    scenario["structure"]["extra_channels"] = ["kiosk"]
    for taxi, kiosk in outcomes(scenario).values():
        assert kiosk == pytest.approx(taxi, rel=1e-12)


def test_kits_that_are_not_taken_up_are_costed_and_declined():
    half = only("taxi_rank") | {"kit_uptake": {"taxi_rank": 0.5}}
    scenario = short(half, only("taxi_rank") | {"kits": 5e5})
    totals = outcomes(scenario)
    assert totals["infections"][0] == pytest.approx(totals["infections"][1], rel=1e-12)
    assert totals["cost_kits"][0] == pytest.approx(2 * totals["cost_kits"][1])
    assert totals["kits_declined"] == pytest.approx([5e6 * 0.85 / 2, 0])
    uptake = column(
        model_core.run(scenario).tables["timeline"], "value", outcome="uptake_taxi_rank"
    )
    assert uptake == pytest.approx([0.425] * 5 + [0.85] * 5)


def test_discounting_is_to_the_policy_year_and_reaches_into_each_life_lost():
    results = model_core.run(short(discount_rate=0.05, life_expectancy=20))
    totals, factors = outcomes(short(discount_rate=0.05, life_expectancy=20)), 1.05 ** -np.arange(5)
    for name, weights in (("cost", factors), ("aids_deaths", factors), ("kits_used", np.ones(5))):
        yearly = column(results.tables["timeline"], "value", outcome=name)[-5:]
        assert totals[name] == pytest.approx(yearly @ weights)
    assert totals["life_years_lost"] == pytest.approx(
        totals["aids_deaths"] * (1 - 1.05**-20) / np.log(1.05)
    )


def test_negative_opportunistic_tests_are_counted_and_priced():
    dearer = {"test_cost": {"opportunistic": {"negative": 4.75}}}
    assert np.diff(outcomes(short({}, dearer))["cost"]) > 0
    well = {"incidence_scale": 0, "entrant_prevalence": 0, "sexually_active": 1}
    scenario = short({}, dearer, negative_opportunistic_infections=0.01, **well)
    adults = column(
        model_core.run(scenario).tables["timeline"], "value", strategy="s0", outcome="population"
    )
    assert np.diff(outcomes(scenario)["cost"]) == pytest.approx(0.01 * 0.95 * adults[-6:-1].sum())


def test_the_pages_country_opens_as_it_is_given():
    page = (ROOT / "docs" / "models" / "self-testing.md").read_text()
    results = model_core.run(page.split("```yaml")[1].split("```")[0], {"structure.end_year": 2027})
    adults, plhiv, on_art = (
        column(results.tables["timeline"], "value", outcome=name, time=2025)[0]
        for name in ("population", "plhiv", "on_art")
    )
    assert [adults, plhiv / adults, on_art / plhiv] == pytest.approx([6.9e6, 0.07, 0.72])
    assert "This scenario is of Inventia" in results.warnings[-1]
