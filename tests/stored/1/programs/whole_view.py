import hashlib
import json

import numpy as np

from gaterl.core import APRON
from gaterl.envs.view import View
from gaterl.formats import read_scenario
from gaterl.runners import Live, assign
from gaterl.runners.methods import METHODS, ONLINE, Method

FIELDS = """flights gates block_count closure_count buffer scheduled_arrival scheduled_departure
turn value contact spare blocks closures now flight landed queue arrival departure gate holder
until legal"""
seen = {}


class Reader:
    """Notes everything that it is shown, and takes the gate that has been idle longest."""

    def __init__(self, timetable, request):
        seen.clear()

    def choose(self, view: View) -> int:
        shown = {name: getattr(view, name) for name in FIELDS.split()}
        shown["fits"] = view.fits[view.kind]
        for name, value in shown.items():
            text = json.dumps([seen.get(name), np.asarray(value).tolist()])
            seen[name] = hashlib.sha256(text.encode()).hexdigest()[:8]
        free = np.flatnonzero(view.legal & view.contact)
        return free[view.until[free].argmin()] if len(free) else APRON


METHODS["reader"] = Method("dispatcher", f"{__name__}:Reader", ONLINE)
day = read_scenario("works")
print(assign(day, "reader", objective="passengers").plan.gate.tolist())
for name, digest in seen.items():
    print(name, digest)

with Live(day.scheduled(), "reader") as live:
    for flight in day.arrival.argsort(kind="stable")[:12]:
        name, time = day.flights.names[flight], int(day.arrival[flight])
        print(live.handle({"event": "arrival", "flight": name, "time": time}))
for name, digest in seen.items():
    print(name, digest)
