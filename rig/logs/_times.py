"""Finding a log's time column and turning it into seconds from the first row."""

import re
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np

from rig._arrays import Array
from rig._errors import RigError
from rig._units import UNITS
from rig.logs._table import Table

_NAMES = ("elapsed", "elapsed time", "time", "timestamp", "datetime", "date/time", "date", "t")
_STAMP = re.compile(
    r"(?:(?P<a>\d{1,4})[-/.](?P<b>\d{1,2})[-/.](?P<c>\d{1,4})[ T,]+)?"
    r"(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,:](?P<fraction>\d+))?)?"
    r" ?(?P<half>[AP]M)?",
    re.IGNORECASE,
)
_DAY = 86400


def elapsed_seconds(table: Table) -> tuple[Array, int]:
    """Seconds from the first row, and the column that they came from."""
    column = _time_column(table)
    seconds = _counted(table, column) if table.holds_numbers(column) else _stamped(table, column)
    if (unreadable := np.flatnonzero(np.isnan(seconds))).size:
        row = int(unreadable[0])
        cell = table.rows[row][column][:40]
        raise RigError(f"{table.place(row)}: {cell!r} is not a time, like 2024-03-25 14:30:00")
    if (backwards := np.flatnonzero(np.diff(seconds) < 0)).size:
        raise RigError(f"{table.place(int(backwards[0]) + 1)}: the time goes backwards")
    return seconds - seconds[0], column


def _time_column(table: Table) -> int:
    for name in _NAMES:
        column = table.find(name)
        # A bare "t" or "T" is as likely a temperature.
        if column is not None and (name != "t" or _seconds_per(table.units[column])):
            return column
    if _seconds_per(table.units[0]) or not np.isnan(_stamp(table.rows[0][0], day_first=True)):
        return 0
    raise RigError(f"{table.path}: found no time column; call it time or elapsed [s]")


def _seconds_per(unit: str) -> float | None:
    return UNITS[unit].scale if unit in UNITS and UNITS[unit].quantity == "time" else None


def _counted(table: Table, column: int) -> Array:
    name, unit = table.names[column], table.units[column]
    if not unit:
        table.notes.append(f"{table.path}: column {name} has no unit, so it is read as seconds")
    if (scale := _seconds_per(unit or "s")) is None:
        raise RigError(f"{table.path}: column {name}: write its unit as s, ms, min or h")
    return table.numbers(column) * scale


def _stamped(table: Table, column: int) -> Array:
    stamps = [row[column] for row in table.rows]
    if (dates := table.find("date")) not in (None, column):
        stamps = [f"{row[dates]} {row[column]}" for row in table.rows if dates is not None]
    day_first = np.array([_stamp(stamp, day_first=True) for stamp in stamps])
    match = _STAMP.fullmatch(stamps[0])
    if match and not match["a"]:  # clock times alone, which start again at midnight
        midnights = np.cumsum(np.diff(day_first, prepend=day_first[0]) < -_DAY / 2)
        return np.asarray(day_first + _DAY * midnights, float)
    if not match or len(match["a"]) == 4:
        return day_first
    month_first = np.array([_stamp(stamp, day_first=False) for stamp in stamps])
    readable = [times for times in (day_first, month_first) if np.isfinite(times).all()]
    # Only differences matter, so the order matters only to a log that passes midnight.
    if len(readable) == 2 and np.ptp(day_first - month_first) > 1:
        raise RigError(
            f"{table.place(0)}: {stamps[0]!r} may have the day or the month first;"
            " write the dates like 2024-03-25"
        )
    return readable[0] if readable else day_first


def _stamp(text: str, *, day_first: bool) -> float:
    """Seconds since the epoch, or NaN. A stamp with no zone is taken as UTC."""
    with suppress(ValueError):
        moment = datetime.fromisoformat(text)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    if not (match := _STAMP.fullmatch(text)):
        return np.nan
    year, month, day = 2000, 1, 1
    if match["a"] and len(match["a"]) == 4:
        year, month, day = map(int, match.group("a", "b", "c"))
    elif match["a"]:
        month, day = map(int, match.group("b", "a") if day_first else match.group("a", "b"))
        year = int(match["c"]) + (2000 if len(match["c"]) <= 2 else 0)
    hour = int(match["hour"])
    if match["half"]:
        hour = hour % 12 + (12 if match["half"].upper() == "PM" else 0)
    with suppress(ValueError):
        minute, second = int(match["minute"]), int(match["second"] or 0)
        moment = datetime(year, month, day, hour, minute, second, tzinfo=UTC)
        return moment.timestamp() + float(f"0.{match['fraction'] or 0}")
    return np.nan
