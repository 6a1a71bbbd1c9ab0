"""A busier day from any scenario, after section 8.1 of Ascó (2019)."""

from dataclasses import replace
from itertools import count

import numpy as np

from gaterl.core import UNKNOWN, Flights, InputError, Scenario
from gaterl.core.arrays import Ints
from gaterl.formats import limits

HOUR = 60


def busier(scenario: Scenario, extra: int, rng: np.random.Generator) -> Scenario:
    """Add `extra` flights, each a copy of one that is there, at another time in the same hour.

    Every hour gets its share of them to within one flight, so the day keeps its pattern. A copy
    keeps the stay, delays, passengers and columns, but has no transfers and no published place.
    """
    flights = scenario.flights
    room = limits.FLIGHTS - len(flights)
    if not 0 <= extra <= room:
        raise InputError(
            f"Cannot add {extra:,} flights, as a scenario holds at most {limits.FLIGHTS:,}. "
            f"Give --extra from 0 to {room:,}."
        )
    if extra == 0:
        return scenario
    if len(flights) == 0:
        raise InputError("The scenario has no flights to copy. Add some, or leave out --extra.")

    by_hour = np.lexsort((rng.random(len(flights)), flights.arrival // HOUR))
    model = by_hour[(np.arange(extra) * len(flights) + rng.integers(len(flights))) // extra]
    source = np.append(np.arange(len(flights)), model)
    shift = np.pad(_shifts(flights, model, rng), (len(flights), 0))

    def moved(times: Ints) -> Ints:
        return np.where(times[source] == UNKNOWN, UNKNOWN, times[source] + shift)

    columns = {name: tuple(cells[i] for i in source) for name, cells in flights.columns.items()}
    if "gate" in columns:
        columns["gate"] = flights.columns["gate"] + ("",) * extra
    more = Flights(
        flights.names + _new_names(flights.names, model),
        moved(flights.arrival),
        moved(flights.departure),
        moved(flights.actual_arrival),
        moved(flights.actual_departure),
        flights.pax_in[source],
        flights.pax_out[source],
        flights.long_haul[source],
        columns,
    )
    return replace(scenario, flights=more)


def _shifts(flights: Flights, model: Ints, rng: np.random.Generator) -> Ints:
    """Minutes to move each copy by: in the timetable's own steps, and never before minute 0."""
    step = 1 if (flights.arrival % 5).any() else 5
    arrival, actual = flights.arrival[model], flights.actual_arrival[model]
    shift = step * rng.integers(HOUR // step, size=len(model)) - arrival % HOUR
    return np.where((actual != UNKNOWN) & (actual + shift < 0), 0, shift)


def _new_names(names: tuple[str, ...], model: Ints) -> tuple[str, ...]:
    """BA12 is copied as BA12+1, BA12+2 and so on, passing over names that are taken."""
    taken, numbers, new = set(names), [count(1) for _ in names], []
    for flight in model:
        fresh = (name for n in numbers[flight] if (name := f"{names[flight]}+{n}") not in taken)
        new.append(next(fresh))
    return tuple(new)
