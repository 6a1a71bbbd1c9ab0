"""Reads a plan's rows as the stops of gate control, and judges their order and their times."""

from collections.abc import Iterator
from itertools import accumulate, pairwise

from gaterl.core.checker.stays import Stay, Visit, rows_by_flight
from gaterl.core.plan import Activity, Plan
from gaterl.core.scenario import APRON, Scenario
from gaterl.core.score import Finding

# G is a contact gate, and R a remote stand or APRON.
PATTERNS = ("G", "R", "GR", "RG", "GRG")


def read_stops(scenario: Scenario, plan: Plan) -> tuple[list[Visit], list[Finding]]:
    """Each planned flight's visit, and what is wrong with its stops.

    A mistimed visit is moved to its true times, so that wrong times cannot hide a clash.
    """
    rows = rows_by_flight(scenario, plan)
    visits, findings = [], []
    for flight, name in enumerate(scenario.flights.names):
        stops = sorted(rows[flight], key=lambda row: (row.start, row.end))
        if not stops:
            findings.append(Finding("missing", (name,), None, f"{name} is missing from the plan."))
            continue
        gate = scenario.gates.name(stops[0].gate)
        for rule, problem in (*_mistimed(scenario, stops), *_bad_tows(scenario, stops)):
            findings.append(Finding(rule, (name,), gate, f"{name} {problem}."))
        visits.append(_on_true_times(scenario, stops))
    return visits, findings


def _off_block(scenario: Scenario, flight: int, start: int) -> int:
    """A wait delays the departure only when it eats into the shortest turn."""
    arrival, departure = int(scenario.arrival[flight]), int(scenario.departure[flight])
    return max(departure, start + min(departure - arrival, scenario.settings.min_turn))


def _mistimed(scenario: Scenario, stops: Visit) -> Iterator[tuple[str, str]]:
    first, last, max_wait = stops[0], stops[-1], scenario.settings.max_wait
    wait = first.start - int(scenario.arrival[first.flight])
    late = last.end - _off_block(scenario, first.flight, first.start)
    if wait < 0:
        yield "times", f"starts {-wait} minutes before it arrives"
    elif wait > max_wait:
        yield "times", f"starts {wait} minutes after it arrives, and max_wait is {max_wait}"
    elif any(stop.end < stop.start for stop in stops):
        yield "times", "has a stop that ends before it starts"
    elif any(stop.end != following.start for stop, following in pairwise(stops)):
        yield "times", "has a stop that does not start when the one before it ends"
    elif late:
        side = "after" if late > 0 else "before"
        yield "times", f"ends its last stop {abs(late)} minutes {side} it departs"


def _bad_tows(scenario: Scenario, stops: Visit) -> Iterator[tuple[str, str]]:
    if len(stops) == 1:
        return
    flights, settings, flight = scenario.flights, scenario.settings, stops[0].flight
    pattern = "".join(
        "G" if stop.gate != APRON and scenario.gates.contact[stop.gate] else "R" for stop in stops
    )
    stay = int(flights.departure[flight] - flights.arrival[flight])
    stood, left = stops[1].start - stops[0].start, int(flights.departure[flight]) - stops[-1].start
    if pattern not in PATTERNS:
        yield "stops", (
            f"makes the stops {pattern}, which is none of {', '.join(PATTERNS)} "
            "(G is a contact gate, and R any other place)"
        )  # fmt: skip
    elif settings.tow_after is None:
        yield "tow", "is towed, and tow_after is not set"
    elif stay < settings.tow_after:
        yield "tow", f"is towed in a stay of {stay} minutes, and tow_after is {settings.tow_after}"
    elif stood < settings.deboard:
        yield "tow", f"is towed after {stood} minutes, and deboard is {settings.deboard}"
    elif left < settings.board:
        yield "tow", (
            f"is towed {settings.board - left} minutes after boarding starts, which is "
            f"{settings.board} minutes before its scheduled departure"
        )  # fmt: skip


def _on_true_times(scenario: Scenario, stops: Visit) -> Visit:
    flight = stops[0].flight
    arrival = int(scenario.arrival[flight])
    wait = stops[0].start - arrival
    if not 0 <= wait <= scenario.settings.max_wait:
        wait = 0
    end = _off_block(scenario, flight, arrival + wait)
    times = accumulate([arrival + wait, *(min(stop.start, end) for stop in stops[1:]), end], max)
    activities = [Activity.TURN]
    if len(stops) > 1:
        activities = [Activity.ARRIVAL, *[Activity.PARKING] * (len(stops) - 2), Activity.DEPARTURE]
    return [
        Stay(*span, flight, stop.gate, activity, wait)
        for stop, span, activity in zip(stops, pairwise(times), activities, strict=True)
    ]
