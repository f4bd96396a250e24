"""LabVIEW's binary TDMS, through npTDMS."""

import logging
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from drivers import Status
from rig.core import UNITS, AmbiguityError, RigError, advice, assumed, known_unit, name_and_unit
from rig.core.long_arrays import long_array, row_blocks
from rig.logs._cells import blank_bad_readings
from rig.logs._foreign import foreign_errors
from rig.logs._limits import require_values
from rig.logs._options import mark_used
from rig.logs._readings import LogReadings
from rig.logs._sheet import prefix_notes
from rig.logs._times import Times, dated_times
from rig.logs.formats._tdms_timing import Timing, are_alike, read_timings, sample_times

_VALUES_AT_ONCE = 2_000_000


@dataclass
class _Part:
    """Channels that were sampled together."""

    timings: list[Timing]
    channels: list[Any]


def read_tdms(file: BinaryIO, path: Path) -> list[LogReadings]:
    """Read the channels of numbers in a TDMS file, as a log for each timing, the fastest first."""
    from nptdms import TdmsFile
    from nptdms.log import log_manager

    log_manager.set_level(logging.ERROR)  # what it warns of is looked for below
    size = file.seek(0, 2)
    with foreign_errors(path, "TDMS"), warnings.catch_warnings(action="ignore"):
        timings = read_timings(file)
        with TdmsFile.open(file) as tdms:
            channels = _chosen_channels(path, tdms.groups(), timings)
            rows = max(map(len, channels), default=0)
            if rows > size:
                raise RigError(f"{path}: is damaged: it claims more values than it has bytes")
            require_values(path, rows, len(channels))
            clock = next(filter(_is_clock, channels), None)
            notes: list[str] = []
            numeric = _readable(path, tdms, [c for c in channels if c is not clock], notes)
            parts = _parts(numeric, timings) if clock is None else [_Part([], numeric)]
            has_groups = len({channel.group_name for channel in numeric}) > 1
            logs = [
                _read_part(path, part, clock, with_group=has_groups)
                for part in _chosen_parts(path, parts, notes)
            ]
            if tdms.file_status.incomplete_final_segment:
                notes.append(f"{path}: is cut short; {rows} rows could be read")
    logs[0].notes += notes
    return logs


def _chosen_channels(path: Path, groups: list[Any], timings: dict[str, list[Timing]]) -> list[Any]:
    """Return the channels of the group named, or of all groups if they ran at the same time."""
    by_group = {group.name: [c for c in group.channels() if len(c)] for group in groups}
    filled = {name: channels for name, channels in by_group.items() if channels}
    wanted = assumed().sheet or ""
    if wanted in filled:
        mark_used("sheet")
        return filled[wanted]
    if (group := wanted.rpartition("/")[0]) in filled:  # one of its parts is wanted
        return filled[group]
    channels = [channel for group in filled.values() for channel in group]
    parts = _parts(channels, timings)
    if len(filled) > 1 and (any(map(_is_clock, channels)) or not _ran_together(parts)):
        doubt = f"{path}: has {len(filled)} groups, each with its own times"
        raise AmbiguityError(doubt, "sheet", {name: name for name in filled})
    return channels


def _ran_together(parts: list[_Part]) -> bool:
    """Return whether there is one timing, or several with dates that show them to overlap."""
    if len(parts) == 1:
        return True
    if not all(timing.is_dated and timing.step for part in parts for timing in part.timings):
        return False
    zero = parts[0].timings[0]
    starts = [part.timings[0].seconds_after(zero) for part in parts]
    ends = [
        last.seconds_after(zero) + (max(map(len, part.channels)) - 1 - last.row) * last.step
        for part, last in ((part, part.timings[-1]) for part in parts)
    ]
    return bool(max(starts) < min(ends))


def _readable(path: Path, tdms: Any, channels: list[Any], notes: list[str]) -> list[Any]:
    """Return the channels that give numbers in their unit, and note the others."""
    unscaled = [c for c in channels if _lacks_scale(c, tdms[c.group_name], tdms)]
    others = [c for c in channels if c.dtype.kind not in "fiub"]
    readable = [c for c in channels if c.dtype.kind in "fiub" and c not in unscaled]
    if unscaled:
        names = ", ".join(channel.name for channel in unscaled)
        problem = f"{path}: the scale of {names} is of a kind that cannot be applied"
        if not readable:
            raise RigError(f"{problem}; export the scaled values from LabVIEW")
        notes.append(f"{problem}, so that is left out")
    if not readable:
        raise RigError(f"{path}: has no channel of numbers")
    if others:
        notes.append(f"{path}: not numbers, and left out: {', '.join(c.name for c in others)}")
    return readable


def _lacks_scale(*owners: Any) -> bool:
    """Return whether a channel, or else its group or its file, has a scale that npTDMS ignores."""
    from nptdms.scaling import get_scaling

    for properties in (owner.properties for owner in owners):
        has_scale = any(key.endswith("]_Scale_Type") for key in properties)
        is_applied = properties.get("NI_Scaling_Status") == "scaled"
        if has_scale and not is_applied and properties.get("NI_Number_Of_Scales") != 0:
            return get_scaling(properties, {}, {}) is None
    return False


