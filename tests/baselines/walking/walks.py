"""Small made-up days with distances and transfers."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from gaterl.core import Transfers
from tests.days import small_days, valid_scores


@st.composite
def walking_days(draw, max_flights=5, max_gates=3):
    """Days with all gate rules. Distances are asymmetric, and `APRON` may be nearest of all.

    Transfers repeat, run both ways, and lead from a flight to itself.
    """
    scenario = draw(small_days(max_flights, max_gates, neighbours=True))
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    count, places = len(scenario.flights), len(scenario.gates) + 2
    distances = rng.integers(0, 40, (places, places)) / draw(st.sampled_from([1, 1, 7]))
    if places > 3 and draw(st.booleans()):
        distances[1] = distances[0]
        distances[:, 1] = distances[:, 0]
    ends = rng.integers(0, count, (2, draw(st.sampled_from([2 * count, 3, 0]))))
    return replace(
        scenario,
        flights=replace(scenario.flights, pax_out=rng.integers(0, 100, count)),
        transfers=Transfers(*ends, rng.integers(0, 200, ends.shape[1])),
        distances=distances,
    )


def figures(score):
    return score.apron, round(score.walking, 6)


def optimum(scenario):
    return min(map(figures, valid_scores(scenario)))
