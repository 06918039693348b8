"""What a target means in each model, and what is said of one that is wrong."""

import contextlib
import copy
import json
import random
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import model_core
from harness.calibrations import calibration, fitted, fitting, normal, seen, uniform
from harness.scenarios import alive_or_dead, as_rows, assert_refused, column, faults_of
from model_core.analyses.calibration import smc
from model_core.analyses.calibration import targets as target_module
from model_core.faults import Findings
from model_core.study import prepare
from tests.support.damage import damage

TARGET = "/analysis/targets/0"
NAMED = "/analysis/parameters/0"


def mine(targets, table=None, **settings):
    return {
        "preset": "workplace-mining",
        "structure": {"years": 2},
        "parameters": {"incidence_scale": uniform(0.5, 2)},
        "tables": {"survey": {"csv": table}} if table else {},
        "analysis": calibration(targets, parameters=["incidence_scale"], draws=20) | settings,
    }


def loose(outcome, **more):
    return seen(0, 1e12, outcome, **more)


def test_each_kind_of_target_reads_what_a_projection_gives():
    women = {"sex": "female"}
    cell = women | {"age_band": "30-49", "grade": "mine_2"}
    targets = [
        loose("cost", strategy="art"),
        loose("prevalence", time=2005),
        loose("prevalence", time=2004, where=cell),
        loose("prevalence", time=2004, where=women, strategy="art"),
        loose("deaths", time=2004, where={"grade": ["mine_1", "mine_3"]}),
        loose("hiv_positive", time=2005, where={"grade": "mine_2"}, among=women),
    ]
    fit = model_core.run(mine(targets))
    scale = {"incidence_scale": fit.tables["best_fit"]["incidence_scale"][0]}
    tables = model_core.run(mine([]) | {"parameters": scale, "analysis": {}}).tables

    def amount(outcome, time, strategy="no_art", **where):
        rows = column(
            tables["breakdown"], "value", outcome=outcome, time=time, strategy=strategy, **where
        )
        return rows.sum()

    expected = [
        *column(tables["outcomes"], "value", outcome="cost", strategy="art"),
        *column(tables["timeline"], "value", outcome="prevalence", time=2005, strategy="no_art"),
        amount("prevalence", 2004, **cell),
        amount("hiv_positive", 2004, "art", **women) / amount("workforce", 2004, "art", **women),
        amount("deaths", 2004, grade="mine_1") + amount("deaths", 2004, grade="mine_3"),
        amount("hiv_positive", 2005, grade="mine_2", **women)
        / amount("hiv_positive", 2005, **women),
    ]
    assert fit.tables["fit"]["best_fit"] == pytest.approx(expected, rel=1e-10)
    rows = list(fit.tables["fit"].rows())
    assert (rows[0]["time"], rows[0]["stratum"]) == (None, "")
    assert [rows[3][name] for name in ("target", "strategy", "outcome", "time", "stratum")] == [
        "prevalence at 2004, female, art",
        *("art", "prevalence", 2004, "sex female"),
    ]


def test_a_markov_states_occupancy_is_read_at_a_time_in_years():
    target = {"outcome": "occupancy", "time": 0.583333, "where": {"state": "alive"}}
    analysis = calibration([target | {"events": 50, "trials": 100}])
    monthly = {"cycle_length": "1 / 12"}
    scenario = alive_or_dead("p", None, monthly, parameters={"p": uniform()}, analysis=analysis)
    tables = model_core.run(scenario).tables
    assert tables["fit"]["mean"] == pytest.approx(np.mean((1 - tables["posterior"]["p"]) ** 7))


def test_a_table_as_people_save_it_gives_what_the_list_does():
    survey = (
        "Time;Sex;Age band;Events;Trials;Value;SD\n"
        "2004;Female;20-29;21;100;;\n2005;male;;;;18,5%;2%\n2005;male;;210;1 200;;\n"
    )
    listed = [
        {
            "time": 2004,
            "where": {"sex": "female", "age_band": "20-29"},
            "events": 21,
            "trials": 100,
        },
        {"time": 2005, "where": {"sex": "male"}, "value": 0.185, "sd": 0.02},
        {"time": 2005, "where": {"sex": "male"}, "events": 210, "trials": 1200},
    ]
    shared = {"outcome": "prevalence"}
    expected = model_core.run(mine([shared | target for target in listed])).tables["fit"]
    found = model_core.run(mine(shared | {"table": "survey"}, survey)).tables["fit"]
    assert list(found.rows()) == list(expected.rows())
    assert found["observed"].tolist() == [0.21, 0.185, 0.175]
    assert len(set(found["target"])) == 3


