"""What goes with the forecast's images: facts about the request, and about each gate on offer."""

import numpy as np

from gaterl.core import APRON, Costs
from gaterl.core.compiled import hot, inline
from gaterl.core.control import CHANGES, INBOUND, OUTBOUND, TOWS, UNPUBLISHED, WAITING
from gaterl.core.free import free_from
from gaterl.envs.observations.classes import ClassTables, Float32s
from gaterl.envs.observations.columns import read, total
from gaterl.envs.observations.delay_curves import f32
from gaterl.envs.observations.forecast import FIRM_STAY, NEVER, STAY, Forecast, stake
from gaterl.envs.observations.spread import Spread
from gaterl.envs.observations.timing import WIDTHS
from gaterl.envs.view import (
    ANNOUNCED,
    ARRIVAL,
    BOARDING,
    HELD,
    IDLE,
    NOBODY,
    View,
    boarding_time,
    may_hold,
)

REQUEST_FACTS, GATE_FACTS = 32, 20
USUAL_WAIT, USUAL_TOW, USUAL_CHANGE = Costs.wait, Costs.tow, Costs.change


@inline
def bounded(x: float | np.float32, half: float) -> np.float32:
    """Between -1 and 1, and a half at `half`."""
    return f32(x) / (abs(f32(x)) + f32(half))


@hot
def minutes_to_clear(view: View, gate: int) -> int:
    """Until a gate that fits is sure to be free, as when only its buffer is left; or else NEVER."""
    if view.holder[gate] != NOBODY or not view.fits[view.kind[view.flight], gate]:
        return NEVER
    minutes = free_from(view, view.clear, view.last, gate, view.flight) - view.now
    return minutes if 0 < minutes <= view.buffer else NEVER


@hot
def describe_request(
    view: View, classes: ClassTables, forecast: Forecast, spread: Spread, facts: Float32s
) -> None:
    flight, unit = view.flight, classes.mean_stake
    arrives, departs = view.published[flight, INBOUND], view.published[flight, OUTBOUND]
    wanted = departs if view.request <= BOARDING else arrives
    waited = view.now - view.arrival[flight] if view.request >= HELD else 0
    may_wait = view.max_wait - waited if may_hold(view) else 0
    free, soonest, in_time = 0, NEVER, 0
    for gate in classes.members[: classes.first[view.classes]]:
        free += view.legal[gate]
        minutes = minutes_to_clear(view, gate) if may_wait and not view.legal[gate] else NEVER
        soonest, in_time = min(soonest, minutes), in_time + (minutes <= may_wait)
    own = minutes_to_clear(view, wanted) if wanted >= 0 else NEVER

    facts[0], facts[1] = view.request == IDLE, view.request == BOARDING
    facts[2], facts[3] = view.request == HELD, view.request == ARRIVAL
    facts[4], facts[5] = bounded(forecast.leaves, 150), bounded(forecast.leaves, 600)
    facts[6], facts[7] = bounded(forecast.towed, 100), forecast.towed < forecast.leaves
    facts[8] = view.towable[flight] * bounded(boarding_time(view, flight) - view.now, 120)
    facts[9], facts[10] = arrives == APRON, departs == APRON
    facts[11], facts[12] = arrives == UNPUBLISHED, view.published_tow[flight]
    facts[13], facts[14] = wanted >= 0 and view.legal[wanted], departs >= 0 and arrives == departs
    facts[15], facts[16] = bounded(may_wait, 10), bounded(waited, 10)
    facts[17], facts[18] = own <= may_wait, 1 - bounded(own, 4)
    facts[19], facts[20] = bounded(in_time, 1), 1 - bounded(soonest, 6)
    facts[21], facts[22] = bounded(forecast.holding, 1), bounded(free, 2)
    facts[23], facts[24] = 1 / np.sqrt(f32(max(spread.size, 1))), bounded(forecast.late, 1)
    facts[25], facts[26] = bounded(view.buffer, 20), bounded(view.notice, 30)
    # Each of these is zero at the default costs, and for a flight with the mean at stake.
    facts[27] = 2 * bounded(view.prices[WAITING] / unit, USUAL_WAIT) - 1
    facts[28] = 2 * bounded(view.prices[TOWS] / unit, USUAL_TOW) - 1
    facts[29] = 2 * bounded(view.prices[CHANGES] / unit, USUAL_CHANGE) - 1
    facts[30] = 2 * bounded(stake(view, flight, INBOUND), unit) - 1
    facts[31] = 2 * bounded(stake(view, flight, OUTBOUND), unit) - 1


