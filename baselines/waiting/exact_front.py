"""The front by integer programming: of the whole day, or a time window at a time."""

from collections.abc import Sequence

import numpy as np

from gaterl.baselines.waiting.exact import (
    DEFAULT_SECONDS,
    Part,
    PartialPlan,
    joined,
    plan_of,
    share_time,
    solver_used,
)
from gaterl.baselines.waiting.front import Front, Point, efficient
from gaterl.baselines.waiting.starts import Starts, candidate_starts, independent_parts
from gaterl.core import Plan, Request, Scenario
from gaterl.core.conflicts import obstructed
from gaterl.core.problem import ProblemData, problem_data
from gaterl.core.stopwatch import Stopwatch

# The points of a front, the parts that were solved for it, and whether all of them finished.
Traced = tuple[list[PartialPlan], list[Part], bool]


def exact(scenario: Scenario, request: Request, window: int | None = None) -> Front:
    watch = Stopwatch(request.time_limit or DEFAULT_SECONDS)
    problem = problem_data(scenario)
    starts = candidate_starts(problem, scenario.settings.max_wait)
    if window is None:
        choices, parts, finished = _whole_day(problem, request, starts, watch)
    else:
        choices, parts, finished = _by_windows(problem, request, starts, watch, window)
    points = [Point(c.waiting, problem.flights - c.value, plan_of(problem, c)) for c in choices]
    solver, notes = solver_used(parts)
    if window is not None:
        notes += (f"Solved in windows of {window} minutes, so the front is not exact.",)
    proven = finished and window is None
    return Front(
        scenario, tuple(points), watch.elapsed, proven, not finished, solver=solver, notes=notes
    )


def _whole_day(problem: ProblemData, request: Request, starts: Starts, watch: Stopwatch) -> Traced:
    """The exact front: the sum of the fronts of the day's independent parts."""
    parts = [_part(problem, rows, request) for rows in independent_parts(problem, starts)]
    finished = share_time(Part.solve_on_time, parts, watch) and share_time(_trace, parts, watch)
    choices = [PartialPlan()]
    for part in parts:
        choices = _best_sums([(c, more) for c in choices for more in part.found.values()])
    return choices, parts, finished


def _by_windows(
    problem: ProblemData, request: Request, starts: Starts, watch: Stopwatch, minutes: int
) -> Traced:
    """The 2013 paper's decomposition: flights are planned by window of arrival, earliest first.

    Each point so far is extended by the whole front of the next window, with its stays fixed.
    """
    arrival = problem.start[starts.stays.flight]
    window = (arrival - min(problem.start.tolist(), default=0)) // minutes
    choices, solved, finished = [PartialPlan()], [], True
    for number in np.unique(window):
        # Once time is up, all later flights are one window, which gets first fit alone.
        late = not watch.left
        rows = starts.only(window >= number if late else window == number)
        parts: dict[bytes, Part] = {}  # points that leave the same gates free share a solve
        sums = []
        for choice in choices:
            free = _around(problem, rows, choice)
            key = free.options.tobytes()
            if key not in parts:
                parts[key] = _part(problem, free.usable(), request)
            sums.append((choice, parts[key]))
        todo = list(parts.values())
        finished &= share_time(Part.solve_on_time, todo, watch) and share_time(_trace, todo, watch)
        choices = _best_sums([(c, more) for c, part in sums for more in part.found.values()])
        solved += todo
        if late:
            break
    return choices, solved, finished


def _part(problem: ProblemData, starts: Starts, request: Request) -> Part:
    return Part(problem, starts, np.ones(problem.flights, np.int64), request)


def _trace(part: Part, watch: Stopwatch) -> bool:
    """Find the least waiting for each number of flights, the far end first.

    Sending a waiting flight to the apron always saves waiting, so every number is on the front.
    """
    part.solve_best(Stopwatch(watch.left / 2))
    part.thin()  # a start for each solve, and a point in its place should time run out
    count = 1 + max(choice.value for choice in part.found.values() if not choice.waiting)
    while count <= part.bound:
        if not part.solve_for(count, watch):
            return False
        count += 1
    return True


def _around(problem: ProblemData, starts: Starts, fixed: PartialPlan) -> Starts:
    """Take from each row's options the gates that the fixed stays obstruct."""
    flight, gate, wait = fixed.stays
    start, end = problem.start[flight] + wait, problem.end[flight] + wait
    near = end + problem.buffer > starts.stays.start.min()
    placed = Plan(flight[near], gate[near], start[near], end[near])
    return starts._replace(options=starts.options & ~obstructed(problem, starts.stays, placed))


def _best_sums(pairs: Sequence[tuple[PartialPlan, PartialPlan]]) -> list[PartialPlan]:
    best = efficient((a.waiting + b.waiting, -a.value - b.value) for a, b in pairs)
    return [joined(pairs[position]) for position in best]
