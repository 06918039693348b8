"""Transitions as a matrix, against powers of that matrix."""

import numpy as np
import pytest

import model_core
from harness.scenarios import assert_refused, faults_of, psa
from tests.support.cures import only_warning, quiet

HEAD = ",Well,Ill,Dead\n"


def chain(text, names=("well", "ill", "dead"), **top):
    states = [{"name": name, "values": {"x": index + 1}} for index, name in enumerate(names[:-1])]
    states[0]["initial"] = 1
    structure = {"cycles": 6, "correction": "end", "states": [*states, {"name": names[-1]}]}
    structure["transitions"] = {"matrix": "m"}
    return {"model": "markov", "tables": {"m": {"csv": text}}, "structure": structure} | top


def expected(matrix):
    values = [*range(1, len(matrix)), 0]
    return pytest.approx(sum(np.linalg.matrix_power(matrix, n)[0] @ values for n in range(1, 7)))


RIGHT = expected(np.array([[0.7, 0.2, 0.1], [0, 0.6, 0.4], [0, 0, 1]]))


@pytest.mark.parametrize(
    "text",
    [
        HEAD + "Well,0.7,0.2,0.1\nIll,0,0.6,0.4\nDead,0,0,1",
        HEAD + "Well,rest,20%,10%\nIll,-,REST,0.4\nDead,,,",
        HEAD + "Well,,p,p / 2\nIll,,,2 * p",
        HEAD + "Well,1 - 1.5 * p,p,p / 2\nIll,,0.6,=2 * p",
        HEAD + "Well,0.7,p,rest\nIll,,1 - 2 * p,rest",
        "Risks\nFrom \\ To;Dead;Well;Ill;Total\nIll;0,4;;0,6;1\nWell;0,1;0,7;0,2;1\nSource",
        ",,To,,\n,,Well,Ill,Dead\nFrom,Well,0.7,0.2,0.1\n,Ill,,0.6,0.4",
    ],
)
def test_each_way_of_writing_it(text):
    assert quiet(chain(text, parameters={"p": 0.2}, meant=["unused"])) == RIGHT


@pytest.mark.parametrize("seed", range(10))
def test_a_random_matrix_rounded_as_a_paper_prints_it(seed):
    chance = np.random.default_rng(seed)
    size = chance.integers(2, 7)
    matrix = chance.dirichlet(np.ones(size), size).round(3)
    names = [str(number + 1) for number in range(size)]
    rows = [
        ["", *names],
        *([name, *map(str, row)] for name, row in zip(names, matrix, strict=True)),
    ]
    scenario = chain("\n".join(map(",".join, rows)), names)
    assert quiet(scenario) == expected(matrix + np.diag(1 - matrix.sum(axis=1)))


@pytest.mark.parametrize("stays", ["", 0])
def test_the_rest_off_the_diagonal_empties_a_state(stays):
    found = quiet(chain(HEAD + f"Well,{stays},rest,0.1\nIll,,rest,0.4"))
    assert found == expected(np.array([[0, 0.9, 0.1], [0, 0.6, 0.4], [0, 0, 1]]))


def test_it_has_the_draws_of_the_same_transitions_as_a_list():
    top = {
        "parameters": {"p": {"distribution": "beta", "alpha": 20, "beta": 80}},
        "analysis": psa(9),
    }
    listed = chain("", **top)
    listed["structure"]["transitions"] = [
        {"from": "well", "to": "ill", "probability": "p"},
        {"from": "ill", "to": "dead", "probability": "p + state_cycle / 100"},
    ]
    scenario = chain(HEAD + "Well,0.8,p,\nIll,,rest,p + state_cycle / 100", **top)
    read, typed = (model_core.run(s) for s in (scenario, listed))
    assert list(read.tables["draws"].rows()) == list(typed.tables["draws"].rows())
    assert read.scenario["structure"]["transitions"] == {"matrix": "m"}


@pytest.mark.parametrize(
    ("rows", "phrases"),
    [
        ("Well,0.9,0.1,0.1", ["Line 2", "sums to 1.1", "makes it 0.8"]),
        ("Well,0.701,0.205,0.100", ["sums to 1.006"]),
        ("Well,0,0.2,0.1", ["sums to 0.3"]),
        ("Well,70,20,10", ["put % after each"]),
        ("Well,0.7,0,0\nIll,0.2,1,0\nDead,0.1,0,1", ["Transpose"]),
        ("Well,0.9,p,", ["Line 2", "the sum of the row of 'well' is 1.1"]),
        ("Well,1 - p,p,0.1", ["the sum of the row of 'well' is 1.1"]),
        ("Well,rest,q,", ["Line 2 of table 'm', column 'ill'", "Unknown parameter 'q'"]),
        ("Well,rest,1.2,", ["column 'ill'", "between 0 and 1"]),
        ("Well,rest,rest,", ["only one cell"]),
        ("Well,rest,#N/A,", ["Mend the sheet's formula"]),
        ("Wel,rest,0.1,", ["Did you mean 'well'?"]),
        ("Well,rest,0.1,\nwell,rest,0.2,", ["has a row already"]),
    ],
)
def test_a_bad_matrix_is_refused_at_its_cell(rows, phrases):
    assert_refused(chain(HEAD + rows, parameters={"p": 0.2}), "/tables/m/csv", *phrases)


def test_a_column_that_is_no_state_is_refused():
    assert_refused(chain(",Well,Ill,Ded\nWell,rest,0.1,0.1"), "/tables/m", "Did you mean 'dead'?")


@pytest.mark.parametrize("text", ["Well,Ill,Dead\n0.7,0.2,0.1", "a,b\nWell,1"])
def test_a_matrix_without_names_is_refused(text):
    assert_refused(chain(text), "/tables/m", "down its side and along its top")


def test_a_number_on_the_diagonal_must_suit_every_strategy():
    strategies = [{"name": "usual"}, {"name": "drug", "parameters": {"p": 0.1}}]
    scenario = chain(HEAD + "Well,0.8,p,", parameters={"p": 0.2}, strategies=strategies)
    assert "In strategy 'drug'" in faults_of(scenario)["/tables/m/csv"]


def test_coarse_rounding_is_warned_of():
    assert "makes it 0.34" in only_warning(chain(HEAD + "Well,0.33,0.33,0.33"))
