"""The layout of a session file. sessions.md describes it."""

import json
from typing import NamedTuple

from rig.core import Array, Event, Point, Statuses

FORMAT = 3
"""The newest format, which has held readings."""
IMPORT_FORMAT = 2
"""The format of an import with no held reading, which older releases can then open."""
APPLICATION_ID = int.from_bytes(b"PRig", "big")
SIGNAL_TYPE = "<f8"

TABLES = """
CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE channels (position INTEGER PRIMARY KEY, name TEXT NOT NULL, signal TEXT NOT NULL);
CREATE TABLE scans (
    number INTEGER PRIMARY KEY, elapsed REAL NOT NULL, utc REAL NOT NULL,
    signals BLOB NOT NULL, statuses BLOB NOT NULL
);
CREATE TABLE events (
    number INTEGER PRIMARY KEY, scan INTEGER NOT NULL, elapsed REAL NOT NULL,
    kind TEXT NOT NULL, text TEXT NOT NULL, data TEXT NOT NULL
);
CREATE TABLE points (number INTEGER PRIMARY KEY, record TEXT NOT NULL);
"""
ADD_SCAN = "INSERT INTO scans VALUES (?, ?, ?, ?, ?)"


class Scans(NamedTuple):
    """Raw scans, a row each. Times are in seconds, and signals in their channels' raw units."""

    elapsed: Array
    utc: Array
    signals: Array
    statuses: Statuses


def event_row(event: Event) -> tuple[str, tuple[object, ...]]:
    """Return the SQL statement and the values that store an event."""
    fields = event.scan, event.elapsed, event.kind, event.text, json.dumps(event.data)
    return "INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?)", fields


def point_row(point: Point) -> tuple[str, tuple[object, ...]]:
    """Return the SQL statement and the values that store a point."""
    return "INSERT INTO points VALUES (?, ?)", (point.span.number, point.model_dump_json())
