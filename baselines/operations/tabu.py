"""The tabu search of Ascó (2019), with the paper's best settings."""

from typing import NamedTuple

import numpy as np

from gaterl.baselines.operations import catalogue
from gaterl.baselines.operations.catalogue import OperatorMix
from gaterl.baselines.operations.incumbent import Incumbent, is_stuck
from gaterl.baselines.operations.moves import copy
from gaterl.baselines.operations.operators import vary
from gaterl.baselines.operations.search import LARGEST_ROUND, Search
from gaterl.baselines.operations.starts import construct
from gaterl.baselines.operations.tables import PlanState, StandTables
from gaterl.core import Request, Result, Scenario
from gaterl.core.arrays import Ints
from gaterl.core.compiled import hot
from gaterl.core.errors import require_range


class Walker(NamedTuple):
    here: Ints  # the genes of the present plan
    ahead: Ints  # and of the best candidate in this walk
    tabu: Ints  # fingerprints of the plans last left, newest first


def solve(
    scenario: Scenario,
    request: Request,
    *,
    operator: str = "IRMEFNR3",
    walk: int = 10,
    tenure: int = 10,
    iterations: int = 0,
    patience: int = 100,
) -> Result:
    require_range(1, LARGEST_ROUND, walk=walk, tenure=tenure)
    mix, search = catalogue.operator_mix(operator), Search(scenario, request, iterations, patience)
    day, state = search.day, search.state
    walker = Walker(state.genes.copy(), state.genes.copy(), np.zeros(tenure, np.int64))
    # A dry run compiles the kernels.
    construct(day, state)
    _walk(day, state, walker, search.new_incumbent(), mix, walk, 0)
    search.begin()

    state.genes[:] = walker.here
    construct(day, state)
    walker.here[:], incumbent = state.genes, search.new_incumbent()
    for walks in search.slices(walk):
        _walk(day, state, walker, incumbent, mix, walk, walks)
    return search.result(incumbent.genes)


@hot
def _walk(
    day: StandTables,
    state: PlanState,
    walker: Walker,
    incumbent: Incumbent,
    mix: OperatorMix,
    walk: int,
    walks: int,
) -> None:
    """Each walk draws `walk` candidates, and moves to the best that is not tabu.

    An operator may change nothing, and staying is never tabu. Were it, almost every walk from a
    good plan would have to lead downhill.
    """
    tabu = walker.tabu
    for _ in range(walks):
        best = -np.inf
        for _ in range(walk):
            copy(walker.here, state.genes)
            vary(day, state, mix, incumbent.genes)
            if state.fitness[0] > best and _fingerprint(day, state.genes) not in tabu:
                best = state.fitness[0]
                copy(state.genes, walker.ahead)
        leaving = _fingerprint(day, walker.here)
        if best > -np.inf and _fingerprint(day, walker.ahead) != leaving:
            for age in range(len(tabu) - 1, 0, -1):
                tabu[age] = tabu[age - 1]
            tabu[0] = leaving
            copy(walker.ahead, walker.here)
        if is_stuck(incumbent, walker.ahead, best, walk, day.tolerance):
            copy(incumbent.genes, walker.here)
            tabu[:] = 0


@hot
def _fingerprint(day: StandTables, genes: Ints) -> int:
    mixed = 0
    for activity in range(len(day.start)):
        mixed = mixed * 1_000_003 + genes[activity] + 2
    return mixed
