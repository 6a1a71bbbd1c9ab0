"""gaterl demo"""

from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Annotated

from typer import Option

from gaterl.core import Clock
from gaterl.formats import write_plan, write_scenario
from gaterl.reports import write_report
from gaterl.runners import assign, evaluate, generate, train
from gaterl.runners.training import learning_curve
from gaterl.scripts import options as opt
from gaterl.scripts.comparison import print_comparison, write_evaluation
from gaterl.scripts.main import main
from gaterl.scripts.output import print_table, progress_bar

BASELINES = ("random", "greedy", "threshold", "rolling", "exact")
QUICK = {"days": 4, "branches": 32}  # many small iterations show the rise


def command(
    out: Annotated[Path, Option(metavar="DIR", help="Where to work.")] = Path("runs/demo"),
    time_limit: Annotated[float, Option(metavar="SECONDS", help="How long to train.")] = 45,
    days: Annotated[int, Option(metavar="N", help="New days to compare on.")] = 6,
    seed: opt.Seed = 0,
) -> None:
    """Train an agent on made-up days, compare it with the baselines, and draw its plan."""
    # Each run trains afresh, beside the agents of earlier runs.
    folders = (out / (f"agent-{number}" if number > 1 else "agent") for number in count(1))
    agent = next(folder for folder in folders if not folder.exists())
    new_days = generate("paper", days, seed=seed)
    print(f"Training image-ppo from nothing for {time_limit:g} seconds, on made-up days.")
    print("The first run also compiles the simulator, which takes about a minute.", flush=True)
    with progress_bar("training") as show:
        record = train(
            agent, "image-ppo", time_limit=time_limit, seed=seed, settings=QUICK, show=show
        )
    _print_rise(learning_curve(agent, "contact_share/held_out"), **record["baselines"])

    print(
        f"\nComparing it with the baselines, on days it has never seen. It is the method {agent}.",
        flush=True,
    )
    with progress_bar("evaluating") as show:
        evaluation = evaluate(new_days, [agent, *BASELINES], seed=seed, show=show)
    print_comparison(evaluation)
    comparison = write_evaluation(evaluation, out)

    day = replace(new_days[0], clock=Clock("clock"))
    plans = {"agent": assign(day, agent).plan} | {
        m: assign(day, m).plan for m in ("greedy", "exact")
    }
    write_scenario(day, out / "day")
    write_plan(plans["agent"], day, out / "plan.csv")
    write_report(day, plans, out / "plan.html")
    print(f"\nTraining curves:  {opt.tensorboard_command(out)}")
    print(f"The comparison:   {comparison}")
    print(f"The agent's plan: {out / 'plan.csv'}, for the day in {out / 'day'}")
    print(f"Open its page:    {out / 'plan.html'}")


def _print_rise(curve: list[tuple[int, float]], greedy: float, optimum: float) -> None:
    shown = sorted({*curve[:4], *curve[4::4], curve[-1]})
    rows = [
        (f"{n:,} steps", f"{share:.1%}", f"{100 * (share - greedy):+.1f}") for n, share in shown
    ]
    rows.append(("hindsight", f"{optimum:.1%}", f"{100 * (optimum - greedy):+.1f}"))
    print_table(["on held-out days, after", "at contact gates", "points over greedy"], rows)


if __name__ == "__main__":
    main("demo")
