"""Published models as scenarios. Each YAML file in this folder is one, named by its file."""

import copy
from functools import cache
from importlib.resources import files

from model_core import limits
from model_core.faults import Findings
from model_core.scenario.documents import Document, parse


@cache
def preset_names() -> tuple[str, ...]:
    names = [file.name for file in files(__name__).iterdir()]
    return tuple(sorted(name.removesuffix(".yaml") for name in names if name.endswith(".yaml")))


def load_preset(name: str) -> Document:
    if name not in preset_names():
        raise KeyError(name)
    return copy.deepcopy(_parsed(name))


@cache
def _parsed(name: str) -> Document:
    findings = Findings()
    with limits.applied(limits.LIFTED):
        preset = parse(files(__name__).joinpath(f"{name}.yaml").read_bytes(), "yaml", findings)
    if findings.faults:
        raise findings.error()
    return preset
