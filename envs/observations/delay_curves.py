"""What the profile assumes about delays that have not happened yet.

A delay is a two-sided curve around its median: bounded on the early side, heavy-tailed on the
late side. The widths fit the typical delays of `generators.delays` to within three points, and are
scaled by how late the day's landed flights have been.
"""

import numpy as np

from gaterl.core.compiled import hot, inline
from gaterl.envs.view import View

f32 = np.float32

# Minutes, at a lateness of 1.
ARRIVAL_MEDIAN, ARRIVAL_EARLY = f32(-5), f32(38)
DEPARTURE_MEDIAN, DEPARTURE_EARLY = f32(-1), f32(13)
LATE = f32(38)


@hot
def lateness(view: View) -> np.float32:
    """How far recent arrivals were from their timetable: 1 on a typical day, near 0 if punctual."""
    typical, cap, prior = 19.5, 40, 2
    recent = view.queue[max(0, view.landed - 128) : view.landed]
    total = 0
    for flight in recent:
        index = np.uint32(flight)
        total += min(abs(view.arrival[index] - view.scheduled_arrival[index]), cap)
    return f32((total / typical + prior) / (len(recent) + prior))


@inline
def still_to_come(past_median: np.float32, early: np.float32, late: np.float32) -> np.float32:
    """The chance that an event has not happened, so many minutes after its median time.

    `early` and `late` are one over the widths of the two sides.
    """
    before = max(f32(0), f32(1) + past_median * early)
    after = f32(1) / (f32(1) + abs(past_median) * late)
    return f32(1) - f32(0.5) * before * before if past_median < 0 else f32(0.5) * after * after


@hot
def minutes_past_median(chance: np.float32, early: np.float32) -> np.float32:
    """The inverse of `still_to_come` at a lateness of 1; `early` is that side's width."""
    if chance > 0.5:
        return early * (np.sqrt(f32(2) * (f32(1) - chance)) - f32(1))
    return LATE * (f32(1) / np.sqrt(f32(2) * chance) - f32(1))
