"""Neighbours, costs, and the published plan."""

import pytest

from gaterl.core import APRON, Costs, InputError, Plan, check
from gaterl.formats import read_scenario

FLIGHTS = "flight,arrival,departure,size\nF1,06:00,23:00,E\nF2,07:00,08:00,C\n"
STOPS = "flight,gate,start,end\nF1,A,6:00,6:40\nF1,APRON,6:40,22:00\nF1,B,22:00,23:00\nF2,A,,\n"
PLAN = Plan([0, 0, 0, 1], [0, APRON, 1, 0], [360, 400, 1320, 420], [400, 1320, 1380, 480])
NEIGHBOURS = "gate,neighbour,size\n"


def test_the_shared_published_plans_are_valid_on_scheduled_times(data):
    for name in ("jfk-2023-12-11", "pudong-delayed-1", "hub-delayed-1"):
        day = read_scenario(data / "control" / name).scheduled()
        score = check(day, day.published, "cost")
        assert (score.valid, score.changes, score.waiting) == (True, 0, 0)


def test_a_workbook_reads_as_the_folder(read, workbook):
    def rows(text):
        return [line.split(",") for line in text.splitlines()]

    settings = "tow_after = 180\nboard = 45\n[costs]\ntow = 2"
    folder = read(FLIGHTS, settings, published=STOPS, neighbours=NEIGHBOURS + "B,A,E\n")
    assert (folder.published, folder.gates.neighbours) == (PLAN, ((0, 1, "E"),))
    assert (folder.settings.board, folder.settings.costs, folder.notes) == (45, Costs(tow=2), ())
    book = workbook(
        Flights=rows(FLIGHTS),
        Gates=rows("gate\nA\nB"),
        Published=rows(STOPS),
        Neighbours=rows("Stand,Neighbor,Size\nA,B,E"),
        Settings=[("tow_after", 180), ("board", 45), ("costs.tow", 2)],
    )
    assert read_scenario(book) == folder


def test_a_stop_with_no_end_lasts_until_the_next(read):
    starts = "flight,gate,start\nF1,A,6:00\nF2,A,7:00\nF1,APRON,6:40\nF1,B,22:00\n"
    assert read(FLIGHTS, published=starts).published.end.tolist() == [400, 480, 1320, 1380]


@pytest.mark.parametrize(
    ("files", "says"),
    [
        ({"published": "flight,gate\nF3,A\n"}, "published.csv, row 2, column flight: unknown"),
        ({"published": "flight,gate\nF1,Z\n"}, "published.csv, row 2, column gate: unknown"),
        ({"settings": "[costs]\nbus = 1\ntow = -1"}, "line 3, setting costs.tow: -1 is negative"),
        ({"settings": "[costs]\ntows = 1"}, "costs.tow"),
        ({"neighbours": NEIGHBOURS + "A,Z,E\n"}, "row 2, column neighbour: unknown gate"),
        ({"neighbours": NEIGHBOURS + "A,A,E\n"}, "is the gate itself"),
        ({"neighbours": NEIGHBOURS + "A,B,wide\n"}, "unknown size 'wide'"),
        ({"neighbours": NEIGHBOURS + "A,B,\n"}, "column size: is empty"),
        (
            {"neighbours": NEIGHBOURS + "A,B,E\n", "flights": "flight,arrival,departure\nF,0,9\n"},
            "the flights have no column size",
        ),
    ],
)
def test_what_is_wrong_is_named(read, files, says):
    with pytest.raises(InputError, match=says):
        read(**{"flights": FLIGHTS} | files)


@pytest.mark.parametrize(
    ("rows", "says"),
    [("F1,A\n", "lacks 1 of the flights, such as F2"), ("F1,A\nF2,A\n", "F2 takes")],
)
def test_a_faulty_published_plan_is_taken_with_a_note(read, rows, says):
    assert [says in note for note in read(FLIGHTS, published="flight,gate\n" + rows).notes] == [
        True
    ]


def test_a_skipped_flight_takes_its_published_rows(read):
    day = read(FLIGHTS.replace("23:00", "soon"), published=STOPS, skip_bad_rows=True)
    assert day.published == Plan([0], [0], [420], [480])
    assert "left out 3 rows" in day.notes[-1]


def test_another_published_plan_replaces_the_scenarios_own_unread(read, tmp_path):
    read(FLIGHTS, other=STOPS)
    (tmp_path / "published.csv").write_text("flight,gate\nlong gone,A\n")
    assert read_scenario(tmp_path, published=tmp_path / "other.csv").published == PLAN
    assert read_scenario(tmp_path, published=False).published is None
