"""A timetable with one flight more, or one fewer."""

from dataclasses import replace

import numpy as np

from gaterl.core import Flights, InputError, Scenario, Transfers
from gaterl.formats.events import Event


def with_flight(timetable: Scenario, event: Event) -> Scenario:
    """Add the event's flight as the last."""
    flights, given = timetable.flights, dict(event.columns)
    if event.flight in flights.names:
        raise InputError(f'{event.flight} is in the timetable already. Send an "estimate" instead.')
    more = Flights(
        (*flights.names, event.flight),
        np.append(flights.arrival, event.arrival or 0),
        np.append(flights.departure, event.departure or 0),
        pax_in=np.append(flights.pax_in, event.pax_in),
        pax_out=np.append(flights.pax_out, event.pax_out),
        long_haul=np.append(flights.long_haul, False),
        columns={c: (*flights.column(c), given.get(c, "")) for c in {**flights.columns, **given}},
    )
    return replace(timetable, flights=more)


def without_flight(timetable: Scenario, flight: int) -> Scenario:
    """Remove a flight and its transfers. Live dispatch has no use for the published plan."""
    flights, transfers = timetable.flights, timetable.transfers
    fewer = Flights(
        flights.names[:flight] + flights.names[flight + 1 :],
        columns={c: cells[:flight] + cells[flight + 1 :] for c, cells in flights.columns.items()},
        **{
            name: np.delete(getattr(flights, name), flight)
            for name in ("arrival", "departure", "pax_in", "pax_out", "long_haul")
        },
    )
    ends = np.stack([transfers.from_flight, transfers.to_flight])
    kept = (ends != flight).all(axis=0)
    origin, onward = (ends - (ends > flight))[:, kept]
    return replace(
        timetable,
        flights=fewer,
        transfers=Transfers(origin, onward, transfers.passengers[kept]),
        published=None,
    )
