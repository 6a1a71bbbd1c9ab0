from dataclasses import replace
from itertools import islice
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings

from gaterl.baselines.operations import hybrid, parts
from gaterl.baselines.operations.terms import stand_data
from gaterl.core import Gates, InputError, Request, check
from gaterl.core.stopwatch import Stopwatch
from gaterl.formats import read_scenario
from gaterl.runners import assign
from tests.baselines.operations.days import stand_day, stand_days
from tests.days import day

SEARCHES = ["ssea", "cga", "tabu"]


def search(scenario, method, seed=0, **own):
    return assign(scenario, method, objective="operations", seed=seed, settings=own)


@pytest.mark.parametrize(("method", "gap"), [("ssea", 0.02), ("cga", 0.05), ("tabu", 0.05)])
def test_a_short_search_comes_close_to_the_optimum(data, method, gap):
    result = search(read_scenario(data / "terminal-four" / "normal"), method, iterations=200_000)
    assert 102.3503 * (1 - gap) < result.score.fitness < 102.3504
    assert result.iterations == 200_000


@pytest.mark.parametrize("method", SEARCHES)
def test_a_seed_fixes_the_plan(method):
    scenario = stand_day(1, flights=60, gates=8)
    first, other, again = (search(scenario, method, seed, iterations=4000) for seed in (1, 2, 1))
    assert first.plan == again.plan != other.plan


def test_shakes_lead_out_of_a_local_optimum():
    scenario = stand_day(1, flights=60, gates=8)
    stuck, shaken = (
        search(scenario, "ssea", operator="DSMMO", iterations=20_000, patience=n) for n in (0, 1)
    )
    assert shaken.score.fitness > stuck.score.fitness


@pytest.mark.parametrize("method", [*SEARCHES, "exact", "auto"])
@pytest.mark.parametrize(
    ("scenario", "contact"),
    [
        (day([], tow_after=180), 0),
        (day([(0, 0)], tow_after=0), 1),
        (day([(0, 300)], Gates.identical(0, remote=1), tow_after=180), 0),
        (day([(0, 300)], closures=[(0, 0, 300)]), 0),
    ],
)
def test_edges(method, scenario, contact):
    own = {"iterations": 1000} if method in SEARCHES else {}
    result = search(scenario, method, **own)
    assert result.score.contact == contact
    assert result.optimal == (method not in SEARCHES)


@pytest.mark.parametrize("method", [*SEARCHES, "auto"])
def test_with_no_time_a_search_gives_its_start(method):
    result = assign(stand_day(1, 60, 8), method, objective="operations", time_limit=1e-9)
    assert result.score.contact > 30
    assert not result.iterations


@pytest.mark.parametrize(
    ("method", "own", "named"),
    [
        ("ssea", {"operator": "MEFRN2"}, "MEFRN2"),
        ("ssea", {"population": 0}, "population"),
        ("cga", {"population": 10**9}, "population"),
        ("cga", {"replacement": "best"}, "best"),
        ("tabu", {"walk": 0}, "walk"),
        ("tabu", {"iterations": -1}, "iterations"),
    ],
)
def test_a_bad_setting_is_named(method, own, named):
    with pytest.raises(InputError, match=named):
        search(day([(0, 50)]), method, **own)


def test_auto_proves_the_optimum_where_it_can():
    scenario = stand_day(1, flights=20, gates=4)
    result = search(scenario, "auto")
    assert (result.method, result.optimal) == ("hybrid", True)
    assert result.score.fitness == pytest.approx(search(scenario, "exact").bound)


def test_auto_says_when_a_day_is_too_large_to_solve_whole(monkeypatch):
    monkeypatch.setattr(hybrid, "ARCS_IN_A_SECOND", 1)
    result = assign(stand_day(1, 60, 8), objective="operations", time_limit=0.3)
    assert "too large" in result.notes[-1]
    assert result.score.fitness < result.bound
    assert not result.optimal


@settings(max_examples=12)
@given(stand_days(flights=(12, 20), gates=(4, 6)))
def test_solving_a_part_never_harms_the_whole(scenario):
    scenario = replace(scenario, settings=replace(scenario.settings, buffer=5))
    data = stand_data(scenario)
    rows, plans = data.rows, parts.polish(data, data.rows.gate, Request(), Stopwatch())
    with patch.multiple(parts, FIRST_GATES=2, ACTIVITIES_PER_GATE=3):
        scores = [check(scenario, replace(rows, gate=gate)) for gate, _ in islice(plans, 12)]
    assert all(score.valid for score in scores)
    assert scores[0].fitness > 0
    assert np.diff([score.fitness for score in scores]).min() > -1e-6
