"""The first goal under `walking`: the fewest flights on `APRON`."""

import math
from typing import NamedTuple

import numpy as np

from gaterl.baselines.first_fit import first_fit
from gaterl.baselines.solvers.mip import Model
from gaterl.baselines.solvers.packing import Packing
from gaterl.baselines.walking.tables import WalkingTables, to_places
from gaterl.core import APRON, Request
from gaterl.core.arrays import Ints
from gaterl.core.problem import ProblemData, whole_stays
from gaterl.core.stopwatch import Stopwatch


class Start(NamedTuple):
    place: Ints  # a valid plan
    least_apron: int  # no plan has fewer flights there
    solver: str | None = None
    notes: tuple[str, ...] = ()

    def notes_on(self, apron: int) -> tuple[str, ...]:
        """The solver's notes, and a warning if a plan's `APRON` count is not proven least."""
        if apron <= self.least_apron:
            return self.notes
        doubt = (
            f"{apron} flights are on APRON, and there was no time to prove that more than "
            f"{self.least_apron} must be. Give a longer --time-limit."
        )
        return (*self.notes, doubt)


def fewest_on_apron(
    problem: ProblemData, day: WalkingTables, request: Request, seconds: float
) -> Start:
    """A plan with the least `APRON` count, unless time runs out. Remote stands count as gates."""
    watch = Stopwatch(seconds)
    stays, options = whole_stays(problem), day.allowed[:, :APRON]
    gate = first_fit(problem, stays, options).gate
    placeable = int(options.any(axis=1).sum())
    if (gate != APRON).sum() == placeable:
        return Start(to_places(problem, gate), len(gate) - placeable)

    model = Model()
    packing = Packing(model, problem, stays, options, np.ones(len(gate)))
    packing.at_most_one(stays.flight)
    start = packing.encode(gate)
    solution = model.maximise(request.solver, watch.left, start=start, seed=request.seed)
    if solution.x is not None and solution.value > start.sum():
        gate = packing.decode(solution.x)
    most = math.floor(min(solution.bound, placeable) + 1e-6)
    return Start(to_places(problem, gate), len(gate) - most, solution.solver, solution.notes)
