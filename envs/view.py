"""What a dispatcher may know: the problem, and the state that the day has reached."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from gaterl.core import APRON, InputError, Objective, Scenario
from gaterl.core.arrays import Bools, Floats, Ints
from gaterl.core.compiled import inline
from gaterl.core.control import COUNTS, UNPUBLISHED, ControlData, control_data
from gaterl.core.free import FOREVER, NOBODY
from gaterl.core.objectives import flight_values
from gaterl.core.problem import ProblemData, problem_data
from gaterl.envs.batches import Batch

__all__ = ["ARRIVAL", "BOARDING", "FOREVER", "HELD", "HOLD", "IDLE", "NOBODY", "Dispatcher", "View"]

Int32s = NDArray[np.int32]

# In place of a gate: the flight waits, and is asked about again.
HOLD = -2

# Requests, in the order in which those of one minute come.
IDLE, BOARDING, HELD, ARRIVAL = 1, 2, 3, 4

# Minutes between requests for an idle flight, and at most between those for a held one.
IDLE_EVERY, HELD_EVERY = 30, 5

# A flight's stages. Once it is ANNOUNCED, its arrival is known for certain.
EXPECTED, ANNOUNCED, LANDED, PARKED, GONE = range(5)


class State(NamedTuple):
    """It holds no time that is still unknown. Flights and gates change through `transitions`."""

    now: int
    request: int
    flight: int  # the one to decide, or NOBODY once the day is over
    legal: Bools  # [gate] whether `flight` may take it, or stay there
    landed: int  # queue[:landed] have landed
    queue: Int32s  # flights in order of arrival: actual for those landed, then expected
    stage: Int32s  # [flight]
    arrival: Int32s  # [flight] actual once it is known, and until then the latest estimate
    departure: Int32s  # [flight] likewise
    value: Floats  # [flight] its reward at a contact gate
    gate: Int32s  # [flight] where it was last put; APRON until then
    stops: Int32s  # [flight] how many it has begun
    stop_gate: Int32s  # [flight, stop]
    stop_start: Int32s  # [flight, stop]
    holder: Int32s  # [gate] the flight there now, or NOBODY
    last: Int32s  # [gate] the flight there now or most recently, or NOBODY
    until: Int32s  # [gate] when that flight leaves or left, plus the buffer
    clear: Int32s  # [gate] `until`, but an overdue aircraft is expected to leave in a minute
    counts: Ints  # [count] of all that has been settled so far


STATE_SCALARS = ("now", "request", "flight", "landed")

if TYPE_CHECKING:

    class _Fields(ProblemData, ControlData, State):  # type: ignore[misc]
        # Kernels may assign to these.
        now: int
        request: int
        flight: int
        landed: int
else:
    _Fields = NamedTuple(
        "_Fields",
        [
            field
            for part in (ProblemData, ControlData, State)
            for field in part.__annotations__.items()
        ],
    )


class View(_Fields):
    """The airport at a request: the fields of `ProblemData`, `ControlData` and `State`."""

    batch: Batch = None  # the batch of one that it was taken from, for dispatchers with kernels

    @property
    def blocks(self) -> Ints:
        """[pair, 2] the gates that cannot be held together, whatever the flights' sizes."""
        gate, other, least = self.conflicts[: self.conflict_count].T
        return np.stack([gate, other], axis=1)[(gate < other) & (least == 0)]

    @property
    def block_count(self) -> int:
        return len(self.blocks)


class Dispatcher(Protocol):
    """A method that works online. It is made from the timetable, and asked at each request."""

    def choose(self, view: View) -> int:
        """A legal gate for `view.flight`, `HOLD` if it may wait, or `APRON`.

        `APRON` gives a spare stand if one is free, and leaves a boarding flight where it is.
        """


view_of: Callable[[Iterable[Any]], View] = View._make  # type: ignore[misc]


def opening_view(scenario: Scenario, objective: Objective) -> View:
    """The view before the first arrival. It is made from the timetable alone."""
    flights, gates = scenario.flights, len(scenario.gates)
    if max(-flights.arrival.min(initial=0), flights.departure.max(initial=0)) > FOREVER // 2:
        raise InputError("A time is over 1,000 years from minute 0. Give times in minutes.")
    state = _empty_airport(len(flights), gates, 3 if objective == Objective.COST else 1)._replace(
        queue=flights.arrival.argsort(kind="stable").astype(np.int32),
        arrival=flights.arrival.astype(np.int32),
        departure=flights.departure.astype(np.int32),
        value=flight_values(scenario, objective).astype(float),
    )
    parts = (*problem_data(scenario, hindsight=False), *control_data(scenario, objective), *state)
    return view_of(parts)


@lru_cache(maxsize=8)
def _empty_airport(flights: int, gates: int, most_stops: int) -> State:
    """Its arrays are shared, which is safe because a batch copies them."""
    none, stops = np.zeros(flights, np.int32), np.zeros((flights, most_stops), np.int32)
    nobody, always = np.full(gates, NOBODY, np.int32), np.full(gates, -FOREVER, np.int32)
    return State(
        now=-FOREVER,
        request=ARRIVAL,
        flight=NOBODY,
        legal=np.zeros(gates, np.bool_),
        landed=0,
        queue=none,
        stage=none,
        arrival=none,
        departure=none,
        value=np.zeros(flights),
        gate=none + APRON,
        stops=none,
        stop_gate=stops,
        stop_start=stops,
        holder=nobody,
        last=nobody,
        until=always,
        clear=always,
        counts=np.zeros(COUNTS, np.int64),
    )


@inline
def expected_stay(view: View, flight: int) -> tuple[int, int]:
    """When a flight that is landing, or yet to land, is expected to arrive and to leave."""
    arrival = view.now if flight == view.flight else max(view.arrival[flight], view.now + 1)
    return arrival, max(view.departure[flight], arrival + view.turn[flight])


@inline
def at_contact(view: View, gate: int) -> bool:
    return gate >= 0 and view.contact[gate]


@inline
def may_hold(view: View) -> bool:
    return view.request >= HELD and view.now - view.arrival[view.flight] < view.max_wait


@inline
def is_legal(view: View, gate: int) -> bool:
    """Whether a gate, `APRON` or `HOLD` may answer the request."""
    if gate == APRON:
        return view.request != BOARDING or view.gate[view.flight] == APRON
    return may_hold(view) if gate == HOLD else 0 <= gate < view.gates and view.legal[gate]


@inline
def is_change(view: View, flight: int, end: int, place: int) -> bool:
    """Whether a contact gate, or `APRON` for any other place, is not the published one."""
    return view.published[flight, end] != place and view.published[flight, end] != UNPUBLISHED


@inline
def cost_so_far(view: View) -> float:
    """Under `contact` and `passengers`, that is minus the value served."""
    cost = 0.0
    for count in range(COUNTS):
        cost += view.prices[count] * view.counts[count]
    return cost


@inline
def boarding_time(view: View, flight: int) -> int:
    """The last minute at which a flight may be towed."""
    return view.scheduled_departure[flight] - view.board


@inline
def is_closed(view: View, closure: int, start: int, end: int) -> bool:
    return start < view.closures[closure, 2] and view.closures[closure, 1] < end
