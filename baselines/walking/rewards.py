"""The Lagrangian relaxation of "each flight stands in one place".

Each flight offers a reward for being taken, and each gate picks the sequence of stays that earns
it most, net of their charges. Whatever the rewards, their sum less those earnings is a lower bound
on the charges of any plan. It is highest when every flight is picked about once.

Similar gates all pick the same stays, which stalls subgradient steps. So gates pick softly here,
at a temperature, and rewards are balanced as in Sinkhorn's algorithm.
"""

import math
from typing import NamedTuple

import numpy as np

from gaterl.baselines.walking.tables import WalkingTables
from gaterl.core.arrays import Floats, Ints
from gaterl.core.compiled import hot, kernel
from gaterl.core.stopwatch import Stopwatch

# Balancing steps for each call, and the most that they change a reward, in temperatures.
STEPS, REACH = 60, 20.0

# Each step corrects this share of the imbalance, and repeats this share of the step before.
CORRECTION, MOMENTUM = 0.7, 0.85


class Stays(NamedTuple):
    first: Ints
    last: Ints
    order: Ints  # flights by their last slot
    slots: int

    @classmethod
    def of(cls, day: WalkingTables, *, backwards: bool = False) -> "Stays":
        first, last, slots = day.first[:-1], day.last[:-1], int(day.last[-1])
        if backwards:
            first, last = slots - last, slots - first
        return cls(first, last, np.argsort(last, kind="stable"), slots)


class Odds(NamedTuple):
    """The weight of a gate's sequence is the product of the odds of its stays and idle slots."""

    stay: Floats  # [flight, gate]
    idle: Floats  # [slot, gate]
    apron: Floats  # [flight]


def relaxed_cost(stays: Stays, charge: Floats, reward: Floats, apron: int) -> float:
    """A bound on the charges of plans with at most `apron` flights on `APRON`."""
    at_gates = earnings(stays, charge, reward, 0.0)[-1].sum()
    return float(reward.sum() - at_gates - _apron_earnings(charge, reward)[:apron].sum())


def apron_price(charge: Floats, reward: Floats, apron: int) -> float:
    """What one more flight on `APRON` would earn there."""
    return float(_apron_earnings(charge, reward)[apron : apron + 1].sum())


def _apron_earnings(charge: Floats, reward: Floats) -> Floats:
    return np.sort(np.maximum(reward - charge[:, -1], 0))[::-1]


@kernel
def earnings(stays: Stays, charge: Floats, reward: Floats, temperature: float) -> Floats:
    """[slot, gate]: the most that a gate can earn before a slot; above 0 degrees, a soft most."""
    earned, slot = np.zeros((stays.slots + 1, charge.shape[1] - 1)), 0
    for flight in stays.order:
        # Slots are maximal sets, so some stay ends with each.
        previous, slot = slot, stays.last[flight]
        for gate in range(earned.shape[1]):
            without = earned[previous, gate]
            taking = earned[stays.first[flight], gate] + reward[flight] - charge[flight, gate]
            earned[slot, gate] = max(without, taking)
            gap = abs(without - taking)
            if gap < 20 * temperature:
                earned[slot, gate] += temperature * math.log(1 + math.exp(-gap / temperature))
    return earned


def balanced(
    stays: Stays, charge: Floats, reward: Floats, apron: int, temperature: float, watch: Stopwatch
) -> Floats:
    """Rewards at which each flight is nearer to being picked once."""
    # Odds are taken relative to the gates' earnings, which keeps their products in range.
    earned = earnings(stays, charge, reward, temperature)
    margins = (
        reward[:, None] - charge[:, :-1] - (earned[stays.last] - earned[stays.first]),
        -np.diff(earned, axis=0),
        reward - charge[:, -1] - apron_price(charge, reward, apron),
    )
    odds = Odds(*(np.exp(np.clip(margin / temperature, -50, 50)) for margin in margins))
    before, after = np.empty_like(earned), np.empty_like(earned)
    raised, step = np.zeros_like(reward), np.zeros_like(reward)
    for _ in range(STEPS):
        boost = np.exp(raised)
        picks = odds.apron * boost
        picks *= min(1, apron / picks.sum())
        _add_picks(stays, odds, boost, before, after, picks)
        if not (watch.left and np.isfinite(picks).all()):
            break
        step = MOMENTUM * step - CORRECTION * np.log(np.clip(picks, 1 / 8, 8))
        raised = np.clip(raised + step, -REACH, REACH)
    return reward + temperature * raised


@hot
def _add_picks(
    stays: Stays, odds: Odds, boost: Floats, before: Floats, after: Floats, picks: Floats
) -> None:
    """Add how many gates are expected to pick each flight, by the forward-backward algorithm."""
    gates, slot = before.shape[1], 0
    before[0] = 1.0
    for flight in stays.order:
        if stays.last[flight] > slot:
            for gate in range(gates):
                before[slot + 1, gate] = before[slot, gate] * odds.idle[slot, gate]
            slot += 1
        first, factor = stays.first[flight], boost[flight]
        for gate in range(gates):
            before[slot, gate] += before[first, gate] * odds.stay[flight, gate] * factor

    after[:] = 0.0
    for gate in range(gates):
        after[slot, gate] = 1 / before[slot, gate]
    for flight in stays.order[::-1]:
        if stays.last[flight] < slot:
            slot -= 1
            for gate in range(gates):
                after[slot, gate] += after[slot + 1, gate] * odds.idle[slot, gate]
        first, factor, picked = stays.first[flight], boost[flight], 0.0
        for gate in range(gates):
            onwards = after[slot, gate] * odds.stay[flight, gate] * factor
            after[first, gate] += onwards
            picked += before[first, gate] * onwards
        picks[flight] += picked
