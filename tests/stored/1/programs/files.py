from gaterl.formats import read_scenario, write_plan
from gaterl.runners import assign

scenario = read_scenario("monday.csv", gates=2)
print(*scenario.notes, sep="\n")
write_plan(assign(scenario).plan, scenario, "plan.csv")
