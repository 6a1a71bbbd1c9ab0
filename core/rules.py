"""The rules of a scenario, for callers that do not hold its `ProblemData` yet."""

from typing import NamedTuple

import numpy as np

from gaterl.core import problem
from gaterl.core.activities import activities  # noqa: F401
from gaterl.core.arrays import Bools, Ints
from gaterl.core.scenario import Scenario


class Fits(NamedTuple):
    kind: Ints  # [flight]
    table: Bools  # [kind, gate]


def fits(scenario: Scenario) -> Fits:
    return Fits(*problem.fits(scenario))


def least_flexible_first(scenario: Scenario) -> Ints:
    return problem.least_flexible_first(problem.problem_data(scenario))


def contact_classes(scenario: Scenario, table: Bools) -> list[Ints]:
    data = problem.problem_data(scenario)
    return [np.flatnonzero(data.gate_class == number) for number in range(data.classes)]
