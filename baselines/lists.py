"""Lists of unequal length, in a form that kernels can read."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gaterl.core.arrays import Ints


class Lists(NamedTuple):
    """A list for each row: that of row i is `item[start[i]:start[i + 1]]`, in rising order."""

    start: Ints
    item: Ints

    def of(self, row: int) -> Ints:
        return self.item[self.start[row] : self.start[row + 1]]


def lists(row: NDArray[np.integer], item: NDArray[np.integer], rows: int) -> Lists:
    """`item[k]` goes in the list of `row[k]`."""
    start = np.append(0, np.cumsum(np.bincount(row, minlength=rows)))
    return Lists(start, item[np.lexsort((item, row))].astype(np.int64))


def owners(of: Lists) -> Ints:
    """The row that each item belongs to."""
    return np.repeat(np.arange(len(of.start) - 1), np.diff(of.start))
