"""Keeping a second PhaseRig on this PC away from a rig's instruments."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import lock_descriptor, unlock_descriptor

from rig.core import RigError
from rig.rigfile import Rig

_LONGEST_NOTE = 2000  # characters; it holds a session's whole path


@contextmanager
def locking_instruments(rig: Rig, purpose: str) -> Iterator[None]:
    """Lock each address of the rig, so that a copy of the rig file is kept out as well.

    The system drops the locks when the process ends, however it ends. Whoever is refused is told
    `purpose`.
    """
    names = {settings.line: name for name, settings in rig.instruments.items()}
    with ExitStack() as locks:
        for line, name in names.items():
            path = (
                _lock_folder() / f"phaserig-{hashlib.sha256(line.encode()).hexdigest()[:24]}.lock"
            )
            try:
                descriptor = _open_lock(path)
                locks.callback(os.close, descriptor)
                is_free = lock_descriptor(descriptor, blocking=False)
            except OSError as error:
                raise RigError(
                    f"instruments.{name}: cannot lock {path}: {error.strerror}"
                ) from None
            if not is_free:
                raise RigError(f"instruments.{name}: in use by {_owner(path)}")
            locks.callback(unlock_descriptor, descriptor)
            with suppress(OSError):  # the lock holds without its note
                locks.callback(_remove, _leave_note(path, purpose))
        yield


def _lock_folder() -> Path:
    """Return a folder that is the same for every user and shell, unlike the temporary folder."""
    common = Path(os.environ.get("PROGRAMDATA", "") if sys.platform == "win32" else "/tmp")
    return common if common.is_absolute() and common.is_dir() else Path(tempfile.gettempdir())


def _open_lock(path: Path) -> int:
    """Open a lock file only for reading, since Windows lets no other user write or delete it."""
    flags = os.O_RDONLY | getattr(os, "O_NOFOLLOW", 0) | getattr(os, "O_NONBLOCK", 0)
    try:
        descriptor = os.open(path, flags | os.O_CREAT | os.O_EXCL)
    except FileExistsError:
        return os.open(path, flags)
    with suppress(OSError):
        path.chmod(0o666)  # whatever this user's umask is
    return descriptor


def _notes(lock: Path) -> list[Path]:
    """Return the notes beside a lock. The newest has the longest name, and comes last."""
    return sorted(lock.parent.glob(f"{lock.stem}*.owner"), key=lambda note: len(note.name))


def _leave_note(lock: Path, purpose: str) -> Path:
    """Write who holds a lock, and return the note. Another user's old note cannot be removed."""
    for old in _notes(lock):
        _remove(old)
    kept = _notes(lock)
    note = kept[-1].with_stem(f"{kept[-1].stem}+") if kept else lock.with_suffix(".owner")
    with note.open("x", encoding="utf-8", errors="replace") as file:
        file.write(purpose)
    return note


def _owner(lock: Path) -> str:
    """Return who holds a lock, as the newest note beside it says."""
    with suppress(OSError, UnicodeError, IndexError):
        return _notes(lock)[-1].read_text(encoding="utf-8")[:_LONGEST_NOTE]
    return "another PhaseRig on this PC"


def _remove(note: Path) -> None:
    with suppress(OSError):
        note.unlink()
