"""The image policy's network. All gates share its weights, so it reads any airport."""

from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from gaterl.agents.image_actor import (
    GATE_FEATURES,
    NARROW,
    POOL_FEATURES,
    SCORE_LIMIT,
    SPANS,
    Layers,
    decide,
    new_pass,
)
from gaterl.agents.network import NEVER, Network
from gaterl.core import APRON
from gaterl.core.arrays import Ints
from gaterl.envs.batches import Batch, batch_of_one
from gaterl.envs.days import ObservationSpec
from gaterl.envs.observations.columns import ROWS
from gaterl.envs.observations.facts import GATE_FACTS, REQUEST_FACTS
from gaterl.envs.observations.forecast_images import GATE_CHANNELS, POOL_CHANNELS
from gaterl.envs.observations.timing import EDGES

# Facts and logits are scaled up by this, so that they learn as fast as the rest.
GAIN = 3


class Requests(NamedTuple):
    """Observations without their blanks: there is a column only for each gate on offer."""

    pool: Any  # [request, row, channel] uint8
    request: Any  # [request, fact]
    may_hold: Any  # [request]
    offers: Any  # [request] how many columns it has; those of one request are together
    columns: Any  # [column, row, channel] uint8
    facts: Any  # [column, fact]


class ImageReader(nn.Module):
    """Reads every row of an image with one small layer, and sums over time in a few learned ways.

    The sums and some facts then go through one more layer.
    """

    def __init__(self, channels: int, features: int, facts: int, outputs: int) -> None:
        super().__init__()
        spans = np.diff(EDGES)[:, None] * np.exp(-EDGES[:-1, None] / [15, 60, 150, 500])
        self.pixel = nn.Linear(channels, features, bias=False)
        self.row_bias = nn.Parameter(torch.zeros(ROWS, features))
        self.spans = nn.Parameter(
            torch.tensor((spans / np.linalg.norm(spans, axis=0)).astype("f4"))
        )
        self.sums = nn.Linear(SPANS * features, outputs, bias=False)
        self.facts = nn.Linear(facts, outputs)

    def pixel_layer(self) -> tuple[Tensor, Tensor]:
        """The weights and biases that take pixels as if they ran from -2 to 2."""
        return self.pixel.weight * (4 / 255), self.row_bias - 2 * self.pixel.weight.sum(dim=1)

    def forward(self, pixels: Tensor, facts: Tensor) -> Tensor:
        weight, bias = self.pixel_layer()
        rows = (pixels.flatten(0, 1).float() @ weight.T).view(len(pixels), bias.numel())
        # One product sums over time and applies the next layer.
        both = (self.spans @ self.sums.weight.T.reshape(SPANS, -1)).view(bias.numel(), -1)
        return torch.addmm(self.facts(GAIN * facts), (rows + bias.flatten()).relu_(), both)

    def packed(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        weight = torch.cat([self.sums.weight, GAIN * self.facts.weight], dim=1)
        return (
            _pack(*self.pixel_layer()),
            self.spans.detach().cpu().numpy(),
            _pack(weight, self.facts.bias),
        )


class ImageNetwork(Network):
    """Scores each gate on offer from its column and the pool's.

    It then attends to the best of them, to choose among a gate, a remote place and holding.
    """

    def __init__(self, spec: ObservationSpec, hidden: int) -> None:
        super().__init__()
        self.pool = ImageReader(POOL_CHANNELS, POOL_FEATURES, REQUEST_FACTS, hidden)
        self.for_gates, self.for_kind = nn.Linear(hidden, hidden), nn.Linear(hidden, hidden)
        self.column = ImageReader(GATE_CHANNELS, GATE_FEATURES, GATE_FACTS, hidden)
        self.gate, self.score = nn.Linear(hidden, NARROW), nn.Linear(NARROW, 1)
        self.best, self.mix = nn.Linear(NARROW, hidden), nn.Linear(hidden, NARROW)
        self.kind, self.noise = nn.Linear(NARROW, 3), nn.Linear(hidden, 1)
        nn.init.zeros_(self.noise.weight)
        self._actor: tuple[Any, Batch, Batch] = (None, None, None)

    def forward(self, seen: Requests) -> tuple[Tensor, Tensor, Tensor]:
        """Log probabilities: [request, kind of answer], and [column] given that it is a gate.

        Third, and for training alone, the log variance of what another answer would save.
        """
        context = self.pool(seen.pool, seen.request).relu()
        owner = torch.repeat_interleave(seen.offers, output_size=len(seen.columns))
        gates = self.column(seen.columns, seen.facts) + self.for_gates(context).index_select(
            0, owner
        )
        gates = self.gate(gates.relu_()).relu()

        score = (GAIN * self.score(gates)[:, 0]).clamp(-SCORE_LIMIT, SCORE_LIMIT)
        total = score.new_zeros(len(context)).index_add(0, owner, score.exp())
        gate = score - total.index_select(0, owner).log()
        attended = gates * gate.clamp(min=-30).exp()[:, None]  # tinier numbers are slow
        best = gates.new_zeros(len(context), NARROW).index_add(0, owner, attended)

        mixed = self.mix((self.for_kind(context) + self.best(best)).relu_()).relu()
        illegal = torch.stack(
            [seen.offers == 0, torch.zeros_like(seen.may_hold), ~seen.may_hold], 1
        )
        kind = (GAIN * self.kind(mixed)).masked_fill(illegal, NEVER).log_softmax(dim=1)
        return kind, gate, self.noise(context)[:, 0]

    def layers(self) -> Batch:
        """The present weights, for `image_actor`."""

        def packed(layer: nn.Linear, gain: int = 1) -> np.ndarray:
            return _pack(gain * layer.weight, gain * layer.bias)

        pool = (*self.pool.packed(), packed(self.for_gates), packed(self.for_kind))
        gates = (*self.column.packed(), packed(self.gate), packed(self.score, GAIN))
        kinds = (packed(self.best), packed(self.mix), packed(self.kind, GAIN))
        return batch_of_one(Layers(*pool, *gates, *kinds))

    def decide(self, observer: Any, views: Batch) -> Ints:
        """It keeps to the weights that it had when it was first given this observer."""
        if self._actor[0] is not observer:
            layers = self.layers()
            self._actor = observer, layers, new_pass(layers, max(views.legal.shape[1], 1))
        actions = np.full(observer.days, APRON)
        classes, curves, forecast, spread = observer.tables(0)
        decide(views, classes, curves, forecast, spread, *self._actor[1:], actions)
        return actions


def _pack(weight: Tensor, bias: Tensor) -> np.ndarray:
    """From weights [output, input] and one or more rows of biases, padded with zeros."""
    inputs = nn.functional.pad(weight.T, (0, 0, 0, -weight.shape[1] % 4 * (bias.ndim == 1)))
    table = nn.functional.pad(torch.vstack([inputs, bias]), (0, -len(weight) % ROWS))
    return table.view(len(table), -1, ROWS).transpose(0, 1).detach().cpu().numpy()
