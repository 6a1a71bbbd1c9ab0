"""The stops at contact gates that a published plan chooses among."""

from typing import NamedTuple

import numpy as np

from gaterl.core import APRON, Plan, Scenario
from gaterl.core.arrays import Bools, Floats, Ints
from gaterl.core.objectives import flight_passengers
from gaterl.core.problem import ProblemData, problem_data

# A flight spends all of its stay at a gate, or either end of it, or both ends.
WHOLE, FIRST, LAST = range(3)


class PossibleStops(NamedTuple):
    """On scheduled times, with each tow off as early, and each tow on as late, as is allowed."""

    problem: ProblemData
    times: Ints  # [flight, stop, 2] its start and its end
    possible: Bools  # [flight, stop]
    bus: Floats  # [flight, end] the cost of serving it away from the contact gates
    tow: float

    def held(self, slack: int = 0) -> Ints:
        """`times` with the buffer and the slack. Even an empty stop takes a minute."""
        start, end = self.times[..., 0], self.times[..., 1] + self.problem.buffer + slack
        return np.stack([start, np.maximum(end, start + 1)], axis=2)

    def allowed(self, gates: Ints) -> Bools:
        """[flight, stop, gate]: which of these gates fit, and are open."""
        problem, start, end = self.problem, self.times[..., 0], self.times[..., 1]
        allowed: Bools = problem.fits[:, gates][problem.kind][:, None] & self.possible[..., None]
        for gate, closes, opens in problem.closures.tolist():
            allowed &= ~(((start < opens) & (closes < end))[..., None] & (gates == gate))
        return allowed

    def plan(self, gate: Ints) -> Plan:
        """From `gate[flight, stop]`. Whatever part of a stay has no gate is spent on `APRON`."""
        made = gate[:, [FIRST, WHOLE, LAST]] != APRON
        times = self.times[:, [FIRST, WHOLE, LAST]]
        times[made[:, 0], 1, 0] = times[made[:, 0], 0, 1]
        times[made[:, 2], 1, 1] = times[made[:, 2], 2, 0]
        made[:, 1] = True
        return Plan(made.nonzero()[0], gate[:, [FIRST, WHOLE, LAST]][made], *times[made].T)


def possible_stops(scenario: Scenario) -> PossibleStops:
    flights, settings = scenario.flights, scenario.settings
    arrival, departure = flights.arrival, flights.departure
    off, on = arrival + settings.deboard, departure - settings.board
    times = np.stack([arrival, departure, arrival, off, on, departure], axis=1).reshape(-1, 3, 2)
    possible = np.zeros((len(flights), 3), np.bool_)
    possible[:, WHOLE] = True
    if settings.tow_after is not None:
        possible[(departure - arrival >= settings.tow_after) & (off < on)] = True
    bus = settings.costs.bus + settings.costs.bus_passenger * flight_passengers(scenario)
    return PossibleStops(
        problem_data(scenario, hindsight=False), times, possible, bus, settings.costs.tow
    )
