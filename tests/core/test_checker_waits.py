"""Waiting, as the checker reads it."""

import numpy as np
import pytest

from gaterl.core import APRON, Gates, Plan, check
from tests.days import day


def score(scenario, gates, waits):
    return check(scenario, Plan.from_gates(scenario, np.array(gates), np.array(waits)))


def broken(scenario, gates, waits):
    return [finding.rule for finding in score(scenario, gates, waits).violations]


@pytest.mark.parametrize(
    ("wait", "rules"), [(14, ["overlap"]), (15, []), (20, []), (21, ["times", "overlap"])]
)
def test_a_wait_must_clear_the_buffer_and_keep_to_max_wait(wait, rules):
    scenario = day([(0, 50), (40, 90)], buffer=5, max_wait=20)
    assert broken(scenario, [0, 0], [0, wait]) == rules


def test_waiting_is_summed_over_flights():
    assert score(day([(0, 50), (0, 50)], 2, max_wait=20), [0, 1], [7, 20]).waiting == 27


@pytest.mark.parametrize(
    ("max_wait", "gate", "start", "end", "says"),
    [
        (0, 0, 11, 61, "max_wait is 0"),
        (20, 0, 9, 59, "before it arrives"),
        (20, APRON, 15, 65, "waits 5 minutes for APRON"),
        (20, 0, 15, 60, "planned to stay 45 minutes, but stays 50"),
    ],
)
def test_a_forbidden_wait_is_named(max_wait, gate, start, end, says):
    result = check(day([(10, 60)], max_wait=max_wait), Plan([0], [gate], [start], [end]))
    assert [says in finding.message for finding in result.violations] == [True]


def test_a_wait_counts_from_the_actual_arrival():
    scenario = day([(0, 50)], max_wait=10, flights={"actual_arrival": [30]})
    result = check(scenario, Plan([0], [0], [40], [80]))
    assert (result.valid, result.waiting) == (True, 10)


def test_a_flight_may_wait_for_a_remote_stand_or_a_blocked_gate():
    gates = Gates(("G1", "R1"), np.array([True, False]), blocks=((0, 1),))
    scenario = day([(0, 50), (40, 90)], gates, buffer=0, max_wait=20)
    assert broken(scenario, [0, 1], [0, 9]) == ["blocks"]
    assert broken(scenario, [0, 1], [0, 10]) == []


@pytest.mark.parametrize(("wait", "violations", "warnings"), [(10, 0, 1), (11, 1, 0)])
def test_the_cut_off_for_closures_moves_with_the_wait(wait, violations, warnings):
    late = {"actual_departure": [70]}
    scenario = day([(0, 50)], closures=[(0, 60, 90)], flights=late, max_wait=20)
    result = score(scenario, [0], [wait])
    assert (len(result.violations), len(result.warnings)) == (violations, warnings)
