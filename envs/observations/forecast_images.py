"""The forecast as images of time by gates, with a few facts about the request and each gate.

docs/environment.md says what each channel and fact means. None depends on the airport's size.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from gymnasium import spaces

from gaterl.core.arrays import Ints
from gaterl.core.compiled import hot, inline
from gaterl.core.control import INBOUND, OUTBOUND
from gaterl.envs.batches import Batch, day_of, put
from gaterl.envs.observations.classes import ClassTables, Float32s, classes_of
from gaterl.envs.observations.columns import ROWS, Column, filled, greater, lesser, read, write
from gaterl.envs.observations.delay_curves import f32
from gaterl.envs.observations.facts import (
    GATE_FACTS,
    REQUEST_FACTS,
    describe_gate,
    describe_request,
)
from gaterl.envs.observations.forecast import (
    BANDS,
    DENSER,
    FIRM,
    FIRM_STAY,
    SOONER,
    STAY,
    TOWABLE,
    Forecast,
    foresee,
    new_forecast,
)
from gaterl.envs.observations.images import Pixels, picture
from gaterl.envs.observations.spread import (
    ALL_BUSY,
    FREE,
    OVERBOOKED,
    ROOM,
    UNBOOKED,
    Spread,
    new_spread,
    spread_demand,
)
from gaterl.envs.observations.timing import Curves, delay_tables
from gaterl.envs.threads import in_threads, thread_count
from gaterl.envs.view import BOARDING, NOBODY, View

GATE_CHANNELS, POOL_CHANNELS = 10, 14


class Forecaster:
    """Keeps what forecasts need for a batch of days: their classes, and each thread's space."""

    def __init__(self, days: int) -> None:
        self.days = days
        self.classes: Batch = None
        self.threads = thread_count(days)
        self._room: tuple[int, ...] = (0, 0, 0)

    def load(self, slots: slice, view: View) -> None:
        self.classes = put(self.classes, self.days, slots, classes_of(view, always_priced=False))
        room = tuple(map(max, (view.gates, view.kinds, view.classes), self._room, (1, 1, 1)))
        if room != self._room:
            gates, kinds, classes = self._room = room
            self._spaces = [
                (new_forecast(gates, kinds), new_spread(classes)) for _ in range(self.threads)
            ]

    def run(self, kernel: Callable[..., None], views: Batch, slots: Ints, *arguments: Any) -> None:
        """Share `slots` among threads, for a kernel that begins with the arguments of `_draw`."""

        def work(thread: int, first: int, last: int) -> None:
            kernel(views, *self.tables(thread), slots[first:last], *arguments)

        in_threads(work, len(slots), min(self.threads, thread_count(len(slots))))

    def tables(self, thread: int) -> tuple[Batch, Batch, Batch, Batch]:
        return self.classes, delay_tables(), *self._spaces[thread]


class ForecastImages(Forecaster):
    def __init__(self, days: int, max_gates: int) -> None:
        super().__init__(days)
        self.space = spaces.Dict(
            gates=spaces.Box(0, 255, (GATE_CHANNELS, ROWS, max_gates), np.uint8),
            pool=spaces.Box(0, 255, (POOL_CHANNELS, ROWS), np.uint8),
            gate_facts=spaces.Box(-1, 1, (max_gates, GATE_FACTS), f32),
            request=spaces.Box(-1, 1, (REQUEST_FACTS,), f32),
        )

    def observe(self, views: Batch, only: Ints | None = None) -> dict[str, np.ndarray]:
        """Every day's observation, with a blank column for each gate that is not on offer."""
        seen = {
            key: np.zeros((self.days, *(box.shape or ())), box.dtype)
            for key, box in self.space.items()
        }
        slots = np.arange(self.days) if only is None else only
        slots = slots[views.flight[slots] != NOBODY]
        self.run(
            _draw,
            views,
            slots,
            seen["pool"],
            seen["request"],
            seen["gates"],
            seen["gate_facts"],
        )
        return seen


def forecast_picture(pool: Pixels, gates: Pixels) -> Pixels:
    """The pool's channels side by side in blue, and under them each channel of the gates."""
    width = max(gates.shape[-1], POOL_CHANNELS)
    panels = [pool.T, *gates]
    return picture(np.array([np.pad(p, ((0, 0), (0, width - p.shape[1]))) for p in panels]))


