"""A day to compile the kernels on, so that compiling eats none of a time limit."""

import numpy as np

from gaterl.baselines.walking.tables import WalkingTables, walking_tables
from gaterl.core import Flights, Gates, Scenario, Transfers
from gaterl.core.problem import ProblemData, problem_data


def toy_day() -> tuple[ProblemData, WalkingTables]:
    """Two flights that both want the nearer of two gates, and exchange a passenger."""
    position = np.array([1.0, 2.0, 0.0, 9.0])
    scenario = Scenario(
        Flights(("F1", "F2"), np.array([0, 0]), np.array([9, 9]), pax_in=np.array([1, 2])),
        Gates.identical(2),
        transfers=Transfers(np.array([0]), np.array([1]), np.array([1])),
        distances=np.abs(position[:, None] - position),
    )
    problem = problem_data(scenario)
    return problem, walking_tables(scenario, problem)
