from gaterl.formats import read_scenario
from gaterl.reports import write_report
from gaterl.runners import assign

day = read_scenario("day")
write_report(day, {name: assign(day, name).plan for name in ("exact", "greedy")}, "plan.html")
