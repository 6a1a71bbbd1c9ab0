"""Makes the day-ahead plan from the timetable alone."""

from dataclasses import dataclass, replace

from gaterl.core import InputError, Objective, Request, Result, Scenario
from gaterl.core.arrays import require_memory
from gaterl.core.objectives import require_data
from gaterl.core.stopwatch import Stopwatch
from gaterl.runners.assignment import checked

DAYS, ROUNDS = 200, 50

# For each flight and gate of a simulated day, over the copies that are held at once.
FLIGHT_BYTES, GATE_BYTES = 1000, 200


@dataclass(frozen=True)
class Publication(Result):
    """Its `scenario` is the timetable with the plan published, so its `score` is for no delays.

    `mean_cost` is what `follow` costs under the plan, on simulated days that did not shape it.
    """

    mean_cost: float = 0.0


def publish(
    scenario: Scenario, days: int = DAYS, *, time_limit: float | None = None, seed: int = 0
) -> Publication:
    """The plan with the least mean cost of `follow`, over `days` days of typical delays.

    Actual times and any earlier published plan are ignored. The plan is checked, and has no waits.
    Without a `time_limit`, one seed gives one plan; with one, the search goes on until then.
    """
    from gaterl.baselines.control.publish import DelayedDays, Planner
    from gaterl.envs.generators.seeds import Stream

    request = Request(Objective.COST, time_limit, seed)
    flights, gates = len(scenario.flights), len(scenario.gates)
    if days < 1:
        raise InputError(f"--days is {days}. Give at least 1.")
    if not flights:
        raise InputError("The scenario has no flights, so there is no plan to publish. Add some.")
    require_data(scenario, request.objective)
    require_memory(
        days * flights * (FLIGHT_BYTES + gates) + days * gates * GATE_BYTES,
        f"Simulating {days:,} days of {flights:,} flights",
        "Give fewer --days.",
    )
    timetable = scenario.scheduled()
    planner = Planner(timetable, days, seed)
    stopwatch, rounds = Stopwatch(time_limit), 0
    while stopwatch.left if time_limit else rounds < ROUNDS:
        planner.improve(stopwatch)
        rounds += 1
    plan, seconds = planner.plan(), stopwatch.elapsed
    unseen = DelayedDays(timetable, days, Stream.TEST.rng(seed, 0))
    result = Publication(
        replace(timetable, published=plan),
        plan,
        seconds,
        method="publish",
        iterations=rounds,
        objective=request.objective,
        mean_cost=abs(float(unseen.followed(plan).earned.mean())),
    )
    checked(result)
    return result
