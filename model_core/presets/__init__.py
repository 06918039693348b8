"""Published models as scenarios. Each YAML file in this folder is one, named by its file.

A preset's `include` lists files in `parts/`, which hold what `python -m fitting` has fitted. Their
`parameters`, `tables` and `sources` join the preset's own. One that names a `preset` is laid over
that.
"""

import copy
from functools import cache
from importlib.resources import files

from model_core import limits
from model_core.faults import Fault, Findings, ScenarioError, unknown
from model_core.models.registry import MODELS
from model_core.scenario.merging import merge
from model_core.scenario.text.documents import Document, parse


@cache
def preset_names() -> tuple[str, ...]:
    names = [file.name for file in files(__name__).iterdir()]
    return tuple(sorted(name.removesuffix(".yaml") for name in names if name.endswith(".yaml")))


def load_preset(name: str) -> Document:
    """A preset as a scenario. Raises ScenarioError, with the nearest name, if there is none."""
    if name not in preset_names():
        raise ScenarioError([Fault("/preset", unknown("preset", str(name), preset_names()))])
    return copy.deepcopy(_assembled(name))


@cache
def _assembled(name: str) -> Document:
    preset = _parsed(name)
    for part in preset.pop("include", []):
        for field, entries in _parsed(f"parts/{part}").items():
            own = preset.setdefault(field, {})
            if twice := own.keys() & entries.keys():
                raise ValueError(f"The preset {name} and its part {part} both give {twice}.")
            own |= entries
    if "preset" in preset:
        findings = Findings()
        preset = merge(_assembled(preset["preset"]), preset, findings, vouched=True).document
        if findings.faults:
            raise findings.error()
    _mark_formulas_only(preset)
    return preset


def _mark_formulas_only(preset: Document) -> None:
    """Marks the source of each parameter that is none of those that the model reads by name."""
    read = {w.path.partition(".")[0] for w in MODELS[preset["model"]].description.inputs}
    for path, source in preset["sources"].items():
        if read and path.startswith("parameters.") and path.split(".")[1] not in read:
            preset["sources"][path] = source | {"formulas_only": True}


def _parsed(name: str) -> Document:
    findings = Findings()
    with limits.applied(limits.LIFTED):
        document = parse(files(__name__).joinpath(f"{name}.yaml").read_bytes(), "yaml", findings)
    if findings.faults:
        raise findings.error()
    return document
