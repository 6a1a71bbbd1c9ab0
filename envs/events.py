"""What will really happen in a day, and what falls due next. Only the simulator reads it."""

from typing import NamedTuple

import numpy as np

from gaterl.core import Scenario
from gaterl.core.arrays import Ints
from gaterl.core.compiled import inline

# An event that needs no decision. It comes before any request of the same minute.
DEPARTURE = 0
NO_EVENT = 2**62

_KIND, _TIME = 26, 29  # an event is one integer that sorts by time, then kind, then index


class Events(NamedTuple):
    arrival: Ints  # [flight]
    departure: Ints  # [flight] if it does not wait
    turn: Ints  # [flight] the least time that it will spend on the ground
    landing_order: Ints
    rank: Ints  # [flight] its place in `landing_order`
    asked: Ints  # [flight] when it was last told to hold
    heap: Ints  # of departures and requests; a flight has at most one of each
    pending: int = 0  # heap[:pending] is in use
    announced: int = 0  # landing_order[:announced] are known to the dispatcher


def day_events(scenario: Scenario) -> Events:
    arrival, departure = scenario.arrival, scenario.departure
    turn = np.minimum(departure - arrival, scenario.settings.min_turn)
    order, heap = arrival.argsort(kind="stable"), np.zeros(2 * len(arrival), np.int64)
    return Events(arrival, departure, turn, order, order, order, heap)


@inline
def event(time: int, kind: int, index: int) -> int:
    return (np.int64(time) << _TIME) + (kind << _KIND) + index  # type: ignore[return-value]


@inline
def push(events: Events, time: int, kind: int, index: int) -> None:
    heap, place, new = events.heap, events.pending, event(time, kind, index)
    events.pending += 1  # type: ignore[misc]
    while place and heap[(place - 1) // 2] > new:
        heap[place] = heap[(place - 1) // 2]
        place = (place - 1) // 2
    heap[place] = new


@inline
def pop(events: Events) -> tuple[int, int, int]:
    """Take the first event from the heap, and return its time, kind and index."""
    heap, size = events.heap, events.pending
    events.pending -= 1  # type: ignore[misc]
    first, moved, place = heap[0], heap[size - 1], 0
    while 2 * place + 2 < size:
        child = 2 * place + 1 + (heap[2 * place + 2] < heap[2 * place + 1])
        if moved <= heap[child]:
            break
        heap[place], place = heap[child], child
    heap[place] = moved
    return first >> _TIME, first >> _KIND & 7, first & (1 << _KIND) - 1
