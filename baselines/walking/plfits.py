"""The methods `plfits`, `fits` and `plfts`: Algorithm 1 of Li, Hao and Wu, and its ablations."""

import math
from functools import cache, partial

import numpy as np

from gaterl.baselines.first_fit import first_fit
from gaterl.baselines.walking.learning import PlaceLearner
from gaterl.baselines.walking.streams import new_stream
from gaterl.baselines.walking.tables import (
    WalkingTables,
    plan_cost,
    to_places,
    to_plan,
    walking_tables,
)
from gaterl.baselines.walking.tabu import TabuSettings, iterate, new_search
from gaterl.baselines.walking.warm_up import toy_day
from gaterl.core import APRON, Request, Result, Scenario
from gaterl.core.errors import require_range
from gaterl.core.problem import problem_data, whole_stays
from gaterl.core.stopwatch import Stopwatch

TIME_LIMIT = 10.0

# About how many moves are weighed between two looks at the clock.
WORK = 10_000_000


def plfits(
    scenario: Scenario,
    request: Request,
    *,
    learn: bool = True,
    infeasible: bool = True,
    surcharge: bool = True,
    rounds: int = 0,
    tenure: int = 50,
    depth: int = 200,
    period: int = 5,
    penalty_step: float = 0.0,
    noise: float = 0.3,
    reward: float = 0.1,
    penalisation: float = 0.5,
    compensation: float = 0.3,
    smoothing: float = 0.5,
    threshold: float = 0.99,
) -> Result:
    """Tabu searches from learned starts, until the time limit or for so many `rounds`.

    From `depth` on, the defaults are the paper's Table 1. A `penalty_step` of 0 scales its 10,000
    to the scenario. Without `surcharge`, only distance keeps flights off `APRON`, as in the paper.
    """
    require_range(1, 10**9, depth=depth, period=period)
    require_range(0, 10**15, rounds=rounds, tenure=tenure, penalty_step=penalty_step)
    require_range(0, 1, noise=noise, reward=reward, threshold=threshold)
    require_range(0, 1, penalisation=penalisation, compensation=compensation)
    require_range(0.001, 1, smoothing=smoothing)
    _warm_up()
    watch = Stopwatch(request.time_limit or (None if rounds else TIME_LIMIT))
    problem = problem_data(scenario)
    day, rng = walking_tables(scenario, problem), np.random.default_rng(request.seed)
    learner = PlaceLearner(day.allowed, reward, penalisation, compensation, smoothing, threshold)

    # The answer if time runs out before a search has met a plan without clashes.
    fallback = first_fit(problem, whole_stays(problem), day.allowed[:, :APRON])
    best = to_places(problem, fallback.gate)
    least, most = plan_cost(day, best), _most_for_one_flight(day)
    step = penalty_step or _scaled_step(least.walking / max(len(best), 1), most)
    settings = TabuSettings(
        depth,
        tenure,
        period,
        penalty_step=float(step) if infeasible else 0.0,
        first_penalty=0.0 if infeasible else 100 * most,
        surcharge=most if surcharge else 0.0,
    )

    done = iterations = 0
    while watch.left and done < (rounds or math.inf) and len(best):
        start = learner.select(rng, noise if learn else 1.0)
        search = new_search(day, settings, start, new_stream(rng))
        while watch.left and not iterate(day, settings, search, 1 + WORK // day.alone.size):
            pass
        done, iterations = done + 1, iterations + int(search.tally["iteration"][0])
        valid = search.tally["best_value"][0] < math.inf
        if valid and (cost := plan_cost(day, search.best)) < least:
            best, least = search.best, cost
        if learn:
            learner.update(start, search.best)
    return Result(scenario, to_plan(problem, best), watch.elapsed, iterations=iterations)


fits = partial(plfits, learn=False)
plfts = partial(plfits, infeasible=False)


def _most_for_one_flight(day: WalkingTables) -> float:
    """More than the walking onto and off any one flight."""
    flows = np.append(0, np.cumsum(day.outgoing + day.incoming))
    connecting = np.diff(flows[day.partners.start]) * day.distance.max()
    return float((day.alone.max(axis=1) + connecting).max(initial=0)) * 1.01 or 1.0


def _scaled_step(walking_per_flight: float, most: float) -> float:
    """The power of ten nearest to a tenth of a flight's walking: 10,000 at Incheon."""
    # The floor lets the penalty outgrow the surcharge within a few thousand iterations.
    return 10.0 ** round(math.log10(max(walking_per_flight / 10, most / 1000)))


@cache
def _warm_up() -> None:
    day, settings = toy_day()[1], TabuSettings(1, 1, 1, 1.0, 0.0, 0.0)
    stream = new_stream(np.random.default_rng(0))
    iterate(day, settings, new_search(day, settings, np.arange(2), stream), 1)
