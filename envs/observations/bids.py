"""What the flights still to come would lose if one gate were taken for a while.

Prices are for time by the slot, but a flight needs its gate for its whole stay or not at all, and
that matters most where a class has few gates. So in each future, each flight bids for a class
what it would lose by going elsewhere at the present prices, and a backward pass finds the best
run of bids that one gate could serve.
"""

from typing import NamedTuple

import numpy as np

from gaterl.core.compiled import hot
from gaterl.envs.observations.classes import ClassTables, Float32s
from gaterl.envs.observations.delay_curves import f32
from gaterl.envs.observations.prices import FUTURES, SLOTS, Loads
from gaterl.envs.view import NOBODY, Int32s, View

# In a class with more gates than this, prices say enough.
FEW_GATES = 8


class Bids(NamedTuple):
    """The answer, and working space. Rows, slots and columns are those of `Loads`."""

    worth: Float32s  # [slot, column] the best run of bids for one gate, from that slot on
    busy: Float32s  # [slot, column] gates held or closed
    first: Int32s  # [slot, future] the row of a flight that lands then, or NOBODY
    following: Int32s  # [row, future] that of another in the same slot, or NOBODY
    gain: Float32s  # [option]


def new_bids(columns: int, flights: int) -> Bids:
    worth, busy = np.zeros((2, SLOTS + 1, columns), f32)
    first, following = (np.zeros((rows, FUTURES), np.int32) for rows in (SLOTS + 1, flights))
    return Bids(worth, busy, first, following, np.zeros(columns, f32))


@hot
def appraise(
    view: View, classes: ClassTables, loads: Loads, bids: Bids, flights: int, slots: int
) -> None:
    """Fill in `worth` from loads that cover so many flights and slots."""
    columns = view.classes * FUTURES
    for column in range(columns):
        bids.busy[0, column], bids.worth[slots, column] = loads.held[0, column], 0
    for slot in range(1, slots):
        busy, before, held = bids.busy[slot], bids.busy[slot - 1], loads.held[slot]
        for column in range(columns):
            busy[column] = before[column] + held[column]
    bids.first[: slots + 1] = NOBODY
    for row in range(1, flights):
        for future in range(FUTURES):
            slot = loads.start[row, future]
            bids.following[row, future] = bids.first[slot, future]
            bids.first[slot, future] = row

    for slot in range(slots - 1, -1, -1):
        worth, later = bids.worth[slot], bids.worth[slot + 1]
        for column in range(columns):
            worth[column] = later[column]
        for future in range(FUTURES):
            row = bids.first[slot, future]
            while row != NOBODY:
                _bid(view, classes, loads, bids, row, future)
                row = bids.following[row, future]


@hot
def _bid(view: View, classes: ClassTables, loads: Loads, bids: Bids, row: int, future: int) -> None:
    flight, at = view.queue[view.landed - 1 + row], np.uint32
    value, kind = f32(view.value[flight] / classes.mean_value), view.kind[flight]
    options, count = classes.options[kind], classes.option_count[kind]
    start = loads.start[row, future]
    end = max(loads.end[row, future], start + 1)
    before, after, busy = loads.cost[start], loads.cost[end], bids.busy[start]
    best = second = f32(0)
    for option in range(count):
        column = at(options[option] * FUTURES + future)
        has_room = busy[column] < classes.size[at(options[option])]
        gain = bids.gain[option] = value - after[column] + before[column] if has_room else f32(-1)
        best, second = max(best, gain), max(second, min(best, gain))
    worth, later = bids.worth[start], bids.worth[end]
    for option in range(count):
        column = at(options[option] * FUTURES + future)
        elsewhere = second if bids.gain[option] == best else best
        worth[column] = max(worth[column], value - elsewhere + later[column])
