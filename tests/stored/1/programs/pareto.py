from gaterl.formats import read_scenario
from gaterl.runners import pareto

front = pareto(read_scenario("example"), concessions=(10, 1))
print(front.pairs, front.chosen)  # front.chosen.plan is its Plan
