"""The airport as live events have left it. It is stepped by the simulator's own transitions."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from gaterl.core import APRON, Closure, InputError, Request, Scenario
from gaterl.core.errors import unknown
from gaterl.envs.batches import Batch, day_of, put
from gaterl.envs.simulator import decide
from gaterl.envs.transitions import carry_over, estimate, land, leave, place
from gaterl.envs.view import FOREVER, GONE, LANDED, Dispatcher, View, opening_view
from gaterl.formats import format_time
from gaterl.formats.events import Event
from gaterl.runners.dispatching import warm_up
from gaterl.runners.live.timetable import with_flight, without_flight


class Airport:
    """Each event is tested in full before it changes anything."""

    def __init__(
        self, timetable: Scenario, make: Callable[[Scenario, Request], Dispatcher], request: Request
    ) -> None:
        warm_up(make, timetable, request)
        self._make, self._request = make, request
        self._views: Batch = None
        self._spare: Batch = None
        self._adopt(timetable, np.arange(0))
        _compile_events(timetable, request)

    @property
    def _view(self) -> View:
        return day_of(self._views, 0)

    def apply(self, event: Event, answered: str | None = None) -> dict[str, Any]:
        """`answered` is the gate that an arrival got before a restart, which stands."""
        times = (event.time, event.arrival, event.departure, event.start, event.end)
        if any(abs(time or 0) > FOREVER // 2 for time in times):
            raise InputError("A time is over 1,000 years from the timetable. Correct it.")
        if event.kind == "arrival":
            return {"flight": event.flight, "gate": self._arrival(event, answered)}
        getattr(self, f"_{event.kind}")(event)
        return {"ok": True}

    def revises(self, event: Event) -> bool:
        """Whether a repeated event brings news: a return to an earlier estimate."""
        if event.kind != "estimate":
            return False
        try:
            flight, arrival, departure = self._estimated(event)
        except InputError:
            return False
        return (arrival, departure) != (self._view.arrival[flight], self._view.departure[flight])

    def _arrival(self, event: Event, answered: str | None) -> str:
        flight = self._flight(event, landed=False)
        assert event.time is not None
        if event.time < self._views.now[0]:
            latest = format_time(int(self._views.now[0]), self._timetable)
            raise InputError(
                f"A flight has landed since, at {latest}. Send arrivals in time order."
            )
        views = self._spare = put(self._spare, 1, slice(1), self._view)  # kept if the gate is legal
        land(views, flight, event.time)
        view, wanted = day_of(views, 0), event.gate or answered
        gate = APRON if wanted is None or wanted == "APRON" else self._gate(wanted)
        if gate != APRON and not view.legal[gate]:
            raise InputError(
                f"{wanted} is held, blocked or closed, or does not accept {event.flight}. "
                'Name another gate, or leave out "gate".'
            )
        # On a restart the dispatcher is asked again, so that what it remembers is the same.
        if event.gate is None and not (answered and getattr(self._dispatcher, "memoryless", False)):
            chosen = decide(self._dispatcher, view, views)
            gate = gate if answered else chosen
        place(views, gate)
        self._views, self._spare = views, self._views
        return self._timetable.gates.name(gate)

    def _departure(self, event: Event) -> None:
        flight = self._flight(event, landed=True)
        assert event.time is not None
        if event.time < self._views.arrival[0, flight]:
            raise InputError(f"{event.flight} would leave before it arrived. Correct the time.")
        leave(self._views, flight, event.time)

    def _estimate(self, event: Event) -> None:
        estimate(self._views, *map(int, self._estimated(event)))

    def _estimated(self, event: Event) -> tuple[int, int, int]:
        if event.arrival is None and event.departure is None:
            raise InputError('The estimate has no times. Give "arrival", "departure" or both.')
        view = self._view
        flight = self._flight(event, landed=False if event.arrival is not None else None)
        arrival = view.arrival[flight] if event.arrival is None else event.arrival
        if event.departure is None:
            return flight, arrival, view.departure[flight]
        if event.departure < arrival:
            raise InputError(f"{event.flight} would leave before it arrives. Correct the times.")
        return flight, arrival, event.departure

    def _add(self, event: Event) -> None:
        self._adopt(with_flight(self._timetable, event), np.arange(len(self._index)))

    def _cancel(self, event: Event) -> None:
        flight = self._flight(event, landed=False)
        self._adopt(
            without_flight(self._timetable, flight), np.delete(np.arange(len(self._index)), flight)
        )

    def _close(self, event: Event) -> None:
        assert event.gate is not None and event.start is not None and event.end is not None
        if event.end <= event.start:
            raise InputError("The closure does not end after it starts. Correct its times.")
        closures = (
            *self._timetable.closures,
            Closure(self._gate(event.gate), event.start, event.end),
        )
        self._adopt(replace(self._timetable, closures=closures), np.arange(len(self._index)))

    def _adopt(self, timetable: Scenario, kept: np.ndarray) -> None:
        """Change to a timetable that begins with the flights `kept`, and keep what has happened."""
        dispatcher = self._make(timetable, self._request)
        views = put(None, 1, slice(1), opening_view(timetable, self._request.objective))
        if self._views is not None:
            carry_over(self._view, views, kept)
        self._timetable, self._dispatcher, self._views = timetable, dispatcher, views
        self._spare = None
        self._index = {name: flight for flight, name in enumerate(timetable.flights.names)}

    def _flight(self, event: Event, landed: bool | None) -> int:
        name = event.flight
        if name not in self._index:
            raise InputError(f'{name} is unknown or cancelled. Send an "add" event for it first.')
        stage = self._views.stage[0, self._index[name]]
        if stage == GONE:
            raise InputError(f"{name} has left already. Check the flight's name.")
        is_down = stage >= LANDED
        if landed is not None and is_down != landed:
            state = "has landed already" if is_down else "has not landed"
            raise InputError(f"{name} {state}. Check the flight's name, and the order of events.")
        return self._index[name]

    def _gate(self, name: str) -> int:
        if name not in self._timetable.gates.names:
            raise unknown("gate", name, self._timetable.gates.names)
        return self._timetable.gates.names.index(name)


def _compile_events(timetable: Scenario, request: Request) -> None:
    """Run the transitions on a spare view, so that the first real one is answered at once."""
    if len(timetable.flights):
        views = put(None, 1, slice(1), opening_view(timetable, request.objective))
        estimate(views, 0, 0, 0)
        land(views, 0, 0)
        place(views, APRON)
        leave(views, 0, 0)
