"""Every solver at a crowded row of gates, where large aircraft may not stand side by side."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gaterl.core import APRON, Gates, InputError, Plan, Transfers, check
from gaterl.core.conflicts import obstructed
from gaterl.core.problem import problem_data, rows_of, whole_stays
from gaterl.runners import assign, pareto, replan
from tests.baselines.operations.days import valid_scores
from tests.days import day
from tests.waiting_days import true_front, waiting_scores

SEARCHES = {
    "anneal": ("walking", {"threads": 1, "moves": 3000}),
    "plfits": ("walking", {"rounds": 2, "depth": 50}),
    "ssea": ("operations", {"iterations": 500, "operator": "PSMO(DSEMO:30+C2P:20+IRMEFNR2)"}),
    "tabu": ("operations", {"iterations": 500}),
}
PAIR = Gates(("G1", "G2"), neighbours=((0, 1, "E"),))


def sized(stays, sizes, gates=PAIR, **options):
    return day(stays, gates, flights={"columns": {"size": tuple(sizes)}}, **options)


def crowded_row(seed, flights, gates, **options):
    """No gate limits size, so that sizes matter only between neighbours. Times are short."""
    rng = np.random.default_rng(seed)
    arrival = rng.integers(0, 3 * flights // gates, flights)
    stays = np.column_stack([arrival, arrival + rng.integers(1, 9, flights)])
    pairs = [(a, b) for a, b in combinations(range(gates), 2) if b == a + 1 or rng.random() < 0.1]
    row = Gates(
        tuple(f"G{i + 1}" for i in range(gates)),
        rng.random(gates) < 0.9,
        blocks=tuple(pair for pair in pairs if rng.random() < 0.1),
        neighbours=tuple((*pair, str(rng.choice(["D", "E"]))) for pair in pairs),
    )
    sizes = rng.choice(["", "C", "D", "E", "E", "F"], flights).tolist()
    scenario = sized(stays, sizes, row, buffer=int(rng.integers(3)), **options)
    return replace(
        scenario,
        flights=replace(scenario.flights, pax_in=rng.integers(1, 200, flights)),
        transfers=Transfers(*rng.integers(0, flights, (3, flights))),
        distances=rng.integers(0, 40, (gates + 2, gates + 2)),
    )


def rows(flights, gates, **options):
    return st.integers(0, 10**6).map(lambda seed: crowded_row(seed, flights, gates, **options))


def neighbours_matter(scenario):
    without = replace(scenario, gates=replace(scenario.gates, neighbours=()))
    return len({assign(s, objective="passengers").bound for s in (scenario, without)}) == 2


def test_neighbours_tell_gates_and_sizes_apart():
    gates = Gates(tuple("ABCDRS"), np.arange(6) < 4, neighbours=((0, 1, "E"), (1, 4, "D")))
    problem = problem_data(sized([(0, 9)] * 3, "CEC", gates))
    assert problem.kind.tolist() == [0, 1, 0]
    assert problem.gate_class[:4].tolist() == [0, 1, 2, 2]
    assert problem.spare.tolist() == [False] * 5 + [True]
    assert problem_data(sized([(0, 9)] * 3, "CEC", 2)).kinds == 1


@settings(max_examples=20)
@given(rows(10, 4))
def test_the_clash_test_agrees_with_the_checker(scenario):
    problem, gate = problem_data(scenario), assign(scenario, "exact").plan.gate
    plan = whole_stays(problem, gate)
    for place, found in enumerate(obstructed(problem, rows_of(plan, np.arange(1)), plan)[0]):
        assert found != check(scenario, whole_stays(problem, np.r_[place, gate[1:]])).valid


@settings(max_examples=6)
@given(rows(4, 3).filter(neighbours_matter))
def test_exact_equals_brute_force_under_every_objective(scenario):
    scores = list(valid_scores(scenario))
    for objective in ("contact", "passengers", "operations"):
        best = max(score.value(objective) for score in scores)
        found = assign(scenario, "exact", objective=objective).score.value(objective)
        assert found == pytest.approx(best)
    found = assign(scenario, "exact", objective="walking").score
    assert (found.apron, found.walking) == min((s.apron, s.walking) for s in scores)


@settings(max_examples=8)
@given(rows(3, 2, tow_after=7).filter(neighbours_matter))
def test_exact_equals_brute_force_with_tows(scenario):
    scores = list(valid_scores(scenario))
    for objective in ("passengers", "operations"):
        best = max(score.value(objective) for score in scores)
        found = assign(scenario, "exact", objective=objective)
        assert found.bound >= best - 1e-6
        assert not found.optimal or found.score.value(objective) == pytest.approx(best)


@settings(max_examples=6)
@given(rows(4, 2, max_wait=3).filter(neighbours_matter))
def test_fronts_equal_brute_force_with_waits(scenario):
    front = true_front(waiting_scores(scenario))
    assert pareto(scenario).pairs == front
    assert pareto(scenario, "emo", settings={"epochs": 30}).pairs == front
    score = assign(scenario, "exact").score
    assert (score.waiting, score.flights - score.contact) == front[-1]


@pytest.mark.parametrize("how", [{}, {"window": 1}, {"method": "emo", "settings": {"epochs": 9}}])
def test_a_large_flight_waits_for_its_large_neighbour_and_not_for_a_small_one(how):
    gates = replace(PAIR, allow={"flight": (frozenset(["F1", "F2"]), frozenset(["F3"]))})
    scenario = sized([(0, 10), (1, 30), (2, 30)], "ECE", gates, buffer=0, max_wait=10)
    assert pareto(scenario, **how).pairs[-1] == (9 + 8, 0)


@pytest.mark.parametrize("method", SEARCHES)
@settings(max_examples=8)
@given(scenario=rows(40, 6))
def test_searches_give_valid_plans(scenario, method):
    objective, own = SEARCHES[method]
    assert assign(scenario, method, objective=objective, settings=own).score.valid


@pytest.mark.parametrize("method", SEARCHES)
def test_searches_put_a_small_flight_beside_a_large_one(method):
    scenario = replace(sized([(0, 50)] * 3, "EEC"), distances=np.ones((4, 4)))
    objective, own = SEARCHES[method]
    gate = assign(scenario, method, objective=objective, settings=own).plan.gate
    assert (gate[2] != APRON, sorted(gate)) == (True, [APRON, 0, 1])


def test_a_stand_beside_a_contact_gate_takes_only_overflow_that_obstructs_nothing():
    gates = replace(PAIR, contact=np.array([True, False]))
    for sizes, places in (("CC", [0, 1]), ("EE", [APRON, 0])):
        assert sorted(assign(sized([(0, 50)] * 2, sizes, gates), "exact").plan.gate) == places


def test_replan_moves_a_late_neighbour_and_names_it_to_a_pin():
    gates = Gates(("G1", "G2", "G3"), neighbours=((0, 1, "E"),))
    scenario = sized([(0, 100), (50, 150)], "EE", gates)
    published = Plan.from_gates(scenario, np.array([0, 1]))
    (change,) = replan(scenario, published, 10).changes
    assert (change.new, change.reason) == ("G3", "F1 still holds G1")
    with pytest.raises(InputError, match="F1 has landed at G1, its neighbour,"):
        replan(scenario, published, 10, pins={"F2": "G2"})


def test_rolling_knows_the_size_of_each_flight_on_the_ground():
    gates = Gates(("G1", "G2", "G3"), neighbours=((0, 1, "E"),))
    stays = [(500, 510), (0, 100), (1, 100), (2, 100), (20, 30), (40, 50)]
    result = assign(sized(stays, "ECCCCC", gates), "rolling")
    assert result.score.contact == 5
