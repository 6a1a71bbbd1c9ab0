"""A scenario's settings: the numbers behind its rules, and what its minutes mean."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from gaterl.core.errors import InputError, unknown
from gaterl.core.frozen import to_float, to_int, to_names, wrong_type


@dataclass(frozen=True)
class Weights:
    """The weight of each term of the `operations` objective."""

    assigned: float = 0.75193
    airline: float = 0.6
    lost_buffer: float = -0.00025  # per second
    tows: float = -0.11
    handler: float = 0.25

    def __post_init__(self) -> None:
        for name, weight in vars(self).items():
            vars(self)[name] = to_float(f"Weights.{name}", weight)


@dataclass(frozen=True)
class Costs:
    """The price of each part of the `cost` objective."""

    bus: float = 1.0  # an arrival or a departure served away from the contact gates
    bus_passenger: float = 0.0  # each of its passengers, transfers included
    wait: float = 0.1  # a minute
    tow: float = 0.3
    change: float = 0.15  # an arrival or a departure that is not at its published place

    def __post_init__(self) -> None:
        for name, price in vars(self).items():
            vars(self)[name] = to_float(f"Costs.{name}", price, least=0)

    @property
    def prices(self) -> tuple[float, ...]:
        return self.bus, self.bus_passenger, self.wait, self.tow, self.change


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
        own = vars(self)
        for name in ("buffer", "min_turn", "max_wait", "tow_after", "deboard", "board", "notice"):
            if name != "tow_after" or self.tow_after is not None:
                own[name] = to_int(f"Settings.{name}", own[name], least=0)
        if self.park_anywhere not in (True, False):
            raise wrong_type("Settings.park_anywhere", self.park_anywhere, bool)
        own["park_anywhere"] = bool(self.park_anywhere)
        own["sizes"] = to_names("Settings.sizes", "size", self.sizes)
        for name, kind in (("weights", Weights), ("costs", Costs)):
            if not isinstance(own[name], kind):
                raise wrong_type(f"Settings.{name}", own[name], kind)


@dataclass(frozen=True)
class Clock:
    """How the user writes times. Inside gaterl, a time is the minutes elapsed since minute 0.

    Under `dates`, minute 0 is local midnight at the start of `origin`.
    """

    style: Literal["minutes", "clock", "dates"] = "minutes"
    origin: date | None = None
    timezone: str | None = None

    def __post_init__(self) -> None:
        if self.style not in (styles := ("minutes", "clock", "dates")):
            raise unknown("Clock.style", str(self.style), styles)
        if self.style == "dates" and not isinstance(self.origin, date):
            raise InputError(f"Clock.origin is {self.origin!r}. Give the date of minute 0.")
