"""A calibration's state as bytes, from which it carries on to the very same posterior.

It is NumPy's own archive, which keeps the order of each array in memory, and so that of every sum.
"""

import io
import json
from typing import Any

import numpy as np

from model_core.analyses.calibration.evaluation import Evaluation
from model_core.analyses.calibration.smc import Particles, TemperedSmc

_FORMAT = 1  # raise it with any change to the sampler, whose old snapshots then go unused


def take(smc: TemperedSmc, evaluation: Evaluation) -> bytes:
    plain = {"format": _FORMAT, "generator": smc.generator.bit_generator.state}
    arrays: dict[str, Any] = {}
    for holder in (smc, evaluation):
        for name in holder.STATE:
            if isinstance(value := getattr(holder, name), Particles):
                arrays |= {f"{name}.{part}": array for part, array in vars(value).items()}
            else:
                (arrays if isinstance(value, np.ndarray) else plain)[name] = value
    archive = io.BytesIO()
    np.savez(archive, plain=json.dumps(plain).encode(), **arrays)
    return archive.getvalue()


def restore(snapshot: bytes, smc: TemperedSmc, evaluation: Evaluation) -> None:
    """Both must be new. With a snapshot of another format they stay so, and start again."""
    with np.load(io.BytesIO(snapshot)) as archive:
        saved = {**archive, **json.loads(archive["plain"].item())}
    if saved["format"] != _FORMAT:
        return
    smc.generator.bit_generator.state = saved["generator"]
    for holder in (smc, evaluation):
        for name in holder.STATE:
            parts = {k.partition(".")[2]: v for k, v in saved.items() if k.startswith(f"{name}.")}
            setattr(holder, name, Particles(**parts) if parts else saved[name])
