"""How flights land, park and leave in a view. The simulator and live dispatch both use these."""

import numpy as np

from gaterl.core import APRON
from gaterl.core.arrays import Ints
from gaterl.core.compiled import inline
from gaterl.core.free import free_from
from gaterl.envs.batches import Batch, day_of
from gaterl.envs.view import (
    ARRIVAL,
    BOARDING,
    FOREVER,
    GONE,
    HELD,
    IDLE,
    LANDED,
    NOBODY,
    PARKED,
    View,
    is_closed,
)


@inline
def estimate(view: View, flight: int, arrival: int, departure: int) -> None:
    """A flight that has not left gets new times."""
    view.arrival[flight], view.departure[flight] = arrival, departure
    if view.gate[flight] != APRON:
        view.until[view.gate[flight]] = departure + view.buffer
    if view.stage[flight] >= LANDED:
        return
    queue, place = view.queue, _to_front(view, flight)
    while place + 1 < view.flights:
        other = queue[place + 1]
        if (view.arrival[other], other) > (arrival, flight):
            break
        queue[place], queue[place + 1] = other, flight
        place += 1


@inline
def land(view: View, flight: int, time: int) -> None:
    """A flight arrives, and is now the one to decide."""
    _to_front(view, flight)
    view.landed += 1
    view.stage[flight], view.arrival[flight] = LANDED, time
    view.departure[flight] = max(view.departure[flight], time + view.turn[flight])
    ask(view, ARRIVAL, flight, time)


@inline
def ask(view: View, request: int, flight: int, time: int) -> None:
    """The clock moves to a request, and the gates that may answer it are marked."""
    view.now, view.request, view.flight = time, request, flight
    accepts, legal, soonest = view.fits[view.kind[flight]], view.legal, time + 1 + view.buffer
    for gate in range(view.gates):
        clear = max(view.until[gate], np.int32(-FOREVER if view.holder[gate] < 0 else soonest))
        view.clear[gate] = clear
        legal[gate] = accepts[gate] & ((clear <= time) | (view.last[gate] == flight))
    for gate in view.conflicts[: view.conflict_count, 0]:
        if legal[gate] and free_from(view, view.clear, view.last, gate, flight) > time:
            legal[gate] = False
    began = view.stop_start[flight, 0] if view.stops[flight] else time
    expected = view.departure[flight] + began - view.arrival[flight]
    for closure in range(view.closure_count):
        if is_closed(view, closure, time, expected):
            legal[view.closures[closure, 0]] = False
    if request in (IDLE, BOARDING):
        for gate in range(view.gates):
            legal[gate] &= view.contact[gate] == (request == BOARDING)
        if view.gate[flight] != APRON:
            legal[view.gate[flight]] = True


@inline
def place(view: View, gate: int) -> None:
    """The flight of the request parks at, or is towed to, a legal gate or `APRON`."""
    flight = view.flight
    if view.request >= HELD:
        view.stage[flight] = PARKED
        view.departure[flight] = max(view.departure[flight], view.now + view.turn[flight])
    _vacate(view, view.gate[flight], view.now)
    stop = view.stops[flight]
    view.stop_gate[flight, stop], view.stop_start[flight, stop] = gate, view.now
    view.stops[flight], view.gate[flight] = stop + 1, gate
    if gate != APRON:
        view.holder[gate] = view.last[gate] = flight
        view.until[gate] = view.departure[flight] + view.buffer


@inline
def leave(view: View, flight: int, time: int) -> None:
    """A flight departs."""
    view.stage[flight], view.departure[flight] = GONE, time
    _vacate(view, view.gate[flight], time)


def carry_over(old: View, views: Batch, kept: Ints) -> None:
    """Give all that has happened to an opening view that begins with the flights `kept`."""
    new = day_of(views, 0)
    position = np.full(old.flights + 1, NOBODY)  # the last entry keeps NOBODY as it is
    position[kept] = np.arange(len(kept))
    for name in ("stage", "arrival", "departure", "gate", "stops", "stop_gate", "stop_start"):
        getattr(new, name)[: len(kept)] = getattr(old, name)[kept]
    new.holder[:], new.last[:], new.until[:] = position[old.holder], position[old.last], old.until
    landed = position[old.queue[: old.landed]]
    pending = np.setdiff1d(np.arange(new.flights), landed)
    new.queue[:] = [*landed, *pending[new.arrival[pending].argsort(kind="stable")]]
    views.now[0], views.landed[0] = old.now, old.landed


@inline
def _vacate(view: View, gate: int, time: int) -> None:
    if gate != APRON:
        view.holder[gate], view.until[gate] = NOBODY, time + view.buffer


@inline
def _to_front(view: View, flight: int) -> int:
    """Move a flight ahead of all that have not landed, and return its place in the queue."""
    queue, position, displaced = view.queue, view.landed, flight
    while queue[position] != flight:
        queue[position], displaced = displaced, queue[position]
        position += 1
    queue[position] = displaced
    return view.landed
