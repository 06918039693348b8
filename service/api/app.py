"""The FastAPI application. `python -m service.api.app` prints its OpenAPI document."""

import json
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache
from typing import Any

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from service import VERSION
from service.api import batches, catalogue, errors, health, home, jobs, openapi, reports, results
from service.api.addressing import Addressing
from service.api.checking import Checker
from service.api.downloads import Downloads
from service.api.processes import Processes
from service.api.rendering import Renderer
from service.api.requests import RequestLog
from service.jobs.backend import Backend
from service.settings import Settings


def create_app(backend: Backend, *, public: bool, spare_checkers: int = 0) -> FastAPI:
    """`public` says that it listens beyond loopback."""

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        settings, processes = backend.settings, Processes()
        app.state.checker = Checker(settings, processes)
        app.state.renderer = Renderer(settings, processes)
        app.state.downloads = Downloads(settings.max_waiting_requests)
        try:
            await processes.start(min(spare_checkers, settings.checkers))
            yield
        finally:
            await processes.close()

    app: FastAPI = FastAPIOffline(
        title="Cohortcast",
        version=VERSION,
        summary="Runs health-economic models as jobs.",
        description="Post a scenario to `/v1/jobs`, wait for the job, and read its tables.",
        license_info={"name": "MIT", "identifier": "MIT"},
        lifespan=lifespan,
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None},
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.backend = backend
    app.state.stopping = threading.Event()  # once set, requests that are waiting answer at once
    app.state.public = public
    errors.install(app)
    app.add_middleware(Addressing, root_path=backend.settings.root_path)
    app.add_middleware(RequestLog)
    for resource in (jobs, results, reports, batches, catalogue, health, home):
        app.include_router(resource.router)

    generate = app.openapi

    @cache
    def document() -> dict[str, Any]:
        generated = generate()
        openapi.complete(generated)
        return generated

    app.openapi = document  # type: ignore[method-assign]
    return app


def openapi_text() -> str:
    app = create_app(Backend(Settings(database_url=None, broker_url=None)), public=False)
    return json.dumps(app.openapi(), indent=2) + "\n"


if __name__ == "__main__":
    print(openapi_text(), end="")
