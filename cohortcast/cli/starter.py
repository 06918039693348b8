"""The scenario that `cohortcast init` writes: a preset's inputs, with their units and sources."""

import re
import textwrap
from collections.abc import Iterator, Mapping
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml

from cohortcast.client.errors import InputError, writing

if TYPE_CHECKING:
    from cohortcast import Client
    from cohortcast.local.client import LocalClient

_SCHEMA = "scenario.schema.json"
_WIDTH = 100
_ANALYSES = """\
# What to compute. In its place, try:
#   {type: psa, draws: 1000, seed: 1}
#   {type: sensitivity}
"""


def write_starter(client: "Client | LocalClient", name: str, target: Path) -> list[Path]:
    """The schema goes beside the scenario, so that the two can be passed on together."""
    if target.exists():
        raise InputError.of(f"{target} exists already", "Remove it, or choose another --out.")
    preset = client.preset(name)
    text = "".join(_parts(name, preset, client.model(preset["model"])))
    schema = target.with_name(_SCHEMA)
    with writing(target):
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_text(text, encoding="utf-8")
        schema.write_bytes(files("cohortcast").joinpath(_SCHEMA).read_bytes())
    return [target, schema]


def _parts(name: str, preset: Mapping[str, Any], model: Mapping[str, Any]) -> Iterator[str]:
    yield f"# yaml-language-server: $schema={_SCHEMA}\n#\n"
    yield _comment(preset["description"]) + "#\n"
    yield _comment(
        "The values are the preset's. Change any, and delete those that you do not need."
    )
    yield _dump({"name": preset.get("name", name), "preset": name})
    yield "\n" + _ANALYSES + _dump({"analysis": preset.get("analysis", {"type": "projection"})})
    if "strategies" in preset:
        yield "\n" + _comment("The options to compare. The first is the comparator.")
        yield _dump({"strategies": preset["strategies"]})
    if "tables" in preset:
        yield "\n# For a table of your own, with these columns:\n# tables:\n"
    for table, given in preset.get("tables", {}).items():
        columns = ",".join(given.get("columns") or given["csv"].splitlines()[:1])
        yield f"#   {table}: {{file: {table}.csv}} # {columns}\n"

    described = model["schema"]["$defs"]
    structure = model["schema"]["allOf"][0]["then"]["properties"]["structure"]["$ref"]
    fields = described[structure.rpartition("/")[2]]["properties"]
    meanings = {f"structure.{key}": field.get("description", "") for key, field in fields.items()}
    for given in model["parameters"]:
        meanings[f"parameters.{given['path']}"] = f"{given['description']} Unit: {given['unit']}."
    for part in ("structure", "parameters"):
        entries = [
            _entry(f"{part}.{key}", {key: value}, meanings, preset.get("sources", {}))
            for key, value in preset.get(part, {}).items()
            # A Markov model's states and transitions are its design, not its inputs.
            if not (isinstance(value, list) and any(isinstance(item, dict) for item in value))
        ]
        yield f"\n{part}:\n" + textwrap.indent("\n".join(entries), "  ")


def _entry(
    path: str, entry: Mapping[str, Any], meanings: Mapping[str, str], sources: Mapping[str, Any]
) -> str:
    notes = [meanings.get(path, "")]
    own = {key: source for key, source in sources.items() if f"{key}.".startswith(f"{path}.")}
    for key, source in own.items():
        member = key.removeprefix(path).removeprefix(".")
        notes.append(f"{member} ({source['basis']}) {source.get('note', '')}")
    text = _dump(entry)
    # To give a stand-in's value would be to confirm it, which ends the warning about it.
    if any("stand_in" in source for source in own.values()):
        notes.append("This only stands in for your own figure. Remove the # below, and give that.")
        text = textwrap.indent(text, "# ")
    return "".join(map(_comment, notes)) + text


def _comment(text: str) -> str:
    return "".join(f"# {line}\n" for line in textwrap.wrap(text.strip(), _WIDTH - 4))


class _Dumper(yaml.SafeDumper):
    """Quotes text that YAML 1.2 would read as a number, though 1.1 would not."""


_Dumper.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?[0-9.][0-9._eE]*$"), list("-+.0123456789")
)


def _dump(entries: Mapping[str, Any]) -> str:
    nested = any(isinstance(value, dict | list) for value in entries.values())
    return yaml.dump(
        dict(entries),
        Dumper=_Dumper,
        default_flow_style=None if nested else False,
        sort_keys=False,
        allow_unicode=True,
        width=_WIDTH - 20,
    )
