import pytest

from gaterl.runners import pareto
from tests.golden.days import digest, plan_digest, works_day

DAYS = [works_day(0, max_wait=30), works_day(1, 40, 7, buffer=0, max_wait=15)]
SMALL = [works_day(3, 16, 6, max_wait=20), works_day(4, 14, 6, buffer=0, max_wait=30)]


@pytest.mark.parametrize("method", ["emo", "emo-paper"])
def test_search(recorded, method):
    settings = {"parents": 10, "offspring": 30, "epochs": 20}
    fronts = [pareto(day, method, seed=1, settings=settings) for day in DAYS]
    recorded(
        fronts=[front.pairs for front in fronts],
        plans=[digest([plan_digest(point.plan) for point in front.points]) for front in fronts],
    )


def test_exact_fronts(recorded):
    fronts = [pareto(day, weights=(1, 10), solver="highs") for day in SMALL]
    assert all(front.exact for front in fronts)
    recorded(
        fronts=[front.pairs for front in fronts],
        chosen=[(front.chosen.waiting, front.chosen.apron) for front in fronts],
    )
