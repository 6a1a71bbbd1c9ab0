"""The two evolutionary algorithms of Ascó (2019): steady-state and generational."""

from gaterl.baselines.operations import catalogue
from gaterl.baselines.operations.catalogue import OperatorMix, Replacement
from gaterl.baselines.operations.incumbent import Incumbent, is_stuck
from gaterl.baselines.operations.moves import copy
from gaterl.baselines.operations.operators import vary
from gaterl.baselines.operations.population import (
    Population,
    admit,
    cull,
    empty_population,
    list_unused,
    store,
)
from gaterl.baselines.operations.search import LARGEST_ROUND, Search
from gaterl.baselines.operations.starts import construct, shake
from gaterl.baselines.operations.tables import PlanState, StandTables
from gaterl.baselines.rng import below
from gaterl.core import Request, Result, Scenario
from gaterl.core.compiled import hot
from gaterl.core.errors import require_range


def ssea(
    scenario: Scenario,
    request: Request,
    *,
    operator: str = "IRMEFNR2",
    replacement: str = "IS1ES",
    population: int = 5,
    children: int = 1,  # ℓ, the iterations in a generation
    iterations: int = 0,
    patience: int = 100,
) -> Result:
    """The steady-state algorithm, with the paper's best settings."""
    require_range(1, LARGEST_ROUND, population=population, children=children)
    search = Search(scenario, request, iterations, patience)
    return _evolve(search, operator, replacement, population, children)


def cga(
    scenario: Scenario,
    request: Request,
    *,
    operator: str = "SO(C1P:90,IRMEFNR2:10)",
    replacement: str = "ES",
    population: int = 400,
    iterations: int = 0,
    patience: int = 1000,
) -> Result:
    """The canonical genetic algorithm: a generation has a child for every member."""
    require_range(1, LARGEST_ROUND, population=population)
    search = Search(scenario, request, iterations, patience)
    return _evolve(search, operator, replacement, population, children=population)


def _evolve(search: Search, operator: str, replacement: str, size: int, children: int) -> Result:
    mix, strategy = catalogue.operator_mix(operator), catalogue.replacement(replacement)
    day, state = search.day, search.state
    population = empty_population(state, size, children)
    empty = state.genes.copy()

    def found(row: int) -> None:
        state.genes[:] = empty
        construct(day, state)
        store(population, row, state)
        admit(population, row, day.tolerance)

    # A dry run compiles the kernels.
    found(0)
    _breed(day, state, population, search.new_incumbent(), mix, strategy, children, 0)
    population.alive[0] = 0
    search.begin()

    for row in range(size):
        found(row)
        if search.watch.left == 0:
            break
    state.genes[:] = population.genes[population.members[0]]
    incumbent = search.new_incumbent()
    for generations in search.slices(children):
        _breed(day, state, population, incumbent, mix, strategy, children, generations)
    return search.result(incumbent.genes)


@hot
def _breed(
    day: StandTables,
    state: PlanState,
    population: Population,
    incumbent: Incumbent,
    mix: OperatorMix,
    strategy: Replacement,
    children: int,
    generations: int,
) -> None:
    genes = population.genes
    for _ in range(generations):
        list_unused(population)
        for child in range(children):
            copy(genes[_tournament(population)], state.genes)
            vary(day, state, mix, genes[_tournament(population)])
            store(population, population.unused[child], state)
        for child in range(children):
            admit(population, population.unused[child], day.tolerance)
        cull(population, strategy, day.tolerance)

        best = population.members[0]
        if is_stuck(incumbent, genes[best], population.fitness[best], children, day.tolerance):
            population.alive[0] = 0
            for row in range(population.size):
                copy(incumbent.genes, state.genes)
                shake(day, state)
                store(population, row, state)
                admit(population, row, day.tolerance)


@hot
def _tournament(population: Population) -> int:
    """The fitter of two random members."""
    return population.members[min(below(population.alive[0]), below(population.alive[0]))]
