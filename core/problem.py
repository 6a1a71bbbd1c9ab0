"""A scenario compiled to arrays: the one form of the problem that every method plans with."""

from typing import NamedTuple

import numpy as np

from gaterl.core.arrays import Bools, Ints
from gaterl.core.rules import contact_classes, fits, spare_stands
from gaterl.core.scenario import Scenario

NO_CLASS = -1


class ProblemData(NamedTuple):
    """In a batch of days, arrays are padded, and the counts say how much of each is in use."""

    flights: int
    gates: int
    kinds: int
    classes: int
    conflict_count: int
    closure_count: int
    buffer: int

    scheduled_arrival: Ints  # [flight]
    scheduled_departure: Ints  # [flight]
    turn: Ints  # [flight] the least time on the ground that is expected
    start: Ints  # [flight] its stay: on actual times where those are given and may be known
    end: Ints  # [flight]
    size: Ints  # [flight] from 1 up, in the order of the `sizes` setting; 0 if it has none
    kind: Ints  # [flight] its row of `fits`
    fits: Bools  # [kind, gate]
    contact: Bools  # [gate]
    spare: Bools  # [gate] a remote stand in conflict with no contact gate
    gate_class: Ints  # [gate] shared by interchangeable contact gates; NO_CLASS if remote
    closures: Ints  # [closure, 3] gate, start, end
    # The two gates of a row cannot both hold a flight of its size or larger. Each pair is listed
    # from both sides, in order of gate, and `first_conflict` says where each gate's rows begin.
    conflicts: Ints  # [conflict, 3] gate, other gate, least size
    first_conflict: Ints  # [gate + 1]


def problem_data(scenario: Scenario, hindsight: bool = True) -> ProblemData:
    """Without `hindsight`, it holds nothing but the timetable."""
    flights, gates, settings = scenario.flights, scenario.gates, scenario.settings
    rank = {name: number for number, name in enumerate(("", *settings.sizes))}
    size = np.zeros(len(flights), np.int64)
    if "size" in flights.columns:
        size[:] = [rank[name] for name in flights.columns["size"]]

    least: dict[tuple[int, int], int] = {}
    for a, b, name in (*((a, b, "") for a, b in gates.blocks), *gates.neighbours):
        least[a, b] = least[b, a] = min(rank[name], least.get((a, b), len(rank)))
    conflicts = np.array([(*pair, least[pair]) for pair in sorted(least)], np.int64).reshape(-1, 3)

    kind, table = fits(scenario)
    classes, gate_class = contact_classes(scenario, table), np.full(len(gates), NO_CLASS)
    for number, members in enumerate(classes):
        gate_class[members] = number
    closures = [(closure.gate, closure.start, closure.end) for closure in scenario.closures]
    return ProblemData(
        flights=len(flights),
        gates=len(gates),
        kinds=len(table),
        classes=len(classes),
        conflict_count=len(conflicts),
        closure_count=len(closures),
        buffer=settings.buffer,
        scheduled_arrival=flights.arrival,
        scheduled_departure=flights.departure,
        turn=np.minimum(flights.departure - flights.arrival, settings.min_turn),
        start=scenario.arrival if hindsight else flights.arrival,
        end=scenario.departure if hindsight else flights.departure,
        size=size,
        kind=kind,
        fits=table,
        contact=gates.contact,
        spare=spare_stands(scenario),
        gate_class=gate_class,
        closures=np.array(closures, np.int64).reshape(-1, 3),
        conflicts=conflicts,
        first_conflict=conflicts[:, 0].searchsorted(np.arange(len(gates) + 1)),
    )
