import numpy as np
import pytest

from gaterl.runners import generate
from tests.golden.days import digest, works_day

PRESETS = """paper small mixed mixed-plain mixed-sized mixed-banked mixed-airlines mixed-works
ankara-low ankara-high istanbul-low istanbul-high terminal-four terminal-four-busy""".split()  # noqa: SIM905


def figures(days):
    def timetable(f):
        return f.names, f.arrival, f.departure, f.pax_in, f.pax_out, f.long_haul, columns(f)

    def airport(g):
        allow = sorted((name, [*map(sorted, sets)]) for name, sets in g.allow.items())
        return g.names, g.contact, allow, g.blocks, columns(g)

    def columns(table):
        return sorted(table.columns.items())

    def rules(s):
        return s.buffer, s.min_turn, s.max_wait, s.tow_after, s.park_anywhere, s.sizes

    def transfers(t):
        return t.from_flight, t.to_flight, t.passengers

    def distance(d):
        return 0.0 if d is None else float(d.ravel() @ np.linspace(0, 1, d.size))

    return {
        "names": [day.name for day in days],
        "flights": digest([timetable(day.flights) for day in days]),
        "actual": digest([(day.arrival, day.departure) for day in days]),
        "gates": digest([airport(day.gates) for day in days]),
        "settings": digest([rules(day.settings) for day in days]),
        "closures": digest([[(c.gate, c.start, c.end) for c in day.closures] for day in days]),
        "transfers": digest([transfers(day.transfers) for day in days]),
        "preferences": digest([sorted(day.preferences.items()) for day in days]),
        "distances": [distance(day.distances) for day in days],
    }


@pytest.mark.parametrize("preset", PRESETS)
def test_days(recorded, preset):
    recorded(**figures(generate(preset, 4, seed=7)))


@pytest.mark.parametrize("extra", [0, 15])
def test_delayed_copies(recorded, extra):
    recorded(**figures(generate(works_day(0), 3, extra=extra, seed=7)))
