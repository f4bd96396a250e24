"""Writing a session. Every call is its own transaction, so a crash loses nothing that returned."""

import json
import platform
import secrets
import sqlite3
from contextlib import closing, suppress
from importlib.metadata import version
from pathlib import Path

from rig._arrays import Array, Statuses
from rig._errors import RigError
from rig._records import Event, Point
from rig.definition._reader import RigFile
from rig.session._schema import APPLICATION_ID, FORMAT, SIGNAL_TYPE, TABLES

_LIBRARIES = ("phaserig", "CoolProp", "numpy", "pyvisa", "pyvisa-py", "pymodbus", "fluids", "ht")


def require_unused(path: Path) -> None:
    if path.exists():
        raise RigError(f"{path}: already exists, and a session is never overwritten")
    if not path.parent.is_dir():
        raise RigError(f"{path}: there is no folder {path.parent}")


class SessionWriter:
    def __init__(self, path: Path, rig_file: RigFile, *, seed: int | None) -> None:
        """`seed` is that of the simulation, or None on a real rig."""
        self._path = path
        try:
            _create(path, rig_file, seed)
            self._database = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
            # FULL also survives a power cut, at a cost that only a fast simulation would feel.
            self._database.execute(f"PRAGMA synchronous = {'FULL' if seed is None else 'NORMAL'}")
        except (OSError, sqlite3.Error) as error:
            raise RigError(f"{path}: cannot create the session: {error}") from error

    def add_scan(
        self, number: int, elapsed: float, utc: float, signals: Array, statuses: Statuses
    ) -> None:
        blobs = signals.astype(SIGNAL_TYPE).tobytes(), statuses.tobytes()
        self._write("INSERT INTO scans VALUES (?, ?, ?, ?, ?)", number, elapsed, utc, *blobs)

    def add_event(self, event: Event) -> None:
        fields = event.scan, event.elapsed, event.kind, event.text, json.dumps(event.data)
        self._write("INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?)", *fields)

    def add_point(self, point: Point) -> None:
        self._write("INSERT INTO points VALUES (?, ?)", point.span.number, point.model_dump_json())

    def close(self) -> None:
        # Leaves everything in the main file even while a reader still has it open.
        with suppress(sqlite3.Error):
            self._database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        self._database.close()

    def _write(self, statement: str, *values: object) -> None:
        try:
            self._database.execute(statement, values)
        except sqlite3.Error as error:
            raise RigError(f"{self._path}: cannot write: {error}") from error


def _create(path: Path, rig_file: RigFile, seed: int | None) -> None:
    """Build the file under another name, so that a crash leaves a whole session or none."""
    versions = {name: version(name) for name in _LIBRARIES} | {"python": platform.python_version()}
    meta = {
        "rig_file": rig_file.text,
        "rig_origin": rig_file.origin,
        "simulated": json.dumps(seed is not None),
        "seed": json.dumps(seed),
        "versions": json.dumps(versions),
    }
    signals = [(name, channel.source.signal) for name, channel in rig_file.rig.measured.items()]
    draft = path.with_name(f"{path.name}.{secrets.token_hex(4)}.new")
    try:
        with closing(sqlite3.connect(draft)) as database:
            database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            database.execute(f"PRAGMA user_version = {FORMAT}")
            database.executescript(TABLES)
            database.executemany("INSERT INTO meta VALUES (?, ?)", meta.items())
            rows = [(position, *signal) for position, signal in enumerate(signals)]
            database.executemany("INSERT INTO channels VALUES (?, ?, ?)", rows)
            database.commit()
            database.execute("PRAGMA journal_mode = WAL")
        path.touch(exist_ok=False)
        # SQLite would apply the log of a crashed session of this name to the new one.
        if (orphan := path.with_name(f"{path.name}-wal")).exists():
            orphan.rename(draft.with_suffix(".orphan-wal"))
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
