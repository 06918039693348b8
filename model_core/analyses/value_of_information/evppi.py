"""The expected value of partial perfect information: of learning some parameters exactly."""

from collections.abc import Sequence

import numpy as np

from model_core.analyses.interface import ShardTables, Summary
from model_core.analyses.value_of_information.estimator import Decision
from model_core.analyses.value_of_information.quantities import Quantities
from model_core.analyses.value_of_information.settings import GROUP_SIZE
from model_core.faults import Doubt, Findings, child, listed, shown


class Evppi:
    def __init__(
        self, groups: Sequence[Sequence[str]], quantities: Quantities, findings: Findings
    ) -> None:
        self._quantities = quantities
        self._groups: dict[str, list[str]] = {}
        for index, paths in enumerate(groups):
            self._add(paths, child("/analysis/evppi", index), findings)
        self.fits = list(self._groups.values())  # the quantities that each regression needs

    def _add(self, paths: Sequence[str], pointer: str, findings: Findings) -> None:
        members: set[str] = set()
        for index, path in enumerate(paths):
            at = child(pointer, index) if len(paths) > 1 else pointer
            named = self._quantities.named_by(path, at, findings)
            if named == []:
                detail = (
                    f"{shown(path)} is not uncertain, so there is nothing to learn of it. A "
                    "strategy's own distribution is named as 'strategy:path'."
                )
                findings.warn(Doubt(at, detail, f"certain:{path}"))
            members.update(named or ())
        label = "+".join(paths)
        if label in self._groups:
            findings.refuse(pointer, f"{shown(label)} is given twice. Keep one.")
        elif len(members) > GROUP_SIZE:
            findings.refuse(
                pointer,
                f"This group has {len(members):,} uncertain numbers, and the limit is "
                f"{GROUP_SIZE}. Split it.",
            )
        else:
            self._groups[label] = sorted(members)

    def summary(self, decision: Decision, shards: ShardTables) -> Summary:
        if not self._groups:
            return Summary({})
        estimates = decision.no_estimates(len(self._groups))
        not_finite = []
        for row, (label, members) in enumerate(self._groups.items()):
            known = self._quantities.read(members, shards)
            if all(np.isfinite(values).all() for values in known):
                estimates[row] = decision.value(decision.expected(known))
            else:
                not_finite.append(label)
        warning = (
            f"The EVPPI of {listed(not_finite)} is null, since a parameter there is not finite in "
            "every draw. Narrow its distribution, or mend its formula."
        )
        table = decision.table({"parameters": list(self._groups)}, "evppi", estimates)
        return Summary({"evppi": table}, [warning] if not_finite else [])
