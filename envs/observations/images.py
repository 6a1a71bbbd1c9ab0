"""Resource images: time by gates, one for the gates and one for each of the next flights."""

from typing import NamedTuple

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from gaterl.core import InputError
from gaterl.core.compiled import hot, inline
from gaterl.core.free import free_from
from gaterl.envs.batches import Batch, day_of
from gaterl.envs.view import NOBODY, View, expected_stay, is_closed

Pixels = NDArray[np.uint8]

# A lit pixel's value says what kind of gate its column is.
CONTACT, REMOTE = 255, 128
LONGEST = 30_000  # minutes that an image can cover
# Rows are drawn this many pixels at a time, which keeps every loop in vector instructions.
LANES = 128


class Canvas(NamedTuple):
    """Working space. Each array has a value for each column, padded to a multiple of LANES."""

    shade: Pixels
    lit: Pixels
    minutes: NDArray[np.int16]  # until the gate is neither held nor blocked


class Images:
    """Observes a batch of days as [day, 1 + lookahead, horizon, max_gates]."""

    def __init__(
        self, days: int, max_gates: int, horizon: int, step_minutes: int, lookahead: int
    ) -> None:
        if min(horizon, step_minutes, lookahead) < 1 or horizon * step_minutes > LONGEST:
            raise InputError(
                "Give horizon, step_minutes and lookahead of at least 1, with "
                f"horizon × step_minutes at most {LONGEST:,}."
            )
        self.space = spaces.Box(0, 255, (1 + lookahead, horizon, max_gates), np.uint8)
        self._shape, self._step = (days, *self.space.shape), step_minutes
        width = -(-max_gates // LANES) * LANES
        self._canvas = Canvas(*(np.zeros(width, kind) for kind in ("u1", "u1", "i2")))

    def load(self, slots: slice, view: View) -> None:
        """Images keep nothing from one arrival to the next."""

    def observe(self, views: Batch) -> Pixels:
        # A row spills into the next, which is drawn after it; the last spills into the margin.
        size = self._shape[0] * self._shape[1] * self._shape[2] * self._shape[3]
        pixels = np.empty(size + LANES, np.uint8)
        _draw(views, self._canvas, self._shape, self._step, pixels)
        return pixels[:size].reshape(self._shape)


def picture(images: Pixels, zoom: int = 4) -> Pixels:
    """One day's images in colour, one under another: gates in blue, then flights in orange."""
    panels = []
    for number, image in enumerate(images):
        colour = np.array((213, 94, 0) if number else (0, 114, 178))
        panel = 240 + (colour - 240) * (image[..., None] / 255)
        panels.append(np.pad(panel, ((0, 1), (0, 0), (0, 0)), constant_values=40))
    return np.concatenate(panels)[:-1].astype(np.uint8).repeat(zoom, axis=0).repeat(zoom, axis=1)


@hot
def _draw(views: Batch, canvas: Canvas, shape: tuple[int, ...], step: int, pixels: Pixels) -> None:
    days, channels, horizon, width = shape
    for slot in range(days):
        view = day_of(views, slot)
        for gate in range(view.gates):
            canvas.shade[gate] = CONTACT if view.contact[gate] else REMOTE
        canvas.shade[view.gates :] = canvas.lit[view.gates :] = 0
        for channel in range(channels):
            image = pixels[(slot * channels + channel) * horizon * width :]
            position = view.landed + channel - 2
            if view.flight == NOBODY or position >= view.flights:
                image[: horizon * width] = 0
            elif channel:
                _draw_flight(view, view.queue[position], canvas, image, horizon, width, step)
            else:
                _draw_gates(view, canvas, image, horizon, width, step)


@inline
def _draw_gates(
    view: View, canvas: Canvas, image: Pixels, horizon: int, width: int, step: int
) -> None:
    """Light the rows in which each gate is expected to be held, blocked or closed."""
    minutes, shade = canvas.minutes, canvas.shade
    for gate in range(view.gates):
        minutes[gate] = min(max(view.clear[gate] - view.now, 0), LONGEST)
    _add_conflicts(view, view.flight, minutes)
    for row in range(horizon):
        line, begins = image[row * width :], np.int16(row * step)
        for gate in range(len(shade)):
            line[gate] = shade[gate] * (minutes[gate] > begins)
    for closure in view.closures[: view.closure_count]:
        first, last = _rows(closure[1] - view.now, closure[2] - view.now, horizon, step)
        for row in range(first, last):
            image[row * width + closure[0]] = shade[closure[0]]


@inline
def _draw_flight(
    view: View, flight: int, canvas: Canvas, image: Pixels, horizon: int, width: int, step: int
) -> None:
    """Light the rows of a flight's stay and buffer, at the gates expected to be open to it.

    This reads the minutes that `_draw_gates` has left on the canvas.
    """
    arrival, departure = expected_stay(view, flight)
    end = max(departure + view.buffer, arrival + 1)  # a stay of no length still shows
    first, last = _rows(arrival - view.now, end - view.now, horizon, step)
    lit, accepts = canvas.lit, view.fits[view.kind[flight]]
    _add_conflicts(view, flight, canvas.minutes)
    lands = np.int16(min(arrival - view.now, LONGEST))
    for gate in range(view.gates):
        lit[gate] = canvas.shade[gate] * (accepts[gate] & (canvas.minutes[gate] <= lands))
    for closure in range(view.closure_count):
        if is_closed(view, closure, arrival, departure):
            lit[view.closures[closure, 0]] = 0
    image[: first * width] = 0
    for row in range(first, last):
        line = image[row * width :]
        for gate in range(len(lit)):
            line[gate] = lit[gate]
    image[last * width : horizon * width] = 0


@inline
def _add_conflicts(view: View, flight: int, minutes: NDArray[np.int16]) -> None:
    for gate in view.conflicts[: view.conflict_count, 0]:
        free = free_from(view, view.clear, view.last, gate, flight)
        minutes[gate] = min(max(free - view.now, 0), LONGEST)


@inline
def _rows(start: int, end: int, horizon: int, step: int) -> tuple[int, int]:
    """The rows that [start, end) touches."""
    return min(max(start // step, 0), horizon), min(max(-(-end // step), 0), horizon)
