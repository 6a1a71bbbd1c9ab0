"""The environments, many copies at once, stepped by one compiled call."""

from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded
from gymnasium.utils.seeding import np_random
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from gaterl.core import InputError, Objective
from gaterl.core.arrays import Bools, Floats
from gaterl.core.errors import unknown
from gaterl.envs.days import Days, ObservationSpec
from gaterl.envs.generators.presets import Scenarios, Source, source_of
from gaterl.envs.observations.images import Pixels

RENDERING = {"render_modes": ["rgb_array"], "render_fps": 10}


class GatesVectorEnv(VectorEnv[Any, Any, Any]):
    """docs/environment.md is the contract. An episode that ends is reset by the next step."""

    metadata = RENDERING | {"autoreset_mode": AutoresetMode.NEXT_STEP}

    def __init__(self, source: Source, days: Days, render_mode: str | None) -> None:
        if render_mode not in (None, "rgb_array"):
            raise unknown("render_mode", str(render_mode), ["rgb_array"])
        self._source, self.days, self.render_mode = source, days, render_mode
        self.num_envs = days.simulator.count
        self.single_observation_space = days.observer.space
        self.single_action_space = spaces.Discrete(days.actions)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self.rngs: list[np.random.Generator] = []

    def reset(
        self, *, seed: int | list[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """Copy i is seeded with `seed + i`, as in Gymnasium's own vector environments."""
        if options:
            raise InputError(f"This environment takes no reset options. Leave out {[*options]}.")
        slots = range(self.num_envs)
        seeds = (
            seed
            if isinstance(seed, list)
            else [None if seed is None else int(seed) + i for i in slots]
        )
        kept = self.rngs or [np_random()[0] for _ in slots]
        self.rngs = [
            rng if s is None else np_random(s)[0] for s, rng in zip(seeds, kept, strict=True)
        ]
        for slot in slots:
            self.restart(slot)
        return self.days.observe(), self._info(np.zeros(self.num_envs, np.bool_))

    def step(self, actions: Any) -> tuple[Any, Floats, Bools, Bools, dict[str, Any]]:
        if not self.rngs:
            raise ResetNeeded("Call reset() before step().")
        chosen = np.asarray(actions, np.int64)
        if chosen.shape != (self.num_envs,):
            raise InputError(
                f"The actions have shape {chosen.shape}. Give {self.num_envs} of them."
            )
        ended = self.days.simulator.over
        reward, illegal = self.days.step(chosen)
        for slot in ended.nonzero()[0].tolist():
            self.restart(slot)
        terminated = self.days.simulator.over
        return (
            self.days.observe(),
            reward,
            terminated,
            np.zeros_like(terminated),
            self._info(illegal),
        )

    def restart(self, slot: int) -> None:
        self.days.load(slot, self._source.draw(self.rngs[slot]))

    def action_masks(self) -> Bools:
        return self.days.masks()

    def render(self) -> tuple[Pixels, ...] | None:
        if self.render_mode is None:
            return None
        return tuple(self.days.picture(slot, self.days.spec) for slot in range(self.num_envs))

    def _info(self, illegal: Bools) -> dict[str, Any]:
        present = np.ones(self.num_envs, np.bool_)
        return {
            "action_mask": self.days.masks(),
            "_action_mask": present,
            "illegal_action": illegal,
            "_illegal_action": present,
        }


class GateAssignmentVectorEnv(GatesVectorEnv):
    def __init__(
        self,
        num_envs: int = 1,
        scenarios: Scenarios = "paper",
        observation: str = "image",
        *,
        objective: str = "contact",
        fresh_delays: bool = False,
        horizon: int = 20,
        step_minutes: int = 5,
        lookahead: int = 3,
        always_priced: bool = False,
        max_gates: int | None = None,
        max_classes: int | None = None,
        render_mode: str | None = None,
    ) -> None:
        if objective == Objective.COST:
            raise InputError("There is no reward for cost here. Make GateControl-v0 instead.")
        source = source_of(scenarios, fresh_delays)
        sizes = max_gates or source.max_gates, max_classes or source.max_classes
        spec = ObservationSpec(observation, *sizes, horizon, step_minutes, lookahead, always_priced)
        super().__init__(source, Days(num_envs, spec, Objective(objective)), render_mode)


class GateControlVectorEnv(GatesVectorEnv):
    def __init__(
        self,
        num_envs: int = 1,
        scenarios: Scenarios = "control",
        observation: str = "image",
        *,
        fresh_delays: bool = False,
        max_gates: int | None = None,
        render_mode: str | None = None,
    ) -> None:
        if observation not in ("image", "forecast"):  # this game's only images are forecasts
            raise unknown("observation", observation, ["image", "forecast"])
        source = source_of(scenarios, fresh_delays)
        spec = ObservationSpec("forecast", max_gates or source.max_gates)
        super().__init__(source, Days(num_envs, spec, Objective.COST), render_mode)
