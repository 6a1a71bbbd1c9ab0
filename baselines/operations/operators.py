"""The paper's section 7 as three operators with options, which `catalogue` sets from a name."""

from random import random

from gaterl.baselines.operations import catalogue as c
from gaterl.baselines.operations.catalogue import OperatorMix
from gaterl.baselines.operations.moves import (
    accepts,
    first_from,
    lift,
    obstacle,
    place,
    place_anywhere,
    random_period,
)
from gaterl.baselines.operations.tables import NONE, PlanState, StandTables
from gaterl.baselines.rng import below
from gaterl.core import APRON
from gaterl.core.arrays import Ints
from gaterl.core.compiled import hot


@hot
def vary(day: StandTables, state: PlanState, mix: OperatorMix, mate: Ints) -> None:
    """Turn the state into a child of itself. A crossover also draws on the genes of `mate`."""
    draw = random()
    for index, chance in enumerate(mix.chance):
        if 0 <= draw < chance:
            kind, options, fewest, most = mix.steps[index]
            if kind == c.EXCHANGE:
                _exchange(day, state, options, fewest + below(most - fewest + 1))
            elif kind == c.DUMMY:
                _leave_apron(day, state, options)
            else:
                _cross(day, state, options, mate)
        draw = random() if mix.in_turn else draw - chance


@hot
def _exchange(day: StandTables, state: PlanState, options: int, gates: int) -> None:
    """Pass all that lies within a random period on to the next gate, round a ring of `gates`."""
    ring, loose, origin = state.ring, state.loose[0], state.loose[1]
    gates = min(gates, len(ring))
    _draw_ring(ring, day.pier, gates, options & c.BY_PIER != 0)
    opens, closes = random_period(day)

    count = 0
    for position in range(gates):
        activity = first_from(state.held, ring[position], 0)
        while activity != NONE and day.start[activity] <= closes:
            if opens <= day.start[activity] and day.end[activity] <= closes:
                loose[count], origin[count] = activity, position
                count += 1
            activity = first_from(state.held, ring[position], activity + 1)
    for index in range(count):
        lift(day, state, loose[index])

    # What does not fit goes on round the ring under range recovery, or else to its first gate.
    for hop in range(1, 1 + (gates if options & c.RANGE else 2)):
        for parking in (False, True):
            for index in range(count):
                if day.parks[loose[index]] == parking:
                    to = (origin[index] + hop) % gates if hop == 1 or options & c.RANGE else 0
                    place(day, state, loose[index], ring[to])

    if options & c.IMPROVED:
        for index in range(count):
            if not day.parks[loose[index]]:
                place_anywhere(day, state, loose[index])
        _recover(day, state, gates, opens, closes)


@hot
def _recover(day: StandTables, state: PlanState, gates: int, opens: float, closes: float) -> None:
    """Offer whatever is on `APRON` the room that an exchange may have made, parking last."""
    for parking in (False, True):
        activity = first_from(state.held, APRON, 0)
        while activity != NONE and day.start[activity] <= closes:
            if day.parks[activity] == parking and day.end[activity] >= opens:
                if parking:
                    place_anywhere(day, state, activity)
                else:
                    for position in range(gates):
                        place(day, state, activity, state.ring[position])
            activity = first_from(state.held, APRON, activity + 1)


@hot
def _leave_apron(day: StandTables, state: PlanState, options: int) -> None:
    """The dummy moves: give a gate to one or every activity on `APRON`, parking or the others."""
    waiting, count = state.loose[0], 0
    for activity in range(len(day.start)):
        if state.gate[activity] == APRON and day.parks[activity] == bool(options & c.PARKING):
            waiting[count] = activity
            count += 1

    gates, first = len(day.pier), below(count)
    for turn in range(count if options & c.EVERY else min(1, count)):
        activity, offset = waiting[(first + turn) % count], below(gates)
        for step in range(gates):
            gate = (offset + step) % gates
            if options & c.EVICTS and accepts(day, state, activity, gate):
                while obstacle(day, state, activity, gate) != NONE:
                    lift(day, state, obstacle(day, state, activity, gate))
            if place(day, state, activity, gate):
                break


@hot
def _cross(day: StandTables, state: PlanState, options: int, mate: Ints) -> None:
    """Take the mate's gates within a random period. What then does not fit goes where it can."""
    opens, closes = random_period(day)
    if options & c.TO_THE_END:
        opens, closes = opens if random() < 0.5 else closes, day.last_minute

    taken, count, differs = state.loose[0], 0, False
    for activity in range(len(day.start)):
        if opens <= day.start[activity] and day.end[activity] <= closes:
            taken[count] = activity
            count += 1
            if state.gate[activity] != mate[activity]:
                differs = True
                lift(day, state, activity)
    if not differs:
        return
    for parking in (False, True):
        for index in range(count):
            if day.parks[taken[index]] == parking:
                place(day, state, taken[index], mate[taken[index]])
        for index in range(count):
            if day.parks[taken[index]] == parking and mate[taken[index]] != APRON:
                place_anywhere(day, state, taken[index])


@hot
def _draw_ring(ring: Ints, pier: Ints, gates: int, by_pier: bool) -> None:
    """Shuffle `gates` random gates to the front, if `by_pier` no two in a row from one pier."""
    for position in range(gates):
        left = len(ring) - position
        pick = position + below(left)
        for _ in range(left if by_pier and position else 0):
            if pier[ring[pick]] != pier[ring[position - 1]]:
                break
            pick = position + (pick - position + 1) % left
        ring[position], ring[pick] = ring[pick], ring[position]
