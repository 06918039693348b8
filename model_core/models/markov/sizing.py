"""How much work a chain is, and how to cut it into pieces that stay in the cache."""

from model_core.models.interface import Work
from model_core.models.markov.chain import TIMED, Chain, is_timed
from model_core.models.markov.rates import PRODUCTS
from model_core.scenario.formulas.functions import OPERATORS
from model_core.scenario.formulas.graph import Graph

_BATCH_SIZES = (5000, 2000, 1000, 500, 250, 125, 50, 20, 10, 5, 2)
_CYCLE_NUMBERS = 2**17  # in the arrays of one cycle of one cohort
_WINDOW_NUMBERS = 2**21  # in the arrays of one window of one cohort
_BATCH_NUMBERS = 2**25  # in everything that a batch holds
_BATCH_OPERATIONS = 10**9  # so that a job can be shared between workers, and shows progress
_CALL = 20  # operations that one step of Python costs each draw of a full batch


class Sizing:
    def __init__(self, chain: Chain, graph: Graph) -> None:
        states, cycles = len(chain.places), chain.cycles
        cohorts = len({arm.course for arm in chain.arms})
        accounts = len(chain.arms) * len(chain.outcomes)
        widest = max(place.width for place in chain.places)
        timed_numbers = lasting_numbers = 0
        # Whether some array has every cell of a tunnel in every cycle: see factors.py.
        spread = any(place.valued_by_stay for place in chain.places)
        for node in graph.nodes:
            numbers = widest if "state_cycle" in node.clock else 1
            if node.clock.isdisjoint(TIMED):
                lasting_numbers += numbers
            else:
                timed_numbers += numbers
                spread |= numbers > 1 and node.operation is not OPERATORS["*"]

        # Numbers that one draw needs in one cycle of one cohort, and the operations on them.
        self._cycles = cycles
        per_cycle = chain.cells * states * 8 if chain.by_rates else chain.cells
        flows = chain.cells + sum(chain.places[link.source].width for link in chain.links)
        moving = cycles * (max(per_cycle, flows) * 3 + _CALL)
        if chain.by_rates:
            timed = any(is_timed(term) for arm in chain.arms for term in arm.measures)
            moving += (cycles if timed else 1) * PRODUCTS * chain.cells * states * (states + 8)
        all_per_cycle = cohorts * max(per_cycle, flows) + accounts * states + timed_numbers
        whole = per_cycle if spread or chain.by_rates else states
        self._per_window_cycle = max(whole * 4, all_per_cycle // 16)

        # A tunnel has a row for each cycle's arrivals.
        tunnels = cohorts * sum(place.width > 1 for place in chain.places)
        held = all_per_cycle + lasting_numbers + (accounts + tunnels) * cycles
        operations = cohorts * moving + cycles * (timed_numbers + accounts * (chain.cells + 6))
        most = min(
            _CYCLE_NUMBERS // per_cycle, _BATCH_NUMBERS // held, _BATCH_OPERATIONS // operations
        )
        size = next((size for size in _BATCH_SIZES if size <= most), 1)
        self.work = Work(
            operations=operations,
            timeline_rows=accounts * cycles,
            detail_rows=len(chain.arms) * states * (cycles + 1),
            batch_size=size,
            memory=8 * (size * held + 16 * _WINDOW_NUMBERS),
        )

    def window(self, batch_size: int) -> int:
        """Cycles to compute at once.

        A short last batch takes a full one's window, so that sums are added in the same order.
        """
        size = self.work.batch_size if batch_size > 1 else 1
        return max(1, min(self._cycles, _WINDOW_NUMBERS // (size * self._per_window_cycle)))
