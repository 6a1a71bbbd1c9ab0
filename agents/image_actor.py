"""The image network's forward pass as a kernel, which decides one request with no call to torch.

Days are played by this, a whole one at a time, and torch only learns from them. A test holds the
two to the same numbers.
"""

from typing import NamedTuple

import numpy as np

from gaterl.core import APRON
from gaterl.core.arrays import Ints
from gaterl.core.compiled import hot, inline
from gaterl.envs.batches import Batch, batch_of_one, day_of
from gaterl.envs.observations.classes import ClassTables, Float32s
from gaterl.envs.observations.columns import ROWS, filled, greater, read, write
from gaterl.envs.observations.delay_curves import f32
from gaterl.envs.observations.facts import GATE_FACTS, REQUEST_FACTS
from gaterl.envs.observations.forecast import Forecast
from gaterl.envs.observations.forecast_images import (
    GATE_CHANNELS,
    POOL_CHANNELS,
    draw_gate,
    draw_request,
    to_pixels,
)
from gaterl.envs.observations.images import Pixels
from gaterl.envs.observations.spread import Spread
from gaterl.envs.observations.timing import Curves
from gaterl.envs.view import BOARDING, HOLD, NOBODY, View, may_hold

# The kinds of answer. For an idle flight, the one gate on offer is its own.
AT_GATE, REMOTE, WAIT = range(3)

SPANS = 4  # ways of summing an image's rows
POOL_FEATURES, GATE_FEATURES, NARROW = 32, 16, 32
SCORE_LIMIT = 40.0  # within it, no sum of exponentials overflows


class Layers(NamedTuple):
    """Each is [16 outputs, input, output among those], with its bias as a last input.

    A `pixel` layer has no bias of its own, but one for each row after its inputs.
    """

    pool_pixel: Float32s
    pool_spans: Float32s  # [row, span]
    pool: Float32s
    for_gates: Float32s
    for_kind: Float32s
    gate_pixel: Float32s
    gate_spans: Float32s
    column: Float32s
    gate: Float32s
    score: Float32s
    best: Float32s
    mix: Float32s
    kind: Float32s


class ForwardPass(NamedTuple):
    """One request: what was seen, the network's working space, and its log probabilities."""

    offers: int
    offered: Ints  # [offer] gates; with no published plan, one stands for all of its class
    pool: Pixels  # [row, channel]
    request: Float32s
    columns: Pixels  # [offer, row, channel]
    facts: Float32s  # [offer, fact]

    inputs: Float32s
    context: Float32s
    shared: Float32s
    hidden: Float32s
    narrow: Float32s
    gates: Float32s  # [offer, NARROW]

    kind: Float32s  # [kind]
    gate: Float32s  # [offer] given that the answer is AT_GATE


def new_pass(layers: Batch, gates: int) -> Batch:
    seen = (
        np.zeros((ROWS, POOL_CHANNELS), np.uint8),
        np.zeros(REQUEST_FACTS, f32),
        np.zeros((gates, ROWS, GATE_CHANNELS), np.uint8),
        np.zeros((gates, GATE_FACTS), f32),
    )
    width = max(ROWS * layers.pool.shape[1], SPANS * POOL_FEATURES + REQUEST_FACTS)
    space = (np.zeros(width, f32),) * 5 + (np.zeros((gates, NARROW), f32),)
    chances = np.zeros(ROWS, f32), np.zeros(gates, f32)
    return batch_of_one(ForwardPass(0, np.zeros(gates, np.int64), *seen, *space, *chances))


@hot
def decide(
    views: Batch,
    all_classes: Batch,
    curves: Batch,
    forecast: Batch,
    spread: Batch,
    layers: Batch,
    current: Batch,
    actions: Ints,
) -> None:
    """Give each day the likeliest kind of answer, and the likeliest gate."""
    for slot in range(len(actions)):
        view, classes, kind, offer = day_of(views, slot), day_of(all_classes, slot), REMOTE, 0
        if view.flight == NOBODY:
            continue
        if forward(view, classes, curves, forecast, spread, layers, current):
            kind, offer = likeliest(current)
        actions[slot] = action(view, current, kind, offer)


@hot
def likeliest(current: ForwardPass) -> tuple[int, int]:
    kind = offer = 0
    for other in range(WAIT + 1):
        kind = other if current.kind[other] > current.kind[kind] else kind
    for other in range(current.offers):
        offer = other if current.gate[other] > current.gate[offer] else offer
    return kind, offer


@inline
def action(view: View, current: ForwardPass, kind: int, offer: int) -> int:
    if kind == REMOTE:
        return view.gate[view.flight] if view.request == BOARDING else APRON
    return HOLD if kind == WAIT else current.offered[offer]


