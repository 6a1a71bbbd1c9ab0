"""Clashes, gate limits, closures and parking, read straight from the scenario."""

from collections import defaultdict
from collections.abc import Iterator

from gaterl.core.checker.stays import Stay, Visit
from gaterl.core.scenario import APRON, Scenario
from gaterl.core.score import Finding


def clashes(scenario: Scenario, stays: list[Stay]) -> Iterator[Finding]:
    """Stays too close together: at one gate, at gates that block each other, or as neighbours.

    A stay is reported once for each gate that it clashes with, which keeps the list linear.
    """
    buffer, names, gates = scenario.settings.buffer, scenario.flights.names, scenario.gates.names
    sizes, size_of = ("", *scenario.settings.sizes), scenario.flights.column("size")
    # For each gate: the gates that it can clash with, and from which size up.
    rivals = [{gate: 0} for gate in range(len(gates))]
    for a, b in scenario.gates.blocks:
        rivals[a][b] = rivals[b][a] = 0
    for a, b, name in scenario.gates.neighbours:
        rivals[a][b] = rivals[b][a] = min(sizes.index(name), rivals[a].get(b, len(sizes)))

    holding: dict[tuple[int, int], list[Stay]] = defaultdict(list)  # by gate and least size
    for stay in sorted(stays):
        size = sizes.index(size_of[stay.flight])
        binding = {gate: least for gate, least in rivals[stay.gate].items() if least <= size}
        for gate, least in binding.items():
            earlier = holding[gate, least]
            while earlier and earlier[-1].end + buffer <= stay.start:
                earlier.pop()
            others = (s for s in reversed(earlier) if s.flight != stay.flight)
            other = next((s for s in others if s.end + buffer > stay.start), None)
            if other is None:
                continue
            if gate == stay.gate:
                rule, place = "overlap", "it"
            elif not least:
                rule, place = "blocks", f"{gates[gate]}, which blocks it"
            else:
                rule = "neighbours"
                place = f"its neighbour {gates[gate]}, and both are of size {sizes[least]} or more"
            first, second, here = names[other.flight], names[stay.flight], gates[stay.gate]
            early = f"{second} takes gate {here}, {other.end + buffer - stay.start} minutes before"
            message = f"{early} {first} and its buffer have cleared {place}."
            yield Finding(rule, (first, second), here, message)
        for least in set(binding.values()):
            holding[stay.gate, least].append(stay)


def misfits(scenario: Scenario, stays: list[Stay]) -> Iterator[Finding]:
    """Flights at gates that do not accept them."""
    flights, gates, sizes = scenario.flights, scenario.gates, scenario.settings.sizes
    values = {column: flights.column(column) for column in (*gates.allow, "size")}
    max_size = gates.column("max_size")
    for flight, gate in dict.fromkeys((stay.flight, stay.gate) for stay in stays):
        refused = [
            column
            for column, cells in gates.allow.items()
            if cells[gate] and values[column][flight] not in cells[gate]
        ]
        size, limit = values["size"][flight], max_size[gate]
        if limit and (not size or sizes.index(size) > sizes.index(limit)):
            refused.append("size")
        if refused:
            name, place = flights.names[flight], gates.names[gate]
            what = " or ".join(f"{column} '{values[column][flight]}'" for column in refused)
            yield Finding("fit", (name,), place, f"{place} does not accept {name}'s {what}.")


def closures(scenario: Scenario, stays: list[Stay]) -> tuple[list[Finding], list[Finding]]:
    """Stays planned into a closure, and stays that only ran late into one."""
    shut = defaultdict(list)
    for closure in scenario.closures:
        shut[closure.gate].append(closure)

    planned, overruns = [], []
    for stay in stays:
        met = [c.start for c in shut[stay.gate] if stay.start < c.end and c.start < stay.end]
        if not met:
            continue
        name, gate = scenario.flights.names[stay.flight], scenario.gates.names[stay.gate]
        expected = scenario.expected_departure[stay.flight] + stay.wait
        if min(met) < expected and stay.start <= expected:
            planned.append(
                Finding("closure", (name,), gate, f"{name} is at {gate} while it is closed.")
            )
        else:
            overruns.append(
                Finding("closure", (name,), gate, f"{name} runs late into a closure of {gate}.")
            )
    # The activities of one split stay count once.
    return list(dict.fromkeys(planned)), list(dict.fromkeys(overruns))


def stray_parking(scenario: Scenario, visits: list[Visit]) -> Iterator[Finding]:
    """Split stays parked at a gate where they neither arrive nor depart."""
    if scenario.settings.park_anywhere:
        return
    for arrival, parking, departure in (visit for visit in visits if len(visit) == 3):
        if parking.gate not in (APRON, arrival.gate, departure.gate):
            name, gate = scenario.flights.names[parking.flight], scenario.gates.names[parking.gate]
            message = f"{name} parks at {gate}, where it neither arrives nor departs."
            yield Finding("parking", (name,), gate, message)
