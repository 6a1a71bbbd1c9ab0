"""Matches a plan's rows with the stays that the scenario's flights really have."""

from collections import defaultdict
from typing import NamedTuple

from gaterl.core.errors import InputError
from gaterl.core.plan import Activity, Plan
from gaterl.core.scenario import APRON, Scenario
from gaterl.core.score import Finding


class Stay(NamedTuple):
    start: int
    end: int
    flight: int
    gate: int
    activity: int
    wait: int = 0


# One flight's time on the ground: a turn, or its arrival, any parking, and its departure.
Visit = list[Stay]


def rows_by_flight(scenario: Scenario, plan: Plan) -> dict[int, Visit]:
    rows: dict[int, Visit] = defaultdict(list)
    columns = (plan.start, plan.end, plan.flight, plan.gate, plan.activity)
    for row in map(Stay._make, zip(*(c.tolist() for c in columns), [0] * len(plan), strict=True)):
        if not (
            0 <= row.flight < len(scenario.flights) and APRON <= row.gate < len(scenario.gates)
        ):
            raise InputError("The plan is for another scenario. Check it against its own.")
        rows[row.flight].append(row)
    return rows


def read_stays(scenario: Scenario, plan: Plan) -> tuple[list[Visit], list[Finding]]:
    """Each planned flight's visit, and what is missing, repeated or mistimed.

    A mistimed visit is moved to its true times, so that wrong times cannot hide a clash.
    """
    rows = rows_by_flight(scenario, plan)
    visits, findings = [], []
    for flight, name in enumerate(scenario.flights.names):
        given = sorted(rows[flight], key=lambda row: row.activity)
        due = _activities(scenario, flight)
        shape, due_shape = [row.activity for row in given], [activity for activity, _, _ in due]
        if shape not in ([Activity.TURN], due_shape):
            findings.append(Finding("missing", (name,), None, _misshapen(name, shape, due_shape)))
            continue

        wait = given[0].start - due[0][1]
        if problem := _mistimed(scenario, given, due, wait):
            gate = scenario.gates.name(given[0].gate)
            findings.append(Finding("times", (name,), gate, f"{name} {problem}."))
            wait = 0
        # One row for a long stay keeps all its activities in one place.
        places = given if shape == due_shape else given * len(due)
        visits.append([
            Stay(start + wait, end + wait, flight, row.gate, activity, wait)
            for row, (activity, start, end) in zip(places, due, strict=True)
        ])  # fmt: skip
    return visits, findings


def _activities(scenario: Scenario, flight: int) -> list[tuple[int, int, int]]:
    arrival, departure = int(scenario.arrival[flight]), int(scenario.departure[flight])
    tow_after = scenario.settings.tow_after
    if tow_after is None or departure - arrival < tow_after:
        return [(Activity.TURN, arrival, departure)]
    handling = min(40 if scenario.flights.long_haul[flight] else 25, (departure - arrival) // 2)
    return [
        (Activity.ARRIVAL, arrival, arrival + handling),
        (Activity.PARKING, arrival + handling, departure - handling),
        (Activity.DEPARTURE, departure - handling, departure),
    ]


def _misshapen(name: str, given: list[int], due: list[int]) -> str:
    if not given:
        return f"{name} is missing from the plan."
    has, needs = (", ".join(Activity(a).name.lower() for a in shape) for shape in (given, due))
    return f"{name} has the rows {has}, but needs exactly: {needs}."


def _mistimed(scenario: Scenario, given: Visit, due: list[tuple[int, int, int]], wait: int) -> str:
    max_wait = scenario.settings.max_wait
    if wait < 0:
        return f"starts {-wait} minutes before it arrives"
    if wait > max_wait:
        return f"starts {wait} minutes after it arrives, and max_wait is {max_wait}"
    if wait > 0 and given[0].gate == APRON:
        return f"waits {wait} minutes for APRON, which nothing waits for"
    planned, length = given[-1].end - given[0].start, due[-1][2] - due[0][1]
    if planned != length:
        return f"is planned to stay {planned} minutes, but stays {length}"
    if len(given) > 1:
        for row, (activity, start, end) in zip(given, due, strict=True):
            if (row.start, row.end) != (start + wait, end + wait):
                return (
                    f"must have its {Activity(activity).name.lower()} from minute "
                    f"{start - due[0][1]} to minute {end - due[0][1]} of its stay"
                )
    return ""
