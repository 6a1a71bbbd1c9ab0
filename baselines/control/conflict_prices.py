"""Prices on the conflicts between gates, which tighten the relaxation where gates have any."""

import numpy as np
from scipy import sparse

from gaterl.baselines.control.hindsight import DayOptions
from gaterl.baselines.control.options import FIRST
from gaterl.core.arrays import Floats, spread
from gaterl.core.conflicts import conflict_groups

EVERY = 10  # minutes


class ConflictPrices:
    """A pair of gates in conflict has a price at every tenth minute, for whoever holds it then."""

    def __init__(self, day: DayOptions) -> None:
        options, problem = day.options, day.problem
        stops = options.stops
        # A flight must not pay twice for one minute, so a buffer stops short of its own tow on.
        clear = stops.end + problem.buffer
        clear = np.where(stops.part == FIRST, np.minimum(clear, day.tow_on), clear)
        first, stop = -(-stops.start // EVERY), -(-clear // EVERY)
        count = len(options.stop)
        tables = [sparse.csr_array((0, count))]
        for group in conflict_groups(problem, stops.flight[options.stop], options.gate):
            member, time = spread(first[options.stop[group]], stop[options.stop[group]])
            times, row = np.unique(time, return_inverse=True)
            entries = np.ones(len(row)), (row, group[member])
            tables.append(sparse.csr_array(entries, shape=(len(times), count)))
        self._holds, self._saving = sparse.vstack(tables, format="csr"), options.saving
        self.price = np.zeros(self._holds.shape[0])

    def net_savings(self, share: Floats, step: float) -> Floats:
        """Move the prices by the `share` of each option that is wanted, and charge them."""
        self.price = np.maximum(0, self.price + step * (self._holds @ share - 1))
        return self._saving - self.price @ self._holds
