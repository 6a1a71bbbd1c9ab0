"""One annealing run's state, and its steps at a fixed temperature."""

import math
from typing import NamedTuple

import numpy as np

from gaterl.baselines.walking import chains
from gaterl.baselines.walking.costs import Move, WalkingCosts, new_costs, relocate, walking_change
from gaterl.baselines.walking.streams import Stream, below, new_stream, uniform
from gaterl.baselines.walking.tables import WalkingTables
from gaterl.core.arrays import Floats, Ints
from gaterl.core.compiled import hot, inline

# Of the moves of a flight at a gate, these shares are ejection chains, and swaps with a similar
# gate, which succeed far more often than the rest: swaps with any gate. From APRON, all eject.
EJECTION_SHARE, ALIKE_SHARE = 0.03, 0.72

# The chance that an ejection chain starts from one more flight.
SECOND_START = 0.1

# A move that adds this many times the temperature is refused without a draw.
HOPELESS = 16.0


class AnnealState(NamedTuple):
    costs: WalkingCosts
    upcoming: chains.Upcoming
    move: Move
    stream: Stream
    movable: Ints  # the flights that fit a gate
    best: Ints  # [flight]: its place in the best plan so far
    excess: Floats  # [1]: how much more the current plan walks than that one


def new_run(day: WalkingTables, place: Ints, rng: np.random.Generator) -> AnnealState:
    """A run that starts from a valid plan."""
    return AnnealState(
        new_costs(day, place),
        chains.new_upcoming(day, place),
        Move(np.empty_like(place), np.empty_like(place)),
        new_stream(rng),
        np.flatnonzero(np.diff(day.options.start)),
        place.copy(),
        np.zeros(1),
    )


@hot
def advance(
    day: WalkingTables, run: AnnealState, temperature: float, moves: int, seen: Floats
) -> None:
    """Try `moves` moves.

    As far as there is room, `seen[0 or 1, move]` gets what each would add to the walking: row 1
    for those that start from `APRON`.
    """
    place, apron = run.costs.place, len(run.upcoming)
    for attempt in range(moves):
        size = _propose(day, run)
        if size == 0:
            continue
        change = walking_change(day, run.costs, run.move, size)
        if attempt < seen.shape[1]:
            seen[int(place[run.move.flight[0]] == apron), attempt] = change
        frees_apron = size <= chains.EJECTION_LIMIT and _frees_apron(run, size)
        if frees_apron or change <= 0 or _tolerates(run.stream, change, temperature):
            _make(day, run, size)
            run.excess[0] += change
            if frees_apron or run.excess[0] < 0:
                run.excess[0] = 0
                for flight in range(len(place)):
                    run.best[flight] = place[flight]


@inline
def _propose(day: WalkingTables, run: AnnealState) -> int:
    move, stream, place = run.move, run.stream, run.costs.place
    flight = run.movable[below(stream, len(run.movable))]
    source, kind = place[flight], uniform(stream)
    if source < len(run.upcoming) and kind >= EJECTION_SHARE:
        if kind >= 1 - ALIKE_SHARE:
            target = day.alike[source, int(uniform(stream) ** 2 * day.alike.shape[1])]
        else:
            target = chains.random_gate(day, stream, flight)
        if target == source or not day.allowed[flight, target]:
            return 0
        return chains.propose_swap(day, run.upcoming, move, flight, source, target)

    size = 0
    while size < chains.EJECTION_LIMIT and not chains.includes(move, size, flight):
        move.flight[size] = flight
        size += 1
        if uniform(stream) < SECOND_START:
            flight = run.movable[below(stream, len(run.movable))]
    return chains.propose_ejection(day, run.upcoming, place, stream, move, size)


@inline
def _frees_apron(run: AnnealState, size: int) -> bool:
    apron, place, freed = len(run.upcoming), run.costs.place, 0
    for i in range(size):
        freed += int(place[run.move.flight[i]] == apron) - int(run.move.target[i] == apron)
    return freed > 0


@inline
def _tolerates(stream: Stream, change: float, temperature: float) -> bool:
    return change < HOPELESS * temperature and uniform(stream) < math.exp(-change / temperature)


@inline
def _make(day: WalkingTables, run: AnnealState, size: int) -> None:
    move = run.move
    for i in range(size):
        chains.vacate(day, run.upcoming, move.flight[i], run.costs.place[move.flight[i]])
    for i in range(size):
        chains.occupy(day, run.upcoming, move.flight[i], move.target[i])
        relocate(day, run.costs, move.flight[i], move.target[i])
