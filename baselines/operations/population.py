"""A ranked population, and the replacement strategies that choose who stays in it."""

from typing import NamedTuple

import numpy as np

from gaterl.baselines.operations.catalogue import Replacement
from gaterl.baselines.operations.moves import copy
from gaterl.baselines.operations.tables import PlanState
from gaterl.core.arrays import Floats, Ints, require_memory
from gaterl.core.compiled import hot


class Population(NamedTuple):
    """Members refer to rows of `genes`, so that ranking them moves no plans."""

    genes: Ints  # [row]: a copy of a state's
    fitness: Floats  # [row]
    members: Ints  # rows, fittest first
    alive: Ints  # of one element: how many members there are
    size: int  # how many there should be
    scratch: Ints  # [row]
    unused: Ints  # rows that are free for the next children


def empty_population(state: PlanState, size: int, children: int) -> Population:
    rows = size + children
    require_memory(
        rows * (state.genes.nbytes + 32),
        f"A population of {size:,} with {children:,} children",
        "Set a smaller population, or plan a shorter period at a time.",
    )
    members, scratch = np.zeros((2, rows), np.int64)
    genes, count = np.zeros((rows, len(state.genes)), np.int64), np.zeros(1, np.int64)
    return Population(genes, np.zeros(rows), members, count, size, scratch, np.arange(rows))


@hot
def store(population: Population, row: int, state: PlanState) -> None:
    copy(state.genes, population.genes[row])
    population.fitness[row] = state.fitness[0]


@hot
def admit(population: Population, row: int, tolerance: float) -> None:
    """Rank a newcomer ahead of its equals, so that a search can drift across a plateau."""
    members, fitness = population.members, population.fitness
    rank = population.alive[0]
    while rank > 0 and fitness[members[rank - 1]] <= fitness[row] + tolerance:
        members[rank] = members[rank - 1]
        rank -= 1
    members[rank] = row
    population.alive[0] += 1


@hot
def cull(population: Population, strategy: Replacement, tolerance: float) -> None:
    """Cut parents and children down to the next generation. The fittest always stays."""
    if strategy.twins:
        _drop_twins(population, strategy, tolerance)
    if strategy.sampled and population.alive[0] > population.size:
        _sample(population)
    population.alive[0] = min(population.alive[0], population.size)


@hot
def list_unused(population: Population) -> None:
    taken, free = population.scratch, 0
    taken[:] = 0
    for rank in range(population.alive[0]):
        taken[population.members[rank]] = 1
    for row in range(len(taken)):
        if not taken[row]:
            population.unused[free] = row
            free += 1


@hot
def _drop_twins(population: Population, strategy: Replacement, tolerance: float) -> None:
    """Index selection: keep only so many members of one fitness."""
    members, fitness, count = population.members, population.fitness, population.alive[0]
    spare = count - population.size if strategy.refills else count
    kept, alike = 1, 1
    for rank in range(1, count):
        alike = alike + 1 if fitness[members[kept - 1]] - fitness[members[rank]] <= tolerance else 1
        if alike <= strategy.twins or rank - kept >= spare:
            members[kept] = members[rank]
            kept += 1
    population.alive[0] = kept


@hot
def _sample(population: Population) -> None:
    """SUMS: evenly spaced pointers from the fittest on, over each one's lead on the least fit."""
    members, fitness, count = population.members, population.fitness, population.alive[0]
    worst, total = fitness[members[count - 1]], 0.0
    for rank in range(count):
        population.scratch[rank] = members[rank]
        total += max(0.0, fitness[members[rank]] - worst)
    if total == 0:
        return
    rank, reached = -1, 0.0
    for pointer in range(population.size):
        while reached <= total * pointer / population.size and rank + 1 < count:
            rank += 1
            reached += max(0.0, fitness[population.scratch[rank]] - worst)
        members[pointer] = population.scratch[rank]
