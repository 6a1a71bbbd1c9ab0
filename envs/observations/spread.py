"""Spreads a forecast's demand over the gates that it fits, and sums it over this flight's pool.

The *pool* is the contact gates that accept the flight of the request. Each other flight is first
spread in proportion to the room in each class, and then leans towards the classes left emptiest.
"""

from typing import NamedTuple

import numpy as np

from gaterl.core.compiled import hot, inline
from gaterl.envs.batches import Batch, batch_of_one
from gaterl.envs.observations.classes import ClassTables, Float32s
from gaterl.envs.observations.columns import ROWS, Column, filled, greater, lesser, read, write
from gaterl.envs.observations.delay_curves import f32
from gaterl.envs.observations.forecast import BANDS, FIRM, Forecast, add
from gaterl.envs.view import View

LEANINGS = 2

# The columns of `pool`, after one for each band of demand.
ROOM, FREE, UNBOOKED, OVERBOOKED, ALL_BUSY = range(BANDS, BANDS + 5)


class Spread(NamedTuple):
    """Working space, as a `Forecast` is."""

    size: int  # of the pool
    room: Float32s  # [class, row] its gates that are not firmly held
    unbooked: Float32s  # [class, row] that, less its published stops
    weight: Float32s  # [class, row] its share of a flight, before that is scaled to add up to 1
    pull: Float32s  # [class, row] demand for each unit of its weight
    even: Float32s  # [class, row] its firm demand, before any leaning
    load: Float32s  # [class × BANDS + band, row] only for the classes with a legal gate
    is_open: np.ndarray  # [class] how many legal gates it has
    # [column, row] demand by band; then gates that are not firmly held, not held at all, neither
    # firmly held nor published, and both; last, the chance that none that is busy now has cleared.
    pool: Float32s
    canvas: Float32s  # [channel, row] for drawing


def new_spread(classes: int) -> Batch:
    room, unbooked, weight, pull, even = np.zeros((5, classes, ROWS), f32)
    load, pool = np.zeros((classes * BANDS, ROWS), f32), np.zeros((ALL_BUSY + 1, ROWS), f32)
    canvas = np.zeros((ROWS, ROWS), f32)
    by_class = (room, unbooked, weight, pull, even, load, np.zeros(classes, np.int64))
    return batch_of_one(Spread(0, *by_class, pool, canvas))


@hot
def spread_demand(view: View, classes: ClassTables, forecast: Forecast, spread: Batch) -> None:
    _count_room(view, classes, forecast, spread)
    for leaning in range(LEANINGS if view.classes > 1 else 1):
        _lean(view, classes, forecast, spread, leaning == 0)
    accepts = view.fits[view.kind[view.flight]]
    for kind in range(view.kinds):
        if not forecast.wanted[kind]:
            continue
        scale, shared = 1 / _total_weight(classes, spread, kind), filled(0)
        for option in range(classes.option_count[kind]):
            group = classes.options[kind, option]
            if not accepts[classes.members[classes.first[group]]]:
                continue
            share = read(spread.weight, group) * scale
            shared += share
            for band in range(FIRM + 1 if spread.is_open[group] else 0):
                add(
                    spread.load,
                    group * BANDS + band,
                    share * read(forecast.demand, kind * BANDS + band),
                )
        for band in range(BANDS):
            add(spread.pool, band, shared * read(forecast.demand, kind * BANDS + band))


@inline
def _count_room(view: View, classes: ClassTables, forecast: Forecast, spread: Batch) -> None:
    accepts, size = view.fits[view.kind[view.flight]], 0
    pool_room = free = unbooked = overbooked = filled(0)
    all_busy = filled(1)
    for group in range(view.classes):
        room, booked, legal = filled(0), filled(0), 0
        for position in range(classes.first[group], classes.first[group + 1]):
            gate = classes.members[position]
            unheld, busy = 1 - read(forecast.held, gate), read(forecast.busy, gate)
            published = read(forecast.published, gate)
            room, booked = room + unheld, booked + published
            legal += view.legal[gate]
            if accepts[gate]:
                size += 1
                pool_room += unheld
                free += 1 - busy
                unbooked += greater(unheld - published, 0)
                overbooked += greater(published - unheld, 0)
                if not view.legal[gate]:
                    all_busy = greater(all_busy * busy, 1e-6)  # tinier numbers are slow
        spread.is_open[group] = legal
        write(spread.room, group, room)
        write(spread.unbooked, group, room - booked)
        write(spread.weight, group, room + 0.02)
        for band in range(BANDS):
            write(spread.load, group * BANDS + band, 0)
    spread.size = size
    for band in range(BANDS):
        write(spread.pool, band, 0)
    write(spread.pool, ROOM, pool_room)
    write(spread.pool, FREE, free)
    write(spread.pool, UNBOOKED, unbooked)
    write(spread.pool, OVERBOOKED, overbooked)
    write(spread.pool, ALL_BUSY, all_busy)


@inline
def _lean(view: View, classes: ClassTables, forecast: Forecast, spread: Batch, first: bool) -> None:
    """Move weight away from the classes whose room is in most demand."""
    for group in range(view.classes):
        write(spread.pull, group, 0)
    for kind in range(view.kinds):
        if forecast.wanted[kind]:
            pull = read(forecast.demand, kind * BANDS + FIRM) / _total_weight(classes, spread, kind)
            for option in range(classes.option_count[kind]):
                add(spread.pull, classes.options[kind, option], pull)
    for group in range(view.classes):
        weight = read(spread.weight, group)
        load = weight * read(spread.pull, group)
        if first:
            write(spread.even, group, load)
        # Overflow goes to the apron, so no class is taken to be more than a few times full.
        fullness = lesser(load / (read(spread.room, group) + 0.02), 3)
        write(spread.weight, group, weight / (fullness + 0.1))


@inline
def _total_weight(classes: ClassTables, spread: Batch, kind: int) -> Column:
    weight = filled(1e-9)
    for option in range(classes.option_count[kind]):
        weight += read(spread.weight, classes.options[kind, option])
    return weight
