"""Anneals a published plan by ruin and recreate, on a cost for each stop and each pair of stops."""

import math
import random
from typing import NamedTuple

from gaterl.baselines.rng import below
from gaterl.core import APRON
from gaterl.core.arrays import Bools, Ints
from gaterl.core.compiled import hot, inline
from gaterl.core.problem import ProblemData
from gaterl.envs.generators.stops import WHOLE

NO_STOP = -1

# The cost of a pair of stops that overlap on scheduled times. Nothing is worth as much.
FORBIDDEN = 2**40

# A move clears a few gates for some time before and after one stop, and fills them again.
MEAN_MINUTES, MOST_FLIGHTS = 60, 24


class StopSearch(NamedTuple):
    """Stops are numbered in order of start. Costs are whole numbers, so that sums never drift."""

    flight: Ints  # [stop]
    stop_of: Ints  # [flight, WHOLE or FIRST or LAST] or NO_STOP
    held: Ints  # [stop, 2] from when and until when it holds its gate
    allowed: Bools  # [stop, gate]
    clash: Ints  # [stop, stop] the cost of sharing a gate
    reach: Ints  # [stop, 2] its row of `clash` is zero outside this range
    cost: Ints  # [gate, stop] what adding it would cost now, less the buses that it would save
    gate: Ints  # [stop] APRON if it is not made
    ruined: Ints  # [MOST_FLIGHTS, 4] a flight that is being moved, and its stops' old gates


@hot
def charge_all(problem: ProblemData, search: StopSearch) -> None:
    """Add the clashes of the stops that have gates to `cost`, before the first move."""
    for stop in range(len(search.gate)):
        if search.gate[stop] != APRON:
            _charge(problem, search, stop, 1)


@hot
def anneal(problem: ProblemData, search: StopSearch, moves: int, temperature: float) -> None:
    for _ in range(moves):
        stop = below(len(search.gate))
        gate = _any_gate(search, stop)
        if gate == APRON:
            continue
        count = _choose_flights(search, stop, gate)
        ruined, change = search.ruined[:count], 0
        for row in ruined:
            for part in range(3):
                old = search.stop_of[row[0], part]
                row[1 + part] = APRON if old == NO_STOP else search.gate[old]
            change += _remove(problem, search, row[0])

        # Forcing the first choice is what gets a greedy rebuild out of its rut.
        if search.cost[gate, stop] < FORBIDDEN // 2 and random.random() < 0.8:
            change += _add(problem, search, stop, gate)
        for row in ruined:
            change += _insert(problem, search, row[0])

        if change > -temperature * math.log(1 - random.random()):
            for row in ruined:
                for part in range(3):
                    _restore(problem, search, search.stop_of[row[0], part], row[1 + part])


@inline
def _any_gate(search: StopSearch, stop: int) -> int:
    """A random gate among those that allow the stop, or `APRON` if there is none."""
    left = below(search.allowed[stop].sum())
    for gate in range(search.allowed.shape[1]):
        left -= search.allowed[stop, gate]
        if left < 0:
            return gate
    return APRON


@inline
def _choose_flights(search: StopSearch, stop: int, gate: int) -> int:
    """List the stop's flight, and those around it at this gate, its own and maybe a third."""
    own, flights = search.gate[stop], search.ruined[:, 0]
    if own == APRON:
        own = search.gate[search.stop_of[search.flight[stop], WHOLE]]
    third = _any_gate(search, stop) if below(2) else gate
    start = search.held[stop, 0] + int(MEAN_MINUTES * math.log(1 - random.random()))
    end = search.held[stop, 1] - int(MEAN_MINUTES * math.log(1 - random.random()))
    flights[0], count = search.flight[stop], 1
    for other in range(search.reach[stop, 0], len(search.gate)):
        if search.held[other, 0] >= end or count == MOST_FLIGHTS:
            break
        place, flight = search.gate[other], search.flight[other]
        if search.held[other, 1] <= start:
            continue
        if place == APRON:
            # A flight that is bussed gets a chance at the room that is made.
            wanted = search.allowed[other, gate] and _bussed(search, other) and below(4) == 0
        else:
            wanted = place in (gate, own, third)
        if wanted and flight not in flights[:count]:
            flights[count] = flight
            count += 1
    if below(2):
        for position in range(1, count):
            swap = below(position + 1)
            flights[position], flights[swap] = flights[swap], flights[position]
    return count


@inline
def _bussed(search: StopSearch, stop: int) -> bool:
    """Whether a stop that is not made leaves its flight without a gate."""
    whole, first, last = search.stop_of[search.flight[stop]]
    if stop != whole:
        return search.gate[whole] == APRON
    return first == NO_STOP or search.gate[first] == search.gate[last] == APRON


@inline
def _insert(problem: ProblemData, search: StopSearch, flight: int) -> int:
    """Complete a flight's pattern in the cheapest way."""
    whole, first, last = search.stop_of[flight]
    if search.gate[whole] != APRON:
        return 0
    whole_gate, whole_cost = _cheapest(search, whole)
    if first == NO_STOP:
        return _add(problem, search, whole, whole_gate)
    first_gate, first_cost = _cheapest(search, first)
    last_gate, last_cost = _cheapest(search, last)
    if search.gate[first] != APRON:
        return _add(problem, search, last, last_gate)
    if search.gate[last] != APRON:
        return _add(problem, search, first, first_gate)
    if whole_cost <= first_cost + last_cost:
        return _add(problem, search, whole, whole_gate)
    return _add(problem, search, first, first_gate) + _add(problem, search, last, last_gate)


@inline
def _cheapest(search: StopSearch, stop: int) -> tuple[int, int]:
    best, least = APRON, 0
    for gate in range(search.allowed.shape[1]):
        if search.allowed[stop, gate] and search.cost[gate, stop] < least:
            best, least = gate, search.cost[gate, stop]
    return best, least


@inline
def _add(problem: ProblemData, search: StopSearch, stop: int, gate: int) -> int:
    if gate == APRON:
        return 0
    search.gate[stop] = gate
    _charge(problem, search, stop, 1)
    return int(search.cost[gate, stop])


@inline
def _remove(problem: ProblemData, search: StopSearch, flight: int) -> int:
    change = 0
    for stop in search.stop_of[flight]:
        if stop != NO_STOP and search.gate[stop] != APRON:
            change -= search.cost[search.gate[stop], stop]
            _restore(problem, search, stop, APRON)
    return change


@inline
def _restore(problem: ProblemData, search: StopSearch, stop: int, gate: int) -> None:
    if stop != NO_STOP and search.gate[stop] != gate:
        if search.gate[stop] != APRON:
            _charge(problem, search, stop, -1)
        search.gate[stop] = APRON
        _add(problem, search, stop, gate)


@hot
def _charge(problem: ProblemData, search: StopSearch, stop: int, sign: int) -> None:
    """Add a stop's clashes to its gate and to those in conflict with it, or take them away."""
    gate, begin, end = search.gate[stop], search.reach[stop, 0], search.reach[stop, 1]
    cost, clash = search.cost[gate, begin:end], search.clash[stop, begin:end]
    if sign > 0:
        for other in range(len(clash)):
            cost[other] += clash[other]
    else:
        for other in range(len(clash)):
            cost[other] -= clash[other]
    for row in range(problem.first_conflict[gate], problem.first_conflict[gate + 1]):
        rival, least = problem.conflicts[row, 1], problem.conflicts[row, 2]
        if problem.size[search.flight[stop]] >= least:
            for other in range(begin, end):
                if problem.size[search.flight[other]] >= least:
                    search.cost[rival, other] += sign * search.clash[stop, other]
