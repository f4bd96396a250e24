"""Steady state over a whole log or session."""

from collections.abc import Collection

import numpy as np

from rig._trace import Trace
from rig.steady._criteria import Criteria
from rig.steady._detector import Detector, Verdicts


def judge(trace: Trace, criteria: Criteria, restarts: Collection[int] = ()) -> Verdicts:
    gated = trace.values[:, [trace.column(name) for name in criteria.channels]]
    steps = np.diff(trace.elapsed)
    steps = steps[steps > 0]
    interval = float(np.median(steps)) if len(steps) else 0.0
    return Detector(criteria, interval).feed(trace.elapsed, gated, restarts)


def steady_intervals(verdicts: Verdicts) -> list[tuple[int, int]]:
    """The first and last row of each run of steady rows."""
    edges = np.flatnonzero(np.diff(verdicts.steady, prepend=False, append=False))
    return [(int(first), int(stop) - 1) for first, stop in edges.reshape(-1, 2)]
