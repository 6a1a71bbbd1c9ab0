"""What a report says and draws, apart from any browser."""

from dataclasses import replace
from datetime import date
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from gaterl.core import APRON, Clock, Gates, InputError, Plan, check
from gaterl.core.activities import activities
from gaterl.formats import write_plan, write_scenario
from gaterl.reports import occupancy, views, write_report
from gaterl.reports.colours import COLOURS
from gaterl.reports.reasons import Cause
from gaterl.reports.timeline import HOUR, timeline
from gaterl.runners import assign
from tests.days import day, small_days


def view_of(scenario, plan, objective="contact"):
    return views.view_plans(scenario, {"plan": plan}, objective)[0]


@given(small_days(neighbours=True), st.integers(0, 9), st.integers(0, 4))
def test_reasons_agree_with_the_checker(scenario, seed, dropped):
    gate = assign(scenario, "random", seed=seed).plan.gate.copy()
    gate[dropped % len(gate)] = APRON
    view = view_of(scenario, Plan.from_gates(scenario, gate))
    assert len(view.off) == len(gate) - view.score.contact
    for flight, reason in view.off.items():
        broken = []
        for contact in np.flatnonzero(scenario.gates.contact):
            moved = np.where(np.arange(len(gate)) == flight, contact, gate)
            broken.append(check(scenario, Plan.from_gates(scenario, moved)).violations)
        misfit = all(any(finding.rule == "fit" for finding in found) for found in broken)
        assert (reason.cause == Cause.MISFIT) == misfit
        assert (reason.cause == Cause.FREE) == (() in broken)


def test_each_reason_names_its_cause():
    stays = [(0, 300), (50, 100), (102, 120), (200, 250), (200, 250)]
    gates = Gates(("G1",), columns={"max_size": ("C",)})
    scenario = day(stays, gates, flights={"columns": {"size": tuple("CCCCE")}})
    view = view_of(scenario, Plan.from_gates(scenario, np.array([APRON, 0, APRON, APRON, APRON])))
    assert {flight: reason.message for flight, reason in view.off.items()} == {
        0: "Gate G1 was left free for F2, due at minute 50.",
        2: "The one gate that fits was taken at minute 102.",
        3: "Gate G1 fits, and was free for the whole stay.",
        4: "No contact gate accepts size 'E'.",
    }


def test_a_misfit_is_put_down_to_a_combination_where_no_one_rule_bars_it():
    zones = {"zone": (frozenset("D"), frozenset("I"))}
    gates = Gates(("G1", "G2"), allow=zones, columns={"max_size": ("E", "C")})
    scenario = day([(0, 60)], gates, flights={"columns": {"size": ("E",), "zone": ("I",)}})
    reason = view_of(scenario, Plan.from_gates(scenario, APRON)).off[0]
    assert reason.message == "No contact gate accepts zone 'I' with size 'E'."


@given(small_days(max_flights=8), st.lists(st.integers(APRON, 2), max_size=8))
def test_even_a_broken_plan_shows_each_flight_once_and_hides_none(scenario, gates):
    gates = np.minimum(gates[: len(scenario.flights)], len(scenario.gates) - 1)
    some = np.arange(len(gates))
    view = view_of(scenario, Plan(some, gates, scenario.arrival[some], scenario.departure[some]))
    rows = [row for group in view.groups for row in group.rows]
    assert sorted(b.flight for row in rows for b in row.bars) == [*range(len(scenario.flights))]
    for a, b in (pair for row in rows for pair in combinations(row.bars, 2)):
        assert a.lane != b.lane or a.end <= b.start or b.end <= a.start


def test_gates_are_grouped_by_pier_and_the_apron_is_packed():
    gates = Gates(tuple("RABC"), [False, True, True, True], columns={"pier": ("", "1", "2", "1")})
    scenario = day([(0, 50), (40, 90), (50, 100)], gates)
    groups = view_of(scenario, Plan.from_gates(scenario, APRON)).groups
    assert [(group.name, [row.name for row in group.rows]) for group in groups] == [
        ("Pier 1", ["A", "C"]),
        ("Pier 2", ["B"]),
        ("Remote stands", ["R"]),
        ("APRON", ["", ""]),
    ]


def test_the_curves_count_buffers_and_closures():
    scenario = day([(0, 60), (30, 90)], 2, closures=[(1, 100, 130), (1, 120, 150)])
    view = view_of(scenario, Plan.from_gates(scenario, np.array([0, APRON])))
    assert occupancy.demand(scenario) == [(0, 1), (30, 2), (65, 1), (95, 0)]
    assert view.in_use == [(0, 1), (65, 0)]
    assert dict(occupancy.open_gates(scenario, 0)) == {0: 2, 100: 1, 130: 1, 150: 2}


def test_hours_follow_the_wall_clock_over_a_change():
    clock = Clock("dates", date(2024, 3, 31), "Europe/London")
    ticks = timeline(replace(day([(0, 400)]), clock=clock), 400).ticks
    assert [t.time for t in ticks if t.step >= HOUR][:3] == ["00:00", "02:00", "03:00"]
    assert [(t.minute, t.time) for t in ticks if t.step >= 6 * HOUR] == [
        (0, "00:00"),
        (300, "06:00"),
    ]


