"""Columns that are filled only in some rows, because their instrument is slower than the log."""

from collections.abc import Sequence

import numpy as np

from drivers import Status
from rig.core import Array, Statuses, short_list
from rig.core.long_arrays import release_memory, row_blocks
from rig.logs._gaps import gaps_in
from rig.logs._held import fill_held
from rig.logs._readings import LogReadings
from rig.logs._spelling import is_reading

_FEWEST_READINGS = 4
_LEAST_SHARE_SKIPPING = 0.25  # of a column's steps; with fewer, its empty cells are lost readings


def hold_slow_columns(log: LogReadings) -> None:
    """Hold each reading of a slow column until the next one, as a run does, but not over a gap."""
    empty = np.zeros(len(log.names), int)
    for rows in row_blocks(len(log.statuses)):
        if (block := log.statuses[rows]).any():
            empty += (block == Status.NOT_RECORDED).sum(axis=0)
    filled = len(log.statuses) - empty
    may_be_slow = (filled >= _FEWEST_READINGS) & (empty >= _LEAST_SHARE_SKIPPING * (filled - 1))
    slow = [
        log.names[column]
        for column in np.flatnonzero(may_be_slow).tolist()
        if _hold(log.statuses[:, column], log.times.elapsed)
    ]
    if slow:
        fill_held(log.values, log.statuses)
        log.notes.append(
            f"{log.path}: filled only in some rows, and held between its readings:"
            f" {short_list(slow)}"
        )


def is_slow(cells: Sequence[str], times: Array) -> bool:
    """Return whether a column's cells, with these times, are those of a slow instrument."""
    statuses = np.array([Status.OK if cell else Status.NOT_RECORDED for cell in cells], np.uint8)
    return sum(map(is_reading, cells)) >= _FEWEST_READINGS and _hold(statuses, times)


def _hold(statuses: Statuses, times: Array) -> bool:
    """If a column is slow, give its empty cells their statuses and return True."""
    release_memory()
    is_filled = statuses != Status.NOT_RECORDED
    rows = np.flatnonzero(is_filled)
    are_gaps = gaps_in(times[rows])
    steps = np.diff(rows)[~are_gaps]
    if not len(steps) or np.mean(steps > 1) < _LEAST_SHARE_SKIPPING:
        return False
    is_bridged = np.append(~are_gaps, len(statuses) - rows[-1] <= steps.max())
    latest = np.cumsum(is_filled) - 1
    cells = np.flatnonzero(~is_filled & (latest >= 0) & is_bridged[latest])
    before = statuses[rows[latest[cells]]]
    statuses[cells] = np.where(before == Status.OK, Status.HELD, before)  # a fault lasts too
    return True
