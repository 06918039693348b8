"""The Python client, which takes scenarios through the HTTP API and brings their results back."""

from collections.abc import Mapping
from os import PathLike
from typing import Any, Literal

DEFAULT_URL = "http://127.0.0.1:8000"

Given = Mapping[str, Any] | str | PathLike[str]  # a scenario or a table, or its file
Json = dict[str, Any]
Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
