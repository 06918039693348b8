"""The select population model: known answers, a user's own tables, and bad input."""

import numpy as np
import pytest
from scipy import linalg

import model_core
from harness.scenarios import assert_refused, column
from harness.services import problem
from model_core.models.interface import Batch, Want
from model_core.models.select_population import stages
from model_core.study import prepare
from tests.support.populations import SEXES, small_population, workforce

STILL = {"mortality_ratio": 0, "disability": 0, "retirement": 0, "withdrawal": 0, "promotion": 0}
ONE = {"strategies": [{"name": "only"}]}


def series(scenario, *names):
    table = model_core.run(scenario | ONE).tables["timeline"]
    return [column(table, "value", outcome=name) for name in names]


def with_table(table, name="workforce", **parameters):
    scenario = small_population(**parameters)
    scenario["tables"][name] = table
    return scenario


def chances(name, chance, ages=range(15, 65)):
    rows = [[sex, age, chance] for sex in SEXES for age in ages]
    return {"columns": ["sex", "age", name], "rows": rows}


@pytest.mark.parametrize("months", [[32, 19, 28, 15], [9, 9, 9, 9], [0.01, 1e6, 5, 5 + 1e-12]])
def test_the_stage_matrix_is_the_exponential(months):
    forces = 12 * np.log(2) / np.array(months)
    generator = np.diag([*-forces, 0]) + np.diag(forces, 1)
    # SciPy's short cut for triangular matrices loses digits where two terms are nearly equal.
    expected = linalg.expm(generator + 1e-300)
    matrix = stages.stage_matrix(np.array(months)[:, None])[..., 0]
    np.testing.assert_allclose(matrix[1:], expected[:4], atol=1e-9)
    np.testing.assert_allclose(matrix.sum(axis=1), 1, rtol=1e-11)


def test_a_stage_matrix_is_computed_once_for_each_distinct_set_of_terms(monkeypatch):
    computed, exponential = [], stages._exponential
    monkeypatch.setattr(
        stages, "_exponential", lambda g, *more: computed.append(len(g)) or exponential(g, *more)
    )
    model_core.run(small_population())
    assert computed == [4, 4]  # off and on ART, for the preset's four groups of ages


def test_with_no_incidence_every_aids_result_is_exactly_zero():
    tables = model_core.run(small_population(incidence_scale=0, start_prevalence=0.2)).tables
    words = ("aids", "hiv", "art", "infections", "prevalence")
    for name in ("outcomes", "timeline", "breakdown"):
        rows = [r for r in tables[name].rows() if "non_aids" not in r["outcome"]]
        of_aids = {r["value"] for r in rows if any(word in r["outcome"] for word in words)}
        assert of_aids - {None} == {0}
    assert column(tables["outcomes"], "value", outcome="cost_non_aids").min() > 0


def test_two_independent_rates_become_dependent_as_in_the_textbook():
    given = STILL | {"withdrawal": 1, "retirement": 0.2, "incidence_scale": 0}
    withdrawn, retired = series(small_population(**given), "withdrawals", "retirements")
    assert [withdrawn[0], retired[0]] == pytest.approx([800 * (1 - 0.2 / 2), 800 * 0.2 / 2])


def test_each_way_of_growing():
    by_profile, by_rate = (
        series(small_population(structure={"growth": way}, growth_rate=0.1), "members")[0]
        for way in ("profile", "rate")
    )
    assert by_profile == pytest.approx([800, 880, 968, 1064.8])
    assert by_rate == pytest.approx(by_profile)
    hiring = small_population(
        structure={"growth": "entrants"}, entrants=50, incidence_scale=0, **STILL
    )
    assert series(hiring, "members")[0] == pytest.approx([800, 850, 900, 950])


def test_a_fall_that_exits_cannot_bring_about_gives_a_warning():
    falling = small_population(ONE, {"growth": "profile"}, growth_rate=-0.5)
    assert "To retrench" in model_core.run(falling).warnings[0]
    assert series(small_population(growth_rate=-0.5), "members")[0] == pytest.approx(
        [800, 400, 200, 100]
    )
    assert "To retrench" not in " ".join(model_core.run(small_population(ONE)).warnings)


