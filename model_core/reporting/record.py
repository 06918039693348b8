"""How a job was run: what a reader needs in order to run it again."""

from model_core.reporting.finished import FinishedJob
from model_core.reporting.inputs import abridged, written


def record_of(job: FinishedJob) -> list[tuple[str, str]]:
    provenance = job.provenance
    settings = [
        (f"analysis.{name}", abridged(written(value)))
        for name, value in job.analysis.items()
        if name not in ("type", "seed")
    ]
    return [
        ("Model", job.model.name),
        ("Preset", job.preset or "none"),
        ("Analysis", job.analysis["type"]),
        *settings,
        (
            "Seed",
            "none: nothing is drawn" if provenance["seed"] is None else str(provenance["seed"]),
        ),
        ("Versions", ", ".join(f"{name} {v}" for name, v in provenance["versions"].items())),
        *([("Job", job.id)] if job.id else []),
        ("Finished", f"{job.finished_at:%Y-%m-%d %H:%M} UTC"),
        ("SHA-256 of the scenario", provenance["scenario_hash"]),
    ]