@pytest.mark.parametrize(
    ("target", "field", "phrase"),
    [
        (loose("prevalance", time=2004), "/outcome", "Did you mean 'prevalence'?"),
        (loose("cost", strategy="arts"), "/strategy", "Did you mean 'art'?"),
        (loose("prevalence"), "/time", "Give a 'time'"),
        (loose("cost", where={"sex": "male"}), "/time", "Give a 'time'"),
        (loose("prevalence", time=2004.4), "/time", "from 2003 to 2005, and the nearest is 2004"),
        (loose("deaths", time=2005, where={"sex": "male"}), "/time", "from 2003 to 2004"),
        (loose("deaths", time=2004, where={"sex": "mail"}), "/where/sex", "mean 'male'?"),
        (loose("deaths", time=2004, where={"age": "20-29"}), "/where/age", "'age_band'"),
        (loose("prevalence", time=2004, among={}), "/among", "no amount"),
        (
            loose("deaths", time=2004, where={"sex": "male"}, among={"sex": "female"}),
            "/among",
            "part",
        ),
        ({"outcome": "cost", "events": 11, "trials": 10}, "/events", "11 events in 10 trials"),
        ({"outcome": "cost", "events": 0.2, "trials": 10}, "/events", "whole number"),
        ({"outcome": "cost", "events": 0, "trials": 0}, "/trials", "at least 1"),
        ({"outcome": "cost", "count": -1}, "/count", "at least 0"),
        (seen(1, 0, "cost"), "/sd", "above 0"),
        ({"outcome": "cost", "value": 1}, "", "This has 'value'."),
        (loose("cost", count=3), "", "This has 'count', 'sd', 'value'."),
        ({"count": 3}, "", "Name the 'outcome'"),
        ({"table": "none"}, "/table", "Unknown table"),
    ],
)
def test_a_wrong_target_is_refused_before_there_is_a_job(target, field, phrase):
    with pytest.raises(model_core.ScenarioError) as caught:
        prepare(mine([target]))
    ((pointer, detail),) = [(fault.pointer, fault.detail) for fault in caught.value.faults]
    assert pointer == TARGET + field
    assert phrase in detail


@pytest.mark.parametrize(
    ("survey", "pointer", "phrases"),
    [
        ("time,count\n2004,1\n2044,1", "/tables/survey/csv", ["Line 3", "time 2044"]),
        ("time,events,trials\n2004,7,5", "/tables/survey/csv", ["Line 2", "7 events in 5"]),
        ("time,events,trials\n2004,,5", "/tables/survey/csv", ["Line 2", "This has 'trials'"]),
        ("time,count\n2004,many", "/tables/survey/csv", ["Line 2", "'count'", "'many'"]),
        ("time,Grade,count\n2004,7,1", "/tables/survey/csv", ["Line 2", "Unknown grade '7'"]),
        ("time,grades,count\n2004,a,1\n2004,b,1", f"{TARGET}/table", ["Did you mean 'grade'?"]),
        ("time,positive,tested\n2004,1,5", TARGET, ["'events' and 'trials'", "'tested'"]),
        ("time,outcome,count\n2004,deaths,1", TARGET, ["'outcome' is given twice"]),
        ("time,sex,Sex,count\n2004,male,female,1", TARGET, ["'sex' is given twice"]),
    ],
)
def test_a_fault_in_a_table_names_its_row_or_its_column(survey, pointer, phrases):
    assert_refused(mine([{"table": "survey", "outcome": "deaths"}], survey), pointer, *phrases)


def test_a_ratio_that_a_model_does_not_declare_is_never_summed_over_strata():
    analysis = prepare(mine([loose("prevalence", time=2004, where={"sex": "male"})])).analysis
    details, findings = analysis.model.base_case.details, Findings()
    details["breakdown"] = replace(details["breakdown"], ratios={})
    analysis.check(findings)
    assert "cannot be added up" in findings.faults[0].detail


