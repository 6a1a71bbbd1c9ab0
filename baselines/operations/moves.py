"""The steps that operators are made of. Each keeps the plan valid and its fitness up to date."""

from random import random

from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from gaterl.baselines.operations.tables import FORBIDDEN, NONE, PlanState, StandTables
from gaterl.baselines.rng import below
from gaterl.core import APRON
from gaterl.core.arrays import Ints
from gaterl.core.capacity import LONG_HAUL_GAP
from gaterl.core.compiled import hot, inline


@inline
def random_period(day: StandTables) -> tuple[float, float]:
    # The half minute at each end lets a period take in the day's first and last activities.
    first, length = day.start[0] - 0.5, day.last_minute - day.start[0] + 1
    one, other = first + length * random(), first + length * random()
    return min(one, other), max(one, other)


@hot
def copy(source: Ints, target: Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inline
def first_from(held: Ints, gate: int, activity: int) -> int:
    """The first activity at `gate` that is `activity` or a later one, or NONE."""
    word = activity >> 6
    bits = held[gate, word] & (-1 << (activity & 63))
    while bits == 0:
        word += 1
        if word == held.shape[1]:
            return NONE
        bits = held[gate, word]
    return 64 * word + trailing_zeros(bits)


@inline
def _last_other(held: Ints, flight: Ints, gate: int, activity: int) -> int:
    """The last activity of another flight at `gate` before `activity`, or NONE."""
    word = activity >> 6
    bits = held[gate, word] & ~(-1 << (activity & 63))
    while True:
        while bits == 0:
            word -= 1
            if word < 0:
                return NONE
            bits = held[gate, word]
        bit = 63 - leading_zeros(bits)
        if flight[64 * word + bit] != flight[activity]:
            return 64 * word + bit
        bits ^= 1 << bit


@inline
def obstacle(day: StandTables, state: PlanState, activity: int, gate: int) -> int:
    """Some activity that clashes with this one if it stands at `gate`, or NONE."""
    held, flight, size = state.held, day.flight, day.size
    for entry in range(day.rivals.start[gate], day.rivals.start[gate + 1]):
        rival, least = day.rivals.gate[entry], day.rivals.least[entry]
        other = _last_other(held, flight, rival, activity)
        while other != NONE and day.end[other] + day.buffer > day.start[activity]:
            if min(size[activity], size[other]) >= least:
                return other
            other = _last_other(held, flight, rival, other)
        other = first_from(held, rival, activity)
        while other != NONE and day.end[activity] + day.buffer > day.start[other]:
            if flight[other] != flight[activity] and min(size[activity], size[other]) >= least:
                return other
            other = first_from(held, rival, other + 1)
    return NONE


@inline
def accepts(day: StandTables, state: PlanState, activity: int, gate: int) -> bool:
    """Whether `gate` fits the activity, is open, and is one that it may park at."""
    if gate == APRON or day.earns[activity, gate] == FORBIDDEN:
        return False
    if day.park_anywhere or not day.parks[activity]:
        return True
    return gate in (state.gate[day.beside[activity, 0]], state.gate[day.beside[activity, 1]])


@inline
def place(day: StandTables, state: PlanState, activity: int, gate: int) -> bool:
    """Move an activity from `APRON` to `gate` if it can go there, and say whether it did."""
    if state.gate[activity] != APRON or not accepts(day, state, activity, gate):
        return False
    if obstacle(day, state, activity, gate) != NONE:
        return False
    _toggle(day, state, activity, gate)
    return True


@hot
def place_anywhere(day: StandTables, state: PlanState, activity: int) -> None:
    """Try every gate, from a random one on. Parking tries its flight's own gates first."""
    if state.gate[activity] != APRON:
        return
    parks, gates = day.parks[activity], len(day.pier)
    own, first = 2 if parks else 0, below(gates)
    for turn in range(own + (gates if day.park_anywhere or not parks else 0)):
        gate = state.gate[day.beside[activity, turn]] if turn < own else (first + turn) % gates
        if place(day, state, activity, gate):
            return


@inline
def lift(day: StandTables, state: PlanState, activity: int) -> None:
    """Move an activity to `APRON`, and with it any parking that had no other right to its gate."""
    gate = state.gate[activity]
    while gate != APRON:
        _toggle(day, state, activity, gate)
        activity = max(day.beside[activity, 0], day.beside[activity, 1])
        if activity == NONE or not day.parks[activity]:
            return
        gate = state.gate[activity]
        if accepts(day, state, activity, gate):
            return


@hot
def _toggle(day: StandTables, state: PlanState, activity: int, gate: int) -> None:
    """Move an activity between `APRON` and `gate`, whichever way, and recount what that changes."""
    source = state.gate[activity]
    target, sign = (gate, 1) if source == APRON else (APRON, -1)
    change = sign * day.earns[activity, gate]

    lost = _lost_minutes(day, state, activity, gate)
    state.gate[activity] = target
    state.held[gate, activity >> 6] ^= 1 << (activity & 63)
    state.held[APRON, activity >> 6] ^= 1 << (activity & 63)
    change += day.lost_minute * (_lost_minutes(day, state, activity, gate) - lost)

    for side in range(2):
        other = day.beside[activity, side]
        if other != NONE:
            change += day.tow * ((state.gate[other] == source) - (state.gate[other] == target))

    handler, pier = day.handler[activity], day.pier[gate]
    if handler != NONE and pier != NONE:
        busiest = _busiest(state.served, handler)
        state.served[handler, pier] += sign
        change += day.share[handler] * (_busiest(state.served, handler) - busiest)
    state.fitness[0] += change


@inline
def _lost_minutes(day: StandTables, state: PlanState, activity: int, gate: int) -> int:
    """The buffer lost at `gate` by this activity, and by those close enough behind to feel it."""
    lost, later = 0, first_from(state.held, gate, activity)
    while later != NONE and day.start[later] < day.end[activity] + LONG_HAUL_GAP:
        other = _last_other(state.held, day.flight, gate, later)
        if other != NONE:
            lost += max(0, day.gap[later] - (day.start[later] - day.end[other]))
        later = first_from(state.held, gate, later + 1)
    return lost


@inline
def _busiest(served: Ints, handler: int) -> int:
    most = 0
    for pier in range(served.shape[1]):
        most = max(most, served[handler, pier])
    return most
