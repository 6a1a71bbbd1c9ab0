"""The (μ + λ) loop of `emo`, and its archive of the best plan for each number on the apron."""

from collections.abc import Iterator

import numpy as np

from gaterl.baselines.first_fit import fill_remote_stands
from gaterl.baselines.waiting.anneal import anneal, par_for
from gaterl.baselines.waiting.beam import beam_search, beam_widths
from gaterl.baselines.waiting.front import Point, efficient
from gaterl.baselines.waiting.operators import ALL_OPERATORS, PAPER_OPERATORS
from gaterl.baselines.waiting.population import breed, empty_population, found, select, store
from gaterl.baselines.waiting.queues import NEVER, empty_queues, queue_tables
from gaterl.core import Scenario
from gaterl.core.arrays import Ints, require_memory
from gaterl.core.problem import problem_data, whole_stays
from gaterl.core.stopwatch import Stopwatch

# The clock is read after about this many flights times gates have been scheduled.
BATCH = 40_000_000
WALK_STEPS = 2000


class Evolution:
    """Under `paper`, there is no greedy start, no operator of ours and no annealed walk."""

    def __init__(
        self, scenario: Scenario, seed: int, parents: int, offspring: int, step: int, paper: bool
    ) -> None:
        flights = len(scenario.flights)
        require_memory(
            16 * (2 * parents + offspring) * (flights + ALL_OPERATORS),
            f"{parents + offspring:,} individuals of {flights:,} flights",
            "Lower --set parents and --set offspring, or plan a shorter period at a time.",
        )
        self.scenario, self.epoch, self.last_gain = scenario, 0, 0
        self._parents, self._offspring, self._paper = parents, offspring, paper
        self._rng = np.random.default_rng(seed)
        self._problem = problem_data(scenario)
        self._day = day = queue_tables(self._problem, scenario.settings.max_wait, step)
        self._batch = 1 + BATCH // (1 + flights * (10 + len(day.contact)))
        operators = PAPER_OPERATORS if paper else ALL_OPERATORS
        self._people = people = empty_population(parents + offspring, flights, operators)
        self._child = child = empty_queues(day)
        self._least = np.full(flights + 1, NEVER)  # waiting, by apron
        self._best: dict[int, tuple[Ints, Ints]] = {}  # gates and starts, by apron

        # Compile now, so that no time limit pays for it.
        found(day, people, child, np.arange(0), paper, 0)
        breed(day, people, child, np.arange(0), parents, paper, 0)
        if not paper:
            store(day, people, child, parents)
            anneal(day, people, child, 0, np.zeros(1), 0, 0)
            beam_search(day._replace(arrival=day.arrival[:1]), 1, Stopwatch())

    @property
    def pairs(self) -> list[tuple[int, int]]:
        """The (waiting, apron) of the front so far."""
        pairs = [(int(self._least[apron]), apron) for apron in self._best]
        return [pairs[position] for position in efficient(pairs)]

    def stages(self, watch: Stopwatch) -> Iterator[None]:
        """Search while time is left, pausing after each beam search and each epoch."""
        day, people, child = self._day, self._people, self._child
        for rows in self._batches(0, self._parents, watch):
            found(day, people, child, rows, not self._paper, self._seed())
            self._record(rows)
        if not day.demand.any():
            return
        for width in () if self._paper else beam_widths(day):
            for gate, start in beam_search(day, width, Stopwatch(watch.left / 2)):
                child.gate[:], child.start[:] = gate, start
                store(day, people, child, self._parents)
                self._select(self._parents + 1)
            yield
        while watch.left:
            self._advance(watch)
            yield

    def points(self) -> tuple[Point, ...]:
        problem, position = self._problem, np.argsort(self._day.flight)
        points = []
        for waiting, apron in self.pairs:
            gate, start = (row[position] for row in self._best[apron])
            plan = whole_stays(problem, gate, start - problem.start)
            points.append(Point(waiting, apron, fill_remote_stands(problem, plan)))
        return tuple(points)

    def _advance(self, watch: Stopwatch) -> None:
        """One epoch, or as much of one as there is time for."""
        day, people, child, parents = self._day, self._people, self._child, self._parents
        self.epoch += 1
        for rows in self._batches(parents, parents + self._offspring, watch):
            breed(day, people, child, rows, parents, self._paper, self._seed())
        if not self._paper:
            walker, parent, flights = rows[-1], self._rng.integers(parents), len(day.flight)
            for column in people:
                column[walker] = column[parent]
            steps = min(WALK_STEPS, 20 * flights, self._batch)
            anneal(day, people, child, walker, par_for(self.pairs, flights), steps, self._seed())
        self._select(rows[-1] + 1)

    def _select(self, size: int) -> None:
        self._record(np.arange(self._parents, size))
        survivors = select(self._people, size, self._parents, self._rng)
        for column in self._people:
            column[: self._parents] = column[survivors]

    def _record(self, rows: Ints) -> None:
        people = self._people
        to_beat = np.minimum.accumulate(self._least)
        for row in rows[people.waiting[rows] < to_beat[people.apron[rows]]].tolist():
            apron = int(people.apron[row])
            if people.waiting[row] < self._least[apron]:
                self._least[apron] = people.waiting[row]
                self._best[apron] = people.gate[row].copy(), people.start[row].copy()
                self.last_gain = self.epoch

    def _batches(self, first: int, last: int, watch: Stopwatch) -> Iterator[Ints]:
        """The rows to fill, a batch at a time while time is left; always at least one."""
        for row in range(first, last, self._batch):
            yield np.arange(row, min(row + self._batch, last))
            if not watch.left:
                return

    def _seed(self) -> int:
        return int(self._rng.integers(2**31))
