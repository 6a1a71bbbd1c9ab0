import pytest

from gaterl.runners import Live, assign, generate
from tests.days import events_of
from tests.golden.days import digest, plan_digest, works_day

DISPATCHERS = ["random", "greedy", "best-fit", "threshold", "repair", "rolling", "policy"]
DAYS = [works_day(0, 40, 8), works_day(1, 30, 7, buffer=0), works_day(2, 30, 9, buffer=20)]


def plans(days, method, objective):
    results = [assign(day, method, objective=objective, seed=1, solver="highs") for day in days]
    return {
        "values": [result.score.value(objective) for result in results],
        "plans": [plan_digest(result.plan) for result in results],
    }


@pytest.mark.parametrize("objective", ["contact", "passengers"])
@pytest.mark.parametrize("method", DISPATCHERS)
def test_plans(recorded, method, objective):
    recorded(**plans(DAYS, method, objective))


@pytest.mark.parametrize("objective", ["contact", "passengers"])
def test_the_shipped_policies_on_presets(recorded, objective):
    presets = ["mixed-works", "mixed-airlines", "mixed-plain"]
    recorded(**plans([generate(preset)[0] for preset in presets], "policy", objective))


@pytest.mark.parametrize("method", ["best-fit", "policy"])
def test_live(recorded, method):
    with Live(DAYS[0].scheduled(), method) as live:
        answers = [live.handle(event) for event in events_of(DAYS[0])]
    recorded(gates=digest([answer.get("gate") for answer in answers]), first=answers[0])
