from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings

from gaterl.baselines.online.repair import Repair
from gaterl.core import APRON, Gates, Plan, Request
from gaterl.envs.generators.mixed import mixed
from gaterl.envs.simulator import dispatch
from gaterl.runners import assign, evaluate, generate
from tests.days import day, dispatchers, small_days, with_another_future

DISPATCHERS = dispatchers("contact")


@pytest.mark.parametrize("method", DISPATCHERS)
@pytest.mark.parametrize("style", ["plain", "works"])
def test_no_decision_depends_on_times_in_its_future(method, style):
    rng = np.random.default_rng(3)
    scenario = mixed(rng, style, contact=8)
    gates = assign(scenario, method).plan.gate
    for now in np.quantile(scenario.arrival, [0.2, 0.6]).astype(int):
        changed = assign(with_another_future(scenario, now, rng), method).plan.gate
        past = scenario.arrival <= now
        assert (changed[past] == gates[past]).all()
        assert (changed != gates).any()


@pytest.mark.parametrize("method", DISPATCHERS)
@settings(max_examples=25)
@given(small_days(max_flights=7, max_gates=4, neighbours=True))
def test_every_dispatcher_keeps_the_rules(method, scenario):
    objective = "passengers" if method in dispatchers("passengers") else "contact"
    score = assign(scenario, method, objective=objective).score
    assert score.valid
    assert score.flights == len(scenario.flights)


@pytest.mark.parametrize("method", [*DISPATCHERS, "exact"])
def test_no_flights_and_no_contact_gates_still_give_a_plan(method):
    assert len(assign(day([]), method).plan) == 0
    remote_only = day([(0, 50), (10, 60)], Gates.identical(0, 1))
    assert assign(remote_only, method).plan.gate.tolist() == [0, APRON]


@given(small_days(buffer=10))
def test_rolling_is_optimal_when_all_goes_to_time(scenario):
    punctual = scenario.scheduled()
    # A flight due in this very minute is expected in the next, so keep arrivals apart.
    if len(set(punctual.arrival)) == len(punctual.flights):
        assert assign(punctual, "rolling").score.contact == assign(punctual, "exact").score.contact


def test_best_fit_keeps_the_flexible_gate_for_the_flight_that_needs_it():
    gates = Gates(("BIG", "SMALL"), columns={"max_size": ("E", "C")})
    scenario = day([(0, 50), (10, 60)], gates, flights={"columns": {"size": ("C", "E")}})
    assert assign(scenario, "greedy").plan.gate.tolist() == [0, APRON]
    assert assign(scenario, "best-fit").plan.gate.tolist() == [1, 0]


def test_random_is_uniform_over_gates_and_stands():
    scenario = day([(100 * i, 100 * i + 10) for i in range(900)], Gates.identical(1, 2))
    counts = Counter(assign(scenario, "random").plan.gate.tolist())
    assert set(counts) == {0, 1, 2}
    assert min(counts.values()) > 250


def test_repair_moves_only_the_flight_whose_gate_is_taken():
    late = {"actual_departure": [80, 100, 300]}
    scenario = day([(0, 50), (60, 100), (200, 300)], 2, flights=late)
    published = Plan.from_gates(scenario.scheduled(), np.array([1, 1, 1]))
    request = Request()
    plan = dispatch(scenario, Repair(scenario.scheduled(), request, published), request.objective)
    assert plan.gate.tolist() == [1, 0, 1]


def test_the_strong_baselines_beat_greedy():
    evaluation = evaluate(generate("small", 8), ["greedy", "threshold", "repair", "rolling"])
    for method in ("threshold", "repair", "rolling"):
        assert evaluation.difference(method, "greedy").mean > 1
