"""The time axis: its extent, its marks in the user's own clock, and the part to show first."""

from datetime import datetime
from typing import NamedTuple

import numpy as np

from gaterl.core import Scenario
from gaterl.formats import format_time

HOUR, DAY = 60, 1440
# Minutes between marks. Each divides the next, so a mark that suits one step suits all finer ones.
STEPS = (15, 30, HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, *(DAY * 2**n for n in range(40)))
MOST_TICKS = 3000


class Tick(NamedTuple):
    minute: int
    step: int  # the coarsest step at which it is shown
    time: str
    date: str


class Timeline(NamedTuple):
    start: int
    end: int
    ticks: list[Tick]
    busiest: tuple[int, int]  # the whole of a single day, or the busiest 24 hours of more

    def percent(self, minutes: int) -> float:
        return 100 * minutes / (self.end - self.start)


def timeline(scenario: Scenario, latest: int) -> Timeline:
    """An axis in whole hours, from the first arrival to past the minute `latest`."""
    start = int(scenario.arrival.min(initial=latest)) // HOUR * HOUR
    end = (latest + scenario.settings.buffer) // HOUR * HOUR + HOUR
    finest = next(step for step in STEPS if end - start <= step * MOST_TICKS)
    minutes = range(start + -start % finest, end, finest)
    ticks = [_tick(scenario, minute, finest) for minute in minutes]
    return Timeline(start, end, ticks, _busiest(scenario, start, end))


def short_time(scenario: Scenario, minute: int, after: int) -> str:
    """A time, without its date if that is also the date of the minute `after`."""
    time = format_time(minute, scenario)
    return time.removeprefix(format_time(after, scenario).partition(" ")[0] + " ")


def moment(scenario: Scenario, minute: int, after: int) -> str:
    """A `short_time` as a sentence has it."""
    time = short_time(scenario, minute, after)
    return f"minute {time}" if scenario.clock.style == "minutes" else time


def _tick(scenario: Scenario, minute: int, finest: int) -> Tick:
    time, date, on_clock = format_time(minute, scenario), "", minute
    if scenario.clock.style == "dates":
        # After a clock change, the round hours are those of the wall clock.
        wall = datetime.fromisoformat(time)
        date, time = f"{wall:%a} {wall.day} {wall:%b %Y}", time.partition(" ")[2]
        on_clock = wall.toordinal() * DAY + wall.hour * HOUR + wall.minute
    if finest > HOUR:
        on_clock = minute
    return Tick(minute, max(step for step in (1, *STEPS) if on_clock % step == 0), time, date)


def _busiest(scenario: Scenario, start: int, end: int) -> tuple[int, int]:
    if end - start <= DAY + 2 * HOUR:
        return start, end
    hours = np.sort(np.concatenate([scenario.arrival, scenario.departure]) // HOUR * HOUR)
    movements = np.searchsorted(hours, hours + DAY) - np.arange(len(hours))
    first = min(int(hours[movements.argmax()]), end - DAY)
    return first, first + DAY
