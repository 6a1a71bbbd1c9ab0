"""The answer: where each flight stands, and when."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Protocol, Self

import numpy as np

from gaterl.core.arrays import Ints, no_values
from gaterl.core.frozen import FrozenRecord


class HasStays(Protocol):
    """What a plan needs of a `Scenario`, which itself may hold a plan."""

    @property
    def arrival(self) -> Ints: ...
    @property
    def departure(self) -> Ints: ...


class Activity(IntEnum):
    """What a plan's row covers: a whole stay (`TURN`), or one part of a split one."""

    TURN = 0
    ARRIVAL = 1
    PARKING = 2
    DEPARTURE = 3


@dataclass(frozen=True, eq=False)
class Plan(FrozenRecord):
    """A row for each stay, each activity of a split stay, or each stop, held during [start, end).

    `flight` and `gate` index the scenario's flights and gates; a gate may be `APRON`.
    Stops, the rows under `cost`, have no activity: a flight's follow one another.
    """

    flight: Ints
    gate: Ints
    start: Ints
    end: Ints
    activity: Ints = field(default_factory=no_values)

    def __post_init__(self) -> None:
        self._freeze(np.int64, len(self), "flight", "gate", "start", "end")
        self._freeze(np.int64, len(self), "activity", default=0)

    def __len__(self) -> int:
        return len(self.flight)

    @classmethod
    def from_gates(cls, scenario: HasStays, gate: Ints | int, wait: Ints | int = 0) -> Self:
        """Flight i spends its whole stay at `gate[i]`, after waiting `wait[i]` minutes."""
        flights = np.arange(len(scenario.arrival))
        return cls(
            flights,
            np.broadcast_to(gate, len(flights)),
            scenario.arrival + wait,
            scenario.departure + wait,
        )
