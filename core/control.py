"""What gate control adds to the problem: holds, tows, notice, the published plan and the prices."""

from typing import NamedTuple

import numpy as np

from gaterl.core.arrays import Bools, Floats, Ints
from gaterl.core.objectives import Objective, flight_passengers
from gaterl.core.scenario import APRON, Scenario

# In place of a published place: the plan has no row for the flight, so nothing counts as a change.
UNPUBLISHED = -3

# The two ends of a flight's visit.
INBOUND, OUTBOUND = 0, 1

# What is counted as a day goes by. The first five are in the order of `Costs`.
BUSSED, BUSSED_PASSENGERS, WAITING, TOWS, CHANGES, SERVED, SERVED_PASSENGERS = range(7)
COUNTS = 7


class ControlData(NamedTuple):
    """It holds no actual time. Under any objective but `cost`, all its liberties are off."""

    max_wait: int
    deboard: int
    board: int
    notice: int
    prices: Floats  # [count] the cost of one of each
    passengers: Ints  # [flight, end]
    towable: Bools  # [flight] its scheduled stay is long enough
    published: Ints  # [flight, end] a contact gate, APRON for any other place, or UNPUBLISHED
    published_tow: Bools  # [flight] it has more than one published stop


def control_data(scenario: Scenario, objective: Objective = Objective.COST) -> ControlData:
    flights, settings, on = scenario.flights, scenario.settings, objective == Objective.COST
    count, prices = len(flights), np.zeros(COUNTS)
    towable, published_tow = np.zeros(count, np.bool_), np.zeros(count, np.bool_)
    published = np.full((count, 2), UNPUBLISHED)
    if on:
        prices[:SERVED] = settings.costs.prices
        if settings.tow_after is not None:
            towable = flights.departure - flights.arrival >= settings.tow_after
        plan = scenario.published_plan
        stops = np.bincount(plan.flight, minlength=count)
        listed = stops.nonzero()[0]
        order, past = np.lexsort((plan.end, plan.start, plan.flight)), stops.cumsum()[listed]
        first, last = order[past - stops[listed]], order[past - 1]
        place = np.where(np.append(scenario.gates.contact, False)[plan.gate], plan.gate, APRON)
        published[listed, INBOUND], published[listed, OUTBOUND] = place[first], place[last]
        published_tow = stops > 1
    else:
        prices[SERVED_PASSENGERS if objective == Objective.PASSENGERS else SERVED] = -1
    return ControlData(
        max_wait=settings.max_wait * on,
        deboard=settings.deboard,
        board=settings.board,
        notice=settings.notice * on,
        prices=prices,
        passengers=flight_passengers(scenario),
        towable=towable,
        published=published,
        published_tow=published_tow,
    )
