from gaterl.formats import read_published_plan, read_scenario
from gaterl.runners import replan

day = read_scenario("day")
published, cancelled = read_published_plan("published.csv", day)
result = replan(day, published, now=720, pins={"F40": "G3"})
for change in result.changes:
    print(change.flight, change.old, change.new, change.reason)
