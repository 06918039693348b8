"""All that a PSA is asked about further research: checked, sized, and answered from its draws."""

from model_core import limits
from model_core.analyses.cost_effectiveness import Comparison
from model_core.analyses.interface import ShardTables, Summary
from model_core.analyses.value_of_information.estimator import Decision
from model_core.analyses.value_of_information.evppi import Evppi
from model_core.analyses.value_of_information.evsi import Evsi
from model_core.analyses.value_of_information.quantities import Quantities
from model_core.analyses.value_of_information.regression import DRAWS_PER_TERM, PIECE
from model_core.analyses.value_of_information.settings import ValueOfInformationSettings
from model_core.analyses.value_of_information.splines import terms_for
from model_core.faults import Findings
from model_core.models.interface import Model
from model_core.scenario.sampling import Sampler
from model_core.table import Table

_AMPLE_DRAWS = 100  # for each number that is learnt at once


class ValueOfInformation:
    def __init__(
        self,
        settings: ValueOfInformationSettings,
        seed: int,
        model: Model,
        sampler: Sampler,
        findings: Findings,
    ) -> None:
        self._settings = settings
        self._responses = 2 * len(model.strategies)
        self._quantities = Quantities(model.parameters, sampler.paths)
        self._evppi = Evppi(settings.evppi or (), self._quantities, findings)
        self.evsi = Evsi(settings.evsi or (), seed, self._quantities, findings)
        self._fits = self._evppi.fits + self.evsi.fits
        self._widest = max(map(len, self._fits), default=0)
        self._columns = [len(terms_for(len(fit))) + self._responses for fit in self._fits]

    def check(self, draws: int, comparison: Comparison | None, findings: Findings) -> None:
        """Refuse what this PSA could not answer."""
        for field in ("evppi", "evsi", "population"):
            if getattr(self._settings, field) and comparison is None:
                findings.refuse(
                    f"/analysis/{field}",
                    "The value of information needs a cost and an effect. Name them in "
                    "analysis.cost and analysis.effect.",
                )
        if draws < DRAWS_PER_TERM * self._widest:
            findings.refuse("/analysis/draws", f"{self._needs(DRAWS_PER_TERM)}, not {draws:,}.")

        choosing = 10 * self._responses * len(self._settings.wtp or range(40))
        operations = draws * sum(columns**2 + choosing for columns in self._columns)
        if operations > (most := limits.current().max_operations):
            findings.refuse(
                "/analysis",
                f"EVPPI and EVSI need about {operations:,} operations, and the limit is {most:,}. "
                "Ask for fewer draws, groups, sizes or values of wtp.",
            )

    def memory(self, draws: int) -> int:
        """Bytes, for the largest regression."""
        if not self._fits:
            return 0
        sources = max(len(self._quantities.sources(fit)) for fit in self._fits)
        per_draw = 4 * self._responses + sources + 3 * self._widest + 8
        return 8 * (draws * per_draw + 4 * PIECE * max(self._columns))

    def _needs(self, draws_each: int) -> str:
        return (
            f"EVPPI and EVSI need {draws_each} draws for each number that is learnt at once. Give "
            f"at least {draws_each * self._widest:,} draws"
        )

    def summary(self, evpi: Table, decision: Decision, shards: ShardTables) -> Summary:
        """The tables `evpi`, and `evppi` and `evsi` if they are asked for."""
        tables, warnings = {"evpi": evpi}, []
        if decision.draws < _AMPLE_DRAWS * self._widest:
            warnings.append(f"{self._needs(_AMPLE_DRAWS)}, or noise may make them too high.")
        for question in (self._evppi, self.evsi):
            answer = question.summary(decision, shards)
            tables |= answer.tables
            warnings += answer.warnings
        if population := self._settings.population:
            for name, table in tables.items():
                scaled = table[name] * population.discounted_size
                tables[name] = Table(table.data | {f"population_{name}": scaled})
        return Summary(tables, warnings)
