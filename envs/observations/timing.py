"""When things will happen, as columns: for each row of time, the chance that they have yet to.

A time that is not known yet is blurred by the typical delays, scaled to how late the day has been.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from gaterl.core.compiled import inline
from gaterl.envs.batches import Batch, batch_of_one
from gaterl.envs.generators.delays import TYPICAL
from gaterl.envs.observations.classes import Float32s
from gaterl.envs.observations.columns import Column, greater, lesser, read
from gaterl.envs.observations.delay_curves import f32
from gaterl.envs.view import ANNOUNCED, View

# Rows of time widen from five minutes to over three hours. These are their edges, from now.
EDGES = np.array([0, 5, 12, 20, 30, 45, 60, 80, 105, 135, 170, 215, 275, 355, 465, 620, 840])
HORIZON, WIDTHS = int(EDGES[-1]), np.diff(EDGES)[None].astype(f32)

# The multiples of the typical delays that a day can be taken to have.
LATENESS = np.array([0.05, 0.25, 0.5, 0.75, 1.0, 1.3, 1.7])
CERTAIN = 0  # a curve; lateness i has curve 1 + 2i for arrivals, and the next for departures
EARLIEST, LATEST = -450, 1000  # minutes from now; a time beyond them is read as if it were at them
SPAN = LATEST - EARLIEST + 1
# However overdue something is, it keeps the delays of the last few in a hundred ahead of it.
OVERDUE = 150


class Curves(NamedTuple):
    rows: Float32s  # [curve × SPAN + due - EARLIEST, row] the mean over each row of `minutes`
    minutes: Float32s  # [curve, due - EARLIEST] the chance that what is due then is still to come
    overdue: np.ndarray  # [curve] OVERDUE, scaled


class Timing(NamedTuple):
    """Something that is due in so many minutes, given that it has not been seen yet."""

    curve: int
    due: int
    scale: np.float32  # one over the chance that it would not have been


@cache
def delay_tables() -> Batch:
    past_due = np.arange(-LATEST, HORIZON - EARLIEST + 1)
    to_come = [(past_due < 0) * 1.0]
    for late in LATENESS:
        for delays in (TYPICAL.arrival, TYPICAL.departure):
            to_come.append(1 - np.interp(past_due + 0.5, late * delays, TYPICAL.quantile))
    now = LATEST - np.arange(EARLIEST, LATEST + 1)
    summed = np.pad(np.cumsum(to_come, axis=1), ((0, 0), (1, 0)))
    rows = np.diff(summed[:, now[:, None] + EDGES], axis=2) / np.diff(EDGES)
    overdue = np.append(0, OVERDUE * LATENESS.repeat(2)).astype(np.int64)
    minutes = np.array(to_come, f32)[:, now]
    return batch_of_one(Curves(rows.reshape(-1, len(EDGES) - 1).astype(f32), minutes, overdue))


@inline
def curve_for(late: np.float32) -> int:
    """The curve for arrivals on a day of this lateness."""
    level = 0
    while level + 1 < len(LATENESS) and 2 * late > LATENESS[level] + LATENESS[level + 1]:
        level += 1
    return 1 + 2 * level


@inline
def certain(due: int) -> Timing:
    return Timing(CERTAIN + 0, due, f32(1))


@inline
def arrival_timing(view: View, curves: Curves, curve: int, flight: int) -> Timing:
    due = view.arrival[flight] - view.now
    if view.stage[flight] >= ANNOUNCED:
        return certain(due)
    return _unseen(curves, curve, due, view.notice)


@inline
def departure_timing(view: View, curves: Curves, curve: int, flight: int) -> Timing:
    return _unseen(curves, curve + 1, view.departure[flight] - view.now, 0)


@inline
def to_come(curves: Curves, timing: Timing, later: int) -> Column:
    """The chance in each row that it is not yet `later` minutes after the event."""
    column = read(curves.rows, timing.curve * SPAN + _index(timing.due + later))
    return lesser(column * timing.scale, 1)


@inline
def chance_by(curves: Curves, timing: Timing, minutes: int) -> np.float32:
    """The chance that the event comes in under so many minutes."""
    left = curves.minutes[timing.curve, _index(timing.due - minutes + 1)]
    return max(f32(1) - left * timing.scale, f32(0))


@inline
def either(a: Column, b: Column) -> Column:
    return a + b - a * b


@inline
def between(begun: Column, ended: Column) -> Column:
    """Presence in each row, from the chances that a start and an end are still to come."""
    return greater(ended - begun, 0)


@inline
def _unseen(curves: Curves, curve: int, due: int, not_before: int) -> Timing:
    due = max(due, not_before - curves.overdue[curve])
    return Timing(curve, due, f32(1) / curves.minutes[curve, _index(due - not_before)])


@inline
def _index(due: int) -> int:
    return min(max(due, EARLIEST), LATEST) - EARLIEST
