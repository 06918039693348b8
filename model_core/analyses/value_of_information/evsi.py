"""The expected value of sample information: of a study's result, simulated for each draw."""

from collections.abc import Sequence

import numpy as np

from model_core.analyses.interface import ShardTables, Summary
from model_core.analyses.value_of_information.estimator import Decision
from model_core.analyses.value_of_information.quantities import Quantities
from model_core.analyses.value_of_information.settings import ProposedStudy
from model_core.arrays import Floats
from model_core.faults import Findings, child, listed, shown
from model_core.table import stack

_POINTER = "/analysis/evsi"


class Evsi:
    def __init__(
        self,
        studies: Sequence[ProposedStudy],
        seed: int,
        quantities: Quantities,
        findings: Findings,
    ) -> None:
        self._studies = studies
        self._seed = seed
        self._quantities = quantities
        self.fits: list[list[str]] = []  # the quantities that each regression needs
        for index, study in enumerate(studies):
            if any(study.label == earlier.label for earlier in studies[:index]):
                findings.refuse(
                    child(_POINTER, index),
                    f"Two studies are called {shown(study.label)}. Give each its own 'name'.",
                )
            path, pointer = study.parameter, child(_POINTER, index, "parameter")
            named = quantities.named_by(path, pointer, findings)
            if named == [path]:
                self.fits += [named] * (1 + len(study.sizes))
            elif named:
                findings.refuse(
                    pointer, f"A study observes one number. Name one of {listed(named)}."
                )
            elif named == []:
                findings.refuse(
                    pointer,
                    f"{shown(path)} has no distribution, so a study would tell nothing. Give it "
                    "one. A strategy's own distribution is named as 'strategy:path'.",
                )

    def check(self, drawn: dict[str, Floats], findings: Findings) -> None:
        """Refuse a study that could not observe its parameter in these draws."""
        for index, study in enumerate(self._studies):
            if obstacle := study.obstacle(*self._quantities.values([study.parameter], drawn)):
                findings.refuse(child(_POINTER, index, "likelihood"), obstacle)

    def summary(self, decision: Decision, shards: ShardTables) -> Summary:
        tables, warnings = [], []
        for study in self._studies:
            (truths,) = self._quantities.read([study.parameter], shards)
            sizes = np.sort(study.sizes)
            estimates = decision.no_estimates(len(sizes))
            if obstacle := study.obstacle(truths):
                warnings.append(f"The EVSI of {shown(study.label)} is null. {obstacle}")
            else:
                given_truth = decision.expected([truths])
                generator = np.random.default_rng([self._seed, *study.parameter.encode()])
                # Each study extends the one before it, so that chance does less to their order.
                total = np.zeros(len(truths))
                for row, added in enumerate(np.diff(sizes, prepend=0).tolist()):
                    total += study.observe(truths, added, generator)
                    estimates[row] = decision.value(decision.expected([total], given_truth))
            tables.append(
                decision.table({"study": [study.label], "size": sizes}, "evsi", estimates)
            )
        return Summary({"evsi": stack(tables)} if tables else {}, warnings)
