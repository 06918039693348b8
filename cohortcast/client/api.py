"""The client's front door."""

import json
import os
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import quote

from cohortcast.client import DEFAULT_URL, Given, Json, Status
from cohortcast.client.connection import Connection
from cohortcast.client.errors import InputError
from cohortcast.client.filters import as_texts
from cohortcast.client.jobs import Batch, Job

if TYPE_CHECKING:
    from model_core.scenario.drafts import Draft


class Client:
    """Runs scenarios on a service. A scenario is a dictionary, a file's path or a preset's name.

    `url` and `key` default to COHORTCAST_URL and COHORTCAST_API_KEY. A request that fails for a
    passing reason is tried again for `retry_seconds`, and never makes a job twice.
    """

    def __init__(
        self, url: str | None = None, key: str | None = None, *, retry_seconds: float = 60
    ) -> None:
        url = url or os.environ.get("COHORTCAST_URL") or DEFAULT_URL
        key = os.environ.get("COHORTCAST_API_KEY") if key is None else key
        self._connection = Connection(url, key, retry_seconds)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()

    def validate(self, scenario: Given, overrides: Mapping[str, Any] | None = None) -> Json:
        """Make every check that submitting would. Gives `scenario`, `warnings`, `notes`, `work`."""
        return self._post("/v1/validate", [scenario], overrides)[0]

    def submit(
        self,
        scenario: Given,
        overrides: Mapping[str, Any] | None = None,
        *,
        idempotency_key: str | None = None,
    ) -> Job:
        """Queue a job. `overrides` has values by path, such as {"analysis.draws": 500}."""
        data, (draft,) = self._post("/v1/jobs", [scenario], overrides, key=idempotency_key)
        return Job(self._connection, data, draft)

    def submit_batch(
        self,
        scenarios: Given | Sequence[Given],
        overrides: Mapping[str, Any] | None = None,
        *,
        table: Given | None = None,
        idempotency_key: str | None = None,
    ) -> Batch:
        """Queue a job for each scenario, or none if any is refused.

        With a `table` of overrides, there is one for each of its rows. It is a file's path, or is
        as a scenario names a table: {"file": "jobs.xlsx", "sheet": "Prices"}.
        """
        if isinstance(scenarios, Mapping | str | os.PathLike):
            scenarios = [scenarios]
        data, drafts = self._post("/v1/batches", scenarios, overrides, table, idempotency_key)
        return Batch(self._connection, data, drafts)

    def job(self, job_id: str) -> Job:
        return Job(self._connection, self._get("jobs", job_id))

    def batch(self, batch_id: str) -> Batch:
        return Batch(self._connection, self._get("batches", batch_id))

    def jobs(
        self,
        status: Status | Iterable[Status] | None = None,
        model: str | Iterable[str] | None = None,
        batch: str | Iterable[str] | None = None,
    ) -> Iterator[Job]:
        """Newest first, fetched as they are needed. Each filter is a value or a collection."""
        given = {"status": status, "model": model, "batch": batch}
        query = {name: as_texts(name, v) for name, v in given.items() if v is not None}
        query = {name: texts for name, texts in query.items() if texts != [""]}
        while all(query.values()):
            page = self._connection.json("GET", "/v1/jobs", params=query)
            yield from (Job(self._connection, data) for data in page["items"])
            if page["next"] is None:
                return
            query["cursor"] = [page["next"]]

    def presets(self) -> list[Json]:
        """The `name`, `model` and `description` of each."""
        return list(self._connection.json("GET", "/v1/presets")["items"])

    def preset(self, name: str) -> Json:
        """A preset as a scenario, with the source of each input."""
        return self._get("presets", name)

    def model(self, name: str) -> Json:
        """A model's JSON Schema, parameters and outcomes."""
        return self._get("models", name)

    def _get(self, kind: str, name: str) -> Json:
        if not name.strip("."):  # which would name another route
            raise InputError.of("There is no such thing", f"Name one of the {kind}.")
        return dict(self._connection.json("GET", f"/v1/{kind}/{quote(name, '')}"))

    def _post(
        self,
        path: str,
        scenarios: Sequence[Given],
        overrides: Mapping[str, Any] | None,
        table: Given | None = None,
        key: str | None = None,
    ) -> tuple[Json, list["Draft"]]:
        from cohortcast.client import submitting  # which loads NumPy

        batch = path == "/v1/batches"
        drafts = submitting.prepare(scenarios, overrides, table, cache(self.preset))
        documents = [draft.document for draft in drafts]
        content = json.dumps({"scenarios": documents} if batch else documents[0])
        headers = {"Content-Type": "application/json", "Idempotency-Key": key or uuid.uuid4().hex}
        try:
            return self._connection.json("POST", path, content=content, headers=headers), drafts
        except InputError as error:
            raise submitting.located(error, drafts, batch=batch) from None
