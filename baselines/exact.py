"""The `exact` method: picks the model that the objective and the scenario's rules call for."""

from pkgutil import resolve_name

from gaterl.core import Objective, Request, Result, Scenario


def solve(scenario: Scenario, request: Request) -> Result:
    if request.objective == Objective.WALKING:
        family = "walking"
    elif request.objective == Objective.OPERATIONS or scenario.settings.tow_after is not None:
        family = "operations"
    elif scenario.settings.max_wait > 0:
        family = "waiting"
    else:
        family = "contact"
    # Imported by name, because some models bring numba with them and the plain one should not.
    return resolve_name(f"gaterl.baselines.{family}.exact:solve")(scenario, request)
