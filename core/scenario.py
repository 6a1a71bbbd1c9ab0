"""The problem: an airport's gates, and the flights that visit it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from gaterl.core.arrays import Bools, Floats, Ints, Record, no_values
from gaterl.core.errors import InputError, unknown
from gaterl.core.plan import Plan
from gaterl.core.settings import Clock, Settings

# Places other than gates. They index a distance matrix from its end.
APRON = -1
TERMINAL = -2

# An actual time that the scenario does not give.
UNKNOWN = -(2**62)


@dataclass(frozen=True, eq=False)
class Flights(Record):
    """A row for each visit of an aircraft. `arrival` and `departure` are the timetable's.

    `columns` holds every other column as text: `size`, `airline`, `handler`, `gate`, and the
    user's own.
    """

    names: tuple[str, ...]
    arrival: Ints
    departure: Ints
    actual_arrival: Ints = field(default_factory=no_values)
    actual_departure: Ints = field(default_factory=no_values)
    pax_in: Ints = field(default_factory=no_values)
    pax_out: Ints = field(default_factory=no_values)
    long_haul: Bools = field(default_factory=no_values)
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        count = len(self)
        self._freeze(np.int64, count, "arrival", "departure", "pax_in", "pax_out")
        self._freeze(np.int64, count, "actual_arrival", "actual_departure", default=UNKNOWN)
        self._freeze(np.bool_, count, "long_haul")
        _require_unique("flight", self.names)

    def __len__(self) -> int:
        return len(self.names)

    def column(self, name: str) -> tuple[str, ...]:
        """Any column that a gate's `allow_X` can name, as text; blanks if there is none."""
        if name in self.columns:
            return self.columns[name]
        if name == "flight":
            return self.names
        if name == "long_haul":
            return tuple("yes" if flag else "no" for flag in self.long_haul)
        if name in ("pax_in", "pax_out"):
            return tuple(map(str, getattr(self, name)))
        return ("",) * len(self)


@dataclass(frozen=True, eq=False)
class Gates(Record):
    """A row for each contact gate and remote stand.

    `allow[X][gate]` is the set of values accepted in the flights' column X, and an empty set
    accepts all. `blocks` has the pairs of gates that cannot be held together, each once, lower
    index first. `columns` holds every other column as text: `max_size`, `pier`, the user's own.
    `neighbours` has (gate, gate, size): the two cannot both hold a flight of that size or larger.
    """

    names: tuple[str, ...]
    contact: Bools = field(default_factory=no_values)
    allow: Mapping[str, tuple[frozenset[str], ...]] = field(default_factory=dict)
    blocks: tuple[tuple[int, int], ...] = ()
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    neighbours: tuple[tuple[int, int, str], ...] = ()

    def __post_init__(self) -> None:
        self._freeze(np.bool_, len(self), "contact", default=True)
        pairs = {(min(a, b), max(a, b)) for a, b in self.blocks if a != b}
        object.__setattr__(self, "blocks", tuple(sorted(pairs)))
        _require_unique("gate", self.names)

    def __len__(self) -> int:
        return len(self.names)

    @classmethod
    def identical(cls, contact: int, remote: int = 0) -> Self:
        """Contact gates G1, G2, … and remote stands R1, R2, … that accept every flight."""
        names = [f"G{i + 1}" for i in range(contact)] + [f"R{i + 1}" for i in range(remote)]
        return cls(tuple(names), np.arange(len(names)) < contact)

    def column(self, name: str) -> tuple[str, ...]:
        """A text column; blanks if there is none."""
        return self.columns.get(name, ("",) * len(self))

    def name(self, gate: int) -> str:
        return "APRON" if gate == APRON else self.names[gate]


@dataclass(frozen=True)
class Closure:
    """A gate is shut during [start, end)."""

    gate: int
    start: int
    end: int


@dataclass(frozen=True, eq=False)
class Transfers(Record):
    """A row for each pair of flights with connecting passengers."""

    from_flight: Ints = field(default_factory=no_values)
    to_flight: Ints = field(default_factory=no_values)
    passengers: Ints = field(default_factory=no_values)

    def __post_init__(self) -> None:
        self._freeze(np.int64, len(self), "from_flight", "to_flight", "passengers")

    def __len__(self) -> int:
        return len(self.passengers)


