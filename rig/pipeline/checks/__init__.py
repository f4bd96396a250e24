"""Finding a faulty sensor, from what a rig measures twice. sensor-checks.md describes it."""

from typing import TYPE_CHECKING

from rig.core.lazy import import_on_first_use

if TYPE_CHECKING:
    from rig.pipeline.checks._comparison import (
        Comparison,
        along,
        around,
        median_of_others,
        room_range,
        stated_unevenness,
    )
    from rig.pipeline.checks._diagnosis import Finding
    from rig.pipeline.checks._notes import sensor_notes
    from rig.pipeline.checks._sensor_checks import SensorChecks
    from rig.pipeline.checks._series import Window
else:
    __getattr__ = import_on_first_use(__name__)

__all__ = [
    "Comparison",
    "Finding",
    "SensorChecks",
    "Window",
    "along",
    "around",
    "median_of_others",
    "room_range",
    "sensor_notes",
    "stated_unevenness",
]
