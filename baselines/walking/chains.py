"""The annealer's two moves. Each keeps the plan valid, and adds nothing to the `APRON` count.

A proposal changes nothing: it fills in a `Move` and returns its size, which is 0 if it failed.
"""

import numpy as np
from numpy.typing import NDArray

from gaterl.baselines.walking.costs import Move
from gaterl.baselines.walking.streams import Stream, below, uniform
from gaterl.baselines.walking.tables import WalkingTables
from gaterl.core.arrays import Ints
from gaterl.core.compiled import hot, inline

# [gate, slot]: the flight at the gate in that slot, or else the next to come, or "no flight".
Upcoming = NDArray[np.int32]

# The most flights in an ejection chain.
EJECTION_LIMIT = 5


def new_upcoming(day: WalkingTables, place: Ints) -> Upcoming:
    gates, slots = len(day.distance) - 1, day.last[-1]
    upcoming = np.full((gates, slots + 1), len(place), np.int32)
    _occupy_all(day, upcoming, place, np.argsort(day.first[:-1], kind="stable"))
    return upcoming


@hot
def _occupy_all(day: WalkingTables, upcoming: Upcoming, place: Ints, order: Ints) -> None:
    for flight in order:
        occupy(day, upcoming, flight, place[flight])


@inline
def occupy(day: WalkingTables, upcoming: Upcoming, flight: int, place: int) -> None:
    if place < len(upcoming):
        _replace_back(upcoming, place, day.last[flight], upcoming[place, day.last[flight]], flight)


@inline
def vacate(day: WalkingTables, upcoming: Upcoming, flight: int, place: int) -> None:
    if place < len(upcoming):
        _replace_back(upcoming, place, day.last[flight], flight, upcoming[place, day.last[flight]])


@inline
def _replace_back(upcoming: Upcoming, gate: int, slot: int, old: int, new: int) -> None:
    while slot > 0 and upcoming[gate, slot - 1] == old:
        slot -= 1
        upcoming[gate, slot] = new


@inline
def random_gate(day: WalkingTables, stream: Stream, flight: int) -> int:
    """One of the gates that the flight may take. It must have one."""
    start, stop = day.options.start[flight], day.options.start[flight + 1]
    return day.options.item[start + below(stream, stop - start)]


@inline
def propose_swap(
    day: WalkingTables, upcoming: Upcoming, move: Move, flight: int, a: int, b: int
) -> int:
    """Swap between gates a and b the chain of overlapping stays that `flight`, at a, is part of."""
    first, last, rivals = day.first, day.last, day.rivals
    opens, closes, side = first[flight], last[flight], b
    while first[upcoming[side, opens]] < opens:
        opens, side = first[upcoming[side, opens]], a + b - side

    size, at_a, at_b = 0, upcoming[a, opens], upcoming[b, opens]
    while True:
        if first[at_a] < closes:
            member, target, at_a = at_a, b, upcoming[a, last[at_a]]
        elif first[at_b] < closes:
            member, target, at_b = at_b, a, upcoming[b, last[at_b]]
        else:
            return size
        if not day.allowed[member, target]:
            return 0
        # The chain itself clears the target, which is its own first rival.
        for k in range(rivals.start[target] + 1, rivals.start[target + 1]):
            holder = upcoming[rivals.gate[k], first[member]]
            while first[holder] < last[member]:
                if holder != member and clash(day, member, holder, k):
                    return 0
                holder = upcoming[rivals.gate[k], last[holder]]
        move.flight[size], move.target[size] = member, target
        size, closes = size + 1, max(closes, last[member])


@inline
def propose_ejection(
    day: WalkingTables, upcoming: Upcoming, place: Ints, stream: Stream, move: Move, size: int
) -> int:
    """Give new gates to the first `size` flights of `move`, and in turn to those in their way.

    For each flight that leaves `APRON`, another may go there. This is how the flights on `APRON`
    change, and how a plan gets past rules that forbid every swap.
    """
    apron, vacancies, i = len(upcoming), 0, 0
    while i < size:
        flight = move.flight[i]
        if vacancies > 0 and place[flight] != apron and uniform(stream) < 0.9:
            move.target[i] = apron
            vacancies -= 1
        else:
            move.target[i] = random_gate(day, stream, flight)
            vacancies += place[flight] == apron
            size = _clear_the_way(day, upcoming, move, i, size)
        i += 1
    return size


@inline
def _clear_the_way(day: WalkingTables, upcoming: Upcoming, move: Move, i: int, size: int) -> int:
    """Add to `move` the flights that clash with its entry i, at that gate or a rival of it."""
    flight, target, rivals = move.flight[i], move.target[i], day.rivals
    first, last = day.first, day.last
    for k in range(rivals.start[target], rivals.start[target + 1]):
        gate = rivals.gate[k]
        for j in range(i):
            if move.target[j] == gate and clash(day, flight, move.flight[j], k):
                return 0
        holder = upcoming[gate, first[flight]]
        while first[holder] < last[flight]:
            if clash(day, flight, holder, k) and not includes(move, size, holder):
                if size == EJECTION_LIMIT:
                    return 0
                move.flight[size] = holder
                size += 1
            holder = upcoming[gate, last[holder]]
    return size


@inline
def clash(day: WalkingTables, one: int, other: int, rival: int) -> bool:
    """Whether two flights clash, at a gate and the one in its entry `rival` of `rivals`."""
    overlap = day.first[other] < day.last[one] and day.first[one] < day.last[other]
    return overlap and min(day.size[one], day.size[other]) >= day.rivals.least[rival]


@inline
def includes(move: Move, size: int, flight: int) -> bool:
    found = False
    for i in range(size):
        found |= move.flight[i] == flight
    return found
