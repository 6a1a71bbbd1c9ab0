"""Runs a kernel over the days of a batch on all cores."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache

# Handing work to a thread takes about as long as observing a few dozen days.
DAYS_FOR_A_THREAD = 32


def thread_count(days: int) -> int:
    """As many as there are cores, or as `OMP_NUM_THREADS` says, but no more than pays."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    asked = os.environ.get("OMP_NUM_THREADS", "")
    return max(1, min(int(asked) if asked.isdigit() else cores or 1, days // DAYS_FOR_A_THREAD))


def in_threads(work: Callable[[int, int, int], None], days: int, threads: int) -> None:
    """Call `work(thread, first, last)` for even runs of days, side by side."""
    edges = [days * thread // threads for thread in range(threads + 1)]
    others = [_pool(os.getpid()).submit(work, t, *edges[t : t + 2]) for t in range(1, threads)]
    work(0, *edges[:2])
    for other in others:
        other.result()


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, since threads do not survive a fork."""
    return ThreadPoolExecutor(os.cpu_count(), "gaterl")
