import pytest

from gaterl.runners import assign
from tests.golden.days import plan_digest, works_day

DAYS = [works_day(0), works_day(1, 40, 7, buffer=0), works_day(2, 80, 14, buffer=20)]
SEARCHES = {
    "anneal": {"threads": 1, "moves": 5000},
    "plfits": {"rounds": 3, "depth": 50},
    "fits": {"rounds": 3, "depth": 50},
    "plfts": {"rounds": 3, "depth": 50},
}


@pytest.mark.parametrize("method", SEARCHES)
def test_search(recorded, method):
    options = {"objective": "walking", "seed": 1, "solver": "highs", "settings": SEARCHES[method]}
    results = [assign(day, method, **options) for day in DAYS]
    recorded(
        apron=[result.score.apron for result in results],
        walking=[result.score.walking for result in results],
        iterations=[result.iterations for result in results],
        plans=[plan_digest(result.plan) for result in results],
    )
