"""A sweep file: what to train on, and a grid of settings."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from gaterl.core import InputError
from gaterl.core.errors import unknown
from gaterl.formats import limits
from gaterl.formats.settings import read_toml

MOST_RUNS = 10_000

# The types that each key takes, and those in words.
KEYS: dict[str, tuple[tuple[type, ...], str]] = {
    "scenarios": ((str,), 'a preset or paths in quotes, such as "paper"'),
    "seeds": ((int,), "whole numbers, such as [0, 1, 2]"),
    "objective": ((str,), '"contact", "passengers" or "cost"'),
    "from": ((str,), 'a checkpoint in quotes, such as "policy"'),
    "held_out_days": ((int,), "a whole number above 0"),
    "agent": ((str,), 'a name in quotes, such as "ppo"'),
    "steps": ((int,), "a whole number above 0"),
    "time_limit": ((int, float), "seconds above 0"),
}
SETTING = ((bool, int, float, str), "a value or a list of values")
LISTS = ("scenarios", "seeds")
POSITIVE = ("held_out_days", "steps", "time_limit")
# These may also stand in a grid, beside the agent's own settings.
VARIABLE = ("agent", "steps", "time_limit")


@dataclass(frozen=True)
class Sweep:
    """Each of `points` is a combination from a grid, to be trained once for each seed.

    `scenarios` and `start` are as written: names, or paths from the file's own folder.
    """

    points: tuple[Mapping[str, Any], ...]
    seeds: tuple[int, ...] | None
    scenarios: tuple[str, ...]
    objective: str | None
    start: str | None
    held_out_days: int | None


def read_sweep(path: Path | str) -> Sweep:
    given = read_toml(Path(path))
    grids = given.pop("grid", {})
    grids = grids if isinstance(grids, list) else [grids]
    if not grids or not all(isinstance(grid, dict) for grid in grids):
        raise InputError(f"{path}: grid is not a table. Write [grid], and its settings under it.")
    for key in given:
        if key not in KEYS:
            raise InputError(
                f"{path}: {unknown('key', key, KEYS)} An agent's settings go under [grid]."
            )
    values = {key: _values(path, key, value) for key, value in given.items()}
    for key in values:
        if len(values[key]) > 1 and key not in LISTS:
            remedy = "Move it under [grid]." if key in VARIABLE else "Give one."
            raise InputError(f"{path}: {key} has several values. {remedy}")

    shared = {key: values[key] for key in VARIABLE if key in values}
    grids = [shared | _axes(path, grid) for grid in grids]
    count = len(values.get("seeds", [0])) * sum(prod(map(len, grid.values())) for grid in grids)
    limits.require_within(MOST_RUNS, count, "runs", path, "Sweep fewer values at a time.")
    points = (dict(zip(g, each, strict=True)) for g in grids for each in product(*g.values()))
    first = {key: found[0] for key, found in values.items()}
    return Sweep(
        tuple(points),
        values.get("seeds"),
        values.get("scenarios", ("paper",)),
        first.get("objective"),
        first.get("from"),
        first.get("held_out_days"),
    )


def _axes(path: Path | str, grid: Mapping[str, Any]) -> dict[str, tuple[Any, ...]]:
    axes = {}
    for spelling, value in grid.items():
        key = spelling.replace("-", "_")
        if key in KEYS and key not in VARIABLE:
            raise InputError(f"{path}: {key} is the same for every grid. Move it above [grid].")
        if key in axes:
            raise InputError(f"{path}: {key} is set twice. Keep one.")
        axes[key] = _values(path, key, value)
    return axes


def _values(path: Path | str, key: str, given: Any) -> tuple[Any, ...]:
    kinds, wanted = KEYS.get(key, SETTING)
    values = given if isinstance(given, list) else [given]
    if not values or any(type(v) not in kinds or (key in POSITIVE and v <= 0) for v in values):
        raise InputError(f"{path}: {key} is {given!r}. Give {wanted}.")
    return tuple(dict.fromkeys(values))