@hot
def _draw(
    views: Batch,
    all_classes: Batch,
    curves: Batch,
    forecast: Batch,
    spread: Batch,
    slots: Ints,
    pool: Pixels,
    request: Float32s,
    gates: Pixels,
    facts: Float32s,
) -> None:
    for slot in slots:
        view, classes = day_of(views, slot), day_of(all_classes, slot)
        draw_request(view, classes, curves, forecast, spread, request[slot])
        to_pixels(spread.canvas, pool[slot].T)
        for gate in range(view.gates):
            if view.legal[gate] and view.contact[gate]:
                draw_gate(view, classes, forecast, spread, gate, facts[slot, gate])
                to_pixels(spread.canvas, gates[slot, :, :, gate].T)


@hot
def draw_request(
    view: View,
    classes: ClassTables,
    curves: Curves,
    forecast: Forecast,
    spread: Spread,
    facts: Float32s,
) -> None:
    """Make the forecast, write the request's facts, and paint the pool on the canvas."""
    foresee(view, classes, curves, forecast)
    spread_demand(view, classes, forecast, spread)
    describe_request(view, classes, forecast, spread, facts)
    # Chance moves a count by about the root of its size, so that is the unit of slack.
    pool, unit = spread.pool, f32(1) / np.sqrt(f32(max(spread.size, 1)))
    room, firm = read(pool, ROOM), read(pool, FIRM)
    arrives, departs = view.published[view.flight, INBOUND], view.published[view.flight, OUTBOUND]
    wanted = departs if view.request <= BOARDING else arrives
    _paint(spread, 0, read(forecast.own, STAY))
    _paint(spread, 1, read(forecast.own, FIRM_STAY))
    _paint(spread, 2, _count(room * unit))
    _paint(spread, 3, _count(read(pool, FREE) * unit))
    _paint(spread, 4, _count(read(pool, UNBOOKED) * unit))
    _paint(spread, 5, _slack((room - read(pool, SOONER)) * unit))
    _paint(spread, 6, _slack((room - read(pool, DENSER)) * unit))
    _paint(spread, 7, _slack((room - firm) * unit))
    _paint(spread, 8, _slack((room - firm - read(pool, TOWABLE)) * unit))
    _paint(spread, 9, read(pool, ALL_BUSY))
    _paint(spread, 10, _count(read(pool, OVERBOOKED) * unit))
    _paint(spread, 11, _slack((read(pool, UNBOOKED) - read(pool, OVERBOOKED)) * unit))
    _paint(
        spread,
        12,
        filled(0)
        if wanted < 0
        else (read(forecast.held, wanted) + read(forecast.busy, wanted)) / 2,
    )
    _paint(
        spread,
        13,
        filled(0)
        if departs < 0
        else read(forecast.held, departs) + read(forecast.published, departs),
    )


@hot
def draw_gate(
    view: View, classes: ClassTables, forecast: Forecast, spread: Spread, gate: int, facts: Float32s
) -> None:
    """After `draw_request`: write a legal gate's facts, and paint its column on the canvas."""
    describe_gate(view, classes, forecast, spread, gate, facts)
    group, published = view.gate_class[gate], read(forecast.published, gate)
    for _, other, least in view.conflicts[
        view.first_conflict[gate] : view.first_conflict[gate + 1]
    ]:
        if view.contact[other] and view.size[view.flight] >= least:
            published += read(forecast.published, other)
    room, unit = read(spread.room, group), f32(1) / np.sqrt(classes.size[group])
    _paint(spread, 0, read(forecast.own, STAY))
    _paint(spread, 1, read(forecast.own, FIRM_STAY))
    _paint(spread, 2, published)
    _paint(spread, 3, room / classes.size[group])
    _paint(spread, 4, _slack((room - read(spread.load, group * BANDS + SOONER)) * unit))
    _paint(spread, 5, _count(read(spread.load, group * BANDS + DENSER) / (room + 0.02)))
    _paint(spread, 6, _count(read(spread.load, group * BANDS + FIRM) / (room + 0.02)))
    _paint(spread, 7, _count(read(spread.even, group) / (room + 0.02)))
    _paint(spread, 8, _slack(read(spread.unbooked, group) * unit))
    _paint(spread, 9, published * read(forecast.own, STAY))


@inline
def _count(x: Column) -> Column:
    """From 0 towards 1, and a half at 1."""
    return x / (1 + x)


@inline
def _slack(x: Column) -> Column:
    """From 0 to 1, and a half at 0."""
    return 0.5 + 0.5 * x / (1 + greater(x, 0 - x))


@inline
def _paint(spread: Spread, channel: int, column: Column) -> None:
    write(spread.canvas, channel, lesser(greater(column, 0), 1) * 255 + 0.5)


@inline
def to_pixels(canvas: Float32s, pixels: Pixels) -> None:
    """From [channel, row] to [row, channel]."""
    for channel in range(pixels.shape[1]):
        for row in range(ROWS):
            pixels[row, channel] = np.int32(canvas[channel, row])