def test_reweighting_sets_each_cohort_and_keeps_its_prevalence():
    ages = {"age_bands": list(range(15, 65))}
    known = with_table(workforce("30-39", people=70), "known_workforce")
    known["structure"] |= ages | {"reweight_year": 2003}
    after, before = (
        model_core.run(scenario | ONE).tables["breakdown"]
        for scenario in (known, small_population(structure=ages))
    )
    cohort = {"time": 2003, "age_band": "35"}
    assert column(after, "value", outcome="members", **cohort) == pytest.approx([7] * 4)
    assert column(after, "value", outcome="members", time=2004).sum() == pytest.approx(280)
    assert column(after, "value", outcome="prevalence", **cohort) == pytest.approx(
        column(before, "value", outcome="prevalence", **cohort)
    )


def test_a_lag_gives_the_same_epidemic_later():
    lags = {
        "incidence_lag": {"entrants": 2, "members": 2, "former_members": 2},
        "art.initiation": 0,
    }
    early = series(small_population(**lags | {"incidence_lag": {}}), "prevalence")[0]
    late = series(small_population(structure={"start_year": 2003}, **lags), "prevalence")[0]
    assert late == pytest.approx(early, rel=1e-12)


def test_prevention_acts_on_members_from_its_year():
    usual = series(small_population(), "infections")[0]
    fewer = series(small_population(prevention={"start_year": 2002, "effect": 1}), "infections")[0]
    assert fewer.tolist() == [usual[0], 0, 0]


def test_without_an_accelerator_the_deaths_of_the_disabled_are_paid_too():
    given = {"withdrawal": 0, "retirement": 0, "ill_health": 0, "loading": 0.1}
    given["structure"] = {"growth": "profile"}  # so that nobody withdraws to hold it
    names = "cost_group_life_aids", "aids_deaths", "all_aids_deaths"
    paid, in_service, _ = series(small_population(**given), *names)
    assert paid == pytest.approx(in_service * 3300)
    paid, _, everyone = series(small_population(**given, group_life={"accelerator": 0}), *names)
    assert paid == pytest.approx(everyone * 3300)


def test_a_table_by_single_age_equals_the_same_people_in_bands():
    single = with_table(workforce(*range(20, 60), column="Age", people=5))
    assert series(single, "cost")[0] == pytest.approx(series(small_population(), "cost")[0])


def test_a_table_may_give_salary_and_prevalence():
    table = workforce("20-39", "40-59")
    table["columns"] += ["salary", "prevalence"]
    table["rows"] = [[*row, 10 if row[1] == "20-39" else 30, 0.25] for row in table["rows"]]
    payroll, prevalence = series(with_table(table, salary=None), "payroll", "prevalence")
    assert [payroll[0], prevalence[0]] == pytest.approx([16_000, 0.25])
    assert_refused(with_table(table), "/parameters/salary", "set 'salary: null'")


def test_tables_replace_the_national_curves_and_light_mortality():
    replaced = dict.fromkeys(["national_incidence", "national_mortality", "light_mortality_ratio"])
    given = STILL | {"mortality_ratio": 1, "heavy_mortality_weight": 0.25, "start_prevalence": 0}
    scenario = small_population(**replaced, **given, aids_disability={"no_art": 0})
    scenario["tables"] |= {
        "national_incidence": chances("incidence", 0.05, range(10, 91)),
        "national_mortality": chances("mortality", 0.04),
        "light_mortality": chances("mortality", 0.02),
    }
    infections, deaths = series(scenario, "infections", "non_aids_deaths")
    assert infections[0] == pytest.approx(40)
    assert deaths[0] == pytest.approx(800 * 0.025, rel=1e-4)  # a few die of AIDS first


def test_a_bad_draw_is_refused_alone():
    model = prepare(small_population()).analysis.model
    run = model.run(Batch(3, {"mortality_ratio": np.array([1, 500, 2.0])}), Want.TIMELINES)
    assert run.checks.valid.tolist() == [True, False, True]
    assert np.isfinite(run.outcomes["cost"]).all()


def without_last_row(table):
    return table | {"rows": table["rows"][:-1]}


