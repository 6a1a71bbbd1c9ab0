"""gaterl generate"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from gaterl.formats import write_scenario
from gaterl.runners import generate
from gaterl.scripts import options as opt
from gaterl.scripts.main import main


def command(
    source: Annotated[
        str, Argument(metavar="PRESET|SCENARIO", help="Such as paper, mixed or control, or a path.")
    ],
    out: Annotated[Path, Option(metavar="DIR", help="The day's folder, or DIR/1, DIR/2, …")],
    days: Annotated[
        int | None, Option(metavar="N", help="How many. Copies of a scenario get simulated delays.")
    ] = None,
    extra: Annotated[int, Option(metavar="FLIGHTS", help="Add flights like the day's own.")] = 0,
    seed: opt.Seed = 0,
    gates: opt.GatesOption = None,
    skip_bad_rows: opt.SkipBadRows = False,
    times: opt.TimesOption = opt.Times.ACTUAL,
) -> None:
    """Write made-up days, or copies of a scenario with simulated delays or more flights."""
    given = opt.open_days([source], gates, skip_bad_rows, times)
    # With neither option, a plain copy of a scenario is of no use, so it gets delays.
    made = generate(given, days if extra or days is not None else 1, extra=extra, seed=seed)
    for number, day in enumerate(made, 1):
        day = day.scheduled() if isinstance(given, str) and times == opt.Times.SCHEDULED else day
        write_scenario(day, out / str(number) if days else out)
    print(
        f"Wrote {out / '1'} to {out / str(days)}"
        if days and days > 1
        else f"Wrote {out / '1' if days else out}"
    )


if __name__ == "__main__":
    main("generate")
