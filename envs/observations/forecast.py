"""The expected use of contact gates over the next hours, at a request.

A stay is *firm* while it cannot be towed, and *idle* while it can. The flight of the request is
left out of every sum, so that they show what it would compete with.
"""

from typing import NamedTuple

import numpy as np

from gaterl.core import APRON
from gaterl.core.compiled import hot, inline
from gaterl.core.control import (
    BUSSED,
    BUSSED_PASSENGERS,
    INBOUND,
    OUTBOUND,
    SERVED,
    SERVED_PASSENGERS,
)
from gaterl.core.free import free_from
from gaterl.envs.batches import Batch, batch_of_one
from gaterl.envs.observations.classes import ClassTables, Float32s
from gaterl.envs.observations.columns import ROWS, Column, filled, greater, lesser, read, write
from gaterl.envs.observations.delay_curves import f32, lateness
from gaterl.envs.observations.timing import (
    HORIZON,
    Curves,
    Timing,
    arrival_timing,
    between,
    certain,
    chance_by,
    curve_for,
    departure_timing,
    either,
    to_come,
)
from gaterl.envs.view import (
    BOARDING,
    GONE,
    IDLE,
    IDLE_EVERY,
    LANDED,
    NOBODY,
    PARKED,
    Int32s,
    View,
    at_contact,
    boarding_time,
)

# Bands of demand: firm parts that end before this flight's does, those that serve more in a
# minute, all firm parts, and idle parts.
SOONER, DENSER, FIRM, TOWABLE = range(4)
BANDS = 4
# The columns of `own`.
STAY, FIRM_STAY = range(2)

NEVER = 10_000  # minutes
# At the middles of three equally likely thirds of the typical departure delays.
DEPARTURE_DELAYS = (-7, -1, 32)


class Forecast(NamedTuple):
    """Working space, used for one request after another. Times are minutes from now."""

    late: np.float32
    curve: int
    leaves: int  # when this flight is expected to have cleared a gate
    towed: int  # when it could have, by the first tow that it may get; or else `leaves`
    density: np.float32  # what it serves in a minute until then
    holding: int  # other flights that are waiting now
    own: Float32s  # [STAY or FIRM_STAY, row] with the buffer

    held: Float32s  # [gate, row] firmly, or closed
    busy: Float32s  # [gate, row] at all
    published: Float32s  # [gate, row] beyond that, by the stops that the published plan has there
    displaced: Float32s  # [gate, STAY or FIRM_STAY] their arrivals and departures that begin in it
    next_start: Int32s  # [gate] of the first of them
    next_end: Int32s
    next_flight: Int32s
    next_stop: Float32s  # [gate, row]

    demand: Float32s  # [kind × BANDS + band, row]
    wanted: np.ndarray  # [kind] whether it has any


class Parts(NamedTuple):
    """Another flight's expected use of a gate, buffer included. Times are minutes from now."""

    whole: Column  # if it is not towed off
    first: Column  # until its first chance of a tow
    last: Column  # from boarding on, if it `splits`
    splits: bool
    start: Timing
    began: int
    towed: int  # the end of `first`
    boarding: int
    leaves: int


def new_forecast(gates: int, kinds: int) -> Batch:
    columns, whole = np.zeros((gates, ROWS), f32), np.zeros(gates, np.int32)
    own, displaced = np.zeros((2, ROWS), f32), np.zeros((gates, 2), f32)
    demand, wanted = np.zeros((kinds * BANDS, ROWS), f32), np.zeros(kinds, np.bool_)
    scalars = (f32(0), 0, 0, 0, f32(0), 0)
    gate_fields = (columns, columns, columns, displaced, whole, whole, whole, columns)
    return batch_of_one(Forecast._make((*scalars, own, *gate_fields, demand, wanted)))


@inline
def stake(view: View, flight: int, end: int) -> np.float32:
    """What is lost if a flight's arrival or departure is not at a contact gate."""
    prices = view.prices
    each = prices[BUSSED_PASSENGERS] - prices[SERVED_PASSENGERS]
    return f32(prices[BUSSED] - prices[SERVED] / 2 + each * view.passengers[flight, end])


@inline
def add(table: Float32s, index: int, column: Column) -> None:
    write(table, index, read(table, index) + column)


