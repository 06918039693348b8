"""The JSON that the routes answer with."""

from collections import Counter
from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field

from service.jobs import records
from service.jobs.schema import Status

EXAMPLE_ID = "3f2c9d0e8b7a4c65a1d4e5f60718293a"

Row = dict[str, str | float | bool | None]


class FieldError(BaseModel):
    pointer: str = Field(
        description="A JSON Pointer into the scenario; or /query/NAME or /header/NAME."
    )
    detail: str = Field(description="What is wrong, and what would be right.")


class Problem(BaseModel):
    """An RFC 9457 problem document."""

    type: str = Field(description="A stable identifier of the kind of problem.")
    title: str
    status: int
    detail: str
    errors: list[FieldError] = Field([], description="Each fault found, in a 422.")


class Progress(BaseModel):
    """Counted in parameter sets, such as the draws of a PSA."""

    done: int
    total: int


class JobLinks(BaseModel):
    self: str
    scenario: str
    results: str
    cancel: str


class Job(BaseModel):
    id: str
    name: str | None
    model: str
    analysis: str
    batch: str | None
    status: Status
    progress: Progress
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    warnings: list[str]
    error: Problem | None = Field(description="Why it failed.")
    links: JobLinks

    @classmethod
    def of(cls, job: records.Job) -> "Job":
        path = f"/v1/jobs/{job.id}"
        links = {"self": path} | {n: f"{path}/{n}" for n in ("scenario", "results", "cancel")}
        progress = {"done": job.runs_done, "total": job.runs}
        return cls.model_validate(
            vars(job) | {"batch": job.batch_id, "progress": progress, "links": links}
        )


class Batch(BaseModel):
    id: str
    status: Status = Field(description="`succeeded` when every job has.")
    counts: dict[Status, int]
    jobs: list[Job] = Field(description="In the order of their scenarios.")
    links: dict[str, str]

    @classmethod
    def of(cls, batch_id: str, jobs: list[records.Job]) -> "Batch":
        counts = Counter(job.status for job in jobs)
        path = f"/v1/batches/{batch_id}"
        return cls(
            id=batch_id,
            status=records.batch_status(counts),
            counts={status: counts[status] for status in Status},
            jobs=[Job.of(job) for job in jobs],
            links={
                "self": path,
                "cancel": f"{path}/cancel",
                "outcomes": f"{path}/results/outcomes",
            },
        )


class JobPage(BaseModel):
    items: list[Job]
    next: str | None = Field(description="The `cursor` of the next page, if there is one.")


class Work(BaseModel):
    runs: int = Field(description="Parameter sets to evaluate.")
    strategies: int
    shards: int = Field(description="Pieces that workers can run side by side.")
    operations: int = Field(description="A rough count of arithmetic operations.")
    memory_bytes: int = Field(description="A rough estimate, for one worker.")


class Validation(BaseModel):
    scenario: dict[str, Any] = Field(description="As it would be run.")
    warnings: list[str]
    work: Work


class Provenance(BaseModel):
    versions: dict[str, str]
    seed: int | None
    scenario_hash: str = Field(description="SHA-256 of the scenario as run.")
    preset: str | None


class TableLinks(BaseModel):
    columns: list[str]
    row_count: int
    json_: str = Field(serialization_alias="json")
    csv: str


class PlotLinks(BaseModel):
    svg: str
    png: str


class Results(BaseModel):
    id: str
    name: str | None
    outcomes: list[Row] = Field(description="The `outcomes` table.")
    icer: list[Row] | None = Field(description="The `icer` table, where there is one.")
    warnings: list[str]
    provenance: Provenance
    tables: dict[str, TableLinks]
    plots: dict[str, PlotLinks]
    report: str = Field(description="The link to the HTML report.")
    workbook: str = Field(description="The link to the Excel workbook.")
    links: JobLinks


class TableRows(BaseModel):
    columns: list[str]
    rows: list[Row]


class Input(BaseModel):
    path: str
    unit: str
    description: str
    minimum: float
    maximum: float
    default: float | str | dict[str, Any] | None
    required: bool
    varies_by: list[str] = Field(description="The dimensions by which it may be given.")


class Outcome(BaseModel):
    name: str
    unit: str | None
    better: Literal["more", "less"] | None


class Timeline(BaseModel):
    name: str
    unit: str


class Model(BaseModel):
    name: str
    description: str
    schema_: dict[str, Any] = Field(
        serialization_alias="schema", description="The JSON Schema of its scenarios."
    )
    parameters: list[Input] = Field(description="Those that it reads by name.")
    outcomes: list[Outcome]
    timelines: list[Timeline] = Field(description="The chief ones come first.")
    cost: str = Field(description="The outcome compared as cost by default.")
    effect: str = Field(description="The outcome compared as effect by default.")


class ModelList(BaseModel):
    items: list[Model]


class Preset(BaseModel):
    name: str
    model: str
    description: str
    links: dict[str, str]


class PresetList(BaseModel):
    items: list[Preset]


class Health(BaseModel):
    status: Literal["ok"] = "ok"
    version: str


class Readiness(BaseModel):
    status: Literal["ready"] = "ready"
    workers: int
    oldest_queued_seconds: float | None = Field(description="The age of the oldest queued job.")
