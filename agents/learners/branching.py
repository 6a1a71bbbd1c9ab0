"""Judges the image network's close calls by playing the day on from each of two answers.

A day is first played with the likeliest answers. It is then gone through again, and at some
requests a branch takes another answer and plays on, with the same delays, until the airport is
back in the state that it had the first time. The two differ in one decision and in nothing else.
"""

from typing import NamedTuple

import numpy as np

from gaterl.agents.image_actor import AT_GATE, REMOTE, WAIT, ForwardPass, action, forward, likeliest
from gaterl.core.arrays import Floats, Ints
from gaterl.core.compiled import hot, inline
from gaterl.envs.batches import Batch
from gaterl.envs.events import event
from gaterl.envs.observations.classes import ClassTables
from gaterl.envs.simulator import respond
from gaterl.envs.view import GONE, LANDED, NOBODY, View, at_contact, boarding_time, cost_so_far

# Every request has at least this much doubt, so that a mistake made with confidence is found too.
LEAST_DOUBT = 0.001


class Path(NamedTuple):
    """A day as the likeliest answers play it, with a row for each request."""

    steps: int
    moment: Ints  # as an event
    state: Ints  # a hash
    cost: Floats  # so far; the row after the last has the day's
    action: Ints
    doubt: Floats  # the chance of the other answers; 0 if there is none


@hot
def play_path(
    view: View,
    events: Batch,
    classes: ClassTables,
    curves: Batch,
    forecast: Batch,
    spread: Batch,
    layers: Batch,
    current: Batch,
    path: Batch,
) -> None:
    path.steps = 0
    while view.flight != NOBODY:
        step, kind, offer = path.steps, REMOTE, 0
        path.moment[step], path.state[step] = _moment(view), _state(view, classes)
        path.cost[step], path.doubt[step] = cost_so_far(view), 0
        if forward(view, classes, curves, forecast, spread, layers, current):
            kind, offer = likeliest(current)
            path.doubt[step] = _doubt(current, kind, offer) + LEAST_DOUBT
        path.action[step] = action(view, current, kind, offer)
        respond(view, events, path.action[step])
        path.steps += 1
    path.cost[path.steps] = cost_so_far(view)


@hot
def play_branch(
    view: View,
    events: Batch,
    classes: ClassTables,
    curves: Batch,
    forecast: Batch,
    spread: Batch,
    layers: Batch,
    current: Batch,
    path: Path,
    step: int,
    answer: int,
) -> tuple[float, int]:
    """Give another answer at a step of the path. Returns what that saves, and the steps taken."""
    steps = 1
    respond(view, events, answer)
    while view.flight != NOBODY:
        moment, kind, offer = _moment(view), REMOTE, 0
        while step < path.steps - 1 and path.moment[step] < moment:
            step += 1
        if path.moment[step] == moment and path.state[step] == _state(view, classes):
            return path.cost[step] - cost_so_far(view), steps
        if forward(view, classes, curves, forecast, spread, layers, current):
            kind, offer = likeliest(current)
        respond(view, events, action(view, current, kind, offer))
        steps += 1
    return path.cost[path.steps] - cost_so_far(view), steps


@hot
def other_answer(current: ForwardPass, kind: int, offer: int, chance: float) -> tuple[int, int]:
    """Draw another kind of answer, or another gate, in proportion to its probability."""
    left, drawn = chance * _doubt(current, kind, offer), (kind, offer)
    for other in range(WAIT + 1):
        if other != kind and current.kind[other] > -np.inf and left >= 0:
            drawn, left = (other, offer), left - np.exp(np.float64(current.kind[other]))
    for other in range(current.offers if kind == AT_GATE else 0):
        if other != offer and left >= 0:
            drawn, left = (kind, other), left - np.exp(np.float64(current.gate[other]))
    return drawn


@hot
def _doubt(current: ForwardPass, kind: int, offer: int) -> float:
    doubt = 0.0
    for other in range(WAIT + 1):
        doubt += (other != kind) * np.exp(np.float64(current.kind[other]))
    for other in range(current.offers if kind == AT_GATE else 0):
        doubt += (other != offer) * np.exp(np.float64(current.gate[other]))
    return doubt


@inline
def _moment(view: View) -> int:
    return event(view.now, view.request, view.flight)


@hot
def _state(view: View, classes: ClassTables) -> int:
    """A hash of all that earlier answers have left for the rest of the day to depend on."""
    state = 0
    for gate in classes.members[: classes.first[view.classes]]:
        if view.clear[gate] > view.now:
            place = gate if classes.planned else view.gate_class[gate]
            state ^= scramble((view.until[gate] << 36) + (view.last[gate] << 16) + place)
    for flight in view.queue[: view.landed]:
        stage = view.stage[flight]
        if stage == LANDED:
            state ^= scramble(-1 - flight)
        elif stage != GONE and view.towable[flight] and view.now <= boarding_time(view, flight):
            began = view.stop_start[flight, 0] if at_contact(view, view.gate[flight]) else 0
            state ^= scramble(-1 - flight - ((began + 1) << 24))
    return state


@inline
def scramble(key: int) -> int:
    """The SplitMix64 mixer, cut to 53 bits."""
    x = np.uint64(key) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ x >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ x >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.int64(x >> np.uint64(11))  # type: ignore[return-value]
