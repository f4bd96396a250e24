"""Making a session file."""

import json
import secrets
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from drivers import Status
from rig.core import RigError, move_into_place, versions_of
from rig.session._imported import Imported
from rig.session._schema import APPLICATION_ID, FORMAT, IMPORT_FORMAT, TABLES
from rig.session._secrets import without_webhook

if TYPE_CHECKING:  # an import with no rig starts sooner without it
    from rig.rigfile import RigFile

_LIBRARIES = (
    "phaserig",
    "CoolProp",
    "thermo",
    "numpy",
    "pyvisa",
    "pyvisa-py",
    "pymodbus",
    "fluids",
    "ht",
)


def require_unused(path: Path) -> None:
    """Raise RigError unless a new session can be made at this path."""
    if path.exists():
        raise RigError(f"{path}: already exists, and a session is never overwritten")
    if not path.parent.is_dir():
        raise RigError(f"{path}: there is no folder {path.parent}")


@contextmanager
def new_session(
    path: Path,
    rig_file: "RigFile | None",
    signals: Mapping[str, str],
    *,
    simulated: bool,
    seed: int | None = None,
    imported: Imported | None = None,
) -> Iterator[sqlite3.Connection]:
    """Yield the database of a new session, which is moved to `path` when the block ends.

    It is built under another name, so that a crash leaves a whole session or none. `signals` gives
    the unit of each raw signal, by channel.
    """
    meta = {
        "simulated": json.dumps(simulated),
        "seed": json.dumps(seed),
        "versions": json.dumps(versions_of(_LIBRARIES)),
    }
    if rig_file:
        meta["rig_file"], meta["rig_origin"] = without_webhook(rig_file.text), rig_file.origin
        meta["rig_path"] = str(rig_file.path or "")
        meta["calibrations"] = json.dumps(dict(rig_file.records))
    if imported:
        meta["imported"] = imported.model_dump_json()
    draft = path.with_name(f"{path.name}.{secrets.token_hex(4)}.new")
    try:
        with closing(sqlite3.connect(draft)) as database:
            if imported:  # it is written all at once, which large pages make quicker
                database.execute("PRAGMA page_size = 65536")
            database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            database.executescript(TABLES)
            database.executemany("INSERT INTO meta VALUES (?, ?)", meta.items())
            rows = [(place, name, unit) for place, (name, unit) in enumerate(signals.items())]
            database.executemany("INSERT INTO channels VALUES (?, ?, ?)", rows)
            yield database
            database.commit()
            is_plain_import = imported and not _has_held(database)
            database.execute(
                f"PRAGMA user_version = {IMPORT_FORMAT if is_plain_import else FORMAT}"
            )
            database.execute("PRAGMA journal_mode = WAL")
        path.touch(exist_ok=False)
        # SQLite would apply the log of a crashed session of this name to the new one.
        orphan = path.with_name(f"{path.name}-wal")
        if orphan.exists():
            orphan.rename(draft.with_suffix(".orphan-wal"))
        move_into_place(draft, path)
    except (OSError, sqlite3.Error) as error:
        raise RigError(f"{path}: cannot create the session: {error}") from error
    finally:
        draft.unlink(missing_ok=True)


def _has_held(database: sqlite3.Connection) -> bool:
    query = "SELECT 1 FROM scans WHERE instr(statuses, ?)"
    return database.execute(query, (bytes([Status.HELD]),)).fetchone() is not None
