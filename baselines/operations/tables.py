"""A scenario and a plan as the compiled searches see them."""

from dataclasses import astuple, replace
from typing import NamedTuple

import numpy as np

from gaterl.baselines.operations.terms import stand_data
from gaterl.core import APRON, Activity, Plan, Scenario
from gaterl.core.arrays import Bools, Floats, Ints
from gaterl.core.conflicts import Rivals, rivals

NONE = -1
FORBIDDEN = -1.0


class StandTables(NamedTuple):
    """Activities are in order of time. Gates are the contact gates, numbered among themselves."""

    start: Ints
    end: Ints
    flight: Ints
    size: Ints
    parks: Bools
    beside: Ints  # [activity, 2]: the flight's activities before and after it, or NONE
    gap: Ints
    handler: Ints
    earns: Floats  # [activity, gate], or FORBIDDEN
    pier: Ints
    rivals: Rivals
    share: Floats
    lost_minute: float
    tow: float
    buffer: int
    park_anywhere: bool
    last_minute: int
    tolerance: float  # fitnesses this close are equal


class PlanState(NamedTuple):
    """The plan being worked on. `genes` holds the four arrays after it, so one copy moves it."""

    genes: Ints
    gate: Ints  # [activity]
    held: Ints  # [gate or APRON, word]: a bit for each activity there
    served: Ints  # [handler, pier]
    fitness: Floats  # of one element
    loose: Ints  # scratch: [2, activity]
    ring: Ints  # scratch: the gates in some order


class Encoding:
    """Translates between a scenario's plans and the searches' arrays."""

    def __init__(self, scenario: Scenario) -> None:
        problem, rows, options, price = stand_data(scenario)
        self.problem, self._rows, settings = problem, rows, scenario.settings
        self._gates = gates = np.flatnonzero(problem.contact)
        self._order = order = np.lexsort((rows.end, rows.start))

        place = np.concatenate([[NONE], np.argsort(order), [NONE]])
        before = np.where(rows.activity >= Activity.PARKING, place[:-2], NONE)
        goes_on = np.isin(rows.activity, (Activity.ARRIVAL, Activity.PARKING))
        self.day = StandTables(
            start=rows.start[order],
            end=rows.end[order],
            flight=rows.flight[order],
            size=problem.size[rows.flight[order]],
            parks=rows.activity[order] == Activity.PARKING,
            beside=np.stack([before, np.where(goes_on, place[2:], NONE)], axis=1)[order],
            gap=price.gap[order],
            handler=price.handler[order],
            earns=np.where(options, price.earns, FORBIDDEN)[np.ix_(order, gates)],
            pier=price.pier[gates],
            rivals=rivals(problem, gates),
            share=price.share,
            lost_minute=price.lost_minute,
            tow=price.tow,
            buffer=int(problem.buffer),
            park_anywhere=bool(settings.park_anywhere),
            last_minute=int(rows.end.max()) if len(rows) else 0,
            tolerance=1e-8 * max(map(abs, astuple(settings.weights))),
        )

    def empty_state(self) -> PlanState:
        """Everything on `APRON`, which has a fitness of 0."""
        count, gates = self.day.earns.shape
        words, handlers = count // 64 + 1, len(self.day.share)
        piers = self.day.pier.max(initial=0) + 1
        ends = np.cumsum([count, (gates + 1) * words, handlers * piers, 1])
        genes = np.zeros(ends[-1], np.int64)
        gate, held, served, fitness = np.split(genes, ends[:-1])
        gate[:] = APRON
        held = held.reshape(gates + 1, words)
        held[APRON] = np.packbits(np.arange(64 * words) < count, bitorder="little").view("<i8")
        return PlanState(
            genes,
            gate,
            held,
            served.reshape(handlers, piers),
            fitness.view(np.float64),
            np.zeros((2, count), np.int64),
            np.arange(gates),
        )

    def plan(self, genes: Ints) -> Plan:
        """The plan in a copy of a state's `genes`, before any use of remote stands."""
        gate = np.empty(len(self._rows), np.int64)
        gate[self._order] = np.append(self._gates, APRON)[genes[: len(gate)]]
        return replace(self._rows, gate=gate)
