"""The ways in which a flight can hold one gate: for its whole stay, or for part of a split one.

Choosing among these, and not activity by activity, makes the number of tows a plain sum.
"""

from typing import NamedTuple

import numpy as np

from gaterl.core import APRON, Activity, Plan
from gaterl.core.arrays import Bools, Floats, Ints

ABSENT = -1

# Which of arrival, parking and departure a piece of a split stay holds.
Shape = tuple[int, int, int]
ARRIVES, DEPARTS, STAYS = (1, 0, 0), (0, 0, 1), (1, 1, 1)
LINGERS, COMES_EARLY, RETURNS = (1, 1, 0), (0, 1, 1), (1, 0, 1)

# A piece that parks beside one end counts no tow, as the other end must then be served by itself.
TOWS = {ARRIVES: 1, LINGERS: 0, STAYS: 0, RETURNS: 2, COMES_EARLY: 0, DEPARTS: 1}


class Pieces(NamedTuple):
    """In flight order. A turn is a piece with an arrival alone."""

    rows: Ints  # [piece, 3]: its arrival, parking and departure among the activities, or ABSENT
    flight: Ints
    start: Ints
    end: Ints
    tows: Ints

    def shaped(self, shape: Shape) -> Bools:
        return np.all((self.rows != ABSENT) == shape, axis=1)

    def total(self, values: Floats | Bools) -> Floats:
        """For each piece, the sum of `values[activity]` over its activities."""
        return np.append(values, 0.0)[self.rows].sum(axis=1)

    def within(self, chosen: Bools) -> Ints:
        """The pieces that are made of `chosen` activities alone."""
        return np.flatnonzero(self.total(~chosen) == 0)

    def gates_of_activities(self, gate: Ints, count: int) -> Ints:
        """Where each of `count` activities stands, given each piece's gate."""
        placed = np.full(count + 1, APRON)
        placed[self.rows[gate != APRON]] = gate[gate != APRON, None]
        return placed[:ABSENT]


def cut(activities: Plan, reach: int, *, half_parked: bool) -> Pieces:
    """All pieces worth choosing from, if a stay affects its gate for `reach` minutes after its end.

    Without `half_parked`, an aircraft parks at a gate only if it never leaves it.
    """
    turns = np.flatnonzero(activities.activity == Activity.TURN)
    parking = np.flatnonzero(activities.activity == Activity.PARKING)
    # An aircraft that is back within reach must not be taken for another that follows itself.
    brief = parking[activities.end[parking] - activities.start[parking] < reach]

    parts = [np.where(ARRIVES, turns[:, None], ABSENT)]
    tows = [np.zeros_like(turns)]
    for shape, count in TOWS.items():
        if half_parked or shape not in (LINGERS, COMES_EARLY):
            middle = brief if shape == RETURNS else parking
            parts.append(np.where(shape, middle[:, None] + (-1, 0, 1), ABSENT))
            tows.append(np.full(len(middle), count))

    rows = np.concatenate(parts)
    first, last = np.where(rows == ABSENT, len(activities), rows).min(axis=1), rows.max(axis=1)
    order = np.lexsort((last, first))
    first, last = first[order], last[order]
    return Pieces(
        rows[order],
        activities.flight[first],
        activities.start[first],
        activities.end[last],
        np.concatenate(tows)[order],
    )
