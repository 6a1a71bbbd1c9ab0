"""The judge of every plan.

It reads the rules from the scenario row by row, and shares no code with the methods, so that a
mistake in one of them cannot hide here too.

A finding's `rule` is one of missing, times, overlap, fit, blocks, neighbours, closure, parking,
stops and tow.
"""

from gaterl.core.checker import figures, violations
from gaterl.core.checker.stays import Visit, read_stays
from gaterl.core.checker.stops import read_stops
from gaterl.core.objectives import Objective
from gaterl.core.plan import Plan
from gaterl.core.scenario import APRON, Scenario
from gaterl.core.score import Finding, Score


def check(scenario: Scenario, plan: Plan, objective: Objective | str = Objective.CONTACT) -> Score:
    """List what a plan breaks, and measure it.

    Under `cost` its rows are stops. All other objectives share their rules, and so their score.
    """
    control = Objective(objective) == Objective.COST
    visits, broken = read_visits(scenario, plan, objective)
    stays = [stay for visit in visits for stay in visit if stay.gate != APRON]
    closed, overruns = violations.closures(scenario, stays)
    broken += violations.clashes(scenario, stays)
    broken += violations.misfits(scenario, stays)
    if not control:
        broken += violations.stray_parking(scenario, visits)

    at_contact = figures.at_contact(scenario, visits)
    terms = figures.terms(scenario, visits)
    score = Score(
        violations=(*broken, *closed),
        warnings=tuple(overruns),
        flights=len(scenario.flights),
        contact=len(at_contact),
        contact_passengers=figures.passengers(scenario, at_contact),
        apron=sum(APRON in (visit[0].gate, visit[-1].gate) for visit in visits),
        waiting=sum(visit[0].wait for visit in visits),
        walking=figures.walking(scenario, visits),
        terms=terms,
        fitness=figures.fitness(scenario, terms),
    )
    return figures.with_cost(scenario, visits, score) if control else score


def read_visits(
    scenario: Scenario, plan: Plan, objective: Objective | str
) -> tuple[list[Visit], list[Finding]]:
    """Each planned flight's time on the ground, and what is wrong with its rows."""
    return (read_stops if objective == Objective.COST else read_stays)(scenario, plan)


def objective_notes(scenario: Scenario, plan: Plan, objective: Objective) -> list[str]:
    """A remedy, if the plan's rows suit the other rules for waits and tows better."""
    control = objective == Objective.COST
    other = Objective.CONTACT if control else Objective.COST
    here, there = (read_visits(scenario, plan, rules)[1] for rules in (objective, other))
    # A plan made for other times is mistimed under either, so then only its rows' shape tells.
    shape_here, shape_there = (sum(f.rule != "times" for f in found) for found in (here, there))
    if not here or (there and shape_there >= shape_here):
        return []
    if control:
        return ["The plan seems made for another objective. If so, leave out --objective cost."]
    return ["The plan's rows look like the stops of gate control. If so, add --objective cost."]


def published_notes(scenario: Scenario) -> list[str]:
    """What is amiss in the published plan. It is taken all the same, since real ones are so."""
    plan, notes = scenario.published_plan, []
    if scenario.published is None and not len(plan):
        return ["There is no published plan, so nothing counts as a change."]
    broken = check(scenario.scheduled(), plan, Objective.COST).violations
    if lacking := [finding.flights[0] for finding in broken if finding.rule == "missing"]:
        notes.append(
            f"The published plan lacks {len(lacking):,} of the flights, such as {lacking[0]}. "
            "No place counts as a change for those."
        )
    if faults := [finding.message for finding in broken if finding.rule != "missing"]:
        notes.append(
            f"The published plan is taken as it is, with {len(faults):,} "
            f"violation{'s' * (len(faults) > 1)} on scheduled times. The first: {faults[0]}"
        )
    return notes
