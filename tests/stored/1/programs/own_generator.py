import gymnasium
import numpy as np

from gaterl.core import Flights, Gates, Scenario


def shuttle(rng: np.random.Generator) -> Scenario:
    arrival = np.sort(rng.integers(360, 1320, 80))
    flights = Flights(tuple(f"S{i}" for i in range(80)), arrival, arrival + 45)
    return Scenario(flights, Gates.identical(4))


gymnasium.make("gaterl.envs:GateAssignment-v0", scenarios=shuttle).reset(seed=0)
