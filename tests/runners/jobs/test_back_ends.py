"""Serial, process and Ray runs give the same figures, even when a worker is killed."""

import json
import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from ipaddress import ip_address
from tempfile import TemporaryDirectory
from threading import Event

import pytest
import torch

from gaterl.runners import evaluate, generate
from gaterl.runners.sweeping import sweep
from tests.conftest import ROOT
from tests.runners.jobs import chores

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="finds its workers in /proc")

SWEEP = """
scenarios = "small"
steps = 2400
seeds = [1]
held_out_days = 1
grid = { days = 1, replays = 2, hidden = 8, epochs = 1, minibatches = 1 }
"""
METHODS = ["random", "greedy", "trained"]


def weights(out):
    paths = [*out.glob("runs/*/best.safetensors"), *out.glob("runs/*/last.safetensors")]
    assert len(paths) == 2
    return {path.relative_to(out): path.read_bytes() for path in paths}


def results(ranking):
    return [(run["seed"], run["held_out"], run["contact_share"]) for run in ranking["runs"]]


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    """Made with torch set to more threads than a worker has."""
    home = tmp_path_factory.mktemp("serial")
    (home / "sweep.toml").write_text(SWEEP)
    threads = torch.get_num_threads()
    torch.set_num_threads(3)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(home)
        ranking = sweep("sweep.toml", "swept")
        shutil.copytree(ranking.runs[0].folder, "trained")
        evaluation = evaluate(generate("small", 3), METHODS)
    assert torch.get_num_threads() == 3
    torch.set_num_threads(threads)
    return home, ranking.as_json(), chores.figures(evaluation)


def test_workers_evaluate_as_one_process_does(serial, monkeypatch):
    home, _, figures = serial
    monkeypatch.chdir(home)
    assert chores.figures(evaluate(generate("small", 3), METHODS, workers=2)) == figures


def test_workers_train_the_same_weights_though_one_is_killed(serial, tmp_path, caplog):
    home, ranking, _ = serial
    others, over = chores.descendants(), Event()

    def kill_one_in_training():
        while not over.wait(0.002):
            # An event file's name holds the id of the process that writes it.
            for state in tmp_path.glob("runs/*/resume.safetensors"):
                pid = int(next(state.parent.glob("tensorboard/events*")).name.split(".")[-2])
                assert pid in chores.descendants() and pid not in others
                return os.kill(pid, signal.SIGKILL)

    with ThreadPoolExecutor(1) as beside:
        killing = beside.submit(kill_one_in_training)
        try:
            again = sweep(home / "sweep.toml", tmp_path, workers=2)
        finally:
            over.set()
    killing.result()
    assert "A worker died" in caplog.text
    assert results(again.as_json()) == results(ranking)
    assert weights(tmp_path) == weights(home / "swept")


def in_namespace():
    """The start of a command that runs where the only network is loopback."""
    if all(map(shutil.which, ["unshare", "ip", "ss"])):
        flags = "-n" if os.geteuid() == 0 else "-rn"
        start = ["unshare", flags, "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
        if subprocess.run([*start, "true"], capture_output=True).returncode == 0:
            return start
    pytest.skip("no network namespace can be made here, and Ray is tested only inside one")


def test_a_real_ray_instance(serial, tmp_path):
    """One test, because starting Ray is dear. on_ray.py does the running."""
    if not find_spec("ray"):
        pytest.skip("the ray extra is not installed")
    command = [*in_namespace(), sys.executable, "-m", "tests.runners.jobs.on_ray"]
    home, ranking, figures = serial
    shutil.copy(home / "sweep.toml", tmp_path)
    shutil.copytree(home / "trained", tmp_path / "trained")
    # Ray's sockets need a short path.
    with TemporaryDirectory(dir="/tmp", ignore_cleanup_errors=True) as scratch:
        env = {key: value for key, value in os.environ.items() if not key.startswith("RAY_")}
        env |= {"HOME": scratch, "RAY_TMPDIR": scratch, "PYTHONPATH": str(ROOT)}
        seen = json.loads(subprocess.check_output(command, cwd=tmp_path, env=env, timeout=900))

    # --ray local, with a worker killed and the checkpoint gone from the disk
    assert seen["evaluation"] == figures
    assert seen["left_running"] == []
    assert seen["results"][0] == {"attempt": 2}
    assert seen["results"][1][0].startswith("ZeroDivisionError")

    # --ray ADDRESS, with folders that come back as bytes
    assert results(seen["sweep"]) == results(ranking)
    assert weights(tmp_path / "swept") == weights(home / "swept")
    assert not seen["results"][2]["wrote_in"].startswith(str(tmp_path))
    assert (tmp_path / "brought/deep/note.txt").read_text() == "hello"
    assert seen["results"][2]["gpus"] == "0"

    # Ray keeps to this machine
    hosts = [ip_address(host.strip("[]").removeprefix("::ffff:")) for host in seen["listening"]]
    assert hosts and all(host.is_loopback for host in hosts)
    assert seen["tries_to_get_out"] == 0
    assert any("raylet" in command for command in seen["processes"])
    assert not any("dashboard/dashboard.py" in command for command in seen["processes"])
    assert seen["reporting"] == "0"

    assert "Cannot reach a Ray cluster at 127.0.0.1" in seen["unreachable"]
    assert "HOST:PORT" in seen["no_address"]
    assert 'ray="auto"' in seen["second_session"]
