"""The methods of gate control: on real timetables, on new made-up airports, and at other prices."""

from dataclasses import replace
from statistics import fmean, median
from time import process_time
from typing import Any

import numpy as np

from benchmarks.page import (
    DATA,
    apart,
    interval,
    kept,
    label,
    method_or_zeroed,
    peak_gigabytes,
    publish,
    run_parts,
)
from gaterl.core import Costs, Flights, Gates, Objective, Plan, Scenario
from gaterl.envs.generators.control import STYLES, control
from gaterl.envs.generators.seeds import Stream
from gaterl.formats import read_scenario
from gaterl.runners import assign
from gaterl.runners.statistics import paired_difference

SETS = ("jfk", "pudong-delayed", "hub-delayed")
RIVALS = ("controller", "rolling, expected times", "rolling")
DISPATCHERS = ("follow", "policy, zeroed", *RIVALS, "policy")
COUNTS = ("bussed", "waiting", "tows", "changes")
# Days of each style, and their contact gates; `rolling` is slow on more.
DAYS, GATES = 16, (8, 32)


def play(day: Scenario, method: str) -> dict[str, Any]:
    name, settings = method_or_zeroed(method, Objective.COST), {}
    if method == "rolling, expected times":
        name, settings = "rolling", {"futures": 1}
    started = process_time()
    result = assign(day, name, objective=Objective.COST, settings=settings)
    figures = {count: getattr(result.score, count) for count in ("cost", *COUNTS)}
    return figures | {
        "bound": result.bound,
        "seconds": result.seconds,
        "cpu_seconds": process_time() - started,
    }


def figures(days: list[Scenario], method: str, key: str = "cost") -> list[float]:
    return [kept(f"control/{method}/{d.name}", lambda d=d: play(d, method))[key] for d in days]


def shared(name: str) -> list[Scenario]:
    folders = sorted((DATA / "control").glob(f"{name}-*"))
    return [replace(read_scenario(folder), name=folder.name) for folder in folders]


def made_up(style: Any, seed: int) -> list[Scenario]:
    rngs = [Stream.TEST.rng(seed, day) for day in range(DAYS)]
    days = [control(rng, style, int(rng.integers(GATES[0], GATES[1] + 1))) for rng in rngs]
    return [replace(day, name=f"{style}-{number}") for number, day in enumerate(days)]


def real() -> None:
    methods, totals, parts = (*DISPATCHERS, "exact"), [], []
    for name in SETS:
        days = shared(name)
        sums = [sum(figures(days, method)) for method in methods]
        totals.append(
            [f"`{name}`", *(f"{s:,.1f}" for s in (*sums, sum(figures(days, "exact", "bound"))))]
        )
        for method in ("controller", "rolling", "policy", "exact"):
            counts = (f"{sum(figures(days, method, count)):,}" for count in COUNTS)
            parts.append([f"`{name}`", label(method), *counts])
    publish("control-real", ["days", *map(label, methods), "bound"], totals)
    publish("control-parts", ["days", "", "bussed", "minutes waited", "tows", "changes"], parts)


def styles() -> None:
    rows = []
    groups = {style: made_up(style, seed) for seed, style in enumerate(STYLES)}
    everything = [day for group in groups.values() for day in group]
    for style, days in {**groups, "all": everything}.items():
        costs = {method: figures(days, method) for method in DISPATCHERS}
        gains = (interval(paired_difference(costs["policy"], costs[r]), 2) for r in RIVALS)
        rows.append([style, *(f"{fmean(costs[m]):.1f}" for m in DISPATCHERS), *gains])
    header = ["style", *map(label, DISPATCHERS), *(f"policy − {rival}" for rival in RIVALS)]
    publish("control-styles", header, rows)


def prices() -> None:
    rows, usual = [], Costs()
    airports = [day for seed, style in enumerate(STYLES) for day in made_up(style, seed)[:4]]
    for tripled in ("nothing", "tow", "wait", "change"):
        costs = (
            usual
            if tripled == "nothing"
            else replace(usual, **{tripled: 3 * getattr(usual, tripled)})
        )
        days = [
            replace(day, settings=replace(day.settings, costs=costs), name=f"{day.name}-{tripled}")
            for day in airports
        ]
        counts = (f"{fmean(figures(days, 'policy', count)):.1f}" for count in COUNTS)
        ours, theirs = figures(days, "policy"), figures(days, "controller")
        gain = interval(paired_difference(ours, theirs), 2)
        rows.append([tripled, *counts, f"{fmean(ours):.1f}", f"{fmean(theirs):.1f}", gain])
    header = ["tripled", "bussed", "minutes waited", "tows", "changes", "`policy`", "`controller`"]
    publish("control-prices", [*header, "policy − controller"], rows)


def multiplied(day: Scenario, times: int) -> Scenario:
    """One airport with so many copies of every flight and gate, each copy with its own plan."""

    def names(given: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(f"{name}/{copy}" for copy in range(times) for name in given)

    def columns(given: Any) -> dict[str, Any]:
        return {name: cells * times for name, cells in given.items()}

    flights, gates, plan = day.flights, day.gates, day.published_plan
    numbers = (flights.arrival, flights.departure, day.arrival, day.departure, flights.pax_in)
    copy, gate = np.arange(times).repeat(len(plan)), np.tile(plan.gate, times)
    return Scenario(
        Flights(
            names(flights.names),
            *(np.tile(n, times) for n in numbers),
            columns=columns(flights.columns),
        ),
        Gates(names(gates.names), np.tile(gates.contact, times), columns(gates.allow)),
        day.settings,
        published=Plan(
            np.tile(plan.flight, times) + copy * len(flights),
            gate + (gate >= 0) * copy * len(gates),
            np.tile(plan.start, times),
            np.tile(plan.end, times),
        ),
    )


def policy_time(name: str, times: int) -> tuple[float, float]:
    day = multiplied(shared(name)[0], times)
    seconds = median(play(day, "policy")["seconds"] for _ in range(3))
    return seconds, peak_gigabytes()


def speed() -> None:
    rows = []
    for name in SETS:
        (once, _), (tenfold, gigabytes) = (apart(policy_time, name, times) for times in (1, 10))
        rolling = play(shared(name)[0], "rolling")["seconds"]
        growth = (f"{tenfold / once / 10:.1f}", f"{gigabytes:.2f}")
        rows.append(
            [f"`{name}`", f"{once:.3f}", f"{rolling:.1f}", f"1/{rolling / once:.0f}", *growth]
        )
    header = ["first day of", "`policy`, s", "`rolling`, s", "ratio"]
    publish("control-speed", [*header, "× the time for a flight, at 10×", "GB at 10×"], rows)


if __name__ == "__main__":
    run_parts(real, styles, prices, speed)
