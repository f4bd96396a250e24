"""A table small enough to keep as text: points, a plan, a calibration, or the end of a log."""

import itertools
import math
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from rig.core import Array, RigError, advice, assumed, columns_called, short_list
from rig.logs._cells import NumberReader, looks_cut
from rig.logs._held import HELD_HEADER
from rig.logs._limits import MOST_TABLE_CELLS, require_values
from rig.logs._odd_rows import OddRows
from rig.logs._open import only_part, open_content
from rig.logs._options import (
    LAYOUT_OPTIONS,
    TIME_OPTIONS,
    mark_used,
    unused_notes,
    watching_options,
)
from rig.logs._readings import LogReadings
from rig.logs._sheet import Grid, Heading, Row, Sheet
from rig.logs._slow_columns import is_slow
from rig.logs._spelling import SUMMARIES
from rig.logs._time_columns import SAMPLE
from rig.logs._time_reader import TimeReader

_SPARE_ROWS = 50  # at the end of a log, in case that some have no time


@dataclass
class TextTable(Heading):
    """A table's cells as text, with the number of the line that each row is on."""

    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    seconds: Array | None = None
    """Each row's time, if this is the end of a log."""

    def place(self, row: int) -> str:
        """Return the file and the line of this row, for a message."""
        return self.at(self.lines[row])

    def texts(self, name: str) -> list[str] | None:
        """Return the cells of the column with this name, or None if there is no such column."""
        column = self.find(name)
        return None if column is None else [row[column] for row in self.rows]

    def others(self, known: Iterable[str]) -> list[str]:
        """Return the names of the columns that are not among the `known` names."""
        used = {i for name in known for i in columns_called(name, self.names, self.units)}
        return [name for i, name in enumerate(self.names) if name and i not in used]

    def numbers(self, column: int) -> Array:
        """Return a column's values. An empty cell and an overload code give NaN."""
        reader, values = self._read
        tally = reader.tallies[column]
        if tally.first_text and tally.texts > tally.fault_words:
            raise RigError(reader.complaint(tally.first_text, "is not a number"))
        reader.check([column])
        return values[:, column].copy()

    def elapsed(self) -> Array:
        """Return each row's seconds from the first row, for a table that was read with `last`."""
        assert self.seconds is not None
        return self.seconds - float(self.seconds[0])

    def has_doubtful_numbers(self) -> bool:
        """Return whether any number is like 1,234, whose mark may separate thousands."""
        reader, _ = self._read
        return reader.has_doubts

    @cached_property
    def _read(self) -> tuple[NumberReader, Array]:
        """Read all the columns as numbers, since any of them may show the decimal mark."""
        reader = NumberReader(self)
        values, _ = reader.read(dict(enumerate(zip(*self.rows, strict=True))), self.lines)
        return reader, values


def read_table(path: Path, last: int | None = None) -> TextTable:
    """Read all the rows of a table in any known format, or no more than the `last` of a log."""
    with watching_options() as used:
        with open_content(path, is_log=last is not None) as content:
            sheet = content if isinstance(content, Sheet) else _as_sheet(only_part(content), last)
            heading, grid, count = sheet.heading, sheet.grid, 0
            tail: deque[Row] = deque(maxlen=last and last + _SPARE_ROWS)
            for row in sheet.rows:
                tail.append(row)
                count += 1
                require_values(
                    path, min(count, last or count), len(heading.names), MOST_TABLE_CELLS
                )
        rows, seconds = list(tail), None
        odd_rows = grid.odd_rows or OddRows(path)
        if last and rows:
            rows, seconds = _with_times(heading, rows, odd_rows)
            count -= len(tail) - len(rows)
            rows, seconds = rows[-last:], seconds[-last:]
        heading.notes += odd_rows.notes(count)
        if not rows:
            raise RigError(f"{path}: has no rows below the column names")
        lines, cells = (list(part) for part in zip(*rows, strict=True))
        table = TextTable(**vars(heading), rows=cells, lines=lines, seconds=seconds)
        if assumed().decimal and table.has_doubtful_numbers():
            mark_used("decimal")
    table.notes += unused_notes(path, (*LAYOUT_OPTIONS, *TIME_OPTIONS), used)
    table.notes += _slow_column_notes(table)
    # A person may well end a table like that, so the value is kept.
    if grid.unfinished_line == table.lines[-1] and looks_cut([row[-1] for row in table.rows[-20:]]):
        table.notes.append(f"{table.place(-1)}: check that {table.rows[-1][-1]!r} is not cut off")
    if len(rows) > 2 and (label := table.rows[-1][0]) in SUMMARIES:
        table.notes.append(f"{table.place(-1)}: {label!r} is read as a row like the others")
    return table


def _slow_column_notes(table: TextTable) -> list[str]:
    """Return a note if the end of a log has slow columns, since only `import` holds them."""
    if table.seconds is None or HELD_HEADER in table.names:
        return []
    columns = zip(table.names, zip(*table.rows, strict=True), strict=True)
    slow = [n for n, cells in columns if n and not all(cells) and is_slow(cells, table.seconds)]
    remedy = advice(
        "--last takes the empty cells as missing readings, so use `import` for this log",
        window="the empty cells count as missing readings, unless you import this log",
    )
    note = f"{table.path}: filled only in some rows: {short_list(slow)}; {remedy}"
    return [note] if slow else []


def _with_times(heading: Heading, rows: list[Row], odd_rows: OddRows) -> tuple[list[Row], Array]:
    """Return the rows of a log that have a time, and their seconds."""
    reader = TimeReader(heading, NumberReader(heading), rows[:SAMPLE], odd_rows)
    rows = reader.take_rows(rows)
    if not rows:
        return [], np.empty(0)
    times = reader.finish()
    if times.newest_first:
        problem = "has its newest row first, so its last rows are not its end"
        raise RigError(f"{heading.path}: {problem}")
    if reader.is_in_order is not None:
        rows = list(itertools.compress(rows, reader.is_in_order))
    return rows, times.elapsed


def _as_sheet(log: LogReadings, last: int | None) -> Sheet:
    """Return a binary log's rows as text, so that they are read like any other table."""

    def rows() -> Iterator[Row]:
        count = len(log.values)
        for row in range(max(0, count - (last or count)), count):
            values = [float(log.times.elapsed[row]), *log.values[row].tolist()]
            yield row + 1, ["" if math.isnan(value) else repr(value) for value in values]

    names, units = ["elapsed", *log.names], ["s", *log.units]
    heading = Heading(log.path, log.format, names, units, log.notes, may_group_digits=False)
    return Sheet(heading, rows(), Grid(log.path))