def _parts(channels: list[Any], timings: dict[str, list[Timing]]) -> list[_Part]:
    parts: list[_Part] = []
    for channel in channels:
        own = [timing for timing in timings[channel.path] if timing.row < len(channel)]
        if alike := next((part for part in parts if are_alike(part.timings, own)), None):
            alike.channels.append(channel)
        else:
            parts.append(_Part(own, [channel]))
    return sorted(parts, key=lambda part: part.timings[0].step or np.inf)


def _chosen_parts(path: Path, parts: list[_Part], notes: list[str]) -> list[_Part]:
    """Return the part that the user names, or else all parts that have times."""
    if named := [part for part in parts if _title(part) == assumed().sheet]:
        mark_used("sheet")
        return named
    timed = [part for part in parts if not part.timings or part.timings[0].step]
    if assumed().interval or not timed:
        return parts
    if names := ", ".join(c.name for part in parts[len(timed) :] for c in part.channels):
        what = advice("--interval", window="the seconds between rows in Import logs")
        notes.append(f"{path}: without times, and left out unless you give {what}: {names}")
    return timed


def _title(part: _Part) -> str:
    return f"{part.channels[0].group_name}/{part.channels[0].name}"


def _read_part(path: Path, part: _Part, clock: Any, *, with_group: bool) -> LogReadings:
    channels, notes = part.channels, list[str]()
    rows = max(map(len, channels))
    if clock is None:
        times = _waveform_times(path, part.timings, rows, notes)
    else:
        times, rows = _clock_times(path, clock), max(rows, len(clock))
    if len(times.elapsed) < rows or not (np.diff(times.elapsed, prepend=0) >= 0).all():
        raise RigError(f"{path}: its times go backwards, or some rows have none")
    names, units = map(list, zip(*map(_name_and_unit, channels), strict=True))
    notes += prefix_notes(path, (_as_written(channel)[1] for channel in channels))
    if with_group:
        names = [f"{c.group_name}/{name}" for c, name in zip(channels, names, strict=True)]
    values, statuses = long_array((rows, len(names))), long_array((rows, len(names)), np.uint8)
    for block in row_blocks(rows, _VALUES_AT_ONCE // len(names), f"Reading {path.name}"):
        statuses[block] = Status.OK
        for column, channel in enumerate(channels):
            read = channel[block] if block.start < len(channel) else []
            values[block, column][: len(read)] = read
            statuses[block, column][len(read) :] = Status.NOT_RECORDED
        blank_bad_readings(values[block], statuses[block], units)
    return LogReadings(
        path, "LabVIEW TDMS", names, units, times, values, statuses, notes, part=_title(part)
    )


def _as_written(channel: Any) -> tuple[str, str]:
    return name_and_unit(channel.name, str(channel.properties.get("unit_string", "")))


def _name_and_unit(channel: Any) -> tuple[str, str]:
    name, unit = _as_written(channel)
    return name, known_unit(unit)


def _is_clock(channel: Any) -> bool:
    """Return whether a channel holds the times of the others."""
    name, unit = _name_and_unit(channel)
    is_named = name.lower() in ("time", "elapsed", (assumed().time_column or "time").lower())
    is_time = not unit or (unit in UNITS and UNITS[unit].quantity == "time")
    return bool(channel.dtype.kind == "M" or (is_named and is_time and channel.dtype.kind in "fiu"))


def _clock_times(path: Path, clock: Any) -> Times:
    """Return the times that a channel of time stamps or of elapsed time holds."""
    counts, (name, unit) = clock[:], _name_and_unit(clock)
    if name.lower() == (assumed().time_column or "").lower():
        mark_used("time_column")
    if counts.dtype.kind == "M":
        return _times_from(Timing(start=counts[0]), (counts - counts[0]) / np.timedelta64(1, "s"))
    if not unit:
        mark_used("time_unit")
        unit = assumed().time_unit or ""
    if not unit or unit not in UNITS:
        meanings = {"s": "Seconds", "ms": "Milliseconds", "min": "Minutes", "h": "Hours"}
        raise AmbiguityError(f"{path}: channel {clock.name} has no unit", "time_unit", meanings)
    return _times_from(Timing(), counts.astype(float) * UNITS[unit].scale)


def _waveform_times(path: Path, timings: list[Timing], rows: int, notes: list[str]) -> Times:
    """Return the times that follow from the channels' starts and sampling intervals."""
    if not all(timing.step for timing in timings):
        mark_used("interval")
        timings = [timing._replace(step=timing.step or assumed().interval) for timing in timings]
    if not all(0 < (timing.step or 0) < 1e6 for timing in timings):
        raise AmbiguityError(f"{path}: has no times", "interval", {}, "SECONDS")
    seconds, early = sample_times(timings, rows)
    if early:
        notes.append(
            f"{path}: {early} segment(s) start before the last one ends, so are put after it"
        )
    return _times_from(timings[0], (timings[0].offset or 0) + seconds)


def _times_from(first: Timing, seconds: np.ndarray) -> Times:
    """Return times that count from the first timing's start, which may be no real date."""
    return dated_times(seconds, f"{first.start}Z" if first.is_dated else "")
