"""The limits on the size of a file that is read. files-in.md states the same."""

from pathlib import Path

from rig.core import RigError

LARGEST_FILE = 4_000_000_000  # bytes
LARGEST_WORKBOOK = 1_000_000_000  # bytes, unpacked
LONGEST_LINE = 200_000  # characters
MOST_COLUMNS = 2000
MOST_LOG_VALUES = 400_000_000
MOST_TABLE_CELLS = 20_000_000
LONGEST_TIME = 100 * 365 * 86400  # s, of a log or a clock offset


def require_columns(path: Path, count: int) -> None:
    """Raise RigError if a file has too many columns."""
    if count > MOST_COLUMNS:
        raise RigError(f"{path}: has {count} columns, and the limit is {MOST_COLUMNS}")


def require_values(path: Path, rows: int, columns: int, most: int = MOST_LOG_VALUES) -> None:
    """Raise RigError if a file has too many columns, or more than `most` values."""
    require_columns(path, columns)
    if rows * columns > most:
        raise RigError(f"{path}: has more values than the limit of {most / 1e6:.0f} million")
