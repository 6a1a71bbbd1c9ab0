"""The `anneal` method: the fewest flights on `APRON`, and then simulated annealing over chains."""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from gaterl.baselines.walking.apron import Start, fewest_on_apron
from gaterl.baselines.walking.bound import lower_bound
from gaterl.baselines.walking.cooling import cool, measure_temperatures
from gaterl.baselines.walking.metropolis import new_run
from gaterl.baselines.walking.tables import Cost, WalkingTables, plan_cost, to_plan, walking_tables
from gaterl.baselines.walking.warm_up import toy_day
from gaterl.core import InputError, Request, Result, Scenario
from gaterl.core.arrays import MEMORY_LIMIT, Ints
from gaterl.core.problem import ProblemData, problem_data
from gaterl.core.stopwatch import Stopwatch

TIME_LIMIT = 10.0

# The most of the remaining time that each step before the runs may take.
APRON_SHARE, DESCENT_SHARE, BOUND_SHARE = 0.8, 0.2, 0.08

# Moves in a full run, for each gate that each flight may take. Time beyond that goes to more runs.
MOVES_PER_OPTION = 2000

# The search ends early once this many runs have ended on the best value.
AGREEMENT = 8


class Found(NamedTuple):
    problem: ProblemData
    start: Start
    place: Ints
    cost: Cost
    bound: float
    moves: int = 0

    @property
    def optimal(self) -> bool:
        return self.cost.apron == self.start.least_apron and self.cost.reaches(self.bound)

    def or_better(self, place: Ints, cost: Cost) -> Self:
        return self._replace(place=place, cost=cost) if cost < self.cost else self

    def result(self, scenario: Scenario, seconds: float) -> Result:
        return Result(
            scenario,
            to_plan(self.problem, self.place),
            seconds,
            bound=min(self.bound, self.cost.walking),
            optimal=self.optimal,
            solver=self.start.solver,
            notes=self.start.notes_on(self.cost.apron),
            iterations=self.moves,
        )


def solve(scenario: Scenario, request: Request, *, threads: int = 0, moves: int = 0) -> Result:
    """Independent runs on `threads` cores, or on all. Their number and length fit the time limit.

    With `moves`, each thread makes one run of that length, so that a seed gives one result.
    """
    if min(threads, moves) < 0:
        raise InputError("threads and moves cannot be negative. Give 0 to let anneal choose.")
    warm_up()
    watch = Stopwatch(request.time_limit or (None if moves else TIME_LIMIT))
    problem = problem_data(scenario)
    found = search(problem, walking_tables(scenario, problem), request, watch.left, threads, moves)
    return found.result(scenario, watch.elapsed)


@cache
def warm_up() -> None:
    search(*toy_day(), Request(), np.inf, threads=1, moves=1)


def search(
    problem: ProblemData,
    day: WalkingTables,
    request: Request,
    seconds: float,
    threads: int = 0,
    moves: int = 0,
) -> Found:
    watch, rng = Stopwatch(seconds), np.random.default_rng(request.seed)
    start = fewest_on_apron(problem, day, request, APRON_SHARE * watch.left)
    descent = new_run(day, start.place, rng)
    if not len(descent.movable):
        cost = plan_cost(day, start.place)
        return Found(problem, start, start.place, cost, cost.walking)
    temperatures = measure_temperatures(day, descent, Stopwatch(DESCENT_SHARE * watch.left))
    cost = plan_cost(day, descent.best)
    found = Found(
        problem, start, descent.best, cost, lower_bound(day, cost, BOUND_SHARE * watch.left)
    )

    # Half of the memory is for the runs' own tables.
    room = MEMORY_LIMIT // 2 // (descent.costs.table.nbytes + descent.upcoming.nbytes)
    threads = max(1, min(threads or _cores(), room))
    length = moves or MOVES_PER_OPTION * len(day.options.item)

    def anneal(rng: np.random.Generator) -> tuple[Ints, int]:
        run = new_run(day, start.place, rng)
        tried = cool(day, run, temperatures, length, watch, hurry=not moves)
        return run.best, tried

    endings: list[Cost] = []
    with ThreadPoolExecutor(threads) as pool:
        try:
            while watch.left and not found.optimal and endings.count(found.cost) < AGREEMENT:
                for place, tried in pool.map(anneal, rng.spawn(threads)):
                    endings.append(plan_cost(day, place))
                    found = found.or_better(place, endings[-1])._replace(moves=found.moves + tried)
                if moves:
                    break
        finally:
            # After an interrupt, this stops the runs that the pool is about to wait for.
            watch.limit = 0
    return found


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
