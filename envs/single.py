"""The single environments: batches of one, so that they cannot differ from the batched form."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium.error import ResetNeeded

from gaterl.core.arrays import Bools
from gaterl.envs.generators.presets import Scenarios
from gaterl.envs.observations.images import Pixels
from gaterl.envs.vector import (
    RENDERING,
    GateAssignmentVectorEnv,
    GateControlVectorEnv,
    GatesVectorEnv,
)


class GatesEnv(gymnasium.Env[Any, Any]):
    metadata = RENDERING

    def __init__(self, batch: GatesVectorEnv) -> None:
        self._batch = batch
        self.observation_space = self._batch.single_observation_space
        self.action_space = self._batch.single_action_space
        self.render_mode = self._batch.render_mode

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        super().reset(seed=seed)
        self._batch.rngs = [self.np_random]
        observation, info = self._batch.reset(options=options)
        return _first(observation), _first_info(info)

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        if self._batch.rngs and self._batch.days.simulator.over[0]:
            raise ResetNeeded("The day is over. Call reset() to begin another.")
        observation, reward, terminated, _, info = self._batch.step(np.reshape(action, 1))
        return _first(observation), float(reward[0]), bool(terminated[0]), False, _first_info(info)

    def action_masks(self) -> Bools:
        return self._batch.action_masks()[0]

    def render(self) -> Pixels | None:
        pictures = self._batch.render()
        return pictures[0] if pictures else None


class GateAssignmentEnv(GatesEnv):
    """One step is one arrival. It takes the options of `GateAssignmentVectorEnv`."""

    def __init__(
        self, scenarios: Scenarios = "paper", observation: str = "image", **options: Any
    ) -> None:
        super().__init__(GateAssignmentVectorEnv(1, scenarios, observation, **options))


class GateControlEnv(GatesEnv):
    """One step is one request. It takes the options of `GateControlVectorEnv`."""

    def __init__(self, scenarios: Scenarios = "control", **options: Any) -> None:
        super().__init__(GateControlVectorEnv(1, scenarios, **options))


def _first(batch: Any) -> Any:
    return {key: rows[0] for key, rows in batch.items()} if isinstance(batch, dict) else batch[0]


def _first_info(info: dict[str, Any]) -> dict[str, Any]:
    return {
        "action_mask": info["action_mask"][0],
        "illegal_action": bool(info["illegal_action"][0]),
    }
