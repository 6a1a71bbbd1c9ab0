"""All that is drawn of a plan, worked out once for the page and the picture alike."""

from collections.abc import Mapping
from typing import NamedTuple

from gaterl.core import InputError, Objective, Plan, Scenario, Score, check
from gaterl.core.checker import read_visits
from gaterl.core.checker.figures import PlaceChange, changes
from gaterl.core.checker.stays import Visit
from gaterl.reports.gantt import RowGroup, lay_out
from gaterl.reports.occupancy import Curve, gates_in_use
from gaterl.reports.reasons import HEADINGS, Reason, reasons
from gaterl.reports.timeline import Timeline, timeline

# Flights times plans. A browser could not hold a page with more.
MOST_FLIGHTS = 50_000

LEGEND = {
    "contact": "At a contact gate",
    **{cause.name.lower(): heading for cause, heading in HEADINGS.items()},
    "parking": "Parked",
    "tow": "Tow",
    "wait": "Wait",
    "change": "Changed from the published place",
    "buffer": "Buffer",
    "closure": "Closed",
    "blocked": "Blocked",
    "neighbour": "Blocked for large aircraft",
    "violation": "Violation",
    "mistimed": "Planned for other times",
}


class PlanView(NamedTuple):
    name: str
    score: Score
    visits: list[Visit]
    off: dict[int, Reason]
    groups: list[RowGroup]
    in_use: Curve
    violators: dict[int, str]  # how each is marked: `violation` or `mistimed`
    changes: list[PlaceChange]

    @property
    def control(self) -> bool:
        return self.score.cost is not None


def view_plans(
    scenario: Scenario, plans: Mapping[str, Plan], objective: Objective | str = Objective.CONTACT
) -> list[PlanView]:
    if not plans:
        raise InputError("There is no plan to draw. Give one, or add a gate column to the flights.")
    if len(scenario.flights) * len(plans) > MOST_FLIGHTS:
        raise InputError(
            f"A report holds {MOST_FLIGHTS:,} flights over all its plans, and this one would have "
            f"{len(scenario.flights) * len(plans):,}. Report a shorter period, or fewer plans."
        )
    return [_view(scenario, name, plan, objective) for name, plan in plans.items()]


def time_axis(scenario: Scenario, views: list[PlanView]) -> Timeline:
    ends = [visit[-1].end for view in views for visit in view.visits]
    return timeline(scenario, max([*ends, *scenario.departure.tolist()], default=0))


def legend(views: list[PlanView]) -> dict[str, str]:
    """The part of the legend that these plans need."""
    used = {kind for view in views for kind in view.violators.values()}
    used |= {"change" for view in views if view.changes}
    for row in (row for view in views for group in view.groups for row in group.rows):
        used.update(mark.kind for mark in row.marks)
        for bar in row.bars:
            extras = {"parking": bar.parked, "tow": bar.towed_in, "wait": bar.wait}
            used.update((bar.kind, *(kind for kind, drawn in extras.items() if drawn)))
    texts = LEGEND | {"wait": "Hold"} if views[0].control else LEGEND
    return {kind: text for kind, text in texts.items() if kind in used}


def _view(scenario: Scenario, name: str, plan: Plan, objective: Objective | str) -> PlanView:
    # The checker's reading of the plan, so that each violation can be seen where it is said to be.
    score, (visits, _) = check(scenario, plan, objective), read_visits(scenario, plan, objective)
    # On a day that ran late, a published plan has wrong times all over. They must not hide clashes.
    marks = {n: "mistimed" for found in score.violations for n in found.flights}
    marks |= {n: "violation" for f in score.violations if f.rule != "times" for n in f.flights}
    violators = {index: marks[n] for index, n in enumerate(scenario.flights.names) if n in marks}
    control = objective == Objective.COST
    off, moved = reasons(scenario, visits, control), changes(scenario, visits) if control else []
    groups, in_use = lay_out(scenario, visits, off, moved), gates_in_use(scenario, visits)
    return PlanView(name, score, visits, off, groups, in_use, violators, moved)
