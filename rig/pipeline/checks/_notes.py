"""What the sensor checks have to say about a whole set of points, and what to do about it."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from statistics import median, variance
from typing import Protocol

from rig.core import UNITS, Section, short_list
from rig.core.flags import IF_SENSOR_IS_SOUND, sensors_in_doubt
from rig.rigfile import Duty, Rig

_ASSUMED_K = 0.1  # the accuracy of a wall sensor that states none
_FEWEST_RINGS = 3  # with fewer, one faulty sensor would pass for an uneven wall


class _Reduced(Protocol):
    @property
    def sections(self) -> Sequence[Section]: ...

    @property
    def readings(self) -> Mapping[str, float | None]: ...


def sensor_notes(rig: Rig, points: Sequence[_Reduced]) -> list[str]:
    """Return notes on the sensors that the points' flags name, and on an uneven wall."""
    named = [sensors_in_doubt(t for section in p.sections for t in section.flags) for p in points]
    notes = []
    if counts := Counter(name for names in named for name in names):
        sensors = short_list([name for name, _ in counts.most_common()])
        notes.append(
            f"In {sum(map(bool, named))} of {len(points)} points, the sensors disagree: check"
            f" {sensors}. {IF_SENSOR_IS_SOUND}"
        )
    if "wall_K" not in rig.uncertainty.model_fields_set and (size := _unevenness(rig, points)):
        notes.append(
            "The wall sensors of a section differ by more than their accuracy, and U95 leaves that"
            f" out. To include it, state wall_K = {size:.2g} under [uncertainty] in the rig file."
        )
    return notes


def _unevenness(rig: Rig, points: Sequence[_Reduced]) -> float:
    """Return the U95 in K that an uneven wall gives a section's mean, or 0 if the wall is even."""
    rings: dict[str, list[str]] = {}
    channels = rig.installed_channels
    for use in rig.test_section.uses():
        if use.duty is Duty.WALL and use.channel in channels:
            rings.setdefault(use.key, []).append(use.channel)
    sizes = []
    for names in rings.values():
        scale = UNITS[channels[names[0]].unit].scale
        accuracy = max(scale * channels[name].accuracy for name in names) or _ASSUMED_K
        for point in points:
            read = [point.readings.get(name) for name in names]
            walls = [scale * T for T in read if T is not None and math.isfinite(T)]
            if len(walls) > 1:
                spread = variance(walls)
                is_uneven = spread > accuracy**2  # twice the deviation of sound sensors
                sizes.append(2 * math.sqrt(spread / len(walls)) * is_uneven)
    return median(sizes) if len(sizes) >= _FEWEST_RINGS and len(rings) >= _FEWEST_RINGS else 0.0
