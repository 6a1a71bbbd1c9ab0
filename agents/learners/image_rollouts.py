"""Plays days with the image network on all cores, sampling its answers, and keeps what it saw."""

from typing import Any, NamedTuple

import numpy as np

from gaterl.agents.image_actor import AT_GATE, REMOTE, WAIT, Thought, action, new_thought, think
from gaterl.agents.image_network import Requests
from gaterl.agents.learners.returns import advantages_by_clock
from gaterl.agents.learners.task import Teacher
from gaterl.core.arrays import Ints, spread
from gaterl.core.compiled import hot, inline
from gaterl.envs.batches import Batch, batch_of_one, day_of
from gaterl.envs.days import Days
from gaterl.envs.events import event
from gaterl.envs.observations.classes import Float32s
from gaterl.envs.observations.forecast_images import ForecastImages
from gaterl.envs.simulator import respond
from gaterl.envs.threads import in_threads
from gaterl.envs.view import HOLD, NOBODY, View, may_hold

# A decision that was nearly certain has next to no gradient. So one whose doubt is below this is
# kept only with a chance in proportion, and then weighs so much the more.
FULL_DOUBT, LEAST_KEPT = 0.5, 0.01
ROOM = 2**14  # requests, columns and steps that a thread collects before it hands them over


class Decisions(NamedTuple):
    """A row for each request that is kept. An offer counts from the request's first column."""

    kind: Any
    offer: Any
    log_chance: Any
    taught_kind: Any
    taught_offer: Any
    weight: Any
    advantage: Any


class Rollout(NamedTuple):
    """One thread's collection, and how much of it is in use."""

    steps: int
    kept: int
    width: int
    played: Ints  # [step, 2] its slot and its moment
    reward: np.ndarray  # [step]
    places: Ints  # [kept, 2] its slot, and its step in that slot
    answers: Ints  # [kept, 6] may hold, offers, kind, offer, and the teacher's kind and offer
    chances: Float32s  # [kept, 2] its log chance, and its weight
    pool: np.ndarray
    request: Float32s
    columns: np.ndarray
    facts: Float32s


def play(
    days: Days, layers: Batch, teacher: Teacher | None, seed: int, replays: int, discount: float
) -> tuple[int, Requests, Decisions]:
    """Play loaded days to their end. Returns the steps, too. No result depends on the threads."""
    simulator, observer = days.simulator, days.observer
    assert isinstance(observer, ForecastImages)
    views, steps = simulator.views, np.zeros(simulator.count, np.int64)
    thoughts = [new_thought(layers, max(views.legal.shape[1], 1)) for _ in range(observer.threads)]
    rollouts = [_new_rollout(thought) for thought in thoughts]
    parts: list[list[tuple[np.ndarray, ...]]] = [[] for _ in thoughts]
    taught = np.empty(0, np.int64)

    def work(thread: int, *_: int) -> None:
        # Neighbouring slots are alike in length, so dealing them out in turn evens the work.
        slots, rollout = np.arange(thread, len(steps), len(thoughts)), rollouts[thread]
        tools = (*observer.tables(thread), layers, thoughts[thread], rollout)
        while len(
            slots := slots[_play(views, simulator.events, *tools, slots, steps, taught, seed) :]
        ):
            parts[thread].append(_hand_over(rollout))

    while not simulator.over.all():
        taught = teacher.choose(views) if teacher else taught
        in_threads(work, len(steps), len(thoughts))
    collected = [
        part for own, r in zip(parts, rollouts, strict=True) for part in (*own, _hand_over(r))
    ]
    played, reward, places, answers, chances, pool, request, columns, facts = map(
        np.concatenate, zip(*collected, strict=True)
    )

    in_turn, first = played[:, 0].argsort(kind="stable"), np.append(0, steps.cumsum())
    advantage = advantages_by_clock(reward[in_turn], played[in_turn, 1], first, replays, discount)
    place = first[places[:, 0]] + places[:, 1]
    order, offers = place.argsort(), answers[:, 1]
    shown = spread(offers.cumsum()[order] - offers[order], offers.cumsum()[order])[1]
    holds, offers, kind, offer, *teaching = answers[order].T.copy()
    log_chance, weight = chances[order].T.copy()
    seen = Requests(pool[order], request[order], holds > 0, offers, columns[shown], facts[shown])
    gained = advantage[place[order]].astype("f4")
    return len(reward), seen, Decisions(kind, offer, log_chance, *teaching, weight, gained)  # type: ignore[call-arg]


