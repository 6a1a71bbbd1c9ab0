"""The exact model with waiting: the most value at contact gates, and then the least waiting."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from gaterl.baselines.first_fit import fill_remote_stands, first_fit
from gaterl.baselines.solvers.mip import Model
from gaterl.baselines.solvers.packing import FlowPacking
from gaterl.baselines.solvers.program import Solution
from gaterl.baselines.waiting.berths import berths_of
from gaterl.baselines.waiting.starts import Starts, candidate_starts, hurried, independent_parts
from gaterl.core import APRON, Plan, Request, Result, Scenario
from gaterl.core.arrays import Ints
from gaterl.core.objectives import flight_values
from gaterl.core.problem import ProblemData, problem_data, whole_stays
from gaterl.core.stopwatch import Stopwatch

DEFAULT_SECONDS = 300.0


class PartialPlan(NamedTuple):
    """Some flights at contact gates, and their totals."""

    value: int = 0
    waiting: int = 0
    stays: Ints = np.empty((3, 0), np.int64)  # rows of flights, their gates and their waits


def solve(scenario: Scenario, request: Request) -> Result:
    watch = Stopwatch(request.time_limit or DEFAULT_SECONDS)
    problem = problem_data(scenario)
    starts = candidate_starts(problem, scenario.settings.max_wait)
    value = flight_values(scenario, request.objective)
    parts = [Part(problem, rows, value, request) for rows in independent_parts(problem, starts)]
    share_time(Part.solve_on_time, parts, watch)
    settled = share_time(Part.solve_best, parts, watch)

    best = joined([part.best for part in parts])
    bound = sum(part.bound for part in parts)
    solver, notes = solver_used(parts)
    if best.value >= bound and not settled:
        notes += ("Time ran out before the waiting was proven least. Raise --time-limit.",)
    plan = plan_of(problem, best)
    return Result(scenario, plan, watch.elapsed, bound, best.value >= bound, solver, notes=notes)


class Part:
    """Flights that compete for gates, and the best choices among them found so far.

    Each `solve_` method returns whether it has proven its answer, and may be called again if not.
    """

    def __init__(self, problem: ProblemData, starts: Starts, value: Ints, request: Request) -> None:
        self._problem, self._starts, self._request = problem, starts, request
        self._berths, self._value = berths_of(problem), value[starts.stays.flight]
        self.bound = int(value[np.unique(starts.stays.flight)].sum())
        self.found: dict[int, PartialPlan] = {}  # by value
        self.solvers: dict[str, tuple[str, ...]] = {}  # those used, with their notes
        self._rows: dict[int, Ints] = {}  # of each choice found
        self._proven: set[int] = set()

        rows = np.flatnonzero(starts.wait == 0)
        on_time = starts.only(rows)
        gate = first_fit(problem, on_time.stays, on_time.options).gate
        self._keep(rows[gate != APRON], gate[gate != APRON])

    @property
    def best(self) -> PartialPlan:
        return self.found[max(self.found)]

    def solve_on_time(self, watch: Stopwatch) -> bool:
        """The most value with no waiting."""
        return self._maximise(self._value, watch.left, waits=False).optimal

    def solve_best(self, watch: Stopwatch) -> bool:
        """The most value, and the least waiting that it needs."""
        if self.best.value < self.bound and watch.left:
            bound = self._maximise(self._value, 0.75 * watch.left).bound
            self.bound = math.floor(min(bound, self.bound) + 1e-6)
        return self.solve_for(self.best.value, watch) and self.best.value >= self.bound

    def solve_for(self, value: int, watch: Stopwatch) -> bool:
        """The least waiting that gives at least `value`."""
        if value in self._proven or (value in self.found and not self.found[value].waiting):
            return True
        if not watch.left:
            return False
        solution = self._maximise(-self._starts.wait, watch.left, at_least=value)
        if solution.optimal:
            self._proven.add(value)
            if solution.x is None:
                self.bound = min(self.bound, value - 1)
        return solution.optimal

    def thin(self) -> None:
        """From the best choice, send the longest wait to the apron, again and again."""
        rows, gates = self._rows[self.best.value], self.best.stays[1]
        while self._starts.wait[rows].any():
            longest = self._starts.wait[rows].argmax()
            gates = np.delete(gates, longest)
            rows = self._keep(np.delete(rows, longest), gates)

    def _maximise(
        self, earns: Ints, seconds: float, *, waits: bool = True, at_least: int = 0
    ) -> Solution:
        stays, wait, options = self._starts
        model = Model()
        # Among equally good plans, prefer the one that also serves flights with no passengers.
        bonus = (self._value == 0) / (2 * self._problem.flights + 1)
        options = options if waits else options & (wait == 0)[:, None]
        packing = FlowPacking(model, self._problem, stays, options, earns + bonus)
        packing.at_most_one(stays.flight)
        if at_least:
            model.add_row(packing.x, self._value[packing.row], lower=at_least)

        known, start = at_least or self.best.value, None
        if known in self.found:
            gate = np.full(len(stays), APRON)
            gate[self._rows[known]] = self.found[known].stays[1]
            start = packing.encode(gate)
        request = self._request
        solution = model.maximise(request.solver, seconds, start=start, seed=request.seed)
        self.solvers.setdefault(solution.solver, solution.notes)
        if solution.x is not None:
            gate = packing.decode(solution.x)
            self._keep(np.flatnonzero(gate != APRON), gate[gate != APRON])
        return solution

    def _keep(self, rows: Ints, gates: Ints) -> Ints:
        """Start the rows as early as can be, and keep them if they are the best of their value."""
        rows = hurried(self._problem, self._berths, self._starts, rows, gates)
        value, wait = int(self._value[rows].sum()), self._starts.wait[rows]
        old = self.found.get(value)
        if not old or (wait.sum(), -len(rows)) < (old.waiting, -old.stays.shape[1]):
            stays = np.stack([self._starts.stays.flight[rows], gates, wait])
            self.found[value], self._rows[value] = PartialPlan(value, int(wait.sum()), stays), rows
        return rows


def share_time(
    step: Callable[[Part, Stopwatch], bool], parts: Sequence[Part], watch: Stopwatch
) -> bool:
    """Take a step on every part, each in its share of the time left; whether all finished."""
    while parts and watch.left:
        parts = [
            part
            for turn, part in enumerate(parts)
            if not (watch.left and step(part, Stopwatch(watch.left / (len(parts) - turn))))
        ]
    return not parts


def joined(choices: Sequence[PartialPlan]) -> PartialPlan:
    values, waits, stays = zip(PartialPlan(), *choices, strict=True)
    return PartialPlan(sum(values), sum(waits), np.hstack(stays))


def plan_of(problem: ProblemData, choice: PartialPlan) -> Plan:
    """The whole plan, with the flights left over on remote stands or `APRON`."""
    gate, wait = np.full(problem.flights, APRON), np.zeros(problem.flights, np.int64)
    flight = choice.stays[0]
    gate[flight], wait[flight] = choice.stays[1:]
    return fill_remote_stands(problem, whole_stays(problem, gate, wait))


def solver_used(parts: Iterable[Part]) -> tuple[str | None, tuple[str, ...]]:
    """The solver to report, and why. Under `auto` that is HiGHS if any model needed it."""
    used = {name: notes for part in parts for name, notes in part.solvers.items()}
    name = "highs" if "highs" in used else next(iter(used), None)
    return name, used.get(name or "", ())
