"""The two ends of every solve: what is asked, and what comes back."""

import math
from dataclasses import dataclass, field
from functools import cached_property

from gaterl.core.checker import check
from gaterl.core.errors import InputError, unknown
from gaterl.core.objectives import Objective
from gaterl.core.plan import Plan
from gaterl.core.scenario import Scenario
from gaterl.core.score import Score

SOLVERS = ("auto", "gurobi", "highs")


@dataclass(frozen=True)
class Request:
    """What a method is asked for. Without a `time_limit`, in seconds, it uses its own default."""

    objective: Objective = Objective.CONTACT
    time_limit: float | None = None
    seed: int = 0
    solver: str = "auto"

    def __post_init__(self) -> None:
        if self.time_limit is not None and not 0 < self.time_limit < math.inf:
            raise InputError(f"The time limit is {self.time_limit}. Give seconds above zero.")
        if not 0 <= self.seed < 2**31:
            raise InputError(f"The seed is {self.seed}. Give one from 0 to {2**31 - 1}.")
        if self.solver not in SOLVERS:
            raise unknown("solver", self.solver, SOLVERS)


@dataclass(frozen=True)
class Result:
    """A plan, and what its method knows about it.

    No plan has a better objective than `bound`. `seconds` leaves out imports and compilation.
    `notes` are for the user, such as why a solver was replaced.
    """

    scenario: Scenario = field(repr=False)
    plan: Plan = field(repr=False)
    seconds: float
    bound: float | None = None
    optimal: bool = False
    solver: str | None = None
    method: str = ""
    notes: tuple[str, ...] = ()
    iterations: int | None = None  # of a search
    objective: Objective = Objective.CONTACT  # whose rules the plan is judged by

    @cached_property
    def score(self) -> Score:
        return check(self.scenario, self.plan, self.objective)
