"""The day-ahead plan on which `follow` costs least, over days of simulated delays.

Simulating is too slow to judge each move, so a round anneals the best plan so far on an estimate
of its cost. The simulator then judges the outcome, and corrects the estimate.
"""

from copy import deepcopy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gaterl.baselines.control.follow import follow
from gaterl.baselines.control.publish_estimate import UNIT, CostEstimate, Emphasis, GateUse
from gaterl.baselines.control.publish_search import NO_STOP, anneal, charge_all
from gaterl.baselines.first_fit import first_fit, spare_options
from gaterl.baselines.rng import seed_kernels
from gaterl.core import APRON, Objective, Plan, Scenario
from gaterl.core.arrays import Floats, Ints
from gaterl.core.control import control_data
from gaterl.core.stopwatch import Stopwatch
from gaterl.envs.generators.delays import TYPICAL
from gaterl.envs.generators.published import timetable_gates
from gaterl.envs.generators.seeds import Stream
from gaterl.envs.generators.stops import possible_stops
from gaterl.envs.simulator import Simulator

STEPS, MOVES = 5, 12  # temperatures in a round, and moves for each stop at each
HOT, COLD = 0.15, 0.01  # as shares of the mean harm of a displacement
SPREAD = 0.35  # of the logarithm of each factor of the emphasis, from round to round


class Trial(NamedTuple):
    cost: float
    gate: Ints  # [flight, stop]
    use: GateUse
    emphasis: Emphasis


class Planner:
    """Making one compiles its kernels, so that they eat none of the time limit."""

    def __init__(self, timetable: Scenario, days: int, seed: int) -> None:
        self.rng = Stream.TUNING.rng(seed, 0)
        self.stops = possible_stops(timetable)
        self.estimate = CostEstimate(timetable, self.stops, self.rng)
        self.days = DelayedDays(timetable, days, self.rng)
        self.best = self._judge(timetable_gates(self.stops, self.rng), Emphasis())
        self.use = self.best.use
        seed_kernels(seed)
        self._anneal(Emphasis(), np.zeros(1), Stopwatch())

    def improve(self, stopwatch: Stopwatch) -> None:
        """One round, whose emphasis and first temperature are partly left to chance."""
        emphasis = Emphasis(*self.best.emphasis * self.rng.lognormal(0, SPREAD, len(Emphasis())))
        temperatures = np.geomspace(COLD * (HOT / COLD) ** self.rng.random(), COLD / 2, STEPS)
        trial = self._judge(self._anneal(emphasis, temperatures, stopwatch), emphasis)
        self.best = min(self.best, trial, key=lambda found: found.cost)
        self.use = GateUse(*np.mean([self.best.use, trial.use, self.use], axis=0))

    def plan(self) -> Plan:
        """The best so far, with spare stands in place of `APRON` where they are free."""
        problem, plan = self.stops.problem, self.stops.plan(self.best.gate)
        return first_fit(problem, plan, spare_options(problem, plan))

    def _anneal(self, emphasis: Emphasis, temperatures: Floats, stopwatch: Stopwatch) -> Ints:
        search = self.estimate.search(self.best.gate, self.use, emphasis)
        charge_all(self.stops.problem, search)
        for temperature in temperatures:
            if stopwatch.left:
                anneal(self.stops.problem, search, MOVES * len(search.gate), UNIT * temperature)
        return np.where(search.stop_of == NO_STOP, APRON, search.gate[search.stop_of])

    def _judge(self, gate: Ints, emphasis: Emphasis) -> Trial:
        simulator = self.days.followed(self.stops.plan(gate))
        use = self.estimate.gate_use(gate, [simulator.plan(day) for day in range(simulator.count)])
        return Trial(-simulator.earned.mean(), gate, use, emphasis)


class DelayedDays:
    """Days of a timetable with simulated delays, on which to try plans."""

    def __init__(self, timetable: Scenario, count: int, rng: np.random.Generator) -> None:
        self.timetable, self.opening = timetable, Simulator(count, Objective.COST)
        for slot in range(count):
            self.opening.load(slot, TYPICAL.apply(timetable, rng))

    def followed(self, published: Plan) -> Simulator:
        """The days, played to their ends by `follow`."""
        # Nothing is decided at the opening, and copying is far quicker than loading.
        simulator = deepcopy(self.opening)
        control = control_data(replace(self.timetable, published=published))
        for name, value in control._asdict().items():
            getattr(simulator.views, name)[:] = value
        while not simulator.over.all():
            simulator.step(follow(simulator.views))
        return simulator
