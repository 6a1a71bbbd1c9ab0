"""What a gate's time is worth: a price for each class and ten-minute slot, kept up all day.

The rest of the day is imagined in a few ways, each with its own delays and its own prices. In
each, every flight chooses softly among its classes and "none" by its value less the price of its
stay, and prices rise where the load passes capacity. That is gradient descent with momentum on
the dual of the hindsight problem. It is resumed at each arrival, from the gates as they now stand.
"""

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
    minutes_past_median,
    still_to_come,
)
from gaterl.envs.view import FOREVER, NOBODY, Int32s, View

FUTURES = 8
SLOT, SLOTS = 10, 288  # minutes, and how many slots ahead are priced
FIRST_ROUNDS, ROUNDS = 60, 2  # of descent: at the day's first choice, and at each later one
STEP, MOMENTUM = f32(0.003), f32(0.85)
SOFTNESS = f32(0.08)  # of a flight's choice, in units of the mean value

ARRIVAL, DEPARTURE = 0, 1


def _draws(shuffle: int) -> Float32s:
    """[flight % 64, event, future]: each flight meets each eighth of the chances once.

    Steps of irrational length give each its own order and offset, with no seed to keep.
    """
    index = np.arange(1, 1 + 64 * 2 * FUTURES).reshape(64, 2, FUTURES) + 1024 * shuffle
    order = (index**2 * 2**0.5 % 1).argsort(axis=2)
    return ((order + 0.1 + 0.8 * (index[..., :1] * 5**0.5 % 1)) / FUTURES).astype(f32)


_EARLY = np.array([[ARRIVAL_EARLY], [DEPARTURE_EARLY]])
_MEDIAN = np.array([[ARRIVAL_MEDIAN], [DEPARTURE_MEDIAN]])
_past_median = np.vectorize(getattr(minutes_past_median, "py_func", minutes_past_median))
DELAY = np.ascontiguousarray(_MEDIAN + _past_median(_draws(0), _EARLY), f32)
REDRAW = _draws(1)


class DualPrices(NamedTuple):
    """One day's prices. A column is a class, or a pair of blocking classes, in one future."""

    price: Float32s  # [slot % SLOTS, column]
    velocity: Float32s  # [slot % SLOTS, column]
    slot: Int32s  # [1] the slot of the last update


class Loads(NamedTuple):
    """Working space, shared by all days. Slots count from the present one."""

    cost: Float32s  # [slot, column] the price of everything before the slot
    change: Float32s  # [slot, column] the load that begins there, less the load that ends
    held: Float32s  # [slot, column] the same, for aircraft on the ground and closures alone
    excess: Float32s  # [slot + 1, column] load less capacity
    step: Float32s  # [column]
    start: Int32s  # [flight from the landing one on, future]
    end: Int32s
    weight: Float32s  # [option]


def new_duals(view: View, classes: ClassTables) -> DualPrices:
    rows = SLOTS if classes.priced else 0
    price = np.zeros((rows, (view.classes + classes.pair_count) * FUTURES), f32)
    return DualPrices(price, price, np.array([-FOREVER], np.int32))


def new_loads(columns: int, flights: int) -> Loads:
    cost, change, held, excess = np.zeros((4, SLOTS + 1, columns), f32)
    start, end = np.zeros((2, flights, FUTURES), np.int32)
    return Loads(
        cost, change, held, excess, np.zeros(columns, f32), start, end, np.zeros(columns, f32)
    )


