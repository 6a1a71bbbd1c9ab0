"""Expected use of gates at points across the landing flight's stay, allowing for delays."""

from typing import NamedTuple

import numpy as np

from gaterl.core.compiled import hot, inline
from gaterl.envs.observations.classes import ClassTables, Float32s
from gaterl.envs.observations.delay_curves import (
    ARRIVAL_EARLY,
    ARRIVAL_MEDIAN,
    DEPARTURE_EARLY,
    DEPARTURE_MEDIAN,
    LATE,
    f32,
    still_to_come,
)
from gaterl.envs.view import NOBODY, View

POINTS = 12
# Whose demand: every flight's, those that leave before this one, those worth more per minute.
ALL, EARLIER, RICHER = range(3)
# Rows are padded to a multiple of this, so that loops over them are all vector instructions.
LANES = 32


class Occupancy(NamedTuple):
    """The answers, and working space. Times are minutes from now."""

    busy: Float32s  # [class, point] gates held or closed
    demand: Float32s  # [whose, point] on the classes that accept the landing flight
    overlap: Float32s  # [kind] the share of a kind's gates that accept the landing flight too
    lands: Float32s  # [row] a median time
    leaves: Float32s  # [row]
    scale: Float32s  # [row] one, or its grains, over the chance that it has not happened by now
    weight: Float32s  # [whose, row]


def new_occupancy(classes: int, kinds: int, rows: int) -> Occupancy:
    lands, leaves, scale = np.zeros((3, rows + LANES), f32)
    return Occupancy(
        np.zeros((classes, POINTS), f32),
        np.zeros((3, POINTS), f32),
        np.zeros(kinds, f32),
        lands,
        leaves,
        scale,
        np.zeros((3, rows + LANES), f32),
    )


@inline
def point_time(point: int, stay: np.float32) -> np.float32:
    return stay * f32(point + 1) * f32(1 / POINTS)


@inline
def _grains_in_one(rows: int) -> np.float32:
    """Chances are added up in whole grains, because only integer sums use vector instructions."""
    return f32(2**30) / f32(rows + 1)


@inline
def _add(total: np.int32, grains: np.float32) -> np.int32:
    return np.int32(total + np.int32(grains))


@hot
def count_busy(
    view: View, classes: ClassTables, occupancy: Occupancy, stay: np.float32, late: np.float32
) -> None:
    """Fill in `busy` from the aircraft on the ground and the closures."""
    early_rate, late_rate = f32(1) / (late * DEPARTURE_EARLY), f32(1) / (late * LATE)
    gates, leaves, scale = classes.first[view.classes], occupancy.leaves, occupancy.scale
    certain, held, one = occupancy.lands, occupancy.weight[0], _grains_in_one(gates)
    for row in range(gates):
        gate = classes.members[row]
        flight = view.holder[gate]
        leaves[row] = f32(view.until[gate] - view.buffer - view.now) + late * DEPARTURE_MEDIAN
        certain[row], scale[row] = view.until[gate] - view.now, 0
        if flight != NOBODY:
            certain[row] = max(0, view.arrival[flight] + view.turn[flight] - view.now) + view.buffer
            scale[row] = 1
    for row in range(_padded(gates)):
        scale[row] /= still_to_come(-leaves[row], early_rate, late_rate)

    for point in range(POINTS):
        time = point_time(point, stay)
        left_by = time - f32(view.buffer)
        for row in range(_padded(gates)):
            there = scale[row] * still_to_come(left_by - leaves[row], early_rate, late_rate)
            held[row] = one if time < certain[row] else one * there
        for group in range(view.classes):
            members, total = held[classes.first[group] : classes.first[group + 1]], np.int32(0)
            for row in range(len(members)):
                total = _add(total, members[row])
            occupancy.busy[group, point] = f32(total) / one
        for closure in view.closures[: view.closure_count]:
            if view.gate_class[closure[0]] >= 0 and closure[1] <= view.now + time < closure[2]:
                occupancy.busy[view.gate_class[closure[0]], point] = 1


@hot
def count_demand(
    view: View, classes: ClassTables, occupancy: Occupancy, stay: np.float32, late: np.float32
) -> None:
    """Fill in `demand` from the flights still to land."""
    rows = _gather_flights(view, classes, occupancy, stay, late)
    early_in, early_out = f32(1) / (late * ARRIVAL_EARLY), f32(1) / (late * DEPARTURE_EARLY)
    late_rate, one = f32(1) / (late * LATE), _grains_in_one(rows)
    lands, leaves, scale, weight = (
        occupancy.lands,
        occupancy.leaves,
        occupancy.scale,
        occupancy.weight,
    )
    for row in range(_padded(rows)):
        scale[row] = one / still_to_come(-lands[row], early_in, late_rate)

    due = 0
    for point in range(POINTS):
        time = point_time(point, stay)
        while due < rows and lands[due] < time + late * ARRIVAL_EARLY:
            due += 1
        everyone = earlier = richer = np.int32(0)
        for row in range(_padded(due)):
            in_air = scale[row] * still_to_come(time - lands[row], early_in, late_rate)
            there = (one - in_air) * still_to_come(time - leaves[row], early_out, late_rate)
            everyone = _add(everyone, there * weight[ALL, row])
            earlier = _add(earlier, there * weight[EARLIER, row])
            richer = _add(richer, there * weight[RICHER, row])
        occupancy.demand[ALL, point] = f32(everyone) / one
        occupancy.demand[EARLIER, point] = f32(earlier) / one
        occupancy.demand[RICHER, point] = f32(richer) / one


@hot
def _gather_flights(
    view: View, classes: ClassTables, occupancy: Occupancy, stay: np.float32, late: np.float32
) -> int:
    """List the flights that may land during the stay, and return how many."""
    accepts = view.fits[view.kind[view.flight]]
    for kind in range(view.kinds):
        shared = total = f32(0)
        for group in classes.options[kind, : classes.option_count[kind]]:
            total += classes.size[group]
            shared += classes.size[group] * accepts[classes.members[classes.first[group]]]
        occupancy.overlap[kind] = shared / max(total, f32(1))

    rate, rows = f32(view.value[view.flight]) / stay, 0
    for flight in view.queue[view.landed : view.flights]:
        index = np.uint32(flight)
        lands = f32(view.arrival[index] - view.now)
        if lands > stay + late * ARRIVAL_EARLY:
            break
        lands_by = max(view.arrival[index], view.now + 1)
        leaves = f32(
            max(view.departure[index], lands_by + view.turn[index]) + view.buffer - view.now
        )
        length, share = (
            leaves - f32(lands_by - view.now),
            occupancy.overlap[np.uint32(view.kind[index])],
        )
        occupancy.lands[rows] = lands + late * ARRIVAL_MEDIAN
        occupancy.leaves[rows] = leaves + late * DEPARTURE_MEDIAN
        occupancy.weight[ALL, rows] = share
        occupancy.weight[EARLIER, rows] = share * (leaves < stay)
        occupancy.weight[RICHER, rows] = share * (f32(view.value[index]) > rate * length)
        rows += 1
    for row in range(rows, _padded(rows)):
        occupancy.lands[row] = occupancy.leaves[row] = 0
        occupancy.weight[ALL, row] = occupancy.weight[EARLIER, row] = occupancy.weight[
            RICHER, row
        ] = 0
    return rows


@inline
def _padded(rows: int) -> int:
    return (rows + LANES - 1) // LANES * LANES
