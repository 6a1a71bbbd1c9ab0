"""Array types, and a guard on their size."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gaterl.core.errors import InputError

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]

# A column that is left out.
NO_VALUES = np.empty(0)

# Scenario tables above this many bytes are refused before they are allocated.
MEMORY_LIMIT = 4 * 2**30


def no_values() -> NDArray[Any]:
    return NO_VALUES


def spread(first: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """Every i and j with first[i] ≤ j < stop[i]."""
    count = stop - first
    owner = np.repeat(np.arange(len(count)), count)
    return owner, np.arange(len(owner)) - (np.cumsum(count) - stop)[owner]


def require_memory(size: float, what: str, remedy: str) -> None:
    """Refuse to go on if `what` would need more than the memory limit; `size` is in bytes."""
    if size > MEMORY_LIMIT:
        raise InputError(
            f"{what} would need {size / 2**30:.1f} GB, over the limit of "
            f"{MEMORY_LIMIT / 2**30:.0f} GB. {remedy}"
        )
