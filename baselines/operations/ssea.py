"""The steady-state evolutionary algorithm of Ascó (2019), with the paper's best settings."""

from gaterl.baselines.operations import catalogue
from gaterl.baselines.operations.evolution import evolve
from gaterl.baselines.operations.search import LARGEST_ROUND, Search
from gaterl.core import Request, Result, Scenario
from gaterl.core.errors import require_range


def solve(
    scenario: Scenario,
    request: Request,
    *,
    operator: str = "IRMEFNR2",
    replacement: str = "IS1ES",
    population: int = 5,
    children: int = 1,  # ℓ, the iterations in a generation
    iterations: int = 0,
    patience: int = 100,
) -> Result:
    require_range(1, LARGEST_ROUND, population=population, children=children)
    mix, strategy = catalogue.operator_mix(operator), catalogue.replacement(replacement)
    search = Search(scenario, request, iterations, patience)
    return evolve(search, mix, strategy, population, children)
