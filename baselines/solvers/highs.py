"""Solves a program with HiGHS."""

import math

import highspy
import numpy as np

from gaterl.baselines.solvers.program import Limits, Program, Solution

Status = highspy.HighsModelStatus


def solve(program: Program, limits: Limits) -> Solution:
    # The thread count stays at its default: the first solve fixes it for the whole process, and
    # a later solve that asks for another fails.
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("time_limit", float(limits.seconds))
    highs.setOptionValue("mip_rel_gap", float(limits.gap))
    highs.setOptionValue("random_seed", limits.seed)

    matrix, variables = program.matrix, len(program.value)
    highs.passModel(
        variables, matrix.shape[0], matrix.nnz,
        highspy.MatrixFormat.kRowwise, highspy.ObjSense.kMaximize, 0.0,
        program.value, np.zeros(variables), program.upper, program.row_lower, program.row_upper,
        matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data,
        program.integer.astype(np.int32),
    )  # fmt: skip
    if limits.start is not None and variables:
        highs.setSolution(variables, np.arange(variables, dtype=np.int32), limits.start)
    highs.run()

    status, info = highs.getModelStatus(), highs.getInfo()
    if status == Status.kModelEmpty:
        return Solution(np.empty(0), 0.0, 0.0, True, "highs")
    if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
        return Solution(None, -math.inf, -math.inf, True, "highs")
    optimal, value = status == Status.kOptimal, info.objective_function_value
    if program.integer.any() and math.isfinite(info.mip_dual_bound):
        bound = info.mip_dual_bound
    else:
        bound = value if optimal else math.inf
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Solution(None, -math.inf, bound, False, "highs")
    return Solution(np.array(highs.getSolution().col_value), value, bound, optimal, "highs")
