"""Whether a span that someone has picked was steady."""

import numpy as np

from rig._arrays import Array
from rig.steady._detector import SLACK
from rig.steady._judgement import Judgement
from rig.steady._plateau import SAME_PLATEAU


def why_not_steady(judged: Judgement, times: Array, first: int, last: int) -> str | None:
    """As for a logged point, it must end steady, and every window within it must be quiet."""
    criteria = judged.criteria
    filled = int(np.searchsorted(times, times[first] + criteria.window_s - SLACK))
    # A span shorter than the window is judged by the windows that end in it.
    first = filled if filled <= last else first
    verdicts = judged.verdicts(first, last)
    if np.isnan(verdicts.quiet_for).any():
        row = int(np.argmax(np.isnan(verdicts.quiet_for)))
        moving = verdicts.describe(row, dict.fromkeys(criteria.channels, "")).moving
        cause = f"{', '.join(moving)} not quiet" if moving else "too soon after a change or a gap"
        return f"{cause} at {times[first + row]:.0f} s"
    if not verdicts.steady[-1]:
        return f"it ends before the hold of {criteria.hold_s:g} s is over"
    for (name, gate), means in zip(criteria.channels.items(), verdicts.mean.T, strict=True):
        if np.ptp(means) > SAME_PLATEAU * gate.drift:
            return f"{name} creeps from one level to another"
    return None
