"""The generators by name, and a user's scenarios as one."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gaterl.core import InputError, Scenario
from gaterl.core.errors import unknown
from gaterl.core.problem import problem_data
from gaterl.envs.generators import control, mixed
from gaterl.envs.generators.delays import observed_delays
from gaterl.envs.generators.paper import paper
from gaterl.envs.generators.terminal_four import terminal_four
from gaterl.envs.generators.walking import ankara, istanbul
from gaterl.formats import read_scenario

Generator = Callable[[np.random.Generator], Scenario]
Scenarios = str | Path | Scenario | Sequence[str | Path | Scenario] | Generator


PRESETS: dict[str, Generator] = {
    "paper": paper,
    "small": partial(paper, flights=60, contact=10, remote=6),
    "mixed": mixed.mixed,
    **{f"mixed-{style}": partial(mixed.mixed, style=style) for style in mixed.STYLES},
    "control": control.control,
    **{f"control-{style}": partial(control.control, style=style) for style in control.STYLES},
    "control-small": control.small,
    "ankara-low": partial(ankara, high=False),
    "ankara-high": partial(ankara, high=True),
    "istanbul-low": partial(istanbul, high=False),
    "istanbul-high": partial(istanbul, high=True),
    "terminal-four": partial(terminal_four, busy=False),
    "terminal-four-busy": partial(terminal_four, busy=True),
}


class Source(NamedTuple):
    """A generator, and the most gates and classes of gates in any airport that it makes."""

    draw: Generator
    max_gates: int
    max_classes: int


def _sized(draw: Generator, days: Sequence[Scenario] = ()) -> Source:
    """Size a generator by the days that it is made from, or else by a few that it makes."""
    days = days or [draw(np.random.default_rng(seed)) for seed in range(8)]
    classes = (problem_data(day).classes for day in days)
    return Source(draw, max(len(day.gates) for day in days), max(1, *classes))


def source_of(scenarios: Scenarios, fresh_delays: bool = False) -> Source:
    """Make a source from a preset's name, a generator, or scenarios and their paths.

    Scenarios are drawn at random: as they stand, or with `fresh_delays` like their own.
    """
    if callable(scenarios):
        return _sized(scenarios)
    given = [scenarios] if isinstance(scenarios, str | Path | Scenario) else list(scenarios)
    if is_preset(given):
        name = str(given[0])
        if name == "control-small":
            return Source(PRESETS[name], 2 * control.SMALL_CONTACT, control.SMALL_CONTACT)
        if name.startswith(("mixed", "control")):
            return Source(PRESETS[name], mixed.MOST_GATES, mixed.MOST_CONTACT)
        return _sized(PRESETS[name])
    days = [day if isinstance(day, Scenario) else read_scenario(day) for day in given]
    delays = observed_delays(days) if fresh_delays else None

    def draw(rng: np.random.Generator) -> Scenario:
        day = days[rng.integers(len(days))]
        return delays.apply(day, rng) if delays else day

    return _sized(draw, days)


def preset(name: str) -> Generator:
    if name not in PRESETS:
        raise unknown("preset", name, PRESETS)
    return PRESETS[name]


def is_preset(given: Sequence[str | Path | Scenario]) -> bool:
    """Whether this is one preset's name, rather than scenarios. Write `./paper` for a folder."""
    if not given:
        raise InputError("No scenarios were given. Name a preset, or at least one scenario.")
    for item in given:
        if isinstance(item, str) and item in PRESETS:
            if len(given) > 1:
                raise InputError(
                    f"The preset {item} cannot be combined with others. Give it alone."
                )
            return True
        if isinstance(item, str) and not Path(item).exists():
            raise unknown("preset or scenario", item, [*PRESETS, "or a path that exists"])
    return False
