"""Where the commands' output goes: tables to standard output, messages to standard error."""

import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

from rig.cli._progress_line import erase_progress
from rig.core import split_header
from rig.logs import Listing, format_cell, write_csv

# As the last column, these start at the left and are not padded.
_TEXT_COLUMNS = "flags", "text", "verdict", "problem", "source"


def tell(message: str) -> None:
    """Print a message for the user on standard error."""
    erase_progress()
    print(message, file=sys.stderr, flush=True)


def tell_each(messages: Iterable[str]) -> None:
    for message in messages:
        tell(message)


def as_argument(path: Path) -> str:
    """Return a path as it must be typed in a command: in quotes, unless it is plain."""
    return str(path) if re.fullmatch(r"[\w.:/\\-]+", str(path)) else f'"{path}"'


def show(listing: Listing) -> None:
    """Print a table: its brief form on a terminal, and otherwise all of it as CSV."""
    erase_progress()
    if listing.brief is not None and sys.stdout.isatty():
        _draw(listing, listing.brief)
        return
    write_csv(sys.stdout, listing.headers, listing.rows)


def cleared_stdout() -> TextIO:
    """Return standard output, with no line of progress in the way."""
    erase_progress()
    return sys.stdout


def _draw(listing: Listing, headers: list[str]) -> None:
    """Print these columns, aligned.

    Lines are never cropped to the terminal's width: that would cut digits and hide the flags.
    """
    titles = [split_header(name.replace("_friction", "")) for name in headers]
    columns = [listing.headers.index(name) for name in headers]
    lines = [[name for name, _ in titles], [f"[{unit}]" if unit else "" for _, unit in titles]]
    lines += [[format_cell(row[column], digits=5) for column in columns] for row in listing.rows]
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    if headers[-1] in _TEXT_COLUMNS:
        widths[-1] = 0
    for line in lines:
        print(" ".join(map(str.rjust, line, widths)).rstrip())
