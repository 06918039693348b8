"""Whether the time to check a scenario grows any faster than its tables and its mistakes do."""

import random
from collections.abc import Iterator
from functools import partial
from itertools import count

import model_core
from benchmarks.timing import Row, ratio, show
from harness.scenarios import faults_of, showing

_FRESH = count()  # in each name, so that no run is helped by what an earlier one worked out


def with_rows(rows):
    """A shuffled table in bands, stacked by sex, with a column of remarks."""
    lines = [
        f"{sex},{2 * n}-{2 * n + 1},{n / rows:.6f},smoothed"
        for sex in ("Male", "Female")
        for n in range(rows // 2)
    ]
    random.Random(1).shuffle(lines)
    table = {"csv": "\n".join(["Sex,Age,qx,Remarks", *lines]), "key": ["sex", "age"]}
    return partial(model_core.run, showing('lookup(t.qx, "male", time)', 50, tables={"t": table}))


def with_sheet(parameters):
    """Each has a distribution and a source, and is used."""
    lines = ["name,mean,se,distribution,source", "sum_0,0,,,"]
    for n in range(parameters // 2):
        lines += [f"p_{n},0.5,0.1,beta,Trial {n}", f"sum_{n + 1},=sum_{n} + p_{n},,,"]
    tables = {"inputs": {"csv": "\n".join(lines)}}
    scenario = showing(f"sum_{parameters // 2}", tables=tables, parameters_from="inputs")
    return partial(model_core.run, scenario)


def with_typos(names):
    """One name in twenty is misspelt where a formula uses it."""

    def check():
        run = next(_FRESH)
        parameters = {f"cost_{run}_of_item_{n}": 1 for n in range(names)}
        parameters |= {f"use_{n}": f"cost_{run}_of_itme_{n}" for n in range(0, names, 20)}
        faults = faults_of(showing(1, parameters=parameters))
        assert len(faults) == names // 20
        assert f"'cost_{run}_of_item_20'?" in faults["/parameters/use_20"]

    return check


def measure() -> Iterator[Row]:
    for what, build, size in (
        ("a table's rows, from 10,000", with_rows, 10_000),
        ("a sheet's parameters, from 500", with_sheet, 500),
        ("the misspelt names, from 15, among 10 times the names", with_typos, 300),
    ):
        large, small = build(10 * size), build(size)
        small()
        yield ratio(f"10 times {what}", large, small, at_most=12)


if __name__ == "__main__":
    show(measure())
