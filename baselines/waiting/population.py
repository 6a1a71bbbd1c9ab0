"""The population of `emo`: how it starts, breeds, learns which operators work, and is selected."""

import random
from typing import NamedTuple

import numpy as np

from gaterl.baselines.rng import below
from gaterl.baselines.waiting.operators import any_gate, apply, join
from gaterl.baselines.waiting.queues import NEVER, Queues, QueueTables, schedule
from gaterl.core import APRON
from gaterl.core.arrays import Floats, Ints
from gaterl.core.compiled import hot

# An operator's record moves this share of the way to each new outcome, 1 or 0.
LEARNING_RATE = 0.1
# Added to every record when an operator is drawn, so that none is ever given up.
EXPLORATION = 0.02


class Individuals(NamedTuple):
    """A row for each individual: the parents, and then their offspring."""

    gate: Ints  # [individual, flight]
    start: Ints  # [individual, flight]
    success: Floats  # [individual, operator]: the recent rate
    waiting: Ints
    apron: Ints
    fingerprint: Ints  # equal for clones


def empty_population(size: int, flights: int, operators: int) -> Individuals:
    gate, start = np.zeros((2, size, flights), np.int64)
    waiting, apron, fingerprint = np.zeros((3, size), np.int64)
    return Individuals(gate, start, np.zeros((size, operators)), waiting, apron, fingerprint)


@hot
def found(
    day: QueueTables, people: Individuals, child: Queues, rows: Ints, greedy: bool, seed: int
) -> None:
    """Fill rows with random queues or, if `greedy`, by giving gates to the earliest departures."""
    random.seed(seed)
    for row in rows:
        for flight in range(len(child.gate)):
            gate = any_gate(day, flight)
            if greedy:
                noise = below(day.max_wait + 1) if row else 0
                child.gate[flight], child.due[flight] = gate, -NEVER
                child.start[flight] = day.arrival[flight] + day.held[flight] + noise
            else:
                join(day, child, flight, gate if below(len(day.contact) + 1) else APRON)
                child.due[flight] = NEVER
        # The first greedy individual never waits, so the front always has that end.
        patience = below(day.max_wait + 1) if row else 0
        schedule(day, child, patience if greedy else day.max_wait)
        store(day, people, child, row)
        people.success[row, :] = 0.0


@hot
def breed(
    day: QueueTables,
    people: Individuals,
    child: Queues,
    rows: Ints,
    parents: int,
    rigid: bool,
    seed: int,
) -> None:
    """Fill each row with a random parent's offspring. Under `rigid`, flights keep their queues."""
    random.seed(seed)
    for row in rows:
        parent, mate = below(parents), below(parents)
        load(people, parent, child)
        if rigid:
            child.due[:] = NEVER
        success = people.success[parent]
        operator = draw_operator(success)
        apply(operator, day, child, people.gate[mate], people.start[mate])
        schedule(day, child, day.max_wait)
        store(day, people, child, row)

        waited, left = people.waiting[parent], people.apron[parent]
        improved = people.apron[row] < left or (
            people.apron[row] == left and people.waiting[row] < waited
        )
        success[operator] += LEARNING_RATE * (improved - success[operator])
        for each in range(len(success)):
            people.success[row, each] = success[each]


@hot
def draw_operator(success: Floats) -> int:
    total = 0.0
    for rate in success:
        total += rate + EXPLORATION
    ticket = random.random() * total
    for operator in range(len(success) - 1):
        ticket -= success[operator] + EXPLORATION
        if ticket < 0:
            return operator
    return len(success) - 1


def select(people: Individuals, size: int, places: int, rng: np.random.Generator) -> Ints:
    """Three-group selection among the first `size` rows: at most `places` rows, best group first.

    The groups are: one individual for each non-dominated point; the other individuals at those
    points; and the dominated and the clones. Within a group, chance decides.
    """
    rows = rng.permutation(size)
    waiting, apron = people.waiting[rows], people.apron[rows]
    least = np.full(apron.max() + 2, NEVER)  # at a + 1: the least waiting with at most a on apron
    np.minimum.at(least, apron + 1, waiting)
    least = np.minimum.accumulate(least)
    best = np.flatnonzero((waiting == least[apron + 1]) & (waiting < least[apron]))

    group = np.full(size, 3, np.int8)
    group[best[np.unique(people.fingerprint[rows[best]], return_index=True)[1]]] = 2
    group[best[np.unique(apron[best], return_index=True)[1]]] = 1
    return rows[np.argsort(group, kind="stable")[:places]]


@hot
def load(people: Individuals, row: int, child: Queues) -> None:
    for flight in range(len(child.gate)):
        child.gate[flight] = people.gate[row, flight]
        child.start[flight] = child.due[flight] = people.start[row, flight]


@hot
def store(day: QueueTables, people: Individuals, child: Queues, row: int) -> None:
    waiting = apron = fingerprint = 0
    for flight in range(len(child.gate)):
        gate, wait = child.gate[flight], child.start[flight] - day.arrival[flight]
        people.gate[row, flight], people.start[row, flight] = gate, child.start[flight]
        waiting += wait
        apron += gate == APRON
        fingerprint = fingerprint * 6364136223846793005 + (wait << 16) + gate  # wraps around
    people.waiting[row], people.apron[row], people.fingerprint[row] = waiting, apron, fingerprint