def test_targets_are_a_list_of_bounded_length(monkeypatch):
    monkeypatch.setattr(target_module, "TARGETS", 2)
    for targets, phrase in (
        ([], "list"),
        ("survey", "{table: NAME}"),
        ([seen(0, 1)] * 3, "than 2"),
    ):
        assert_refused(fitting("p", {"p": normal()}, targets), "/analysis/targets", phrase)


SAMPLES = {"distribution": "samples", "table": "t", "column": "c"}
MANY = {f"n{i}": normal() for i in range(201)}


@pytest.mark.parametrize(
    ("given", "named", "pointer", "phrase"),
    [
        (1, ["p"], NAMED, "'p' has no distribution. Give it one"),
        ("2 * 3", ["p"], NAMED, "'p' has no distribution"),
        (1, ["q"], NAMED, "Name a strategy's own: 'b:q'"),
        (normal(), ["pp"], NAMED, "Did you mean 'p'?"),
        (normal(), ["idle"], NAMED, "Nothing uses 'idle'"),
        (SAMPLES, ["p"], NAMED, "cannot be a prior"),
        (normal(sd=-1), ["p"], "/parameters/p/sd", "above 0"),
    ],
)
def test_what_cannot_be_a_prior_is_refused(given, named, pointer, phrase):
    top = {
        "tables": {"t": {"csv": "c\n1\n2"}},
        "strategies": [{"name": "a"}, {"name": "b", "parameters": {"q": normal()}}],
    }
    priors = {"p": given, "q": 0, "idle": normal()}
    assert_refused(fitting("p + q", priors, [seen(0, 1)], top, parameters=named), pointer, phrase)


@pytest.mark.parametrize(
    ("priors", "phrase"), [({"p": 1}, "nothing to fit"), (MANY, "limit is 200")]
)
def test_there_must_be_something_to_fit_and_not_too_much(priors, phrase):
    scenario = fitting({name: name for name in priors}, priors, [seen(0, 1, next(iter(priors)))])
    assert_refused(scenario, "/analysis/parameters", phrase)


def test_a_parameter_that_the_models_structure_rests_on_is_refused():
    given = {"parameters": {"p": uniform(1, 2)}, "analysis": calibration([loose("cost")])}
    scenario = alive_or_dead(structure={"cycle_length": "p"}, **given)
    assert "cannot be varied" in " ".join(faults_of(scenario).values())


@pytest.mark.parametrize(
    ("formula", "data", "phrase"),
    [
        ("0 * p", {"events": 1, "trials": 10}, "gives from 0 to 0"),
        ("-1 - p", {"count": 3}, "It is 3"),
        ("1 + p", {"events": 1, "trials": 10}, "need an outcome that is a share"),
        ("p", {"value": 25, "sd": 0.01}, "Check the target and its unit"),
        ("p", {"value": 1e100, "sd": 1e-300}, "It is 1e+100"),
    ],
)
def test_data_that_no_draw_can_give_fail_the_job_and_name_the_target(formula, data, phrase):
    targets = [seen(0.5, 1e-9, "y"), {"name": "the survey", "outcome": "x"} | data]
    scenario = fitting(
        {"x": formula, "y": "q"}, {"p": uniform(), "q": uniform()}, targets, draws=100
    )
    prepare(scenario)
    assert_refused(scenario, "/analysis/targets/1", "'the survey'", phrase)


def test_targets_that_exclude_each_other_are_named_together():
    targets = [{"outcome": name, "count": 1} for name in "xyz"]
    scenario = fitting({"x": "p", "y": "-p", "z": 1}, {"p": normal()}, targets)
    assert_refused(scenario, "/analysis/targets", "at once", "'x'", "'y'")
    assert "'z'" not in faults_of(scenario)["/analysis/targets"]


def test_priors_that_the_model_always_refuses_fail_the_job_with_its_reason():
    scenario = fitting("sqrt(p)", {"p": uniform(-2, -1) | {"value": 1}}, [seen(0, 1)])
    assert_refused(scenario, "/analysis/parameters", "refuses all", "sqrt")


