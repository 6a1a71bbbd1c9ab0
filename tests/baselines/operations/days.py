"""Made-up days with everything that the `operations` objective reads."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np
from hypothesis import strategies as st

from gaterl.core import APRON, Gates, check
from gaterl.core.activities import activities
from tests.days import day


def stand_day(seed, flights, gates):
    """A crowded day with blocks, closures, remote stands, late flights and stays of no length."""
    rng = np.random.default_rng(seed)

    def pick(choices, count):
        return tuple(choices[i] for i in rng.integers(len(choices), size=count))

    arrival = 5 * rng.integers(0, 8 + 20 * flights // gates, flights)
    departure = arrival + pick([0, 5, 20, 30, 50, 55, 60, 90, 140], flights)
    pairs, alike = list(combinations(range(gates), 2)), rng.random() < 0.25
    stands = Gates(
        tuple(f"G{i + 1}" for i in range(gates)),
        rng.random(gates) < 0.9,
        blocks=pick(pairs, rng.integers(gates)) if pairs else (),
        columns={"max_size": pick(["C", "E", "E"], gates), "pier": pick(["1", "2", ""], gates)},
    )
    fields = {
        "long_haul": rng.random(flights) < 0.4,
        "pax_in": np.array(pick([0, 50, 120], flights)) + (np.arange(flights) == 0),
        "actual_departure": departure + pick([0, 0, 0, 20], flights),
        "columns": {
            "size": pick("CCE", flights),
            "airline": pick(["A", "B", ""], flights),
            "handler": pick(["H", "K", ""], flights),
        },
    }
    shut = [(rng.integers(gates), t, t + 5) for t in rng.choice(arrival + 25, rng.integers(3))]
    scenario = day(
        np.stack([arrival, departure], axis=1),
        Gates.identical(gates) if alike else stands,
        closures=() if alike else shut,
        flights=fields,
        buffer=pick([0, 0, 5, 20], 1)[0],
        tow_after=pick([None, 20, 50, 50, 90], 1)[0],
        park_anywhere=rng.random() < 0.25,
    )
    liked = () if alike else product("AB", range(gates))
    return replace(scenario, preferences={key: round(rng.random(), 1) for key in liked})


def stand_days(flights, gates):
    return st.builds(stand_day, st.integers(0, 10**6), st.integers(*flights), st.integers(*gates))


def valid_scores(scenario):
    """Brute force: the checker's score of every valid plan, tows included."""
    rows, places = activities(scenario), range(APRON, len(scenario.gates))

    def extend(gate, flight):
        score = check(scenario, replace(rows, gate=gate))
        if score.valid and flight == len(scenario.flights):
            yield score
        elif score.valid:
            own = np.flatnonzero(rows.flight == flight)
            for choice in product(places, repeat=len(own)):
                gate = gate.copy()
                gate[own] = choice
                yield from extend(gate, flight + 1)

    return extend(rows.gate, 0)
