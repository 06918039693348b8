"""All that a program can rely on, as lines of text: routes, fields, flags and Python names.

`python -m tests.release.interface` adds today's lines to interface.txt, and takes none away.
"""

import inspect
import json
from dataclasses import fields, is_dataclass
from pathlib import Path

import typer.main

import cohortcast
import model_core
from cohortcast.cli import app
from cohortcast.schema import schema_text
from model_core.models.registry import MODELS
from model_core.presets import load_preset, preset_names
from model_core.scenario.formulas.functions import FUNCTIONS
from model_core.scenario.formulas.parser import TABLE_FUNCTIONS
from service import problems
from service.api.app import openapi_text
from service.settings import PREFIX, Settings

FILE = Path(__file__).with_name("interface.txt")

_DUNDERS = ("__init__", "__enter__", "__exit__", "__len__", "__getitem__", "__contains__")


def released():
    return set(FILE.read_text().splitlines())


def current():
    parts = _routes(), _scenarios(), _commands(typer.main.get_command(app)), _python(), _names()
    return {line for part in parts for line in part}


def _routes():
    document = json.loads(openapi_text())
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            route = f"route {method.upper()} {path}"
            yield f"{route} is {operation['operationId']}"
            for given in operation.get("parameters", []):
                need = "takes" if given.get("required") else "may take"
                yield f"{route} {need} {given['in']} {given['name']}"
            for kind in operation.get("requestBody", {}).get("content", {}):
                yield f"{route} takes {kind}"
            for status, answer in operation["responses"].items():
                yield f"{route} answers {status}"
                for kind, content in answer.get("content", {}).items():
                    if status < "300":
                        yield f"{route} answers {status} {kind}"
                        found = _fields(content.get("schema", {}), document, "", ("Scenario",))
                        yield from (f"{route} answers {field}" for field in found)
    problem = {"$ref": "#/components/schemas/Problem"}
    yield from (f"problem {field}" for field in _fields(problem, document, ""))
    for kind in problems.ProblemError.__subclasses__():
        yield f"problem {kind.code} is {kind.status}"


def _scenarios():
    """A strategy's parameters are written as the scenario's are."""
    schema = json.loads(schema_text())
    yield from (f"scenario {field}" for field in _fields(schema, schema, "", ("Parameter",)))
    parameter = {"$ref": "#/$defs/Parameter"}
    yield from (f"parameter {field}" for field in _fields(parameter, schema, ""))


def _fields(schema, document, path, passed=()):
    """The path of each field and each fixed value, whatever the schema calls its own parts."""
    if not isinstance(schema, dict):
        return
    if "$ref" in schema:
        *folders, name = schema["$ref"].split("/")[1:]
        if name not in passed:
            target = document
            for step in (*folders, name):
                target = target[step]
            yield from _fields(target, document, path, (*passed, name))
        return
    for value in schema.get("enum", [schema["const"]] if "const" in schema else []):
        yield f"{path} = {value}"
    properties = schema.get("properties", {})
    conditions = schema.get("if", {}).get("properties", {})
    kinds = [str(part["const"]) for part in (properties | conditions).values() if "const" in part]
    path += "".join(f"({kind})" for kind in kinds)
    for name, part in properties.items():
        yield f"{path}.{name}"
        yield from _fields(part, document, f"{path}.{name}", passed)
    yield from _fields(schema.get("items"), document, f"{path}[]", passed)
    yield from _fields(schema.get("additionalProperties"), document, f"{path}.*", passed)
    for part in (
        schema.get("then"),
        *(p for k in ("anyOf", "oneOf", "allOf") for p in schema.get(k, [])),
    ):
        yield from _fields(part, document, path, passed)


def _commands(command, name="cohortcast"):
    yield f"command {name}"
    arguments = [given for given in command.params if given.param_type_name == "argument"]
    yield f"command {name} needs {sum(given.required for given in command.params)} argument(s)"
    yield from (f"command {name} takes argument {n + 1}" for n in range(len(arguments)))
    for given in command.params:
        for flag in given.opts if given not in arguments else ():
            yield f"command {name} {flag}{'' if given.is_flag else ' VALUE'}"
            if given.envvar:
                yield f"command {name} {flag} is read from {given.envvar}"
    for word, within in getattr(command, "commands", {}).items():
        yield from _commands(within, f"{name} {word}")


def _python():
    for package in (cohortcast, model_core):
        for name in package.__all__:
            yield from _object(f"python {package.__name__}.{name}", getattr(package, name))


def _object(name, found):
    yield name
    if inspect.isfunction(found):
        yield from _signature(name, found)
    elif inspect.isclass(found):
        ours = [c for c in found.__mro__ if c.__module__ != "builtins"]
        if issubclass(found, Exception):
            yield from (f"{name} is a {base.__name__}" for base in found.__mro__[1:-2])
        members = {member for kind in ours for member in vars(kind)}
        yield from (f"{name}.{f.name}" for f in (fields(found) if is_dataclass(found) else ()))
        for member in members:
            if member in _DUNDERS or not member.startswith("_"):
                method = getattr(found, member)
                yield from _object(f"{name}.{member}", getattr(method, "__func__", method))


def _signature(name, function):
    given = inspect.signature(function).parameters
    parameters = [given[key] for key in given if key not in ("self", "cls")]
    rest = inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD
    needed = [p.name for p in parameters if p.default is p.empty and p.kind not in rest]
    yield f"{name} needs ({', '.join(needed)})"
    for place, one in enumerate(parameters, 1):
        if one.kind in rest:
            yield f"{name} takes any {one.kind.description} arguments"
            continue
        if one.kind is not one.KEYWORD_ONLY:
            yield f"{name} takes {one.name} as argument {place}"
        if one.kind is not one.POSITIONAL_ONLY:
            yield f"{name} takes {one.name} by name"


def _names():
    yield from (f"setting {PREFIX}{name.upper()}" for name in Settings.model_fields)
    yield from (f"function {name}" for name in (*FUNCTIONS, *TABLE_FUNCTIONS))
    for name, model in MODELS.items():
        described = model.description
        yield from (f"model {name} clock {variable}" for variable in described.clock)
        yield from (f"model {name} input {given.path}" for given in described.inputs)
        yield from (f"model {name} outcome {outcome.name}" for outcome in described.outcomes)
        yield from (f"model {name} timeline {timeline}" for timeline in described.timelines)
    for name in preset_names():
        preset = load_preset(name)
        yield from (f"preset {name} parameter {path}" for path in preset["parameters"])
        yield from (f"preset {name} table {table}" for table in preset.get("tables", {}))
        yield from (f"preset {name} strategy {s['name']}" for s in preset.get("strategies", []))


if __name__ == "__main__":
    FILE.touch()
    FILE.write_text("".join(f"{line}\n" for line in sorted(released() | current())))
