"""Why a flight is off the contact gates, given where the plan puts all the others."""

from collections import defaultdict
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from gaterl.core import APRON, Activity, Plan, Scenario
from gaterl.core.arrays import Bools, Ints
from gaterl.core.checker.stays import Stay, Visit
from gaterl.core.problem import allowed, fits, problem_data
from gaterl.reports.timeline import moment

NEVER = 2**62


class Cause(IntEnum):
    """From the hardest to mend to the easiest."""

    MISFIT = 0
    TAKEN = 1
    KEPT = 2
    FREE = 3


HEADINGS = {
    Cause.MISFIT: "No gate fits",
    Cause.TAKEN: "All were taken",
    Cause.KEPT: "Left free for others",
    Cause.FREE: "Free throughout",
}


class Reason(NamedTuple):
    cause: Cause
    message: str


def reasons(scenario: Scenario, visits: list[Visit], control: bool) -> dict[int, Reason]:
    """A reason for each flight that arrives or departs off the contact gates, earliest first."""
    stays = sorted(stay for visit in visits for stay in visit)
    contact = np.append(scenario.gates.contact, False)  # APRON is the last index
    off = [s for s in stays if s.activity != Activity.PARKING and not contact[s.gate]]
    if control:
        off = [_needing_a_gate(scenario, stop) for stop in off]
    rows = _as_plan(off)
    problem = problem_data(scenario)
    fitting = (problem.fits & problem.contact).sum(axis=1)[problem.kind[rows.flight]]
    options = allowed(problem, rows)

    # For each row, the gate that is free when it starts and stays free longest.
    best, until, claimant = np.full((3, len(rows)), -NEVER)
    at = defaultdict(list)
    for stay in stays:
        at[stay.gate].append(stay)
    for gate in np.flatnonzero(scenario.gates.contact).tolist():
        conflicts = problem.conflicts[slice(*problem.first_conflict[gate : gate + 2])]
        free, taker = np.empty((2, len(rows)), np.int64)
        holders = at[gate]
        # The larger a flight, the more stays at other gates are in its way.
        for least in sorted({0, *conflicts[:, 2].tolist()}):
            beside = (s for other in conflicts[conflicts[:, 2] == least, 1] for s in at[other])
            holders = sorted([*holders, *(s for s in beside if problem.size[s.flight] >= least)])
            large = problem.size[rows.flight] >= least
            answer = _free_of_others(rows, holders, problem.buffer)
            free[large], taker[large] = answer[0][large], answer[1][large]
        better = options[:, gate] & (free > until)
        best[better], until[better], claimant[better] = gate, free[better], taker[better]

    found: dict[int, Reason] = {}
    barred = _barred(scenario)
    for stay, count, *facts in zip(off, fitting, best, until, claimant, strict=True):
        if count:
            reason = _reason(scenario, stay, count, *facts)
        else:
            reason = _misfit(scenario, stay.flight, barred)
        found[stay.flight] = min(reason, found.get(stay.flight, reason))
    return found


def _as_plan(stays: list[Stay]) -> Plan:
    start, end, flight, gate, activity, _ = np.array(stays, np.int64).reshape(-1, 6).T
    return Plan(flight, gate, start, end, activity)


def _needing_a_gate(scenario: Scenario, stop: Stay) -> Stay:
    """A towed flight needs a gate only to deboard, and again to board."""
    if stop.activity == Activity.ARRIVAL:
        return stop._replace(end=min(stop.end, stop.start + scenario.settings.deboard))
    if stop.activity == Activity.DEPARTURE:
        boarding = int(scenario.flights.departure[stop.flight]) - scenario.settings.board
        return stop._replace(start=max(stop.start, min(boarding, stop.end)))
    return stop


def _free_of_others(rows: Plan, holders: list[Stay], buffer: int) -> tuple[Ints, Ints]:
    """As `_free_until`, but a flight is not in its own way."""
    free, taker = _free_until(rows.start, rows.end, holders, buffer)
    for row in np.flatnonzero(np.isin(rows.flight, [stay.flight for stay in holders])):
        others = [stay for stay in holders if stay.flight != rows.flight[row]]
        free[row], taker[row] = _free_until(rows.start[row], rows.end[row], others, buffer)
    return free, taker


def _free_until(start: Ints, end: Ints, holders: list[Stay], buffer: int) -> tuple[Ints, Ints]:
    """When a gate is next taken after each start, and by whom; -NEVER if it already is."""
    nobody = Stay(-NEVER, -NEVER, -1, APRON, Activity.TURN)
    held = _as_plan([nobody, *holders, nobody._replace(start=NEVER)])
    after = np.searchsorted(held.start, np.minimum(start + 1, end + buffer))
    clear = np.maximum.accumulate(held.end)[after - 1] + buffer
    return np.where(clear <= start, held.start[after], -NEVER), held.flight[after]


def _barred(scenario: Scenario) -> dict[str, Bools]:
    """For each column that gates ask about, the flights that it alone bars from them all."""
    gates = scenario.gates
    rules = [
        (name, replace(gates, allow={name: cells}, columns={}))
        for name, cells in gates.allow.items()
    ]
    barred: dict[str, Bools] = defaultdict(lambda: np.zeros(len(scenario.flights), bool))
    for name, one_rule in (*rules, ("size", replace(gates, allow={}))):
        kind, table = fits(replace(scenario, gates=one_rule))
        barred[name] |= ~(table @ gates.contact)[kind]
    return barred


def _misfit(scenario: Scenario, flight: int, barred: dict[str, Bools]) -> Reason:
    if not scenario.gates.contact.any():
        return Reason(Cause.MISFIT, "The airport has no contact gate.")
    values = {name: scenario.flights.column(name)[flight] for name in barred}
    alone = " or ".join(f"{name} '{values[name]}'" for name in barred if barred[name][flight])
    together = " with ".join(f"{name} '{value}'" for name, value in values.items() if value)
    return Reason(
        Cause.MISFIT, f"No contact gate accepts {alone or together or 'its empty cells'}."
    )


def _reason(
    scenario: Scenario, stay: Stay, fitting: int, gate: int, until: int, claimant: int
) -> Reason:
    if gate == -NEVER:
        few = {1: "The one gate that fits was", 2: "Both gates that fit were"}
        gates = few.get(fitting, f"All {fitting} gates that fit were")
        closed = " or closed" if scenario.closures else ""
        when = moment(scenario, stay.start, stay.start)
        return Reason(Cause.TAKEN, f"{gates} taken{closed} at {when}.")
    name = scenario.gates.names[gate]
    if until < stay.end + scenario.settings.buffer:
        other, when = scenario.flights.names[claimant], moment(scenario, until, stay.start)
        return Reason(Cause.KEPT, f"Gate {name} was left free for {other}, due at {when}.")
    part = "stay" if stay.activity == Activity.TURN else Activity(stay.activity).name.lower()
    return Reason(Cause.FREE, f"Gate {name} fits, and was free for the whole {part}.")