@hot
def foresee(view: View, classes: ClassTables, curves: Curves, forecast: Batch) -> None:
    """Fill in the forecast for the view's request."""
    forecast.late = lateness(view)
    forecast.curve, forecast.holding = curve_for(forecast.late), 0
    _own_stay(view, curves, forecast)
    forecast.wanted[: view.kinds] = False
    for gate in classes.members[: classes.first[view.classes]]:
        # That is the least that it can be: an aircraft that is there may leave in a minute.
        clear = free_from(view, view.clear, view.last, gate, view.flight) - view.now
        buffer = to_come(curves, certain(min(clear, 1 + view.buffer)), 0)
        write(forecast.held, gate, buffer)
        write(forecast.busy, gate, buffer)
        write(forecast.published, gate, 0)
        forecast.displaced[gate, STAY] = forecast.displaced[gate, FIRM_STAY] = 0
        forecast.next_start[gate], forecast.next_flight[gate] = NEVER, NOBODY

    for position in range(view.flights):
        flight = view.queue[position]
        if view.arrival[flight] - view.now > HORIZON:
            break
        if flight != view.flight and _wants_a_gate(view, flight):
            forecast.holding += view.stage[flight] == LANDED
            parts = _parts_of(view, curves, forecast.curve, flight)
            _add_use(view, classes, forecast, flight, parts)
            _add_plan(view, curves, forecast, flight, parts)
    for gate, start, end in view.closures[: view.closure_count]:
        # A stay's buffer may run into a closure.
        opens = to_come(curves, certain(end - view.now), 0)
        shut = between(to_come(curves, certain(start - view.now), view.buffer), opens)
        _raise(forecast, gate, shut, shut)


@inline
def _own_stay(view: View, curves: Curves, forecast: Batch) -> None:
    flight, buffer = view.flight, view.buffer
    turn = 0 if view.request <= BOARDING else view.turn[flight]
    stay = either(
        to_come(curves, departure_timing(view, curves, forecast.curve, flight), buffer),
        to_come(curves, certain(turn), buffer),
    )
    forecast.leaves = forecast.towed = max(view.departure[flight] - view.now, turn, 1) + buffer
    served = stake(view, flight, OUTBOUND)
    firm, tow = stay, IDLE_EVERY if view.request == IDLE else view.deboard
    if (
        view.towable[flight]
        and view.request != BOARDING
        and view.now + tow < boarding_time(view, flight)
    ):
        forecast.towed, served = tow + buffer, f32(0)
        firm = to_come(curves, certain(tow), buffer)
    if view.request > BOARDING:
        served += stake(view, flight, INBOUND)
    forecast.density = served / f32(max(forecast.towed, 1))
    write(forecast.own, STAY, stay)
    write(forecast.own, FIRM_STAY, firm)


@inline
def _wants_a_gate(view: View, flight: int) -> bool:
    """Whether a flight is at a contact gate, or may yet be."""
    if view.stage[flight] != PARKED or at_contact(view, view.gate[flight]):
        return view.stage[flight] != GONE
    towable_from = max(view.now, view.stop_start[flight, 0] + view.deboard)
    return view.towable[flight] and boarding_time(view, flight) >= towable_from


@inline
def _parts_of(view: View, curves: Curves, curve: int, flight: int) -> Parts:
    buffer, parked = view.buffer, view.stage[flight] == PARKED
    began = max(view.arrival[flight] - view.now, 0)
    if parked:
        began = view.stop_start[flight, 0] - view.now
    start = certain(began)
    if view.stage[flight] < LANDED:
        start = arrival_timing(view, curves, curve, flight)
    gone = either(
        to_come(curves, departure_timing(view, curves, curve, flight), buffer),
        to_come(curves, start, view.turn[flight] + buffer),
    )
    tow, boarding = view.deboard, boarding_time(view, flight) - view.now
    if parked and began + tow < 0:
        tow -= (began + tow) // IDLE_EVERY * IDLE_EVERY
    splits = view.towable[flight] and began + tow < boarding

    whole = first = between(to_come(curves, start, 0), gone)
    last = filled(0)
    if parked and not at_contact(view, view.gate[flight]):
        whole = last = between(to_come(curves, certain(boarding), 0), gone)
        first, splits = filled(0), True
    elif splits:
        first = between(to_come(curves, start, 0), to_come(curves, start, tow + buffer))
        last = between(to_come(curves, certain(boarding), 0), gone)
        last = lesser(last, greater(whole - first, 0))
    leaves = max(view.departure[flight] - view.now, began + view.turn[flight]) + buffer
    return Parts(whole, first, last, splits, start, began, began + tow + buffer, boarding, leaves)


