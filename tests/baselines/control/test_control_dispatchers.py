import csv
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from gaterl.core import Gates
from gaterl.envs.generators.control import control
from gaterl.formats import read_scenario
from gaterl.runners import assign, generate
from tests.days import control_days, day, dispatchers, with_another_future

QUICK = {"controller": {"tuned": False}, "rolling": {"futures": 2}}


def played(scenario, method):
    return assign(scenario, method, objective="cost", settings=QUICK.get(method))


def test_follow_gives_every_figure_of_the_reference(data):
    rows = list(csv.DictReader((data / "control/reference.csv").read_text().splitlines()))
    assert len(rows) == 13
    for row in rows:
        score = played(read_scenario(data / "control" / row["day"]), "follow").score
        for figure in ("bussed", "bussed_passengers", "waiting", "tows", "changes", "cost"):
            assert getattr(score, figure) == pytest.approx(float(row[f"follow_{figure}"]))


@pytest.mark.parametrize("method", dispatchers("cost"))
def test_no_decision_depends_on_what_is_not_yet_known(method):
    rng = np.random.default_rng(3)
    scenario = control(rng, "works", contact=6)
    rules = {"max_wait": 20, "tow_after": 150, "notice": 30}
    scenario = replace(scenario, settings=replace(scenario.settings, **rules))

    def stops(result, until):
        plan = result.plan
        return np.array([plan.flight, plan.gate, plan.start]).T[plan.start <= until].tolist()

    result = played(scenario, method)
    for now in np.quantile(scenario.arrival, [0.3, 0.7]).astype(int):
        changed = played(with_another_future(scenario, now, rng, notice=30), method)
        assert stops(changed, now) == stops(result, now)
        assert changed.plan != result.plan


@pytest.mark.parametrize("method", dispatchers("cost"))
@settings(max_examples=20)
@given(control_days())
def test_every_dispatcher_keeps_the_rules(method, scenario):
    assert played(scenario, method).score.valid


@pytest.mark.parametrize("method", dispatchers("cost"))
def test_no_flights_and_no_contact_gates_still_give_a_plan(method):
    assert len(assign(day([]), method, objective="cost").plan) == 0
    remote_only = day([(0, 300), (10, 60)], Gates.identical(0, 1), max_wait=5, tow_after=180)
    assert assign(remote_only, method, objective="cost").score.bussed == 4


def test_controller_beats_follow_and_the_policy_beats_it():
    days = generate("control-small", 16)
    follow, controller, policy = (
        sum(played(scenario, method).score.cost for scenario in days)
        for method in ("follow", "controller", "policy")
    )
    assert controller < 0.9 * follow
    assert policy < 0.97 * controller
