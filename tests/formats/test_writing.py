import csv
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

from gaterl.core import APRON, UNKNOWN, Clock, Costs, InputError, Plan, Transfers, Weights, check
from gaterl.core.scenario import with_default_apron
from gaterl.formats import (
    airport_plan,
    read_plan,
    read_published_plan,
    read_scenario,
    write_plan,
    write_scenario,
)
from tests.days import day, small_days

NAMES = st.text("=+-@'\",;|01NAé国\n\t ", min_size=1, max_size=4).filter(lambda s: s == s.strip())
CLOCKS = [
    Clock(),
    Clock("clock"),
    Clock("dates", date(2024, 2, 1)),
    Clock("dates", date(2024, 2, 1), "+05:30"),
    Clock("dates", date(2024, 10, 27), "Europe/London"),
    Clock("dates", date(2024, 3, 31), "Europe/London"),
]
FORMULAS = ("=1+1", "+A", "-2", "@SUM(A1)", "'=x")


@st.composite
def scenarios(draw):
    """Small days with awkward names, on every clock, with all the optional parts."""

    def some(strategy, count, **more):
        return draw(st.lists(strategy, min_size=count, max_size=count, **more))

    base = draw(small_days(neighbours=True, tow_after=draw(st.sampled_from([None, 50]))))
    count, places = len(base.flights), len(base.gates) + 2
    stretch, shift = draw(st.sampled_from([(1, 0), (1, -100), (31, 0), (31, 1500)]))
    times = {}
    for name in ("arrival", "departure", "actual_arrival", "actual_departure"):
        old = getattr(base.flights, name)
        times[name] = np.where(old == UNKNOWN, old, old * stretch + shift)
    names, long_haul = some(NAMES, count, unique=True), some(st.booleans(), count)
    gate_names = some(NAMES.filter(lambda name: "|" not in name), places - 2, unique=True)
    walks = np.reshape(some(st.sampled_from([0, 7, 1.125, 0.1, 1e-7]), places**2), (places, -1))
    minute = st.integers(-2000, 4000)
    stops = st.tuples(st.integers(0, count - 1), st.integers(APRON, places - 3), minute, minute)
    control = {"notice": draw(st.integers(0, 99)), "costs": Costs(tow=draw(st.floats(0, 9)))}
    return replace(
        base,
        flights=replace(base.flights, names=tuple(names), long_haul=long_haul, **times),
        gates=replace(base.gates, names=tuple(gate_names)),
        settings=replace(base.settings, weights=Weights(tows=draw(st.floats(-9, 9))), **control),
        transfers=Transfers([0], [count - 1], [draw(st.integers(0, 5000))]),
        distances=draw(st.sampled_from([None, walks, with_default_apron(walks[1:, 1:])])),
        preferences={(draw(NAMES), 0): draw(st.floats(0, 1))},
        clock=draw(st.sampled_from(CLOCKS)),
        published=draw(
            st.sampled_from([None, Plan(*np.reshape(draw(st.lists(stops)), (-1, 4)).T)])
        ),
    )


@given(scenarios())
def test_a_written_scenario_reads_back(tmp_path, scenario):
    write_scenario(scenario, tmp_path)
    assert read_scenario(tmp_path) == scenario


@given(scenarios(), st.sampled_from(["csv", "csv", "tsv", "xlsx"]), st.data())
def test_a_written_plan_reads_back(tmp_path, scenario, suffix, data):
    flight = st.integers(0, len(scenario.flights) - 1)
    gate, minute = st.integers(APRON, len(scenario.gates) - 1), st.integers(-2000, 4000)
    rows = data.draw(st.lists(st.tuples(flight, gate, minute, minute, st.integers(0, 3))))
    plan = Plan(*np.reshape(rows, (-1, 5)).T)
    write_plan(plan, scenario, tmp_path / f"plan.{suffix}")
    assert read_plan(tmp_path / f"plan.{suffix}", scenario) == plan


@pytest.mark.parametrize("clock", CLOCKS)
def test_a_scenario_with_no_flights_reads_back(tmp_path, clock):
    scenario = replace(day([]), clock=clock)
    write_scenario(scenario, tmp_path / "new" / "empty")
    assert read_scenario(tmp_path / "new" / "empty") == scenario


def test_names_do_not_run_as_formulas(tmp_path):
    scenario = day([(0, 10)] * len(FORMULAS))
    scenario = replace(scenario, flights=replace(scenario.flights, names=FORMULAS))
    plan = Plan.from_gates(scenario, APRON)
    for path in (tmp_path / "plan.csv", tmp_path / "plan.xlsx"):
        write_plan(plan, scenario, path)
        assert read_plan(path, scenario) == plan
    rows = list(csv.reader((tmp_path / "plan.csv").read_text().splitlines()))
    assert rows[0] == ["flight", "gate", "start", "end"]
    assert [row[0] for row in rows[1:]] == [f"'{name}" for name in FORMULAS]
    assert {cell.data_type for cell in load_workbook(path).active["A"]} == {"s"}


def test_rewriting_a_folder_drops_stale_tables_and_keeps_other_files(tmp_path):
    plain = day([(0, 10)])
    write_scenario(replace(plain, distances=with_default_apron(np.ones((2, 2)))), tmp_path)
    assert (tmp_path / "distances.csv").read_text() == "from,TERMINAL,G1\nTERMINAL,1,1\nG1,1,1\n"
    (tmp_path / "plan.csv").write_text("mine")
    write_scenario(plain, tmp_path)
    names = {path.name for path in tmp_path.iterdir()}
    assert names == {"flights.csv", "gates.csv", "scenario.toml", "plan.csv"}

    (tmp_path / "closures.xlsx").write_text("mine")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(InputError, match=r"closures\.xlsx"):
        write_scenario(day([(5, 20)]), tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.fixture
def night(read):
    return read(
        "flight,arrival,departure,stand\n"
        "F1,2024-02-01 23:00,2024-02-02 01:00,A\nF2,2024-02-02 00:30,2024-02-02 02:00,B\n"
    )


@pytest.mark.parametrize(
    "text",
    [
        "flight,gate\nF1,A\nF2,B",
        "flight,gate,start,end\nF1,A,01/02/2024 23:00,02/02/2024 01:00\nF2,B,,",
        "flight,gate,start,end\nF1,A,2/1/24 11:00 PM,2/2/24 1:00 AM\nF2,B,2/2/24 0:30,",
        "Flight;Stand;From;To\nF1;A;23:00:00;01:00:00\nF2;B;0:30;2:00",
    ],
)
def test_a_plan_from_a_spreadsheet_reads_on_the_scenarios_clock(night, tmp_path, text):
    (tmp_path / "plan.csv").write_text(text)
    assert read_plan(tmp_path / "plan.csv", night) == airport_plan(night)


def test_what_a_plan_lacks_is_for_the_checker_and_what_is_unknown_is_an_error(night, tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text("flight,gate\nF1,A\nF1,B\nF2,\n")
    assert len(check(night, read_plan(path, night)).violations) == 2

    path.write_text("flight,gate\nF9,Z\nF2,B\n")
    with pytest.raises(InputError, match=r"(?s)row 2, column flight.*'F9'.*column gate.*'Z'"):
        read_plan(path, night)
    plan, others = read_published_plan(path, night)
    assert (plan.flight.tolist(), others) == ([1], ("F9",))
    assert airport_plan(day([(0, 10)])) is None
