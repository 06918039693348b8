"""Follows a message's cure to the letter, as a user would who pastes it in."""

import copy
import re

from ruamel.yaml import YAML

import model_core
from harness.scenarios import faults_of


def words_in(message):
    """Each `field: value` that a message gives in backticks, as a dictionary."""
    return [YAML(typ="safe").load(words) for words in re.findall(r"`(\w+: [^`]+)`", message)]


def with_fields(scenario, table, fields):
    changed = copy.deepcopy(scenario)
    changed["tables"][table] |= fields
    return changed


def first_cure(scenario, table):
    """The scenario with all that its one refusal first says to add to a table."""
    (message,) = faults_of(scenario).values()
    sentence = re.split(r"\. (?:Or|If) |, or `", message[message.index("`") - 1 :])[0]
    return with_fields(scenario, table, {k: v for w in words_in(sentence) for k, v in w.items()})


def only_warning(scenario):
    (warning,) = model_core.run(scenario).warnings
    return warning


def silenced(scenario):
    """The scenario with the tag of its one warning in `meant`."""
    (tag,) = re.findall(r"""add "(.*)" to the list 'meant'""", only_warning(scenario))
    return scenario | {"meant": [tag]}


def quiet(scenario, outcome=None, overrides=None):
    """The first strategy's outcome, in a run that must raise no warning."""
    results = model_core.run(scenario, (overrides or {}) | {"strict": True})
    assert results.warnings == []
    rows = results.tables["outcomes"].rows()
    return next(row["value"] for row in rows if outcome in (None, row["outcome"]))
