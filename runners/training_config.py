"""What a training run is asked to do: all that is needed to repeat it, or to resume it."""

import inspect
import shlex
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, Self

from gaterl.core import InputError, Objective, Request
from gaterl.core.errors import unknown
from gaterl.runners.settings import typed_settings

AGENTS = {
    "reinforce": "gaterl.agents.learners.reinforce:Reinforce",
    "ppo": "gaterl.agents.learners.ppo:Ppo",
    "maskable-ppo": "gaterl.agents.learners.maskable:Maskable",
    "image-ppo": "gaterl.agents.learners.image_ppo:ImagePpo",
}

BUDGET = {"steps", "time_limit"}
DEFAULT_SECONDS = 300.0


@dataclass(frozen=True)
class TrainingConfig:
    """The fields are the keys of a training folder's settings.json."""

    agent: str = "ppo"
    scenarios: list[str] = field(default_factory=lambda: ["paper"])
    objective: str = "contact"
    seed: int = 0
    start: str | None = None
    steps: int | None = None
    time_limit: float | None = None
    held_out_days: int = 20
    settings: Mapping[str, Any] = field(default_factory=dict)
    command: str = ""

    def __post_init__(self) -> None:
        Request(Objective(self.objective), self.time_limit, self.seed)
        if self.agent not in AGENTS:
            raise unknown("agent", self.agent, AGENTS)
        if self.held_out_days < 1 or (self.steps is not None and self.steps < 1):
            raise InputError("Give at least 1 for --steps and for --held-out-days.")

    @classmethod
    def new(cls, given: Mapping[str, Any]) -> Self:
        budget: dict[str, Any] = {} if given.keys() & BUDGET else {"time_limit": DEFAULT_SECONDS}
        control = {"agent": "image-ppo", "scenarios": ["control"]}
        defaults: dict[str, Any] = control if given.get("objective") == Objective.COST else {}
        return cls(**{**defaults, **given}, **budget, command=_command(given))

    @classmethod
    def resumed(cls, saved: Mapping[str, Any], given: Mapping[str, Any], out: Path) -> Self:
        """A resumed run keeps all its settings. Only its budget can be changed."""
        config = cls(**{f.name: saved[f.name] for f in fields(cls) if f.name in saved})
        own = typed_settings(config.agent, config.learner(), given.get("settings", {}))
        for key, value in {**given, "settings": {**config.settings, **own}}.items():
            if key not in BUDGET and value != getattr(config, key):
                raise InputError(
                    f"{out} was started with {key} {getattr(config, key)}, not {value}. "
                    "Leave that out to resume, or choose another --out."
                )
        if given.keys() & BUDGET:
            return replace(config, steps=given.get("steps"), time_limit=given.get("time_limit"))
        return config

    def learner(self) -> Callable[..., Any]:
        return resolve_name(AGENTS[self.agent])

    def completed(self) -> Self:
        """With every setting of the agent spelled out, so that later defaults cannot change it."""
        make = self.learner()
        call = inspect.signature(make).bind_partial(
            **typed_settings(self.agent, make, self.settings)
        )
        call.apply_defaults()
        return replace(self, settings=dict(call.arguments))


def _command(given: Mapping[str, Any]) -> str:
    """The command line that repeats a run, less its `--out`."""
    words = ["gaterl", "train"]
    for key, value in given.items():
        if key == "settings":
            words += [word for item in value.items() for word in ("--set", "{}={}".format(*item))]
        else:
            words.append("--from" if key == "start" else f"--{key.replace('_', '-')}")
            words += map(str, value if isinstance(value, list) else [value])
    return shlex.join(words)
