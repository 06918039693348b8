"""Inputs by stratum, on the workplace preset with a small table of its own."""

import numpy as np
import pytest

import model_core
from harness.scenarios import as_rows, assert_refused, column, faults_of, psa, showing
from tests.support.workplaces import small_workplace


def payroll(salary, strategy="art", **more):
    """The salary that each stratum is paid, by age band and grade, in the first year."""
    scenario = small_workplace(salary=salary, **more)
    table = model_core.run(scenario).tables["breakdown"]
    paid = column(table, "value", strategy=strategy, time=2003, sex="female", outcome="payroll")
    return (paid / 100).reshape(2, 2).round(6).tolist()


def with_art(**parameters):
    return {"strategies": [{"name": "no_art"}, {"name": "art", "parameters": parameters}]}


BY_GRADE = {"by_grade": {"1": 10, "2": 20}}
NESTED = {"by_age_band": {"1": BY_GRADE, "2": {"by_year": {"2002": 30, "2004": 50}}}}


def test_the_key_tells_dimensions_with_the_same_labels_apart():
    assert payroll(BY_GRADE) == [[10, 20], [10, 20]]
    assert payroll({"by_age_band": {"2": 20, "1": 10}}) == [[10, 10], [20, 20]]


def test_splits_and_series_nest():
    assert payroll(NESTED) == [[10, 20], [40, 40]]


def test_a_formula_applies_in_each_stratum_and_may_name_one():
    parts = {"grade_pay": BY_GRADE, "seniority": {"by_age_band": {"1": 1, "2": "grade_pay.1"}}}
    assert payroll("grade_pay * seniority + year - 2003", **parts) == [[10, 20], [100, 200]]


@pytest.mark.parametrize(
    ("override", "expected"),
    [
        ({"salary": 7}, [[7, 7], [7, 7]]),
        ({"salary": "salary * 2"}, [[20, 40], [80, 80]]),
        ({"salary.1.2": "salary.1.2 + 1", "salary.2.2004": 70}, [[10, 21], [50, 50]]),
        ({"salary.1": 3}, [[3, 3], [40, 40]]),
        ({"salary": {"by_grade": {"1": "salary", "2": 0}}}, [[10, 0], [40, 0]]),
        (
            {"salary": {"by_age_band": {"1": {"by_grade": {"1": 1, "2": "salary * 3"}}, "2": 5}}},
            [[1, 60], [5, 5]],
        ),
    ],
)
def test_a_strategy_overrides_the_whole_or_any_part(override, expected):
    assert payroll(NESTED, top=with_art(**override)) == expected
    assert payroll(NESTED, "no_art", top=with_art(**override)) == [[10, 20], [40, 40]]


def test_a_stratum_may_be_a_distribution_at_its_own_path():
    salary = {"by_grade": {"1": 0, "2": {"distribution": "uniform", "min": 1, "max": 9}}}
    tables = model_core.run(small_workplace(salary=salary, top={"analysis": psa(5)})).tables
    paid = column(tables["draws"], "payroll", strategy="art")
    assert paid == pytest.approx(400 * 2 * tables["parameter_draws"]["salary.2"])


def test_over_a_preset_a_path_changes_one_stratum_and_a_split_replaces_all():
    def resolved(**parameters):
        scenario = {"preset": "workplace-mining", "structure": {"years": 1}}
        return model_core.run(scenario | {"parameters": parameters}).scenario

    one = resolved(**{"salary.mine_2": 1, "art_eligibility.200_350.2011": 0.5})
    assert list(one["parameters"]["salary"]["by_grade"].values())[:3] == [60000, 1, 90000]
    assert one["parameters"]["art_eligibility"]["by_cd4"]["200_350"]["by_year"]["2011"] == 0.5
    assert one["sources"]["parameters.salary.mine_2"]["note"].startswith("Set by the scenario")
    by_sex = {"by_sex": {"female": 1, "male": 2}}
    assert resolved(salary=by_sex)["parameters"]["salary"] == by_sex


def test_the_order_of_rows_and_labels_does_not_matter():
    scenario = small_workplace(salary=BY_GRADE, promotion=0.2)
    turned = small_workplace(salary={"by_grade": {"2": 20, "1": 10}}, promotion=0.2)
    for one in (scenario, turned):
        one["tables"]["workforce"]["rows"][1][3] = 7
    turned["tables"]["workforce"]["rows"].reverse()
    assert as_rows(model_core.run(scenario).tables) == as_rows(model_core.run(turned).tables)


def test_labels_that_look_like_numbers_survive_csv():
    scenario = small_workplace()
    scenario["structure"] |= {"sexes": ["all"], "age_bands": [30], "grades": ["01", "2.5"]}
    csv = "grade,sex,age_band,headcount\n2.5,all,30,7\n01,all,30,5"
    table = model_core.run(scenario | {"tables": {"workforce": {"csv": csv}}}).tables["breakdown"]
    opening = {"strategy": "art", "time": 2003, "age_band": "30", "outcome": "workforce"}
    assert column(table, "grade", **opening).tolist() == ["01", "2.5"]
    np.testing.assert_allclose(column(table, "value", **opening), [5, 7])


@pytest.mark.parametrize(
    ("salary", "pointer", "phrase"),
    [
        ({"by_grade": {"1": 1}}, "", "no value for the grade '2'"),
        ({"by_grade": {"1": 1, "2": 1, "22": 1}}, "", "Unknown grade '22'"),
        ({"by_grade": {"a": 1, "b": 1}}, "", "a value for each of '1', '2'"),
        ({"by_grades": {"1": 1}}, "/by_grades", "Did you mean 'by_grade'?"),
        ({"by_grade": [1, 2]}, "/by_grade", "an object with a value for each label"),
        (BY_GRADE | {"by_sex": {}}, "/by_grade", "within each of its labels"),
        ({"by_grade": {"1": 1, "a:b": 1}}, "/by_grade", "no label"),
        ({"by_grade": {"1": 1, "2": {"female": 1}}}, "/by_grade/2", "not an object"),
        ({"by_cd4": {"over_350": 1}}, "", "cannot vary by CD4 band"),
        ({"by_grade": {"1": 1, "2": -5}}, "", "for grade '2', 'salary' is -5"),
        ({"by_grade": {"1": "1 / 0", "2": 1}}, "/by_grade/1", "1 / 0 has no finite value"),
        (
            {"by_sex": {"female": 1, "male": {"by_grade": {"1": 1}}}},
            "/by_sex/male",
            "'salary.male'",
        ),
    ],
)
def test_a_bad_split_is_refused(salary, pointer, phrase):
    assert_refused(small_workplace(salary=salary), f"/parameters/salary{pointer}", phrase)


def test_a_split_is_checked_in_a_strategy_and_behind_a_formula():
    partial = {"by_grade": {"1": 1}}
    scenario = small_workplace(salary="2 * pay", pay=partial, top=with_art(testing=partial))
    assert sorted(faults_of(scenario)) == ["/parameters/pay", "/strategies/1/parameters/testing"]


def test_a_component_of_a_presets_dirichlet_cannot_be_set_alone():
    path = "cd4_moves.art.over_350.200_350"
    assert_refused(small_workplace(**{path: 0.1}), f"/parameters/{path}", "replaced whole")


def test_a_model_without_strata_refuses_a_split():
    scenario = showing("x", parameters={"x": BY_GRADE})
    assert_refused(scenario, "/parameters/x/by_grade", "'by_year'")
