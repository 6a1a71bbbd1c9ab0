"""`image-ppo`: the paper's result from nothing, its speed, and the learning curves."""

import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import median
from time import perf_counter
from typing import Any

import gymnasium
import numpy as np
from matplotlib.figure import Figure

from benchmarks.environment import COPIES, cartpole, middle, spread
from benchmarks.learning import shares
from benchmarks.page import KEPT, ROOT, apart, kept, publish, run_parts
from gaterl.agents.checkpoint import load_checkpoint
from gaterl.agents.learners.image_rollouts import Collector
from gaterl.core import Objective
from gaterl.envs.days import Days
from gaterl.runners import generate, train
from gaterl.runners.training import learning_curve

SEEDS = range(3)


def trained(name: str, agent: str, seconds: int, seed: int = 0) -> Any:
    folder = KEPT / "image" / name
    shutil.rmtree(folder, ignore_errors=True)
    train(folder, agent, "paper", time_limit=seconds, seed=seed, device="cpu")
    return folder


def paper_run(seed: int) -> dict[str, Any]:
    folder = trained(f"paper-{seed}", "image-ppo", 300, seed)
    steps = learning_curve(folder, "contact_share/held_out")[-1][0]
    return {"steps": steps, "shares": shares(folder, "greedy", "exact")}


def paper() -> None:
    with ThreadPoolExecutor(len(SEEDS)) as at_once:
        runs = at_once.map(lambda s: kept(f"image/paper-{s}", partial(apart, paper_run, s)), SEEDS)
    rows = []
    for seed, found in zip(SEEDS, runs, strict=True):
        own, greedy, exact = found["shares"]
        gaps = (f"{100 * (own - greedy):+.1f}", f"{100 * (exact - own):.2f}")
        rows.append([seed, f"{found['steps']:,}", f"{own:.1%}", *gaps])
    header = ["seed", "steps", "contact share", "points over greedy", "points from hindsight"]
    publish("image-paper", header, rows)


def curves() -> None:
    """Needs the folders of `paper`, and of `make checkpoint-image checkpoint-cost`."""
    share, runs = ("contact_share", 100, ("greedy", "optimum")), ROOT / "runs"
    panels = {
        "paper, three seeds: % at contact gates": (
            *share,
            [KEPT / f"image/paper-{s}" for s in SEEDS],
        ),
        "image-policy: % at contact gates": (*share, [runs / "checkpoint-image"]),
        "cost, small airports: a day's cost": (
            "cost",
            1,
            ("controller",),
            [runs / "checkpoint-cost-small"],
        ),
        "cost, then all sizes: a day's cost": (
            "cost",
            1,
            ("controller",),
            [runs / "checkpoint-cost"],
        ),
    }
    figure = Figure(figsize=(9, 6), layout="constrained")
    for axes, (title, (tag, scale, rivals, folders)) in zip(
        figure.subplots(2, 2).flat, panels.items(), strict=True
    ):
        levels = {
            name: scale * learning_curve(folders[0], f"{tag}/{name}")[0][1] for name in rivals
        }
        shown = [*levels.values()]
        for folder in folders:
            steps, values = np.transpose(learning_curve(folder, f"{tag}/held_out"))
            axes.plot(steps / 1e6, scale * values, color="#0072b2")
            shown += [*scale * values[1 + 4 * (len(folders) > 1) :]]
        for name, level in levels.items():
            axes.axhline(level, color="grey", linestyle="--", linewidth=1, zorder=0)
            axes.text(
                0.99, level, name, ha="right", va="bottom", transform=axes.get_yaxis_transform()
            )
        margin = 0.15 * np.ptp(shown)
        axes.set(
            title=title, xlabel="million steps", ylim=(min(shown) - margin, max(shown) + margin)
        )
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(ROOT / "docs/images/image-learning.png", dpi=100)


def stepping(env: gymnasium.vector.VectorEnv, steps: int) -> float:
    masks, started = env.action_masks(), perf_counter()
    for _ in range(steps):
        masks = env.step(masks.argmax(axis=1))[-1]["action_mask"]
    return COPIES * steps / (perf_counter() - started)


def branching(scenarios: list[Any]) -> float:
    config, network = load_checkpoint("policy", Objective.COST)
    days = Days(2 * len(scenarios), config.spec, Objective.COST)
    for number, scenario in enumerate(scenarios):
        days.load(2 * number, scenario, 2)
    collector, started = Collector(days, network.layers(), 0), perf_counter()
    collector.branch(64)
    return collector.steps / (perf_counter() - started)


def speed() -> None:
    """Run it alone."""
    small, work = generate("control-small", 64), {}
    sources = {
        "a new airport each day": {},
        "200 airports with new delays": {
            "scenarios": generate("control", 200),
            "fresh_delays": True,
        },
    }
    for cores in (1, 2):
        os.environ["OMP_NUM_THREADS"] = str(cores)
        for name, options in sources.items():
            env = gymnasium.make_vec("gaterl.envs:GateControl-v0", COPIES, **options)
            env.reset(seed=0)
            stepping(env, 600)  # compiles, and spreads the days' ends
            work[f"`GateControl-v0`, {name}", cores] = partial(stepping, env, 600)
        work["`image-ppo`'s play, with its network", cores] = partial(branching, small)
    found: dict[Any, list[float]] = {key: [] for key in (*work, "pole")}
    for _ in range(5):
        found["pole"].append(cartpole())
        for (name, cores), measure in work.items():
            os.environ["OMP_NUM_THREADS"] = str(cores)
            found[name, cores].append(measure())
    rows = [("`CartPole-v1`", middle(found["pole"]), "", "", "")]
    for name in dict.fromkeys(name for name, _ in work):
        one, two = np.array(found[name, 1]), np.array(found[name, 2])
        rows.append(
            (name, middle(one), middle(two), spread(two / one), spread(two / found["pole"]))
        )
    header = ["steps a second", "one core", "two cores", "two ÷ one", "two ÷ CartPole"]
    publish("control-stepping", header, rows)

    rates = {
        agent: median(
            v for _, v in learning_curve(trained(agent, agent, 20), "train/steps_per_second")
        )
        for agent in ("maskable-ppo", "image-ppo")
    }
    rows = [(f"`{a}`", f"{r:,.0f}", f"{r / rates['maskable-ppo']:.0f}") for a, r in rates.items()]
    publish("image-speed", ["training on `paper`", "steps a second", "× `maskable-ppo`"], rows)


if __name__ == "__main__":
    run_parts(paper, speed, curves)
