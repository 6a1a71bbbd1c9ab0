"""A user's script that runs Ray. test_back_ends.py starts it in a network namespace.

Its folder holds sweep.toml, and the training folder `trained`.
"""

import json
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path
from unittest.mock import patch

from gaterl.core import InputError
from gaterl.runners import evaluate, generate
from gaterl.runners.jobs.running import Pool, run_jobs
from gaterl.runners.jobs.session import ray_session
from gaterl.runners.sweeping import sweep
from tests.runners.jobs import chores

assert [name for _, name in socket.if_nameindex()] == ["lo"], "Ray runs only in a namespace"
seen = {"listening": [], "processes": [], "killed": 0}


def look():
    sockets = subprocess.check_output(["ss", "-Hltun"], text=True).splitlines()
    seen["listening"] += [line.split()[4].rpartition(":")[0] for line in sockets]
    seen["processes"] += chores.descendants().values()


def refusal(function, *arguments, **options):
    try:
        function(*arguments, **options)
    except InputError as error:
        return str(error)


def meddle(share, text):
    if text == "starting":
        # From here on, the checkpoint exists only inside the jobs.
        Path("trained").rename("moved")
    elif not seen["killed"]:
        for pid, command in chores.descendants().items():
            if command.startswith("ray::_perform_away"):
                os.kill(pid, signal.SIGKILL)
                seen["killed"] += 1
                break
        look()


days = generate("small", 3)
evaluation = evaluate(days, ["random", "greedy", "trained"], ray="local", workers=2, show=meddle)
seen["evaluation"] = chores.figures(evaluation)
seen["left_running"] = [command for command in chores.descendants().values() if command]

with socket.socket() as deaf:
    deaf.bind(("127.0.0.1", 0))
    address = f"127.0.0.1:{deaf.getsockname()[1]}"
    seen["unreachable"] = refusal(evaluate, days, ["greedy"], ray=address)
seen["no_address"] = refusal(evaluate, days, ["greedy"], ray="my-cluster")

# Ray's GPUs are only counts, so it can be told of one that is not there.
with (
    patch.dict(os.environ, RAY_OVERRIDE_RESOURCES='{"GPU": 1}'),
    ray_session("local", cpus=1) as ray,
):
    seen["reporting"] = ray.get(ray.remote(lambda: os.environ["RAY_USAGE_STATS_ENABLED"]).remote())
    address = ray.get_runtime_context().gcs_address
    command = [Path(sys.executable).with_name("gaterl"), "sweep", "sweep.toml", "--out", "swept"]
    seen["sweep"] = json.loads(subprocess.check_output([*command, "--ray", address, "--json"]))

    jobs = [
        chores.job(chores.killed, 1, str(Path("tally").absolute())),
        chores.job(chores.broken, 1),
        chores.job(chores.writes, "hello", folder=Path("brought").absolute()),
    ]
    seen["results"] = run_jobs(jobs, Pool(ray="auto", gpus=0.5), None, lambda share, text: look())
    seen["second_session"] = refusal(sweep, "sweep.toml", "other", ray="local")

names, counts = (line.split() for line in Path("/proc/net/snmp").read_text().splitlines()[:2])
seen["tries_to_get_out"] = int(counts[names.index("OutNoRoutes")])
print(json.dumps(seen))
