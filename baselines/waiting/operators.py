"""The operators of `emo`: the 2017 paper's five, and then ours. All keep to gates that fit."""

from gaterl.baselines.rng import below
from gaterl.baselines.waiting.queues import NEVER, Queues, QueueTables
from gaterl.core import APRON
from gaterl.core.arrays import Ints
from gaterl.core.compiled import hot

NOBODY = -1
PAPER_OPERATORS, ALL_OPERATORS = 5, 9


@hot
def apply(
    operator: int, day: QueueTables, child: Queues, mate_gate: Ints, mate_start: Ints
) -> None:
    if operator == 0:
        exchange(day, child)
    elif operator == 1:
        relocate(day, child)
    elif operator == 2:
        exchange_with_apron(day, child)
    elif operator == 3:
        move_to_idle_gate(day, child, _waiting_flight(day, child))
    elif operator == 4:
        move_to_idle_gate(day, child, _member(child, APRON))
    elif operator == 5:
        splice(day, child, mate_gate, mate_start)
    else:
        move_near(operator - 6, day, child, below(len(child.gate)))


@hot
def move_near(move: int, day: QueueTables, child: Queues, flight: int) -> None:
    """One of the three moves that act around a given flight."""
    if move == 0:
        stir(day, child, flight)
    elif move == 1:
        displace(day, child, flight)
    else:
        exchange_tails(day, child, flight)


@hot
def exchange(day: QueueTables, child: Queues) -> None:
    """Two flights of different queues change places."""
    one, other = _two_queues(day)
    a, b = _member(child, one), _member(child, other)
    if a != NOBODY and b != NOBODY and _fits(day, a, other) and _fits(day, b, one):
        join(day, child, a, other)
        join(day, child, b, one)


@hot
def relocate(day: QueueTables, child: Queues) -> None:
    """A flight moves to another queue."""
    one, other = _two_queues(day)
    flight = _member(child, one)
    if flight != NOBODY and _fits(day, flight, other):
        join(day, child, flight, other)


@hot
def exchange_with_apron(day: QueueTables, child: Queues) -> None:
    """A gate's whole queue changes places with the apron's."""
    gate = day.contact[below(len(day.contact))]
    for flight in range(len(child.gate)):
        if child.gate[flight] == gate:
            child.gate[flight] = APRON
        elif child.gate[flight] == APRON and _fits(day, flight, gate):
            child.gate[flight] = gate


@hot
def move_to_idle_gate(day: QueueTables, child: Queues, flight: int) -> None:
    """The flight moves to a gate that is unused so far, or falls idle within 2δ of its arrival."""
    if flight == NOBODY:
        return
    arrival, idle_from = day.arrival[flight], child.free_from
    idle_from[:] = -NEVER
    for other in range(len(child.gate)):
        gate = child.gate[other]
        if gate != APRON and child.start[other] <= arrival:
            idle_from[gate] = max(idle_from[gate], child.start[other] + day.held[other])
    seen, own = 0, child.gate[flight]
    for gate in day.contact:
        near = idle_from[gate] == -NEVER or abs(idle_from[gate] - arrival) <= 2 * day.step
        if near and gate != own and _fits(day, flight, gate):
            seen += 1
            if below(seen) == 0:
                child.gate[flight], child.start[flight] = gate, max(arrival, idle_from[gate])


@hot
def stir(day: QueueTables, child: Queues, around: int) -> None:
    """A few flights that land close together each leave the gates, or join some gate's queue."""
    reach = 1 + below(2 * len(day.contact))
    first, last = max(around - reach, 0), min(around + reach, len(child.gate))
    for _ in range(1 + below(4)):
        flight = first + below(last - first)
        leaves = child.gate[flight] != APRON and below(3) > 0
        join(day, child, flight, APRON if leaves else any_gate(day, flight))
    _set_due(day, child, first)


@hot
def displace(day: QueueTables, child: Queues, flight: int) -> None:
    """A flight takes a gate, and those before it that are in its way go elsewhere."""
    gate = any_gate(day, flight)
    if gate == APRON:
        return
    join(day, child, flight, gate)
    start, first = child.start[flight], flight
    for other in range(len(child.gate)):
        holds = child.start[other] <= start < child.start[other] + day.held[other]
        if holds and other != flight and child.gate[other] == gate:
            child.gate[other] = APRON if below(2) else any_gate(day, other)
            first = min(first, other)
    _set_due(day, child, first)


@hot
def exchange_tails(day: QueueTables, child: Queues, flight: int) -> None:
    """Two gates exchange their flights from one flight on, for as long as those fit."""
    one, other = child.gate[flight], any_gate(day, flight)
    if one == APRON:
        return
    for later in range(flight, len(child.gate)):
        gate = child.gate[later]
        if gate in (one, other):
            if not _fits(day, later, one + other - gate):
                break
            child.gate[later] = one + other - gate
    _set_due(day, child, flight)


@hot
def splice(day: QueueTables, child: Queues, mate_gate: Ints, mate_start: Ints) -> None:
    """A stretch of the day is copied from another individual, so a gain spreads along the front."""
    count = len(child.gate)
    a, b = below(count), below(count) if below(2) else below(2) * (count - 1)
    for flight in range(min(a, b), max(a, b) + 1):
        child.gate[flight] = mate_gate[flight]
        child.start[flight] = child.due[flight] = mate_start[flight]


@hot
def join(day: QueueTables, child: Queues, flight: int, gate: int) -> None:
    """Queue a flight by its landing or, one time in three, as if it had waited a random while."""
    child.gate[flight] = gate
    child.start[flight] = day.arrival[flight] + (0 if below(3) else below(day.max_wait + 1))


@hot
def any_gate(day: QueueTables, flight: int) -> int:
    """A random gate that accepts the flight, or APRON if none does."""
    first, last = day.gates.start[day.kind[flight]], day.gates.start[day.kind[flight] + 1]
    return APRON if first == last else day.gates.item[first + below(last - first)]


@hot
def _set_due(day: QueueTables, child: Queues, first: int) -> None:
    """Make a run of flights either keep their queues come what may, or leave rather than wait."""
    run, keep = below(below(12 * len(day.contact)) + 1), below(2)
    for flight in range(first, min(first + run, len(child.gate))):
        child.due[flight] = NEVER if keep else day.arrival[flight]


@hot
def _fits(day: QueueTables, flight: int, gate: int) -> bool:
    return gate == APRON or day.accepts[day.kind[flight], gate]


@hot
def _two_queues(day: QueueTables) -> tuple[int, int]:
    gates = len(day.contact)
    a = below(gates + 1)
    b = (a + 1 + below(gates)) % (gates + 1)
    return (APRON if a == gates else day.contact[a]), (APRON if b == gates else day.contact[b])


@hot
def _member(child: Queues, queue: int) -> int:
    """A random flight of a queue, or NOBODY."""
    count = 0
    for flight in range(len(child.gate)):
        child.order[count] = flight
        count += child.gate[flight] == queue
    return child.order[below(count)] if count else NOBODY


@hot
def _waiting_flight(day: QueueTables, child: Queues) -> int:
    count = 0
    for flight in range(len(child.gate)):
        child.order[count] = flight
        count += child.start[flight] > day.arrival[flight]
    return child.order[below(count)] if count else NOBODY