@inline
def displaced(view: View, forecast: Forecast, gate: int, stay: int) -> np.float32:
    """The published arrivals and departures that a stay here would keep from their gates."""
    count = forecast.displaced[gate, stay]
    for row in range(view.first_conflict[gate], view.first_conflict[gate + 1]):
        other = view.conflicts[row, 1]
        if view.contact[other] and view.size[view.flight] >= view.conflicts[row, 2]:
            count += forecast.displaced[other, stay]
    return count


@hot
def describe_gate(
    view: View, classes: ClassTables, forecast: Forecast, spread: Spread, gate: int, facts: Float32s
) -> None:
    flight, group = view.flight, view.gate_class[gate]
    following, start = forecast.next_flight[gate], forecast.next_start[gate]
    shadowed = 0
    for _, other, least in view.conflicts[
        view.first_conflict[gate] : view.first_conflict[gate + 1]
    ]:
        shadowed += view.contact[other] and view.size[flight] >= least
    facts[0] = view.request >= HELD and view.published[flight, INBOUND] == gate
    facts[1] = view.published[flight, OUTBOUND] == gate
    facts[2] = bounded(displaced(view, forecast, gate, STAY), 2)
    facts[3] = bounded(displaced(view, forecast, gate, FIRM_STAY), 2)
    facts[4], facts[5] = 1 - bounded(max(start, 0), 45), bounded(start - forecast.towed, 15)
    facts[6], facts[7] = bounded(start - forecast.leaves, 15), bounded(start - forecast.leaves, 120)
    facts[8:12] = facts[16:] = 0
    if following != NOBODY:
        facts[8], facts[9] = view.stage[following] >= ANNOUNCED, view.towable[following]
        facts[10] = bounded(forecast.next_end[gate] - max(start, 0), 120)
        facts[11] = 1 / np.sqrt(f32(max(classes.fitting[view.kind[following]], 1)))
        if start < forecast.leaves + 60:
            _describe_elsewhere(view, classes, forecast, gate, facts[16:])
    facts[12], facts[13] = 1 / np.sqrt(classes.size[group]), 1 / f32(spread.is_open[group])
    facts[14], facts[15] = classes.flexibility[group], bounded(shadowed, 1)


@inline
def _describe_elsewhere(
    view: View, classes: ClassTables, forecast: Forecast, gate: int, facts: Float32s
) -> None:
    """How the gate's next published stop would overlap with what the other gates have."""
    minutes = read(forecast.next_stop, gate) * read(WIDTHS, 0)
    accepts = view.fits[view.kind[forecast.next_flight[gate]]]
    least_held = least_booked = f32(NEVER)
    unheld = unbooked = f32(0)
    for other in classes.members[: classes.first[view.classes]]:
        if accepts[other] and other != gate:
            held = total(minutes * read(forecast.held, other))
            booked = held + total(minutes * read(forecast.published, other))
            least_held, least_booked = min(least_held, held), min(least_booked, booked)
            unheld, unbooked = unheld + 1 - bounded(held, 5), unbooked + 1 - bounded(booked, 5)
    facts[0], facts[1] = bounded(least_held, 10), bounded(least_booked, 20)
    facts[2], facts[3] = bounded(unheld, 3), bounded(unbooked, 2)
