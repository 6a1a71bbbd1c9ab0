"""gaterl report"""

from pathlib import Path
from typing import Annotated

import typer

from gaterl.core import InputError, Objective
from gaterl.core.checker import objective_notes
from gaterl.formats import airport_plan, read_plan
from gaterl.reports import write_report
from gaterl.scripts import options as opt
from gaterl.scripts.main import main
from gaterl.scripts.output import tell


def command(
    path: opt.ScenarioPath,
    out: Annotated[Path, typer.Option(metavar="PAGE.html", help="The page, or a .png picture.")],
    plans: Annotated[
        list[Path] | None,
        typer.Argument(metavar="PLAN.csv…", help="Plans to draw, beside the flights' gate column."),
    ] = None,
    objective: opt.ObjectiveOption = Objective.CONTACT,
    published: opt.Published = None,
    gates: opt.GatesOption = None,
    skip_bad_rows: opt.SkipBadRows = False,
    times: opt.TimesOption = opt.Times.ACTUAL,
    park_anywhere: opt.ParkAnywhere = False,
) -> None:
    """Draw plans as a Gantt chart, on a page that opens offline."""
    scenario = opt.open_scenario(
        path, gates, skip_bad_rows, times, park_anywhere, published, objective
    )
    files = plans or []
    short = len({"airport", *(file.stem for file in files)}) > len(files)
    named = {file.stem if short else str(file): read_plan(file, scenario) for file in files}
    for name, plan in named.items():
        tell(*(f"{name}: {note}" for note in objective_notes(scenario, plan, objective)))
    if objective != Objective.COST:
        try:
            if (own := airport_plan(scenario)) is not None:
                named["airport"] = own
        except InputError as error:
            if not files:
                raise
            tell(f"The airport's own plan is left out. {error}")
    if not named and len(scenario.published_plan):
        tell("No plan was given, so the published one is drawn, on scheduled times.")
        scenario, objective = scenario.scheduled(), Objective.COST
        named["published"] = scenario.published_plan
    write_report(scenario, named, out, objective)
    print(f"Wrote {out}")


if __name__ == "__main__":
    main("report")