def test_a_sampler_that_runs_out_of_stages_gives_no_posterior(monkeypatch):
    monkeypatch.setattr(smc, "STAGES", 2)
    assert_refused(
        fitting("p", {"p": normal()}, [seen(0, 1e-3)]), "/analysis/targets", "'x'", "stages"
    )


@pytest.mark.parametrize(
    ("data", "is_far"),
    [
        ({"value": 0.6, "sd": 0.05}, False),
        ({"value": 0.8, "sd": 0.05}, True),
        ({"events": 0, "trials": 4}, False),
        ({"events": 0, "trials": 40}, True),
        ({"events": 40, "trials": 40}, True),
        ({"count": 2}, False),
        ({"count": 9}, True),
        ({"count": 0, "exposure": 40}, True),
    ],
)
def test_a_target_is_warned_of_only_if_its_own_error_cannot_explain_the_gap(data, is_far):
    odd = {"name": "odd", "outcome": "x"} | data
    results = fitted("p", {"p": uniform()}, [seen(0.5, 0.001), odd], draws=200)
    assert [w.startswith("The target 'odd' is") for w in results.warnings] == [True] * is_far


def test_each_observation_has_its_own_exact_interval():
    shares = [(0, 20), (7, 20), (20, 20)]
    targets = [{"outcome": "x", "events": k, "trials": n} for k, n in shares]
    targets += [seen(0.5, 0.1), {"outcome": "x", "count": 10, "exposure": 20}]
    fit = fitted("p", {"p": uniform()}, targets, draws=50, interval=0.9).tables["fit"]
    expected = [
        *(stats.binomtest(k, n).proportion_ci(0.9) for k, n in shares),
        stats.norm.interval(0.9, 0.5, 0.1),
        stats.chi2.ppf([0.05, 0.95], [20, 22]) / 40,
    ]
    found = np.transpose([fit["observed_lower"], fit["observed_upper"]])
    np.testing.assert_allclose(found, expected, rtol=1e-8)


def test_a_target_that_nothing_moves_is_warned_of():
    targets = [seen(0, 1), seen(1, 1, "y")]
    (warning,) = fitted({"x": "p", "y": 1}, {"p": normal()}, targets).warnings
    assert "inform nothing: 'y'." in warning


def test_data_at_the_edge_of_a_prior_are_warned_of():
    (warning,) = fitted("p", {"p": normal()}, [seen(6, 0.1)]).warnings
    assert "far edge of their priors: 'p'" in warning


def test_a_sample_that_has_not_mixed_is_warned_of():
    priors = {name: normal() for name in "abc"}
    results = fitted("(1000 * a * b * c) % 1", priors, [seen(0.5, 1e-6)], draws=200)
    assert results.tables["diagnostics"]["effective_sample_size"][0] < 50
    assert "poor sample" in results.warnings[0]


@pytest.mark.parametrize("seed", range(4))
def test_a_damaged_calibration_is_refused_or_gives_numbers(seed):
    rng = random.Random(seed)
    mix = {"distribution": "dirichlet", "names": ["a", "b"], "counts": [1, 2]}
    stratum = {"time": 1, "where": {"state": "alive"}, "among": {"state": ["alive", "dead"]}}
    targets = [seen(400, 90, "cost"), {"table": "t", "outcome": "occupancy"} | stratum]
    sound = alive_or_dead(
        "p * mix.a",
        parameters={"p": uniform(), "mix": mix},
        tables={
            "t": {
                "columns": ["events", "trials", "count"],
                "rows": [[8, 10, None], [None, None, 1]],
            }
        },
        analysis=calibration(targets, parameters=["p", "mix"], draws=50),
    )
    model_core.run(sound)
    for _ in range(40):
        scenario = copy.deepcopy(sound)
        damage(scenario[rng.choice(["analysis", "analysis", "parameters", "tables"])], rng)
        with contextlib.suppress(model_core.ScenarioError):
            results = model_core.run(scenario)
            json.dumps([results.scenario, as_rows(results.tables)], allow_nan=False)
            assert "fit" not in results.tables or np.isfinite(results.tables["fit"]["mean"]).all()
