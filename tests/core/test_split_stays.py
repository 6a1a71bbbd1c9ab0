"""Split stays and the five terms of `operations`, on cases small enough to count by hand."""

from dataclasses import replace

import numpy as np
import pytest

from gaterl.core import APRON, Activity, Gates, Plan, Weights, check
from gaterl.core.activities import activities
from gaterl.core.score import Terms
from tests.days import day


def score(scenario, *gates):
    return check(scenario, replace(activities(scenario), gate=np.array(gates)))


def rules_broken(scenario, *gates):
    return [finding.rule for finding in score(scenario, *gates).violations]


def test_a_stay_of_tow_after_or_more_splits():
    flights = {"long_haul": np.array([False, False, True])}
    rows = activities(day([(0, 179), (0, 180), (100, 400)], flights=flights, tow_after=180))
    assert list(zip(rows.flight, rows.activity, rows.start, rows.end, strict=True)) == [
        (0, Activity.TURN, 0, 179),
        (1, Activity.ARRIVAL, 0, 25),
        (1, Activity.PARKING, 25, 155),
        (1, Activity.DEPARTURE, 155, 180),
        (2, Activity.ARRIVAL, 100, 140),
        (2, Activity.PARKING, 140, 360),
        (2, Activity.DEPARTURE, 360, 400),
    ]


def test_a_stay_too_short_for_its_handling_is_halved():
    rows = activities(day([(0, 31)], tow_after=30))
    assert (rows.start.tolist(), rows.end.tolist()) == ([0, 15, 16], [15, 16, 31])


@pytest.mark.parametrize(
    ("gates", "tows", "assigned", "contact", "apron"),
    [
        ((0, 0, 0), 0, 2, 1, 0),
        ((0, 0, 1), 1, 2, 1, 0),
        ((0, APRON, 0), 2, 2, 1, 0),
        ((0, APRON, APRON), 1, 1, 0, 1),
        ((2, 2, 0), 1, 1, 0, 0),
        ((APRON, APRON, APRON), 0, 0, 0, 1),
    ],
)
def test_tows_and_service(gates, tows, assigned, contact, apron):
    got = score(day([(0, 300)], Gates.identical(2, remote=1), tow_after=180, buffer=30), *gates)
    assert got.valid
    assert (got.terms.tows, got.terms.assigned) == (tows, assigned)
    assert (got.contact, got.apron) == (contact, apron)


def test_parking_is_at_the_flights_own_gates_unless_anywhere():
    assert rules_broken(day([(0, 300)], 3, tow_after=180), 0, 1, 2) == ["parking"]
    assert rules_broken(day([(0, 300)], 3, tow_after=180, park_anywhere=True), 0, 1, 2) == []


def test_a_tow_frees_the_gate_with_a_buffer_on_either_side():
    def visit(start, end):
        return day([(0, 300), (start, end)], tow_after=299, buffer=5)

    assert rules_broken(visit(30, 270), 0, APRON, 0, 0) == []
    assert rules_broken(visit(30, 270), 0, 0, 0, 0) == ["overlap"]
    assert rules_broken(visit(29, 271), 0, APRON, 0, 0) == ["overlap"] * 2


def test_one_row_for_a_long_stay_counts_as_its_three_activities():
    scenario = day([(0, 300)], tow_after=180)
    assert check(scenario, Plan.from_gates(scenario, 0)) == score(scenario, 0, 0, 0)


@pytest.mark.parametrize(
    ("start", "long_haul", "lost"), [(100, False, 600), (104, True, 660), (110, False, 0)]
)
def test_lost_buffer_is_the_seconds_short_of_the_later_flights_gap(start, long_haul, lost):
    flights = {"long_haul": np.array([not long_haul, long_haul])}
    scenario = day([(0, 100), (start, 200)], flights=flights, buffer=0)
    assert score(scenario, 0, 0).terms.lost_buffer == lost


def test_parking_loses_no_buffer_but_can_take_it_from_the_next_flight():
    scenario = day([(0, 300), (0, 25), (277, 290)], 2, tow_after=180, buffer=0)
    assert score(scenario, 0, 1, 1, 1, APRON).terms.lost_buffer == 0
    assert score(scenario, 0, 0, 1, 1, 0).terms.lost_buffer == 8 * 60


def test_a_whole_fitness():
    gates = Gates(("G1", "G2", "G3"), columns={"pier": ("north", "north", "south")})
    columns = {"airline": ("A", "A", "B", "B"), "handler": ("H", "H", "H", "K")}
    stays = [(0, 300), (30, 90), (0, 60), (0, 60)]
    scenario = day(stays, gates, flights={"columns": columns}, tow_after=180, buffer=0)
    scenario = replace(scenario, preferences={("A", 0): 0.5, ("A", 1): 0.25, ("B", 0): 1})
    plan = (0, APRON, 1, 0, 2, APRON)

    # H has three of its four activities at the north pier, and K none at any.
    assert score(scenario, *plan).terms == Terms(4, 1.25, 300, 2, 3 / 4)
    by_hand = 4 * 0.75193 + 1.25 * 0.6 - 300 * 0.00025 - 2 * 0.11 + 0.75 * 0.25
    assert score(scenario, *plan).fitness == pytest.approx(by_hand)
    tows_only = replace(scenario.settings, weights=Weights(0, 0, 0, -3, 0))
    assert score(replace(scenario, settings=tows_only), *plan).fitness == -6
