"""A file's cells: first as they stand, and then as named columns."""

import csv
import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from drivers import Status
from rig.core import RigError, assumed, columns_called, known_unit, standard_spelling, suggest
from rig.logs._lines import TextLines
from rig.logs._odd_rows import OddRows, RowLeftOut
from rig.logs._options import mark_used

Row = tuple[int, list[str]]
"""A line's number and its cells."""
HEADER_SEARCH = 200  # rows
_LONGEST_PREAMBLE = 2500  # rows; BenchLink has one for each channel
_LARGEST_PREAMBLE = 15_000  # cells


@dataclass
class Grid:
    """The rows that are not empty. They are read from the file as they are asked for."""

    path: Path
    delimiter: str = ""
    """What separates the cells. It is empty for a workbook, whose rows end at their last value."""
    lines: TextLines | None = None
    """The lines of a text file."""
    quote: str = ""
    """The character that may stand around a cell, if the lines are plain CSV."""
    hides_percent: bool = False
    """Whether a cell that a spreadsheet shows as 25% comes as 0.25."""
    odd_rows: OddRows | None = None
    """Where a log's unreadable rows are counted. A table has none, and refuses such a row."""
    notes: list[str] = field(default_factory=list)
    head: list[Row] = field(default_factory=list)
    """The first rows, among which the header is looked for."""
    _rest: Iterator[Row] = field(default_factory=lambda: iter(()))

    @property
    def is_log(self) -> bool:
        return self.odd_rows is not None

    @property
    def unfinished_line(self) -> int:
        """The number of the last line if it has no line ending. It is 0 until that line is read."""
        return self.lines.unfinished if self.lines else 0

    def fill(self, rows: Iterator[Row]) -> None:
        """Read the first rows into `head`, and keep the rest for later."""
        self._rest, size = rows, 0
        for row in itertools.islice(rows, _LONGEST_PREAMBLE):
            self.head.append(row)
            size += len(row[1])
            if size > _LARGEST_PREAMBLE and len(self.head) >= HEADER_SEARCH:
                break

    def rows_from(self, index: int) -> Iterator[Row]:
        """Return all rows from this index of `head` on. They can be read only once."""
        return itertools.chain(self.head[index:], self._rest)

    def begins(self, word: str) -> bool:
        """Return whether the file's first cell starts with this word, in any letter case."""
        if not self.head:
            return False
        _, cells = self.head[0]
        return cells[0].lower().startswith(word.lower())


@dataclass
class Heading:
    """What the columns are, and what the file says about its numbers and times."""

    path: Path
    format: str
    names: list[str]
    units: list[str]
    notes: list[str]
    """What was left out or assumed, for the user to see."""
    delimiter: str = ""
    may_group_digits: bool = True
    """Whether a person or a spreadsheet may have written the numbers."""
    codes: Mapping[float, Status] = field(default_factory=dict)
    """Numbers that stand for a bad reading."""
    start: str = ""
    """The date and time at which a time in seconds is 0."""
    dates: str | None = None
    """The order of day and month, where the file tells it."""
    time: int | None = None
    """The column of the times, where the layout tells it."""
    comments: set[int] = field(default_factory=set)
    """The columns that are text, whatever they hold."""
    ignored: dict[int, str] = field(default_factory=dict)
    """The columns that are not read, each with its name if the user is to be told of it."""
    unit_columns: dict[int, int] = field(default_factory=dict)
    """For a column of numbers, the column that holds the unit of each."""
    spellings: list[str] = field(default_factory=list)
    """The units as they are shown, which is nearer to how the file has them."""

    def __post_init__(self) -> None:
        self.notes += prefix_notes(self.path, self.units, self.notes)
        self.spellings = self.spellings or list(map(standard_spelling, self.units))
        self.units = list(map(known_unit, self.units))

    def find(self, name: str) -> int | None:
        """Return the index of the column with this name in any letter case, or None.

        Whatever its name, the third column also answers to `column 3`.
        """
        matches = columns_called(name, self.names, self.units) or [
            i for i in range(len(self.names)) if name.lower() == numbered_name(i)
        ]
        if len(matches) > 1:
            raise RigError(f"{self.path}: more than one column is called {name}")
        return matches[0] if matches else None

    def require(self, name: str) -> int:
        """Return the index of the column that the user names, or raise RigError."""
        if (column := self.find(name)) is None:
            raise RigError(f"{self.path}: has no column {name}; {suggest(name, self.names)}")
        return column

    def ignore(self, columns: Iterable[int], *, is_told: bool = True) -> None:
        """Leave out columns that hold no readings, such as counters and alarm flags."""
        for column in columns:
            self.ignored.setdefault(column, self.names[column] if is_told else "")
            self.names[column] = ""

    def set_unit(self, column: int, unit: str) -> None:
        self.notes += prefix_notes(self.path, [unit], self.notes)
        self.units[column], self.spellings[column] = known_unit(unit), standard_spelling(unit)

    def take_given_units(self) -> None:
        """Give the columns the units that the user has listed, by position or by name."""
        for place, item in enumerate(next(csv.reader([(assumed().units or "").strip()]), [])):
            name, _, unit = map(str.strip, item.rpartition("="))
            if unit:
                self.set_unit(self.require(name or numbered_name(place)), unit)
                mark_used("units")

    def at(self, line: int, column: int | None = None) -> str:
        """Return the place to name in a message: the file, the line and perhaps the column."""
        place = f"{self.path}: line {line}"
        if column is None:
            return place
        return f"{place}, column {self.names[column].removeprefix('column ') or column + 1}"


