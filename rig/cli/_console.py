"""Where the commands' output goes: tables to standard output, messages to standard error."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from rig._errors import RigError

if TYPE_CHECKING:
    from rig.cli._tables import Listing


def tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def show(listing: "Listing") -> None:
    from rig.logs._output import write_csv

    if listing.brief is not None and sys.stdout.isatty():
        _draw(listing, listing.brief)
        return
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # Windows would pick its ANSI code page
    write_csv(sys.stdout, listing.headers, listing.rows)


@contextmanager
def new_file(path: Path, *, overwrite: bool = False) -> Iterator[TextIO]:
    try:
        with path.open("w" if overwrite else "x", encoding="utf-8") as stream:
            yield stream
    except FileExistsError:
        raise RigError(f"{path}: already exists, and was left as it is") from None
    except OSError as error:
        raise RigError(f"{path}: {error.strerror}") from error


def _draw(listing: "Listing", headers: list[str]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from rig.logs._output import format_cell

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for name in headers:
        title = Text(name.replace(" [", "\n[").replace("_friction", ""))
        wordy = name in ("flags", "text")
        table.add_column(
            title, justify="left" if wordy else "right", no_wrap=not wordy, overflow="fold"
        )
    columns = [listing.headers.index(name) for name in headers]
    for row in listing.rows:
        table.add_row(*(Text(format_cell(row[column], digits=6)) for column in columns))
    Console().print(table)