@hot
def reprice(
    view: View, classes: ClassTables, duals: DualPrices, loads: Loads, late: np.float32
) -> tuple[int, int]:
    """Bring the prices up to this arrival. Returns how many flights and slots the loads cover."""
    present, columns = view.now // SLOT, (view.classes + classes.pair_count) * FUTURES
    passed = present - duals.slot[0]
    for slot in range(present - min(passed, SLOTS), present):
        duals.price[slot % SLOTS] = duals.velocity[slot % SLOTS] = 0
    duals.slot[0] = present

    flights, slots = _imagine_flights(view, loads, late)
    loads.held[: slots + 1, :columns] = 0
    _imagine_ground(view, classes, loads, late, slots)
    for column in range(columns):
        size = classes.size[column // FUTURES] if column < view.classes * FUTURES else 1
        loads.step[column] = STEP / np.sqrt(size)

    for _ in range(FIRST_ROUNDS if passed > SLOTS else ROUNDS):
        _add_up_prices(view, classes, duals, loads, slots)
        _choose(view, classes, loads, flights)
        _adjust(view, classes, duals, loads, slots)
    _add_up_prices(view, classes, duals, loads, slots)
    return flights, slots


@inline
def _when(view: View, flight: int, event: int, future: int, late: np.float32) -> np.float32:
    """Minutes from now to a flight's arrival or departure in one future: always ahead."""
    due = f32((view.arrival[flight] if event == ARRIVAL else view.departure[flight]) - view.now)
    time = due + late * DELAY[flight & 63, event, future]
    return time if time > 0 else _redraw(due, event, REDRAW[flight & 63, event, future], late)


@hot
def _redraw(due: np.float32, event: int, chance: np.float32, late: np.float32) -> np.float32:
    """Replace a draw that the clock has overtaken by one of the delays still possible."""
    median, early = due + late * _MEDIAN[event, 0], _EARLY[event, 0]
    left = still_to_come(-median / late, f32(1) / early, f32(1) / LATE)
    return max(median + late * minutes_past_median(left * chance, early), f32(1))


@inline
def slot_at(view: View, minutes: np.float32) -> int:
    return min(int((f32(view.now % SLOT) + minutes) * f32(1 / SLOT)), SLOTS)


@hot
def _imagine_flights(view: View, loads: Loads, late: np.float32) -> tuple[int, int]:
    """Fill in the stays to come. Returns their count, and the slots up to the last arrival."""
    count = last_start = 0
    for flight in view.queue[view.landed - 1 : view.flights]:
        if view.arrival[flight] - view.now >= SLOT * SLOTS:
            break
        for future in range(FUTURES):
            lands = _when(view, flight, ARRIVAL, future, late) if count else f32(0)
            leaves = max(
                _when(view, flight, DEPARTURE, future, late), lands + f32(view.turn[flight])
            )
            loads.start[count, future] = slot_at(view, lands)
            loads.end[count, future] = slot_at(view, leaves + f32(view.buffer))
        last_start = slot_at(view, f32(max(0, view.arrival[flight] - view.now)))
        count += 1
    # Gates can run short only while flights still arrive; two hours more covers most delays.
    slots = min(last_start + 12, SLOTS)
    for row in range(count):
        for future in range(FUTURES):
            loads.start[row, future] = min(loads.start[row, future], slots)
            loads.end[row, future] = min(loads.end[row, future], slots)
    return count, slots


@hot
def _imagine_ground(
    view: View, classes: ClassTables, loads: Loads, late: np.float32, slots: int
) -> None:
    for gate in classes.members[: classes.first[view.classes]]:
        flight, column = view.holder[gate], view.gate_class[gate] * FUTURES
        for future in range(FUTURES if flight != NOBODY or view.until[gate] > view.now else 0):
            clear = f32(view.until[gate] - view.now)
            if flight != NOBODY:
                turned = f32(view.arrival[flight] + view.turn[flight] - view.now)
                clear = max(_when(view, flight, DEPARTURE, future, late), turned) + f32(view.buffer)
            loads.held[0, column + future] += 1
            loads.held[min(max(slot_at(view, clear), 1), slots), column + future] -= 1
    for closure in view.closures[: view.closure_count]:
        column = view.gate_class[closure[0]] * FUTURES
        if column >= 0 and closure[2] > view.now:
            # A stay's slots include its buffer, which may run into a closure.
            start = slot_at(view, f32(max(0, closure[1] + view.buffer - view.now)))
            end = max(start, slot_at(view, f32(closure[2] - view.now)))
            for future in range(FUTURES):
                loads.held[min(start, slots), column + future] += 1
                loads.held[min(end, slots), column + future] -= 1


@hot
def _add_up_prices(
    view: View, classes: ClassTables, duals: DualPrices, loads: Loads, slots: int
) -> None:
    columns = (view.classes + classes.pair_count) * FUTURES
    for slot in range(slots):
        price, before = duals.price[(duals.slot[0] + slot) % SLOTS], loads.cost[slot]
        after, change, held = loads.cost[slot + 1], loads.change[slot], loads.held[slot]
        for column in range(columns):
            after[column] = before[column] + price[column]
            change[column] = held[column]
        for pair in range(classes.pair_count):
            shared = (view.classes + pair) * FUTURES
            for group in classes.pairs[pair]:
                for future in range(FUTURES):
                    after[group * FUTURES + future] += price[shared + future]


@hot
def appeal(gain: np.float32) -> np.float32:
    """About exp(gain / SOFTNESS), for a gain of at most zero, in four multiplications."""
    x = max(f32(0), f32(1) + gain * (f32(0.125) / SOFTNESS))
    x *= x
    x *= x
    return x * x


@hot
def _choose(view: View, classes: ClassTables, loads: Loads, flights: int) -> None:
    """Spread each flight after the landing one over its classes, by the appeal of each."""
    weight, at = loads.weight, np.uint32  # an unsigned index is not tested for wrapping around
    for row in range(1, flights):
        flight = view.queue[view.landed - 1 + row]
        value, kind = f32(view.value[flight] / classes.mean_value), view.kind[flight]
        options, count = classes.options[kind], classes.option_count[kind]
        for future in range(FUTURES):
            start, end = at(loads.start[row, future]), at(loads.end[row, future])
            before, after = loads.cost[start], loads.cost[end]
            cheapest = value
            for option in range(count):
                column = at(options[option] * FUTURES + future)
                weight[option] = after[column] - before[column]
                cheapest = min(cheapest, weight[option])
            total = appeal(cheapest - value)
            for option in range(count):
                weight[option] = appeal(cheapest - weight[option])
                total += weight[option]
            begins, ends, scale = loads.change[start], loads.change[end], f32(1) / total
            for option in range(count):
                column, share = at(options[option] * FUTURES + future), weight[option] * scale
                begins[column] += share
                ends[column] -= share


@hot
def _adjust(view: View, classes: ClassTables, duals: DualPrices, loads: Loads, slots: int) -> None:
    """Move each price by how far its load is over capacity."""
    own, columns = (
        view.classes * FUTURES,
        (view.classes + classes.pair_count) * FUTURES,
    )
    for column in range(columns):
        loads.excess[0, column] = -classes.size[column // FUTURES] if column < own else -1
    for slot in range(slots):
        change, before, excess = loads.change[slot], loads.excess[slot], loads.excess[slot + 1]
        for pair in range(classes.pair_count):
            a, b = classes.pairs[pair, 0] * FUTURES, classes.pairs[pair, 1] * FUTURES
            for future in range(FUTURES):
                change[own + pair * FUTURES + future] = change[a + future] + change[b + future]
        row = (duals.slot[0] + slot) % SLOTS
        price, velocity = duals.price[row], duals.velocity[row]
        for column in range(columns):
            excess[column] = before[column] + change[column]
        for column in range(columns):
            move = MOMENTUM * velocity[column] + loads.step[column] * excess[column]
            velocity[column] = max(move, -price[column])
            price[column] += velocity[column]
