"""The problem by slots of time, with the walks that the `walking` objective adds to it."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist

from gaterl.baselines.lists import Lists, lists, owners
from gaterl.baselines.solvers.rows import clique_ranges
from gaterl.core import APRON, TERMINAL, Objective, Plan, Scenario
from gaterl.core.arrays import Bools, Floats, Ints, require_memory
from gaterl.core.conflicts import Rivals, rivals
from gaterl.core.objectives import require_data
from gaterl.core.problem import ProblemData, allowed, whole_stays

# Bytes for each flight and place, over all the tables that a method with one thread holds.
CELL_SIZE = 64

# Columns of `WalkingTables.may_connect`: a power of two.
FILTER_WIDTH = 256

# Columns of `WalkingTables.alike`, at most.
ALIKE = 40


class WalkingTables(NamedTuple):
    """A place is a gate or, last of all, `APRON`. A slot is a maximal set of overlapping stays.

    Two flights clash when they share a slot. `first` and `last` have one more entry than there
    are flights: it stands for "no flight", and lies after every slot.
    """

    first: Ints  # [flight]: its first slot
    last: Ints  # [flight]: the slot after its last
    allowed: Bools  # [flight, place]
    options: Lists  # the gates that each flight may take
    size: Ints  # [flight]
    rivals: Rivals
    alike: Ints  # [gate, rank]: other gates, those with the most similar walks first
    alone: Floats  # [flight, place]: the walking that depends on no other flight
    distance: Floats  # [from, to]
    distance_back: Floats  # [to, from]
    partners: Lists  # the other flights that each flight exchanges passengers with
    outgoing: Floats  # beside partners.item: passengers to the partner
    incoming: Floats  # and from it
    may_connect: Bools  # [flight, other % FILTER_WIDTH]: false rules out that they are partners


def walking_tables(scenario: Scenario, problem: ProblemData) -> WalkingTables:
    require_data(scenario, Objective.WALKING)
    assert scenario.distances is not None
    flights, count, gates = scenario.flights, len(scenario.flights), len(scenario.gates)
    require_memory(
        CELL_SIZE * (count + gates) * (gates + 1),
        f"The walking tables for {count:,} flights and {gates:,} gates",
        "Plan a shorter period at a time.",
    )
    places = np.append(np.arange(gates), APRON)
    distance = scenario.distances[np.ix_(places, places)]
    first, last = clique_ranges(problem.start, problem.end + problem.buffer)
    slots = last.max(initial=0)
    fits = allowed(problem, whole_stays(problem))
    flight, gate = np.nonzero(fits)

    transfers = scenario.transfers
    own = transfers.from_flight == transfers.to_flight
    staying = np.bincount(transfers.from_flight[own], transfers.passengers[own], count)
    alone = (
        np.outer(flights.pax_in, scenario.distances[places, TERMINAL])
        + np.outer(flights.pax_out, scenario.distances[TERMINAL, places])
        + np.outer(staying, distance.diagonal())
    )

    # As complex numbers, the two directions of a pair add up in one sparse entry.
    pair = (transfers.from_flight[~own], transfers.to_flight[~own])
    flow = sparse.csr_array((transfers.passengers[~own] + 0j, pair), shape=(count, count))
    both = (flow + 1j * flow.T).tocoo()
    both.sum_duplicates()
    may_connect = np.zeros((count, FILTER_WIDTH), bool)
    may_connect[both.row, both.col % FILTER_WIDTH] = True

    return WalkingTables(
        first=np.append(first, slots),
        last=np.append(last, slots),
        allowed=np.pad(fits, ((0, 0), (0, 1)), constant_values=True),
        options=lists(flight, gate, count),
        size=problem.size,
        rivals=rivals(problem, np.arange(gates)),
        alike=_alike(alone, distance, both.data.real.sum()),
        alone=alone,
        distance=np.ascontiguousarray(distance),
        distance_back=np.ascontiguousarray(distance.T),
        partners=lists(both.row, both.col, count),
        outgoing=both.data.real.copy(),
        incoming=both.data.imag.copy(),
        may_connect=may_connect,
    )


class Cost(NamedTuple):
    """A plan's figures, in the order in which they count. Less is better."""

    apron: int
    walking: float

    def reaches(self, bound: float) -> bool:
        """Whether the walking is down to a lower bound, but for rounding errors."""
        return self.walking <= bound + 1e-9 * abs(bound)


def plan_cost(day: WalkingTables, place: Ints) -> Cost:
    flight = owners(day.partners)
    connections = day.outgoing @ day.distance[place[flight], place[day.partners.item]]
    alone = day.alone[np.arange(len(place)), place].sum()
    return Cost(int((place == len(day.distance) - 1).sum()), float(alone + connections))


def to_places(problem: ProblemData, gate: Ints) -> Ints:
    return np.where(gate == APRON, problem.gates, gate)


def to_plan(problem: ProblemData, place: Ints) -> Plan:
    return whole_stays(problem, np.where(place == problem.gates, APRON, place))


def _alike(alone: Floats, distance: Floats, connecting: float) -> Ints:
    """Rank gates by what a move between them changes, for the terminal's walks and transfers."""
    gates = len(distance) - 1
    total = alone[:, :gates].sum(axis=0)
    # A few gates, as landmarks, tell the others apart.
    walks = distance[:gates, : gates : 1 + gates // 100]
    unlike = np.abs(total[:, None] - total)
    unlike += 2 * connecting * cdist(walks, walks, "cityblock") / max(walks.shape[1], 1)
    np.fill_diagonal(unlike, np.inf)
    return np.argsort(unlike, axis=1, kind="stable")[:, :ALIKE].copy()
