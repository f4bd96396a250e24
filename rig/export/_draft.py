"""Writing a file under another name, so that a failure leaves the old one and no half of a new."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rig._errors import RigError
from rig.report._files import require_writable


def require_replaceable(path: Path, *, force: bool) -> None:
    """Asked first, so that nobody waits for a long export only to learn that Excel has the file."""
    with _explained(path):
        if force and path.is_file():
            path.open("r+b").close()
        require_writable(path, force=force)


@contextmanager
def draft_of(path: Path, *, force: bool) -> Iterator[Path]:
    """A file to write, which becomes `path` if the block ends well."""
    draft = path.with_name(f"{path.name[:50]}.{secrets.token_hex(4)}.part")
    with _explained(path):
        try:
            yield draft
            with draft.open("r+b") as file:
                os.fsync(file.fileno())
            if path.exists():
                if not force:
                    raise RigError(f"{path}: appeared meanwhile, and was left as it is")
                with suppress(OSError):  # not every file system has modes
                    shutil.copymode(path, draft)
            draft.replace(path)
        finally:
            with suppress(OSError):
                draft.unlink()


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if isinstance(error, PermissionError) and os.path.isfile(path):  # noqa: PTH113 (never raises)
            problem = "is open in another program, such as Excel, or is read-only"
            raise RigError(f"{path}: {problem}; close it or choose another name") from error
        raise RigError(f"{path}: {error.strerror or error}") from error
