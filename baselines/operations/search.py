"""What the three searches share: a start, a budget, and a kernel that runs in slices of it."""

import math
from collections.abc import Iterator

import numpy as np

from gaterl.baselines.first_fit import fill_remote_stands
from gaterl.baselines.operations.incumbent import Incumbent
from gaterl.baselines.operations.tables import Encoding
from gaterl.baselines.rng import seed_kernels
from gaterl.core import Request, Result, Scenario
from gaterl.core.arrays import Ints
from gaterl.core.errors import require_range
from gaterl.core.stopwatch import Stopwatch

PAPER_ITERATIONS = 800_000
DEFAULT_SECONDS = 60
SLICE_SECONDS = 0.02
# A generation or a walk is never cut short, so it must be brief. The paper's largest is 2,000.
LARGEST_ROUND = 10_000


class Search:
    """Runs until the time limit or `iterations`. Given neither, it runs as long as the paper's."""

    def __init__(
        self, scenario: Scenario, request: Request, iterations: int, patience: int
    ) -> None:
        require_range(0, 10**12, iterations=iterations, patience=patience)
        self.watch = Stopwatch(request.time_limit or (None if iterations else DEFAULT_SECONDS))
        self._most = iterations or (math.inf if request.time_limit else PAPER_ITERATIONS)
        self._scenario, self._seed, self._done = scenario, request.seed, 0
        self._patience = patience
        self._encoding = Encoding(scenario)
        self.day, self.state = self._encoding.day, self._encoding.empty_state()
        self._preparing = self.watch.elapsed

    def begin(self) -> None:
        """Call this once the kernels are compiled: the time since the tables were made is free."""
        seed_kernels(self._seed)
        self.watch = Stopwatch(self.watch.limit - self._preparing)

    def new_incumbent(self) -> Incumbent:
        """An incumbent that starts from the state's plan. Patience is counted for each activity."""
        genes, fitness = self.state.genes.copy(), self.state.fitness.repeat(2)
        patience = self._patience * len(self.day.start)
        return Incumbent(genes, fitness, np.zeros(1, np.int64), patience)

    def slices(self, length: int) -> Iterator[int]:
        """How many rounds of `length` iterations to run before the next look at the clock."""
        rounds = 1
        while self._done < self._most and self.watch.left > 0 and self.day.earns.size:
            rounds = math.ceil(min(rounds, (self._most - self._done) / length))
            before = self.watch.elapsed
            yield rounds
            self._done += rounds * length
            if self.watch.elapsed - before < SLICE_SECONDS:
                rounds *= 2

    def result(self, genes: Ints) -> Result:
        plan = fill_remote_stands(self._encoding.problem, self._encoding.plan(genes))
        seconds = self._preparing + self.watch.elapsed
        return Result(self._scenario, plan, seconds, iterations=self._done)
