"""Opening a session's SQLite file for reading, without disturbing a run that is writing it."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any
from urllib.parse import quote

from rig.core import RigError


class BrokenPartError(RigError):
    """A part of the file is broken. Other parts may still be read."""


class Database:
    """A connection that only reads, and raises RigError."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._connection = _connect(path)

    def close(self) -> None:
        self._connection.close()

    def integer(self, query: str) -> int:
        result: int = self.rows(query)[0][0]
        return result

    def rows(self, query: str, *values: object) -> list[Any]:
        try:
            return self._connection.execute(query, values).fetchall()
        except sqlite3.Error as error:
            raise self._described(error) from error

    def each_row(self, query: str, *values: object) -> Iterator[Any]:
        """Yield the rows one by one, so that those before a broken part are not lost."""
        try:
            for row in self._connection.execute(query, values):  # noqa: UP028
                yield row  # `yield from` would close the cursor, perhaps after its connection
        except sqlite3.Error as error:
            raise self._described(error) from error

    def _described(self, error: sqlite3.Error) -> RigError:
        name = getattr(error, "sqlite_errorname", None)
        is_bad_text = name is None and isinstance(error, sqlite3.OperationalError)
        if is_bad_text:  # Python's message would quote it whole
            return BrokenPartError(f"{self._path}: cannot read: it holds a text that is not UTF-8")
        is_broken = str(name).startswith("SQLITE_CORRUPT")
        return (BrokenPartError if is_broken else RigError)(f"{self._path}: cannot read: {error}")


def is_session(path: Path) -> bool:
    """Return whether the file is an SQLite database, whatever its name."""
    try:
        if path.is_file() and _has_log(path):
            return _is_database_to_sqlite(path)
        with path.open("rb") as file:
            return file.read(16) == b"SQLite format 3\0"
    except OSError as error:
        raise RigError(f"{path}: {error.strerror}") from error


def _connect(path: Path) -> sqlite3.Connection:
    """Open a database for reading, even in a folder that is read-only."""
    # Not mode=ro, which would leave SQLite's two side files behind for good.
    database = None
    try:
        database = sqlite3.connect(path, check_same_thread=False)
        database.execute("PRAGMA query_only = ON")
        database.execute("PRAGMA writable_schema = ON")  # only then does a cut-off file open
        database.execute("SELECT count(*) FROM sqlite_master").fetchall()
    except (sqlite3.Error, UnicodeError) as error:
        if database is not None:
            database.close()
        may_be_read_only = isinstance(error, sqlite3.OperationalError)
        if _has_log(path) or not may_be_read_only:
            raise RigError(f"{path}: cannot read: {error}") from error
        # In a read-only folder SQLite cannot make its side files; with no log it needs none.
        try:
            return _connect_without_side_files(path)
        except sqlite3.Error:
            raise RigError(f"{path}: cannot read: {error}") from error
    return database


def _connect_without_side_files(path: Path) -> sqlite3.Connection:
    # Not as_uri(): it gives a network share the address file://host/, which SQLite refuses.
    uri = f"file:{quote(os.fsencode(path.resolve()), safe='')}?immutable=1"
    return sqlite3.connect(uri, uri=True, check_same_thread=False)


def _has_log(path: Path) -> bool:
    """Return whether SQLite's log lies beside the file, as it does while a session is open."""
    return Path(f"{path.resolve()}-wal").exists()


def _is_database_to_sqlite(path: Path) -> bool:
    """Return whether SQLite takes the file for a database. This is safe while the file is in use.

    On Linux and macOS, closing a file in any other way drops this program's locks on it. The next
    reader would then delete the log that the newest scans are still going into.
    """
    try:
        with closing(_connect_without_side_files(path)) as database:
            return bool(database.execute("PRAGMA page_count").fetchone()[0])
    except sqlite3.Error as error:
        return error.sqlite_errorcode != sqlite3.SQLITE_NOTADB
