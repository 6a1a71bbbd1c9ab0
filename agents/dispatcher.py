"""A trained network as a dispatcher."""

from dataclasses import replace

from gaterl.agents.checkpoint import SHIPPED, load_checkpoint
from gaterl.core import Request, Scenario
from gaterl.core.objectives import flight_values, require_data
from gaterl.envs.batches import batch_of_one
from gaterl.envs.view import View


class Policy:
    """Runs a checkpoint on the CPU, where one decision at a time is fastest."""

    def __init__(self, timetable: Scenario, request: Request, *, checkpoint: str = SHIPPED) -> None:
        config, self._network = load_checkpoint(checkpoint, request.objective)
        config.require_fit(len(timetable.gates), checkpoint)
        self.notes: tuple[str, ...] = ()
        if config.objective != request.objective:
            self.notes = (f"{checkpoint} was trained for {config.objective}, and pursues that.",)
        require_data(timetable, config.objective)
        self._value = flight_values(timetable, config.objective).astype(float)

        width = max(len(timetable.gates), config.spec.max_gates * (config.agent == "reinforce"), 1)
        self._observer = replace(config.spec, max_gates=width, max_classes=None).observer(1)
        self._loaded = False

    def choose(self, view: View) -> int:
        view = view._replace(value=self._value)
        if not self._loaded:
            self._observer.load(slice(0, 1), view)
            self._loaded = True
        return self._network.decide(self._observer, batch_of_one(view))[0]
