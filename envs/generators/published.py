"""A near-optimal plan for a timetable under `cost`, in about a millisecond.

Stops are first given classes of interchangeable gates, by the method of multipliers: each flight
in turn takes its cheapest pattern under tolls on class by time, and tolls rise where a class is
overfull. Each class then hands out its gates.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from gaterl.core import APRON, Plan, Scenario
from gaterl.core.arrays import Bools, Floats, Ints
from gaterl.core.compiled import hot, inline
from gaterl.core.problem import NO_CLASS
from gaterl.envs.generators.stops import FIRST, LAST, WHOLE, PossibleStops, possible_stops

# Costs are whole numbers, with this for the mean cost of a bus, so that sums are exact and quick.
UNIT = 2**16
NEVER = 2**40

# In each sweep over the flights, the penalty for overfilling a moment: 4% to 32% of a bus.
PENALTIES = np.array([UNIT * 12**sweep // (25 * 11**sweep) for sweep in range(25)])


class Handout(IntEnum):
    """Which of its free gates a class gives to the next stop."""

    FIRST_FREE = 0
    IDLE_LONGEST = 1
    AT_RANDOM = 2


class Market(NamedTuple):
    """A resource is a class of gates, or a pair of gates in conflict, which holds one stop."""

    span: Ints  # [flight, stop, 2] its first moment, and the one after its last
    allowed: Bools  # [flight, stop, class]
    bus: Ints  # [flight, end]
    tow: int
    size: Ints  # [flight]
    uses: Ints  # [row, 2] a resource, and the least size that needs it
    first_use: Ints  # [class + 1] where its rows of `uses` begin
    room: Ints  # [resource, moment] negative if overfull
    price: Ints  # [resource, moment] the multiplier
    chosen: Ints  # [flight, stop] a class, or NO_CLASS


def timetable_plan(
    scenario: Scenario,
    rng: np.random.Generator,
    slack: int = 0,
    handout: Handout = Handout.IDLE_LONGEST,
) -> Plan:
    """A plan with no waits, valid on scheduled times even with `slack` added to the buffer."""
    stops = possible_stops(scenario)
    return stops.plan(timetable_gates(stops, rng, slack, handout))


def timetable_gates(
    stops: PossibleStops,
    rng: np.random.Generator,
    slack: int = 0,
    handout: Handout = Handout.IDLE_LONGEST,
) -> Ints:
    """[flight, stop]: the gates of `timetable_plan`."""
    problem, held = stops.problem, stops.held(slack)
    market = _market(stops, held)
    _negotiate(market, rng.permutation(problem.flights), PENALTIES)

    flight, stop = np.nonzero(market.chosen != NO_CLASS)
    order = held[flight, stop, 0].argsort(kind="stable")
    flight, stop = flight[order], stop[order]
    gate, chosen = np.full_like(market.chosen, APRON), market.chosen[flight, stop]
    free, chance = np.full(problem.gates, -NEVER), rng.random(len(stop))
    _hand_out(problem.gate_class, held[flight, stop], chosen, free, int(handout), chance)
    gate[flight, stop] = chosen
    return gate


def _market(stops: PossibleStops, held: Ints) -> Market:
    problem, possible = stops.problem, stops.possible
    classes, member, capacity = np.unique(problem.gate_class, return_index=True, return_counts=True)
    member, capacity = member[classes != NO_CLASS], capacity[classes != NO_CLASS].tolist()
    uses = [[(number, 0)] for number in range(problem.classes)]
    for a, b, size in problem.conflicts.tolist():
        if a < b and problem.contact[a] and problem.contact[b]:
            for gate in (a, b):
                uses[problem.gate_class[gate]].append((len(capacity), size))
            capacity.append(1)

    # A resource is fullest at the last start before some stop ends. Only those moments count.
    starts = np.unique(held[possible, 0])
    moments = starts[np.unique(starts.searchsorted(held[possible, 1]) - 1)]
    room = np.repeat(np.array(capacity, np.int64)[:, None], len(moments), axis=1)
    scale = UNIT / (stops.bus.mean() if stops.bus.any() else 1)
    return Market(
        span=moments.searchsorted(held),
        allowed=np.ascontiguousarray(stops.allowed(member)),
        bus=np.rint(scale * stops.bus).astype(np.int64),
        tow=max(1, round(min(scale * stops.tow, NEVER))),
        size=problem.size,
        uses=np.array([row for rows in uses for row in rows], np.int64).reshape(-1, 2),
        first_use=np.cumsum([0, *map(len, uses)]),
        room=room,
        price=np.zeros_like(room),
        chosen=np.full((problem.flights, 3), NO_CLASS),
    )


@hot
def _negotiate(market: Market, order: Ints, penalties: Ints) -> None:
    room, price = market.room, market.price
    for penalty in penalties:
        _sweep(market, order, penalty, penalty)
        for resource in range(len(room)):
            for moment in range(room.shape[1]):
                rise = -penalty * room[resource, moment]
                price[resource, moment] = max(0, price[resource, moment] + rise)
    # Now forbid overfilling, and let the tolls fade so that no room is left idle for their sake.
    for _ in range(4):
        _sweep(market, order, penalties[-1], NEVER)
        for resource in range(len(room)):
            for moment in range(room.shape[1]):
                price[resource, moment] //= 2
    price[:] = 0
    for _ in range(2):
        _sweep(market, order, 0, NEVER)


@hot
def _sweep(market: Market, order: Ints, rebate: int, penalty: int) -> None:
    """Give each flight in turn its cheapest pattern."""
    chosen, span = market.chosen, market.span
    for flight in order:
        _occupy(market, flight, -1)
        bus_in, bus_out = market.bus[flight, 0], market.bus[flight, 1]
        whole, whole_toll = _cheapest(market, flight, WHOLE, bus_in + bus_out, rebate, penalty)
        first, first_toll = _cheapest(market, flight, FIRST, bus_in - market.tow, rebate, penalty)
        last, last_toll = _cheapest(market, flight, LAST, bus_out - market.tow, rebate, penalty)
        if first != NO_CLASS and span[flight, LAST, 0] < span[flight, FIRST, 1]:
            last, last_toll = NO_CLASS, bus_out - market.tow
        if whole_toll <= first_toll + last_toll + 2 * market.tow:
            first = last = NO_CLASS
        else:
            whole = NO_CLASS
        chosen[flight, WHOLE], chosen[flight, FIRST], chosen[flight, LAST] = whole, first, last
        _occupy(market, flight, 1)


@inline
def _cheapest(
    market: Market, flight: int, stop: int, worth: int, rebate: int, penalty: int
) -> tuple[int, int]:
    """The class with the least toll for a stop, if that is less than the stop is worth."""
    best, least = NO_CLASS, worth
    begin, end = np.uint64(market.span[flight, stop, 0]), np.uint64(market.span[flight, stop, 1])
    for group in range(market.allowed.shape[2]):
        if not market.allowed[flight, stop, group]:
            continue
        toll = 0
        for row in range(market.first_use[group], market.first_use[group + 1]):
            if market.size[flight] >= market.uses[row, 1]:
                resource = market.uses[row, 0]
                room, price = market.room[resource], market.price[resource]
                for moment in range(begin, end):
                    if room[moment] > 0:
                        toll += max(0, price[moment] - rebate * (room[moment] - 1))
                    else:
                        toll += price[moment] + penalty * (1 - room[moment])
                    if toll >= least:
                        break
        if toll < least:
            best, least = group, toll
    return best, least


@inline
def _occupy(market: Market, flight: int, count: int) -> None:
    for stop in range(3):
        group = market.chosen[flight, stop]
        if group != NO_CLASS:
            for row in range(market.first_use[group], market.first_use[group + 1]):
                if market.size[flight] >= market.uses[row, 1]:
                    room = market.room[market.uses[row, 0]]
                    for moment in range(market.span[flight, stop, 0], market.span[flight, stop, 1]):
                        room[np.uint64(moment)] -= count


@hot
def _hand_out(
    gate_class: Ints, held: Ints, chosen: Ints, free: Ints, handout: int, chance: Floats
) -> None:
    """Turn the classes in `chosen` into gates. The stops are in order of start."""
    for stop in range(len(chosen)):
        best, seen, luck = APRON, 0, chance[stop]
        for gate in range(len(gate_class)):
            if gate_class[gate] != chosen[stop] or free[gate] > held[stop, 0]:
                continue
            seen += 1
            if best == APRON or (handout == Handout.IDLE_LONGEST.value and free[gate] < free[best]):
                best = gate
        if handout == Handout.AT_RANDOM.value:
            for _ in range(int(luck * seen)):
                best += 1
                while gate_class[best] != chosen[stop] or free[best] > held[stop, 0]:
                    best += 1
        chosen[stop], free[best] = best, held[stop, 1]
