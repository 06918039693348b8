"""What is recorded of a run, so that it can be repeated and told from any other."""

import hashlib
import json
import platform
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy
import scipy

from model_core.scenario.text.documents import Document


def provenance_of(scenario: Document) -> dict[str, Any]:
    """The versions in use, with the seed and the hash of a scenario as run."""
    return {
        "versions": dict(_versions()),
        "seed": scenario["analysis"].get("seed"),
        "scenario_hash": fingerprint(scenario),
    }


def fingerprint(document: Document) -> str:
    """A SHA-256 hash that the order of keys and the layout of the text do not change."""
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()


@cache
def _versions() -> dict[str, str]:
    return {
        "cohortcast": version("cohortcast"),
        "python": platform.python_version(),
        "numpy": numpy.__version__,
        "scipy": scipy.__version__,
    }
