"""Runs a dispatcher through a day, and times it as a solver would time itself."""

from collections.abc import Callable

import numpy as np

from gaterl.core import Flights, Request, Result, Scenario
from gaterl.core.stopwatch import Stopwatch
from gaterl.envs.simulator import dispatch
from gaterl.envs.view import Dispatcher


def run_dispatcher(
    make: Callable[[Scenario, Request], Dispatcher], scenario: Scenario, request: Request
) -> Result:
    """The seconds include the dispatcher's preparation for the day.

    A dispatcher may have the attributes `solver` and `notes`, which pass into the result.
    """
    watch = Stopwatch()
    dispatcher = make(scenario.scheduled(), request)
    plan = dispatch(scenario, dispatcher, request.objective)
    solver, notes = getattr(dispatcher, "solver", None), getattr(dispatcher, "notes", ())
    return Result(
        scenario, plan, watch.elapsed, solver=solver, notes=notes, objective=request.objective
    )


def warm_up(
    make: Callable[[Scenario, Request], Dispatcher], scenario: Scenario, request: Request
) -> None:
    """Dispatch one made-up flight at the same gates, so that kernels are compiled off the clock."""
    columns = {name: cells[:1] for name, cells in scenario.flights.columns.items() if cells}
    flights = Flights(("F",), np.array([0]), np.array([60]), pax_in=np.array([1]), columns=columns)
    day = Scenario(flights, scenario.gates, scenario.settings)
    dispatch(day, make(day, request), request.objective)
