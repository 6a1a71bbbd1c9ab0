"""The greedy start of `emo`, made wide: a beam search through the flights in order of arrival."""

from typing import NamedTuple

import numpy as np

from gaterl.baselines.waiting.queues import NEVER, QueueTables
from gaterl.core import APRON
from gaterl.core.arrays import Ints
from gaterl.core.compiled import kernel
from gaterl.core.stopwatch import Stopwatch

# Partial plans are ranked by their waiting, plus this much for each minute that a gate stays held.
HELD_WEIGHT = 0.5
WIDTHS = (32, 256, 2048)
WORK = 2 * 10**10


class Beam(NamedTuple):
    """Partial plans, each with the one that it extends and where it put the latest flight."""

    free_from: Ints  # [plan, berth]
    waiting: Ints
    apron: Ints
    parent: Ints
    gate: Ints
    start: Ints


def beam_widths(day: QueueTables) -> list[int]:
    """The widths to try in turn. Work grows fast with the day's size, so a large one gets none."""
    widest = WORK // (len(day.arrival) ** 2 * (len(day.contact) + 2) ** 3)
    return sorted({min(width, widest) for width in WIDTHS} - {0})


def beam_search(day: QueueTables, width: int, watch: Stopwatch) -> list[tuple[Ints, Ints]]:
    """The gates and starts of a plan for each number on the apron, or of none if time runs out.

    It keeps `width` partial plans for each number. No flight overtakes another at its gate.
    """
    count, zero = len(day.arrival), np.zeros(1, np.int64)
    free_from = np.full((1, len(day.berth_class)), -NEVER)
    beam, trail = Beam(free_from, zero, zero, zero, zero, zero), []
    for flight in range(count):
        if not watch.left:
            return []
        beam = _extend(day, beam, flight)
        if flight + 1 < count:
            beam = _prune(day, beam, day.arrival[flight + 1], width)
        else:
            beam = _prune(day, beam, NEVER, 1)
        trail.append((beam.parent, beam.gate, beam.start))

    plans = np.arange(len(beam.apron))
    gate, start = np.empty((2, len(plans), count), np.int64)
    for flight, (parents, gates, starts) in reversed(list(enumerate(trail))):
        gate[:, flight], start[:, flight], plans = gates[plans], starts[plans], parents[plans]
    return list(zip(gate, start, strict=True))


def _extend(day: QueueTables, beam: Beam, flight: int) -> Beam:
    """Every plan with the flight on the apron, and at each gate that can take it in time."""
    arrival, plans = day.arrival[flight], np.arange(len(beam.apron))
    at_once = np.full_like(plans, arrival)
    on_apron = np.full_like(plans, APRON)
    options = [Beam(beam.free_from, beam.waiting, beam.apron + 1, plans, on_apron, at_once)]
    for gate in day.gates.of(day.kind[flight]):
        berth = day.berth[flight] + gate
        start = np.maximum(arrival, beam.free_from[:, berth])
        for entry in range(*day.closed_from.start[gate : gate + 2]):
            closes, opens = day.closed_from.item[entry], day.closed_until[entry]
            start[(closes - day.planned[flight] < start) & (start < opens)] = opens
        able = np.flatnonzero(start <= arrival + day.max_wait)
        start, free_from = start[able], beam.free_from[able]
        held = day.holds.of(berth)
        free_from[:, held] = np.maximum(free_from[:, held], (start + day.held[flight])[:, None])
        waiting = beam.waiting[able] + start - arrival
        options.append(
            Beam(free_from, waiting, beam.apron[able], able, np.full_like(able, gate), start)
        )
    return Beam(*map(np.concatenate, zip(*options, strict=True)))


def _prune(day: QueueTables, beam: Beam, now: int, width: int) -> Beam:
    held = np.maximum(beam.free_from - now, 0)
    # By sending away the flights that hold its gates, a plan with no waiting matches any other
    # that has that many more on the apron.
    hopeless = beam.apron[beam.waiting == 0].min(initial=len(day.arrival)) + len(day.contact)
    berths_per_gate = len(day.berth_class) // max(len(day.demand), 1)
    rank = beam.waiting + HELD_WEIGHT / berths_per_gate * held.sum(axis=1)
    order = np.argsort(beam.apron * (rank.max() + 1) + rank, kind="stable")
    order = order[beam.apron[order] <= hopeless]

    # Sorted within each class, so that plans which only exchange like gates are equal.
    profile = np.column_stack([beam.waiting, np.sort(held + (day.berth_class << 32), axis=1)])
    order = order[_undominated(profile[order], beam.apron[order], width)]
    return Beam(*(column[order] for column in beam))


@kernel
def _undominated(profile: Ints, apron: Ints, width: int) -> Ints:
    """For each number on the apron, the first `width` rows that no row kept before them matches."""
    kept = np.empty(len(apron), np.int64)
    count, first = 0, 0
    for row in range(len(apron)):
        if row and apron[row] != apron[row - 1]:
            first = count
        if count - first == width:
            continue
        for rival in kept[first:count]:
            column = 0
            while column < profile.shape[1] and profile[rival, column] <= profile[row, column]:
                column += 1
            if column == profile.shape[1]:
                break
        else:
            kept[count] = row
            count += 1
    return kept[:count]
