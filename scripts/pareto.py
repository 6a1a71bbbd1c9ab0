"""gaterl pareto"""

from pathlib import Path
from typing import Annotated

from typer import Option

from gaterl.runners.methods import FRONT, methods_for
from gaterl.runners.pareto import pareto
from gaterl.scripts import options as opt
from gaterl.scripts.main import main
from gaterl.scripts.output import print_json, print_table, tell

PAIR = "WAITING,APRON"


def command(
    path: opt.ScenarioPath,
    out: Annotated[Path, Option(metavar="DIR", help="For front.csv, front.png and the plans.")],
    method: Annotated[
        str,
        Option(
            metavar="|".join(methods_for(FRONT)),
            help="The last two take --set parents, offspring and epochs.",
        ),
    ] = "exact",
    weights: Annotated[
        str | None, Option(metavar=PAIR, help="Choose by the weight of a minute and of a flight.")
    ] = None,
    concessions: Annotated[
        str | None, Option(metavar=PAIR, help="Choose by what you would give up: 10,1 or 20%,50%.")
    ] = None,
    reference: Annotated[
        str | None, Option(metavar=PAIR, help="Choose by a point that you would like.")
    ] = None,
    window: Annotated[
        int | None, Option(metavar="MINUTES", help="Solve a window at a time. Not exact.")
    ] = None,
    solver: opt.Solver = "auto",
    time_limit: opt.TimeLimit = None,
    seed: opt.Seed = 0,
    settings: opt.Set = None,
    gates: opt.GatesOption = None,
    skip_bad_rows: opt.SkipBadRows = False,
    times: opt.TimesOption = opt.Times.ACTUAL,
    as_json: opt.Json = False,
) -> None:
    """Show the trade-off between waiting for a gate and the apron, with a plan for each point."""
    from gaterl.reports.front import describe, write_front

    front = pareto(
        opt.open_scenario(path, gates, skip_bad_rows, times),
        method,
        weights=weights,
        concessions=concessions,
        reference=reference,
        window=window,
        time_limit=time_limit,
        seed=seed,
        solver=solver,
        settings=opt.pairs(settings),
    )
    plans = dict(zip(front.pairs, write_front(front, out), strict=True))
    chosen = front.chosen and (front.chosen.waiting, front.chosen.apron)
    tell(*front.notes)
    if as_json:
        points = {p: {"waiting": p[0], "apron": p[1], "plan": str(plans[p])} for p in plans}
        keys = ("exact", "cut_short", "method", "solver", "epochs", "seconds", "notes")
        about = {key: getattr(front, key) for key in keys}
        print_json({"points": list(points.values()), "chosen": chosen and points[chosen]} | about)
    else:
        rows = [(*p, plan.name, "chosen" if p == chosen else "") for p, plan in plans.items()]
        print_table(("waiting", "apron", "plan", ""), rows)
        by = f"{method} with {front.solver}" if front.solver else method
        print(f"This is {describe(front)}, by {by} in {front.seconds:.2f} seconds.")
        print(f"Wrote front.csv, front.png and plans/ in {out}")


if __name__ == "__main__":
    main("pareto")
