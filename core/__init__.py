"""The problem: scenarios, plans and results, the rules, the objectives and the checker."""

from gaterl.core.checker import check
from gaterl.core.errors import InputError
from gaterl.core.objectives import Objective
from gaterl.core.plan import Activity, Plan
from gaterl.core.result import Request, Result
from gaterl.core.scenario import (
    APRON,
    TERMINAL,
    UNKNOWN,
    Closure,
    Flights,
    Gates,
    Scenario,
    Transfers,
)
from gaterl.core.score import Score
from gaterl.core.settings import Clock, Costs, Settings, Weights

__all__ = [
    "APRON",
    "TERMINAL",
    "UNKNOWN",
    "Activity",
    "Clock",
    "Closure",
    "Costs",
    "Flights",
    "Gates",
    "InputError",
    "Objective",
    "Plan",
    "Request",
    "Result",
    "Scenario",
    "Score",
    "Settings",
    "Transfers",
    "Weights",
    "check",
]
