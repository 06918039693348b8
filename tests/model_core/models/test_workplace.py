import contextlib
import copy
import json
import random
import tracemalloc

import numpy as np
import pytest

import model_core
from harness.plain.workplace import CD4, random_workplace
from harness.scenarios import assert_refused, column, example, faults_of, psa, timeline, total
from model_core.models.interface import Batch, Want
from model_core.models.workplace.structure import CD4_BANDS
from model_core.study import prepare
from tests.support.damage import JUNK, places
from tests.support.workplaces import small_workplace

PRESET = {"preset": "workplace-mining", "structure": {"years": 2}}
TABLE = "/tables/workforce"


def with_rows(change, **parameters):
    scenario = small_workplace(**parameters)
    change(scenario["tables"]["workforce"]["rows"])
    return scenario


def with_cell(row, place, value):
    return with_rows(lambda rows: rows[row].__setitem__(place, value))


def with_column(name, value, **parameters):
    scenario = with_rows(lambda rows: [row.append(value) for row in rows], **parameters)
    scenario["tables"]["workforce"]["columns"].append(name)
    return scenario


def test_a_dying_cohort_costs_what_algebra_says():
    """160 people with HIV leave at 0.4 a year, 0.34 more than others, and none replace them."""
    scenario = small_workplace(
        incidence=0,
        recruit_prevalence=0,
        hiv_positive_separation={"death": 0.2, "disability": 0.1, "other": 0.1},
        inpatient_cost={"no_art": 500},
        absent_days={"no_art": 13},
        discount_rate=0.1,
    )
    kept = 0.9 * 1.1**-0.25
    years = 160 / 4 * (1 - kept**8) / (1 - kept)
    outcomes = model_core.run(scenario).tables["outcomes"]
    for name, expected in {
        "cost_inpatient": years * 500,
        "cost_absence": years * 4 * 13 / 260 * 1000,
        "cost_benefits": years * (0.19 + 0.08) * 3 * 1000,
        "cost_replacement": years * 0.34 * 0.5 * 1000,
        "hiv_positive_deaths": 160 * (1 - 0.9**8) / 2,
    }.items():
        assert column(outcomes, "value", strategy="no_art", outcome=name) == pytest.approx(expected)


def test_a_grade_that_retrenches_pays_for_no_replacements():
    shrinking = {"by_year": {"2002": 1, "2004": 0}}
    scenario = small_workplace(target_scale={"by_grade": {"1": 1, "2": shrinking}})
    table = model_core.run(scenario).tables["breakdown"]
    last_year = {"strategy": "art", "time": 2004, "outcome": "cost_replacement"}
    assert (column(table, "value", grade="1", **last_year) > 0).all()
    assert (column(table, "value", grade="2", **last_year) == 0).all()


def test_costs_of_exits_may_be_negative():
    scenario = small_workplace(hiv_positive_separation={"death": 0, "disability": 0, "other": 0})
    assert total(scenario, "cost_benefits", strategy="art") < 0


def test_a_tables_prevalence_is_used_as_it_stands():
    risk = {"by_grade": {"1": 1, "2": 9}}
    scenario = with_column("prevalence", 0.7, start_prevalence=None, grade_risk=risk)
    assert timeline(scenario, "prevalence", strategy="art", time=2003) == pytest.approx([0.7])


def test_an_empty_grade_is_valid_and_promotion_to_it_is_warned_of():
    def empty(rows):
        for row in rows[1::2]:
            row[3] = 0

    risk = {"by_grade": {"1": 1, "2": 50}}
    quiet = model_core.run(with_rows(empty, grade_risk=risk))
    assert set(column(quiet.tables["breakdown"], "value", grade="2", outcome="workforce")) == {0}
    assert not any("no posts" in warning for warning in quiet.warnings)
    warnings = model_core.run(with_rows(empty, promotion=0.1)).warnings
    assert any(warning.startswith("Grade '2' has no posts") for warning in warnings)
    filled = with_rows(empty, target_headcount={"by_grade": {"1": 400, "2": 30}})
    assert timeline(filled, "workforce", strategy="art") == pytest.approx([400, 430, 430])