@hot
def forward(
    view: View,
    classes: ClassTables,
    curves: Curves,
    forecast: Forecast,
    spread: Spread,
    layers: Layers,
    current: Batch,
) -> bool:
    """Observe the request and weigh its answers. Returns false, and does neither, if it has one."""
    current.offers = 0
    for group in range(view.classes):
        for position in range(classes.first[group], classes.first[group + 1]):
            if view.legal[classes.members[position]]:
                current.offered[current.offers] = classes.members[position]
                current.offers += 1
                if not classes.planned:
                    break
    if not current.offers and not may_hold(view):
        return False

    draw_request(view, classes, curves, forecast, spread, current.request)
    to_pixels(spread.canvas, current.pool)
    _read(layers.pool_pixel, layers.pool_spans, current.pool, current.request, current.inputs)
    _dense(layers.pool, current.inputs, current.context)
    _relu(current.context, current.context, len(layers.pool), 0)
    _dense(layers.for_gates, current.context, current.shared)
    for offer in range(current.offers):
        draw_gate(view, classes, forecast, spread, current.offered[offer], current.facts[offer])
        to_pixels(spread.canvas, current.columns[offer])
        _score_gate(layers, current, offer)
    _log_softmax(current.gate[: current.offers])
    _weigh_kinds(layers, current)
    if not current.offers:
        current.kind[AT_GATE] = -np.inf
    if not may_hold(view):
        current.kind[WAIT] = -np.inf
    _log_softmax(current.kind[: WAIT + 1])
    return True


@inline
def _score_gate(layers: Layers, current: ForwardPass, offer: int) -> None:
    code = current.gates[offer]
    _read(
        layers.gate_pixel,
        layers.gate_spans,
        current.columns[offer],
        current.facts[offer],
        current.inputs,
    )
    _dense(layers.column, current.inputs, current.hidden)
    _relu(current.hidden, current.shared, len(layers.column), 1)
    _dense(layers.gate, current.hidden, code)
    _relu(code, code, len(layers.gate), 0)
    _dense(layers.score, code, current.narrow)
    current.gate[offer] = min(max(current.narrow[0], -SCORE_LIMIT), SCORE_LIMIT)


@inline
def _weigh_kinds(layers: Layers, current: ForwardPass) -> None:
    for group in range(NARROW // ROWS):
        best = filled(0)
        for offer in range(current.offers):
            best += read(current.gates[offer], group) * np.exp(max(current.gate[offer], f32(-30)))
        write(current.narrow, group, best)
    _dense(layers.for_kind, current.context, current.shared)
    _dense(layers.best, current.narrow, current.hidden)
    _relu(current.hidden, current.shared, len(layers.best), 1)
    _dense(layers.mix, current.hidden, current.narrow)
    _relu(current.narrow, current.narrow, len(layers.mix), 0)
    _dense(layers.kind, current.narrow, current.kind)


@hot
def _read(layer: Float32s, spans: Float32s, pixels: Pixels, facts: Float32s, out: Float32s) -> None:
    """Write an image's features as [span, feature], and then the facts."""
    groups, channels = len(layer), pixels.shape[1]
    for group in range(groups):
        weights, a, b, c, d = layer[group], filled(0), filled(0), filled(0), filled(0)
        for row in range(ROWS):
            even, odd = read(weights, channels + row), filled(0)
            for channel in range(0, channels, 2):
                even += read(weights, channel) * pixels[row, np.uint32(channel)]
                odd += read(weights, channel + 1) * pixels[row, np.uint32(channel + 1)]
            features = greater(even + odd, 0)
            a, b = a + features * spans[row, 0], b + features * spans[row, 1]
            c, d = c + features * spans[row, 2], d + features * spans[row, 3]
        for span, summed in enumerate((a, b, c, d)):
            write(out, span * groups + group, summed)
    for fact in range(len(facts)):
        out[SPANS * groups * ROWS + fact] = facts[fact]


@hot
def _dense(layer: Float32s, inputs: Float32s, out: Float32s) -> None:
    count, at = layer.shape[1] - 1, np.uint32  # an unsigned index is not tested for wrapping around
    for group in range(len(layer)):
        # Four sums at once, so that none waits for the one before.
        weights = layer[group]
        a, b, c, d = read(weights, count), filled(0), filled(0), filled(0)
        for i in range(0, count, 4):
            a += read(weights, i) * inputs[at(i)]
            b += read(weights, i + 1) * inputs[at(i + 1)]
            c += read(weights, i + 2) * inputs[at(i + 2)]
            d += read(weights, i + 3) * inputs[at(i + 3)]
        write(out, group, (a + b) + (c + d))


@inline
def _relu(values: Float32s, other: Float32s, groups: int, share: int) -> None:
    """Rectify in place, after adding `share` of `other`."""
    for group in range(groups):
        write(values, group, greater(read(values, group) + read(other, group) * share, 0))


@hot
def _log_softmax(logits: Float32s) -> None:
    top, summed = f32(-np.inf), f32(0)
    for logit in logits:
        top = max(top, logit)
    for logit in logits:
        summed += np.exp(logit - top)
    for i in range(len(logits)):
        logits[i] -= top + np.log(summed)
