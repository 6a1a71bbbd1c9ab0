"""The words of a report: a plan's headline figures, and what is told of a flight or a gate."""

from itertools import pairwise
from typing import Any

from gaterl.core import UNKNOWN, Activity, Scenario, Score
from gaterl.core.checker.figures import PlaceChange
from gaterl.core.checker.stays import Stay
from gaterl.core.objectives import Objective, flight_values
from gaterl.core.score import COST_COUNTS
from gaterl.formats import format_time
from gaterl.reports.timeline import moment, short_time
from gaterl.reports.views import PlanView

# A name and a value, both as they are shown.
Fact = tuple[str, str]

MOST_ALLOWED = 12  # values shown of a gate's list


def figures(scenario: Scenario, views: list[PlanView]) -> dict[str, list[str]]:
    """Each headline figure that says something about these plans, for each of them."""
    scores, gates = [view.score for view in views], scenario.gates
    control = views[0].control
    splits = scenario.settings.tow_after is not None and not control
    columns: list[tuple[str, Any, list[Any]]] = [
        ("On remote stands", not gates.contact.all(), [_remote(view) for view in views]),
        ("On APRON", True, [s.apron for s in scores]),
        (
            "Passengers at contact gates",
            flight_values(scenario, Objective.PASSENGERS).any(),
            [s.contact_passengers for s in scores],
        ),
        ("Minutes waited", scenario.settings.max_wait and not control, [s.waiting for s in scores]),
        ("Walking", any(s.walking for s in scores), [round(s.walking or 0) for s in scores]),
        ("Tows", splits, [s.terms.tows for s in scores]),
        (
            "Fitness",
            splits or (scenario.preferences and not control),
            [round(s.fitness, 2) for s in scores],
        ),
        ("Violations", True, [len(s.violations) for s in scores]),
    ]
    return {
        **(_cost_figures(scenario, scores) if control else {}),
        "At contact gates": [f"{s.contact:,} ({s.contact_share:.1%})" for s in scores],
        **{name: [f"{value:,}" for value in values] for name, shown, values in columns if shown},
    }


def _cost_figures(scenario: Scenario, scores: list[Score]) -> dict[str, list[str]]:
    """The cost, and each of its parts as a count times its price."""
    columns = {"Cost": [_amount(score.value(Objective.COST)) for score in scores]}
    for (name, heading), price in zip(
        COST_COUNTS.items(), scenario.settings.costs.prices, strict=True
    ):
        if price or name != "bussed_passengers":
            counts = (getattr(score, name) for score in scores)
            columns[heading.capitalize()] = [
                f"{n:,} × {price:g} = {_amount(n * price)}" for n in counts
            ]
    return columns


def control_lists(scenario: Scenario, view: PlanView) -> dict[str, list[tuple[int, str]]]:
    """A plan's holds, tows and changes, each as a flight and a sentence, in order of time."""
    name = scenario.gates.name
    holds = sorted(visit[0] for visit in view.visits if visit[0].wait)
    tows = sorted((to, at) for visit in view.visits for at, to in pairwise(visit))
    return {
        "wait": [(s.flight, f"Held {duration(s.wait)}, then at {name(s.gate)}.") for s in holds],
        "tow": [(to.flight, _tow(scenario, at, to)) for to, at in tows],
        "change": [
            (change.stop.flight, _change(scenario, change))
            for change in sorted(view.changes, key=lambda change: change.stop)
        ],
    }


def flight_facts(scenario: Scenario) -> list[list[Fact]]:
    """For each flight, what holds whatever the plan."""
    flights = scenario.flights
    facts: list[list[Fact]] = [[] for _ in flights.names]
    for name, due, real, actual in (
        ("arrives", flights.arrival, scenario.arrival, flights.actual_arrival),
        ("departs", flights.departure, scenario.departure, flights.actual_departure),
    ):
        for told, time, late, given in zip(facts, real, real - due, actual, strict=True):
            text = format_time(time, scenario)
            if late:
                guess = "expected " if given == UNKNOWN else ""
                text += f" ({guess}{duration(abs(late))} {'late' if late > 0 else 'early'})"
            told.append((name, text))
    for flight, told in enumerate(facts):
        told.append(("stays", duration(scenario.departure[flight] - scenario.arrival[flight])))
        if flights.pax_in[flight] or flights.pax_out[flight]:
            told.append(
                ("passengers", f"{flights.pax_in[flight]} in, {flights.pax_out[flight]} out")
            )
        if flights.long_haul[flight]:
            told.append(("long haul", "yes"))
        told += [
            (name.replace("_", " "), cells[flight])
            for name, cells in flights.columns.items()
            if cells[flight] and name != "gate"
        ]
    return facts