def test_a_risk_counted_twice_is_warned_of():
    by_grade = {"by_grade": {"1": 0.1, "2": 0.2}}
    warnings = model_core.run(small_workplace(incidence=by_grade, grade_risk=by_grade)).warnings
    assert any("'grade_risk' multiplies it as well" in warning for warning in warnings)


SHORT_ROW = {"by_next_cd4": dict.fromkeys(CD4, 0.18)}
BAD_INPUTS = [
    (with_rows(lambda rows: rows.pop(5)), TABLE, "sex 'male', age band '1', grade '2'", "Add one"),
    (with_rows(lambda rows: rows.append(rows[2])), f"{TABLE}/rows/8", "Row 9", "on row 3", "Join"),
    (with_cell(3, 2, "22"), f"{TABLE}/rows/3", "Row 4", "Unknown grade '22'", "structure.grades"),
    (with_cell(3, 0, None), f"{TABLE}/rows/3", "Unknown sex ''"),
    (with_cell(4, 3, -1), f"{TABLE}/rows/4", "Row 5", "'headcount' is -1", "from 0"),
    (with_cell(4, 3, "many"), f"{TABLE}/rows/4", "holds 'many'"),
    (with_rows(lambda rows: [row.__setitem__(3, 0) for row in rows]), TABLE, "at least one person"),
    (with_column("salaries", 1), TABLE, "Did you mean 'salary'?"),
    (with_column("salary", 1), "/parameters/salary", "'salary: null'"),
    (small_workplace(salary=None), "/parameters/salary", "a column 'salary'"),
    (PRESET | {"tables": {"workforce": None}}, TABLE, "'sex', 'age_band', 'grade', 'headcount'"),
    (
        small_workplace(**{"cd4_moves.art.100_199": SHORT_ROW}),
        "/parameters/cd4_moves/art",
        "CD4 band '100_199', the row of 'cd4_moves.art' sums to 0.9. Make it sum to 1",
    ),
    (
        small_workplace(start_prevalence=0.6, grade_risk={"by_grade": {"1": 1, "2": 9}}),
        "/parameters/start_prevalence",
        "grade '2', which is row 2 of table 'workforce'",
        "to 1.08",
        "lower one of the two",
    ),
    (
        small_workplace(**{"hiv_positive_separation.other.under_50": 3.5}),
        "/parameters/hiv_positive_separation/other",
        "CD4 band 'under_50'",
        "sum to 4.31",
    ),
    (small_workplace(incidence_scale=1000), "/parameters/incidence", "year 2003", "comes to 17"),
    (small_workplace(grade_risk=0), "/parameters/grade_risk", "0 for everyone"),
    (small_workplace(recruit_cd4_weight=0), "/parameters/recruit_cd4_weight", "every CD4 band"),
    (small_workplace(target_headcount=800), "/parameters/target_headcount", "'target_scale'"),
    (small_workplace(discount_rate=3), "/parameters/discount_rate", "3% as 0.03"),
    (
        small_workplace(promotion={"by_grade": {"1": 0, "2": 0.1}}),
        "/parameters/promotion",
        "highest grade, '2'",
    ),
    (PRESET | {"structure": {"sexes": ["male", "male"]}}, "/structure/sexes", "more than once"),
]


@pytest.mark.parametrize("case", BAD_INPUTS, ids=lambda case: case[2])
def test_bad_input_is_refused_with_its_place_and_cure(case):
    assert_refused(*case)


def test_a_table_of_other_grades_is_told_everything_to_give_in_one_answer():
    scenario = example("workplace/own-workforce")
    faults = faults_of({"preset": "workplace-mining", "tables": scenario["tables"]})
    by_grade = [f"hiv_negative_separation/{cause}" for cause in ("death", "disability", "other")]
    inputs = [*by_grade, "ageing", "grade_risk", "promotion", "salary", "start_prevalence"]
    assert faults.keys() == {
        "/structure/age_bands",
        "/structure/grades",
        *(f"/parameters/{path}" for path in inputs),
    }
    assert "by_grade" not in faults["/parameters/salary"]
    assert "lowest first" in faults["/structure/grades"]
    assert "each of 'operator', 'supervisor', 'manager'" in faults["/parameters/promotion"]


