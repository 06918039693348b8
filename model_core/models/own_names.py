"""Tells a scenario's own parameters from inputs of the same names that a model has gained.

A parameter that a model does not read must be used by a formula. So a scenario that was written
before an input existed can have its name only in that way, and can give no other such input.
"""

from collections.abc import Iterable, Sequence

from model_core.faults import Doubt, Findings, shown
from model_core.models.interface import Input
from model_core.scenario.definitions import ancestors
from model_core.scenario.formulas.parser import Formula
from model_core.scenario.parameters import Parameters


def own_names(added: Sequence[Input], parameters: Parameters, findings: Findings) -> set[str]:
    """The paths of those among `added` that the model must not read, each with a warning."""
    groups = [parameters.definitions, *(strategy.overrides for strategy in parameters.strategies)]
    definitions = [pair for group in groups for pair in group.items()]
    named = {
        name
        for path, definition in definitions
        if isinstance(definition.body, Formula)
        for name in definition.body.names
        if name != path
    }
    used = {definition.entry for path, definition in definitions if path in named}
    own = {}
    for wanted in added:
        given = [d for path, d in definitions if _are_related(path, wanted.path)]
        if any(d.entry in used for d in given):
            own[wanted.path] = next(d for d in given if d.entry in used)
        elif any(d.body != wanted.default for d in given):
            return set()
    for definition in own.values():
        name = shown(definition.entry)
        detail = (
            f"A formula uses {name}, so it is taken for a parameter of your own, and not for the "
            f"model's input of that name. For the model to read it too, give the number another "
            f"name for the formulas to use, and set {name} to that name."
        )
        findings.warn(Doubt(definition.pointer, detail, f"own_parameter:{definition.entry}"))
    return set(own)


def among(declared: Iterable[Input], names: Iterable[str]) -> list[Input]:
    """The inputs that have these paths, or lie in these groups."""
    wanted = set(names)
    return [one for one in declared if not wanted.isdisjoint([one.path, *ancestors(one.path)])]


def _are_related(one: str, other: str) -> bool:
    return one == other or one in ancestors(other) or other in ancestors(one)
