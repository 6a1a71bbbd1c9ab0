"""The times that a dispatcher may expect: a few futures, made from what its view shows."""

import numpy as np

from gaterl.core.arrays import Floats, Ints
from gaterl.envs.generators.delays import TYPICAL
from gaterl.envs.view import EXPECTED, LANDED, PARKED, View

# A day is taken to be as unpunctual as a typical one, with the weight of this many arrivals.
PRIOR_ARRIVALS = 5
LONGEST_COUNTED = 60  # minutes, so that one very late flight does not stand for the day
_TYPICAL_MISS = np.mean(
    np.abs(np.interp(np.linspace(0, 1, 1001), *TYPICAL[:2])).clip(max=LONGEST_COUNTED)
)


class Futures:
    """Each flight has evenly spaced quantiles of delay, dealt to the futures once for the day.

    A lone future has the median. Delays are those still possible, so an overdue aircraft is not
    expected to leave at once: the later it is, the longer it is likely to stay.
    """

    def __init__(self, flights: int, futures: int, rng: np.random.Generator) -> None:
        quantiles = (np.arange(futures)[:, None] + 0.5) / futures
        self._quantile = rng.permuted(np.broadcast_to(quantiles, (2, futures, flights)), axis=1)

    def times(self, view: View, flight: Ints) -> tuple[Ints, Ints]:
        """[future, flight] when each starts, or can start, its first stop, and when it leaves."""
        delays, stage, now = TYPICAL.scaled(_lateness(view)), view.stage[flight], view.now
        arriving, leaving = self._quantile[:, :, flight]
        due = view.arrival[flight].astype(np.int64)
        lands = due + _delay(delays.arrival, arriving, now + view.notice - due)
        known = np.where(stage == PARKED, view.stop_start[flight, 0], np.maximum(due, now))
        start = np.where(stage == EXPECTED, lands, known)

        due, turned = view.scheduled_departure[flight], start + view.turn[flight]
        overdue = np.where(
            (stage == PARKED) & (known + view.turn[flight] <= now), now - due, -np.inf
        )
        return start, np.maximum(due + _delay(delays.departure, leaving, overdue), turned)


def _lateness(view: View) -> float:
    """The size of the day's delays so far, against a typical day's."""
    seen = np.flatnonzero(view.stage[: view.flights] >= LANDED)
    missed = np.abs(view.arrival[seen] - view.scheduled_arrival[seen]).clip(max=LONGEST_COUNTED)
    return float(missed.sum() / _TYPICAL_MISS + PRIOR_ARRIVALS) / (len(seen) + PRIOR_ARRIVALS)


def _delay(minutes: Floats, quantile: Floats, over: Floats | Ints) -> Ints:
    """That quantile of the delays of more than `over` minutes."""
    passed = np.interp(over, minutes, TYPICAL.quantile)
    delay = np.interp(passed + quantile * (1 - passed), TYPICAL.quantile, minutes)
    return np.maximum(np.rint(delay), over + 1).astype(np.int64)
