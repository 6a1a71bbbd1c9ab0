"""`rolling` under `cost`."""

from dataclasses import replace

import numpy as np
import pytest

from gaterl.core import APRON, Gates, InputError, Plan
from gaterl.envs.generators.control import control
from gaterl.formats import read_scenario
from gaterl.runners import assign
from tests.baselines.control.test_hindsight import tiny_day
from tests.days import day


def roll(scenario, **options):
    return assign(scenario, "rolling", objective="cost", **options)


def stops_until(plan, now):
    return np.c_[plan.flight, plan.gate, plan.start][plan.start <= now].tolist()


@pytest.mark.parametrize("futures", [1, 3])
def test_it_plays_by_every_rule(futures):
    for seed in range(30):
        assert roll(tiny_day(seed), settings={"futures": futures}).score.valid


@pytest.mark.parametrize("style", ["plain", "works", "overloaded"])
def test_it_sees_no_future(style):
    rng = np.random.default_rng(0)
    scenario = control(rng, style, contact=8)
    result, now = roll(scenario), int(np.median(scenario.arrival))

    unknown = now + scenario.settings.notice + 1
    lands, leaves, count = scenario.arrival, scenario.departure, len(scenario.flights)
    lands = np.where(lands < unknown, lands, unknown + rng.integers(0, 300, count))
    later = np.maximum(now + 1, lands + scenario.settings.min_turn) + rng.integers(0, 300, count)
    other = scenario.with_actual_times(lands, np.where(leaves <= now, leaves, later))
    assert stops_until(roll(other).plan, now) == stops_until(result.plan, now)


def test_it_costs_far_less_than_follow_on_a_real_day(data):
    scenario = read_scenario(data / "control/jfk-2023-12-11")
    followed = assign(scenario, "follow", objective="cost")
    assert roll(scenario, settings={"futures": 3}).score.cost < 0.85 * followed.score.cost


def test_it_holds_for_a_buffer_but_not_for_an_overdue_aircraft():
    def waiting(leaves):
        actual = {"actual_departure": np.array([leaves, 300])}
        return roll(day([(0, 100), (200, 300)], flights=actual, max_wait=20, buffer=15))

    assert waiting(188).plan.start.tolist() == [0, 203]
    assert waiting(260).score.waiting == 0


def test_it_tows_no_sooner_than_it_must_and_only_if_it_must():
    stays = [(0, 600), (200, 260), (290, 350)]
    plan = roll(day(stays, tow_after=180)).plan
    assert plan.gate.tolist() == [0, APRON, 0, 0, 0]
    assert plan.start[1] == 190
    assert roll(day(stays, 2, tow_after=180)).score.cost == 0


def test_a_flight_that_must_move_spares_the_gates_that_are_published_for_others():
    stays = [(0, 100), (50, 150), (90, 200)]
    published = Plan(np.arange(3), np.array([0, 0, 1]), *np.array(stays).T)
    assert roll(replace(day(stays, 3), published=published)).plan.gate.tolist() == [0, 2, 1]


def test_it_spares_a_gate_that_would_block_two():
    gates = Gates(("AB", "A", "B"), blocks=((0, 1), (0, 2)))
    assert roll(day([(0, 100), (10, 110)], gates)).score.cost == 0


def test_past_its_time_limit_it_follows_and_says_so():
    scenario = control(np.random.default_rng(0), contact=8)
    result = roll(scenario, time_limit=1e-6)
    assert result.plan == assign(scenario, "follow", objective="cost").plan
    assert "time limit" in result.notes[0]


@pytest.mark.parametrize("setting", ["futures", "horizon"])
def test_settings_out_of_range_are_refused(setting):
    with pytest.raises(InputError, match=f"{setting} is 0"):
        roll(day([(0, 10)]), settings={setting: 0})
