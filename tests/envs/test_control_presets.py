from dataclasses import replace

import numpy as np
import pytest

from gaterl.core import Objective, check
from gaterl.core.problem import problem_data
from gaterl.envs.generators.presets import source_of


@pytest.mark.parametrize("name", ["control", "control-small", "control-works"])
def test_control_days_keep_to_their_limits_and_publish_valid_plans(name):
    source = source_of(name)
    for seed in range(40):
        day = source.draw(np.random.default_rng(seed))
        assert len(day.gates) <= source.max_gates
        assert problem_data(day).classes <= source.max_classes
        assert day.arrival.min() >= 0
        if day.published is not None:
            timetable = replace(day.scheduled(), settings=replace(day.settings, max_wait=0))
            score = check(timetable, day.published, Objective.COST)
            assert not score.violations
            assert score.changes == 0
