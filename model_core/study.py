"""From a scenario to its results: check it, run its base case, then run its analysis."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from model_core import limits
from model_core.analyses.interface import Analysis
from model_core.analyses.nulls import base_case_null_warnings
from model_core.analyses.registry import ANALYSES
from model_core.blas import one_thread
from model_core.faults import Doubt, Findings, ScenarioError, child, listed, shown, unknown
from model_core.models.inputs import with_defaults
from model_core.models.interface import Batch, Model, Want
from model_core.models.registry import MODELS
from model_core.presets import load_preset, preset_names
from model_core.results import Results
from model_core.scenario import review
from model_core.scenario.drafts import Given, draft_of
from model_core.scenario.fields import read, read_kind
from model_core.scenario.formulas.graph import Scope
from model_core.scenario.merging import Merged, merge
from model_core.scenario.overrides import overridden
from model_core.scenario.parameter_sheets import Row, with_sheets
from model_core.scenario.parameters import Parameters
from model_core.scenario.posterior import apply_posterior
from model_core.scenario.sampling import Sampler
from model_core.scenario.schema import read_parts
from model_core.scenario.sources import source_warnings
from model_core.scenario.text.documents import Document
from model_core.table import SCRATCH, InMemory, stack

S = TypeVar("S")
T = TypeVar("T")

_FEW = 0.01  # of a cohort: so many may read far past a table's end with no warning


@dataclass(frozen=True)
class Study:
    """A scenario that has passed every check, with its base case run."""

    scenario: Document  # as run: preset applied, defaults and seed filled in
    preset: str | None
    analysis: Analysis[Any]
    warnings: list[str]
    notes: list[str]  # of what was passed over in reading tables


def run(scenario: Given, overrides: Mapping[str, Any] | None = None) -> Results:
    """Run a scenario in this process.

    It is a dictionary, JSON or YAML text, a file's path or a preset's name. In a dictionary, a
    table may be a DataFrame, a `Path` or a table of earlier results. `overrides` has values by
    path, as `cohortcast run --set` takes them.

        results = run("adherence-counselling", {"discount_rate": 0.05, "analysis.draws": 500})

    Raises ScenarioError, which lists every fault found. Any file that the scenario names is read.
    """
    findings = Findings()
    draft = overridden(draft_of(scenario, findings), overrides or {}, load_preset).with_tables({})
    try:
        with one_thread():
            return complete(prepare(draft.document, findings))
    except ScenarioError as error:
        raise ScenarioError(draft.placed(error.faults)) from None


def prepare(document: Document, findings: Findings | None = None) -> Study:
    """Check a scenario. `findings` may hold the faults that reading its text turned up."""
    findings = findings or Findings()
    document, rows = with_sheets(document, findings)
    name = document.get("preset")
    merged = Merged({key: value for key, value in document.items() if value is not None})
    if name is not None:
        if name not in preset_names():
            findings.refuse("/preset", unknown("preset", str(name), preset_names()))
            raise findings.error()
        merged = merge(load_preset(name), document, findings)
    try:
        apply_posterior(merged, findings, over_preset=name is not None)
        scenario, analysis = _check(merged, rows, findings)
    except ScenarioError as error:
        faults = dict.fromkeys([*findings.faults, *error.faults])
        raise ScenarioError(findings.at_origin(merged.as_written(f)) for f in faults) from None
    return Study(scenario, name, analysis, findings.warnings, findings.notes)


def complete(study: Study, shard_runs: int | None = None) -> Results:
    """Evaluate a study's shards one after another, and merge them."""
    analysis = study.analysis
    shards = InMemory([analysis.evaluate(s, lambda _: None) for s in analysis.plan(shard_runs)])
    summary = analysis.merge(shards, lambda: None)
    names = dict.fromkeys(name for tables in shards.shards for name in tables)
    stacked = {name: stack(list(shards.read(name))) for name in names if name[0] != SCRATCH}
    warnings = study.warnings + summary.warnings
    tables = summary.tables | stacked
    return Results(study.scenario, tables, warnings, study.preset, notes=study.notes)


def check_each(scenarios: Sequence[S], check: Callable[[S], T], findings: Findings) -> list[T]:
    """Check a batch's scenarios. Raises the faults of all, with pointers into `/scenarios`."""
    checked = []
    for index, scenario in enumerate(scenarios):
        try:
            checked.append(check(scenario))
        except ScenarioError as error:
            for fault in error.faults:
                findings.refuse(child("/scenarios", index) + fault.pointer, fault.detail)
    if findings.faults:
        raise findings.error()
    return checked


