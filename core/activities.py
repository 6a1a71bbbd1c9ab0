"""How `tow_after` splits long stays into an arrival, parking and a departure."""

import numpy as np

from gaterl.core.plan import Plan
from gaterl.core.scenario import APRON, Scenario

# Minutes that the arrival and the departure of a split stay each take.
HANDLING, LONG_HAUL_HANDLING = 25, 40


def activities(scenario: Scenario) -> Plan:
    """Every activity of the day, in flight order, as a plan with all of them on `APRON`."""
    arrival, departure = scenario.arrival, scenario.departure
    stay, tow_after = departure - arrival, scenario.settings.tow_after
    split = np.zeros(len(stay), bool) if tow_after is None else stay >= tow_after
    handling = np.where(scenario.flights.long_haul, LONG_HAUL_HANDLING, HANDLING)
    handling = np.minimum(handling, stay // 2)

    # Columns are in the order of Activity.
    start = np.stack([arrival, arrival, arrival + handling, departure - handling], axis=1)
    end = np.stack([departure, arrival + handling, departure - handling, departure], axis=1)
    exists = np.stack([~split, split, split, split], axis=1)
    flight, activity = np.nonzero(exists)
    return Plan(flight, np.full(len(flight), APRON), start[exists], end[exists], activity)
