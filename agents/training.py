"""The training loop that every agent shares: learn, test on held-out days, log, save."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from time import perf_counter

import numpy as np
import torch
from torch.utils.tensorboard import SummaryWriter

from gaterl.agents.folder import Folder, Progress
from gaterl.agents.learners.task import Learner
from gaterl.core import InputError, Objective, Scenario
from gaterl.core.errors import unknown
from gaterl.envs.days import Days
from gaterl.envs.generators.seeds import Stream

TESTS = 20  # on held-out days, spread evenly over the budget
SAVE_SECONDS = 5


@dataclass(frozen=True)
class Budget:
    """Training stops at either limit. Steps, where given, set its pace, so that runs repeat."""

    steps: int | None
    seconds: float | None

    def share(self, progress: Progress) -> float:
        return progress.steps / self.steps if self.steps else progress.seconds / (self.seconds or 1)

    def spent(self, progress: Progress) -> bool:
        return self.share(progress) >= 1 or progress.seconds >= (self.seconds or np.inf)


def find_device(name: str) -> torch.device:
    """`auto`, `cpu`, `mps`, `cuda`, or `cuda:N` for one of several."""
    present = {
        "cuda": torch.cuda.device_count(),
        "mps": torch.backends.mps.is_available(),
        "cpu": 1,
    }
    if name == "auto":
        name = next(device for device in present if present[device])
    kind, colon, number = name.partition(":")
    if kind not in present or (colon and not (kind == "cuda" and number.isdecimal())):
        raise unknown("device", name, ["auto", *present, "cuda:N"])
    if int(number or 0) >= present[kind]:
        raise InputError(f"PyTorch finds no {name} device here. Use --device auto or --device cpu.")
    return torch.device(name)


def run_training(
    learner: Learner,
    folder: Folder,
    budget: Budget,
    seed: int,
    held_out: Sequence[Scenario],
    baselines: Mapping[str, float],
    show: Callable[[float, str], None],
) -> Progress:
    """Train on from the folder's state. `baselines` are contact shares or costs on `held_out`."""
    measure = "cost" if learner.config.objective == Objective.COST else "contact_share"
    progress = folder.restore(learner)
    # Points that a killed run logged after its last save are dropped.
    resumed_at = progress.steps + 1 if progress.steps else None
    with SummaryWriter(folder.path / "tensorboard", purge_step=resumed_at, flush_secs=5) as log:

        def test() -> None:
            days, images = play(learner, held_out)
            progress.contact_share, progress.held_out = days.contact_share(), days.share_earned()
            if days.control:
                parts = days.cost_parts()
                progress.cost = sum(parts.values())
                log.add_scalar("cost/held_out", progress.cost, progress.steps)
                for name, part in parts.items():
                    log.add_scalar(f"cost_parts/{name}", part, progress.steps)
            progress.tested_at = budget.share(progress)
            log.add_scalar("contact_share/held_out", progress.contact_share, progress.steps)
            log.add_scalar("objective/held_out", progress.held_out, progress.steps)
            for name, figure in baselines.items():
                log.add_scalar(f"{measure}/{name}", figure, progress.steps)
            log.add_image("resource_images", images, progress.steps, dataformats="HWC")
            if progress.held_out >= progress.best_held_out or not progress.iterations:
                progress.best_held_out = progress.held_out
                folder.save_checkpoint("best", learner, progress)
            folder.save_state(learner, progress)
            log.flush()

        curves = [f"{measure}/{name}" for name in ("train", "held_out", *baselines)]
        log.add_custom_scalars({"gaterl": {measure.replace("_", " "): ["Multiline", curves]}})
        if not progress.iterations:
            test()
        saved = perf_counter()
        while not budget.spent(progress):
            started = perf_counter()
            progress.iterations += 1
            stats = learner.learn(
                Stream.TRAINING.rng(seed, progress.iterations), budget.share(progress)
            )
            seconds = perf_counter() - started
            progress.steps += stats.steps
            progress.seconds += seconds
            log.add_scalar("contact_share/train", stats.contact_share, progress.steps)
            if measure == "cost":
                log.add_scalar("cost/train", stats.cost, progress.steps)
            log.add_scalar("train/loss", stats.loss, progress.steps)
            log.add_scalar("train/entropy", stats.entropy, progress.steps)
            log.add_scalar("train/steps_per_second", stats.steps / seconds, progress.steps)

            if budget.spent(progress) or budget.share(progress) >= progress.tested_at + 1 / TESTS:
                test()
            elif perf_counter() > saved + SAVE_SECONDS:
                folder.save_state(learner, progress)
                saved = perf_counter()
            show(
                budget.share(progress),
                f"{progress.steps:,} steps, held-out {progress.held_out:.1%}",
            )
    return progress


def play(learner: Learner, scenarios: Sequence[Scenario]) -> tuple[Days, np.ndarray]:
    """Play days without sampling. Returns them, and a picture of the first when half has landed."""
    spec = learner.config.spec
    days = Days(len(scenarios), spec, learner.config.objective)
    for slot, scenario in enumerate(scenarios):
        days.load(slot, scenario)
    simulator, views, picture = days.simulator, days.simulator.views, None
    if spec.observation != "image":
        spec = replace(spec, horizon=32, step_minutes=15)
    while not simulator.over.all():
        if picture is None and 2 * views.landed[0] >= views.flights[0]:
            picture = days.picture(0, spec)
        simulator.step(learner.network.decide(days.observer, views))
    assert picture is not None
    return days, picture