def _check(
    merged: Merged, rows: Mapping[str, Row], findings: Findings
) -> tuple[Document, Analysis[Any]]:
    """Each check runs if it can, whatever came before, so that all faults are listed at once."""
    document = merged.document
    parts = read_parts(document, findings)
    envelope = parts.envelope
    schemas = {name: analysis.schema for name, analysis in ANALYSES.items()}
    given = envelope.analysis
    if "type" not in given and not given.keys() <= schemas["projection"].model_fields.keys():
        findings.refuse("/analysis/type", f"Say which analysis this is: {listed(schemas)}.")
        given = {}
    settings = read_kind(schemas, "type", {"type": "projection"} | given, "/analysis", findings)

    kind = _model_named(envelope.model, findings)
    inputs = kind.description.inputs
    envelope = envelope.replace(parameters=with_defaults(envelope.parameters, inputs))
    parameters = Parameters(
        replace(parts, envelope=envelope),
        kind.description.clock,
        findings,
        [wanted.path for wanted in inputs],
        kind.description.dimensions,
    )
    sampler = Sampler(parameters.distributions, parts.correlations, findings)
    structure = read(kind.description.structure, envelope.structure, "/structure", findings)
    model = kind(structure, parameters, findings) if structure else None
    analysis = None
    if model and settings:
        analysis = ANALYSES[settings.type](settings, model, sampler, findings)
    if model:
        _check_use(parameters, merged, findings)
        if _fits(model, analysis, findings):
            _check_base_case(model, findings)
    _check_finite(parameters, findings)
    parameters.tables.check_the_rest()
    if analysis and not findings.faults:
        with np.errstate(all="ignore"):
            for doubt in [*review.total_row_warnings(envelope.name), *_slips(analysis, rows)]:
                findings.warn(doubt)
        analysis.check(findings)
    if findings.faults or not (structure and analysis):
        raise findings.error()

    defaults = {"parameters": envelope.parameters, "strategies": envelope.strategies}
    filled = {"structure": structure.written(), "analysis": analysis.settings.written()}
    as_run = document | defaults | filled
    for warning in source_warnings(parts.sources, parameters.definitions, as_run):
        findings.warn(warning)
    if envelope.strict and findings.doubts:
        for doubt in findings.doubts:
            findings.refuse(doubt.pointer, str(doubt))
        raise findings.error()
    return as_run, analysis


def _model_named(name: str | None, findings: Findings) -> type[Model]:
    if name is None:
        findings.refuse(
            "/model", f"Name a 'model' ({listed(MODELS)}) or a 'preset' ({listed(preset_names())})."
        )
    elif name not in MODELS:
        findings.refuse("/model", unknown("model", name, MODELS))
    else:
        return MODELS[name]
    raise findings.error()


def _check_use(parameters: Parameters, merged: Merged, findings: Findings) -> None:
    """A parameter that nothing uses is taken for a typing mistake where names are given.

    They are given by a model that reads its inputs by name, and by a preset.
    """
    if not parameters.all_formulas_read:
        return
    unused = parameters.unused()
    if parameters.inputs:
        mistyped, lacking = unused, "the model does not read"
        known = [*parameters.inputs, *(parameters.mentioned & parameters.definitions.keys())]
    else:
        mistyped, lacking = list(filter(merged.adds, unused)), "the preset lacks"
        known = [path for path in parameters.definitions if not merged.adds(path)]
    pointers = {d.entry: d.pointer for d in reversed(parameters.definitions.values())}
    names = frozenset(known)
    for path in mistyped:
        findings.refuse(
            pointers[path],
            f"{unknown('parameter', path, names)} A parameter that {lacking} must be used by some "
            "formula.",
        )
    if unused:
        detail = (
            f"Nothing uses these parameters, so they have no effect: {listed(unused)}. Use them "
            "in a formula, or remove them."
        )
        findings.warn(Doubt("/parameters", detail, "unused"))


def _slips(analysis: Analysis[Any], rows: Mapping[str, Row]) -> Iterator[Doubt]:
    """What the rules allow, but a reviewer would ask about."""
    model, compared = analysis.model, analysis.comparison

    def matters() -> bool:
        return bool(model.run(Batch(nobody=_FEW), Want.TIMELINE_SUMS).checks.refusals)

    yield from review.key_warnings(model.parameters, matters)
    yield from review.unit_warnings(model.parameters, rows)
    if model.series_years:
        yield from review.series_warnings(model.parameters, model.series_years, model.history)
    ranked = (compared.cost, compared.effect) if compared and model.strategies[1:] else None
    yield from model.slips(ranked)


def _fits(model: Model, analysis: Analysis[Any] | None, findings: Findings) -> bool:
    """Whether the base case is small enough to run."""
    work, allowed = model.work, limits.current()
    rows = work.timeline_rows + work.detail_rows
    sizes = [
        (rows, allowed.max_base_case_rows, "rows of base-case results"),
        (work.operations, allowed.max_base_case_operations, "operations for one run"),
        (work.memory, allowed.max_memory_bytes, "bytes of memory"),
    ]
    for size, limit, what in sizes:
        if size > limit:
            findings.refuse(
                "/structure",
                f"This needs about {size:,} {what}, and the limit is {limit:,}. Use a shorter "
                "horizon, or fewer states, strata or strategies.",
            )
            return False
    if analysis is None:
        return True
    sizes = [
        (work.memory + analysis.memory, allowed.max_memory_bytes, "bytes of memory"),
        (work.operations * analysis.runs, allowed.max_operations, "operations"),
    ]
    for size, limit, what in sizes:
        if size > limit:
            findings.refuse(
                "/analysis",
                f"This needs about {size:,} {what}, and the limit is {limit:,}. Ask for fewer "
                "runs, strategies, outcomes or periods.",
            )
            return False
    return True


def _check_base_case(model: Model, findings: Findings) -> None:
    for _, fault in model.base_case.checks.refusals:
        findings.refuse(fault.pointer, fault.detail)
    for warning in [*model.base_case.warnings, *base_case_null_warnings(model)]:
        findings.warn(warning)


def _check_finite(parameters: Parameters, findings: Findings) -> None:
    """A parameter that nothing uses must have a value too. One in use is checked where it is."""
    scope = Scope({})
    terms = parameters.base.terms()
    refused = {fault.pointer for fault in findings.faults}
    for path in parameters.unused():
        term = terms.get(path)
        if term and not (
            term.node.broken or term.node.clock or np.isfinite(scope.value(term.node))
        ):
            _, why = scope.blame(term.node, ())
            if why.pointer not in refused:
                detail = f"The parameter {shown(path)} is not finite: {why.detail}"
                findings.refuse(why.pointer, detail)
