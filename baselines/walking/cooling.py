"""Temperatures that suit the instance, and a run that cools through them in the time it has."""

import math
from typing import NamedTuple

import numpy as np

from gaterl.baselines.walking.metropolis import AnnealState, advance
from gaterl.baselines.walking.tables import WalkingTables
from gaterl.core.stopwatch import Stopwatch

# Moves between two changes of temperature, and looks at the clock, at most: about 5 ms.
SLICE = 10_000

# The first and last temperature, as quantiles of what the moves out of a local optimum would add.
HOT, COLD = 0.15, 0.03

# The share of a run spent in the quench at its end.
QUENCH = 0.03

_UNRECORDED = np.empty((2, 0))


class Temperatures(NamedTuple):
    hot: float
    cold: float

    def at(self, progress: float) -> float:
        """Geometric cooling from `hot` to `cold`, and then a quench."""
        cooled = progress / (1 - QUENCH)
        quenched = max(0.0, 1 - (1 - progress) / QUENCH)
        return self.hot * (self.cold / self.hot) ** cooled * 0.02**quenched


def measure_temperatures(day: WalkingTables, run: AnnealState, watch: Stopwatch) -> Temperatures:
    """Take `run` down to a local optimum, and see how high the walls around it are."""
    for _ in range(1 + 300 * len(run.movable) // SLICE):
        if watch.left:
            advance(day, run, 0.0, SLICE, _UNRECORDED)
    seen = np.zeros((2, SLICE))
    advance(day, run, 0.0, SLICE, seen)
    # A change of who is on APRON often costs far more than a change of gates. Both must thaw.
    noise = 1e-9 * run.costs.table.max()
    walls = [row[row > noise] for row in seen if (row > noise).any()] or [np.ones(1)]
    return Temperatures(
        float(max(np.quantile(kind, HOT) for kind in walls)),
        float(min(np.quantile(kind, COLD) for kind in walls)) / 2,
    )


def cool(
    day: WalkingTables,
    run: AnnealState,
    temperatures: Temperatures,
    moves: int,
    watch: Stopwatch,
    *,
    hurry: bool,
) -> int:
    """Melt the plan, and cool it over `moves` moves. Returns how many were tried.

    With `hurry`, cooling keeps pace with the clock if that runs out sooner. Without, the clock
    only cuts the run short.
    """
    seconds, step = watch.left, min(SLICE, 1 + moves // 200)
    done, progress = 0, 0.0
    while progress < 1 and (left := watch.left):
        temperature = temperatures.at(progress) if done else math.inf
        size = min(step, moves - done)
        advance(day, run, temperature, size, _UNRECORDED)
        done += size
        progress = max(done / moves, 1 - left / seconds if hurry else 0.0)
    return done
