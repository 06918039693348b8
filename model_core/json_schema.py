"""The scenario format as JSON Schema, put together from the schemas of its parts."""

from collections.abc import Collection
from typing import Any

from pydantic.json_schema import models_json_schema

from model_core.analyses.registry import ANALYSES
from model_core.models.registry import MODELS
from model_core.scenario.definitions import BY, DISTRIBUTIONS, Series
from model_core.scenario.distributions.joint import Dirichlet, MultivariateNormal
from model_core.scenario.distributions.spelling import SYNONYMS, TEXT_FIELDS
from model_core.scenario.fields import Strict
from model_core.scenario.schema import Correlation, Envelope, JobTable, Strategy
from model_core.scenario.sources import Source
from model_core.scenario.tables.forms import CsvTable, RowsTable, SheetTable

Schema = dict[str, Any]


def model_schema(model: str) -> Schema:
    """The schema of one model's scenarios, as a document of its own."""
    return schema_document([model])


def schema_document(models: Collection[str] = MODELS) -> Schema:
    definitions = scenario_definitions("#/$defs/", models)
    scenario = definitions.pop("Scenario")
    dialect = "https://json-schema.org/draft/2020-12/schema"
    return {"$schema": dialect, **scenario, "$defs": definitions}


def scenario_definitions(prefix: str, models: Collection[str] = MODELS) -> dict[str, Schema]:
    """`Scenario` and all that it refers to, with references that begin with `prefix`."""

    def reference(part: type[Strict]) -> Schema:
        return {"$ref": prefix + part.__name__}

    structures = {name: MODELS[name].description.structure for name in models}
    analyses = [analysis.schema for analysis in ANALYSES.values()]
    kinds: list[type[Strict]] = [*DISTRIBUTIONS.values(), Series]
    tables: list[type[Strict]] = [RowsTable, CsvTable, SheetTable, JobTable]
    parts: list[type[Strict]] = [Envelope, Strategy, Correlation, Source, *structures.values()]
    _, generated = models_json_schema(
        [(part, "validation") for part in (*parts, *analyses, *kinds, *tables)],
        ref_template=prefix + "{model}",
    )
    definitions: dict[str, Schema] = generated["$defs"]

    for family, kind in DISTRIBUTIONS.items():
        _allow_spellings(definitions[kind.__name__]["properties"], family)

    parameter = {"$ref": prefix + "Parameter"}
    removal = {"type": "null", "description": "Removes the key from the preset."}
    group = {
        "type": "object",
        "propertyNames": {"not": {"pattern": f"^(distribution$|{BY})"}},
        "additionalProperties": parameter,
    }
    dimensions = dict.fromkeys(d for name in models for d in MODELS[name].description.dimensions)
    split = {
        "type": "object",
        "description": "A parameter for each label of one dimension, or a vector over them.",
        "properties": {
            BY + name: {"anyOf": [group, reference(Dirichlet), reference(MultivariateNormal)]}
            for name in dimensions
        },
        "additionalProperties": False,
        "maxProperties": 1,
    }
    respelt = {
        "type": "object",
        "description": "A distribution whose name has capitals, spaces or a hyphen.",
        "properties": {"distribution": {"type": "string", "pattern": "[A-Z -]"}},
        "required": ["distribution"],
    }
    forms = [*map(reference, kinds), respelt, split, group, removal]
    definitions["Parameter"] = {
        "description": "A number, a formula, a distribution, a series, a value by stratum, or a "
        "group of parameters.",
        "anyOf": [{"type": ["number", "string"]}, *forms],
    }
    definitions["Series"]["properties"]["by_year"]["additionalProperties"] = parameter
    definitions["Strategy"]["properties"]["parameters"]["additionalProperties"] = parameter

    scenario = definitions["Scenario"] = definitions.pop("Envelope")
    scenario |= {"title": "Scenario", "description": "A model, its inputs and an analysis."}
    fields = scenario["properties"]
    fields["model"] = {"enum": list(structures), "description": fields["model"]["description"]}
    fields["parameters"]["additionalProperties"] = parameter
    fields["tables"]["additionalProperties"] = {"anyOf": [*map(reference, tables), removal]}
    fields["sources"]["additionalProperties"] = {"anyOf": [reference(Source), removal]}
    fields["strategies"]["items"] = reference(Strategy)
    fields["correlations"]["items"] = reference(Correlation)
    fields["analysis"]["anyOf"] = list(map(reference, analyses))
    # Over a preset, a structure may be given in part.
    scenario["allOf"] = [
        {
            "if": {
                "properties": {"model": {"const": name}},
                "required": ["model"],
                "not": {"required": ["preset"]},
            },
            "then": {"properties": {"structure": reference(structure)}, "required": ["structure"]},
        }
        for name, structure in structures.items()
    ]
    return definitions


def _allow_spellings(fields: dict[str, Schema], family: str) -> None:
    """A distribution's fields have other names too, and its numbers may be arithmetic."""
    for field in fields.keys() - TEXT_FIELDS:
        _allow_text(fields[field])
    synonyms = SYNONYMS.get(family, {}) | ({"beta": "scale"} if family == "gamma" else {})
    for synonym, field in synonyms.items():
        fields[synonym] = fields[field] | {"title": synonym.title()}
    if "covariance" in fields:
        rows = {key: fields["covariance"].pop(key) for key in ("type", "items")}
        table = {"type": "object", "properties": {"table": {"type": "string"}}}
        fields["covariance"]["anyOf"] = [rows, {"type": "string"}, table]


def _allow_text(schema: Schema) -> None:
    if schema.get("type") == "number":
        schema["type"] = ["number", "string"]
    for part in [*schema.get("anyOf", ()), *([schema["items"]] if "items" in schema else ())]:
        _allow_text(part)
