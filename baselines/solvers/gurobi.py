"""Solves a program with Gurobi."""

import math
from functools import cache
from typing import Any

import numpy as np

from gaterl.baselines.solvers.program import Limits, Program, Solution, SolverUnavailableError

try:
    import gurobipy
except ImportError:
    gurobipy = None  # type: ignore[assignment]

SIZE_LIMIT_EXCEEDED = 10010


def solve(program: Program, limits: Limits) -> Solution:
    if gurobipy is None:
        raise SolverUnavailableError("the gurobipy package is not installed")
    try:
        with gurobipy.Model(env=_quiet_environment()) as model:
            return _optimise(model, program, limits)
    except gurobipy.GurobiError as error:
        if error.errno == SIZE_LIMIT_EXCEEDED:
            rows, variables = program.matrix.shape
            raise SolverUnavailableError(
                f"{variables:,} variables and {rows:,} rows are more than Gurobi's licence allows"
            ) from None
        raise SolverUnavailableError(f"Gurobi reports error {error.errno}, {error}") from None


@cache
def _quiet_environment() -> Any:
    # The banner goes to standard output unless output is off before the environment starts.
    environment = gurobipy.Env(empty=True)
    environment.setParam("OutputFlag", 0)
    return environment.start()


def _optimise(model: Any, program: Program, limits: Limits) -> Solution:
    x = model.addMVar(
        len(program.value),
        ub=program.upper,
        obj=program.value,
        vtype=np.where(program.integer, "I", "C"),
    )
    lower, upper = program.row_lower, program.row_upper
    equal = lower == upper
    for sense, rows, side in (
        ("=", equal, upper),
        ("<", np.isfinite(upper) & ~equal, upper),
        (">", np.isfinite(lower) & ~equal, lower),
    ):
        if rows.any():
            model.addMConstr(program.matrix[rows], x, sense, side[rows])
    if limits.start is not None and x.size:
        x.Start = limits.start
    model.ModelSense = gurobipy.GRB.MAXIMIZE
    model.Params.TimeLimit = limits.seconds
    model.Params.MIPGap = limits.gap
    model.Params.Seed = limits.seed % 2_000_000_000
    model.optimize()

    if model.Status in (gurobipy.GRB.INFEASIBLE, gurobipy.GRB.INF_OR_UNBD):
        return Solution(None, -math.inf, -math.inf, True, "gurobi")
    optimal = model.Status == gurobipy.GRB.OPTIMAL
    if model.Status == gurobipy.GRB.INTERRUPTED:
        raise KeyboardInterrupt
    if model.IsMIP:
        bound = getattr(model, "ObjBound", math.inf)
    else:
        bound = model.ObjVal if optimal else math.inf
    if not model.SolCount:
        return Solution(None, -math.inf, bound, False, "gurobi")
    return Solution(np.array(x.X), model.ObjVal, bound, optimal, "gurobi")
