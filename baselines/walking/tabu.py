"""The tabu search of Li, Hao and Wu (section 3.3), which passes through plans with clashes."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gaterl.baselines.walking.chains import clash
from gaterl.baselines.walking.costs import WalkingCosts, new_costs, relocate
from gaterl.baselines.walking.streams import Stream, below
from gaterl.baselines.walking.tables import WalkingTables, plan_cost
from gaterl.core.arrays import Floats, Ints
from gaterl.core.compiled import hot, inline


class TabuSettings(NamedTuple):
    depth: int  # ω
    tenure: int  # tt: drawn from this to twice this
    period: int  # u_p
    penalty_step: float  # τ
    first_penalty: float  # φ
    surcharge: float  # on each flight on APRON


# A search's running figures. A `value` is the walking plus the surcharges.
TALLY = np.dtype([
    ("iteration", np.int64),
    ("stale", np.int64),  # iterations since the last improvement
    ("streak", np.int64),  # plans in a row with clashes or, if negative, without
    ("penalty", np.float64),
    ("clashes", np.int64),
    ("apron", np.int64),
    ("value", np.float64),
    ("best_fitness", np.float64),  # the least value plus penalties so far, clashes or not
    ("best_apron", np.int64),
    ("best_value", np.float64),  # infinite until a plan without clashes is met
])  # fmt: skip


class TabuState(NamedTuple):
    costs: WalkingCosts  # with the surcharge, and infinite where a flight may not stand
    clashes: Floats  # [flight, place]: the other flights that it would clash with there (T)
    tabu_until: Ints  # [flight, place]
    best: Ints  # [flight]: its place in the best plan without clashes (S_target)
    stream: Stream
    tally: NDArray[np.void]  # [1]


def new_search(
    day: WalkingTables, settings: TabuSettings, place: Ints, stream: Stream
) -> TabuState:
    """A search from any plan that puts flights at places that accept them."""
    costs, clashes = new_costs(day, place), np.zeros_like(day.alone)
    costs.table[:, -1] += settings.surcharge
    costs.table[~day.allowed] = math.inf
    _count_all(day, clashes, place)

    tally, (apron, walking) = np.zeros(1, TALLY), plan_cost(day, place)
    tally["penalty"], tally["apron"] = settings.first_penalty, apron
    tally["clashes"] = clashes[np.arange(len(place)), place].sum() // 2
    tally["value"] = walking + settings.surcharge * apron
    tally["best_fitness"] = tally["best_value"] = math.inf
    tally["best_apron"] = len(place) + 1
    return TabuState(costs, clashes, np.zeros(clashes.shape, np.int64), place.copy(), stream, tally)


@hot
def iterate(day: WalkingTables, settings: TabuSettings, search: TabuState, iterations: int) -> bool:
    """Make up to `iterations` moves. Returns whether the search has ended."""
    tally = search.tally[0]
    for _ in range(iterations):
        _note_progress(search)
        if tally["stale"] >= settings.depth and tally["best_value"] < math.inf:
            return True
        flight, target = _best_move(search)
        tally["iteration"] += 1
        tally["stale"] += 1
        if flight >= 0:
            _reassign(day, settings, search, flight, target)
        _adapt_penalty(settings, search)
    return False


@inline
def _note_progress(search: TabuState) -> None:
    tally = search.tally[0]
    # Rounding errors in a cycle of moves must not pass for progress.
    value = tally["value"] + 1e-10 * (1 + abs(tally["value"]))
    if value + tally["penalty"] * tally["clashes"] < tally["best_fitness"]:
        tally["best_fitness"] = tally["value"] + tally["penalty"] * tally["clashes"]
        tally["stale"] = 0
    best = tally["best_apron"], tally["best_value"]
    if tally["clashes"] == 0 and (tally["apron"], value) < best:
        tally["best_apron"], tally["best_value"], tally["stale"] = tally["apron"], tally["value"], 0
        for flight in range(len(search.best)):
            search.best[flight] = search.costs.place[flight]


@inline
def _best_move(search: TabuState) -> tuple[int, int]:
    """The move that is best for fitness, among those not tabu or better than any plan so far."""
    tally, table, clashes = search.tally[0], search.costs.table, search.clashes
    flights, places = table.shape
    penalty, iteration = tally["penalty"], tally["iteration"]
    aspiration = tally["best_fitness"] - tally["value"] - penalty * tally["clashes"]
    aspiration -= 1e-10 * (1 + abs(tally["value"]))
    # Starting at a random flight breaks ties.
    least, move, flight = math.inf, (-1, -1), below(search.stream, flights)
    for _ in range(flights):
        flight = flight + 1 if flight + 1 < flights else 0
        source = search.costs.place[flight]
        here = table[flight, source] + penalty * clashes[flight, source]
        # This count runs on vector instructions, and rules out most flights. Staying is no move.
        limit, promising = here + least, -int(least > 0)
        for place in range(places):
            promising += table[flight, place] + penalty * clashes[flight, place] < limit
        if promising <= 0:
            continue
        for place in range(places):
            change = table[flight, place] + penalty * clashes[flight, place] - here
            if (
                change < least
                and place != source
                and (search.tabu_until[flight, place] <= iteration or change < aspiration)
            ):
                least, move = change, (flight, place)
    return move


@inline
def _reassign(
    day: WalkingTables, settings: TabuSettings, search: TabuState, flight: int, target: int
) -> None:
    tally, source, apron = search.tally[0], search.costs.place[flight], len(day.distance) - 1
    tally["value"] += search.costs.table[flight, target] - search.costs.table[flight, source]
    tally["clashes"] += int(search.clashes[flight, target] - search.clashes[flight, source])
    tally["apron"] += int(target == apron) - int(source == apron)
    tenure = settings.tenure + below(search.stream, settings.tenure + 1)
    search.tabu_until[flight, source] = tally["iteration"] + tenure
    relocate(day, search.costs, flight, target)
    _count(day, search.clashes, flight, source, -1.0)
    _count(day, search.clashes, flight, target, 1.0)


@inline
def _adapt_penalty(settings: TabuSettings, search: TabuState) -> None:
    """Raise it after a period with clashes throughout, and lower it after one with none."""
    tally = search.tally[0]
    streak = tally["streak"]
    tally["streak"] = max(streak, 0) + 1 if tally["clashes"] else min(streak, 0) - 1
    if tally["iteration"] % settings.period == 0 and abs(tally["streak"]) >= settings.period:
        step = settings.penalty_step if tally["clashes"] else -settings.penalty_step
        tally["penalty"] = max(0.0, tally["penalty"] + step)


@hot
def _count_all(day: WalkingTables, clashes: Floats, place: Ints) -> None:
    for flight in range(len(place)):
        _count(day, clashes, flight, place[flight], 1.0)


@inline
def _count(day: WalkingTables, clashes: Floats, flight: int, place: int, sign: float) -> None:
    """Tell the flights that overlap this one that it has come to a place, or left it."""
    if place == len(day.distance) - 1:
        return
    rivals = day.rivals
    for k in range(rivals.start[place], rivals.start[place + 1]):
        for other in range(len(clashes)):
            if other != flight and clash(day, flight, other, k):
                clashes[other, rivals.gate[k]] += sign
