"""Gate control, as the checker reads it."""

from dataclasses import replace

import numpy as np
import pytest

from gaterl.core import APRON, Costs, Gates, InputError, Plan, Transfers, check
from tests.days import day

G1, G2, R1 = range(3)
GATES = Gates.identical(2, 1)


def stops(*rows):
    """Rows of (flight, gate, start, end)."""
    return Plan(*np.array(rows).reshape(-1, 4).T)


def visit(places, times):
    return [(0, place, *times[i : i + 2]) for i, place in enumerate(places)]


def broken(scenario, *rows):
    return [finding.rule for finding in check(scenario, stops(*rows), "cost").violations]


@pytest.mark.parametrize(
    ("places", "times", "rules"),
    [
        ([G1], [0, 300], []),
        ([APRON], [20, 300], []),
        ([G1], [21, 300], ["times"]),
        ([G1], [-1, 300], ["times"]),
        ([G1], [20, 320], ["times"]),
        ([G1, R1], [0, 40, 300], []),
        ([G1, R1], [1, 40, 300], ["tow"]),
        ([APRON, G2], [0, 240, 300], []),
        ([APRON, G2], [0, 241, 300], ["tow"]),
        ([G1, APRON, G1], [0, 40, 41, 300], []),
        ([G1, R1, G2], [0, 240, 240, 300], []),
        ([G1, G2], [0, 100, 300], ["stops"]),
        ([R1, APRON], [0, 100, 300], ["stops"]),
        ([R1, G1, R1], [0, 100, 200, 300], ["stops"]),
        ([G1, R1, G1, R1], [0, 50, 100, 200, 300], ["stops"]),
        ([], [], ["missing"]),
    ],
)
def test_the_patterns_and_times_of_stops(places, times, rules):
    scenario = day([(0, 300)], GATES, max_wait=20, tow_after=300)
    assert broken(scenario, *visit(places, times)) == rules


def test_stops_lie_end_to_end():
    scenario = day([(0, 300)], GATES, tow_after=180)
    assert broken(scenario, (0, G1, 0, 50), (0, R1, 51, 300)) == ["times"]


@pytest.mark.parametrize(("tow_after", "rules"), [(None, ["tow"]), (181, ["tow"]), (180, [])])
def test_the_scheduled_stay_decides_who_may_be_towed(tow_after, rules):
    scenario = day([(0, 180)], GATES, tow_after=tow_after, flights={"actual_departure": [400]})
    assert broken(scenario, *visit([G1, R1], [0, 40, 400])) == rules


@pytest.mark.parametrize(("departure", "end"), [(70, 70), (50, 60), (30, 50)])
def test_a_wait_delays_a_departure_only_by_eating_into_the_shortest_turn(departure, end):
    scenario = day([(0, 100)], max_wait=20, flights={"actual_departure": [departure]})
    assert [t for t in range(130) if not broken(scenario, (0, G1, 20, t))] == [end]


def test_the_buffer_parts_flights_and_not_one_flights_stops():
    scenario = day([(0, 300), (45, 100)], replace(GATES, blocks=((G1, R1),)), tow_after=180)
    assert broken(scenario, *visit([G1, R1, G1], [0, 40, 42, 300]), (1, G2, 45, 100)) == []
    assert broken(scenario, *visit([G1, APRON], [0, 40, 300]), (1, G1, 45, 100)) == []
    assert broken(scenario, *visit([G1, APRON], [0, 41, 300]), (1, G1, 45, 100)) == ["overlap"]


def test_a_tow_can_clear_a_gate_for_its_closure():
    scenario = day([(0, 300)], GATES, closures=[(G1, 50, 200)], tow_after=180)
    assert broken(scenario, *visit([G1, R1, G1], [0, 50, 200, 300])) == []
    assert broken(scenario, *visit([G1, R1, G1], [0, 50, 199, 300])) == ["closure"]


def test_each_part_of_the_cost_is_counted_and_priced():
    passengers = {"pax_in": [1, 2, 4], "pax_out": [8, 16, 32]}
    costs = Costs(bus=1000, bus_passenger=0.5, wait=0.01, tow=100, change=10_000)
    scenario = replace(
        day([(0, 300)] * 3, GATES, flights=passengers, max_wait=9, tow_after=180, costs=costs),
        transfers=Transfers([0, 1], [1, 0], [64, 128]),
        published=stops((0, G2, 200, 300), (0, G1, 0, 40), (0, R1, 40, 200), (1, R1, 0, 300)),
    )
    plan = stops(*visit([G1, R1], [7, 50, 300]), (1, APRON, 0, 300), (2, G2, 0, 300))
    score = check(scenario, plan, "cost")
    assert score.valid
    assert (score.bussed, score.bussed_passengers) == (3, 8 + 2 + 16 + 64 + 2 * 128)
    assert (score.waiting, score.tows, score.changes) == (7, 1, 1)
    assert score.value("cost") == 3000 + 173 + 0.07 + 100 + 10_000


def test_the_gate_column_is_the_published_plan_if_there_is_no_other():
    scenario = day([(0, 50), (0, 50)], 2, flights={"columns": {"gate": ("G2", "")}})
    assert check(scenario, stops((0, G1, 0, 50), (1, G2, 0, 50)), "cost").changes == 2


def test_a_score_under_other_rules_has_no_cost_to_give():
    with pytest.raises(InputError, match="cost"):
        check(day([(0, 50)]), stops((0, G1, 0, 50))).value("cost")


@pytest.mark.parametrize("objective", ["contact", "cost"])
@pytest.mark.parametrize(
    ("sizes", "start", "rules"),
    [
        (("E", "F"), 54, ["neighbours"]),
        (("E", "F"), 55, []),
        (("D", "F"), 0, []),
        (("F", "D"), 0, []),
        (("F", ""), 0, []),
    ],
)
def test_neighbours_cannot_both_hold_a_large_flight(objective, sizes, start, rules):
    gates = replace(GATES, neighbours=((G2, G1, "E"), (G1, G2, "F")))
    scenario = day([(0, 50), (start, 90)], gates, flights={"columns": {"size": sizes}})
    for places in ([G1, G2], [G2, G1]):
        score = check(scenario, Plan.from_gates(scenario, np.array(places)), objective)
        assert [finding.rule for finding in score.violations] == rules