_NO_TRANSFERS = Transfers()


@dataclass(frozen=True, eq=False)
class Scenario(Record):
    """One airport and one period of traffic. Derive another with `dataclasses.replace`.

    `distances[a, b]` is the walk from a to b: the gates in order, then `TERMINAL`, then `APRON`.
    `preferences` maps (airline, gate) to a weight. `notes` says what was assumed in reading it.
    """

    flights: Flights
    gates: Gates
    settings: Settings = field(default_factory=Settings)
    closures: tuple[Closure, ...] = ()
    transfers: Transfers = field(default_factory=lambda: _NO_TRANSFERS)
    distances: Floats | None = None
    preferences: Mapping[tuple[str, int], float] = field(default_factory=dict)
    clock: Clock = field(default_factory=Clock)
    name: str = field(default="", compare=False)
    notes: tuple[str, ...] = field(default=(), compare=False)
    published: Plan | None = None

    def __post_init__(self) -> None:
        flights = self.flights
        if self.distances is not None:
            self._freeze(np.float64, len(self.gates) + 2, "distances")
        backwards = (flights.departure < flights.arrival) | (self.departure < self.arrival)
        if backwards.any():
            name = flights.names[int(backwards.argmax())]
            raise InputError(f"Flight {name} departs before it arrives. Correct its times.")
        sizes = {*flights.columns.get("size", ()), *self.gates.columns.get("max_size", ())}
        if strange := sizes - {"", *self.settings.sizes}:
            raise unknown("size", min(strange), self.settings.sizes)

    @cached_property
    def arrival(self) -> Ints:
        """When each flight really arrives: the actual time, or else the timetable's."""
        actual = self.flights.actual_arrival
        return _read_only(np.where(actual == UNKNOWN, self.flights.arrival, actual))

    @cached_property
    def expected_departure(self) -> Ints:
        """When each flight is expected to leave, as seen on its arrival."""
        turn = np.minimum(self.flights.departure - self.flights.arrival, self.settings.min_turn)
        return _read_only(np.maximum(self.flights.departure, self.arrival + turn))

    @cached_property
    def departure(self) -> Ints:
        """When each flight really leaves: the actual time, or else the expected one."""
        actual = self.flights.actual_departure
        return _read_only(np.where(actual == UNKNOWN, self.expected_departure, actual))

    @cached_property
    def published_plan(self) -> Plan:
        """`published`, or else the flights' `gate` column. A flight may have no row in it."""
        if self.published is not None:
            return self.published
        places = {"APRON": APRON} | {name: gate for gate, name in enumerate(self.gates.names)}
        column = self.flights.columns.get("gate", ())
        if strange := set(column) - {"", *places}:
            raise unknown("gate in the flights' column gate", min(strange), places)
        flight = np.flatnonzero([bool(name) for name in column])
        gate = np.array([places[name] for name in column if name], np.int64)
        return Plan(flight, gate, self.flights.arrival[flight], self.flights.departure[flight])

    def with_actual_times(self, arrival: Ints, departure: Ints) -> Self:
        flights = replace(self.flights, actual_arrival=arrival, actual_departure=departure)
        return replace(self, flights=flights)

    def scheduled(self) -> Self:
        """The timetable alone, with no actual times."""
        return self.with_actual_times(no_values(), no_values())


def with_default_apron(distances: Floats) -> Floats:
    """Add the `APRON` row and column to a matrix without them: twice its largest distance."""
    return np.pad(distances, (0, 1), constant_values=2 * distances.max())


def _read_only(array: Ints) -> Ints:
    array.flags.writeable = False
    return array


def _require_unique(what: str, names: tuple[str, ...]) -> None:
    if len(set(names)) < len(names):
        repeated = Counter(names).most_common(1)[0][0]
        raise InputError(f"The {what} {repeated} is listed twice. Give each {what} its own name.")
