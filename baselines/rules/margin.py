"""The price rule that the `ppo` network starts from, with no network."""

from gaterl.core import Request, Scenario
from gaterl.envs.batches import batch_of_one
from gaterl.envs.observations.profile import Profiles
from gaterl.envs.view import View


class Margin:
    """Takes the class of gates where the stay's value most exceeds its price, if any does."""

    def __init__(self, timetable: Scenario, request: Request) -> None:
        self._profiles = Profiles(1, max(len(timetable.gates), 1), None, always_priced=True)
        self._loaded = False

    def choose(self, view: View) -> int:
        if not self._loaded:
            self._profiles.load(slice(1), view)
            self._loaded = True
        return self._profiles.best_margins(batch_of_one(view))[0]
