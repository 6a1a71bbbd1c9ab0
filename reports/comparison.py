"""The page that compares methods: each one's mean, and its difference from the best, day by day."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from matplotlib.ticker import MaxNLocator

from gaterl.core import Objective
from gaterl.core.score import COST_COUNTS
from gaterl.reports.templates import render
from gaterl.runners.evaluation import HINDSIGHT, Evaluation

MEASURES = {
    Objective.CONTACT: "Flights at contact gates",
    Objective.PASSENGERS: "Passengers at contact gates",
    Objective.WALKING: "Walking",
    Objective.COST: "Cost",
    Objective.OPERATIONS: "Fitness",
}


class Scale(NamedTuple):
    """A plot's axis, from its first tick to its last."""

    ticks: list[float]

    def percent(self, value: float) -> float:
        return round(100 * (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0]), 2)


def write_page(evaluation: Evaluation, path: Path) -> None:
    sign = evaluation.objective.sign
    summaries = {method: evaluation.summary(method) for method in evaluation.outcomes}
    ranked = sorted(summaries, key=lambda m: (-sign * summaries[m].value.mean, m != HINDSIGHT))
    best, *others = ranked
    values = {method: evaluation.values(method) for method in ranked}
    gains = {m: [a - b for a, b in zip(values[m], values[best], strict=True)] for m in others}
    differences = {(a, b): evaluation.difference(a, b) for a in ranked for b in ranked if a != b}
    render(
        "comparison.html",
        path,
        evaluation=evaluation,
        measure=MEASURES[evaluation.objective],
        sign=sign,
        count_headings=COST_COUNTS.values(),
        ranked=ranked,
        summaries=summaries,
        values=values,
        gains=gains,
        differences=differences,
        hindsight=HINDSIGHT,
        value_scale=_scale([*values.values(), *(s.value for s in summaries.values())]),
        gain_scale=_scale([[0], *gains.values(), *(differences[m, best][:3] for m in others)]),
    )


def _scale(series: Iterable[Iterable[float]]) -> Scale:
    points = [point for points in series for point in points]
    low, high = min(points), max(points)
    margin = 1 if low == high else 0
    ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low - margin, high + margin)
    return Scale([round(float(tick), 9) for tick in ticks])