def _new_rollout(thought: Batch) -> Batch:
    def rows(shape: tuple[int, ...], dtype: Any = np.int64) -> np.ndarray:
        return np.empty((ROOM + len(thought.gate[0]), *shape), dtype)

    seen = (thought.pool[0], thought.request[0], thought.columns[0, 0], thought.facts[0, 0])
    logs = (rows((2,)), rows((), float), rows((2,)), rows((6,)), rows((2,), "f4"))
    return batch_of_one(Rollout(0, 0, 0, *logs, *(rows(part.shape, part.dtype) for part in seen)))


def _hand_over(rollout: Batch) -> tuple[np.ndarray, ...]:
    steps, kept, width, *fields = day_of(rollout, 0)
    rollout.steps[0] = rollout.kept[0] = rollout.width[0] = 0
    used = (steps,) * 2 + (kept,) * 5 + (width,) * 2
    return tuple(field[:count].copy() for field, count in zip(fields, used, strict=True))


@hot
def _play(
    views: Batch,
    all_events: Batch,
    all_classes: Batch,
    curves: Batch,
    forecast: Batch,
    spread: Batch,
    layers: Batch,
    thought: Batch,
    rollout: Batch,
    slots: Ints,
    steps: Ints,
    taught: Ints,
    seed: int,
) -> int:
    """Play each slot to its end, or for one step if it is `taught`, until the rollout is full.

    Returns how many slots are done with.
    """
    for done, slot in enumerate(slots):
        view, classes = day_of(views, slot), day_of(all_classes, slot)
        while view.flight != NOBODY:
            if max(rollout.steps, rollout.width) >= ROOM:
                return done
            kind, offer, key = REMOTE, 0, (seed << 40) + (slot << 24) + 3 * steps[slot]
            if think(view, classes, curves, forecast, spread, layers, thought):
                kind = _draw(thought.kind[: WAIT + 1], _uniform(key))
                offer = _draw(thought.gate[: thought.offers], _uniform(key + 1))
                lesson = _as_answer(view, thought, taught[slot]) if len(taught) else (kind, offer)
                if _keep(view, thought, rollout, (kind, offer), lesson, _uniform(key + 2)):
                    rollout.places[rollout.kept - 1] = slot, steps[slot]
            step = rollout.steps
            rollout.played[step] = slot, event(view.now, view.request, view.flight)
            rollout.reward[step] = respond(
                view, day_of(all_events, slot), action(view, thought, kind, offer)
            )
            rollout.steps += 1
            steps[slot] += 1
            if len(taught):
                break
    return len(slots)


@inline
def _keep(
    view: View,
    thought: Thought,
    rollout: Batch,
    answer: tuple[int, int],
    lesson: tuple[int, int],
    chance: float,
) -> bool:
    log_chance, row, first = _log_chance(thought, answer), rollout.kept, rollout.width
    doubt = 1 - np.exp(min(log_chance, _log_chance(thought, lesson)))
    share = min(max(doubt / FULL_DOUBT, LEAST_KEPT), 1)
    if chance >= share:
        return False
    rollout.answers[row] = (np.int64(may_hold(view)), thought.offers, *answer, *lesson)
    rollout.chances[row, 0], rollout.chances[row, 1] = log_chance, 1 / share
    _copy(thought.pool, rollout.pool[row])
    _copy(thought.request, rollout.request[row])
    _copy(thought.columns[: thought.offers], rollout.columns[first:])
    _copy(thought.facts[: thought.offers], rollout.facts[first:])
    rollout.kept += 1
    rollout.width += thought.offers
    return True


@inline
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    values, places = source.flat, target.flat
    for i in range(source.size):
        places[i] = values[i]


@inline
def _log_chance(thought: Thought, answer: tuple[int, int]) -> float:
    kind, offer = answer
    return thought.kind[kind] + (thought.gate[offer] if kind == AT_GATE else 0)


@inline
def _as_answer(view: View, thought: Thought, gate: int) -> tuple[int, int]:
    """A teacher's action as a kind and an offer. Where its gate is not on offer, its class is."""
    if gate < 0 or not view.contact[gate]:
        return WAIT if gate == HOLD else REMOTE, 0
    nearest = 0
    for offer, offered in enumerate(thought.offered[: thought.offers]):
        if offered <= gate and view.gate_class[offered] == view.gate_class[gate]:
            nearest = offer
    return AT_GATE, nearest


@inline
def _draw(log_chances: Float32s, chance: float) -> int:
    drawn = 0
    for option, log_chance in enumerate(log_chances):
        if log_chance > -np.inf and chance >= 0:
            drawn, chance = option, chance - np.exp(log_chance)
    return drawn


@inline
def _uniform(key: int) -> float:
    """A number in [0, 1) that depends on the key alone, by the SplitMix64 mixer."""
    x = np.uint64(key) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ x >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ x >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return (x >> np.uint64(11)) * 2.0**-53
