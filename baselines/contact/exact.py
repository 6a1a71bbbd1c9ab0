"""The exact model for `contact` and `passengers`, with no waits or tows."""

import math

from gaterl.baselines.first_fit import fill_remote_stands, first_fit
from gaterl.baselines.solvers.mip import Model
from gaterl.baselines.solvers.packing import FlowPacking, Packing
from gaterl.core import APRON, Request, Result, Scenario
from gaterl.core.objectives import flight_values
from gaterl.core.problem import allowed, problem_data, whole_stays
from gaterl.core.stopwatch import Stopwatch

# Past this many flights the rows for overlapping stays grow dense, and the flow form is far faster.
MOST_FOR_CLIQUES = 1000


def solve(scenario: Scenario, request: Request) -> Result:
    watch = Stopwatch(request.time_limit)
    problem = problem_data(scenario)
    stays = whole_stays(problem)
    options = allowed(problem, stays) & problem.contact
    value = flight_values(scenario, request.objective)
    gate = first_fit(problem, stays, options).gate

    model = Model()
    # Among equally good plans, prefer the one that also serves flights with no passengers.
    form = FlowPacking if len(stays) > MOST_FOR_CLIQUES else Packing
    packing = form(model, problem, stays, options, value + (value == 0) / (2 * len(value) + 1))
    packing.at_most_one(stays.flight)
    start = packing.encode(gate)
    solution = model.maximise(request.solver, watch.left, start=start, seed=request.seed)
    if solution.x is not None and solution.value >= model.value @ start - 1e-6:
        gate = packing.decode(solution.x)

    bound = math.floor(min(solution.bound, value[options.any(axis=1)].sum()) + 1e-6)
    return Result(
        scenario,
        fill_remote_stands(problem, whole_stays(problem, gate)),
        watch.elapsed,
        bound=bound,
        optimal=bool(value[gate != APRON].sum() >= bound),
        solver=solution.solver,
        notes=solution.notes,
    )
