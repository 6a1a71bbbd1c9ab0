"""Skips the jobs that are done, hands the rest to a back end, and names those that failed."""

import logging
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gaterl.core import InputError
from gaterl.runners.jobs.cluster import run_on_ray
from gaterl.runners.jobs.job import (
    Failure,
    Finish,
    Job,
    JobResult,
    JobsFailed,
    JobsRefused,
    perform,
)
from gaterl.runners.jobs.result_cache import ResultCache

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Pool:
    """Where jobs run: in this process, in `workers` processes, or on Ray, `workers` at a time."""

    workers: int | None = None
    ray: str | None = None  # "local", or a cluster's address
    gpus: float = 0  # for each job

    def __post_init__(self) -> None:
        if self.workers is not None and self.workers < 1:
            raise InputError(f"--workers is {self.workers}. Give 1 or more.")
        if not 0 <= self.gpus < math.inf or (self.gpus > 1 and self.gpus % 1):
            raise InputError(f"--gpus is {self.gpus}. Give a whole number, or a share of one GPU.")
        if self.gpus and self.ray is None:
            raise InputError("--gpus is a request to Ray. Add --ray, or use --device instead.")

    @property
    def serial(self) -> bool:
        return self.ray is None and self.workers in (None, 1)

    def run(self, jobs: Sequence[Job], finish: Finish) -> None:
        if self.ray is not None:
            run_on_ray(jobs, finish, self.ray, self.workers, self.gpus)
        elif self.workers and self.workers > 1:
            from gaterl.runners.jobs.processes import run_in_processes

            run_in_processes(jobs, finish, self.workers)
        else:
            for number, job in enumerate(jobs):
                finish(number, perform(job))


def run_jobs(
    jobs: Sequence[Job], pool: Pool, out: Path | None, show: Callable[[float, str], None]
) -> list[JobResult]:
    """How each job ended, in their order. Results are kept under `out` the moment they come."""
    cache = ResultCache(out / "jobs") if out else None
    results: dict[int, JobResult] = {}
    if cache:
        results = {n: kept for n, job in enumerate(jobs) if (kept := cache.find(job)) is not None}
        if results:
            log.warning("Reusing %d of %d jobs from %s.", len(results), len(jobs), cache.folder)
    waiting = [number for number in range(len(jobs)) if number not in results]

    def finish(place: int, result: JobResult) -> None:
        number = waiting[place]
        results[number] = result
        failed = isinstance(result, Failure)
        if cache and not isinstance(result, Failure):
            cache.store(jobs[number], result)
        show(len(results) / len(jobs), jobs[number].name + " failed" * failed)

    if waiting:
        show(len(results) / len(jobs), "starting")
        pool.run([jobs[number] for number in waiting], finish)
    return [results[number] for number in range(len(jobs))]


def require_success(jobs: Sequence[Job], results: Sequence[JobResult], finished: Any) -> None:
    """Raise `JobsFailed` if any did, carrying `finished`, the answer from the others."""
    failed = [(j.name, r) for j, r in zip(jobs, results, strict=True) if isinstance(r, Failure)]
    if not failed:
        return
    by_reason = defaultdict(list)
    for name, failure in failed:
        by_reason[failure.reason].append(name)
    traces = [failure.trace for _, failure in failed if failure.trace]
    lines = [*traces[:1], f"{len(failed)} of {len(jobs)} jobs failed."]
    lines += [f"{'; '.join(names)}:\n  {reason}" for reason, names in by_reason.items()]
    error = JobsRefused if all(failure.bad_input for _, failure in failed) else JobsFailed
    raise error("\n".join(lines), {name: failure.reason for name, failure in failed}, finished)
