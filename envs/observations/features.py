"""The layout of a profile's row. docs/environment.md says what each feature means."""

import numpy as np

from gaterl.core.compiled import inline
from gaterl.envs.observations.delay_curves import f32
from gaterl.envs.observations.occupancy import POINTS

# Where each group of features begins in a row.
OPEN, FLIGHT, POOL, CLASS, GAIN = 0, 1, 6, 12, 16
POOL_POINTS, CLASS_POINTS = 24, 24 + 4 * POINTS
MARGIN = CLASS_POINTS + 3 * POINTS
FEATURES = MARGIN + 4
LIMIT = 4.0  # no feature is larger


@inline
def squash(x: np.float32) -> np.float32:
    """Close to x near zero, and never beyond ±2."""
    return x / (f32(1) + f32(0.5) * abs(x))
