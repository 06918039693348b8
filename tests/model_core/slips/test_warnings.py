"""Each slip is warned of, its cure gives the right number, and its look-alikes raise nothing."""

import pytest

import model_core
from harness.scenarios import ROOT, alive_or_dead, assert_refused, faults_of, showing
from model_core.presets import load_preset, preset_names
from model_core.scenario.loading import load_all
from model_core.study import prepare
from tests.support.cures import only_warning, quiet, silenced, with_fields, words_in

MONTHLY = {"cycles": 120, "cycle_length": "1 / 12"}
LIFE = {"csv": "age,qx\n" + "".join(f"{age},{(age - 50) / 1000}\n" for age in range(60, 200))}
TWO = [{"name": "usual"}, {"name": "drug"}]


def three(well=None, ill=None, dead=None, move=None, **structure):
    """Well, ill and dead. Each argument adds to a state, or to the move from ill to dead."""
    states = [
        {"name": "well", "initial": 1, "values": {"cost": 10, "qalys": 1}} | (well or {}),
        {"name": "ill", "values": {"cost": 100, "qalys": 0.5}} | (ill or {}),
        {"name": "dead"} | (dead or {}),
    ]
    transitions = [
        {"from": "well", "to": "ill", "probability": 0.1},
        {"from": "ill", "to": "dead", "probability": 0.2} | (move or {}),
    ]
    own = {"cycles": 20, "states": states, "transitions": transitions}
    return {"model": "markov", "structure": own | structure}


def costing(cost, more=None, **structure):
    return three(ill={"values": {"cost": cost, "qalys": 0.5}} | (more or {}), **structure)


def naming(one, other):
    return three({"values": {one: 1}}, {"values": {other: 1}})


def dying(risk, structure=None, **top):
    return alive_or_dead(risk, None, structure, **top)


SLIPS = {
    "a plural": (naming("cost", "costs"), "counted apart from 'cost'"),
    "capitals": (naming("QALYs", "qalys"), "'well' has a value for 'QALYs'"),
    "swapped letters": (naming("qalys", "qlays"), "write 'qalys' there"),
    "a long name": (naming("admissions", "admisions"), "counted apart"),
    "a discount of 35%": (three(discount={"cost": 0.35}), "35% a year"),
    "a cost of the dead": (three(dead={"values": {"cost": 5000}}), "every year after death"),
    "a utility of 85": (three({"values": {"qalys": 85}}), "85% as 0.85"),
    "shares of 1.1": (three(ill={"initial": 0.1}), "sum to 1.1"),
    "cohorts of two sizes": (
        three(ill={"initial": "more"})
        | {"parameters": {"more": 0}, "strategies": [TWO[0], TWO[1] | {"parameters": {"more": 1}}]},
        "1 in 'usual' but to 2 in 'drug'",
    ),
    "no way in": (
        three(transitions=[{"from": "ill", "to": "well", "probability": 0.1}]),
        "no transition leads to it",
    ),
    "a cycle in days": (three(cycle_length=28), "is in years"),
    "months with no length": (
        three(cycles=480, discount={"cost": 0.03, "qalys": 0.03}) | {"strategies": TWO},
        "480 years",
    ),
    "a one-off by months": (costing("where(state_cycle == 0, 1200, 0)", **MONTHLY), "so 100 is"),
    "a one-off as a factor": (costing("50 + 1200 * (state_cycle < 1)", **MONTHLY), "so 100 is"),
    "a one-off in a cycle": (costing("where(cycle == 3, 1200, 0)", **MONTHLY), "so 100 is"),
    "a state of one month": (costing(1200, move={"probability": 1}, **MONTHLY), "so 100 is"),
    "a monthly amount": (
        costing("5 + cost_per_month") | {"parameters": {"cost_per_month": 1}},
        "'cost_per_month' seems to be for less",
    ),
    "times the length": (costing("100 * cycle_length", **MONTHLY), "done twice"),
    "never true": (costing("9 * (state_cycle >= 6)", {"tunnel": 3}), "false for ever"),
    "stuck at the last": (costing("9 * (state_cycle == 2)", {"tunnel": 3}), "set it to 4"),
    "a tunnel in a parameter": (
        three(ill={"tunnel": 12}, move={"probability": "risk"}, **MONTHLY)
        | {"parameters": {"risk": "where(state_cycle * cycle_length < 1, 0.1, 0.01)"}},
        "set it to 13",
    ),
    "time as a year": (costing("9 * (time >= 2030)", start_year=2025), "years since the start"),
    "a series that is over": (
        costing("price", start_year=2025) | {"parameters": {"price": {"by_year": {0: 9, 5: 1}}}},
        "only its last value",
    ),
    "a yearly risk": (
        dying("annual_risk", MONTHLY, parameters={"annual_risk": 0.1}),
        "1 - (1 - p) ** cycle_length",
    ),
    "a life table by months": (
        dying("lookup(life.qx, 60 + time)", MONTHLY, tables={"life": LIFE}),
        "'qx' seems to be for a year",
    ),
    "no ageing": (dying("lookup(life.qx, 60)", tables={"life": LIFE}), "as 60 + time"),
    "a birthday a month": (
        dying("lookup(life.qx, 60 + cycle) / 12", MONTHLY, tables={"life": LIFE}),
        "as 60 + time",
    ),
    "a value far from its draws": (
        dying(
            "p", parameters={"p": {"distribution": "beta", "alpha": 90, "beta": 10, "value": 0.1}}
        ),
        "far outside",
    ),
    "a gap between bands": (
        showing("lookup(t.v, 15)", tables={"t": {"csv": "age,v\n0-9,1\n20-29,2"}}),
        "Add a row for the gap",
    ),
    "nothing to rank by": (
        alive_or_dead(values={"costs": 1, "QALYs": 1}, strategies=TWO),
        "`cost: costs` and `effect: QALYs`",
    ),
    "a row of totals": (three() | {"name": "Grand total"}, "remove that row"),
    "an unused parameter": (three() | {"parameters": {"spare": 1}}, "Nothing uses"),
    "a late strategy": (
        three() | {"strategies": [TWO[0], TWO[1] | {"from_year": 2030}]},
        "acts from 2030",
    ),
}


