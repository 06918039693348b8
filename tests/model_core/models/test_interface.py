"""A model that is not Markov gets every analysis by joining the registry."""

import numpy as np
import pytest

import model_core
from harness.scenarios import assert_refused, column, psa, total
from model_core.json_schema import model_schema
from model_core.models.checks import AMOUNT, PROBABILITY
from model_core.models.inputs import InputReader, Inputs, with_defaults
from model_core.models.interface import (
    Description,
    Detail,
    Input,
    Model,
    Outcome,
    Run,
    Timeline,
    Work,
)
from model_core.models.registry import MODELS
from model_core.scenario.fields import Strict


class ClinicStructure(Strict):
    years: int


class Clinic(Model):
    """Patients die at a rate that may be a series. It has a stock, a flow and strata."""

    description = Description(
        name="clinic",
        summary="",
        structure=ClinicStructure,
        clock=(),
        inputs=(
            Input("mortality", "a year", "The risk of death.", PROBABILITY),
            Input("price.care", "US$ a year", "The cost of a patient.", AMOUNT, default=1),
            Input("price.opening", "US$", "The cost of opening.", AMOUNT, optional=True),
        ),
        outcomes=(
            Outcome("cost", "US$", "less"),
            Outcome("deaths", "people", "less"),
            Outcome("years_to_half", "years", "more", optional=True),
        ),
        cost="cost",
        effect="deaths",
    )

    def __init__(self, structure, parameters, findings):
        super().__init__(structure, parameters, findings)
        self.years = 2020.0 + np.arange(structure.years + 1)
        self.inputs = Inputs(self.description.inputs, parameters, findings)
        self.outcomes = self.description.outcomes
        rows = len(self.strategies) * (2 * structure.years + 1)
        self.work = Work(100, rows, rows * 2, batch_size=300, memory=1000)

    def project(self, batch, want):
        reader = InputReader(self.inputs, batch, self.years[:-1])
        alive = np.ones((len(self.strategies), len(self.years), batch.size))
        alive[:, 1:] -= reader.by_year("mortality")
        alive = alive.cumprod(axis=1)
        cost = alive.sum(axis=1) * reader.at_start("price.care")
        if "price.opening" in self.inputs:
            cost += reader.at_start("price.opening")
        halved = np.where(alive[:, -1] < 0.5, (alive < 0.5).argmax(axis=1), np.nan)
        by_sex = np.stack([alive * 0.4, alive * 0.6], axis=2)
        return Run(
            {"cost": cost, "deaths": 1 - alive[:, -1], "years_to_half": halved},
            {
                "patients": Timeline(self.years, alive),
                "deaths": Timeline(self.years[:-1], -np.diff(alive, axis=1)),
            },
            reader.checks,
            {"breakdown": Detail({"time": self.years, "sex": ["male", "female"]}, "value", by_sex)},
        )


SCENARIO = {
    "model": "clinic",
    "parameters": {
        "mortality": {
            "by_year": {"2020": 0.5, "2021": {"distribution": "uniform", "min": 0.1, "max": 0.3}}
        }
    },
    "structure": {"years": 2},
    "strategies": [{"name": "none"}, {"name": "art", "parameters": {"mortality": "mortality / 2"}}],
}


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(MODELS, "clinic", Clinic)


def test_it_gets_a_projection():
    tables = model_core.run(SCENARIO).tables
    assert column(tables["timeline"], "value", strategy="none") == pytest.approx(
        [1, 0.5, 0.4, 0.5, 0.1]
    )
    assert tables["breakdown"].columns == ["strategy", "time", "sex", "value"]
    assert [row["value"] for row in tables["outcomes"].rows()][2::3] == [2, None]
    assert tables["icer"]["incremental_effect"][1] == pytest.approx(0.6 - 0.325)


def test_it_gets_a_psa():
    tables = model_core.run(SCENARIO | {"analysis": psa(2500)}).tables
    second_year = tables["parameter_draws"]["mortality.2021"]
    assert column(tables["draws"], "deaths", strategy="none") == pytest.approx(
        0.5 + second_year / 2
    )
    means = column(tables["timeline"], "mean", strategy="none", outcome="deaths")
    assert means == pytest.approx([0.5, second_year.mean() / 2])


def test_its_ranges_are_checked():
    assert_refused(SCENARIO | {"parameters": {"mortality": 1.5}}, "/parameters/mortality", "1.5")


def test_a_fault_names_the_parameter_the_strategy_and_the_year():
    strategies = [{"name": "a"}, {"name": "b", "parameters": {"mortality": "mortality * 2"}}]
    parameters = {"mortality": {"by_year": {"2020": 0.5, "2021": 0.6}}}
    assert_refused(
        SCENARIO | {"parameters": parameters, "strategies": strategies},
        "/strategies/1/parameters/mortality",
        "In strategy 'b' in year 2021, 'mortality' is 1.2, from 'mortality * 2'.",
    )


@pytest.mark.parametrize(
    ("parameters", "pointer", "phrase"),
    [
        ({}, "/mortality", "'mortality' is missing. Add it, or start from a preset. The risk of"),
        ({"mortality": {"men": 0.1}}, "/mortality", "is given as a group of 'mortality.men'"),
        ({"mortality": 0, "price": 5}, "/price", "Give its members by name"),
        ({"mortality": 0, "price": {"openin": 5}}, "/price/openin", "mean 'price.opening'?"),
    ],
)
def test_an_input_must_be_given_under_its_own_name(parameters, pointer, phrase):
    scenario = SCENARIO | {"parameters": parameters, "strategies": [{"name": "a"}]}
    assert_refused(scenario, f"/parameters{pointer}", phrase)


def test_a_parameter_of_ones_own_may_feed_a_formula():
    scenario = SCENARIO | {"parameters": {"mortality": "1 / life", "life": 2}}
    assert total(scenario, "deaths", strategy="none") == 0.75


def test_a_default_is_recorded_and_can_be_overridden():
    scenario = SCENARIO | {"strategies": [{"name": "a", "parameters": {"price.care": 10}}]}
    resolved = model_core.run(scenario).scenario
    assert resolved["parameters"]["price"] == {"care": 1}
    assert model_core.run(resolved).scenario == resolved
    assert total(scenario, "cost") == pytest.approx(19)


@pytest.mark.parametrize(
    "given",
    [{"price.care": 2}, {"price": {"care": {"men": 2}}}, {"price": {"distribution": "dirichlet"}}],
)
def test_a_default_leaves_alone_an_input_that_is_given_in_any_form(given):
    assert with_defaults(given, Clinic.description.inputs) == given


def test_an_optional_input_must_be_given_before_it_is_overridden():
    strategies = [{"name": "a", "parameters": {"price.opening": 10}}]
    pointer = "/strategies/0/parameters/price.opening"
    assert_refused(SCENARIO | {"strategies": strategies}, pointer, "Add it to its parameters first")


def test_it_gets_a_json_schema():
    assert "years" in model_schema("clinic")["$defs"]["ClinicStructure"]["properties"]
