"""The commands under `--objective cost`."""

import csv
import json

import pytest

COST = ("--objective", "cost")
KEYS = {"cost": 1.75, "bussed": 0, "bussed_passengers": 0, "waiting": 10, "tows": 2, "changes": 1}
FILES = {
    "flights.csv": "flight,arrival,departure,gate\nA,0,300,G1\nB,35,100,G1\n",
    "gates.csv": "gate\nG1\nG2\n",
    "scenario.toml": "max_wait = 20\ntow_after = 180\n",
    "plan.csv": "flight,gate,start,end\nA,G1,0,40\nA,APRON,40,240\nA,G2,240,300\nB,G1,45,100\n",
}


@pytest.fixture(autouse=True)
def airport(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)


def test_check_counts_changes_against_the_plan_that_it_is_given(gaterl):
    answer = json.loads(gaterl("check", ".", "plan.csv", *COST, "--json").stdout)
    assert answer["valid"]
    assert answer.items() >= KEYS.items()
    assert "B takes gate G1" in answer["notes"][-1]
    table = gaterl("check", ".", "plan.csv", *COST, "--published", "plan.csv").stdout
    assert "cost 1.6 bussed: 0 0 minutes held: 10 1 tows: 2 0.6" in " ".join(table.split())


@pytest.mark.parametrize(
    "command", [("check", ".", "plan.csv"), ("report", ".", "plan.csv", "--out", "page.html")]
)
def test_a_plan_of_stops_under_another_objective_gets_the_remedy(gaterl, command):
    assert "add --objective cost" in gaterl(*command).stderr
    assert "--objective" not in gaterl(*command, *COST).stderr


def test_an_unknown_gate_in_the_gate_column_matters_only_under_cost(gaterl, tmp_path):
    (tmp_path / "flights.csv").write_text(FILES["flights.csv"].replace("100,G1", "100,Z9"))
    assert gaterl("check", ".", "plan.csv").returncode == 1
    refusal = gaterl("check", ".", "plan.csv", *COST)
    assert refusal.returncode == 2
    assert "Flight B, column gate: Unknown gate 'Z9'" in refusal.stderr


def test_assign_check_and_evaluate_agree(gaterl, tmp_path):
    follow = ("--method", "follow", *COST, "--json")
    assigned = json.loads(gaterl("assign", ".", *follow, "--out", "new.csv").stdout)
    checked = json.loads(gaterl("check", ".", "new.csv", *COST, "--json").stdout)
    means = json.loads(gaterl("evaluate", ".", *follow, "--out", "run").stdout)["methods"]["follow"]
    (row,) = csv.DictReader((tmp_path / "run" / "days.csv").read_text().splitlines())
    for key in KEYS:
        assert assigned[key] == checked[key] == means[key] == float(row.get(key, row["value"]))
    assert (assigned["cost"], assigned["changes"]) == (0.3, 2)
