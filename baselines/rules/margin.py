"""The price rule that the `ppo` network starts from, with no network."""

import numpy as np

from gaterl.core import Request, Scenario
from gaterl.core.arrays import Ints
from gaterl.core.problem import NO_CLASS
from gaterl.envs.batches import Batch, batch_of_one
from gaterl.envs.observations.features import MARGIN, OPEN
from gaterl.envs.observations.profile import Profiles
from gaterl.envs.view import View, opening_view


class Margin:
    """Takes the class of gates where the stay's value most exceeds its price, if any does."""

    def __init__(self, timetable: Scenario, request: Request) -> None:
        self._rule = Margins(1, max(len(timetable.gates), 1))
        self._rule.load(slice(1), opening_view(timetable, request.objective))

    def choose(self, view: View) -> int:
        return self._rule.choose(batch_of_one(view))[0]


class Margins(Profiles):
    """The rule for a batch of days."""

    def __init__(self, days: int, max_gates: int) -> None:
        super().__init__(days, max_gates, None, always_priced=True)

    def choose(self, views: Batch) -> Ints:
        profile = self.observe(views)["profile"]
        margin = np.where(profile[..., OPEN] > 0, profile[..., MARGIN], 0)
        return self.gates(views, np.where(margin.max(axis=1) > 0, margin.argmax(axis=1), NO_CLASS))
