"""The JSON that the routes answer with, and that the command line gives with no service.

`root` is the path prefix under which the service is reached, with which every link begins.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field

from model_core.json_schema import model_schema
from model_core.models.registry import MODELS
from model_core.presets import load_preset
from model_core.study import Study
from model_core.table import TableShape
from service.jobs import state
from service.jobs.state import Status

EXAMPLE_ID = "3f2c9d0e8b7a4c65a1d4e5f60718293a"

Row = dict[str, str | float | bool | None]
Notes = Annotated[list[str], Field(description="What was passed over in reading input tables.")]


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
    notes: Notes
    error: Problem | None = Field(description="Why it failed.")
    links: JobLinks

    @classmethod
    def of(cls, job: state.Job, root: str = "") -> "Job":
        path = f"{root}/v1/jobs/{job.id}"
        links = {"self": path} | {n: f"{path}/{n}" for n in ("scenario", "results", "cancel")}
        progress = {"done": job.runs_done, "total": job.runs}
        return cls.model_validate(
            vars(job) | {"batch": job.batch_id, "progress": progress, "links": links}
        )


class Batch(BaseModel):
    id: str
    status: Status = Field(description="`succeeded` when every job has, and none is deleted.")
    size: int = Field(description="The number of scenarios that it was given.")
    deleted: int = Field(description="How many of their jobs have been deleted.")
    counts: dict[Status, int]
    jobs: list[Job] = Field(description="In the order of their scenarios.")
    links: dict[str, str]

    @classmethod
    def of(cls, batch: state.Batch, root: str = "") -> "Batch":
        counts = Counter(job.status for job in batch.jobs)
        path = f"{root}/v1/batches/{batch.id}"
        return cls(
            id=batch.id,
            status=state.batch_status(counts, batch.size),
            size=batch.size,
            deleted=batch.size - len(batch.jobs),
            counts={status: counts[status] for status in Status},
            jobs=[Job.of(job, root) for job in batch.jobs],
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
    notes: Notes
    work: Work

    @classmethod
    def of(cls, study: Study, shard_runs: int | None) -> "Validation":
        analysis, model = study.analysis, study.analysis.model
        work = Work(
            runs=analysis.runs,
            strategies=len(model.strategies),
            shards=len(analysis.plan(shard_runs)),
            operations=analysis.runs * model.work.operations,
            memory_bytes=analysis.memory + model.work.memory,
        )
        return cls(scenario=study.scenario, warnings=study.warnings, notes=study.notes, work=work)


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
    notes: Notes
    provenance: Provenance
    tables: dict[str, TableLinks]
    plots: dict[str, PlotLinks]
    report: str = Field(description="The link to the HTML report.")
    workbook: str = Field(description="The link to the Excel workbook.")
    links: JobLinks

    @classmethod
    def of(
        cls,
        job: state.Job,
        listing: Mapping[str, TableShape],
        plots: Iterable[str],
        rows: Callable[[str], list[Any]],
        root: str = "",
    ) -> "Results":
        """`rows` reads one of the job's tables."""
        links = Job.of(job, root).links
        return cls(
            id=job.id,
            name=job.name,
            outcomes=rows("outcomes"),
            icer=rows("icer") if "icer" in listing else None,
            warnings=job.warnings,
            notes=job.notes,
            provenance=Provenance(preset=job.preset, **job.provenance or {}),
            tables={
                name: TableLinks(
                    columns=info.columns,
                    row_count=info.row_count,
                    json_=f"{links.results}/{name}",
                    csv=f"{links.results}/{name}.csv",
                )
                for name, info in listing.items()
            },
            plots={
                name: PlotLinks(
                    svg=f"{links.self}/plots/{name}.svg", png=f"{links.self}/plots/{name}.png"
                )
                for name in plots
            },
            report=f"{links.self}/report",
            workbook=f"{links.results}.xlsx",
            links=links,
        )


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

    @classmethod
    def of(cls, name: str) -> "Model":
        model = MODELS[name].description
        return cls(
            name=name,
            description=model.summary,
            schema_=model_schema(name),
            parameters=[
                Input(
                    path=given.path,
                    unit=given.unit,
                    description=given.description,
                    minimum=given.allowed.least,
                    maximum=given.allowed.most,
                    default=dict(d) if isinstance(d := given.default, Mapping) else d,
                    required=given.default is None and not given.optional,
                    varies_by=list(given.varies_by),
                )
                for given in model.inputs
            ],
            outcomes=[Outcome(name=o.name, unit=o.unit, better=o.better) for o in model.outcomes],
            timelines=[Timeline(name=n, unit=unit) for n, unit in model.timelines.items()],
            cost=model.cost,
            effect=model.effect,
        )


class ModelList(BaseModel):
    items: list[Model]


class Preset(BaseModel):
    name: str
    model: str
    description: str
    links: dict[str, str]

    @classmethod
    def of(cls, name: str, root: str = "") -> "Preset":
        preset = load_preset(name)
        return cls(
            name=name,
            model=preset["model"],
            description=preset["description"],
            links={"self": f"{root}/v1/presets/{name}"},
        )


class PresetList(BaseModel):
    items: list[Preset]


class Health(BaseModel):
    status: Literal["ok"] = "ok"
    version: str


class Readiness(BaseModel):
    status: Literal["ready"] = "ready"
    workers: int
    oldest_queued_seconds: float | None = Field(
        description="The longest that any job has now been waiting for a worker."
    )


def as_json(shape: BaseModel) -> dict[str, Any]:
    """A shape as a route would send it."""
    return shape.model_dump(mode="json", by_alias=True)
