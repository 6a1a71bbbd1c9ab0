from gaterl.core import APRON, Objective, Plan, Request, Result, Scenario, check
from gaterl.formats import read_scenario
from gaterl.runners import assign
from gaterl.runners.methods import METHODS, Method


def solve(scenario: Scenario, request: Request, *, note: str = "") -> Result:
    return Result(scenario, Plan.from_gates(scenario, APRON), 0.0, None, False, None, "", (note,))


METHODS["nowhere"] = Method("solver", f"{__name__}:solve", {Objective.WALKING: ()})
day = read_scenario("works")
result = assign(day, "nowhere", objective="walking", settings={"note": "all on the apron"})
score = check(day, result.plan)
print(result.method, result.notes, score.valid, score.apron, score.value("walking"))
