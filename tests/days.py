"""Small made-up days for tests: written out, or drawn by hypothesis."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np
from hypothesis import strategies as st

from gaterl.core import APRON, Closure, Costs, Flights, Gates, Plan, Scenario, Settings, check
from gaterl.runners.methods import METHODS


def day(stays, gates=1, *, closures=(), flights=None, **settings):
    """Flights F1, F2, … with the given (arrival, departure) stays. `flights` adds fields."""
    arrival, departure = np.array(stays, np.int64).reshape(-1, 2).T
    names = tuple(f"F{i + 1}" for i in range(len(stays)))
    return Scenario(
        Flights(names, arrival, departure, **flights or {}),
        Gates.identical(gates) if isinstance(gates, int) else gates,
        Settings(**settings),
        tuple(Closure(*closure) for closure in closures),
    )


@st.composite
def small_days(draw, max_flights=5, max_gates=3, neighbours=False, **settings):
    """Days with all gate rules, on a coarse grid so that stays often touch or have no length."""

    def some(strategy, count):
        return draw(st.lists(strategy, min_size=count, max_size=count))

    def minutes(low, high, count):
        return 10 * np.array(some(st.integers(low, high), count))

    count, gate_count = draw(st.integers(1, max_flights)), draw(st.integers(1, max_gates))
    arrival = minutes(2, 12, count)
    departure = arrival + minutes(0, 7, count)
    flights = {
        "pax_in": minutes(1, 20, count),
        "columns": {
            "size": tuple(some(st.sampled_from("CCE"), count)),
            "zone": tuple(some(st.sampled_from(["D", "D", "I", ""]), count)),
        },
    }
    if draw(st.booleans()):
        flights["actual_arrival"] = arrival + minutes(-2, 3, count)
        flights["actual_departure"] = flights["actual_arrival"] + minutes(0, 8, count)

    pairs = list(combinations(range(gate_count), 2))
    gates = Gates(
        tuple(f"G{i + 1}" for i in range(gate_count)),
        np.array(some(st.sampled_from([True, True, True, False]), gate_count)),
        {"zone": tuple(map(frozenset, some(st.sampled_from(["", "", "D", "DI"]), gate_count)))},
        tuple(draw(st.lists(st.sampled_from(pairs), max_size=2))) if pairs else (),
        {"max_size": tuple(some(st.sampled_from(["", "C", "E"]), gate_count))},
    )
    if neighbours and pairs:
        rows = st.lists(st.tuples(st.sampled_from(pairs), st.sampled_from("CDE")), max_size=3)
        gates = replace(gates, neighbours=tuple((*pair, size) for pair, size in draw(rows)))
    closure = st.tuples(st.integers(0, gate_count - 1), st.integers(0, 16), st.integers(1, 4))
    shut = [(g, 10 * t, 10 * (t + n)) for g, t, n in draw(st.lists(closure, max_size=2))]
    settings = {"buffer": draw(st.sampled_from([0, 0, 10])), "min_turn": 20} | settings
    stays = list(zip(arrival, departure, strict=True))
    return day(stays, gates, closures=shut, flights=flights, **settings)


@st.composite
def control_days(draw, max_flights=7, max_gates=4):
    """`small_days` with holds, tows, and a published plan that may clash or lack flights."""
    tens = st.sampled_from([0, 10, 20])
    scenario = draw(
        small_days(
            max_flights,
            max_gates,
            neighbours=True,
            max_wait=draw(st.sampled_from([0, 7, 20])),
            tow_after=draw(st.sampled_from([None, 0, 30, 30])),
            deboard=draw(tens),
            board=draw(tens),
            notice=draw(tens),
            costs=Costs(bus_passenger=draw(st.sampled_from([0, 0.01]))),
        )
    )
    rows, places = [], st.integers(APRON, len(scenario.gates) - 1)
    for flight, lands in enumerate(scenario.flights.arrival):
        stops = draw(st.lists(places, max_size=3))
        rows += [(flight, gate, lands + i, lands + i + 1) for i, gate in enumerate(stops)]
    return replace(scenario, published=Plan(*np.array(rows, int).reshape(-1, 4).T))


def valid_scores(scenario):
    """Brute force: the checker's score of every valid plan with no waits or tows."""
    places = range(APRON, len(scenario.gates))
    for gates in product(places, repeat=len(scenario.flights)):
        score = check(scenario, Plan.from_gates(scenario, np.array(gates)))
        if score.valid:
            yield score


def with_another_future(scenario, now, rng, notice=0):
    """The same day up to and including minute `now`, with other actual times after it."""
    count = len(scenario.flights)
    later = np.maximum(now + notice + 1, scenario.arrival + rng.integers(-90, 90, count))
    arrival = np.where(scenario.arrival > now + notice, later, scenario.arrival)
    later = np.maximum(now + 1, arrival) + rng.integers(0, 300, count)
    departure = np.where(scenario.departure > now, later, scenario.departure)
    return scenario.with_actual_times(arrival, departure)


def events_of(scenario):
    """A day in whole minutes as `live` is sent it: in each minute, departures and then arrivals."""
    timed = []
    for i, name in enumerate(scenario.flights.names):
        lands, leaves = int(scenario.arrival[i]), int(scenario.departure[i])
        timed.append((lands, i, 0, {"event": "arrival", "flight": name, "time": lands}))
        turn = i if leaves == lands else -1
        timed.append((leaves, turn, 1 + i, {"event": "departure", "flight": name, "time": leaves}))
    return [event for *_, event in sorted(timed)]


def dispatchers(objective):
    """The names of the dispatchers that pursue an objective."""
    return [n for n, m in METHODS.items() if m.kind == "dispatcher" and objective in m.support]
