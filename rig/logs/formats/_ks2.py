"""Kyowa's binary KS2: 256 bytes of text, then tagged records."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from drivers import Status
from rig.core import RigError, known_unit
from rig.logs._cells import blank_bad_readings
from rig.logs._limits import require_values
from rig.logs._readings import LogReadings
from rig.logs._sheet import prefix_notes
from rig.logs._spelling import is_number
from rig.logs._times import dated_times

_HEAD = 256
_TYPES = ("u1", "<i2", "<i4", "<f4", "<f8", "u1", "<u2", "<u4", "<i8", "<u8")
_NUMBERS, _NAMES, _UNITS = (2, 48), (2, 49), (2, 5)
_SLOPES, _OFFSETS = ((2, 67), (2, 3)), ((2, 68), (2, 4))  # the finer one first
_START, _COUNT, _SAMPLES = (16, 3), (16, 30), (17, 2)
_Tag = tuple[int, int]


def is_ks2(head: bytes) -> bool:
    """Return whether a file that starts with these bytes is a KS2 file."""
    return re.match(rb'".{16}"\r\n"[0-9]{2}\.[0-9]{2}."\r\n', head) is not None


def read_ks2(file: BinaryIO, path: Path) -> LogReadings:
    """Read a KS2 file that has only analogue channels, in one block."""
    data = file.read()
    version, all_channels, analogue, rate, unit, blocks = (
        data[offset:_HEAD].split(b"\r")[0].strip(b'" ').decode("ascii", "replace")
        for offset in (20, 74, 82, 90, 106, 140)
    )
    has_numbers = analogue.isdecimal() and is_number(rate) and "," not in rate
    if len(data) <= _HEAD or not has_numbers:
        raise RigError(f"{path}: its KS2 header is damaged")
    channels, frequency = int(analogue), float(rate)
    if unit != "Hz" or not 1e-6 < frequency < 1e9:
        raise RigError(f"{path}: is sampled at {rate} {unit!r}; only a frequency in Hz is read")
    if all_channels != analogue or blocks != "1" or not channels:
        problem = "has digital or CAN channels, or several blocks, whose layout is not known"
        raise RigError(f"{path}: {problem}; export it as CSV")
    records = dict(_records(path, data, version))

    def per_channel(*tags: _Tag) -> np.ndarray:
        found = next((records[tag] for tag in tags if tag in records), np.empty(0))
        if not len(found) or len(found) % channels:
            raise RigError(f"{path}: is damaged or cut short: record {tags[-1]} does not fit")
        return found.reshape(channels, -1)

    slopes, offsets, numbers = (
        per_channel(*tags)[:, 0] for tags in (_SLOPES, _OFFSETS, [_NUMBERS])
    )
    names, units = ([_text(row) for row in per_channel(tag)] for tag in (_NAMES, _UNITS))
    samples = records.get(_SAMPLES, np.empty(0))
    rows = len(samples) // channels
    if not rows:
        raise RigError(f"{path}: holds no samples")
    require_values(path, rows, channels)
    raw = samples[: rows * channels].reshape(rows, channels)
    with np.errstate(all="ignore"):
        values = raw * slopes.astype(float) + offsets.astype(float)
    statuses = np.zeros(raw.shape, np.uint8)
    if raw.dtype.kind == "i":  # the converter's own ends
        ends = np.iinfo(raw.dtype)
        statuses[(raw == ends.min) | (raw == ends.max)] = Status.OVER_RANGE
    blank_bad_readings(values, statuses, [""] * channels)
    start = _text(records.get(_START, np.empty(0)))
    times = dated_times(np.arange(rows) / frequency, f"{start[:8]}T{start[8:]}")
    names = [name or f"CH{number}" for name, number in zip(names, numbers, strict=True)]
    log = LogReadings(path, "Kyowa KS2", names, [*map(known_unit, units)], times, values, statuses)
    log.notes += prefix_notes(path, units)
    stated = records.get(_COUNT, np.array([rows])).tolist()
    if stated != [rows]:
        log.notes.append(f"{path}: is cut short: it has {rows} of {math.prod(stated[:1])} rows")
    return log


def _records(path: Path, data: bytes, version: str) -> Iterator[tuple[_Tag, np.ndarray]]:
    """Yield each record's tag and values. The last record may be cut short."""
    place = _HEAD
    while place + 2 <= len(data):
        tag = data[place], data[place + 1]
        start = place + 2 + _length_bytes(tag, version)
        place = start + int.from_bytes(data[place + 2 : start], "little")
        payload = memoryview(data)[start:place]
        if place < start + 2 or (len(payload) >= 2 and payload[1] >= len(_TYPES)):
            raise RigError(f"{path}: is damaged at byte {start}")
        if len(payload) >= 2:
            kind = np.dtype(_TYPES[payload[1]])
            yield tag, np.frombuffer(payload[2:], kind, (len(payload) - 2) // kind.itemsize)
        if tag == _SAMPLES:
            return


def _length_bytes(tag: _Tag, version: str) -> int:
    """Return how many bytes hold the length of a record with this tag."""
    wide = {(1, 62), (1, 70), (16, 35), (17, 1)}
    if version >= "01.05":
        wide |= {(1, 61), (1, 63), (16, 34), (16, 36)}
    if tag == _SAMPLES:
        return 8
    return 4 if tag in wide else 2


def _text(characters: np.ndarray) -> str:
    return characters.tobytes().partition(b"\0")[0].decode("cp932", "replace").strip()
