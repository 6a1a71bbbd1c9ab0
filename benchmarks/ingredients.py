"""What each ingredient of the image policy adds: a short training under `cost` without it."""

import shutil
from functools import partial
from statistics import fmean
from typing import Any

import torch

from benchmarks.page import KEPT, apart, interval, kept, publish
from gaterl.agents.checkpoint import load_checkpoint
from gaterl.agents.learners.image_ppo import ImagePpo
from gaterl.core import Objective
from gaterl.envs.days import Days
from gaterl.envs.observations import timing
from gaterl.runners import generate, train
from gaterl.runners.statistics import paired_difference

STEPS, TEST_DAYS = 4_000_000, 500
SETTINGS = {"teaching": 0.08, "minibatch": 256}

# For each ingredient: settings, and weights that are held at zero.
WITHOUT: dict[str, tuple[dict[str, Any], tuple[str, ...]]] = {
    "nothing": ({}, ()),
    "branching: the teacher alone": ({"teaching": 1}, ()),
    "the teacher": ({"teacher": "none"}, ()),
    "the images": ({}, ("pool.pixel.weight", "column.pixel.weight")),
    "the facts about each gate": ({}, ("column.facts.weight",)),
    "attention across gates": ({}, ("best.weight",)),
    "blurring by delays": ({}, ()),
}


def run(ingredient: str) -> list[float]:
    """Each test day's cost. This changes gaterl, so it has a process to itself."""
    settings, zeroed = WITHOUT[ingredient]
    learn, folder = ImagePpo.learn, KEPT / "ingredients" / ingredient

    def learn_without(learner: ImagePpo, *arguments: Any) -> Any:
        for name in zeroed:
            torch.nn.init.zeros_(learner.network.get_parameter(name)).requires_grad_(False)
        return learn(learner, *arguments)

    ImagePpo.learn = learn_without
    if ingredient == "blurring by delays":
        timing.TYPICAL, timing.OVERDUE = timing.TYPICAL.scaled(0.05), 0.05 * timing.OVERDUE
    shutil.rmtree(folder, ignore_errors=True)
    # A taught step takes about three times as long as a branch's.
    steps = STEPS // 3 if settings.get("teaching") == 1 else STEPS
    options = {"objective": "cost", "steps": steps, "held_out_days": 1, "device": "cpu"}
    train(folder, "image-ppo", "control-small", settings=SETTINGS | settings, **options)

    config, network = load_checkpoint(folder / "last", Objective.COST)
    days = Days(TEST_DAYS, config.spec, Objective.COST)
    for slot, day in enumerate(generate("control-small", TEST_DAYS)):
        days.load(slot, day)
    while not days.simulator.over.all():
        days.simulator.step(network.decide(days.observer, days.simulator.views))
    return (-days.simulator.earned).tolist()


if __name__ == "__main__":
    costs = {name: kept(f"ingredients/{name}", partial(apart, run, name)) for name in WITHOUT}
    whole = costs.pop("nothing")
    rows = [("nothing", f"{fmean(whole):.2f}", "")]
    rows += [
        (n, f"{fmean(c):.2f}", interval(paired_difference(c, whole), 2)) for n, c in costs.items()
    ]
    publish("ingredients", ["left out", "cost of a day", "against the whole"], rows)
