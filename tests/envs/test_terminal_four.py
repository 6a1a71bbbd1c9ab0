from dataclasses import replace

import numpy as np
import pytest

from gaterl.core import UNKNOWN, InputError
from gaterl.core.activities import activities
from gaterl.core.problem import fits
from gaterl.envs.generators.busier import busier
from gaterl.envs.generators.terminal_four import terminal_four
from gaterl.formats import read_scenario, write_scenario
from tests.days import day


def made(seed, busy=False):
    return terminal_four(np.random.default_rng(seed), busy=busy)


def test_the_stands_are_heathrows(data):
    real, ours = read_scenario(data / "terminal-four" / "normal"), made(0)
    assert (ours.gates.names, ours.settings) == (real.gates.names, real.settings)
    for column in ("max_size", "pier"):
        assert ours.gates.column(column) == real.gates.column(column)


def test_a_day_has_the_papers_size_and_airlines_like_only_stands_that_fit():
    normal, busy = made(1), made(1, busy=True)
    assert (len(activities(normal)), len(busy.flights) - len(normal.flights)) == (118, 37)
    assert made(1) == normal != made(2)
    kind, table = fits(busy)
    for airline, gate in busy.preferences:
        assert table[kind[busy.flights.column("airline").index(airline)], gate]


def test_a_busy_day_survives_a_round_trip(tmp_path):
    busy = made(3, busy=True)
    write_scenario(busy, tmp_path / "day")
    again = read_scenario(tmp_path / "day")
    assert (again.flights, again.preferences) == (busy.flights, busy.preferences)


@pytest.mark.parametrize("extra", [1, 37, 500])
def test_each_hour_gets_its_share_of_the_extra_flights(extra):
    normal = made(4)
    more = busier(normal, extra, np.random.default_rng(0))
    before, after = (np.bincount(s.arrival // 60, minlength=24) for s in (normal, more))
    assert np.abs(after - before - before * extra / before.sum()).max() < 1
    assert len(more.flights) == 88 + extra
    assert more.arrival[:88].tolist() == normal.arrival.tolist()
    assert len(set(more.arrival[88:])) > min(extra - 1, 20)


def test_a_copy_keeps_its_stay_delays_and_columns_but_not_its_name_or_gate():
    flights = {
        "actual_arrival": np.array([130, UNKNOWN]),
        "columns": {"airline": ("A", "B"), "gate": ("G1", "G1")},
    }
    scenario = day([(123, 200), (600, 640)], flights=flights)
    scenario = replace(scenario, flights=replace(scenario.flights, names=("F", "F+1")))
    more = busier(scenario, 2, np.random.default_rng(0)).flights
    assert more.names == ("F", "F+1", "F+2", "F+1+1")
    assert (more.departure - more.arrival).tolist() == [77, 40, 77, 40]
    assert more.actual_arrival[2:].tolist() == [more.arrival[2] + 7, UNKNOWN]
    assert more.columns == {"airline": ("A", "B", "A", "B"), "gate": ("G1", "G1", "", "")}


@pytest.mark.parametrize(("stays", "extra"), [([], 1), ([(0, 9)], -1), ([(0, 9)], 200_000)])
def test_what_cannot_be_added_is_refused(stays, extra):
    with pytest.raises(InputError, match="--extra"):
        busier(day(stays), extra, np.random.default_rng(0))
