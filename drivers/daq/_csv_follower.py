"""Following the last row of a CSV file that another program keeps adding to."""

import codecs
import csv
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from pydantic import Field, field_validator

from drivers import Input, Instrument, InstrumentError, Reading, Settings, Status
from drivers.daq._measure import Measure
from drivers.daq._samples import SampleWatch
from drivers.links import parse_reading

_TAIL_BYTES = 1 << 16  # bytes searched for the last row
_BYTE_ORDER_MARKS = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}


class CsvFollowerSettings(Settings):
    """The rig file's keys for `csv-follower`.

    The address is the file's path. With a * in its name, the newest match is followed.
    """

    driver: Literal["csv-follower"]
    stale_after_s: float = Field(3.0, gt=0)
    """The readings are stale, and so bad, once the file has not grown for this long."""
    encoding: str = "utf-8"
    """The text encoding of the file, such as `cp932` for a Japanese program."""
    decimal: Literal[".", ","] = "."
    """The decimal mark of the numbers in the file."""

    @field_validator("encoding")
    @classmethod
    def _is_known(cls, encoding: str) -> str:
        try:
            b"0".decode(encoding, "replace")
        except LookupError:
            raise ValueError(f"unknown encoding {encoding!r}; try utf-8, cp1252 or cp932") from None
        return encoding

    @property
    def line(self) -> str:
        return os.path.normcase(os.path.realpath(self.address))

    def check_input(self, source: Input) -> None:
        """Accept any heading, since the file need not exist yet."""
        Measure.of(source, ())

    def build(self, inputs: Sequence[Input]) -> "CsvFollower":
        return CsvFollower(self, inputs)


class _Header(NamedTuple):
    """A file's header row: what separates its cells, and the cells."""

    delimiter: str
    cells: list[str]


class _Position(NamedTuple):
    """A file, and the byte at which its last row ended when it was last read."""

    path: Path
    end: int


class CsvFollower(Instrument):
    """The driver that reads a growing file as if it were an instrument."""

    def __init__(self, settings: CsvFollowerSettings, inputs: Sequence[Input]) -> None:
        self._settings = settings
        self._names = [source.name for source in inputs]
        self._freshness = SampleWatch(settings.stale_after_s)
        self._seen: _Position | None = None
        self._header: _Header | None = None
        self._is_growing = False
        mark = re.escape(settings.decimal)
        self._number = re.compile(rf"[+-]?(\d+{mark}?\d*|{mark}\d+)([eE][+-]?\d+)?", re.ASCII)

    def open(self) -> str:
        self._seen = None
        self.read()
        return f"CSV file {self._settings.address}"

    def read(self) -> list[Reading]:
        path = Path(self._settings.address)
        try:
            if "*" in path.name:
                pattern = path.name.replace("[", "[[]")  # a bracket is part of the name
                path = max(path.parent.glob(pattern), key=os.path.getmtime, default=path)
            encoding, tail, end = self._read_tail(path)
            self._catch_up(path, encoding, tail, end)
        except OSError as error:
            raise InstrumentError(f"cannot read {path}: {error.strerror}") from error
        header = self._header
        if header is None:
            raise InstrumentError(f"{path} has no row with the headings {', '.join(self._names)}")
        self._seen = _Position(path, end)
        row = _cells(tail[-1] if tail else "", header.delimiter)
        # Rows of gains or offsets under the header start with a word; data, with a time or count.
        is_data = row and self._names[0] not in row and re.search(r"\d", row[0])
        if self._freshness.is_stale(self._seen) or not self._is_growing or not is_data:
            return [Reading.bad(Status.STALE)] * len(self._names)
        fits_header = len(row) >= len(header.cells) and not any(row[len(header.cells) :])
        if not fits_header:
            return [Reading.bad(Status.FAULT)] * len(self._names)
        cells = (row[header.cells.index(name)] for name in self._names)
        return [self._freshness.once(self._reading(cell)) for cell in cells]

    def close(self) -> None:
        pass

    def _read_tail(self, path: Path) -> tuple[str, list[str], int]:
        """Return the encoding, the last whole lines, and where the last filled line ends."""
        # Never held open: on Windows that would keep the writer from renaming the file.
        with path.open("rb") as file:
            mark = file.read(2)
            size = file.seek(0, os.SEEK_END)
            start = file.seek(max(0, size - _TAIL_BYTES) // 2 * 2)  # even, for UTF-16
            tail = file.read(_TAIL_BYTES + 1)
        encoding = _BYTE_ORDER_MARKS.get(mark, self._settings.encoding)
        newline_encoding = encoding if mark in _BYTE_ORDER_MARKS else "ascii"
        whole_lines, newline, _ = tail.rpartition("\n".encode(newline_encoding))
        tail = whole_lines + newline
        text = tail.decode(encoding, "replace")
        filled = text.rstrip(" \t\r\n")
        end = start + len(tail) - len(text[len(filled) :].encode(newline_encoding))
        lines = filled.splitlines()
        if start:
            lines = lines[1:]  # the first may have been cut
        return encoding, lines, end

    def _catch_up(self, path: Path, encoding: str, tail: list[str], end: int) -> None:
        """Note whether the file has grown since the last read, and find its latest header."""
        seen = self._seen
        # What a file holds when it is first seen may be from yesterday.
        if seen is None or path != seen.path or end < seen.end:
            self._header, self._is_growing = None, False
        elif end > seen.end:
            self._is_growing = True
        # A logger that starts again may append a new header, with its columns in another order.
        tail_has_all_new_rows = seen is not None and end - seen.end <= _TAIL_BYTES // 2
        if self._header is not None and tail_has_all_new_rows:
            self._follow_headers(path, tail)
        else:
            with path.open(encoding=encoding, errors="replace") as lines:
                self._follow_headers(path, (line for line in lines if line.endswith("\n")))

    def _follow_headers(self, path: Path, lines: Iterable[str]) -> None:
        """Take the last of these lines that has all the inputs' headings as the header."""
        for line in (line for line in lines if self._names[0] in line):
            for delimiter in ",;\t":
                cells = _cells(line.strip("\ufeff\r\n"), delimiter)
                if not set(self._names) <= set(cells):
                    # A header with only some of our headings leaves the columns unknown.
                    if self._names[0] in cells:
                        self._header = None
                    continue
                if twice := [name for name in self._names if cells.count(name) > 1]:
                    raise InstrumentError(f"{path} has two columns called {twice[0]}")
                while not cells[-1]:
                    cells.pop()
                self._header = _Header(delimiter, cells)
                break

    def _reading(self, cell: str) -> Reading:
        if not self._number.fullmatch(cell):
            return Reading.bad(Status.FAULT)
        return parse_reading(cell.replace(",", "."))


def _cells(line: str, delimiter: str) -> list[str]:
    rows = csv.reader([line], delimiter=delimiter, skipinitialspace=True)
    return [cell.strip() for cell in next(rows, [])]
