from dataclasses import replace

import numpy as np
import pytest

from gaterl.core import APRON, Costs, Objective, check
from gaterl.core.control import UNPUBLISHED, control_data
from gaterl.core.problem import problem_data
from gaterl.envs.generators.presets import source_of
from gaterl.envs.generators.published import timetable_plan
from gaterl.runners import assign, generate
from tests.days import day


@pytest.mark.parametrize("name", ["control", "control-small", "control-works"])
def test_control_days_keep_to_their_limits_and_publish_valid_plans(name):
    source = source_of(name)
    for seed in range(40):
        made = source.draw(np.random.default_rng(seed))
        assert len(made.gates) <= source.max_gates
        assert problem_data(made).classes <= source.max_classes
        assert made.arrival.min() >= 0
        if made.published is not None:
            timetable = replace(made.scheduled(), settings=replace(made.settings, max_wait=0))
            score = check(timetable, made.published, Objective.COST)
            assert not score.violations
            assert score.changes == 0


def test_added_flights_leave_the_published_plan_and_the_neighbours_as_they_were():
    before = next(made for made in generate("control-works", 9) if made.gates.neighbours)
    (after,) = generate(before, 1, extra=10)
    assert (after.published, after.gates) == (before.published, before.gates)
    assert (control_data(after).published[-10:] == UNPUBLISHED).all()


def test_a_flight_is_towed_only_to_spare_another_its_buses():
    stays = [(0, 600), (200, 260), (1000, 1600)]
    plan = timetable_plan(day(stays, tow_after=180), np.random.default_rng(0))
    assert np.transpose([plan.flight, plan.gate, plan.start, plan.end]).tolist() == [
        [0, 0, 0, 40],
        [0, APRON, 40, 540],
        [0, 0, 540, 600],
        [1, 0, 200, 260],
        [2, 0, 1000, 1600],
    ]


def test_without_tows_the_quick_plan_buses_about_as_few_as_the_exact_one():
    bussed = np.zeros(2)
    for made in generate("control-small", 8):
        settings = replace(made.settings, tow_after=None, max_wait=0, costs=Costs())
        timetable = replace(made.scheduled(), settings=settings)
        quick = check(timetable, timetable_plan(timetable, np.random.default_rng(0)))
        best = assign(timetable, "exact", solver="highs").score
        bussed += [score.flights - score.contact for score in (quick, best)]
    assert bussed[1] <= bussed[0] <= 1.04 * bussed[1]