@pytest.mark.parametrize("name", SLIPS)
def test_a_slip_is_warned_of_until_it_is_said_to_be_meant(name):
    scenario, phrase = SLIPS[name]
    results = model_core.run(scenario)
    assert phrase in only_warning(scenario)
    assert quiet(silenced(scenario)) == results.tables["outcomes"]["value"][0]
    assert model_core.run(results.scenario).warnings == results.warnings
    ((pointer, detail),) = faults_of(scenario | {"strict": True}).items()
    assert pointer.startswith("/")
    assert detail == results.warnings[0]


LOOK_ALIKES = {
    "two kinds of year": naming("ylls", "ylds"),
    "two measures": three(move={"values": {"dalys": 1}}),
    "two parts": naming("cost_a", "cost_b"),
    "numbered parts": naming("visits1", "visits2"),
    "side by side": three({"values": {"cost": 1, "costs": 2, "qalys": 1}}),
    "neither discounted": three() | {"strategies": TWO},
    "one strategy": three(discount={"cost": 0.03}),
    "years lost by the dead": three(dead={"values": {"ylls": 1}}),
    "a cost on dying": three(move={"values": {"cost": 5000}}),
    "a thousand people": three({"initial": 900}, {"initial": 100}),
    "rounded shares": three({"initial": 0.666}, {"initial": 0.333}),
    "a first year's cost": costing("where(state_cycle == 0, 8000, 500)"),
    "a first year by months": costing("where(state_cycle < 12, 8000, 500)", **MONTHLY),
    "made yearly": costing("where(state_cycle == 0, 8000 / cycle_length, 0)", **MONTHLY),
    "a bad first month": three(
        ill={"values": {"qalys": "where(state_cycle == 0, 0.2, 0.7)"}}, **MONTHLY
    ),
    "twelve months": costing("12 * monthly_cost") | {"parameters": {"monthly_cost": 1}},
    "a long enough tunnel": costing("9 * (state_cycle < 3)", {"tunnel": 4}),
    "a tunnel that caps": costing("9 * state_cycle", {"tunnel": 4}),
    "a converted risk": dying(
        "1 - (1 - lookup(life.qx, 60 + time)) ** (1 / 12)", MONTHLY, tables={"life": LIFE}
    ),
    "a gap that is not read": showing(
        "lookup(t.v, 9.5)", tables={"t": {"csv": "age,v\n0-9,1\n20-29,2"}}
    ),
    "a hip": three() | {"name": "Total hip replacement"},
    "one point": costing("price") | {"parameters": {"price": {"by_year": {2025: 9}}}},
}