@inline
def _add_use(view: View, classes: ClassTables, forecast: Batch, flight: int, parts: Parts) -> None:
    """Add a flight to the gate that it holds, and whatever else it needs to its kind's demand."""
    kind, gate = classes.twin[view.kind[flight]], view.gate[flight]
    if not forecast.wanted[kind]:
        forecast.wanted[kind] = True
        for band in range(BANDS):
            write(forecast.demand, kind * BANDS + band, 0)
    inbound, outbound = stake(view, flight, INBOUND), stake(view, flight, OUTBOUND)
    if parts.splits:
        _add_demand(forecast, kind, parts.last, parts.boarding, parts.leaves, outbound)
        idle = greater(parts.whole - parts.first - parts.last, 0)
        add(forecast.demand, kind * BANDS + TOWABLE, idle)
    if at_contact(view, gate):
        _raise(forecast, gate, parts.first, parts.whole)
        for row in range(view.first_conflict[gate], view.first_conflict[gate + 1]):
            if min(view.size[flight], view.size[view.flight]) >= view.conflicts[row, 2]:
                _raise(forecast, view.conflicts[row, 1], parts.first, parts.whole)
    elif view.stage[flight] != PARKED and parts.splits:
        _add_demand(forecast, kind, parts.first, parts.began, parts.towed, inbound)
    elif view.stage[flight] != PARKED:
        _add_demand(forecast, kind, parts.whole, parts.began, parts.leaves, inbound + outbound)


@inline
def _add_plan(view: View, curves: Curves, forecast: Batch, flight: int, parts: Parts) -> None:
    """Add where a flight will be if, from here on, it keeps to the published plan."""
    parked, gate = view.stage[flight] == PARKED, view.gate[flight]
    arrives, departs = view.published[flight, INBOUND], view.published[flight, OUTBOUND]
    moves = parts.splits and (view.published_tow[flight] or (parked and not at_contact(view, gate)))
    if parked and not moves:
        add(forecast.published, gate, greater(parts.whole - parts.first, 0))
    if moves and departs > APRON:
        start = certain(parts.boarding)
        _add_published(view, curves, forecast, flight, departs, parts.last, start, parts.leaves, 1)
    if not parked and arrives > APRON:
        stop, end = (parts.first, parts.towed) if moves else (parts.whole, parts.leaves)
        _add_published(view, curves, forecast, flight, arrives, stop, parts.start, end, 2 - moves)


@inline
def _add_demand(
    forecast: Batch, kind: int, stop: Column, start: int, end: int, served: np.float32
) -> None:
    add(forecast.demand, kind * BANDS + FIRM, stop)
    add(forecast.demand, kind * BANDS + SOONER, stop * f32(end < forecast.towed))
    add(
        forecast.demand,
        kind * BANDS + DENSER,
        stop * f32(served > forecast.density * (end - start)),
    )


@inline
def _add_published(
    view: View,
    curves: Curves,
    forecast: Batch,
    flight: int,
    gate: int,
    stop: Column,
    start: Timing,
    end: int,
    ends: int,
) -> None:
    """Add a published stop that serves `ends` of a flight's arrival and departure."""
    add(forecast.published, gate, stop)
    if start.due < forecast.next_start[gate]:
        forecast.next_start[gate], forecast.next_end[gate] = start.due, end
        forecast.next_flight[gate] = flight
        write(forecast.next_stop, gate, stop)
    if not (view.legal[gate] or view.conflict_count):
        return
    within = f32(0)
    for delay in DEPARTURE_DELAYS:
        within += chance_by(curves, start, forecast.leaves + int(delay * forecast.late)) / f32(3)
    forecast.displaced[gate, STAY] += ends * within
    if forecast.towed < forecast.leaves:
        within = chance_by(curves, start, forecast.towed)
    forecast.displaced[gate, FIRM_STAY] += ends * within


@inline
def _raise(forecast: Batch, gate: int, held: Column, busy: Column) -> None:
    write(forecast.held, gate, greater(read(forecast.held, gate), held))
    write(forecast.busy, gate, greater(read(forecast.busy, gate), busy))