def test_an_entry_out_of_range_is_not_blamed_on_its_row_too():
    row = {"by_next_cd4": dict(zip(CD4, [-0.1, 0.1, 0, 1, 0], strict=True))}
    (detail,) = faults_of(small_workplace(**{"cd4_moves.art.50_99": row})).values()
    assert "next CD4 band 'over_350', 'cd4_moves.art' is -0.1" in detail
    assert "sums to" not in detail


def test_a_draw_that_is_invalid_is_dropped_alone():
    prevalence = {"distribution": "uniform", "min": 0.2, "max": 0.7}
    scenario = small_workplace(
        start_prevalence=prevalence, grade_risk={"by_grade": {"1": 0, "2": 1}}
    )
    kept = model_core.run(scenario | {"analysis": psa(40, invalid_draws="drop")})
    scenario["parameters"]["grade_risk"] = 1
    every = model_core.run(scenario | {"analysis": psa(40)}).tables["parameter_draws"]
    valid = every["draw"][every["start_prevalence"] <= 0.5]
    assert 0 < len(valid) < 40
    assert kept.tables["parameter_draws"]["draw"].tolist() == valid.tolist()


def test_six_numbered_grades_do_not_take_the_presets_values():
    rows = [["all", "20-64", grade, 10] for grade in range(1, 7)]
    scenario = small_workplace()
    scenario["tables"]["workforce"]["rows"] = rows
    scenario["structure"] = {"sexes": ["all"], "age_bands": ["20-64"], "grades": [1, 2, 3, 4, 5, 6]}
    del scenario["parameters"]["salary"]
    assert_refused(scenario, "/parameters/salary", "'mine_1'", "each of '1', '2'")


def assumed(scenario):
    return " ".join(w for w in model_core.run(scenario).warnings if "are assumed" in w)


def test_the_preset_warns_of_its_assumed_inputs_and_so_does_its_scenario_as_run():
    warning = assumed(PRESET)
    for name in ("salaries (", "death benefits", "disability benefits", "headcount"):
        assert name in warning
    assert assumed(model_core.run(PRESET).scenario) == warning


def test_the_warning_stops_naming_what_the_user_has_given():
    def after(**parameters):
        return assumed(PRESET | {"parameters": parameters})

    assert "salaries (" not in after(salary=1)
    assert "salaries (" in after(**{"salary.mine_1": 1})
    assert "salaries (" not in after(**{f"salary.mine_{n}": n for n in range(1, 7)})
    assert "death benefits" not in after(death_benefit_salaries=3)
    assert "headcount" not in assumed(small_workplace())
    assert assumed(example("workplace/own-workforce") | {"analysis": {}}) == ""


def drawn(scenario, draws):
    analysis = prepare(scenario | {"analysis": psa(draws)}).analysis
    return analysis.model, Batch(draws, analysis.sampler.draw(1, range(draws)))


def test_a_draws_results_and_breakdown_do_not_depend_on_its_batch():
    posts = {"distribution": "uniform", "min": 0.5, "max": 1.5}
    by_sex = {"by_sex": {"female": posts, "male": "target_scale * time"}}
    model, batch = drawn(PRESET | {"parameters": {"target_scale": posts, "testing": by_sex}}, 23)
    whole = model.run(batch, Want.DETAILS)
    for kept, tolerance in (([3, 11, 22], 0), ([7], 1e-12)):
        part = model.run(batch.only(np.isin(np.arange(23), kept)), Want.DETAILS)
        np.testing.assert_allclose(
            part.details["breakdown"].values,
            whole.details["breakdown"].values[..., kept],
            rtol=tolerance,
        )
        for name, values in part.outcomes.items():
            np.testing.assert_allclose(values, whole.outcomes[name][:, kept], rtol=tolerance)


