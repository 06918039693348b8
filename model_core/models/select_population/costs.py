"""What a year costs the employer (section 6), in that year's money.

Amounts are by name, with the axes sex, age band, grade, draw, or with the strata added together.
"""

from collections.abc import Mapping

import numpy as np

from model_core.arrays import Floats
from model_core.models.select_population.description import SPOUSES
from model_core.models.select_population.quantities import BENEFITS, CAUSES
from model_core.models.select_population.reader import BatchReader, YearReader
from model_core.models.select_population.structure import CLEAR, ON_ART, POSITIVE, UNTREATED
from model_core.models.select_population.tally import EXITS, INCOMES
from model_core.models.valuation import discount_factors

Costs = dict[tuple[str, str], Floats]  # by part and cause

_REPLACED = {
    "aids": ["aids_deaths", *(name for name in EXITS if name.startswith("aids"))],
    "non_aids": [name for name in EXITS if not name.startswith("aids")],
}


def price_index(batch: BatchReader, strategy: int, path: str) -> Floats:
    """Each year's prices over those of `price_year`. Axes: year, draw.

    Beyond the horizon, inflation is that of the nearest year within it.
    """
    structure = batch.membership.structure
    rises, opening = (
        np.log1p(_yearly(batch, whose, path)) for whose in (strategy, batch.inputs.opener(strategy))
    )
    base = (structure.price_year or structure.start_year) - structure.start_year
    nearest = min(max(base, 0), structure.years - 1)
    to_base = opening[:nearest].sum(axis=0) + (base - nearest) * opening[nearest]
    return np.asarray(np.exp(np.cumsum(rises, axis=0) - rises - to_base))


def discounts(batch: BatchReader, strategy: int) -> Floats:
    """From the start of each year to that of the first. Axes: year, draw."""
    return discount_factors(_yearly(batch, strategy, "discount_rate"))


def _yearly(batch: BatchReader, strategy: int, path: str) -> Floats:
    values = batch.in_every_year(path, strategy)
    shape = batch.membership.structure.years, values.shape[-1]
    return np.broadcast_to(values.reshape(len(values), -1), shape)


class Prices:
    """One strategy's in one year. Their axis of ages is by band."""

    def __init__(self, read: YearReader, salary_index: Floats, medical_index: Floats) -> None:
        self._read = read
        self._salary_index, self._medical_index = salary_index, medical_index
        self._first_ages = read.batch.membership.first_ages

    def of_claims(self, salaries: Mapping[str, Floats]) -> Costs:
        """Benefits and replacements, given the salaries of those in each row of the tally."""
        costs: Costs = {}
        loaded = self._salary_index * (1 + self._price("loading"))
        still_covered = 1 - self._price("group_life.accelerator")
        multiples = {name: self._price(f"{name}.salaries") * loaded for name in BENEFITS}
        for cause in CAUSES:
            deaths = salaries[f"{cause}_deaths"]
            claims = {
                "group_life": deaths + still_covered * salaries[f"disabled_{cause}_deaths"],
                "disability_lump_sum": salaries[f"{cause}_disabilities"],
                **{income: salaries[f"{income}_{cause}"] for income in INCOMES},
                "funeral": deaths,
            }
            costs |= {(name, cause): claims[name] * multiples[name] for name in BENEFITS}
            replaced = sum(salaries[name] for name in _REPLACED[cause]) * self._salary_index
            for part in ("recruitment", "training"):
                costs[part, cause] = replaced * self._price(f"{part}.salaries")
        return costs

    def of_members(self, people: Floats, salaries: Floats) -> Costs:
        """Care and lost work, given the opening members and their salaries, by state."""
        costs = {
            ("art", "aids"): self._over_stages(people, ON_ART, "art.cost") * self._medical_index
        }
        if self._read.batch.membership.has_spouses:
            costs["spouse_art", "aids"] = self._of_spouses(people) * self._medical_index
        for part, path, amounts, index in (
            ("medical", "medical_cost", people, self._medical_index),
            ("productivity", "productivity_loss", salaries, self._salary_index),
            ("sick_leave", "sick_leave", salaries, self._salary_index),
        ):
            untreated = self._over_stages(amounts, UNTREATED, f"{path}.no_art")
            costs[part, "aids"] = (
                untreated + self._over_stages(amounts, ON_ART, f"{path}.art")
            ) * index
            costs[part, "non_aids"] = amounts.sum(axis=-2) * self._price(f"{path}.non_aids") * index
        return costs

    def payroll(self, salaries: Floats) -> Floats:
        return np.asarray(salaries.sum(axis=-2) * self._salary_index)

    def programme(self) -> Floats:
        """It belongs to no stratum. One that began before the first year is set up already."""
        read, inputs = self._read, self._read.batch.inputs
        first = np.array(read.calendar_year - read.year, dtype=float)
        if read.given("programme.start_year"):
            first = np.floor(read.overall("programme.start_year"))
        if inputs.is_delayed(read.source) and any(
            inputs.term(path, read.source).node is not inputs.own[path].node
            for path in ("programme.setup_cost", "programme.start_year")
            if read.given(path)
        ):
            # A strategy's own programme cannot begin before the strategy does.
            first = np.maximum(first, np.ceil(inputs.from_years[read.source] or 0))
        begins = first == read.calendar_year
        running = read.overall("programme.yearly_cost") * read.share_under_way("programme")
        return np.asarray(
            (read.overall("programme.setup_cost") * begins + running) * self._salary_index
        )

    def _of_spouses(self, people: Floats) -> Floats:
        members = people[..., POSITIVE, :].sum(axis=-2), people[..., CLEAR, :]
        given = zip(members, SPOUSES, strict=True)
        spouses = sum(n * self._price(path) for n, path in given if self._read.given(path))
        if self._read.given("spouse_art.cost"):
            return np.asarray(spouses * self._price("spouse_art.cost"))
        return np.asarray(spouses * self._by_band(self._read.by_stage("art.cost"))[..., 0, :])

    def _price(self, path: str) -> Floats:
        return self._by_band(self._read.by_stratum(path))

    def _over_stages(self, amounts: Floats, stages: slice, path: str) -> Floats:
        prices = self._by_band(self._read.by_stage(path))
        return np.asarray((amounts[..., stages, :] * prices).sum(axis=-2))

    def _by_band(self, values: Floats) -> Floats:
        return values[:, self._first_ages] if values.shape[1] > 1 else values
