"""Trains each agent from scratch on `paper`, and tests it on new days."""

import shutil
import sys
from functools import partial
from statistics import fmean
from typing import Any

from matplotlib.figure import Figure

from benchmarks.page import KEPT, ROOT, apart, kept, peak_gigabytes, publish
from gaterl.runners import evaluate, generate, train
from gaterl.runners.training import PAPER_SETTINGS, learning_curve

TEST_DAYS = 40
LONG_IMAGES = {"horizon": 32, "step_minutes": 30}

# name: (label, agent, seconds, seed, settings)
RUNS = {
    **{f"ppo-{seed}": ("`ppo`", "ppo", 60, seed, {}) for seed in range(5)},
    "maskable": ("`maskable-ppo`", "maskable-ppo", 180, 0, {}),
    "reinforce": ("`reinforce`", "reinforce", 300, 0, {}),
    "long": ("`reinforce`, 32 rows of 30 minutes", "reinforce", 300, 0, LONG_IMAGES),
    "paper": ("`reinforce --paper-settings`", "reinforce", 180, 0, PAPER_SETTINGS),
}


def shares(*methods: Any) -> list[float]:
    evaluation = evaluate(generate("paper", TEST_DAYS), methods)
    return [evaluation.summary(method).contact_share.mean for method in evaluation.outcomes]


def run(name: str) -> dict[str, Any]:
    _, agent, seconds, seed, settings = RUNS[name]
    folder = KEPT / "learning" / name
    shutil.rmtree(folder, ignore_errors=True)
    train(folder, agent, "paper", time_limit=seconds, seed=seed, settings=settings, device="cpu")
    log = partial(learning_curve, folder)
    return {
        "curve": log("contact_share/held_out"),
        "speed": fmean(value for _, value in log("train/steps_per_second")),
        "gigabytes": peak_gigabytes(),
        "levels": [log(f"contact_share/{m}")[0][1] for m in ("greedy", "optimum")],
        "share": shares(folder)[0],
    }


def draw(found: dict[str, Any]) -> None:
    figure = Figure(figsize=(8, 4), layout="constrained")
    axes = figure.subplots()
    labels = list(dict.fromkeys(label for label, *_ in RUNS.values()))
    colours = dict(
        zip(labels, ("#0072b2", "#009e73", "#d55e00", "#e69f00", "#cc79a7"), strict=True)
    )
    for name, result in found.items():
        label, seed = RUNS[name][0], RUNS[name][3]
        steps, share = zip(*result["curve"], strict=True)
        shown = None if seed else label.replace("`", "")
        axes.plot(
            [s / 1e6 for s in steps], [100 * s for s in share], color=colours[label], label=shown
        )
    for level, name in zip(found["ppo-0"]["levels"], ("greedy", "hindsight"), strict=True):
        axes.axhline(100 * level, color="grey", linestyle="--", linewidth=1, zorder=0)
        axes.text(1.01, 100 * level, name, va="center", transform=axes.get_yaxis_transform())
    axes.set(xlabel="million steps", ylabel="flights at contact gates, held-out days (%)")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower right", frameon=False)
    figure.savefig(ROOT / "docs/images/learning.png", dpi=110)


def main() -> None:
    names = sys.argv[1:] or RUNS
    found = {name: kept(f"learning/{name}", partial(apart, run, name)) for name in names}
    if found.keys() != RUNS.keys():
        return
    random, greedy, exact = shares("random", "greedy", "exact")
    rows: list[Any] = [
        (f"`{name}`", "", "", "", "", f"{share:.1%}", f"{100 * (share - greedy):+.1f}")
        for name, share in (("random", random), ("greedy", greedy), ("exact", exact))
    ]
    for name, result in found.items():
        label, _, seconds, seed, _ = RUNS[name]
        cost = (
            f"{result['curve'][-1][0]:,}",
            f"{result['speed']:,.0f}",
            f"{result['gigabytes']:.1f}",
        )
        reached = (f"{result['share']:.1%}", f"{100 * (result['share'] - greedy):+.1f}")
        rows.append((f"{label}, seed {seed}", seconds, *cost, *reached))
    header = ["", "seconds", "steps", "steps a second", "GB", "contact share", "points over greedy"]
    publish("learning", header, rows)
    draw(found)


if __name__ == "__main__":
    main()
