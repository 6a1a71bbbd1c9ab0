import json
import subprocess
import sys

import numpy as np
import pytest

from gaterl.core import Gates, InputError
from gaterl.envs.generators.mixed import mixed
from gaterl.formats import write_scenario
from gaterl.runners import Live, assign
from tests.conftest import ROOT
from tests.days import day, dispatchers, events_of

DISPATCHERS = dispatchers("contact")
AIRPORT = mixed(np.random.default_rng(3), "works", contact=8)
OK = {"ok": True}


def decisions(answers):
    return {answer["flight"]: answer["gate"] for answer in answers if answer != OK}


def assigned(scenario, method):
    gates = map(scenario.gates.name, assign(scenario, method).plan.gate)
    return dict(zip(scenario.flights.names, gates, strict=True))


def arrive(flight, time, **more):
    return {"event": "arrival", "flight": flight, "time": time, **more}


@pytest.mark.parametrize("method", DISPATCHERS)
def test_a_replayed_day_gives_the_decisions_of_assign_across_torn_restarts(method, tmp_path):
    journal, events, answers = tmp_path / "journal", events_of(AIRPORT), []
    for part in np.array_split(events, 4):
        with Live(AIRPORT, method, journal=journal) as live:
            answers += [live.handle(event) for event in part]
        with journal.open("ab") as file:
            file.write(b'{"event": {"event": "arr')
    assert decisions(answers) == assigned(AIRPORT, method)


def test_the_command_survives_being_killed(tmp_path):
    write_scenario(AIRPORT, tmp_path / "day")
    command = [sys.executable, ROOT / "scripts/live.py", tmp_path / "day", "--method", "random"]
    lines, answers = [json.dumps(event) + "\n" for event in events_of(AIRPORT)], []
    for stop in [*sorted(np.random.default_rng(0).integers(1, len(lines) - 3, 2)), len(lines)]:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen([*command, "--journal", tmp_path / "journal"], **pipes) as process:
            # A few more are sent than are read, so the kill catches some in flight.
            process.stdin.write("".join(lines[len(answers) : stop + 3]))
            process.stdin.flush()
            answers += [json.loads(process.stdout.readline()) for _ in range(stop - len(answers))]
            process.kill()
    assert decisions(answers) == assigned(AIRPORT, "random")


@pytest.mark.parametrize(
    "bad",
    [
        "",
        "[1]",
        b"\xff{",
        {"event": "landing"},
        {"event": "arrival", "flight": "F2"},
        arrive("F9", 30),
        arrive("F1", 31),
        arrive("F2", "soon"),
        arrive("F2", 1e30),
        arrive("F2", True),
        arrive("F2", 5),
        arrive("F2", 30, gate="G1"),
        arrive("F2", 30, gate="G9"),
        arrive("F2", 30, stand="G2"),
        {"event": "departure", "flight": "F2", "time": 30},
        {"event": "departure", "flight": "F1", "time": 9},
        {"event": "estimate", "flight": "F2"},
        {"event": "estimate", "flight": "F2", "arrival": 50, "departure": 40},
        {"event": "cancel", "flight": "F1"},
        {"event": "add", "flight": "F2", "arrival": 1, "departure": 2},
        {"event": "add", "flight": "X", "arrival": 2, "departure": 1},
        {"event": "add", "flight": "X", "arrival": 1, "departure": 2, "size": "Z"},
        {"event": "close", "gate": "G2", "start": 50, "end": 20},
    ],
)
def test_a_bad_event_gets_an_error_and_changes_nothing(bad):
    live = Live(day([(10, 50), (20, 60)], gates=2), "greedy")
    live.handle(arrive("F1", 10))
    assert list(live.handle(bad)) == ["error"]
    assert live.handle(arrive("F2", 20)) == {"flight": "F2", "gate": "G2"}
    assert live.handle(arrive("F1", 10)) == {"flight": "F1", "gate": "G1"}


@pytest.mark.parametrize("method", ["greedy", "rolling", "policy", "repair"])
def test_added_cancelled_and_closed_survive_a_restart(method, tmp_path):
    gates = Gates(("G1", "G2", "G3"), columns={"max_size": ("C", "C", "E")})
    sizes = {"columns": {"size": ("C", "C", "C")}}
    scenario = day([(0, 50), (10, 60), (100, 160)], gates, flights=sizes)
    with Live(scenario, method, journal=tmp_path / "journal") as live:
        assert live.handle(arrive("F2", 8, gate="G1"))["gate"] == "G1"
        assert live.handle({"event": "cancel", "flight": "F1"}) == OK
        added = {"event": "add", "flight": "X", "arrival": 30, "departure": 300, "size": "E"}
        assert live.handle(added) == OK
        assert live.handle({"event": "close", "gate": "G2", "start": 150, "end": 200}) == OK
    with Live(scenario, method, journal=tmp_path / "journal") as live:
        assert "cancelled" in live.handle(arrive("F1", 20))["error"]
        assert live.handle(arrive("X", 30))["gate"] == "G3"
        assert "held" in live.handle(arrive("F3", 100, gate="G1"))["error"]
        assert "closed" in live.handle(arrive("F3", 100, gate="G2"))["error"]
        assert live.handle({"event": "departure", "flight": "F2", "time": 90}) == OK
        assert live.handle(arrive("F3", 100))["gate"] == "G1"


def test_the_latest_estimate_counts_even_if_it_was_sent_before():
    def gate_after(*arrivals):
        live = Live(day([(0, 200), (20, 60), (80, 120)]), "rolling")
        for time in arrivals:
            estimate = {
                "event": "estimate",
                "flight": "F3",
                "arrival": time,
                "departure": time + 40,
            }
            assert live.handle(estimate) == OK
        return live.handle(arrive("F1", 0))["gate"]

    assert [gate_after(), gate_after(300), gate_after(300, 85, 300)] == ["APRON", "G1", "G1"]


def test_a_journal_that_does_not_belong_is_refused_and_left_whole(tmp_path):
    scenario, path = day([(0, 50)]), tmp_path / "journal"
    with Live(scenario, "greedy", journal=path) as live:
        live.handle(arrive("F1", 0))
        with pytest.raises(InputError, match="Another dispatcher"):
            Live(scenario, "greedy", journal=path)
    header, entry = path.read_text().splitlines(keepends=True)
    for content, other, message in [
        (header + entry, day([(0, 51)]), "another timetable"),
        (header + "??\n" + entry, scenario, "line 2 is damaged"),
        (header.replace('"format": 1', '"format": 2'), scenario, "later release"),
        ("my notes", scenario, "not a journal"),
    ]:
        path.write_text(content)
        with pytest.raises(InputError, match=message):
            Live(other, "greedy", journal=path)
        assert path.read_text() == content


def test_a_solver_cannot_run_live():
    with pytest.raises(InputError, match="exact needs the whole day"):
        Live(day([(0, 50)]), "exact")
