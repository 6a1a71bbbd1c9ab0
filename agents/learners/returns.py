"""Advantages from replays: plays of one day, with the same delays, in neighbouring slots."""

import numpy as np

from gaterl.core.arrays import Floats, Ints
from gaterl.core.compiled import hot
from gaterl.envs.events import time_of


def advantages(reward: Floats, replays: int, discount: float) -> Floats:
    """From rewards [step, slot]: each return, less the mean return of the same day and step."""
    returns = reward.copy()
    for step in reversed(range(len(reward) - 1)):
        returns[step] += discount * returns[step + 1]
    by_day = returns.reshape(len(reward), -1, replays)
    return (by_day - by_day.mean(axis=2, keepdims=True)).reshape(reward.shape)


def advantages_by_clock(
    reward: Floats, moment: Ints, first: Ints, replays: int, discount: float
) -> Floats:
    """The same for plays whose steps do not line up, in units of each day's own spread.

    Slot i has the steps from `first[i]` on. Each `moment` is an event; `discount` is for an hour.
    """
    advantage, days = np.zeros(len(reward)), first[::replays]
    _compare(reward.copy(), moment, first, replays, discount ** (1 / 60), advantage)
    spread = np.sqrt(np.add.reduceat(advantage**2, days[:-1]) / np.diff(days))
    # A day whose plays hardly differ should not have its few differences blown up.
    return advantage / (np.hypot(spread, np.median(spread) / 2) + 1e-9).repeat(np.diff(days))


@hot
def _compare(
    returns: Floats, moment: Ints, first: Ints, replays: int, discount: float, advantage: Floats
) -> None:
    def later(step: int, than: int) -> float:
        return returns[step] * discount ** (time_of(moment[step]) - time_of(moment[than]))

    for slot in range(len(first) - 1):
        for step in range(first[slot + 1] - 2, first[slot] - 1, -1):
            returns[step] += later(step + 1, step)
    for slot in range(len(first) - 1):
        for other in range(slot - slot % replays, slot - slot % replays + replays):
            theirs, end = first[other], first[other + 1]
            for step in range(first[slot], first[slot + 1]):
                while theirs < end and moment[theirs] < moment[step]:
                    theirs += 1
                advantage[step] += (
                    returns[step] - (later(theirs, step) if theirs < end else 0)
                ) / replays