def gate_facts(scenario: Scenario) -> list[list[Fact]]:
    gates = scenario.gates
    facts = [[("kind", "contact gate" if contact else "remote stand")] for contact in gates.contact]
    for name, cells in gates.columns.items():
        for told, cell in zip(facts, cells, strict=True):
            told += [(name.replace("_", " "), cell)] if cell else []
    for name, lists in gates.allow.items():
        for told, values in zip(facts, map(sorted, lists), strict=True):
            more = f" and {len(values) - MOST_ALLOWED} more" * (len(values) > MOST_ALLOWED)
            text = ", ".join(values[:MOST_ALLOWED]) + more
            told += [(name.replace("_", " "), text)] if values else []
    for a, b in gates.blocks:
        facts[a].append(("blocks", gates.names[b]))
        facts[b].append(("blocks", gates.names[a]))
    for a, b, size in gates.neighbours:
        facts[a].append(("neighbour", f"{gates.names[b]}, from size {size}"))
        facts[b].append(("neighbour", f"{gates.names[a]}, from size {size}"))
    for closure in scenario.closures:
        facts[closure.gate].append(("closed", span(scenario, closure.start, closure.end)))
    return facts


def plan_details(scenario: Scenario, view: PlanView) -> dict[str, Any]:
    """For each flight: its places in this plan, its tows and wait, and remarks on it."""
    names = scenario.flights.names
    places: list[list[str]] = [[] for _ in names]
    facts: dict[int, list[Fact]] = {}
    for visit in view.visits:
        flight = visit[0].flight
        stops = [scenario.gates.name(stay.gate) for stay in visit]
        places[flight] = stops if len(set(stops)) > 1 else stops[:1]
        if wait := visit[0].wait:
            facts[flight] = [
                ("waits", f"{duration(wait)}, to {format_time(visit[0].start, scenario)}")
            ]
        for stay, stop in zip(visit, stops, strict=True):
            if stay.activity != Activity.TURN:
                text = f"{stop}, {span(scenario, stay.start, stay.end)}"
                facts.setdefault(flight, []).append((Activity(stay.activity).name.lower(), text))

    remarks = {flight: [("reason", reason.message)] for flight, reason in view.off.items()}
    for change in view.changes:
        remarks.setdefault(change.stop.flight, []).append(("change", _change(scenario, change)))
    index = {name: flight for flight, name in enumerate(names)}
    for kind, findings in (("violation", view.score.violations), ("warning", view.score.warnings)):
        for finding in findings:
            for name in finding.flights:
                remarks.setdefault(index[name], []).append((kind, finding.message))
    return {"name": view.name, "places": places, "facts": facts, "remarks": remarks}


def span(scenario: Scenario, start: int, end: int) -> str:
    return f"{format_time(start, scenario)} to {short_time(scenario, end, start)}"


def duration(minutes: int) -> str:
    hours, rest = divmod(int(minutes), 60)
    return f"{hours} h {rest:02} min" if hours else f"{rest} min"


def _tow(scenario: Scenario, at: Stay, to: Stay) -> str:
    name = scenario.gates.name
    return f"From {name(at.gate)} to {name(to.gate)} at {moment(scenario, to.start, at.start)}."


def _change(scenario: Scenario, change: PlaceChange) -> str:
    verb = "Arrives at" if change.activity == Activity.ARRIVAL else "Departs from"
    name = scenario.gates.name
    return f"{verb} {name(change.stop.gate)}, not the published {name(change.published.gate)}."


def _amount(cost: float) -> str:
    return f"{cost:,.2f}".rstrip("0").rstrip(".")


def _remote(view: PlanView) -> int:
    return len(view.off) - view.score.apron
