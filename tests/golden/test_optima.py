"""Of several optimal plans a solver may give any, so only their value is recorded."""

import pytest

from gaterl.runners import assign, replan
from tests.golden.days import works_day

CASES = {
    "contact": ("contact", 60, 10, {}),
    "passengers": ("passengers", 60, 10, {"buffer": 20}),
    "contact-waits": ("contact", 16, 6, {"max_wait": 20}),
    "passengers-waits": ("passengers", 16, 6, {"max_wait": 20, "buffer": 0}),
    "contact-tows": ("contact", 25, 7, {"tow_after": 100}),
    "passengers-tows": ("passengers", 25, 7, {"tow_after": 80, "park_anywhere": True}),
    "walking": ("walking", 10, 6, {}),
    "operations": ("operations", 14, 6, {"tow_after": 100}),
}


@pytest.mark.parametrize("case", CASES)
def test_exact(recorded, case):
    objective, flights, gates, settings = CASES[case]
    days = [works_day(seed, flights, gates, **settings) for seed in range(3)]
    results = [assign(day, "exact", objective=objective, solver="highs") for day in days]
    assert all(result.optimal for result in results)
    recorded(
        values=[result.score.value(objective) for result in results],
        waiting=[result.score.waiting for result in results],
    )


@pytest.mark.parametrize("objective", ["contact", "passengers"])
def test_replan(recorded, objective):
    results = []
    for day in (works_day(seed, 40, 8) for seed in range(3)):
        published = assign(day.scheduled(), "greedy").plan
        pins = {day.flights.names[day.arrival.argmax()]: "APRON"}
        # No number of changes costs just what a flight is worth, so there are no ties.
        options = {"objective": objective, "change_cost": 0.23, "solver": "highs"}
        results.append(replan(day, published, 450, pins=pins, **options))
    assert all(result.optimal for result in results)
    recorded(
        values=[result.score.value(objective) for result in results],
        changes=[len(result.changes) for result in results],
    )
