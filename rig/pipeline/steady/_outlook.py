"""How far each gated channel is from its limits, and how long steady state may take."""

import math
from typing import NamedTuple

import numpy as np

from rig.core import Array
from rig.pipeline.steady._verdicts import SLACK, Verdicts
from rig.rigfile import Gate

_LEAST_DECAY = 1.05  # over half a window; less than this may be noise


class Margin(NamedTuple):
    """How near one gated channel is to its limits."""

    name: str
    gate: Gate
    drift: float | None
    scatter: float | None
    obstacle: str
    """What else keeps the channel from being quiet, in words. It is empty if nothing does."""

    @property
    def used(self) -> float | None:
        """The larger share of its two limits that the channel uses. Above 1 it is not quiet."""
        if self.drift is None or self.scatter is None:
            return None
        return max(abs(self.drift) / self.gate.drift, self.scatter / self.gate.scatter)


class Outlook(NamedTuple):
    """The margins of the gated channels, and when steady state is expected."""

    margins: list[Margin]
    seconds: float
    """The expected time until steady state, including the hold."""
    unsettled: list[str]
    """Channels that show no sign of settling. `seconds` leaves them out."""


def outlook(verdicts: Verdicts, times: Array, row: int) -> Outlook:
    """Return the outlook at one row of the verdicts, whose scans were taken at `times`.

    Each channel is assumed to go on decaying exponentially, as it did over the last half window.
    """
    criteria, quiet_for = verdicts.criteria, verdicts.quiet_for[row]
    now = _margins(verdicts, row)
    if np.isfinite(quiet_for):
        return Outlook(now, max(0.0, float(criteria.hold_s - quiet_for - SLACK)), [])
    earlier = int(np.searchsorted(times, times[row] - criteria.window_s / 2))
    until_full = max(0.0, float(criteria.window_s - verdicts.covered[row]))
    waits, unsettled = [until_full], []
    # Until the window has filled, its statistics hold the change itself.
    was_full = verdicts.covered[earlier] >= criteria.window_s - SLACK
    for margin, before in zip(now, _margins(verdicts, earlier), strict=True):
        used, used_before = margin.used, before.used
        if margin.obstacle or used is None:
            unsettled.append(margin.name)
        elif used <= 1:
            continue
        elif was_full and used_before and used_before > _LEAST_DECAY * used:
            half_windows = math.log(used, used_before / used)
            waits.append(float(times[row] - times[earlier]) * half_windows)
        else:
            unsettled.append(margin.name)
    return Outlook(now, max(waits) + criteria.hold_s, unsettled)


def _margins(verdicts: Verdicts, row: int) -> list[Margin]:
    margins = []
    for column, (name, gate) in enumerate(verdicts.criteria.channels.items()):
        drift, scatter = float(verdicts.drift[row, column]), float(verdicts.scatter[row, column])
        if not verdicts.valid[row, column]:
            margins.append(Margin(name, gate, None, None, "bad reading"))
        elif verdicts.scarce[row, column]:
            margins.append(Margin(name, gate, None, None, "too few new readings"))
        elif not math.isfinite(drift + scatter):
            margins.append(Margin(name, gate, None, None, "too few scans"))
        else:
            is_low = gate.at_least is not None and verdicts.mean[row, column] < gate.at_least
            margins.append(Margin(name, gate, drift, scatter, "too low" if is_low else ""))
    return margins
