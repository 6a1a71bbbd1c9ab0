"""Small made-up days with waiting, and their true fronts by brute force."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from gaterl.core import APRON, Closure, Plan, check
from tests.days import day, small_days

# The 2013 paper's example.
EXAMPLE = day([(t, t + 50) for t in (5, 15, 30, 40, 45)], gates=2, buffer=5, max_wait=30)
EXAMPLE_FRONT = [(0, 3), (15, 2), (45, 1)]


@st.composite
def waiting_days(draw, max_flights=4):
    """`small_days` with ten minutes shrunk to one and arrivals crowded, so that waiting pays."""
    drawn = draw(small_days(max_flights, max_gates=3, neighbours=True))
    flights, settings = drawn.flights, drawn.settings
    earlier = flights.arrival // 10 - flights.arrival // 30
    names = ["arrival", "departure"]
    names += ["actual_arrival", "actual_departure"] * bool(flights.actual_arrival[0] >= 0)
    return replace(
        drawn,
        flights=replace(flights, **{n: getattr(flights, n) // 10 - earlier for n in names}),
        closures=tuple(Closure(c.gate, c.start // 20, c.end // 20 + 1) for c in drawn.closures),
        settings=replace(
            settings, buffer=settings.buffer // 10, min_turn=2, max_wait=draw(st.integers(1, 4))
        ),
    )


def waiting_scores(scenario):
    """The checker's score of every valid plan at contact gates, with every wait, minute by minute.

    A plan stays valid when a flight goes to APRON, so only valid plans need to be extended.
    """
    count, gates = len(scenario.flights), np.flatnonzero(scenario.gates.contact)

    def extend(gate, wait, first):
        score = check(scenario, Plan.from_gates(scenario, gate, wait))
        if score.valid:
            yield score
            for flight in range(first, count):
                this = np.arange(count) == flight
                for g, w in np.ndindex(len(gates), scenario.settings.max_wait + 1):
                    yield from extend(np.where(this, gates[g], gate), wait + w * this, flight + 1)

    return extend(np.full(count, APRON), np.zeros(count, np.int64), 0)


def true_front(scores):
    pairs = {(score.waiting, score.flights - score.contact) for score in scores}
    return sorted(
        p for p in pairs if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in pairs)
    )


def crowded_day(seed, flights=40, gates=3):
    """Times to the minute, and stays of many lengths."""
    rng = np.random.default_rng(seed)
    arrival = rng.integers(0, 40 * flights // gates, flights)
    stays = np.column_stack([arrival, arrival + rng.integers(10, 90, flights)])
    return day(stays, gates, max_wait=20)
