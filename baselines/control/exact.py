"""`exact` under `cost`: the best plan in hindsight, and a bound on every plan.

The relaxation gives the bound, and dives that round it give plans. An integer program then takes
the options of least reduced cost, and ever more of them, until those left out cannot help.
"""

import math

import numpy as np

from gaterl.baselines.control.follow import follow
from gaterl.baselines.control.hindsight import DayOptions
from gaterl.baselines.control.program import best_choice
from gaterl.baselines.control.relaxation import (
    most_saved,
    price_scales,
    reduced_costs,
    relax,
    settle,
)
from gaterl.baselines.first_fit import first_fit, spare_options
from gaterl.core import Flights, Gates, InputError, Objective, Plan, Request, Result, Scenario
from gaterl.core.arrays import Floats, Ints
from gaterl.core.control import SERVED
from gaterl.core.stopwatch import Stopwatch
from gaterl.envs.simulator import Simulator

DEFAULT_SECONDS = 60
STEPS, STEPS_AT_ONCE = 2000, 50
DIVES, DIVE_OPTIONS = 30, 40  # the options are for each flight
FIXED_AT_ONCE = 0.1  # of the stops that a dive has yet to fix
FIRST_PROGRAM, GROWTH = 1500, 3  # options
TOLERANCE = 1e-6


def solve(scenario: Scenario, request: Request) -> Result:
    _warm_up()
    watch = Stopwatch(request.time_limit or DEFAULT_SECONDS)
    search = _Search(DayOptions(scenario), request, watch)
    followed, cost = _follow(scenario)
    search.run()

    problem, notes = search.day.problem, search.notes
    plan = search.day.plan(search.choice) if search.cost <= cost + TOLERANCE else followed
    if not search.proven:
        notes += ("exact stopped before it could prove its plan the best.",)
    return Result(
        scenario,
        first_fit(problem, plan, spare_options(problem, plan)),
        watch.elapsed,
        bound=round(search.bound, 9),
        optimal=search.proven,
        solver=search.solver,
        notes=notes,
        objective=Objective.COST,
    )


class _Search:
    """The best `choice` so far, and the best `bound`."""

    def __init__(self, day: DayOptions, request: Request, watch: Stopwatch) -> None:
        self.day, self._request, self._watch = day, request, watch
        self._rng = np.random.default_rng(request.seed)
        self._clear = day.options.stops.end + day.problem.buffer
        self._price = np.append(day.bus_costs, 0)
        self._coarse, self._fine = price_scales(day.control)
        self._quantum = _quantum(day.control.prices[:SERVED])
        self._all_bussed = float(day.bus_costs.sum())
        self.choice: Ints = np.empty(0, np.int64)
        self.cost, self.bound = self._all_bussed, 0.0
        self.solver: str | None = None
        self.notes: tuple[str, ...] = ()

    @property
    def proven(self) -> bool:
        return self.cost <= self.bound + TOLERANCE

    def run(self) -> None:
        least = self._least_costs()
        cheapest_first = least.argsort(kind="stable")
        promising = _lowest(least, DIVE_OPTIONS * self.day.problem.flights)
        for _ in range(DIVES):
            filled, _ = self.day.sift(np.r_[self._dive(promising), cheapest_first], promising[:0])
            self._offer(filled)
            if self.proven or self._watch.left < self._watch.limit / 2:
                break

        size = max(FIRST_PROGRAM, 4 * self.day.problem.flights)
        while self._watch.left and not (self.proven and self.solver):
            among = _lowest(least, size)
            among = among[least[among] <= self.cost + TOLERANCE]
            try:
                choice, solution = best_choice(
                    self.day, among, self.choice, self._request, self._watch
                )
            except InputError as error:
                if not self.solver:
                    raise
                self.notes += (str(error),)  # too large, which is no reason to lose the plan
                return
            self._offer(choice)
            self.solver, self.notes = solution.solver, solution.notes
            left_out = np.delete(least, among).min(initial=math.inf)
            self._raise_bound(min(self._all_bussed - solution.bound, left_out))
            if size >= len(least):
                return
            size *= GROWTH

    def _least_costs(self) -> Floats:
        """[option] no plan with it costs less. It leaves the prices settled."""
        relaxed = relax(self.day.options, self._clear, self._price)
        wanted, done = np.zeros(len(relaxed.stop)), 0.0
        first, last = 0.15 * self._coarse, 0.002 * self._fine
        while done < 1:
            settle(relaxed, np.full(STEPS_AT_ONCE, first * (last / first) ** done), wanted)
            # Short of time, the steps shrink faster, so as to end in half of it.
            done = max(done + STEPS_AT_ONCE / STEPS, 2 * self._watch.elapsed / self._watch.limit)
        least = self._all_bussed - most_saved(relaxed)
        self._raise_bound(least)
        # Rounded, so that gates that are alike stay so.
        return np.round(least + reduced_costs(relaxed), 7)

    def _dive(self, left: Ints) -> Ints:
        """Fix the options that the relaxation wants most, settle its prices again, and repeat."""
        fixed, price = left[:0], self._price.copy()
        step = self._fine * 0.05 * (self._coarse / self._fine) ** self._rng.random()
        while len(left) and self._watch.left:
            relaxed = relax(self.day.options.take(left), self._clear, price)
            wanted = np.zeros(len(left))
            settle(relaxed, np.geomspace(step, step / 4, 2 * STEPS_AT_ONCE), wanted)
            count = 1 + int(FIXED_AT_ONCE * wanted.sum() / (2 * STEPS_AT_ONCE))
            most = np.argsort(self._rng.random(len(left)) - wanted)[:count]
            fixed, left = self.day.sift(np.r_[fixed, left[most]], left)
        return fixed

    def _offer(self, choice: Ints) -> None:
        if (cost := self.day.cost(choice)) < self.cost:
            self.choice, self.cost = choice, cost

    def _raise_bound(self, bound: float) -> None:
        if self._quantum and math.isfinite(bound):
            bound = self._quantum * math.ceil((bound - TOLERANCE) / self._quantum)
        self.bound = max(self.bound, min(bound, self.cost))


def _follow(scenario: Scenario) -> tuple[Plan, float]:
    """The plan of `follow` and its cost, to fall back on when time is short."""
    simulator = Simulator(1, Objective.COST)
    simulator.load(0, scenario)
    while not simulator.over[0]:
        simulator.step(follow(simulator.views))
    return simulator.plan(), -float(simulator.earned[0])


def _lowest(values: Floats, count: int) -> Ints:
    """The indices, in order, of the `count` lowest values and of any that equal one of those."""
    highest = np.partition(values, count)[count] if count < len(values) else math.inf
    return np.flatnonzero(values <= highest)


def _quantum(prices: Floats) -> float:
    """Every plan's cost is a multiple of this. It is 0 if the prices have no common measure."""
    whole = np.rint(prices * 10_000)
    if not np.allclose(prices * 10_000, whole, rtol=1e-12, atol=0) or whole.max() > 2**53:
        return 0.0
    return float(np.gcd.reduce(whole.astype(np.int64))) / 10_000


def _warm_up() -> None:
    """Compile the kernels, off the clock."""
    day = Scenario(Flights(("F",), np.array([0]), np.array([60])), Gates.identical(1))
    request = Request(Objective.COST, solver="highs")
    _Search(DayOptions(day), request, Stopwatch()).run()
    _follow(day)
