"""The one way to write a file: under another name first, and then moved into place.

A crash or a full disk then leaves the old file or the new one, and never half of a file.
"""

import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from rig.core._errors import RigError

_IN_USE = (5, 32)  # Windows' ERROR_ACCESS_DENIED and ERROR_SHARING_VIOLATION
_WAITS = (0.02, 0.05, 0.1, 0.3, 0.5)  # s


@contextmanager
def draft_of(path: Path, *, overwrite: bool) -> Iterator[Path]:
    """Yield a file to write, which becomes `path` if the block ends without an error."""
    with explaining_errors(path):
        target = path.resolve() if path.is_symlink() else path
        if not overwrite and target.exists():
            raise RigError(f"{path}: already exists, and was left as it is")
        draft = target.with_name(f"{target.name[:50]}.{secrets.token_hex(4)}.part")
        try:
            yield draft
            with draft.open("r+b") as file:
                os.fsync(file.fileno())
            if target.exists():
                if not overwrite:
                    raise RigError(f"{path}: appeared meanwhile, and was left as it is")
                with suppress(OSError):  # not every file system has modes
                    shutil.copymode(target, draft)
            move_into_place(draft, target)
        finally:
            with suppress(OSError):
                draft.unlink()


def move_into_place(draft: Path, target: Path) -> None:
    """Rename a file, replacing any `target`.

    Windows refuses while either file is open, and a virus scanner opens each new file for a moment.
    """
    for wait in _WAITS:
        try:
            draft.replace(target)
            return
        except PermissionError as error:
            if getattr(error, "winerror", None) not in _IN_USE:
                raise
            time.sleep(wait)
    draft.replace(target)


def write_file(path: Path, data: bytes, *, overwrite: bool) -> None:
    """Write a whole file, or raise RigError and change nothing."""
    with draft_of(path, overwrite=overwrite) as draft:
        draft.write_bytes(data)


@contextmanager
def new_text_file(path: Path, *, overwrite: bool = False) -> Iterator[TextIO]:
    """Yield a UTF-8 stream whose text becomes the file `path` when the block ends."""
    if not overwrite and os.path.lexists(path):  # also a device, or a link that leads nowhere
        raise RigError(f"{path}: already exists, and was left as it is")
    if is_stream(path):
        with explaining_errors(path), path.open("w", encoding="utf-8") as stream:
            yield stream
        return
    with draft_of(path, overwrite=overwrite) as draft, draft.open("x", encoding="utf-8") as stream:
        yield stream


def is_stream(path: Path) -> bool:
    """Return whether this is a device or a pipe, which is written to and never replaced."""
    return os.path.exists(path) and not (path.is_file() or path.is_dir())  # noqa: PTH110 (never raises)


def make_folder(path: Path) -> None:
    """Make a folder and its parents, unless they exist."""
    with explaining_errors(path):
        path.mkdir(parents=True, exist_ok=True)


@contextmanager
def explaining_errors(path: Path) -> Iterator[None]:
    """Turn an error of the operating system into a message that names the file."""
    try:
        yield
    except OSError as error:
        if isinstance(error, PermissionError) and os.path.isfile(path):  # noqa: PTH113 (never raises)
            problem = "is open in another program, such as Excel, or is read-only"
            raise RigError(f"{path}: {problem}; close it or choose another name") from error
        raise RigError(f"{path}: {error.strerror or error}") from error