BAD_TABLES = [
    (workforce("20-39", "40-69"), "/rows/2", ["Row 3", "'40-69' is outside", "15 to 64"]),
    (workforce(14, 15, column="age"), "/rows/0", ["Row 1", "'14' is outside"]),
    (workforce("20-39", "35-59"), "/rows/2", ["Row 3", "overlaps '20-39', on row 1"]),
    (workforce("20-29", "40-59"), "/rows/2", ["age 30 is missing", "0 people"]),
    (workforce("20-39", "old"), "/rows/2", ["'old' names no ages"]),
    (without_last_row(workforce("20-39")), "", ["sex 'male', age band '20-39', grade 'senior'"]),
    (workforce("20-39", people=0), "", ["Every headcount is 0"]),
    ({"columns": ["sex", "grade", "headcount"], "rows": [["male", "junior", 1]]}, "", ["age_band"]),
]


@pytest.mark.parametrize(("table", "below", "phrases"), BAD_TABLES)
def test_a_bad_table_of_people_is_refused(table, below, phrases):
    assert_refused(with_table(table), f"/tables/workforce{below}", *phrases)


def test_a_bad_table_of_rates_is_refused():
    def incidence(table):
        return with_table(table, "national_incidence", national_incidence=None)

    table = chances("incidence", 0.01)
    assert_refused(
        with_table(table, "national_incidence"), "/parameters/national_incidence", "null"
    )
    assert_refused(incidence(without_last_row(table)), "/tables/national_incidence", "age '64'")
    table["rows"][7][2] = 1.5
    assert_refused(incidence(table), "/tables/national_incidence/rows/7", "Row 8", "below 1")
    young = chances("incidence", 0.01, range(15, 50))
    assert_refused(incidence(young), "/tables/national_incidence", "no row for age 50")


BAD_PARAMETERS = [
    ("median_months.no_art", 0, ["is 0", "must be positive"]),
    ("withdrawal", 1.2, ["is 1.2", "from 0 to 1"]),
    ("withdrawal", "age / 60", ["age band '60-64'", "from 0 to 1"]),
    ("mortality_ratio", 50, ["non-AIDS mortality comes to"]),
    ("disability", 0.4, ["state 'hiv_4'", "'aids_disability' comes to 1.05"]),
    ("entrant_prevalence_ratio", 9, ["Keep it to 1 at most"]),
    ("incidence_lag.members", -11, ["between -10 and 10"]),
    ("promotion", {"by_grade": {"junior": 0, "senior": 0.1}}, ["highest grade, 'senior'"]),
    ("loading", "age / 100", ["cannot depend on 'age'"]),
    ("national_mortality.growth", "age / 1000", ["cannot depend on 'age'"]),
    ("art.entry_weight", 0, ["is 0 for every ART stage"]),
    ("entrants", 5, ["no effect while structure.growth is 'exact_profile'"]),
]


@pytest.mark.parametrize(("path", "value", "phrases"), BAD_PARAMETERS)
def test_a_bad_parameter_is_refused(path, value, phrases):
    assert_refused(small_population(ONE, **{path: value}), f"/parameters/{path}", *phrases)


@pytest.mark.parametrize(
    ("structure", "pointer", "phrase"),
    [
        ({"age_bands": ["15-40", "40-64"]}, "/structure/age_bands", "no gap or overlap"),
        ({"reweight_year": 2001}, "/structure", "from 2002 to 2004"),
        ({"growth": "entrants"}, "/parameters/entrants", "is missing"),
    ],
)
def test_a_bad_structure_is_refused(structure, pointer, phrase):
    assert_refused(small_population(structure=structure), pointer, phrase)


def test_the_service_runs_it_and_answers_bad_input_with_422(embedded):
    api = embedded.api
    job = api.finish(small_population(ONE, {"years": 1}))
    assert {row["outcome"] for row in api.tables(job)["breakdown"]} >= {"prevalence", "members"}
    refused = api.post("/v1/jobs", json=with_table(workforce("20-39", "35-59")))
    assert problem(refused, 422)["errors"][0]["pointer"] == "/tables/workforce/rows/2"


