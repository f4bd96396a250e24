"""A session opens from a folder in which SQLite can make no side files, such as a share."""

import shutil
import sqlite3
import sys
from pathlib import Path, PureWindowsPath

import pytest

from rig.core import RigError
from rig.session import Session, _database


@pytest.fixture
def read_only(monkeypatch):
    """Makes SQLite refuse the usual way of opening, as in a read-only folder."""
    connect = sqlite3.connect

    def refusing(name, **options):
        if not options.get("uri"):
            raise sqlite3.OperationalError("unable to open database file")
        return connect(name, **options)

    monkeypatch.setattr(sqlite3, "connect", refusing)


def test_a_name_with_the_signs_of_an_address_opens(recorded, tmp_path, read_only):
    with Session(shutil.copyfile(recorded, tmp_path / "試験 #2 %41&.sqlite")) as session:
        assert session.points()


def test_a_network_path_reaches_the_system_as_it_is(recorded, tmp_path, monkeypatch, read_only):
    if sys.platform == "win32":
        network_path = PureWindowsPath(rf"\\?\{tmp_path}\run.sqlite")  # needs no server
    else:
        network_path = PureWindowsPath(r"\\server\lab data\run.sqlite")  # here, one odd name
    monkeypatch.chdir(tmp_path)
    shutil.copyfile(recorded, network_path)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "resolve", lambda _: network_path)
        database = _database.Database(Path("run.sqlite"))
    assert database.integer("SELECT count(*) FROM scans") == 1901
    database.close()


def test_a_file_that_opens_in_neither_way_gets_a_message(tmp_path, read_only):
    with pytest.raises(RigError, match="cannot read: unable to open"):
        _database.Database(tmp_path / "gone" / "run.sqlite")