def test_a_mistyped_year_does_not_swamp_the_axis():
    century = 100 * 365 * 1440
    axis = timeline(day([(0, 60), (century, century + 60), (century, century + 90)]), century + 90)
    assert len(axis.ticks) <= 3000
    assert axis.busiest[0] <= century < axis.busiest[1]


def test_the_picture_has_the_colours_of_its_plan(tmp_path):
    scenario = replace(day([(0, 400), (10, 60)], 2, tow_after=180), name=r"$\broken{$")
    plan = replace(activities(scenario), gate=np.array([0, APRON, 1, APRON]))
    write_report(scenario, {"plan": plan}, tmp_path / "plan.png")
    pixels = imread(tmp_path / "plan.png")[..., :3]

    def area(kind):
        return np.isclose(pixels, to_rgb(COLOURS[kind]), atol=0.002).all(axis=2).sum()

    assert area("parking") > area("contact") > 1000 < area("free")
    assert area("taken") == 0


def test_the_command_adds_the_airports_own_plan(gaterl, tmp_path):
    scenario = day([(0, 60), (30, 90)], 2, flights={"columns": {"gate": ("G2", "APRON")}})
    write_scenario(scenario, tmp_path / "day")
    plans = [tmp_path / folder / "plan.csv" for folder in "ab"]
    for plan in plans:
        write_plan(Plan.from_gates(scenario, np.array([0, 1])), scenario, plan)
    page = tmp_path / "new" / "page.html"
    for files, title in ((plans, f"{plans[0]}, {plans[1]}, "), (plans[:1], "plan, "), ([], "")):
        assert gaterl("report", tmp_path / "day", *files, "--out", page).returncode == 0
        assert f"<title>day: {title}airport</title>" in page.read_text(encoding="utf-8")


def test_an_unknown_gate_in_the_gate_column_spoils_only_that_plan(gaterl, tmp_path):
    scenario = day([(0, 60)], flights={"columns": {"gate": ("G7",)}})
    write_scenario(scenario, tmp_path / "day")
    write_plan(Plan.from_gates(scenario, 0), scenario, tmp_path / "plan.csv")
    for plans, status in (([tmp_path / "plan.csv"], 0), ([], 2)):
        run = gaterl("report", tmp_path / "day", *plans, "--out", tmp_path / "page.html")
        assert run.returncode == status and "G7" in run.stderr


def test_a_stale_plan_shows_its_clashes_apart_from_its_wrong_times():
    timetable = day([(0, 60), (70, 130), (200, 260), (300, 360)])
    late = timetable.with_actual_times(np.array([0, 70, 210, 300]), np.array([80, 130, 270, 360]))
    violators = view_of(late, Plan.from_gates(timetable, 0)).violators
    assert violators == {0: "violation", 1: "violation", 2: "mistimed"}


def test_what_cannot_be_drawn_is_refused(tmp_path, monkeypatch):
    scenario = day([(0, 60), (30, 90)])
    plans = {"plan": Plan.from_gates(scenario, APRON)}
    with pytest.raises(InputError, match="no plan"):
        write_report(scenario, {}, tmp_path / "page.html")
    with pytest.raises(InputError, match=r"\.html or \.png"):
        write_report(scenario, plans, tmp_path / "plan.csv")
    monkeypatch.setattr(views, "MOST_FLIGHTS", 1)
    with pytest.raises(InputError, match="shorter period"):
        write_report(scenario, plans, tmp_path / "page.html")
    assert not any(tmp_path.iterdir())


def test_a_large_flight_blocks_its_neighbour_for_large_flights_alone():
    gates = Gates(("G1", "G2"), neighbours=((0, 1, "E"),))
    stays, sizes = [(0, 50), (0, 50), (0, 50), (90, 99)], {"columns": {"size": tuple("EECC")}}
    scenario = day(stays, gates, flights=sizes)
    view = view_of(scenario, Plan.from_gates(scenario, np.array([0, APRON, APRON, 0])))
    assert (view.off[1].cause, view.off[2].cause) == (Cause.TAKEN, Cause.FREE)
    assert [mark[:3] for mark in view.groups[0].rows[1].marks] == [("neighbour", 0, 55)]


def test_a_towed_flight_needs_a_gate_only_to_board():
    scenario = day([(0, 400), (100, 200)], tow_after=180)
    plan = Plan([0, 0, 1], [0, APRON, 0], [0, 40, 100], [40, 400, 200])
    assert view_of(scenario, plan, "cost").off[0].cause == Cause.FREE


@given(small_days(neighbours=True, max_wait=20, tow_after=30, deboard=10, board=10), st.data())
def test_any_rows_at_all_are_drawn_as_stops(scenario, data):
    flight, gate = (
        st.integers(0, len(scenario.flights) - 1),
        st.integers(APRON, len(scenario.gates) - 1),
    )
    rows = st.lists(st.tuples(flight, gate, st.integers(0, 200), st.integers(0, 200)), max_size=12)
    plan, published = (Plan(*np.reshape(data.draw(rows), (-1, 4)).T) for _ in range(2))
    view = view_of(replace(scenario, published=published), plan, "cost")
    bars = [bar for group in view.groups for row in group.rows for bar in row.bars]
    assert {bar.flight for bar in bars} == set(range(len(scenario.flights)))
    assert all(bar.start <= bar.end for bar in bars)
    assert sum(bar.changed_in + bar.changed_out for bar in bars) == view.score.changes
