"""Gives a chain's terms as checked arrays, for a window of cycles at a time.

Arrays have the axes cycle, state_cycle, draw. Any of them has length 1 where nothing varies
along it.
"""

from collections.abc import Callable, Hashable

import numpy as np

from model_core.arrays import Flags, Floats
from model_core.faults import shown
from model_core.models.checks import Checks, Position, Range
from model_core.models.interface import Batch
from model_core.models.markov.chain import Arm, Chain, Place, is_timed
from model_core.models.markov.factors import Factors, Product, as_product
from model_core.scenario.formulas.graph import YEAR, Clock, Scope
from model_core.scenario.parameters import Term

ANY = Range()


class Reader:
    def __init__(self, chain: Chain, batch: Batch) -> None:
        self.checks = Checks(batch.size)
        self.size = batch.size
        self._chain = chain
        self._nobody = batch.nobody
        self._root = Scope(batch.values).at(Clock({"cycle_length": np.array(chain.cycle_length)}))
        self._tunnels = {
            width: Clock({"state_cycle": np.arange(width, dtype=np.float64)[:, None]})
            for width in {1, *(place.width for place in chain.places)}
        }
        self._clock = {
            "cycle": np.arange(chain.cycles, dtype=np.float64),
            "time": chain.times,
            YEAR: chain.years,
        }
        self._lasting: dict[Hashable, Floats] = {}
        self._lasting_gaps: dict[Hashable, Flags] = {}
        self._products: dict[Hashable, Product | None] = {}
        self.move_to(range(1))

    def move_to(self, cycles: range) -> None:
        self.cycles = cycles
        rows = slice(cycles.start, cycles.stop)
        window = Clock({name: values[rows, None, None] for name, values in self._clock.items()})
        self._scopes = {
            width: self._root.at(tunnel, window) for width, tunnel in self._tunnels.items()
        }
        self._passing: dict[Hashable, Floats] = {}
        self._passing_gaps: dict[Hashable, Flags] = {}

    def at_start(self, term: Term, arm: Arm, what: str, allowed: Range = ANY) -> Floats:
        """A term at time 0, with draws as its only axis. Call it before the first `move_to`."""
        key = term.pointer, term.node
        if key not in self._lasting:
            self._lasting[key] = self.checks.value(
                term,
                self._scopes[1],
                allowed,
                lambda _: f"In strategy {shown(arm.name)}, {what}",
                axes=3,
            )[0, 0]
        return self._lasting[key]

    def read(
        self,
        term: Term,
        arm: Arm,
        place: Place,
        what: Callable[[], str],
        allowed: Range = ANY,
        *,
        ahead: int = 0,
    ) -> Floats:
        """A term of one state or of its exits. With `ahead` 1, it holds at a cycle's end too.

        An entry that is not finite is a gap, and comes back as 0. Once it is known where people
        are, `check_gaps` must be called.
        """
        timed = is_timed(term)
        store = self._passing if timed else self._lasting
        key = term.pointer, term.node

        def matters(values: Floats) -> Flags:
            if not (finite := np.isfinite(values)).all():
                (self._passing_gaps if timed else self._lasting_gaps)[key] = ~finite
            return finite & self.reachable(place, values, timed=timed, ahead=ahead)

        if key not in store:
            store[key] = self.checks.value(
                term,
                self._scopes[place.width],
                allowed,
                lambda at: self.name(what(), arm, place, at, timed=timed, ahead=ahead),
                axes=3,
                matters=matters,
            )
        return store[key]

    def gaps(self, term: Term | None) -> Flags | None:
        """The entries that are not finite, of a term that has been read in this window."""
        if term is None or not (self._passing_gaps or self._lasting_gaps):
            return None
        key = term.pointer, term.node
        return self._passing_gaps.get(key, self._lasting_gaps.get(key))

    def check_gaps(
        self, term: Term, arm: Arm, place: Place, what: str, shares: Floats, first_row: int = 0
    ) -> None:
        """Refuse the draws in which anyone meets a gap.

        `shares` are those of the cohort that the term applies to, from the window's `first_row`
        on, and as far as anyone has stayed.
        """
        gaps = self.gaps(term)
        assert gaps is not None
        rows = slice(first_row, first_row + len(shares)) if len(gaps) > 1 else slice(1)
        meeting = np.where(gaps[rows, : shares.shape[1]], shares, 0)
        self.checks.refuse_not_finite(
            (meeting > 0) & (meeting.sum(axis=1, keepdims=True) > self._nobody),
            term,
            self._scopes[place.width],
            lambda at: self.name(what, arm, place, at, timed=True),
            first_row,
        )

    def over_time(self, term: Term, arm: Arm, what: str, allowed: Range) -> Floats:
        """A term that belongs to no state. Axes: cycle, draw."""
        return self.checks.value(
            term,
            self._scopes[1],
            allowed,
            lambda at: f"In strategy {shown(arm.name)} at cycle {self.cycles[at[0]]}, {what}",
            axes=3,
        )[:, 0]

    def probability_in_factors(self, term: Term, place: Place) -> Factors | None:
        """None, unless the formula is such a product and is in range: `read` then says why not."""
        scope = self._scopes[place.width]
        if (key := (term.node, place.width)) not in self._products:
            self._products[key] = as_product(term.node, scope)
        product = self._products[key]
        return product.factors(scope) if product else None

    def reachable(self, place: Place, values: Floats, *, timed: bool, ahead: int = 0) -> Flags:
        """Masks the entries that someone can be in: nobody has stayed longer than time has run."""
        cycles = np.array(self.cycles if timed else [self._chain.cycles - 1])
        longest = np.maximum(cycles + ahead - place.starts_empty, 0)
        mask: Flags = np.arange(values.shape[1])[:, None] <= longest[:, None, None]
        return mask

    def name(
        self, what: str, arm: Arm, place: Place, at: Position, *, timed: bool, ahead: int = 0
    ) -> str:
        """Says which entry is meant, at the first cycle in which it applies."""
        row, stay, _ = at
        cycle = self.cycles[row] if timed else stay and stay + place.starts_empty - ahead
        tunnel = f" (state_cycle {stay})" if place.width > 1 else ""
        return f"In strategy {shown(arm.name)} at cycle {cycle}{tunnel}, {what}"
