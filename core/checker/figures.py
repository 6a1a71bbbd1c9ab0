"""A plan's figures under each objective, counted from its stays."""

from collections import Counter, defaultdict
from dataclasses import astuple, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gaterl.core.arrays import Ints
from gaterl.core.checker.stays import Stay, Visit, rows_by_flight
from gaterl.core.plan import Activity
from gaterl.core.scenario import APRON, TERMINAL, Scenario
from gaterl.core.score import Score, Terms


class PlaceChange(NamedTuple):
    """An arrival or a departure that is not at its published place."""

    activity: Activity
    stop: Stay
    published: Stay


def at_contact(scenario: Scenario, visits: list[Visit]) -> list[int]:
    """The flights that both arrive and depart at contact gates."""
    return [v[0].flight for v in visits if _served(scenario, v[0]) and _served(scenario, v[-1])]


def passengers(scenario: Scenario, chosen: list[int]) -> int:
    """Everyone who leaves or boards the chosen flights."""
    flights, transfers = scenario.flights, scenario.transfers
    return int(
        flights.pax_in[chosen].sum()
        + flights.pax_out[chosen].sum()
        + transfers.passengers[np.isin(transfers.from_flight, chosen)].sum()
        + transfers.passengers[np.isin(transfers.to_flight, chosen)].sum()
    )


def walking(scenario: Scenario, visits: list[Visit]) -> float | None:
    """Total distance walked. A flight missing from the plan counts as on `APRON`."""
    flights, transfers, distance = scenario.flights, scenario.transfers, scenario.distances
    if distance is None:
        return None
    leave_at, board_at = _end_places(scenario, visits)
    connections = distance[leave_at[transfers.from_flight], board_at[transfers.to_flight]]
    return float(
        flights.pax_in @ distance[leave_at, TERMINAL]
        + flights.pax_out @ distance[TERMINAL, board_at]
        + transfers.passengers @ connections
    )


def terms(scenario: Scenario, visits: list[Visit]) -> Terms:
    stays = [stay for visit in visits for stay in visit]
    served = [stay for stay in stays if _served(scenario, stay)]
    airline = scenario.flights.column("airline")
    return Terms(
        assigned=len(served),
        airline=sum(scenario.preferences.get((airline[s.flight], s.gate), 0.0) for s in served),
        lost_buffer=60 * _lost_minutes(scenario, stays),
        tows=sum(a.gate != b.gate for visit in visits for a, b in pairwise(visit)),
        handler=_handler_share(scenario, stays, served),
    )


def fitness(scenario: Scenario, counted: Terms) -> float:
    return float(np.dot(astuple(scenario.settings.weights), astuple(counted)))


def with_cost(scenario: Scenario, visits: list[Visit], score: Score) -> Score:
    """The score with the figures of `cost`. A flight missing from the plan counts as on `APRON`."""
    flights, transfers = scenario.flights, scenario.transfers
    contact = np.append(scenario.gates.contact, False)
    bus_in, bus_out = ~contact[_end_places(scenario, visits)]
    score = replace(
        score,
        bussed=int(bus_in.sum() + bus_out.sum()),
        bussed_passengers=int(
            flights.pax_in[bus_in].sum()
            + flights.pax_out[bus_out].sum()
            + transfers.passengers[bus_in[transfers.from_flight]].sum()
            + transfers.passengers[bus_out[transfers.to_flight]].sum()
        ),
        tows=sum(len(visit) - 1 for visit in visits),
        changes=len(changes(scenario, visits)),
    )
    return replace(score, cost=round(sum(score.cost_parts(scenario.settings.costs).values()), 9))


def changes(scenario: Scenario, visits: list[Visit]) -> list[PlaceChange]:

    def place(stay: Stay) -> int:
        return stay.gate if stay.gate != APRON and scenario.gates.contact[stay.gate] else APRON

    published, found = rows_by_flight(scenario, scenario.published_plan), []
    for visit in visits:
        if stops := sorted(published[visit[0].flight], key=lambda row: (row.start, row.end)):
            for end, activity in ((0, Activity.ARRIVAL), (-1, Activity.DEPARTURE)):
                if place(visit[end]) != place(stops[end]):
                    found.append(PlaceChange(activity, visit[end], stops[end]))
    return found


def _end_places(scenario: Scenario, visits: list[Visit]) -> Ints:
    """[2, flight]: where its passengers leave it, and where they board."""
    leave_at, board_at = places = np.full((2, len(scenario.flights)), APRON)
    for visit in visits:
        leave_at[visit[0].flight], board_at[visit[0].flight] = visit[0].gate, visit[-1].gate
    return places


def _served(scenario: Scenario, stay: Stay) -> bool:
    at_gate = stay.gate != APRON and bool(scenario.gates.contact[stay.gate])
    return at_gate and stay.activity != Activity.PARKING


def _lost_minutes(scenario: Scenario, stays: list[Stay]) -> int:
    lost = 0
    before: dict[int, list[Stay]] = defaultdict(list)
    for stay in sorted(stays):
        if _served(scenario, stay):
            others = (s for s in reversed(before[stay.gate]) if s.flight != stay.flight)
            if last := next(others, None):
                wanted = 15 if scenario.flights.long_haul[stay.flight] else 10
                lost += max(0, wanted - max(0, stay.start - last.end))
        before[stay.gate].append(stay)
    return lost


def _handler_share(scenario: Scenario, stays: list[Stay], served: list[Stay]) -> float:
    handler, pier = scenario.flights.column("handler"), scenario.gates.column("pier")
    total = Counter(handler[s.flight] for s in stays if s.activity != Activity.PARKING)
    busiest: dict[str, int] = defaultdict(int)
    for (name, at), count in Counter((handler[s.flight], pier[s.gate]) for s in served).items():
        if name and at:
            busiest[name] = max(busiest[name], count)
    return sum((count / total[name] for name, count in busiest.items()), 0.0)
