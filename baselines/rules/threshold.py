"""`best-fit` that turns long stays away when few gates are free, tuned on the timetable."""

import numpy as np

from gaterl.core import APRON, Request, Scenario
from gaterl.core.arrays import Floats, Ints
from gaterl.core.compiled import hot
from gaterl.core.objectives import flight_values
from gaterl.core.problem import least_flexible_first, problem_data
from gaterl.core.stopwatch import Stopwatch
from gaterl.envs.batches import Batch, batch_of_one, day_of
from gaterl.envs.generators.delays import TYPICAL
from gaterl.envs.generators.seeds import Stream
from gaterl.envs.simulator import Simulator
from gaterl.envs.view import View

PERIODS = 6  # of the day, each with as many arrivals
FREE_SHARES = np.array([0.08, 0.2, 0.45])  # the levels of "few gates are free"
SIMULATED_DAYS, SWEEPS, CANDIDATES = 8, 2, 8


class Threshold:
    """Refuses a stay whose minutes for each unit of value pass a limit.

    There is a limit for each period of the day and level of free gates. They are found by
    coordinate search, on copies of the timetable with simulated delays.
    """

    def __init__(self, timetable: Scenario, request: Request) -> None:
        self._order = least_flexible_first(problem_data(timetable))
        self._limits = np.full((PERIODS, len(FREE_SHARES) + 1), np.inf)
        if len(timetable.flights):
            self._tune(timetable, request)

    def choose(self, view: View) -> int:
        return self._gates(batch_of_one(view), self._limits[None])[0]

    def _gates(self, views: Batch, limits: Floats) -> Ints:
        gates = np.empty(len(limits), np.int64)
        _choose(views, self._order, limits, gates)
        return gates

    def _tune(self, timetable: Scenario, request: Request) -> None:
        watch, flights = Stopwatch(request.time_limit), timetable.flights
        minutes = flights.departure - flights.arrival + timetable.settings.buffer
        per_value = minutes / np.maximum(flight_values(timetable, request.objective), 0.5)
        candidates = [*np.quantile(per_value, np.linspace(0.3, 0.96, CANDIDATES - 1)), np.inf]
        rngs = (Stream.TUNING.rng(request.seed, day) for day in range(SIMULATED_DAYS))
        days = [TYPICAL.apply(timetable, rng) for rng in rngs]

        simulator = Simulator(SIMULATED_DAYS * CANDIDATES, request.objective)
        # Whole levels first, which finds the plain rule; then each limit by itself.
        levels = [(slice(None), level) for level in range(self._limits.shape[1])]
        for place in [*levels * SWEEPS, *np.ndindex(self._limits.shape)]:
            if not watch.left:
                return
            trials = np.repeat(self._limits[None], CANDIDATES, axis=0)
            for trial, limit in zip(trials, candidates, strict=True):
                trial[place] = limit
            for number, day in enumerate(days):
                simulator.load(number * CANDIDATES, day, CANDIDATES)
            limits = np.tile(trials, (SIMULATED_DAYS, 1, 1))
            earned = np.zeros(len(limits))
            for _ in range(len(flights)):
                earned += simulator.step(self._gates(simulator.views, limits))[0]
            total = earned.reshape(SIMULATED_DAYS, CANDIDATES).sum(axis=0)
            # Of equally good limits, take the one that refuses least.
            self._limits = trials[::-1][total[::-1].argmax()]


@hot
def _choose(views: Batch, order: Ints, limits: Floats, gates: Ints) -> None:
    for slot in range(len(gates)):
        view = day_of(views, slot)
        accepts, fitting, free = view.fits[view.kind[view.flight]], 0, 0
        gates[slot] = APRON
        for gate in order[::-1]:
            fitting += accepts[gate]
            if view.legal[gate]:
                free += 1
                gates[slot] = gate
        level = 0
        for share in FREE_SHARES:
            level += free - 1 > share * fitting
        minutes = view.departure[view.flight] + view.buffer - view.now
        limit = limits[slot, (view.landed - 1) * PERIODS // view.flights, level]
        if minutes > limit * max(view.value[view.flight], 0.5):
            gates[slot] = APRON
