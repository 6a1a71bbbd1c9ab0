"""The integer program for stand operations: a flow of gates, with the rows that tie flights."""

import math

import numpy as np

from gaterl.baselines.operations.network import GateFlow
from gaterl.baselines.operations.pieces import (
    ABSENT,
    ARRIVES,
    COMES_EARLY,
    DEPARTS,
    LINGERS,
    Shape,
    cut,
)
from gaterl.baselines.operations.terms import Prices, StandData
from gaterl.baselines.solvers.mip import Model
from gaterl.baselines.solvers.program import Solution
from gaterl.baselines.solvers.rows import add_ceilings, renumbered
from gaterl.core import Activity, Request
from gaterl.core.arrays import Ints
from gaterl.core.stopwatch import Stopwatch


class StandModel:
    """Gives the activities those of their options that earn most.

    With `both_ends`, a split stay is served on arrival and departure or not at all.
    A model with more than `most_arcs` is refused, like one that would not fit in memory.
    """

    def __init__(
        self, data: StandData, *, both_ends: bool = False, most_arcs: float = math.inf
    ) -> None:
        problem, activities, _, prices = data
        self._model = Model()
        reach = max(problem.buffer, prices.gap.max(initial=0))
        self._pieces = cut(activities, reach, half_parked=not both_ends)
        self._network = GateFlow(self._model, data, self._pieces, most_arcs)
        self._split = activities.activity[self._pieces.rows.max(axis=1)] != Activity.TURN

        # An entry for each served activity of each arc.
        ends = self._pieces.rows[self._network.piece][:, ::2]
        arc, row = np.nonzero(ends != ABSENT)[0], ends[ends != ABSENT]
        self._model.add_rows(renumbered(row), self._network.x[arc], upper=1)
        self._reward_handlers(arc, row, prices)
        if both_ends:
            self._tie(ARRIVES, DEPARTS, both_ways=True)
        else:
            self._tie(LINGERS, DEPARTS)
            self._tie(COMES_EARLY, ARRIVES)

    def improve(
        self, gate: Ints, request: Request, watch: Stopwatch, gap: float = 0.0
    ) -> tuple[Ints, Solution]:
        """The best gates found from the start `gate`, which comes back if time is too short."""
        model, network = self._model, self._network
        # The solver itself works out the other variables of the start, with all else ruled out.
        model.upper[network.x] = network.agrees(gate)
        start = model.maximise(request.solver, watch.left, seed=request.seed)
        model.upper[network.x] = 1
        if start.x is None or not start.optimal:
            return gate, start._replace(x=None, value=-math.inf, bound=math.inf, optimal=False)
        best = model.maximise(request.solver, watch.left, start=start.x, gap=gap, seed=request.seed)
        if best.x is None or best.value < start.value - 1e-6:
            return network.decode(start.x), best._replace(x=start.x, value=start.value)
        return network.decode(best.x), best

    def _tie(self, shape: Shape, needs: Shape, both_ways: bool = False) -> None:
        """A flight may have a piece of one shape only with a piece of the other."""
        pieces, network = self._pieces, self._network
        sign = (self._split * (1 * pieces.shaped(shape) - pieces.shaped(needs)))[network.piece]
        arcs = np.flatnonzero(sign)
        flight = renumbered(pieces.flight[network.piece[arcs]])
        lower = 0 if both_ways else -math.inf
        self._model.add_rows(flight, network.x[arcs], sign[arcs], lower=lower, upper=0)

    def _reward_handlers(self, arc: Ints, row: Ints, prices: Prices) -> None:
        """Each handler picks a home pier, and each of its activities earns a share there.

        Bounding each activity's share, and not only their sum, makes the relaxation nearly exact.
        """
        model, piers = self._model, len(prices.pier)
        pier = prices.pier[self._network.gate[arc]]
        counts = (pier >= 0) & (prices.handler[row] >= 0) & prices.share.any()
        places, place = np.unique((row * piers + pier)[counts], return_inverse=True)
        handler = prices.handler[places // piers]
        homes, home = np.unique(handler * piers + places % piers, return_inverse=True)

        is_home = model.add_variables(np.zeros(len(homes)))
        model.add_rows(homes // piers, is_home, upper=1)
        at_home = model.add_variables(prices.share[handler], integer=False)
        each = np.arange(len(places))
        add_ceilings(model, each, at_home, place, self._network.x[arc[counts]])
        add_ceilings(model, each, at_home, each, is_home[home])
