"""Noticing a log that has several sensors in one column, which cannot be told apart by name."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from rig.core import Array, short_list
from rig.logs._sheet import Sheet
from rig.logs._spelling import is_number
from rig.logs._time_columns import SAMPLE, TimeColumns

_ROWS_SEARCHED = 200
_WIDEST = 8  # columns; a log with a row for each reading needs few
_MOST_SENSORS = 40
_LEAST_READINGS = 4  # of each sensor
_JUMP = 10  # times the step between two readings of one sensor


def noting_mixed_columns(sheet: Sheet) -> Sheet:
    """Return the same log, with a note if a column's rows seem to take turns among sensors."""
    heading = sheet.heading
    if not sheet.grid.is_log or len(heading.names) > _WIDEST:
        return sheet
    sheet, sample = sheet.with_sample(_ROWS_SEARCHED)
    columns = list(zip(*(cells for _, cells in sample), strict=True))
    most = min(_MOST_SENSORS, len(sample) // _LEAST_READINGS)
    # The rows may belong to sensors in a fixed order, or by the labels in another column.
    in_order = [_pairs([row % n for row in range(len(sample))]) for n in range(2, most + 1)]
    by_label = {i: _pairs(cells) for i, cells in enumerate(columns) if 1 < len(set(cells)) <= most}
    mixed = [
        column
        for column, cells in enumerate(columns)
        if column not in heading.ignored
        if _jumps(_numbers(cells), in_order + [by_label[i] for i in by_label if i != column])
    ]
    if mixed:  # a column of milliseconds jumps too
        times = TimeColumns(replace(heading, notes=[]), sample[:SAMPLE]).all
        if names := [heading.names[column] for column in mixed if column not in times]:
            heading.notes.append(
                f"{heading.path}: {short_list(names)} jumps between levels from row to row, but is"
                " read as one sensor; if it holds several, give each its own column"
            )
    return sheet


def _pairs(labels: Sequence[Hashable]) -> tuple[list[int], list[int]]:
    """Return the rows whose label comes again, and for each the row where it next does."""
    latest: dict[Hashable, int] = {}
    earlier, later = [], []
    for row, label in enumerate(labels):
        if label in latest:
            earlier.append(latest[label])
            later.append(row)
        latest[label] = row
    return earlier, later


def _numbers(cells: Sequence[str]) -> Array:
    return np.array([float(c.replace(",", ".")) if is_number(c) else np.nan for c in cells])


def _jumps(values: Array, turns: Sequence[tuple[list[int], list[int]]]) -> bool:
    """Return whether the steps from row to row are far larger than those within each sensor."""
    steps = _sizes(values[1:], values[:-1])
    if not len(steps) or 2 * len(steps) < len(values):
        return False
    own = [_sizes(values[later], values[earlier]) for earlier, later in turns]
    # A column that repeats itself exactly holds labels or counts, and not readings.
    least = min((float(sizes.mean()) for sizes in own if len(sizes)), default=0)
    return bool(0 < _JUMP * least < np.median(steps))


def _sizes(later: Array, earlier: Array) -> Array:
    """Return the size of each step between two numbers."""
    with np.errstate(all="ignore"):
        sizes: Array = np.abs(later - earlier)
    return sizes[sizes < 1e29]  # which also leaves out overload codes and NaN
