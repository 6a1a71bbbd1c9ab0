"""What `auto` runs for `operations`: `ssea` first, then the exact model, whole or in parts."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from gaterl.baselines.operations.evolution import ssea
from gaterl.baselines.operations.exact import fitness_bound, result
from gaterl.baselines.operations.parts import polish
from gaterl.baselines.operations.search import DEFAULT_SECONDS
from gaterl.baselines.operations.stands import StandModel
from gaterl.baselines.operations.terms import stand_data
from gaterl.baselines.solvers.program import Solution
from gaterl.core import APRON, InputError, Request, Result, Scenario
from gaterl.core.stopwatch import Stopwatch

# The most of the time left that the search, and then the whole model, may take.
SEARCH_SHARE, WHOLE_SHARE = 0.2, 0.75
ITERATIONS_PER_FLIGHT = 2000
# The whole model's time grows about with the square of its arcs. This many take a second.
ARCS_IN_A_SECOND = 2500


def solve(scenario: Scenario, request: Request) -> Result:
    limit = request.time_limit or DEFAULT_SECONDS
    searched = ssea(
        scenario,
        replace(request, time_limit=SEARCH_SHARE * limit),
        iterations=ITERATIONS_PER_FLIGHT * len(scenario.flights),
    )
    watch = Stopwatch(limit - searched.seconds)
    data, gate = stand_data(scenario), searched.plan.gate
    gate = np.where(np.append(scenario.gates.contact, False)[gate], gate, APRON)

    whole, solution = None, Solution(None, -math.inf, math.inf, False, "")
    with suppress(InputError):  # if there is no hope of solving it in the time left
        whole = StandModel(data, most_arcs=ARCS_IN_A_SECOND * math.sqrt(watch.left))
    if whole:
        gate, solution = whole.improve(gate, request, Stopwatch(WHOLE_SHARE * watch.left))
    solver, notes = solution.solver, solution.notes
    if not solution.optimal:
        for better, part in polish(data, gate, request, watch):
            gate, solver, notes = better, solver or part.solver, notes or part.notes
    if not whole:
        notes += ("The day is too large to solve whole in this time, so the bound is a loose one.",)

    bound = fitness_bound(data, solution.bound)
    solution = solution._replace(bound=bound, solver=solver, notes=notes)
    return result(scenario, data, gate, solution, searched.seconds + watch.elapsed)
