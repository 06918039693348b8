import json

import numpy as np
import pytest

from harness.scenarios import assert_refused, showing
from model_core import ScenarioError
from model_core.faults import Findings
from model_core.scenario.text.documents import normalise, parse


def read(text, syntax="yaml"):
    findings = Findings()
    return parse(text, syntax, findings), findings.faults


def test_yaml_is_read_as_version_1_2_with_every_key_as_text():
    document, _ = read("a: 1e-3\nno: no\n2003: 2026-01-01\n1.50: 010")
    assert document == {"a": 0.001, "no": "no", "2003": "2026-01-01", "1.50": 10}


def test_aliases_and_merge_keys_work():
    document, faults = read("a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}")
    assert (document["b"], faults) == ({"x": 1, "y": 3}, [])


@pytest.mark.parametrize("syntax", ["json", "yaml", None])
def test_a_byte_order_mark_is_ignored(syntax):
    assert read('\ufeff{"a": "é"}'.encode(), syntax)[0] == {"a": "é"}


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("syntax", ["json", "yaml"])
def test_other_encodings_give_the_same_text(syntax, encoding):
    assert read('{"a":\r\n "é €"}'.encode(encoding), syntax)[0] == {"a": "é €"}


@pytest.mark.parametrize("syntax", ["json", "yaml"])
def test_a_key_given_twice_is_a_fault(syntax):
    _, (fault,) = read('{"a": [{"b/c": 1, "b/c": 2}]}', syntax)
    assert fault.pointer == "/a/0/b~1c"
    assert "given twice" in fault.detail


BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))


@pytest.mark.parametrize(
    ("text", "syntax", "phrase"),
    [
        ('{\n"a": 1,\n"b" 2}', "json", "Malformed JSON at line 3"),
        ("", "json", "Malformed JSON at line 1"),
        ("a: 1\nb: [1\nc: 2", "yaml", "Malformed YAML at line 3"),
        ("a: 1\n\tb: 2", "yaml", "line 2"),
        ("a: 1\nb: \x07", "yaml", "line 2"),
        ("a: *missing", "yaml", "line 1"),
        ("a: 1\n---\nb: 2", "yaml", "line 2"),
        ("%YAML 1.9\n---\na: 1", "yaml", "Malformed YAML"),
        ('a: "\\UFFFFFFFF"', "yaml", "Malformed YAML"),
        ("a: !!int x", "yaml", "not a valid int"),
        ("a: !!python/name:os.getcwd", "yaml", "tag"),
        ("? [1]\n: 2", "yaml", "key must be plain text"),
        (b"a: 1\nb: \x81", "yaml", "not UTF-8, UTF-16 or Windows-1252 at line 2"),
        (b"a: \xc3\xa9\nb: \xe9", "yaml", "at line 2. Save it as UTF-8"),
        ("[1]", "json", "this is a list"),
        ("", "yaml", "this is null"),
        ('{"a": "\\u0000"}', "json", "NUL"),
        ('{"\\ud800": 1}', "json", "surrogate"),
        pytest.param("[" * 100_000, "json", "nested", id="deep JSON"),
        pytest.param("a: " + "[" * 2000, "yaml", "nest", id="deep YAML"),
        ("a: &a [*a]", "yaml", "nothing before this is named &a"),
        pytest.param(BOMB, "yaml", "aliases", id="alias bomb"),
    ],
)
def test_text_that_cannot_be_read_is_refused(text, syntax, phrase):
    with pytest.raises(ScenarioError, match=phrase):
        read(text, syntax)


@pytest.mark.parametrize("number", ["NaN", "Infinity", "1e999", "9" * 350, "9" * 5000], ids=len)
def test_a_number_that_is_not_finite_is_refused_where_it_stands(number):
    text = json.dumps(showing("a", parameters={"a": 12345})).replace("12345", number)
    assert_refused(text, "/parameters/a", "finite number")


def test_a_programs_own_numbers_and_sequences_are_taken():
    given = {"a": np.arange(2), 2003: (np.float32(0.5), np.int64(3))}
    assert normalise(given, Findings()) == {"a": [0, 1], "2003": [0.5, 3]}
