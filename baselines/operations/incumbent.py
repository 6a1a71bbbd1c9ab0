"""The best plan that a search has met, and when to go back to it.

This is our addition: the paper's searches have no way out of a dead end, and reach one in seconds.
"""

from typing import NamedTuple

import numpy as np

from gaterl.baselines.operations.moves import copy
from gaterl.core.arrays import Floats, Ints
from gaterl.core.compiled import hot

BEST, SINCE_RETURN = range(2)


class Incumbent(NamedTuple):
    genes: Ints
    fitness: Floats  # [BEST or SINCE_RETURN]
    stalled: Ints  # of one element: iterations since the last gain
    patience: int  # how many of those to bear, or 0 for any number


@hot
def is_stuck(
    incumbent: Incumbent, genes: Ints, fitness: float, spent: int, tolerance: float
) -> bool:
    """Note where `spent` more iterations have led, and say whether it is time to go back."""
    incumbent.stalled[0] += spent
    if fitness > incumbent.fitness[SINCE_RETURN] + tolerance:
        incumbent.fitness[SINCE_RETURN], incumbent.stalled[0] = fitness, 0
        if fitness > incumbent.fitness[BEST] - tolerance:
            incumbent.fitness[BEST] = fitness
            copy(genes, incumbent.genes)
    if not 0 < incumbent.patience <= incumbent.stalled[0]:
        return False
    incumbent.fitness[SINCE_RETURN], incumbent.stalled[0] = -np.inf, 0
    return True
