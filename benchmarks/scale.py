"""Time and memory on a `paper` day, and on one ten times its size."""

from functools import partial
from statistics import median

from benchmarks.page import apart, kept, peak_gigabytes, publish
from gaterl.core.stopwatch import Stopwatch
from gaterl.envs.generators.paper import paper
from gaterl.envs.generators.seeds import Stream
from gaterl.runners import assign

METHODS = (
    "random",
    "greedy",
    "best-fit",
    "threshold",
    "repair",
    "rolling",
    "policy",
    "exact",
)
TIME_LIMIT, REPEAT_FOR = 30, 15


def run(method: str, times: int) -> tuple[float, float, float, bool]:
    day = paper(Stream.TEST.rng(0, 0), 400 * times, 71 * times, 131 * times)
    watch, taken = Stopwatch(REPEAT_FOR), []
    while not taken or watch.left:
        result = assign(day, method, time_limit=TIME_LIMIT)
        taken.append(result.seconds)
    seconds = median(taken)
    return result.score.contact_share, seconds, peak_gigabytes(), seconds >= TIME_LIMIT


def main() -> None:
    rows = []
    for method in METHODS:
        sizes = [kept(f"scale/{method}-{n}", partial(apart, run, method, n)) for n in (1, 10)]
        cells = [c for share, s, gb, _ in sizes for c in (f"{share:.1%}", f"{s:.3f}", f"{gb:.2f}")]
        growth = "cut short" if sizes[1][3] else f"{sizes[1][1] / sizes[0][1]:.0f}"
        rows.append([f"`{method}`", *cells, growth])
    header = ["", "share", "seconds", "GB", "share at 10×", "seconds", "GB", "× the time"]
    publish("scale", header, rows)


if __name__ == "__main__":
    main()
