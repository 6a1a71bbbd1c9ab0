"""A scenario compiled to arrays: the one form of the problem that every method plans with."""

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from gaterl.core.arrays import Bools, Ints, require_memory
from gaterl.core.plan import Activity, Plan
from gaterl.core.scenario import APRON, Scenario

NO_CLASS = -1

Value = TypeVar("Value")


class ProblemData(NamedTuple):
    """In a batch of days, arrays are padded, and the counts say how much of each is in use."""

    flights: int
    gates: int
    kinds: int
    classes: int
    conflict_count: int
    closure_count: int
    buffer: int

    scheduled_arrival: Ints  # [flight]
    scheduled_departure: Ints  # [flight]
    turn: Ints  # [flight] the least time on the ground that is expected
    start: Ints  # [flight] its stay: on actual times where those are given and may be known
    end: Ints  # [flight]
    size: Ints  # [flight] from 1 up, in the order of the `sizes` setting; 0 if it has none
    kind: Ints  # [flight] its row of `fits`
    fits: Bools  # [kind, gate]
    contact: Bools  # [gate]
    spare: Bools  # [gate] a remote stand in conflict with no contact gate
    gate_class: Ints  # [gate] shared by interchangeable contact gates; NO_CLASS if remote
    closures: Ints  # [closure, 3] gate, start, end
    # The two gates of a row cannot both hold a flight of its size or larger. Each pair is listed
    # from both sides, in order of gate, and `first_conflict` says where each gate's rows begin.
    conflicts: Ints  # [conflict, 3] gate, other gate, least size
    first_conflict: Ints  # [gate + 1]


def problem_data(scenario: Scenario, hindsight: bool = True) -> ProblemData:
    """Without `hindsight`, it holds nothing but the timetable."""
    flights, gates, settings = scenario.flights, scenario.gates, scenario.settings
    rank = {name: number for number, name in enumerate(("", *settings.sizes))}
    size = np.zeros(len(flights), np.int64)
    if "size" in flights.columns:
        size = np.fromiter(map(rank.get, flights.columns["size"]), np.int64, len(flights))

    least: dict[tuple[int, int], int] = {}
    spare = ~gates.contact
    for a, b, name in (*((a, b, "") for a, b in gates.blocks), *gates.neighbours):
        least[a, b] = least[b, a] = min(rank[name], least.get((a, b), len(rank)))
        if gates.contact[a] or gates.contact[b]:
            spare[a] = spare[b] = False
    conflicts = np.array([(*pair, least[pair]) for pair in sorted(least)], np.int64).reshape(-1, 3)
    closures = [(closure.gate, closure.start, closure.end) for closure in scenario.closures]

    kind, table = fits(scenario)
    gate_class = _class_numbers(gates.contact, [row[0] for row in (*least, *closures)], table)
    return ProblemData(
        flights=len(flights),
        gates=len(gates),
        kinds=len(table),
        classes=int(gate_class.max(initial=NO_CLASS)) + 1,
        conflict_count=len(conflicts),
        closure_count=len(closures),
        buffer=settings.buffer,
        scheduled_arrival=flights.arrival,
        scheduled_departure=flights.departure,
        turn=np.minimum(flights.departure - flights.arrival, settings.min_turn),
        start=scenario.arrival if hindsight else flights.arrival,
        end=scenario.departure if hindsight else flights.departure,
        size=size,
        kind=kind,
        fits=table,
        contact=gates.contact,
        spare=spare,
        gate_class=gate_class,
        closures=np.array(closures, np.int64).reshape(-1, 3),
        conflicts=conflicts,
        first_conflict=conflicts[:, 0].searchsorted(np.arange(len(gates) + 1)),
    )


def fits(scenario: Scenario) -> tuple[Ints, Bools]:
    """`kind` and `fits` of `ProblemData`. Flights that no gate tells apart are of one kind."""
    flights, gates, sizes = scenario.flights, scenario.gates, scenario.settings.sizes
    rules = list(gates.allow.items())
    # Size also tells flights apart where it only decides who may stand beside them.
    if gates.neighbours or any(gates.columns.get("max_size", ())):
        up_to = {size: frozenset(sizes[: rank + 1]) for rank, size in enumerate(sizes)}
        up_to[""] = frozenset()
        rules.append(("size", tuple(up_to[size] for size in gates.column("max_size"))))
    if not rules:
        return np.zeros(len(flights), np.int64), np.ones((1, len(gates)), np.bool_)

    kind, kinds = _numbered(zip(*(flights.column(name) for name, _ in rules), strict=True))
    table = np.ones((len(kinds), len(gates)), np.bool_)
    for position, (_, column) in enumerate(rules):
        # There are few distinct values and cells, so each pair of them is tried just once.
        value, values = _numbered([row[position] for row in kinds])
        cell, cells = _numbered(column)
        takes = np.array([not c or v in c for v in values for c in cells], np.bool_)
        table &= takes[len(cells) * value[:, None] + cell]
    return kind, table


