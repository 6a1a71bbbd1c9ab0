from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings

from gaterl.baselines.operations import catalogue
from gaterl.baselines.operations.operators import vary
from gaterl.baselines.operations.population import admit, cull, empty_population
from gaterl.baselines.operations.starts import construct, shake
from gaterl.baselines.operations.tables import Encoding
from gaterl.baselines.rng import seed_kernels
from gaterl.core import APRON, Gates, check
from tests.baselines.operations.days import stand_days
from tests.days import day

EXCHANGES = product(["", "I"], ["", "R"], ["ME", "MEBP"], ["FNR2", "RNR4", "RRNR35"])
OPERATORS = [
    *catalogue.NAMED,
    *map("".join, EXCHANGES),
    "PSMO(C2P:30+DSEMO:30+MEFNR3)",
    "SO(C1P:90,IRMEFNR2:50)",
]


@settings(max_examples=25)
@given(stand_days(flights=(3, 12), gates=(1, 5)) | stand_days(flights=(50, 70), gates=(4, 9)))
def test_every_operator_keeps_the_plan_valid_and_its_fitness_the_checkers(scenario):
    pairs = tuple((gate, gate + 1, "E") for gate in range(1, len(scenario.gates) - 1))
    scenario = replace(scenario, gates=replace(scenario.gates, neighbours=pairs))
    encoding = Encoding(scenario)
    if not encoding.day.earns.size:
        return
    seed_kernels(0)
    state, mate = encoding.empty_state(), encoding.empty_state()
    construct(encoding.day, mate)
    for name in OPERATORS:
        shake(encoding.day, state)
        for _ in range(5):
            vary(encoding.day, state, catalogue.operator_mix(name), mate.genes)
        score = check(scenario, encoding.plan(state.genes))
        assert score.violations == (), name
        assert state.fitness[0] == pytest.approx(score.fitness), name


def outcomes(scenario, name, first=None):
    """Every plan that one use of an operator makes of the constructed one, or of `first`'s."""
    encoding = Encoding(scenario)
    seed_kernels(0)
    state = encoding.empty_state()
    construct(encoding.day, state)
    mate = state.genes.copy()
    if first:
        state = encoding.empty_state()
        vary(encoding.day, state, catalogue.operator_mix(first), mate)
    parent, found = state.genes.copy(), set()
    for _ in range(300):
        state.genes[:] = parent
        vary(encoding.day, state, catalogue.operator_mix(name), mate)
        found.add(tuple(encoding.plan(state.genes).gate.tolist()))
    return found


def test_only_the_exchanging_dummy_moves_evict():
    clash = day([(0, 50), (10, 60)])
    assert outcomes(clash, "DSMMO") == {(0, APRON)}
    assert outcomes(clash, "DSEMO") == {(APRON, 0)}
    twice = day([(0, 300), (100, 150), (400, 700), (500, 550)], tow_after=180)
    towed, parked = (0, APRON, 0, 0), (0, 0, 0, APRON)
    assert outcomes(twice, "RDMAMO") == {towed + towed}
    assert outcomes(twice, "RDSEMO") == {towed + parked, parked + towed}
    assert outcomes(twice, "RDEAMO") == {parked + parked}


def test_range_recovery_loses_no_flight_that_a_plain_exchange_drops():
    gates = Gates(("G1", "G2"), columns={"max_size": ("E", "C")})
    scenario = day([(0, 5), (40, 60), (95, 100)], gates, flights={"columns": {"size": ("E",) * 3}})
    assert (0, APRON, 0) in outcomes(scenario, "MEFNR2")
    assert outcomes(scenario, "RMEFNR2") == outcomes(scenario, "IMEFNR2") == {(0, 0, 0)}


def test_an_exchange_by_pier_never_stays_within_one():
    gates = Gates(("G1", "G2", "G3", "G4"), columns={"pier": ("1", "1", "2", "2")})

    scenario = day(
        [(0, 5), (40, 60), (95, 100)], gates, flights={"columns": {"airline": ("A",) * 3}}
    )
    scenario = replace(scenario, preferences={("A", 0): 1})
    places = {
        name: {plan[1] for plan in outcomes(scenario, name)} for name in ("RMEFNR2", "RMEBPFNR2")
    }
    assert places["RMEFNR2"] == {0, 1, 2, 3}
    assert places["RMEBPFNR2"] == {0, 2, 3}


def test_one_point_takes_the_mates_tail_and_two_points_its_middle():
    scenario = day([(0, 5), (40, 60), (70, 80), (95, 100)])
    tails = {(APRON,) * cut + (0,) * (4 - cut) for cut in range(5)}
    assert {(APRON, 0, 0, 0), (APRON, APRON, 0, 0)} <= outcomes(scenario, "C1P", "MEFNR2") <= tails
    assert (APRON, 0, 0, APRON) in outcomes(scenario, "C2P", "MEFNR2")


@pytest.mark.parametrize(
    ("name", "survivors"),
    [
        ("ES", [9, 9, 9, 5]),
        ("IS1ES", [9, 5, 1]),
        ("IS2ES", [9, 9, 5, 5]),
        ("IS1fES", [9, 5, 5, 1]),
        ("SUMS", [9, 9, 9, 5]),
    ],
)
def test_replacement(name, survivors):
    population = empty_population(Encoding(day([(0, 1)])).empty_state(), size=4, children=2)
    population.fitness[:] = np.array([5, 9, 1, 9, 5, 9])
    for row in range(6):
        admit(population, row, 1e-9)
    cull(population, catalogue.replacement(name), 1e-9)
    assert population.fitness[population.members[: population.alive[0]]].tolist() == survivors


def test_sampling_can_pass_over_a_member_and_repeat_the_fittest():
    population = empty_population(Encoding(day([(0, 1)])).empty_state(), size=4, children=1)
    population.fitness[:] = np.array([10, 4, 3, 1, 0])
    for row in range(5):
        admit(population, row, 1e-9)
    cull(population, catalogue.replacement("SUMS"), 1e-9)
    assert population.members[:4].tolist() == [0, 0, 0, 1]
