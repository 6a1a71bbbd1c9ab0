"""Incremental costs against the checker's full recount."""

import numpy as np
import pytest
from hypothesis import given

from gaterl.baselines.walking import metropolis, tabu
from gaterl.baselines.walking.learning import PlaceLearner
from gaterl.baselines.walking.streams import new_stream
from gaterl.baselines.walking.tables import plan_cost, to_plan, walking_tables
from gaterl.baselines.walking.warm_up import toy_day
from gaterl.core import check
from gaterl.core.problem import problem_data
from tests.baselines.walking.walks import walking_days


@given(walking_days(max_flights=12, max_gates=4))
def test_every_annealing_move_is_valid_and_costs_what_a_recount_says(scenario):
    problem = problem_data(scenario)
    day = walking_tables(scenario, problem)
    all_on_apron = np.full(len(scenario.flights), len(scenario.gates))
    run = metropolis.new_run(day, all_on_apron, np.random.default_rng(0))
    before = check(scenario, to_plan(problem, all_on_apron))
    for _ in range(60 if len(run.movable) else 0):
        change = np.zeros((2, 1))
        metropolis.advance(day, run, np.inf, 1, change)
        after = check(scenario, to_plan(problem, run.costs.place))
        assert after.valid
        assert after.apron <= before.apron
        assert change.sum() == pytest.approx(after.walking - before.walking, abs=1e-6)
        assert plan_cost(day, run.costs.place) == pytest.approx((after.apron, after.walking))
        before = after


@given(walking_days(max_flights=12, max_gates=4))
def test_every_tabu_move_keeps_the_walking_and_clashes_of_a_recount(scenario):
    problem = problem_data(scenario)
    day, rng = walking_tables(scenario, problem), np.random.default_rng(0)
    settings = tabu.TabuSettings(1000, 3, 2, penalty_step=500.0, first_penalty=0.0, surcharge=900.0)
    start = (day.allowed + rng.random(day.allowed.shape)).argmax(axis=1)
    search = tabu.new_search(day, settings, start, new_stream(rng))
    for _ in range(40):
        tabu.iterate(day, settings, search, 1)
        score, tally = check(scenario, to_plan(problem, search.costs.place)), search.tally[0]
        assert tally["value"] == pytest.approx(score.walking + 900 * score.apron, abs=1e-6)
        assert tally["apron"] == score.apron
        assert (tally["clashes"] == 0) == score.valid


def test_the_penalty_rises_among_clashes_and_falls_without_them():
    day = toy_day()[1]
    settings = tabu.TabuSettings(1000, 0, 5, penalty_step=0.25, first_penalty=0.0, surcharge=0.0)
    search = tabu.new_search(day, settings, np.array([0, 0]), new_stream(np.random.default_rng(0)))
    search.tabu_until[:] = 10**6
    tabu.iterate(day, settings, search, 10)
    assert search.tally["penalty"] == 0.5

    settings = settings._replace(first_penalty=100.0)
    search = tabu.new_search(day, settings, np.array([1, 0]), search.stream)
    tabu.iterate(day, settings, search, 10)
    assert search.tally["penalty"] == 99.5


def test_learning_follows_the_papers_equations():
    learner = PlaceLearner(np.ones((2, 4), bool), 0.1, 0.5, 0.3, smoothing=0.5, threshold=0.99)
    learner.update(np.array([0, 0]), np.array([0, 2]))
    other = 0.7 * 0.5 / 3 + 0.7 * 0.5 * 0.25
    assert learner.probability[0] == pytest.approx([0.325, 0.225, 0.225, 0.225])
    assert learner.probability[1] == pytest.approx([0.0875, other, 0.3 + other, other])
    assert learner.select(np.random.default_rng(0), noise=0).tolist() == [0, 2]

    learner.probability[0] = [1, 0, 0, 0]
    learner.probability[1] = [0.99, 0.01, 0, 0]
    learner.update(np.array([0, 0]), np.array([0, 0]))
    assert learner.probability[1, 0] == pytest.approx(0.5 * 0.991 / (1 - 0.5 * 0.991))
