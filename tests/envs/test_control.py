"""The game of gate control: the simulator under `cost`, and `GateControl-v0`."""

import copy
import warnings
from dataclasses import replace

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence
from hypothesis import given, settings
from hypothesis import strategies as st

from gaterl.core import APRON, Gates, InputError, Objective, Plan, check
from gaterl.envs.generators.control import control
from gaterl.envs.simulator import Simulator
from gaterl.envs.view import ARRIVAL, BOARDING, HELD, HOLD, IDLE
from tests.days import control_days, day, with_another_future

ID = "gaterl.envs:GateControl-v0"


def any_legal(mask, rng):
    return (mask * rng.random(mask.shape)).argmax(axis=-1)


def requests(scenario, answers):
    """The time, kind and flight of each request, under these answers."""
    simulator, asked = Simulator(1, Objective.COST), []
    simulator.load(0, scenario)
    for answer in answers:
        view = simulator.view()
        asked.append((view.now, view.request, view.flight))
        assert not simulator.step(np.array([answer]))[1][0]
    assert simulator.over[0]
    return asked


def test_a_long_stay_is_asked_every_half_hour_and_again_when_it_boards():
    scenario = day([(0, 300)], tow_after=180)
    assert requests(scenario, [0, 0, APRON, 0]) == [
        (0, ARRIVAL, 0),
        (40, IDLE, 0),
        (70, IDLE, 0),
        (240, BOARDING, 0),
    ]
    assert requests(scenario, [0] * 8)[-1] == (220, IDLE, 0)


def test_a_held_flight_is_asked_every_five_minutes_when_a_gate_clears_and_at_its_limit():
    scenario = day([(0, 52), (50, 150)], max_wait=14, buffer=5)
    times = [time for time, *_ in requests(scenario, [0, HOLD, HOLD, HOLD, HOLD, 0])]
    assert times == [0, 50, 55, 57, 62, 64]


def test_one_minutes_requests_come_in_the_contracts_order():
    stays = [(100, 150), (95, 150), (0, 160), (60, 400)]
    scenario = day(stays, 4, max_wait=20, tow_after=160)
    asked = requests(scenario, [APRON, 0, HOLD, APRON, 1, 2, 3, APRON])
    assert asked[3:7] == [(100, IDLE, 3), (100, BOARDING, 2), (100, HELD, 1), (100, ARRIVAL, 0)]


@settings(max_examples=150)
@given(control_days(), st.integers(0, 99))
def test_any_legal_play_is_valid_and_its_rewards_sum_to_minus_the_checkers_cost(scenario, seed):
    env, rng = gymnasium.make(ID, scenarios=scenario).unwrapped, np.random.default_rng(seed)
    (seen, info), earned, over = env.reset(seed=0), 0, False
    while not over:
        assert seen in env.observation_space
        seen, reward, over, _, info = env.step(any_legal(info["action_mask"], rng))
        assert not info["illegal_action"]
        earned += reward
    score = check(scenario, env._batch.days.simulator.plan(), "cost")
    assert score.violations == ()
    assert earned == pytest.approx(-score.cost)


def test_an_illegal_action_buses_an_arrival_and_moves_no_other_flight():
    env = gymnasium.make(ID, scenarios=day([(0, 170), (5, 50)], 2, tow_after=100))
    env.reset(seed=0)
    # The gate is taken; then another gate is no place to be towed off to; then nothing may hold.
    steps = [env.step(action) for action in (0, 0, 1, 3, -1)]
    assert [step[4]["illegal_action"] for step in steps] == [False, True, True, True, True]
    assert env.unwrapped._batch.days.simulator.plan().gate.tolist() == [0, APRON]


def test_a_flight_that_boards_on_a_stand_cannot_be_sent_to_the_apron():
    env = gymnasium.make(ID, scenarios=day([(0, 300)], Gates.identical(1, 2), tow_after=180))
    env.reset(seed=0)
    assert env.step(1)[-1]["action_mask"].tolist() == [True, True, False, False, False]


def test_both_libraries_checkers_pass():
    from stable_baselines3.common.env_checker import check_env as check_for_sb3

    env = gymnasium.make(ID, scenarios="control-works", render_mode="rgb_array").unwrapped
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(env)
    check_for_sb3(env, warn=False, skip_render_check=False)


def test_single_and_batched_environments_agree_step_for_step(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    monkeypatch.setattr("gaterl.envs.threads.DAYS_FOR_A_THREAD", 1)
    options = {"scenarios": lambda rng: control(rng, "works", contact=3), "max_gates": 6}
    batched = gymnasium.make_vec(ID, 3, **options)
    singles = gymnasium.make_vec(ID, 3, vectorization_mode="sync", **options)
    assert batched.days.observer.threads == 2
    ours, theirs = batched.reset(seed=5), singles.reset(seed=5)
    rng, episodes = np.random.default_rng(0), 0
    for _ in range(400):
        assert data_equivalence(ours, theirs, exact=True)
        actions = any_legal(ours[-1]["action_mask"], rng)
        ours, theirs = batched.step(actions), singles.step(actions)
        episodes += ours[2].sum()
    assert episodes > 5


def test_a_copy_of_an_environment_plays_on_by_itself():
    env = gymnasium.make(ID, scenarios="control-small")
    action = env.reset(seed=0)[1]["action_mask"].argmax()
    twin = copy.deepcopy(env)
    assert data_equivalence(twin.step(action), env.step(action), exact=True)


def test_an_arrival_shows_from_its_notice_and_not_before():
    rng = np.random.default_rng(2)
    scenario = control(rng, "works", contact=8)
    scenario = replace(scenario, settings=replace(scenario.settings, notice=30))
    now = int(np.median(scenario.arrival))

    def seen(played):
        env = gymnasium.make(ID, scenarios=played).unwrapped
        steps, views = [env.reset(seed=0)], env._batch.days.simulator.views
        while views.now[0] <= now:
            steps.append(env.step(steps[-1][-1]["action_mask"].argmax()))
        return tuple(steps[:-1])

    ours = seen(scenario)
    assert data_equivalence(ours, seen(with_another_future(scenario, now, rng, 30)), exact=True)
    assert not data_equivalence(ours, seen(with_another_future(scenario, now, rng)), exact=True)


def test_a_gates_column_shows_when_its_published_flight_needs_it():
    scenario = day([(0, 100), (30, 75)], 2, max_wait=10)
    scenario = replace(scenario, published=Plan.from_gates(scenario, np.array([0, 1])))
    seen = gymnasium.make(ID, scenarios=scenario).reset(seed=0)[0]
    published = seen["gates"][2]
    assert not published[:, 0].any()
    # Rows 0 to 3 are the first 30 minutes, and rows 4 and 5 the next 30.
    assert published[:6, 1].tolist() == [0, 0, 0, 0, 255, 255]
    assert published[-1, 1] == 0
    assert seen["gate_facts"][:, 0].tolist() == [1, 0]


def test_each_game_names_the_other_when_asked_for_it():
    with pytest.raises(InputError, match="GateControl-v0"):
        gymnasium.make("gaterl.envs:GateAssignment-v0", objective="cost")
    with pytest.raises(InputError, match="Unknown observation 'profile'"):
        gymnasium.make(ID, observation="profile")