def whole_stays(problem: ProblemData, gate: Ints | int = APRON, wait: Ints | int = 0) -> Plan:
    """As `Plan.from_gates`: a row for each flight."""
    gates = np.broadcast_to(gate, problem.flights)
    return Plan(np.arange(problem.flights), gates, problem.start + wait, problem.end + wait)


def allowed(problem: ProblemData, stays: Plan) -> Bools:
    """[row, gate]: whether each gate accepts each row of `stays`, and is open for it.

    The rows' own gates are not read, and a flight may have many rows, such as one for each wait.
    """
    require_memory(
        8 * len(stays) * problem.gates,
        f"A table of {len(stays):,} stays by {problem.gates:,} gates",
        "Plan a shorter period at a time, or use --method greedy or best-fit.",
    )
    result: Bools = problem.fits[problem.kind[stays.flight]]
    wait = np.where(stays.activity == Activity.TURN, stays.start - problem.start[stays.flight], 0)
    cutoff = np.minimum(stays.end, expected_departure(problem)[stays.flight] + wait)
    for gate, closes, opens in problem.closures.tolist():
        result[(stays.start < opens) & (closes < cutoff) & (stays.start <= cutoff), gate] = False
    return result


def expected_departure(problem: ProblemData) -> Ints:
    """When each flight is expected to leave, as seen on its arrival. Closures count until then."""
    return np.maximum(problem.scheduled_departure, problem.start + problem.turn)


def demand(problem: ProblemData) -> Ints:
    """How many of the day's flights each gate accepts."""
    return np.bincount(problem.kind, minlength=problem.kinds) @ problem.fits


def least_flexible_first(problem: ProblemData) -> Ints:
    """The contact gates, in order of `demand`."""
    contact = np.flatnonzero(problem.contact)
    return contact[demand(problem)[contact].argsort(kind="stable")]


def gate_classes(problem: ProblemData, among: Bools, *tables: NDArray[Any]) -> list[Ints]:
    """Group the gates `among` that are interchangeable: equal in their column of every table.

    A gate with a conflict is a class by itself.
    """
    number = _class_numbers(among, problem.conflicts[:, 0].tolist(), *tables)
    return [np.flatnonzero(number == group) for group in range(number.max(initial=NO_CLASS) + 1)]


def _class_numbers(among: Bools, unique: list[int], *tables: NDArray[Any]) -> Ints:
    """Each gate's class, in order of their first gates. Those in `unique` are like no other."""
    number = np.where(among, 0, NO_CLASS)
    if unique or not all((table == table[:, :1]).all() for table in tables):
        alone, gates = set(unique), np.flatnonzero(among)
        columns = zip(*(map(np.ndarray.tobytes, table.T[gates]) for table in tables), strict=True)
        keys = (g if g in alone else key for g, key in zip(gates.tolist(), columns, strict=True))
        number[among] = _numbered(keys)[0]
    return number


def _numbered(values: Iterable[Value]) -> tuple[Ints, list[Value]]:
    """Each value's position among the distinct ones, and those, in order of appearance."""
    listed = list(values)
    position = {value: number for number, value in enumerate(dict.fromkeys(listed))}
    return np.fromiter(map(position.get, listed), np.int64, len(listed)), list(position)


def relation(problem: ProblemData, gate: int, other: int) -> str:
    """For a message: what a gate is to the `other`, with which it is in conflict."""
    outright = [gate, other, 0] in problem.conflicts.tolist()
    return "which blocks it" if outright else "its neighbour"


def rows_of(plan: Plan, rows: Ints | Bools) -> Plan:
    columns = (plan.flight, plan.gate, plan.start, plan.end, plan.activity)
    return Plan(*(column[rows] for column in columns))