@pytest.mark.parametrize("name", LOOK_ALIKES)
def test_what_only_looks_like_a_slip_raises_nothing(name):
    assert model_core.run(LOOK_ALIKES[name]).warnings == []


def test_a_living_state_with_no_qalys():
    scenario = three(ill={"values": {"cost": 100}})
    (words,) = words_in(only_warning(scenario))
    scenario["structure"]["states"][1]["values"] |= words
    assert quiet(scenario, "qalys") == pytest.approx(9.5 * (1 - 0.9**20))


def test_a_one_off_moved_to_its_transition_is_counted_once():
    scenario = costing(0, **MONTHLY) | {"parameters": {}}
    scenario["structure"]["states"][0]["values"]["cost"] = 0
    scenario["structure"]["transitions"][0]["values"] = {"cost": 1200}
    assert quiet(scenario, "cost") == pytest.approx(1200 * (1 - 0.9**120))


def test_an_error_that_may_be_a_share_of_the_mean():
    typed = {"parameters": {"p": {"distribution": "gamma", "mean": 4000, "se": "20%"}}}
    sheet = {
        "tables": {"t": {"csv": "name,mean,se,dist\np,4000,20%,gamma"}},
        "parameters_from": "t",
    }
    for top in (typed, sheet):
        assert "a share of the mean, write 800. If not, write 0.2" in only_warning(
            showing("p", **top)
        )


def test_a_series_in_model_years_in_a_published_model():
    series = {"by_year": {0: 0.03, 5: 0.05}}
    scenario = {"preset": "workplace-2026", "parameters": {"discount_rate": series}}
    assert "from 0 to 5, but the model from 2026" in only_warning(
        scenario | {"meant": ["stand_ins"]}
    )


def test_a_kind_of_warning_is_silenced_everywhere():
    scenario = three({"values": {"qalys": 85}}, {"values": {"qalys": 50}})
    assert len(model_core.run(scenario).warnings) == 2
    assert len(model_core.run(scenario | {"meant": ["utility:ill"]}).warnings) == 1
    quiet(scenario | {"meant": ["utility"]})


@pytest.mark.parametrize(
    ("formula", "phrase", "cure", "value"),
    [
        ("100% - 0.3", "Write 1 for 100%", "1 - 0.3", 0.7),
        ("max(0, 1,400)", "Write 1400", "max(0, 1400)", 1400),
    ],
)
def test_a_formula_that_means_something_else_elsewhere(formula, phrase, cure, value):
    assert phrase in only_warning(showing(formula))
    assert quiet(showing(cure)) == pytest.approx(value)
    assert quiet(showing("7 % (-3) + max(0, 1, 400) + 7 % -3")) == 396


ROWS = [(60 + n, (n + 1) / 100) for n in range(10)]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("X,age,risk", "{n},{age},{risk}"),
        ("Unnamed: 0,age,risk", "{n},{age},{risk}"),
        ("line,age,risk", "{n},{age},{risk}"),
        ("cycle,age,risk", "{n},{age},{risk}"),
        ("risk,age", "{risk},{age}"),
        ("people,age,risk", "{people},{age},{risk}"),
        ("dose,price,,age,risk", "{n},5,,{age},{risk}"),
    ],
)
def test_a_key_that_is_the_wrong_column(header, row):
    lines = [row.format(n=n, age=a, risk=r, people=n * 7 % 10) for n, (a, r) in enumerate(ROWS)]
    scenario = showing(
        "lookup(t.risk, 60 + time)", 10, tables={"t": {"csv": "\n".join([header, *lines])}}
    )
    cure, _ = words_in(only_warning(scenario))
    assert quiet(with_fields(scenario, "t", cure)) == pytest.approx(0.55)


def test_a_key_that_counts_cycles_is_no_row_counter():
    text = "cycle,age,risk\n" + "".join(f"{n},{a},{r}\n" for n, (a, r) in enumerate(ROWS))
    assert quiet(
        showing("lookup(t.risk, cycle)", 10, tables={"t": {"csv": text}})
    ) == pytest.approx(0.55)


