"""A day's classes of interchangeable contact gates, as arrays for kernels."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gaterl.core.compiled import hot
from gaterl.core.control import BUSSED, BUSSED_PASSENGERS, SERVED, SERVED_PASSENGERS, UNPUBLISHED
from gaterl.core.problem import NO_CLASS
from gaterl.envs.view import NOBODY, Int32s, View

Float32s = NDArray[np.float32]


class ClassTables(NamedTuple):
    pair_count: int
    mean_value: float  # of a flight; values are shown to the agent in this unit
    mean_stake: float  # of an arrival or a departure; costs are shown in this unit
    priced: bool
    planned: bool  # whether there is a published plan
    fewest: int  # gates in any class
    members: Int32s  # contact gates, class by class
    first: Int32s  # [class + 1] where each class begins in `members`
    size: Float32s  # [class]
    flexibility: Float32s  # [class] the share of the day's flights that it accepts
    options: Int32s  # [kind, class] the classes that accept a kind come first
    option_count: Int32s  # [kind]
    fitting: Int32s  # [kind] how many contact gates accept it
    twin: Int32s  # [kind] the first kind that the same classes accept
    pairs: Int32s  # [pair, 2] classes that block each other


def classes_of(view: View, always_priced: bool) -> ClassTables:
    """Unless `always_priced`, a day has no prices if its gates and its values are all alike."""
    kind, table, of_gate = (
        view.kind[: view.flights],
        view.fits[: view.kinds],
        view.gate_class[: view.gates],
    )
    size = np.bincount(of_gate[of_gate != NO_CLASS])
    members = of_gate.argsort(kind="stable")[view.gates - size.sum() :].astype(np.int32)
    first = np.concatenate([[0], size.cumsum()], dtype=np.int32)
    accepts = table[:, members[first[:-1]]]
    gate, other, least = view.conflicts[: view.conflict_count].T
    pairs = np.array([of_gate[gate], of_gate[other]], np.int32).T
    pairs = pairs[(gate < other) & (least == 0) & (pairs != NO_CLASS).all(axis=1)]
    value, flights = view.value[: view.flights], max(view.flights, 1)
    bus = view.prices[BUSSED] - view.prices[SERVED] / 2
    each = view.prices[BUSSED_PASSENGERS] - view.prices[SERVED_PASSENGERS]
    twins: dict[bytes, int] = {}
    return ClassTables(
        pair_count=len(pairs),
        mean_value=value.sum() / flights or 1.0,
        mean_stake=bus + each * view.passengers[: view.flights].sum() / (2 * flights) or 1.0,
        priced=always_priced or len(size) > 1 or bool((value != value[:1]).any()),
        planned=bool(view.published[: view.flights].max(initial=UNPUBLISHED) > UNPUBLISHED),
        fewest=min(size.tolist(), default=0),
        members=members,
        first=first,
        size=size.astype(np.float32),
        flexibility=(np.bincount(kind, minlength=len(table)) @ accepts / flights).astype(
            np.float32
        ),
        options=(~accepts).argsort(axis=1, kind="stable").astype(np.int32),
        option_count=accepts.sum(axis=1, dtype=np.int32),
        fitting=(accepts @ size).astype(np.int32),
        twin=np.array(
            [twins.setdefault(row.tobytes(), k) for k, row in enumerate(accepts)], np.int32
        ),
        pairs=pairs,
    )


@hot
def gate_in_class(view: View, classes: ClassTables, group: int) -> int:
    """The class's legal gate that has been idle longest, which leaves the most slack."""
    best = NOBODY
    for gate in classes.members[classes.first[group] : classes.first[group + 1]]:
        if view.legal[gate] and (best == NOBODY or view.until[gate] < view.until[best]):
            best = gate
    return best