class Sheet(NamedTuple):
    """A file's named columns, and the rows below them."""

    heading: Heading
    rows: Iterator[Row]
    """The rows, each as wide as the heading."""
    grid: Grid
    is_verbatim: bool = False
    """Whether each row of data is just the cells of its line, so that lines can be read in bulk."""

    def with_sample(self, count: int) -> tuple["Sheet", list[Row]]:
        """Return a sheet that still has all its rows, and the first `count` of them."""
        sample = list(itertools.islice(self.rows, count))
        return self._replace(rows=itertools.chain(sample, self.rows)), sample


def prefix_notes(path: Path, units: Iterable[str], given: Sequence[str] = ()) -> list[str]:
    """Return a note, unless it is already `given`, if a unit says millipascals.

    Letter case is ignored in units, and on a rig `mPa` is nearly always a careless `MPa`.
    """
    note = (
        f"{path}: the unit mPa is read as MPa, megapascals; if it does mean millipascals, convert"
        " those numbers to Pa"
    )
    is_doubtful = any("mPa" in unit and known_unit(unit) in ("MPa", "MPaG") for unit in units)
    return [note] if is_doubtful and note not in given else []


def numbered_name(column: int) -> str:
    """Return the name of a column that has none of its own."""
    return f"column {column + 1}"


def of_width(grid: Grid, rows: Iterable[Row], width: int, shortest: int = 0) -> Iterator[Row]:
    """Yield the rows with `width` cells each, without the comment lines.

    A row may lack the cells after the `shortest`. A log leaves out any other row of the wrong
    length. A table refuses it, unless it is a last line that is cut short.
    """
    shortest = (shortest or width) if grid.delimiter else 0
    cut_short = ""
    for line, cells in rows:
        is_comment = cells[0].startswith("#") and not any(cells[1:])
        if is_comment:
            continue
        if cut_short:
            raise RigError(cut_short)
        if len(cells) == width:
            yield line, cells
        elif len(cells) >= shortest and not any(cells[width:]):
            yield line, padded(cells, width)
        else:
            place = f"{grid.path}: line {line}"
            problem = f"{place} has {len(cells)} cells, but the header has {width}"
            if grid.odd_rows:
                is_cut = len(cells) < width and line == grid.unfinished_line
                grid.odd_rows.leave_out(line, cells, f"{place} is cut short" if is_cut else problem)
            elif len(cells) > width:
                raise RigError(problem)
            else:
                cut_short = problem
    if cut_short:
        grid.notes.append(RowLeftOut(f"{place} is cut short"))


def padded(cells: list[str], width: int) -> list[str]:
    """Return exactly `width` cells, by cutting the row or adding empty cells."""
    return cells[:width] + [""] * (width - len(cells))


def filled_width(cells: list[str]) -> int:
    """Return the number of cells up to the last one that is not empty."""
    return max((column + 1 for column, cell in enumerate(cells) if cell), default=0)