def test_a_draw_gives_what_its_values_give_as_a_base_case():
    results = model_core.run(PRESET | {"analysis": psa(3)})
    values = list(results.tables["parameter_draws"].rows())[2]
    del values["draw"]
    fixed = PRESET | {"strategies": [{"name": "art", "parameters": values}]}
    expected = column(results.tables["draws"], "cost", draw=3, strategy="art")
    assert [total(fixed, "cost")] == pytest.approx(expected, rel=1e-12)


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_the_breakdown_has_the_rows_stated():
    breakdown = model_core.run(PRESET).tables["breakdown"]
    assert prepare(PRESET).analysis.model.work.detail_rows == len(breakdown) + 2 * 3 * 7 * 5
    columns = ["strategy", "time", "sex", "age_band", "grade", "outcome", "value"]
    assert breakdown.columns == columns


FINELY = {"by_sex": {"female": "ageing * salary / 1e6", "male": "art_cost / 1e5 + time"}}


@pytest.mark.parametrize("parameters", [{}, {"loss_to_follow_up.art": FINELY, "testing": FINELY}])
def test_the_memory_is_as_stated(parameters):
    scenario = PRESET | {"parameters": parameters}
    work = prepare(scenario).analysis.model.work
    model, batch = drawn(scenario, work.batch_size)
    assert work.memory / 4 < peak_bytes(lambda: model.run(batch, Want.DETAILS)) < work.memory


def test_a_huge_workforce_or_horizon_is_refused_before_it_is_allocated():
    labels = [str(n) for n in range(500)]
    sparse, full = small_workplace(), small_workplace()
    sparse["structure"] |= {
        "sexes": ["female", "male", *labels[2:]],
        "age_bands": labels,
        "grades": labels,
    }
    full["structure"] = {
        "years": 200,
        "sexes": ["all"],
        "age_bands": labels[:40],
        "grades": labels[:50],
    }
    full["tables"]["workforce"]["rows"] = [
        ["all", a, g, 1] for a in labels[:40] for g in labels[:50]
    ]

    def refuse():
        assert "lacks 124,999,992" in faults_of(sparse)[TABLE]
        assert_refused(full, "/structure", "the limit is")
        assert_refused(PRESET | {"structure": {"years": 10**9}}, "/structure/years", "at most 200")

    assert peak_bytes(refuse) < 20e6


STRANGE = [
    *JUNK,
    *("salary", "year", "by_grade", {"by_grade": {"1": 1}}, {"by_sex": 1}, {"by_cd4": {}}),
    {"by_grade": {"distribution": "dirichlet", "names": ["1", "2"], "counts": [1, 0]}},
    {"by_sex": {"distribution": "uniform", "min": 0, "max": 1}},
]


@pytest.mark.parametrize("seed", range(4))
def test_a_damaged_scenario_is_refused_or_gives_finite_costs(seed):
    rng = random.Random(seed)
    over_preset = small_workplace(
        salary={"by_grade": {"1": 5, "2": {"by_year": {"2003": 1}}}},
        top={"analysis": psa(2), "sources": {"parameters.salary": {"basis": "assumed"}}},
        **{"art_eligibility.200_350.2011": 1, "cd4_moves.art.50_99": 0.2},
    )
    for sound in (over_preset, random_workplace(rng, years=1)):
        sound["structure"]["years"] = 1
        assert total(sound, "payroll", strategy="art") > 0
        for _ in range(20):
            scenario = copy.deepcopy(sound)
            for _ in range(rng.choice([1, 1, 2])):
                part = rng.choice(
                    [p for p in scenario.values() if p and isinstance(p, dict | list)]
                )
                parent, key = rng.choice(list(places(part)))
                if rng.random() < 0.15:
                    del parent[key]
                else:
                    parent[key] = copy.deepcopy(rng.choice(STRANGE))
            with contextlib.suppress(model_core.ScenarioError):
                results = model_core.run(scenario)
                json.dumps(results.scenario, allow_nan=False)
                assert np.isfinite(
                    column(results.tables["outcomes"], "value", outcome="cost")
                ).all()


