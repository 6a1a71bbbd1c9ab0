"""A batch of days with their observations: what the environments and the trainers step."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gaterl.core import APRON, InputError, Objective, Scenario
from gaterl.core.arrays import Bools, Floats, Ints
from gaterl.core.errors import unknown
from gaterl.core.objectives import require_data
from gaterl.envs.observations.images import Images
from gaterl.envs.observations.profile import Profiles
from gaterl.envs.simulator import Simulator


@dataclass(frozen=True)
class ObservationSpec:
    """How days are observed. A `max_classes` of None follows the airports, for profiles."""

    observation: str
    max_gates: int
    max_classes: int | None = None
    horizon: int = 20
    step_minutes: int = 5
    lookahead: int = 3
    always_priced: bool = False

    def images(self, days: int) -> Images:
        return Images(days, self.max_gates, self.horizon, self.step_minutes, self.lookahead)

    def observer(self, days: int) -> Images | Profiles:
        if self.observation == "image":
            return self.images(days)
        if self.observation == "profile":
            return Profiles(days, self.max_gates, self.max_classes, self.always_priced)
        raise unknown("observation", self.observation, ["image", "profile"])


class Days:
    """Load every slot before the first `observe`. Action `max_gates` is `APRON`."""

    def __init__(self, count: int, spec: ObservationSpec, objective: Objective) -> None:
        if objective not in (Objective.CONTACT, Objective.PASSENGERS):
            raise InputError(f"There is no reward for {objective}. Use contact or passengers.")
        self.spec = spec
        self.observer = spec.observer(count)
        self.simulator = Simulator(count, objective)
        self.mean_value = np.ones(count)  # of a flight, in each day

    def load(self, first: int, scenario: Scenario, copies: int = 1) -> None:
        if len(scenario.gates) > self.spec.max_gates:
            raise InputError(
                f"This airport has {len(scenario.gates)} gates, and the environment was made "
                f"for {self.spec.max_gates}. Make it with a larger max_gates."
            )
        if scenario.settings.tow_after is not None:
            raise InputError(
                "The environment cannot honour tow_after. Remove it from the scenario's "
                "settings, or plan with --method exact."
            )
        if not len(scenario.flights):
            raise InputError("A scenario has no flights, so there is no episode. Add some.")
        require_data(scenario, self.simulator.objective)
        self.simulator.load(first, scenario, copies)
        slots, view = slice(first, first + copies), self.simulator.view(first)
        self.observer.load(slots, view)
        self.mean_value[slots] = view.value[: view.flights].sum() / view.flights

    def observe(self) -> Any:
        return self.observer.observe(self.simulator.views)

    def masks(self) -> Bools:
        return action_masks(self.simulator.views.legal, self.spec.max_gates)

    def step(self, actions: Ints) -> tuple[Floats, Bools]:
        return self.simulator.step(np.where(actions == self.spec.max_gates, APRON, actions))

    def steps(self) -> int:
        """The arrivals of all the days."""
        return int(self.simulator.views.flights.sum())

    def contact_share(self) -> float:
        """The mean over the days of the share of their flights put at contact gates so far."""
        return float((self.simulator.served / self.simulator.views.flights).mean())


def action_masks(legal: Bools, max_gates: int) -> Bools:
    """[day, action] from [day, gate]. `APRON` is always legal, so no mask is all false."""
    masks = np.zeros((len(legal), max_gates + 1), np.bool_)
    masks[:, : legal.shape[1]] = legal
    masks[:, APRON] = True
    return masks
