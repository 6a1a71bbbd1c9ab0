"""What `follow` costs on the days' own delays, under the shared plans and under `publish`'s."""

import time
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.page import DATA, kept, publish
from gaterl import runners
from gaterl.core import Objective, Plan, Scenario
from gaterl.envs.generators.published import timetable_plan
from gaterl.formats import read_scenario

SETS = ("jfk", "pudong-delayed", "hub-delayed")


def followed(day: Scenario, plan: Plan | None) -> list[float]:
    score = runners.assign(replace(day, published=plan), "follow", objective=Objective.COST).score
    return [score.cost, score.bussed, score.waiting, score.tows, score.changes]


def measure(name: str) -> list[list[object]]:
    days = [read_scenario(folder) for folder in sorted((DATA / "control").glob(f"{name}-*"))]
    runners.publish(days[0], 1, time_limit=1e-9)  # to compile
    ours, seconds = [], []
    for number, day in enumerate(days):
        # Days that differ only in their delays share a plan.
        if not number or day.scheduled().flights != days[number - 1].scheduled().flights:
            start, plan = time.process_time(), runners.publish(day).plan
            seconds.append(time.process_time() - start)
        ours.append(plan)
    plans = {
        "shared": [day.published for day in days],
        "quick, 10 minutes of slack": [
            timetable_plan(day, np.random.default_rng(0), slack=10) for day in days
        ],
        f"`publish`, {np.mean(seconds):.0f} CPU-seconds": ours,
    }
    rows = []
    for label, published in plans.items():
        cost, *counts = np.sum(list(map(followed, days, published)), axis=0)
        rows.append([f"`{name}`", label, f"{cost:,.1f}", *(f"{count:,.0f}" for count in counts)])
    return rows


if __name__ == "__main__":
    publish(
        "publish",
        ["days", "plan", "cost", "bussed", "minutes waited", "tows", "changes"],
        [row for name in SETS for row in kept(f"publish/{name}", partial(measure, name))],
    )
