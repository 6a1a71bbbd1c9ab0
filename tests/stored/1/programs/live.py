from gaterl.formats import read_scenario
from gaterl.runners import Live

with Live(read_scenario("day"), method="policy", journal="day.journal") as live:
    print(live.handle({"event": "departure", "flight": "F1", "time": 500}))
