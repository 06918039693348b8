"""A model that is not Markov gets every analysis by joining the registry."""

import numpy as np
import pytest

import model_core
from model_core.json_schema import model_schema
from model_core.models.checks import PROBABILITY, Checks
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
from model_core.scenario.graph import YEAR, Clock, Scope
from tests.support.scenarios import assert_refused, column, psa


class ClinicStructure(Strict):
    years: int


class Clinic(Model):
    """Patients die at a rate that may be a series. It has a stock, a flow and strata."""

    description = Description(
        name="clinic",
        summary="",
        structure=ClinicStructure,
        clock=(),
        inputs=(Input("mortality", "a year", "", PROBABILITY),),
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
        self.terms = [s.term("mortality", "/parameters/mortality") for s in parameters.strategies]
        self.outcomes = self.description.outcomes
        rows = len(self.strategies) * (2 * structure.years + 1)
        self.work = Work(100, rows, rows * 2, batch_size=300, memory=1000)

    def project(self, batch, want):
        checks = Checks(batch.size)
        scope = Scope(batch.values).at(Clock({YEAR: self.years[:-1, None]}))
        alive = np.ones((len(self.terms), len(self.years), batch.size))
        for strategy, term in enumerate(self.terms):
            alive[strategy, 1:] -= checks.value(term, scope, PROBABILITY, lambda _: "It", axes=2)
        alive = alive.cumprod(axis=1)
        halved = np.where(alive[:, -1] < 0.5, (alive < 0.5).argmax(axis=1), np.nan)
        by_sex = np.stack([alive * 0.4, alive * 0.6], axis=2)
        return Run(
            {"cost": alive.sum(axis=1), "deaths": 1 - alive[:, -1], "years_to_half": halved},
            {
                "patients": Timeline(self.years, alive),
                "deaths": Timeline(self.years[:-1], -np.diff(alive, axis=1)),
            },
            checks,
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


def test_it_gets_a_json_schema():
    assert "years" in model_schema("clinic")["$defs"]["ClinicStructure"]["properties"]
