"""A scenario's settings: the numbers behind its rules, and what its minutes mean."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from gaterl.core.errors import InputError


@dataclass(frozen=True)
class Weights:
    """The weight of each term of the `operations` objective."""

    assigned: float = 0.75193
    airline: float = 0.6
    lost_buffer: float = -0.00025  # per second
    tows: float = -0.11
    handler: float = 0.25


@dataclass(frozen=True)
class Costs:
    """The price of each part of the `cost` objective."""

    bus: float = 1.0  # an arrival or a departure served away from the contact gates
    bus_passenger: float = 0.0  # each of its passengers, transfers included
    wait: float = 0.1  # a minute
    tow: float = 0.3
    change: float = 0.15  # an arrival or a departure that is not at its published place


@dataclass(frozen=True)
class Settings:
    """All durations are in minutes."""

    buffer: int = 5
    min_turn: int = 40
    max_wait: int = 0
    tow_after: int | None = None
    park_anywhere: bool = False
    sizes: tuple[str, ...] = ("A", "B", "C", "D", "E", "F")
    weights: Weights = Weights()
    deboard: int = 40  # from a flight's first start until it may be towed
    board: int = 60  # from its last chance of a tow until its scheduled departure
    notice: int = 30  # how long before it happens a dispatcher learns an actual arrival
    costs: Costs = Costs()

    def __post_init__(self) -> None:
        for name in ("buffer", "min_turn", "max_wait", "tow_after"):
            if (getattr(self, name) or 0) < 0:
                raise InputError(f"{name} is {getattr(self, name)}. Set it to 0 or more minutes.")


@dataclass(frozen=True)
class Clock:
    """How the user writes times. Inside gaterl, a time is the minutes elapsed since minute 0.

    Under `dates`, minute 0 is local midnight at the start of `origin`.
    """

    style: Literal["minutes", "clock", "dates"] = "minutes"
    origin: date | None = None
    timezone: str | None = None
