"""What a calibration says of data that it cannot fit, and of a sample that is not to be trusted."""

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from model_core.analyses.calibration import priors, targets
from model_core.analyses.calibration.evaluation import Evaluation
from model_core.analyses.calibration.likelihoods import Binomial
from model_core.analyses.calibration.smc import STAGES, Particles
from model_core.analyses.calibration.targets import Target
from model_core.arrays import Floats
from model_core.faults import Fault, Findings, ScenarioError, listed, shown
from model_core.table import Table

_IMPOSSIBLE = 745  # a misfit whose likelihood is 0 as a float: about 39 standard errors
_FALSE_ALARMS = 0.01  # the chance that a true model is warned of, over all its targets
_POOR_SHARE, _POOR_COUNT = 0.25, 50  # of the draws, effective or distinct
_FAR = 3.5  # a posterior's mean score, which one prior draw in 2,000 exceeds
_MOST_NAMED = 10


def require_reachable(wanted: Sequence[Target], evaluation: Evaluation, *, sampled: bool) -> None:
    """Raises ScenarioError for the targets that no run has come near."""
    if evaluation.refused == evaluation.runs:
        detail = (
            f"The model refuses all {evaluation.runs:,} draws from the priors. "
            f"{evaluation.first_refusal} Narrow the priors."
        )
        raise ScenarioError([Fault(priors.POINTER, detail)])
    findings = Findings()
    # Where one target stopped the sampler at its start, the others have not been tried fairly.
    misfits = evaluation.least_misfit
    beyond = misfits > _IMPOSSIBLE if sampled else np.isinf(misfits)
    for index in np.flatnonzero(beyond)[:_MOST_NAMED]:
        target, low, high = wanted[index], evaluation.lowest[index], evaluation.highest[index]
        gives = "no value for it" if np.isnan(low) else f"from {low:.6g} to {high:.6g}"
        cure = "Check the target and its unit, or widen the priors."
        if isinstance(target.observation, Binomial) and high > 1:
            cure = "'events' and 'trials' need an outcome that is a share, from 0 to 1."
        detail = (
            f"No draw from the priors can give the target {shown(target.label)}. It is "
            f"{target.observation.observed:.6g}, and in {evaluation.runs:,} runs the model gives "
            f"{gives}. {cure}"
        )
        target.origin.refuse((), detail, findings)
    if findings.faults:
        raise findings.error()


def never_together(wanted: Sequence[Target], tried: Particles) -> ScenarioError:
    pairs = zip(wanted, tried.predictions, strict=True)
    possible = [np.isfinite(target.observation.misfit(row)).sum() for target, row in pairs]
    rarest = [
        wanted[at].label for at in np.argsort(possible, kind="stable") if possible[at] < len(tried)
    ]
    detail = (
        f"No draw from the priors can give all of these targets at once: {listed(rarest)}. Check "
        "that they agree, or move the priors."
    )
    return ScenarioError([Fault(targets.POINTER, detail)])


def unsettled(wanted: Sequence[Target], particles: Particles) -> ScenarioError:
    pairs = zip(wanted, particles.predictions, strict=True)
    worst = wanted[int(np.argmax([t.observation.misfit(row).mean() for t, row in pairs]))]
    detail = (
        f"The sampler has not reached the posterior in {STAGES} stages. The worst fit is to the "
        f"target {shown(worst.label)}. Check that it is not too precise, or narrow the priors."
    )
    return ScenarioError([Fault(targets.POINTER, detail)])


def tail_probabilities(wanted: Sequence[Target], predictions: Floats) -> Floats:
    """For each target, the two-sided chance that a new observation would lie as far out."""
    tails = [t.observation.tails(row) for t, row in zip(wanted, predictions, strict=True)]
    return np.array([min(2 * below.mean(), 2 * above.mean(), 1) for below, above in tails])


def target_warnings(fit: Table, evaluation: Evaluation) -> Iterator[str]:
    chances = fit["tail_probability"]
    missed = [at for at in np.argsort(chances) if chances[at] < _FALSE_ALARMS / len(fit)]
    for at in missed[:_MOST_NAMED]:
        yield (
            f"The target {shown(fit['target'][at])} is {fit['observed'][at]:.4g}, far outside the "
            f"fitted model's interval of {fit['lower'][at]:.4g} to {fit['upper'][at]:.4g}, even "
            "with its sampling error. Check it, widen the priors, or fit more parameters."
        )
    if more := len(missed[_MOST_NAMED:]):
        yield f"{more:,} more targets lie far outside their intervals. See the table 'fit'."
    if (level := evaluation.lowest == evaluation.highest).any():
        yield (
            f"No fitted parameter moves these targets, so they inform nothing: "
            f"{listed(fit['target'][level])}. Check their strategy and time, or fit others."
        )


def sample_warnings(diagnostics: Table, draws: int, evaluation: Evaluation) -> Iterator[str]:
    effective, distinct = diagnostics["effective_sample_size"][0], diagnostics["distinct_draws"][0]
    if min(effective, distinct) < max(_POOR_SHARE * draws, _POOR_COUNT):
        yield (
            f"The posterior is a poor sample: its {draws:,} draws are worth about {effective:,.0f} "
            f"independent ones, and {distinct:,} are distinct. Do not rely on its intervals. Ask "
            "for more draws, or fit fewer parameters, and compare two seeds."
        )
    if evaluation.refused:
        yield (
            f"The model refused {evaluation.refused:,} of {evaluation.runs:,} parameter sets, "
            f"which have likelihood zero. The first: {evaluation.first_refusal}"
        )


def conflict_warnings(owners: Sequence[str], scores: Floats) -> Iterator[str]:
    if far := dict.fromkeys(compress(owners, np.abs(scores.mean(axis=1)) > _FAR)):
        yield (
            f"The data push these parameters to the far edge of their priors: {listed(far)}. The "
            "priors and the data disagree, so check both before you rely on the posterior."
        )
