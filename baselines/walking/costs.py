"""What each flight would walk at each place, kept up to date as the others move."""

from typing import NamedTuple

import numpy as np

from gaterl.baselines.walking.tables import FILTER_WIDTH, WalkingTables
from gaterl.core.arrays import Floats, Ints
from gaterl.core.compiled import hot, inline


class WalkingCosts(NamedTuple):
    place: Ints  # [flight]
    table: Floats  # [flight, place]: all walking onto and off the flight, if it alone moved there
    shift: Floats  # [2, place]: room for `relocate` to work in


class Move(NamedTuple):
    """Room for a move: each of the first few flights goes to its target."""

    flight: Ints
    target: Ints


def new_costs(day: WalkingTables, place: Ints) -> WalkingCosts:
    costs = WalkingCosts(place.copy(), day.alone.copy(), np.empty((2, len(day.distance))))
    _add_transfers(day, costs)
    return costs


@hot
def _add_transfers(day: WalkingTables, costs: WalkingCosts) -> None:
    for flight in range(len(costs.place)):
        for k in range(day.partners.start[flight], day.partners.start[flight + 1]):
            there = costs.place[day.partners.item[k]]
            for place in range(len(day.distance)):
                costs.table[flight, place] += (
                    day.outgoing[k] * day.distance_back[there, place]
                    + day.incoming[k] * day.distance[there, place]
                )


@inline
def relocate(day: WalkingTables, costs: WalkingCosts, flight: int, target: int) -> None:
    """Move a flight, and correct the rows of its partners."""
    source, places, shift = costs.place[flight], len(day.distance), costs.shift
    costs.place[flight] = target
    differs = False
    for place in range(places):
        away = day.distance[target, place] - day.distance[source, place]
        towards = day.distance_back[target, place] - day.distance_back[source, place]
        shift[0, place], shift[1, place] = away, towards
        differs |= (away != 0) | (towards != 0)
    if not differs:
        return
    for k in range(day.partners.start[flight], day.partners.start[flight + 1]):
        partner = day.partners.item[k]
        outgoing, incoming = day.outgoing[k], day.incoming[k]
        for place in range(places):
            costs.table[partner, place] += outgoing * shift[0, place] + incoming * shift[1, place]


@inline
def walking_change(day: WalkingTables, costs: WalkingCosts, move: Move, size: int) -> float:
    """What the first `size` entries of `move`, made together, would add to the walking."""
    change, partners, distance = 0.0, day.partners, day.distance
    for i in range(size):
        flight = move.flight[i]
        source, target = costs.place[flight], move.target[i]
        change += costs.table[flight, target] - costs.table[flight, source]
        # The table assumes that partners stay where they are. Correct it for those that do not.
        for j in range(i):
            other = move.flight[j]
            if not day.may_connect[flight, other & (FILTER_WIDTH - 1)]:
                continue
            old, new = costs.place[other], move.target[j]
            for k in range(partners.start[flight], partners.start[flight + 1]):
                if partners.item[k] == other:
                    change += day.outgoing[k] * _cross(distance, source, target, old, new)
                    change += day.incoming[k] * _cross(distance, old, new, source, target)
                    break
    return change


@inline
def _cross(distance: Floats, old_from: int, new_from: int, old_to: int, new_to: int) -> float:
    """How the change in a walk whose two ends move differs from that of each end alone."""
    together = distance[new_from, new_to] + distance[old_from, old_to]
    return together - distance[new_from, old_to] - distance[old_from, new_to]
