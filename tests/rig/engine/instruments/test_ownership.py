"""What another user's killed run leaves behind keeps nobody away from the instruments."""

import os
from pathlib import Path

import pytest
from filelock import FileLock, Timeout

from rig.core import RigError
from rig.engine.instruments import _ownership, locking_instruments
from tests.support import rig_with


@pytest.fixture
def rig(tmp_path, monkeypatch):
    monkeypatch.setattr(_ownership, "_lock_folder", lambda: tmp_path)
    rig = rig_with().rig
    name, settings = next(iter(rig.instruments.items()))
    addressed = settings.model_copy(update={"address": "ASRL3::INSTR"})
    return rig.model_copy(update={"instruments": {name: addressed}})


def test_files_that_may_only_be_read_still_lock_and_name_the_new_owner(rig, tmp_path, monkeypatch):
    with locking_instruments(rig, "a killed run"):
        theirs = list(tmp_path.iterdir())
    for file in theirs:
        file.write_text("a killed run", encoding="utf-8")
    real_open, real_unlink = os.open, Path.unlink

    def guarded_open(path, flags, *more, **options):
        if Path(path) in theirs and flags & (os.O_WRONLY | os.O_RDWR):
            raise PermissionError(13, "Permission denied")
        return real_open(path, flags, *more, **options)

    def guarded_unlink(path, **options):
        if path in theirs:
            raise PermissionError(13, "Permission denied")
        real_unlink(path, **options)

    monkeypatch.setattr(os, "open", guarded_open)
    monkeypatch.setattr(Path, "unlink", guarded_unlink)
    for purpose in ("my run", "my next run"):
        with (
            locking_instruments(rig, purpose),
            pytest.raises(RigError, match=f"in use by {purpose}$"),
            locking_instruments(rig, "a check"),
        ):
            pass
    assert sorted(tmp_path.iterdir()) == sorted(theirs)


def test_the_lock_of_an_older_phaserig_and_this_one_exclude_each_other(rig, tmp_path):
    with locking_instruments(rig, "a run"):
        older = FileLock(next(tmp_path.glob("*.lock")), timeout=0)
        with pytest.raises(Timeout):
            older.acquire()
    with older, pytest.raises(RigError, match="in use by"), locking_instruments(rig, "a run"):
        pass
