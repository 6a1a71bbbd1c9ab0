import pytest

from gaterl.runners import assign
from tests.golden.days import plan_digest, works_day

DAYS = [
    works_day(0, tow_after=100),
    works_day(1, 40, 7, buffer=0),
    works_day(2, 80, 14, buffer=20, tow_after=80, park_anywhere=True),
]
EVERY_MOVE = "PSMO(DSMMO:10+DSEMO:10+RDSEMO:10+RDMAMO:10+RDEAMO:10+C2P:10+MEBPRNR3:10+IMEFNR3)"
SEARCHES = {
    "ssea": ("ssea", {}),
    "ssea-every-move": ("ssea", {"operator": EVERY_MOVE, "replacement": "IS1fSUMS"}),
    "cga": ("cga", {"population": 20}),
    "tabu": ("tabu", {}),
}


@pytest.mark.parametrize("case", SEARCHES)
def test_search(recorded, case):
    method, settings = SEARCHES[case]
    options = {"objective": "operations", "seed": 1, "settings": {"iterations": 2000, **settings}}
    results = [assign(day, method, **options) for day in DAYS]
    recorded(
        fitness=[result.score.fitness for result in results],
        plans=[plan_digest(result.plan) for result in results],
    )
