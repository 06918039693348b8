"""What the OpenAPI document needs beyond what FastAPI finds by itself.

Scenarios are parsed by the core, not by FastAPI, so their schema and examples are added here.
"""

from collections.abc import Mapping
from typing import Any

from model_core.json_schema import scenario_definitions

_PREFIX = "#/components/schemas/"
_SCENARIO = {"$ref": _PREFIX + "Scenario"}

_EXAMPLES = {
    "preset": {
        "summary": "A published model, with a PSA",
        "value": {
            "preset": "adherence-counselling",
            "parameters": {"discount_rate": 0.05},
            "analysis": {"type": "psa", "draws": 1000, "seed": 1},
        },
    },
    "own_model": {
        "summary": "A Markov model of your own",
        "value": {
            "model": "markov",
            "parameters": {
                "risk": {"distribution": "beta", "alpha": 30, "beta": 170},
                "drug_cost": 0,
            },
            "structure": {
                "cycles": 40,
                "discount": {"cost": 0.03, "qalys": 0.03},
                "states": [
                    {"name": "alive", "initial": 1, "values": {"cost": "drug_cost", "qalys": 0.8}},
                    {"name": "dead"},
                ],
                "transitions": [{"from": "alive", "to": "dead", "probability": "risk"}],
            },
            "strategies": [
                {"name": "usual_care"},
                {"name": "treatment", "parameters": {"risk": "risk * 0.6", "drug_cost": 1200}},
            ],
        },
    },
}

_BATCH = {
    "type": "object",
    "properties": {"scenarios": {"type": "array", "items": _SCENARIO, "minItems": 1}},
    "required": ["scenarios"],
    "additionalProperties": False,
}
_BATCH_EXAMPLES = {
    "discount_rates": {
        "summary": "One model at two discount rates",
        "value": {
            "scenarios": [
                {
                    "name": name,
                    "preset": "adherence-counselling",
                    "parameters": {"discount_rate": r},
                }
                for name, r in (("undiscounted", 0), ("at 5%", 0.05))
            ]
        },
    }
}


def _body(schema: Mapping[str, Any], examples: Mapping[str, Any]) -> dict[str, Any]:
    content = {"schema": schema, "examples": examples}
    by_type = dict.fromkeys(("application/json", "application/yaml"), content)
    return {"requestBody": {"required": True, "content": by_type}}


SCENARIO_BODY = _body(_SCENARIO, _EXAMPLES)
BATCH_BODY = _body(_BATCH, _BATCH_EXAMPLES)
SCENARIO_ANSWER: dict[int | str, dict[str, Any]] = {
    200: {"content": {"application/json": {"schema": _SCENARIO}}}
}


def complete(document: dict[str, Any]) -> None:
    schemas = document["components"]["schemas"]
    added = scenario_definitions(_PREFIX)
    if clashes := schemas.keys() & added.keys():
        raise RuntimeError(f"The core and the API both have schemas named {sorted(clashes)}.")
    schemas |= added
    # FastAPI gives a 422 in a format of its own to every route that declares none.
    for unused in ("HTTPValidationError", "ValidationError"):
        schemas.pop(unused, None)
    for path in document["paths"].values():
        for operation in path.values():
            if "application/json" in operation["responses"].get("422", {}).get("content", {}):
                del operation["responses"]["422"]
