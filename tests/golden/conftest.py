"""Results as version 0.1.0 gave them. They are promises: never record one again.

The tests use the public surface alone, and name the fields that they compare. A new test records
its result on a run with GATERL_RECORD=1, which leaves the others as they are.
"""

import json
import os

import pytest


@pytest.fixture
def recorded(request):
    """Asserts that a result is the one recorded for this test. Floats may differ by rounding."""
    path, name = request.path.with_suffix(".json"), request.node.name

    def compare(**result):
        known = json.loads(path.read_text()) if path.exists() else {}
        result = json.loads(json.dumps(result), parse_float=lambda x: float(f"{float(x):.7g}"))
        if name not in known and os.environ.get("GATERL_RECORD"):
            known[name] = result
            rows = (f"{json.dumps(test)}: {json.dumps(known[test])}" for test in sorted(known))
            path.write_text("{\n" + ",\n".join(rows) + "\n}\n")
        assert result == {key: _roughly(value) for key, value in known[name].items()}

    return compare


def _roughly(value):
    if isinstance(value, list):
        return [_roughly(item) for item in value]
    # Single-precision sums differ between processors in the fifth digit.
    return pytest.approx(value, rel=1e-4, abs=1e-4) if isinstance(value, float) else value
