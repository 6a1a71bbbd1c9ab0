"""A scenario refuses what is wrong when it is made, and cannot be changed afterwards."""

import copy
import pickle
import re
from dataclasses import replace

import numpy as np
import pytest

from gaterl.core import (
    APRON,
    UNKNOWN,
    Clock,
    Closure,
    Costs,
    Flights,
    Gates,
    InputError,
    Plan,
    Scenario,
    Settings,
    Transfers,
    Weights,
)

FLIGHTS = Flights(("F1", "F2"), [0, 10], [50, 60], columns={"size": ("C", "E")})
GATES = Gates(("A", "B"), allow={"size": (frozenset("C"), frozenset())}, columns={"pier": "NS"})
DAY = Scenario(FLIGHTS, GATES, preferences={("BA", 1): 0.5}, distances=np.ones((4, 4)))
NAN = float("nan")

WRONG = [
    (FLIGHTS, "names", [("F1", "F1"), ("F1", ""), ("F1", None), 2]),
    (FLIGHTS, "arrival", [[0, NAN], [0, 0.5], [0], [], [[0], [1]], ["8:00", "9:00"], 5, None]),
    (FLIGHTS, "arrival", [[0, UNKNOWN], [0, 10**30], np.array([0, 1], "datetime64[s]")]),
    (FLIGHTS, "actual_departure", [[70, NAN], [70, np.inf], [70, 2**62], [70]]),
    (FLIGHTS, "pax_in", [[1, -1], [1.5, 2]]),
    (FLIGHTS, "long_haul", [["yes", "no"], [0, 2], [True]]),
    (FLIGHTS, "columns", [{"size": ("C",)}, {"size": ("C", NAN)}, {"size": 3}, ["size"]]),
    (GATES, "names", [("A", "APRON"), ("A", "Terminal"), ("A", "A")]),
    (GATES, "contact", [["contact", "remote"], [True], [0.5, 1]]),
    (GATES, "allow", [{"size": [{"C"}]}, {"size": [{"C"}, 5]}, {"size": [{"C"}, {None}]}]),
    (GATES, "blocks", [[(0, 2)], [(-1, 0)], [("A", "B")], [(0, 0.5)], (0, 1), [(0, 1, 1)]]),
    (GATES, "neighbours", [[(0, 2, "E")], [(0, 0, "E")], [(0, 1)], [(0, 1, "")]]),
    (GATES, "columns", [{"pier": ("N",)}]),
    (Closure(0, 10, 50), "gate", [-1, "A", 0.5]),
    (Closure(0, 10, 50), "start", [NAN, 0.5, None]),
    (Closure(0, 10, 50), "end", [9, np.inf]),
    (Transfers([0], [1], [5]), "from_flight", [[-1], [], [0, 1]]),
    (Transfers([0], [1], [5]), "passengers", [[-5], [0.5], 5]),
    (Settings(), "buffer", [-1, 2.5, NAN, None, "5"]),
    (Settings(), "tow_after", [-1, np.inf]),
    (Settings(), "notice", [-1]),
    (Settings(), "park_anywhere", ["no"]),
    (Settings(), "sizes", [("S", "S"), ("", "S")]),
    (Settings(), "costs", [{"bus": 1}]),
    (Costs(), "tow", [-0.1, NAN, np.inf, "1"]),
    (Weights(), "tows", [NAN, None]),
    (Clock(), "style", ["hours"]),
    (DAY, "gates", [2]),
    (DAY, "settings", [None]),
    (DAY, "closures", [(Closure(10**9, 0, 50),), (Closure(2, 0, 50),), [(0, 0, 50)], None]),
    (DAY, "transfers", [Transfers([2], [0], [1]), Transfers([0], [2], [1])]),
    (DAY, "distances", [np.ones((4, 3)), np.ones(4), [], -np.eye(4), np.full((4, 4), NAN)]),
    (DAY, "preferences", [{("BA", 2): 1}, {("BA", -1): 1}, {("BA", 0): 1.5}, {"BAW": 1}]),
    (DAY, "published", [Plan([2], [0], [0], [9]), Plan([0], [-2], [0], [9]), "plan.csv"]),
]


@pytest.mark.parametrize(
    ("record", "field", "value"), [(r, f, value) for r, f, values in WRONG for value in values]
)
def test_a_wrong_field_is_refused_by_name(record, field, value):
    with pytest.raises(InputError, match=re.escape(f"{type(record).__name__}.{field}")):
        replace(record, **{field: value})


def test_a_size_must_be_among_the_settings():
    with pytest.raises(InputError, match=r"Gates.neighbours: Unknown size 'wide'"):
        replace(DAY, gates=replace(GATES, neighbours=[(0, 1, "wide")]))


@pytest.mark.parametrize(
    ("arrival", "says"), [([0, NAN], "actual_arrival"), ([0, 99], "F2 departs"), ([0], "1 values")]
)
def test_new_actual_times_are_checked(arrival, says):
    with pytest.raises(InputError, match=says):
        DAY.with_actual_times(arrival, [50, 60])


def test_new_actual_times_leave_nothing_of_the_old():
    late = DAY.with_actual_times([-5, 30], [UNKNOWN, 90])
    assert (late.arrival.tolist(), late.departure.tolist()) == ([-5, 30], [50, 90])
    assert late.scheduled() == DAY
    assert late.scheduled().departure.tolist() == [50, 60]


def test_other_spellings_of_the_same_values_are_taken():
    arrival, departure = np.array([0.0, 10.0]), np.array([50, 60], object)
    flights = Flights(["F1", "F2"], arrival, departure, columns={"size": np.array(["C", "E"])})
    gates = Gates(["A", "B"], [1, 1], {"size": ["C", []]}, columns={"pier": ["N", "S"]})
    assert (flights, gates) == (FLIGHTS, GATES)
    assert replace(GATES, blocks=np.array([[1, 0], [0, 1], [1, 1]])).blocks == ((0, 1),)
    assert type(Settings(buffer=np.float64(10)).buffer) is int


@pytest.mark.parametrize("twin", [replace, copy.deepcopy, lambda s: pickle.loads(pickle.dumps(s))])
def test_a_scenario_and_its_copies_cannot_be_changed(twin):
    day = twin(DAY)
    assert day == DAY
    for mapping in (day.flights.columns, day.gates.columns, day.gates.allow, day.preferences):
        with pytest.raises(TypeError):
            mapping["size"] = ()
        with pytest.raises(TypeError):
            mapping.clear()
    for array in (day.flights.arrival, day.flights.pax_in, day.departure, day.distances):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1


def test_what_a_scenario_was_made_from_stays_its_makers():
    arrival, sizes = np.array([0, 10]), ["C", "E"]
    flights = Flights(("F1", "F2"), arrival, [50, 60], columns={"size": sizes})
    arrival[0], sizes[0] = 5, "A"
    assert flights == FLIGHTS


def test_a_published_split_stay_has_a_stop_for_each_place():
    times = ([0, 10, 40, 10, 20, 50], [10, 40, 50, 20, 50, 60])
    split = Plan([0, 0, 0, 1, 1, 1], [0, 0, 0, 1, APRON, APRON], *times, [1, 2, 3] * 2)
    stops = Plan([0, 1, 1], [0, 1, APRON], [0, 10, 20], [50, 20, 60])
    assert replace(DAY, published=split).published_plan == stops
