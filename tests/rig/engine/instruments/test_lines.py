"""How long an instrument may hold its line, since a cut waits behind it."""

import pytest

from rig.engine.instruments._lines import _timeout
from tests.support import rig_with, timeouts


@pytest.mark.parametrize(
    ("name", "interval", "is_shared", "expected"),
    [
        ("supply", 0.2, False, 1.0),  # safety.md: one scan or 1 s
        ("supply", 1.5, False, 1.5),
        ("supply", 60, False, 2.0),  # never more than its own timeout_s
        ("supply", 1.5, True, 0.6),
        ("water_meter", 0.1, True, 0.25),  # a frame and its reply must fit, at any pace
        ("cooler_bath", 0.2, False, 2.0),
        ("water_meter", 2, False, 0.8),
        ("water_meter", 0.2, False, 0.25),
    ],
)
def test_the_timeout_of_an_instrument(name, interval, is_shared, expected):
    rig = rig_with(*timeouts(2, "supply", "cooler_bath")).rig
    rig = rig.model_copy(update={"scan_interval_s": interval})
    assert _timeout(rig, name, is_shared=is_shared) == pytest.approx(expected)
