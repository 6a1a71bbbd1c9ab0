"""When gates are free, for plans that are not made in order of time.

A gate may be free for a small flight while it is not for a large one. So flights are sorted into
the classes of size that the conflicts tell apart, and a berth is a gate as one class sees it.
Where no conflict has a size, the berths are the gates.
"""

from typing import NamedTuple

import numpy as np

from gaterl.baselines.lists import Lists, lists
from gaterl.core.arrays import Ints
from gaterl.core.conflicts import rivals
from gaterl.core.problem import ProblemData


class Berths(NamedTuple):
    first: Ints  # [flight]: its berth at a gate is this plus the gate
    gate: Ints  # [berth]
    holds: Lists  # by berth: those that a stay there makes unusable, itself included


def berths_of(problem: ProblemData) -> Berths:
    count, gates = problem.gates, np.arange(problem.gates)
    start, other, least = rivals(problem, gates)
    gate, sizes = gates.repeat(np.diff(start)), np.union1d([0], least)
    entry, own, theirs = np.nonzero(np.minimum.outer(sizes, sizes) >= least[:, None, None])
    return Berths(
        count * (sizes.searchsorted(problem.size, "right") - 1),
        np.tile(gates, len(sizes)),
        lists(own * count + gate[entry], theirs * count + other[entry], len(sizes) * count),
    )
