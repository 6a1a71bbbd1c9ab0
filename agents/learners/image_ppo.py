"""PPO's clipped loss on forecast images, for both games.

There is no critic: each day is played several times with the same delays, and a decision is
judged against the other plays from the same minute on.
"""

import numpy as np
import torch
from torch import Tensor

from gaterl.agents.checkpoint import NetworkConfig
from gaterl.agents.image_actor import AT_GATE
from gaterl.agents.image_network import ImageNetwork, Requests
from gaterl.agents.learners.image_rollouts import Decisions, play
from gaterl.agents.learners.task import Task, UpdateStats, clipped_gain
from gaterl.core.arrays import spread
from gaterl.core.errors import require_range
from gaterl.envs.days import Days, ObservationSpec


class ImagePpo:
    def __init__(
        self,
        task: Task,
        *,
        days: int = 16,
        replays: int = 8,
        learning_rate: float = 2e-3,
        discount: float = 1.0,
        entropy_bonus: float = 0.003,
        epochs: int = 2,
        minibatch: int = 2048,
        hidden: int = 64,
        teacher: str = "auto",
        teaching: float = 0.1,
    ) -> None:
        require_range(1, 1024, days=days)
        require_range(2, 1024, replays=replays)
        require_range(0, 1, learning_rate=learning_rate, discount=discount, teaching=teaching)
        require_range(1, 100, epochs=epochs)
        require_range(1, 4096, hidden=hidden)
        require_range(1, 2**20, minibatch=minibatch)
        spec = ObservationSpec("forecast", task.source.max_gates)
        self.config = NetworkConfig("image-ppo", task.objective, hidden, spec, task.padded)
        self.network = ImageNetwork(spec, hidden).to(task.device)
        self.optimiser = torch.optim.Adam(self.network.parameters(), learning_rate, fused=True)
        self._task, self._day_count, self._replays = task, days, replays
        self._learning_rate, self._discount = learning_rate, discount
        self._entropy_bonus, self._epochs, self._minibatch = entropy_bonus, epochs, minibatch
        self._teacher, self._teaching = task.find_teacher(teacher), teaching

    def learn(self, rng: np.random.Generator, progress: float) -> UpdateStats:
        count, task = self._day_count * self._replays, self._task
        days, teacher, heed = Days(count, self.config.spec, task.objective), None, 0.0
        if self._teacher and progress < self._teaching:
            teacher, heed = self._teacher(count), (1 - progress / self._teaching) ** 2
        for first in range(0, count, self._replays):
            days.load(first, task.source.draw(rng), self._replays)
            if teacher:
                teacher.load(slice(first, first + self._replays), days.simulator.view(first))

        layers, seed = self.network.layers(), int(rng.integers(2**23))
        steps, seen, decisions = play(days, layers, teacher, seed, self._replays, self._discount)
        self.optimiser.param_groups[0]["lr"] = self._learning_rate * (1 - 0.97 * progress)
        loss, entropy = self._improve(
            seen, decisions, heed, self._entropy_bonus * (1 - progress), rng
        )
        return UpdateStats(
            steps, days.contact_share(), loss, entropy, -days.simulator.earned.mean()
        )

    def _improve(
        self,
        seen: Requests,
        decisions: Decisions,
        heed: float,
        bonus: float,
        rng: np.random.Generator,
    ) -> tuple[float, float]:
        """`heed` is the weight of the teacher's answers, and `bonus` that of the entropy."""
        tensor, ends, offers = self.network.tensor, seen.offers.cumsum(), seen.offers
        # The whole rollout goes to the device at once, and only indices follow it.
        seen, decisions = Requests(*map(tensor, seen)), Decisions(*map(tensor, decisions))
        batches = min(max(4, round(len(offers) / self._minibatch)), len(offers))
        loss = entropy = torch.zeros(())
        for _ in range(self._epochs if batches else 0):
            for chosen in np.array_split(rng.permutation(len(offers)), batches):
                rows, columns = (
                    tensor(chosen),
                    tensor(spread(ends[chosen] - offers[chosen], ends[chosen])[1]),
                )
                index = (rows,) * 4 + (columns,) * 2
                batch = Requests(
                    *(part.index_select(0, i) for part, i in zip(seen, index, strict=True))
                )
                made = Decisions(*(field.index_select(0, rows) for field in decisions))
                loss, entropy = self._loss(batch, made, heed, bonus)
                self.optimiser.zero_grad()
                loss.backward()
                torch.nn.utils.clip_grad_norm_(self.network.parameters(), 0.5, foreach=True)
                self.optimiser.step()
        return loss.item(), entropy.item()

    def _loss(
        self, seen: Requests, made: Decisions, heed: float, bonus: float
    ) -> tuple[Tensor, Tensor]:
        kinds, gates = self.network(seen)
        first, padded = seen.offers.cumsum(0) - seen.offers, torch.nn.functional.pad(gates, (0, 1))

        def log_chance(kind: Tensor, offer: Tensor) -> Tensor:
            return kinds.gather(1, kind[:, None])[:, 0] + (kind == AT_GATE) * padded.gather(
                0, first + offer
            )

        gain = clipped_gain(log_chance(made.kind, made.offer) - made.log_chance, made.advantage)
        if heed:
            gain = (1 - heed) * gain + heed * log_chance(made.taught_kind, made.taught_offer)
        owner = torch.repeat_interleave(seen.offers, output_size=len(gates))
        among_gates = first.new_zeros(len(first), dtype=gates.dtype).index_add(
            0, owner, gates.exp() * gates
        )
        entropy = -(kinds.exp() * kinds).sum(dim=1) - kinds[:, AT_GATE].exp().detach() * among_gates
        loss = -((gain + bonus * entropy) * made.weight).mean()
        return loss, entropy.detach() @ made.weight / made.weight.sum()