def by_year(scenario, outcome, strategy="art"):
    timeline = model_core.run(scenario).tables["timeline"]
    return column(timeline, "value", strategy=strategy, outcome=outcome)


def warned(scenario, phrase):
    return [warning for warning in model_core.run(scenario).warnings if phrase in warning]


def test_staff_open_in_the_care_states_given_and_the_cascade_shows_them():
    bands = {"by_cd4": dict.fromkeys(CD4_BANDS, 0) | {"over_350": 1}}
    scenario = small_workplace(start_on_art=0.7, start_tested_share=0.9, on_art_cd4_weight=bands)
    cascade = model_core.run(scenario).tables["cascade"]
    assert cascade.columns == ["strategy", "time", "care_state", "cd4", "people"]
    opening = column(cascade, "people", strategy="no_art", time=2003).reshape(7, 5)
    assert opening.sum(axis=1) == pytest.approx(160 * np.array([0.1, 0.2, 0, 0.7, 0, 0, 0]))
    assert opening[3, 0] == pytest.approx(112)
    assert by_year(scenario, "art_coverage_of_diagnosed")[0] == pytest.approx(7 / 9)
    assert not warned(scenario, "is above")


@pytest.mark.parametrize("who", ["start", "recruit"])
def test_more_on_art_than_are_diagnosed_is_warned_of(who):
    scenario = small_workplace(**{f"{who}_on_art": 0.7, f"{who}_tested_share": 0.2})
    assert warned(scenario, f"'{who}_on_art' is above '{who}_tested_share'")


def test_recruits_bring_their_art_even_where_nobody_starts_it():
    still = {"incidence": 0, "start_prevalence": 0, "loss_to_follow_up": {"art": 0}}
    scenario = small_workplace(recruit_on_art=1, **still)
    assert by_year(scenario, "art_coverage_of_hiv_positive", "no_art")[1:] == pytest.approx(1)


REACHABLE = {"start_tested_share": 1, "testing": 4, "direct_art_ratio": 1}


def test_a_coverage_target_is_met_and_the_presets_comparator_has_none():
    scenario = small_workplace(art_coverage_target=0.92, **REACHABLE)
    assert by_year(scenario, "art_coverage")[1:] == pytest.approx(0.92)
    assert not by_year(scenario, "on_art", "no_art").any()
    assert not warned(scenario, "art_coverage_target")


def test_a_target_that_is_out_of_reach_or_overrules_a_strategy_is_warned_of():
    assert warned(small_workplace(art_coverage_target=0.92, testing=0), "too few of the eligible")
    idle = {"strategies": [{"name": "none", "parameters": {"art_uptake": 0}}]}
    assert warned(small_workplace(idle, art_coverage_target=0.5, **REACHABLE), "has no effect")


def test_a_target_may_take_the_place_of_the_uptake_but_one_is_needed():
    one = {"strategies": [{"name": "art"}]}
    targeted = small_workplace(one, art_uptake=None, art_coverage_target=0.5, **REACHABLE)
    assert by_year(targeted, "art_coverage")[1] == pytest.approx(0.5)
    assert_refused(small_workplace(one, art_uptake=None), "/parameters/art_uptake", "missing")


def test_dependants_and_the_programme_add_to_the_cost_and_change_nothing_else():
    extra = {
        "dependant_art": {"per_hiv_positive": 0.5, "cost": 100},
        "programme_cost_per_employee": 3,
    }
    scenario = small_workplace(**extra)
    dependants = by_year(scenario, "cost_dependant_art")
    assert dependants == pytest.approx(50 * by_year(scenario, "hiv_positive_years"))
    added = by_year(scenario, "cost") - by_year(small_workplace(), "cost")
    assert added == pytest.approx(dependants + 3 * 800)
    priced = small_workplace(dependant_art={"cost": 100})
    assert_refused(priced, "/parameters/dependant_art/cost", "per_hiv_positive")
