"""When a gate is free: the one rule for all that hand gates out in order of time."""

from typing import Any

import numpy as np

from gaterl.core.compiled import inline

NOBODY = -1
FOREVER = 2**30  # minutes; no time comes near it


@inline
def free_from(problem: Any, until: np.ndarray, last: np.ndarray, gate: int, flight: int) -> int:
    """When `flight` may take `gate`, given each gate's `last` flight and when that has cleared it.

    `problem` has the fields of `ProblemData`.
    An unused gate has `NOBODY` until `-FOREVER`. No buffer lies between one flight's own stops.
    """
    time = until[gate] if last[gate] != flight else -FOREVER
    for row in range(problem.first_conflict[gate], problem.first_conflict[gate + 1]):
        other, least = problem.conflicts[row, 1], problem.conflicts[row, 2]
        if last[other] != flight and min(problem.size[flight], problem.size[last[other]]) >= least:
            time = max(time, until[other])
    return time
