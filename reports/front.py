"""What `gaterl pareto` leaves behind: a plan for each point, their table, and the front's plot."""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from gaterl.baselines.waiting.front import Front
from gaterl.core.files import whole_file
from gaterl.formats import write_plan, write_table
from gaterl.reports.colours import COLOURS

MOST_LABELS = 15


def write_front(front: Front, folder: Path | str) -> list[Path]:
    """Write plans/, front.png and, last, front.csv. Returns each point's plan, as an absolute path.

    A plan is named after its point, so one left from an earlier run is never mistaken for another.
    """
    folder = Path(folder)
    names = [f"plans/waiting-{waiting}-apron-{apron}.csv" for waiting, apron in front.pairs]
    rows = []
    for point, name in zip(front.points, names, strict=True):
        write_plan(point.plan, front.scenario, folder / name)
        rows.append((point.waiting, point.apron, name, "yes" if point is front.chosen else ""))
    with whole_file(folder / "front.png") as draft:
        plot_front(front).savefig(draft, dpi=150)
    write_table(folder / "front.csv", ("waiting", "apron", "plan", "chosen"), rows)
    return [(folder / name).resolve() for name in names]


def plot_front(front: Front) -> Figure:
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    waiting, apron = zip(*front.pairs, strict=True)
    axes.step(waiting, apron, where="post", color=COLOURS["accent"], alpha=0.4)
    axes.plot(waiting, apron, "o", color=COLOURS["accent"])
    if len(waiting) <= MOST_LABELS:
        for pair in front.pairs:
            axes.annotate(
                f"{pair[0]:,} min", pair, (8, 6), textcoords="offset points", color=COLOURS["faint"]
            )
    if chosen := front.chosen:
        label = f"chosen: {chosen.waiting:,} minutes, {chosen.apron:,} on the apron"
        star = {"markersize": 18, "color": COLOURS["taken"], "markeredgecolor": COLOURS["ink"]}
        axes.plot(chosen.waiting, chosen.apron, "*", label=label, **star)  # type: ignore[arg-type]
        axes.legend(loc="upper right", markerscale=0.6, framealpha=1)

    name = front.scenario.name
    axes.set_title(f"{name}: {describe(front)}" if name else describe(front), parse_math=False)
    axes.set(xlabel="Minutes waited in all", ylabel="Flights with no contact gate")
    span = max(waiting[-1] - waiting[0], 10)
    axes.set_xlim(waiting[0] - 0.04 * span, waiting[0] + 1.15 * span)
    axes.set_ylim(apron[-1] - 0.6, apron[0] + 0.6 + 0.04 * (apron[0] - apron[-1]))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    axes.grid(color=COLOURS["rule"])
    axes.spines[["top", "right"]].set_visible(False)
    return figure


def describe(front: Front) -> str:
    """How far the front can be trusted, in a few words."""
    if front.exact:
        return "the exact front"
    return "a front that may be incomplete" if front.cut_short else "a front, not proven exact"
