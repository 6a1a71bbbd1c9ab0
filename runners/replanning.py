"""Brings a published plan up to date, and says what changed and why."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from gaterl.baselines.contact.fixed import UNPLANNED, fixed_places, in_the_way, refusal
from gaterl.core import APRON, InputError, Objective, Plan, Request, Result, Scenario
from gaterl.core.arrays import Ints, require_memory
from gaterl.core.errors import unknown
from gaterl.core.objectives import require_data
from gaterl.core.problem import ProblemData, allowed, problem_data
from gaterl.formats import read_time
from gaterl.runners.assignment import checked
from gaterl.runners.methods import rules_in_force

# For each flight and gate, over the tables that the search holds at once.
TABLE_BYTES = 32


@dataclass(frozen=True)
class Change:
    """A flight's new place. `old` is None for a flight that the published plan does not have."""

    flight: str
    old: str | None
    new: str
    reason: str


@dataclass(frozen=True)
class Replan(Result):
    """A new plan, with the flights that moved and those that were added, in order of arrival."""

    changes: tuple[Change, ...] = ()
    added: tuple[Change, ...] = ()


def replan(
    scenario: Scenario,
    published: Plan,
    now: int | str,
    *,
    pins: Mapping[str, str] | None = None,
    change_cost: float = 0.2,
    objective: Objective | str = Objective.CONTACT,
    time_limit: float | None = None,
    seed: int = 0,
    solver: str = "auto",
) -> Replan:
    """Maximise the objective less `change_cost` average flights for each flight that moves.

    The scenario's actual times are the latest estimates. `now` is a minute, or a time written as
    in the scenario. `pins` maps names of flights to names of gates. The plan is checked.
    """
    from gaterl.baselines.contact.replan import solve

    request = Request(Objective(objective), time_limit, seed, solver)
    _require_support(scenario, request.objective)
    require_data(scenario, request.objective)
    if not 0 <= change_cost < math.inf:
        raise InputError(f"The change cost is {change_cost}. Give a number, 0 or more.")
    require_memory(
        TABLE_BYTES * len(scenario.flights) * len(scenario.gates),
        f"Replanning {len(scenario.flights):,} flights at {len(scenario.gates):,} gates",
        "Replan a shorter period at a time.",
    )
    old, pinned = _published_places(scenario, published), _find_pins(scenario, pins or {})
    minute = read_time(now, scenario) if isinstance(now, str) else now
    problem = problem_data(scenario)
    fixed = fixed_places(scenario, problem, old, minute, pinned)
    result = solve(scenario, request, old, fixed, change_cost)
    moves = list(_moves(scenario, problem, old, result.plan, pinned))
    new = Replan(
        **vars(result),
        changes=tuple(move for move in moves if move.old is not None),
        added=tuple(move for move in moves if move.old is None),
    )
    checked(new)
    return new


def _require_support(scenario: Scenario, objective: Objective) -> None:
    afresh = "gaterl assign --method exact can, but it plans the day afresh."
    if objective not in (Objective.CONTACT, Objective.PASSENGERS):
        raise InputError(
            f"replan cannot pursue the objective {objective}. {afresh} "
            "To replan, use --objective contact or passengers."
        )
    if ignored := " or ".join(rules_in_force(scenario)):
        raise InputError(
            f"replan cannot honour {ignored}. {afresh} "
            f"To replan without it, remove {ignored} from the scenario's settings."
        )


def _published_places(scenario: Scenario, plan: Plan) -> Ints:
    known = (plan.flight >= 0) & (plan.flight < len(scenario.flights))
    if not (known & (plan.gate >= APRON) & (plan.gate < len(scenario.gates))).all():
        raise InputError("The plan is for another scenario. Read it with read_published_plan.")
    for flight, rows in Counter(plan.flight.tolist()).most_common(1):
        if rows > 1:
            name = scenario.flights.names[flight]
            raise InputError(f"The published plan has {rows} rows for {name}. Give it one.")
    places = np.full(len(scenario.flights), UNPLANNED)
    places[plan.flight] = plan.gate
    return places


def _find_pins(scenario: Scenario, pins: Mapping[str, str]) -> dict[int, int]:
    flights = {name: flight for flight, name in enumerate(scenario.flights.names)}
    places = {name: gate for gate, name in enumerate(scenario.gates.names)} | {"APRON": APRON}
    for flight, gate in pins.items():
        if flight not in flights:
            raise unknown("flight to pin", flight, flights)
        if gate not in places:
            raise unknown(f"gate for {flight}", gate, places)
    return {flights[flight]: places[gate] for flight, gate in pins.items()}


def _moves(
    scenario: Scenario, problem: ProblemData, old: Ints, plan: Plan, pins: Mapping[int, int]
) -> Iterator[Change]:
    names, gates, options = scenario.flights.names, scenario.gates, allowed(problem, plan)

    def reason(flight: int, was: int) -> str:
        if flight in pins:
            return "pinned"
        if was == UNPLANNED:
            return "added"
        if was != APRON and not options[flight, was]:
            return refusal(scenario, problem, flight, was)
        if was == APRON or (not gates.contact[was] and at_contact[plan.gate[flight]]):
            return "a contact gate is free"
        others = in_the_way(problem, plan, plan.gate, flight, was)
        if not others:
            return "frees other gates"
        # A flight that was published there is the cause; one that moved in may be only an effect.
        other = min(others, key=lambda o: (plan.gate[o] != old[o], problem.start[o], o))
        where = gates.names[plan.gate[other]]
        if plan.gate[other] != old[other]:
            return f"{where} goes to {names[other]}"
        if scenario.arrival[other] <= scenario.arrival[flight]:
            return f"{names[other]} still holds {where}"
        return f"{names[other]} is next at {where}"

    at_contact = np.append(gates.contact, False)
    by_arrival = np.argsort(scenario.arrival, kind="stable")
    for flight in by_arrival[(plan.gate != old)[by_arrival]].tolist():
        was = int(old[flight])
        before = None if was == UNPLANNED else gates.name(was)
        yield Change(names[flight], before, gates.name(plan.gate[flight]), reason(flight, was))
