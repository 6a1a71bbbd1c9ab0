"""The best plan that stays close to a published one: the objective, less a cost for each change.

A flight earns more at its published gate than at any other, so no two gates are interchangeable
and the model has a variable for each flight and gate. A solver is slow to search that, but the
linear relaxation is nearly exact: few flights come out fractional, a small second model places
those, and the relaxation's value usually proves the result. Large airports are taken in parts.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gaterl.baselines.contact.fixed import UNPLANNED
from gaterl.baselines.first_fit import first_fit, spare_options
from gaterl.baselines.solvers.mip import Model
from gaterl.baselines.solvers.packing import FlowPacking, Packing
from gaterl.baselines.solvers.program import Solution
from gaterl.core import APRON, Request, Result, Scenario
from gaterl.core.arrays import Bools, Floats, Ints
from gaterl.core.conflicts import obstructed
from gaterl.core.objectives import flight_values
from gaterl.core.problem import ProblemData, allowed, problem_data, rows_of, whole_stays
from gaterl.core.stopwatch import Stopwatch

DEFAULT_SECONDS = 20.0
# Variables: up to the first, a day is solved whole at once; past the second, only in parts.
SMALL, LARGE = 15_000, 50_000
# A part has this many contact gates, and may take in this many flights that have none.
PART_GATES, PART_NEWCOMERS = 20, 50


def solve(
    scenario: Scenario, request: Request, published: Ints, fixed: Ints, change_cost: float
) -> Result:
    """`fixed` has the place of each flight that may not move, and `UNPLANNED` for the others.

    `change_cost` is in average flights.
    """
    watch = Stopwatch(request.time_limit or DEFAULT_SECONDS)
    problem = problem_data(scenario)
    payoffs = _payoffs(problem, published, flight_values(scenario, request.objective), change_cost)
    search = Replanner(problem, payoffs, fixed, request, watch)
    variables = int(search.options.sum())
    if variables > SMALL:
        search.improve_in_parts(patience=1 if variables <= LARGE else 3)
    if variables <= LARGE:
        search.solve_whole()

    # A flight that is left on APRON by choice stays there: a remote stand would be a change.
    loose = search.movable & (published != APRON)
    plan = whole_stays(problem, search.gate)
    for options in (allowed(problem, plan) & problem.contact, spare_options(problem, plan)):
        plan = first_fit(problem, plan, options & loose[:, None])
    return Result(
        scenario,
        plan,
        watch.elapsed,
        optimal=search.proven,
        solver=search.solver,
        method="replan",
        notes=search.notes,
    )


class Payoffs(NamedTuple):
    published: Ints
    value: Floats  # [flight, place]: what it gains over being on APRON, the last place
    step: float  # the values of any two plans differ by a multiple of this


def _payoffs(problem: ProblemData, published: Ints, earns: Ints, change_cost: float) -> Payoffs:
    cost = Fraction(str(change_cost)) * int(earns.sum()) / max(len(earns), 1)
    # Past these ends, a cost only says which of the two aims comes first. Even at no cost, the
    # plan with the fewest changes wins a tie.
    cost = min(max(cost, Fraction(1, len(earns) + 1)), Fraction(int(earns.sum()) + 1))
    unchanged = published[:, None] == np.append(np.arange(problem.gates), APRON)
    value = np.outer(earns, np.append(problem.contact, False)) + float(cost) * unchanged
    return Payoffs(published, value - value[:, [APRON]], 1 / cost.denominator)


class Replanner:
    """Holds a valid plan from the start, and replaces it only by a better one."""

    def __init__(
        self, problem: ProblemData, worth: Payoffs, fixed: Ints, request: Request, watch: Stopwatch
    ) -> None:
        self.problem, self.request, self.watch = problem, request, watch
        self.published, self.value, self._step = worth
        self.movable = fixed == UNPLANNED
        plan = whole_stays(problem, np.maximum(fixed, APRON))
        self.options = allowed(problem, plan) & ~obstructed(problem, plan, plan)
        self.options &= (self.value[:, :APRON] > 0) & self.movable[:, None]
        # Fixed flights are worth the same in every plan, and the models leave them out.
        self._settled = self._worth(plan.gate).sum()
        self._bound = (self.value[:, :APRON] * self.options).max(axis=1, initial=0).sum()

        own_gate = self.published[:, None] == np.arange(problem.gates)
        for options in (self.options & own_gate, self.options):
            plan = first_fit(problem, plan, options)
        self.gate = plan.gate
        self.solver: str | None = None
        self.notes: tuple[str, ...] = ()

    @property
    def proven(self) -> bool:
        reached = self._worth(self.gate).sum() - self._settled
        return bool(self._bound - reached < max(0.999 * self._step, 1e-5))

    def solve_whole(self) -> None:
        flights = np.flatnonzero(self.movable)
        everywhere = np.ones(self.problem.gates, bool)
        if self._goes_on():
            self._bound = min(self._bound, self._round(flights, everywhere))
        if self._goes_on():
            gate, solution = self._place(self.gate, flights, everywhere)
            self._bound = min(self._bound, solution.bound)
            self._offer(gate)

    def improve_in_parts(self, patience: int) -> None:
        """Deal the gates into parts and improve each, until `patience` deals in a row fail."""
        contact, rng = self.problem.contact, np.random.default_rng(self.request.seed)
        parts, idle = max(1, math.ceil(contact.sum() / PART_GATES)), 0
        while idle < patience and self._goes_on():
            before, deal = self.gate, np.empty(len(contact), np.int64)
            deal[np.lexsort((rng.random(len(contact)), contact))] = np.arange(len(contact)) % parts
            for part in range(parts):
                if self._goes_on():
                    self._round(self._flights_for(deal == part, rng), deal == part)
            idle = idle + 1 if self.gate is before else 0

    def _flights_for(self, part: Bools, rng: np.random.Generator) -> Ints:
        """Those at a part's gates now or in the published plan, and some that want a gate."""
        gates = np.flatnonzero(part)
        chosen = np.isin(self.gate, gates) | np.isin(self.published, gates)
        off = ~np.append(self.problem.contact, False)[self.gate]
        wanting = np.flatnonzero(off & self.options[:, gates].any(axis=1))
        chosen[rng.permutation(wanting)[:PART_NEWCOMERS]] = True
        return np.flatnonzero(chosen & self.movable)

    def _round(self, flights: Ints, part: Bools) -> float:
        """Keep what the relaxation is sure of, and place the rest exactly. Returns its bound."""
        gate, relaxed = self._place(self.gate, flights, part, relax=True)
        unsure = flights[gate[flights] == APRON]
        if relaxed.x is not None:
            self._offer(self._place(gate, unsure, part)[0])
        return relaxed.bound

    def _place(
        self, gate: Ints, flights: Ints, part: Bools, relax: bool = False
    ) -> tuple[Ints, Solution]:
        """Place `flights` anew at the gates of `part`. One that stands elsewhere may stay there."""
        problem, request = self.problem, self.request
        lifted = gate.copy()
        lifted[flights[np.append(part, False)[gate[flights]]]] = APRON
        gain = self.value[flights, :APRON] - self._worth(lifted)[flights, None]
        options = self.options[flights] & part & (gain > 0)
        stays = rows_of(whole_stays(problem, gate), flights)
        options &= ~obstructed(problem, stays, whole_stays(problem, lifted))

        model = Model()
        # HiGHS relaxes the first form faster, and searches the second faster.
        packing = (Packing if relax else FlowPacking)(model, problem, stays, options, gain)
        packing.at_most_one(flights)
        model.integer &= not relax
        start = None if relax else packing.encode(stays.gate)
        solution = model.maximise(request.solver, self.watch.left, start=start, seed=request.seed)
        if not self.notes:  # once a model has fallen back to HiGHS, that is what the user hears
            self.solver, self.notes = solution.solver, solution.notes
        if solution.x is not None:
            chosen = packing.decode((solution.x > 0.99).astype(float))
            lifted[flights] = np.where(chosen == APRON, lifted[flights], chosen)
        return lifted, solution

    def _offer(self, gate: Ints) -> None:
        if self._worth(gate).sum() > self._worth(self.gate).sum() + 1e-7:
            self.gate = gate

    def _worth(self, gate: Ints) -> Floats:
        return self.value[np.arange(len(gate)), gate]

    def _goes_on(self) -> bool:
        return self.watch.left > 0 and not self.proven
