"""A short annealed walk in one stretch of the day, to cross ridges that selection alone cannot."""

import math
import random

import numpy as np

from gaterl.baselines.rng import below
from gaterl.baselines.waiting.operators import move_near
from gaterl.baselines.waiting.population import Individuals, load, store
from gaterl.baselines.waiting.queues import Queues, QueueTables, schedule
from gaterl.core import APRON
from gaterl.core.arrays import Floats
from gaterl.core.compiled import hot

# A walk starts at a temperature between one minute and this share of max_wait.
HOTTEST = 0.4
# Minutes charged for each flight on the apron beyond the front's no-wait end.
SURPLUS_PRICE = 10


def par_for(pairs: list[tuple[int, int]], flights: int) -> Floats:
    """For each number on the apron, the waiting that a plan must be under to improve the front."""
    waiting, apron = np.array(pairs[::-1]).T
    numbers = np.arange(flights + 1)
    surplus = np.maximum(numbers - apron[-1], 0)
    return np.interp(numbers, apron, waiting, left=math.inf) - SURPLUS_PRICE * surplus


@hot
def anneal(
    day: QueueTables,
    people: Individuals,
    child: Queues,
    row: int,
    par: Floats,
    steps: int,
    seed: int,
) -> None:
    """Walk the individual in `row` along the front, and stop as soon as it is under par."""
    random.seed(seed)
    count = len(child.gate)
    centre, reach = below(count), 2 + below(2 * len(day.contact))
    first, last = max(centre - reach, 0), min(centre + reach, count)
    heat = (1 + HOTTEST * day.max_wait) ** random.random()
    excess = people.waiting[row] - par[people.apron[row]]
    for step in range(steps):
        if excess < 0:
            return
        load(people, row, child)
        move_near(max(below(5) - 2, 0), day, child, first + below(last - first))
        schedule(day, child, day.max_wait)
        waiting = apron = 0
        for flight in range(count):
            waiting += child.start[flight] - day.arrival[flight]
            apron += child.gate[flight] == APRON
        tolerance = -heat * (1 - step / steps) * math.log(1 - random.random())
        if waiting - par[apron] <= excess + tolerance:
            excess = waiting - par[apron]
            store(day, people, child, row)
