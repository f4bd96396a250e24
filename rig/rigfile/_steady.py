"""What steady means for one rig or log."""

import math
from collections.abc import Sequence

from pydantic import Field

from rig.core import RigError
from rig.rigfile._base import NotNegative, Positive, TomlTable


class Gate(TomlTable):
    """The limits within which one channel counts as quiet, in its own unit."""

    drift: Positive
    """The most that a straight line through the readings may rise or fall over the steady window,
    in the channel's unit."""
    scatter: Positive
    """The largest standard deviation of the readings in the steady window, in the
    channel's unit."""
    at_least: float | None = None
    """The rig does not count as steady while the channel's mean is below this."""


class Criteria(TomlTable):
    """The `[steady]` table. reduction.md explains it."""

    window_s: Positive
    """The length of the steady window. Drift and scatter are judged over this time, and a point is
    the mean over it."""
    hold_s: NotNegative
    """The rig is steady once every listed channel has stayed within its limits for this long."""
    channels: dict[str, Gate] = Field(min_length=1)
    """The limits of each channel that must be steady. The wiring view can propose them from the
    noise."""


def criteria_for(
    channels: Sequence[str],
    drifts: Sequence[float],
    scatters: Sequence[float],
    window: float,
    hold: float,
) -> Criteria:
    """Return criteria from a user's numbers, given once for all channels or once for each."""
    if not {len(drifts), len(scatters)} <= {1, len(channels)}:
        raise RigError("Give drift and scatter once, or once for each channel")
    if not all(0 < limit < math.inf for limit in (*drifts, *scatters, window)):
        raise RigError("Drift, scatter and window must be above 0")
    if not 0 <= hold < math.inf:
        raise RigError("Hold must be 0 or more")
    gates = {
        name: Gate(drift=drifts[n % len(drifts)], scatter=scatters[n % len(scatters)])
        for n, name in enumerate(channels)
    }
    return Criteria(window_s=window, hold_s=hold, channels=gates)
