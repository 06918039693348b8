import json
import re

import jsonschema

from harness.scenarios import ROOT
from service.api.app import openapi_text

DOCUMENT = json.loads((ROOT / "openapi" / "openapi.json").read_text())
OPERATIONS = [operation for path in DOCUMENT["paths"].values() for operation in path.values()]


def test_the_committed_document_is_the_one_served(api):
    assert json.loads(openapi_text()) == DOCUMENT, "It is stale. Run `make openapi`."
    assert api.read("/openapi.json") == DOCUMENT


def test_every_reference_resolves():
    named = set(re.findall(r'"#/components/schemas/([^"]+)"', json.dumps(DOCUMENT)))
    assert named == DOCUMENT["components"]["schemas"].keys()


def test_every_parameter_has_an_example():
    for operation in OPERATIONS:
        for parameter in operation.get("parameters", []):
            assert parameter["schema"].get("examples"), (operation["operationId"], parameter)


def test_every_example_body_fits_its_schema_and_is_accepted(api):
    posts = {path: item["post"] for path, item in DOCUMENT["paths"].items() if "post" in item}
    with_bodies = {path: post for path, post in posts.items() if "requestBody" in post}
    assert "/v1/jobs" in with_bodies
    for path, operation in with_bodies.items():
        content = operation["requestBody"]["content"]["application/json"]
        assert content["examples"]
        for given in content["examples"].values():
            jsonschema.validate(given["value"], DOCUMENT | content["schema"])
            response = api.post(path, json=given["value"], headers={"Prefer": "wait=60"})
            answer = operation["responses"][str(response.status_code)]["content"][
                "application/json"
            ]
            jsonschema.validate(response.json(), DOCUMENT | answer["schema"])


def test_the_docs_page_needs_nothing_from_elsewhere(api):
    page = api.get("/docs").text
    assets = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert len(assets) >= 2
    assert all(path.startswith("/") and api.get(path).status_code == 200 for path in assets)


def test_health_and_readiness(api):
    assert api.read("/healthz")["status"] == "ok"
    assert api.read("/readyz")["workers"] == 2
