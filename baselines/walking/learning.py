"""The probability learning of Li, Hao and Wu (sections 3.2, 3.4 and 3.5)."""

from dataclasses import dataclass

import numpy as np

from gaterl.core.arrays import Bools, Floats, Ints


@dataclass
class PlaceLearner:
    """Each flight's probability of each place. The paper's k is the places that accept it."""

    allowed: Bools
    reward: float  # α
    penalisation: float  # β
    compensation: float  # γ
    smoothing: float  # ρ
    threshold: float  # p₀

    def __post_init__(self) -> None:
        self.probability: Floats = self.allowed / self.allowed.sum(axis=1, keepdims=True)

    def select(self, rng: np.random.Generator, noise: float) -> Ints:
        """Each flight's likeliest place or, with the chance `noise` (ε), any that accepts it."""
        likeliest = self.probability == self.probability.max(axis=1, keepdims=True)
        at_random = rng.random((len(likeliest), 1)) < noise
        candidates = np.where(at_random, self.allowed, likeliest)
        return (candidates + rng.random(candidates.shape)).argmax(axis=1)

    def update(self, before: Ints, after: Ints) -> None:
        """Learn from where the search moved each flight, and then forget what is too certain."""
        p = self.probability
        stayed, moved = np.flatnonzero(before == after), np.flatnonzero(before != after)
        p[stayed] *= 1 - self.reward  # equation 8
        p[stayed, before[stayed]] += self.reward

        others = self.allowed[moved]  # equation 9
        others[np.arange(len(moved)), before[moved]] = False
        spread = others / others.sum(axis=1, keepdims=True)
        penalised = (1 - self.penalisation) * p[moved] + self.penalisation * spread
        p[moved] = (1 - self.compensation) * penalised
        p[moved, after[moved]] += self.compensation

        p[p >= self.threshold] *= self.smoothing
        p /= p.sum(axis=1, keepdims=True)