@pytest.mark.parametrize(("wait", "term"), [(0, 6), (1, 11), (6, 6), (9, 6)])
def test_a_waiting_period_counts_those_who_die_in_it(wait, term):
    """Half of the disabled die in each year, evenly over it, and nothing is discounted."""
    given = STILL | {"incidence_scale": 0, "ill_health": 0, "valuation_interest": 0, "loading": 0}
    given |= {"disability": 0.1, "mortality_ratio": 1, "national_mortality": None}
    income = {"salaries": 1, "waiting_months": wait, "term_months": term}
    scenario = with_table(
        chances("mortality", 0.5), "national_mortality", short_term_income=income, **given
    )
    cost, claims = series(scenario, "cost_short_term_income", "non_aids_disabilities")
    months = np.linspace(wait, wait + term, 12 * term + 1)
    alive = np.interp(months, [0, 12, 24], [1, 0.5, 0.25])
    assert cost[0] / claims[0] == pytest.approx(1000 * np.trapezoid(alive, months / 12))


def test_the_presets_profile_is_held_exactly_by_withdrawals_that_are_counted():
    clear = {"preset": "select-company-a", "parameters": {"incidence_scale": 0}} | ONE
    tables = model_core.run(clear).tables
    oldest = column(tables["breakdown"], "value", outcome="members", age_band="60-64")
    assert oldest.reshape(32, -1).sum(axis=1) == pytest.approx(211)
    members = column(tables["breakdown"], "value", outcome="members").reshape(32, -1)
    np.testing.assert_allclose(members, members[[0] * 32], atol=1e-9)
    released, withdrawn = (
        column(tables["timeline"], "value", outcome=n)
        for n in ("profile_withdrawals", "withdrawals")
    )
    assert ((released > 0) & (released < withdrawn / 3)).all()


def test_members_retire_at_the_age_given_and_their_income_ends_there():
    def retiring(age, **parameters):
        scenario = with_table(workforce("20-39", "40-59"), incidence_scale=0, **parameters)
        scenario["structure"] |= {"retirement_age": age, "growth": "profile"}
        return scenario

    retired, former = series(retiring(60, **STILL), "retirements", "former_retired")
    assert [retired[0], former[1]] == pytest.approx([20, 20])
    given = STILL | {"disability": "0.1 * (age == 50)", "ill_health": 0, "loading": 0}
    given |= {"long_term_income": {"salaries": 1}, "valuation_interest": 0}
    for age in (60, 65):
        cost, claims = series(
            retiring(age, **given), "cost_long_term_income", "non_aids_disabilities"
        )
        assert cost[0] / claims[0] == pytest.approx(1000 * (age - 51))


def test_people_past_the_retirement_age_are_warned_of_and_replaced():
    scenario = small_population(ONE | {"meant": ["stand_ins"]}, {"retirement_age": 55})
    results = model_core.run(scenario)
    (warning,) = results.warnings
    assert "100 people at or past the retirement age of 55" in warning
    assert column(results.tables["timeline"], "value", outcome="members") == pytest.approx(800)
    assert not column(
        results.tables["breakdown"], "value", outcome="members", age_band="55-59", time=2002
    ).any()
    assert_refused(
        small_population(ONE, {"retirement_age": 20}), "/structure/retirement_age", "higher"
    )


def test_members_and_entrants_have_the_coverage_given_and_live_longer_for_it():
    closed = {"art.initiation": 0, "start_prevalence": 0.2}
    names = "art_coverage", "all_aids_deaths"
    _, untreated = series(small_population(**closed), *names)
    coverage, treated = series(small_population(start_on_art=0.8, **closed), *names)
    assert coverage[0] == pytest.approx(0.8)
    assert treated.sum() < 0.7 * untreated.sum()
    (joined,) = series(small_population(entrant_on_art=0.6, withdrawal=1, **closed), "art_coverage")
    assert joined == pytest.approx(0.6)


def test_spouses_art_is_a_cost_for_each_member_with_hiv():
    scenario = small_population(spouse_art={"per_hiv_positive": 0.4})
    spouses, positive, cost = series(scenario, "cost_spouse_art", "hiv_positive", "cost_aids")
    assert spouses == pytest.approx(0.4 * 10_000 * positive[:-1])
    assert cost - spouses == pytest.approx(series(small_population(), "cost_aids")[0])
    priced = small_population(spouse_art={"cost": 1})
    assert_refused(priced, "/parameters/spouse_art.per_hiv_positive", "is missing")
