"""Constructive starts: greedy plans, with enough chance in them to differ."""

from random import random

from gaterl.baselines.operations.moves import accepts, lift, obstacle, place, random_period
from gaterl.baselines.operations.tables import NONE, PlanState, StandTables
from gaterl.core import APRON
from gaterl.core.compiled import hot

# How far chance can raise a gate's worth to an activity, as a share of it.
NOISE = 0.1
# The share of a period's activities that a shake clears.
SHAKEN = 0.5


@hot
def construct(day: StandTables, state: PlanState) -> None:
    """Take what is on `APRON` in order of time, each activity to the free gate worth most to it.

    Parking comes last, so that it keeps no flight from a gate.
    """
    for parking in (False, True):
        for activity in range(len(day.start)):
            if day.parks[activity] == parking and state.gate[activity] == APRON:
                place(day, state, activity, _best_gate(day, state, activity))


@hot
def shake(day: StandTables, state: PlanState) -> None:
    """Clear part of a random period and construct it anew: our way out of a local optimum."""
    opens, closes = random_period(day)
    for activity in range(len(day.start)):
        if day.start[activity] <= closes and opens <= day.end[activity] and random() < SHAKEN:
            lift(day, state, activity)
    construct(day, state)


@hot
def _best_gate(day: StandTables, state: PlanState, activity: int) -> int:
    before = day.beside[activity, 0]
    arrival = before if before == NONE or day.parks[activity] else day.beside[before, 0]
    best, most = APRON, -1.0
    for gate in range(len(day.pier)):
        if accepts(day, state, activity, gate) and obstacle(day, state, activity, gate) == NONE:
            worth = day.earns[activity, gate] * (1 + NOISE * random())
            if arrival != NONE and state.gate[arrival] == gate:
                worth -= day.tow
            if worth > most:
                best, most = gate, worth
    return best
