"""What `evaluate` keeps, reuses and reports when it runs many jobs."""

import json
import shutil
import subprocess
import sys

from gaterl.core import APRON, Plan
from gaterl.core.score import COST_COUNTS
from gaterl.runners import assign, evaluate, generate
from gaterl.runners.methods import BLIND, METHODS, Method
from tests.conftest import ROOT


def ran(days, methods, out, **options):
    told = []
    evaluate(days, methods, out=out, show=lambda share, text: told.append(text), **options)
    return told[1:]


def test_only_what_has_changed_runs_again(tmp_path):
    days = generate("small", 2)
    first = evaluate(days, ["greedy"], out=tmp_path)
    assert evaluate(days, ["greedy"], out=tmp_path) == first  # the timings too
    assert ran(days, ["random", "greedy"], tmp_path) == ["random on small/1", "random on small/2"]
    assert ran([days[0], days[1].scheduled()], ["greedy"], tmp_path) == ["greedy on small/2"]
    for request in ({"seed": 7}, {"time_limit": 9}, {"solver": "highs"}):
        assert len(ran(days, ["greedy"], tmp_path, **request)) == 2

    day = days[:1]
    for gate, count in ((0, 1), (0, 0), (1, 1)):
        assert len(ran(day, [], tmp_path, plan=Plan.from_gates(day[0], gate))) == count


def test_a_checkpoint_is_known_by_its_contents(tmp_path):
    days, weights = generate("small"), tmp_path / "mine.safetensors"
    shutil.copy(ROOT / "checkpoints/contact.json", tmp_path / "mine.json")
    shutil.copy(ROOT / "checkpoints/contact.safetensors", weights)
    assert [len(ran(days, [weights], tmp_path)) for _ in range(2)] == [1, 0]
    content = bytearray(weights.read_bytes())
    content[-4] ^= 1
    weights.write_bytes(content)
    assert len(ran(days, [weights], tmp_path)) == 1


def test_under_cost_a_plan_is_followed_as_the_published_one():
    [day] = generate("control-small")
    bussed = Plan.from_gates(day, APRON)
    evaluation = evaluate([day], ["follow"], plan=bussed, objective="cost")
    [own], [follow] = evaluation.outcomes["plan"], evaluation.outcomes["follow"]
    assert (own.bussed, own.changes, own.tows) == (2 * len(day.flights), 0, 0)
    score = assign(day, "follow", objective="cost").score
    assert [getattr(follow, n) for n in COST_COUNTS] == [getattr(score, n) for n in COST_COUNTS]
    assert follow.value == score.cost < own.value


def fails_on_day_two(timetable, request):
    if request.seed == 1:
        raise KeyError("a fault")
    return METHODS["greedy"].load()(timetable, request)


def test_a_failed_job_leaves_the_other_methods_figures(gaterl, tmp_path, monkeypatch):
    monkeypatch.setitem(
        METHODS, "frail", Method("dispatcher", f"{__name__}:fails_on_day_two", BLIND)
    )
    options = ["--method", "frail", "--method", "greedy", "--days", 3, "--out", tmp_path, "--json"]
    done = gaterl("evaluate", "small", *options)
    answer = json.loads(done.stdout)
    assert done.returncode == 1 and "1 of 6 jobs failed.\nfrail on small/2" in done.stderr
    assert answer["failed"] == {"frail on small/2": "KeyError: 'a fault'"}
    assert [*answer["methods"]] == ["greedy"] and len(answer["methods"]["greedy"]["days"]) == 3
    assert len([*tmp_path.glob("jobs/*.json")]) == 5


SCRIPT = """
import threading
from gaterl.core import APRON, InputError
from gaterl.runners import evaluate, generate
from gaterl.runners.methods import METHODS, ONLINE, Method

def first(free):
    return free.argmax() if free.any() else APRON

class Mine:
    def __init__(self, timetable, request): ...
    def choose(self, view):
        return first(view.legal & view.contact)

class Locked(Mine):
    lock = threading.Lock()

METHODS["mine"] = Method("dispatcher", "__main__:Mine", ONLINE)
METHODS["locked"] = Method("dispatcher", "__main__:Locked", ONLINE)
days = generate("small")
evaluation = evaluate(days, ["mine", "greedy"], workers=2)
print(evaluation.values("mine") == evaluation.values("greedy"))
try:
    evaluate(days, ["locked"], workers=2)
except InputError as error:
    print(error)
"""


def test_workers_run_a_method_that_the_script_defines(tmp_path):
    (tmp_path / "random.py").write_text("raise SystemExit")
    command = [sys.executable, "-P", "-"]
    done = subprocess.run(command, input=SCRIPT, cwd=tmp_path, text=True, capture_output=True)
    same, reason = done.stdout.splitlines()
    assert (same, done.stderr) == ("True", "")
    assert "cannot pickle '_thread.lock'" in reason and "Move it to a module" in reason


def test_the_script_file_starts_workers(tmp_path):
    options = ["small", "--days", "1", "--method", "random", "--workers", "2", "--json"]
    command = [sys.executable, ROOT / "scripts/evaluate.py", *options]
    answer = json.loads(subprocess.check_output(command, cwd=tmp_path))
    expected = evaluate(generate("small"), ["random"]).values("random")
    assert answer["methods"]["random"]["days"] == expected


def test_without_the_ray_extra(gaterl, monkeypatch):
    monkeypatch.setitem(sys.modules, "ray", None)
    done = gaterl("evaluate", "small", "--days", 1, "--method", "greedy", "--ray", "local")
    assert done.returncode == 2 and "pip install 'gaterl[ray]'" in done.stderr


def test_importing_the_runners_stays_light():
    code = "import sys, gaterl.scripts.sweep, gaterl.scripts.evaluate; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"torch", "numba", "ray", "tensorboard"} & {*loaded}