@pytest.mark.parametrize(
    ("risk", "table", "warns"),
    [
        ("lookup(t.p, time)", "year,p\n0,0.1\n1,0.1\n2,0.1", True),
        ("interpolate(t.p, time)", "year,p\n0,0.1\n2,0.2", True),
        ("lookup(t.p, state_cycle)", "year,p\n0,0.1\n1,0.1\n2,0.1", True),
        ("lookup(t.p, time)", "year,p\n0,0.9\n1,0.9\n2,0.9", False),  # nobody is left
        ("lookup(t.p, time)", "year,p\n0,0.1\n1,0.1\n2+,0.1", False),
        ("lookup(t.p, time)", "year,p\n0,0.1\n5,0.1", False),  # within the last row's step
        ("lookup(t.p, min(time, 2))", "year,p\n0,0.1\n1,0.1\n2,0.1", False),
        ("where(time < 3, lookup(t.p, time), 0.5)", "year,p\n0,0.1\n1,0.1\n2,0.1", False),
    ],
)
def test_reading_past_the_end_is_warned_of_only_if_it_matters(risk, table, warns):
    scenario = dying(risk, tables={"t": {"csv": table}})
    results = model_core.run(scenario)
    assert ["past its last row" in warning for warning in results.warnings] == [True] * warns
    held = with_fields(scenario, "t", {"beyond": "hold"})
    assert quiet(held) == results.tables["outcomes"]["value"][0]


def test_each_table_that_is_overrun_is_named():
    tables = {name: {"csv": "year,p\n0,0.1\n1,0.1"} for name in "ab"}
    warnings = model_core.run(dying("lookup(a, time) * lookup(b, time)", tables=tables)).warnings
    assert [warning.split("'")[1] for warning in warnings] == ["a", "b"]


@pytest.mark.parametrize(
    ("header", "size"),
    [
        ("risk (%)", 100),
        ("risk_pct", 100),
        ('"risk per 1,000"', 1000),
        ("risk per 100k", 1e5),
        ("risk\n,%", 100),
    ],
)
def test_a_unit_that_only_the_header_names(header, size):
    name = header.strip('"').partition("\n")[0]
    scenario = showing(
        f"lookup(`t.{name}`, 0)", tables={"t": {"csv": f"age,{header}\n0,0.5\n1,0.6"}}
    )
    cure, _ = words_in(only_warning(scenario))
    assert quiet(with_fields(scenario, "t", cure)) == pytest.approx(0.5 / size)


@pytest.mark.parametrize(
    ("formula", "text", "value"),
    [
        ("lookup(t, 0)", "age,risk (%)\n0,0.5%", 0.005),
        ("0.01 * lookup(t, 0)", "age,risk (%)\n0,0.5", 0.005),
        ("(100 - lookup(t, 0)) / hundred", "age,risk (%)\n0,0.5", 0.995),
        ("lookup(t, 1) / lookup(t, 0)", "age,alive per 1000\n0,1000\n1,900", 0.9),
        ("lookup(t, 0)", "age,lower 95%\n0,0.5", 0.5),
    ],
)
def test_a_unit_that_is_dealt_with(formula, text, value):
    scenario = showing(
        formula, tables={"t": {"csv": text}}, parameters={"hundred": 100}, meant=["unused"]
    )
    assert quiet(scenario) == pytest.approx(value)


def test_percentages_are_not_scaled_twice():
    table = {"csv": "age,risk\n0,0.5%", "scale": {"risk": 0.01}}
    assert_refused(showing("lookup(t, 0)", tables={"t": table}), "/tables/t/scale/risk", "already")


@pytest.mark.parametrize("last", ["Total,5", ",5", "Average,2.5"])
def test_a_row_of_totals_among_overrides(tmp_path, last):
    (tmp_path / "rows.csv").write_text(f"name,p\nnorth,2\nsouth,3\n{last}")
    drafts = load_all([showing("p", parameters={"p": 1})], None, tmp_path / "rows.csv", load_preset)
    warnings = [prepare(draft.document).warnings for draft in drafts]
    assert warnings[:2] == [[], []]
    assert "row of totals" in warnings[2][0]


@pytest.mark.parametrize(
    "given", [*preset_names(), *sorted((ROOT / "examples").rglob("*.yaml"))], ids=str
)
def test_nothing_that_is_shipped_has_a_slip(given):
    """The published models have warnings of their own, such as of inputs that only stand in."""
    (draft,) = load_all([given], {"analysis": {"type": "projection"}}, None, load_preset)
    warnings = prepare(draft.document).warnings
    if "markov" in (draft.document.get("model"), load_preset_model(draft.document)):
        assert warnings == []
    assert [w for w in warnings if "to the table" in w or "The series" in w] == []


def load_preset_model(document):
    return "preset" in document and load_preset(document["preset"])["model"]
