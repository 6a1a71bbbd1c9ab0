from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaterl.baselines.solvers import gurobi
from gaterl.baselines.solvers.rows import clique_ranges
from gaterl.core import APRON, Gates, InputError
from gaterl.runners import assign
from tests.days import day, small_days, valid_scores


@given(small_days(neighbours=True), st.sampled_from(["contact", "passengers"]))
def test_exact_equals_brute_force(scenario, objective):
    best = max(score.value(objective) for score in valid_scores(scenario))
    for solver in ("auto", "highs"):
        result = assign(scenario, "exact", objective=objective, solver=solver)
        assert (result.score.value(objective), result.bound, result.optimal) == (best, best, True)


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 3)), min_size=1, max_size=8))
def test_intervals_share_a_clique_exactly_when_they_overlap(intervals):
    start, length = np.array(intervals).T
    end = start + length
    first, last = clique_ranges(start, end)
    for a, b in combinations(range(len(start)), 2):
        share = max(first[a], first[b]) < min(last[a], last[b])
        assert share == (start[a] < end[b] and start[b] < end[a])


def test_a_flight_takes_the_gate_idle_longest():
    plan = assign(day([(0, 50), (0, 20), (100, 150)], gates=2), "exact").plan
    assert plan.gate[2] == plan.gate[1]


def test_overflow_takes_only_remote_stands_that_block_no_contact_gate():
    gates = Gates(("G1", "R1", "R2"), np.array([True, False, False]), blocks=((0, 1),))
    plan = assign(day([(0, 50)] * 3, gates), "exact").plan
    assert sorted(plan.gate) == [APRON, 0, 2]


def test_without_gurobi_auto_says_so_and_gurobi_refuses(monkeypatch):
    monkeypatch.setattr(gurobi, "gurobipy", None)
    result = assign(day([(0, 50)]), "exact")
    assert result.solver == "highs"
    assert "not installed" in result.notes[0]
    with pytest.raises(InputError, match="--solver highs"):
        assign(day([(0, 50)]), "exact", solver="gurobi")
