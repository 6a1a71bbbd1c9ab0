"""The made-up days that results were recorded on, and how results are condensed."""

import hashlib
import json

import numpy as np

from gaterl.core import Closure, Flights, Gates, Scenario, Settings, Transfers


def works_day(seed, flights=60, gates=10, **settings):
    """A crowded, delayed day with blocks and closures, and the data of every objective."""
    rng = np.random.default_rng(seed)

    def pick(choices, count=flights):
        return tuple(choices[i] for i in rng.integers(len(choices), size=count))

    arrival = 360 + 5 * rng.integers(16 * flights // gates, size=flights)
    departure = arrival + pick([0, 30, 40, 45, 50, 60, 75, 90, 120, 240])
    lands = arrival + pick([-10, -5, 0, 0, 0, 3, 15, 40])
    leaves = np.maximum(lands, departure + pick([-5, 0, 0, 0, 7, 30]))
    visits = Flights(
        tuple(f"F{i + 1}" for i in range(flights)),
        arrival,
        departure,
        lands,
        leaves,
        pax_in=rng.integers(20, 200, flights),
        pax_out=rng.integers(20, 200, flights),
        long_haul=rng.random(flights) < 0.3,
        columns={
            "size": pick("CCCE"),
            "zone": pick("DDDI"),
            "airline": pick("XYZ"),
            "handler": pick("HK"),
        },
    )
    # The last two are remote stands, one of which blocks a contact gate.
    stands = Gates(
        tuple(f"G{i + 1}" for i in range(gates)),
        np.arange(gates) < gates - 2,
        {"zone": tuple(map(frozenset, pick(["", "", "D", "DI"], gates)))},
        ((0, 1), (1, 2), (3, gates - 2)),
        {"max_size": pick("CEE", gates), "pier": pick("12", gates)},
    )
    shut = zip((2, 3, gates - 1), rng.choice(arrival, 3).tolist(), strict=True)
    pairs = [(a, b) for a, b in rng.integers(flights, size=(flights, 2)) if lands[a] < leaves[b]]
    off, onto = np.array(sorted({(a, b) for a, b in pairs if a != b})).T
    place = np.append(rng.integers(1, 40, gates), [0, 90])
    return Scenario(
        visits,
        stands,
        Settings(**settings),
        tuple(Closure(gate, start, start + 45) for gate, start in shut),
        Transfers(off, onto, rng.integers(1, 30, len(off))),
        10.0 * abs(place[:, None] - place),
        {(a, g): int(rng.integers(8)) / 8 for a in "XYZ" for g in range(0, gates, 2)},
    )


def digest(*values):
    """A short hash of text and numbers, whatever types of array hold them."""
    text = json.dumps(values, default=lambda array: array.tolist())
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def plan_digest(plan):
    return digest(plan.flight, plan.gate, plan.start, plan.end, plan.activity)
