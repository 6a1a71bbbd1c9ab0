"""What passes between a model and a solver."""

from typing import NamedTuple

from scipy import sparse

from gaterl.core.arrays import Bools, Floats


class Program(NamedTuple):
    """Maximise value · x, with row_lower ≤ matrix x ≤ row_upper and 0 ≤ x ≤ upper."""

    value: Floats
    upper: Floats
    integer: Bools
    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats


class Limits(NamedTuple):
    seconds: float
    gap: float  # relative
    seed: int
    start: Floats | None


class Solution(NamedTuple):
    """`x` is None if the program is infeasible (then `optimal` is true) or time ran out first."""

    x: Floats | None
    value: float
    bound: float
    optimal: bool
    solver: str
    notes: tuple[str, ...] = ()


class SolverUnavailableError(Exception):
    """Gurobi is missing, or its licence does not cover this program."""
