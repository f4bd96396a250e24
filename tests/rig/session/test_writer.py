"""The session's writer waits for no disk, and loses nothing to a disk or to another program."""

import os
import re
import shutil
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from rig.core import Event, EventKind
from rig.session import SessionWriter, _writer, append_event
from tests.support import FullDisk, StalledDisk, read, rig_with

RIG_FILE = rig_with()
WIDTH = len(RIG_FILE.rig.signals)
PROTECTED = "Windows lets nobody replace or delete an open file, or overwrite a mapped one"
posix_only = pytest.mark.skipif(sys.platform == "win32", reason=PROTECTED)


class Recording:
    """A writer, in the place where the stand-ins for a disk look for a run's."""

    def __init__(self, path):
        self.path, self.scans = path, 0
        self.writer = self._session = SessionWriter(path, RIG_FILE, simulated=True, seed=0)

    def give(self, count):
        for number in range(self.scans, self.scans + count):
            signals = np.full(WIDTH, float(number))
            self.writer.add_scan(number, number, 1e9, signals, np.zeros(WIDTH, np.uint8))
            self.note(str(number))
        self.scans += count

    def note(self, text):
        self.writer.add_event(Event(scan=0, elapsed=0.0, kind=EventKind.COMMAND, text=text))

    def write(self, count):
        for _ in range(count):
            self.give(1)
            assert self.writer.catch_up(60)

    def checkpoint(self):
        """As SQLite does by itself every few hundred scans."""
        self.writer._database.execute("PRAGMA wal_checkpoint")
        self.write(1)

    def assert_whole(self, path):
        assert read(path, "scans").signals[:, -1].tolist() == list(range(self.scans))
        notes = [event.text for event in read(path, "events") if event.kind == EventKind.COMMAND]
        assert notes == [str(number) for number in range(self.scans)]

    def rescued(self, cause):
        message = self.writer.rescue()
        self.writer.close()
        found = re.search(rf"{cause}.*\. The whole session is in (.*)", message)
        assert found, message
        self.assert_whole(Path(found[1]))
        return Path(found[1])


@pytest.fixture
def live(tmp_path, monkeypatch):
    (tmp_path / "home").mkdir()
    monkeypatch.setattr(Path, "home", lambda: tmp_path / "home")
    recording = Recording(tmp_path / "run.sqlite")
    with closing(recording.writer):
        yield recording


def test_a_stalled_disk_holds_up_nothing_and_gets_every_row_in_order_later(live, monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: 100.0)
    monkeypatch.setattr(_writer, "time", clock)
    live.write(3)
    assert live.writer.waiting_s == 0
    disk = StalledDisk(live)
    live.give(1)
    assert disk.is_hanging.wait(60)
    clock.monotonic = lambda: 140.0
    live.give(20)
    assert (live.writer.waiting_s, live.writer.catch_up(0)) == (40, False)
    disk.resume()
    assert live.writer.catch_up(60)
    assert (live.writer.waiting_s, live.writer.failure, live.writer.rescue()) == (0, None, "")
    live.assert_whole(live.path)


def test_the_caller_does_not_even_look_at_the_disk(live, monkeypatch):
    lookers, stat = set(), Path.stat
    with monkeypatch.context() as patch:
        patch.setattr(Path, "stat", lambda path: lookers.add(threading.get_ident()) or stat(path))
        live.write(2)
    assert lookers and threading.get_ident() not in lookers


def stall_for_good(live, monkeypatch):
    """The rescue stops waiting for the writer at once, but gives its own copies their time."""
    disk = StalledDisk(live)
    live.give(5)
    assert disk.is_hanging.wait(60)
    catch_up = live.writer.catch_up
    monkeypatch.setattr(live.writer, "catch_up", lambda _: catch_up(0))
    return disk


def test_a_disk_that_never_returns_is_given_up_and_the_whole_session_saved(live, monkeypatch):
    live.write(5)
    disk = stall_for_good(live, monkeypatch)
    live.rescued("the disk does not answer")
    disk.resume()


def test_a_rescue_gives_up_a_home_folder_that_hangs_too(live, monkeypatch, tmp_path):
    forever, connect = threading.Event(), sqlite3.connect

    def hanging_at_home(path, **options):
        if Path(path).parent == Path.home():
            forever.wait()
        return connect(path, **options)

    live.write(5)
    disk = stall_for_good(live, monkeypatch)
    monkeypatch.setattr(sqlite3, "connect", hanging_at_home)
    monkeypatch.setattr("tempfile.gettempdir", lambda: tmp_path)
    monkeypatch.setattr(_writer, "_PATIENCE", 2.0)
    assert live.rescued("the disk does not answer").parent == tmp_path
    forever.set()
    disk.resume()


def test_without_a_spare_a_full_disk_is_rescued_from_the_session_itself(live):
    live.writer._spare._copy.execute("PRAGMA max_page_count = 1")
    live.write(30)
    assert not live.writer._spare._is_whole and live.writer.failure is None
    FullDisk(live)
    live.write(2)
    live.rescued("disk is full")


def test_text_that_is_not_unicode_blocks_nothing(live):
    live.note("a file called \udcff")
    assert live.writer.rescue() == ""
    assert read(live.path, "events")[0].text == "a file called ?"


def replace(file, old):
    shutil.copy(old, file.with_name("download")).replace(file)


def overwrite(file, old):
    file.write_bytes(old.read_bytes())


def remove(file, _):
    file.unlink()


@pytest.mark.parametrize("is_read_meanwhile", [False, True])
@pytest.mark.parametrize("endings", [[""], ["-wal"], ["-shm"], ["", "-wal", "-shm"]], ids=str)
@pytest.mark.parametrize("tamper", [replace, overwrite, remove])
def test_a_session_put_back_to_an_older_copy_is_noticed_and_rescued_whole(
    live, tmp_path, tamper, endings, is_read_meanwhile
):
    if sys.platform == "win32" and (tamper is not overwrite or "-shm" in endings):
        pytest.skip(PROTECTED)
    live.write(11)
    for ending in endings:
        shutil.copy(f"{live.path}{ending}", tmp_path / f"old{ending}")
    live.write(9)
    live.checkpoint()
    append_event(live.path, EventKind.REMARK, "from another program")
    live.write(1)
    for ending in endings:
        tamper(Path(f"{live.path}{ending}"), tmp_path / f"old{ending}")
    if is_read_meanwhile:  # a reader that believes it is alone folds the log in, and deletes it
        look = "import sqlite3, sys; sqlite3.connect(sys.argv[1]).execute('SELECT * FROM scans')"
        subprocess.run([sys.executable, "-S", "-c", look, live.path], check=False)
    live.write(1)
    if is_read_meanwhile and (tamper, endings) == (overwrite, ["-shm"]):
        live.assert_whole(live.path)  # the reader has rebuilt this index from the log
        return
    (copy,) = Path.home().glob("*.sqlite")
    assert str(copy) in live.writer.failure
    live.write(5)
    live.assert_whole(copy)  # already, in case the engine is killed
    assert live.rescued("(?:another program|deleted)") == copy
    assert "from another program" in [event.text for event in read(copy, "events")]


@posix_only
def test_a_session_replaced_after_its_last_row_is_rescued(live):
    live.write(3)
    replace(live.path, live.path)
    live.rescued("replaced the file")


def test_what_other_programs_rightly_do_is_no_tampering(live):
    live.write(12)
    for statement in ("SELECT * FROM scans", "PRAGMA wal_checkpoint(TRUNCATE)"):
        with closing(sqlite3.connect(live.path)) as other:
            other.execute(statement).fetchall()
        append_event(live.path, EventKind.REMARK, "a remark")
        os.utime(live.path, (1e9, 1e9))
        live.write(12)
    assert (live.writer.failure, live.writer.rescue()) == (None, "")
    live.assert_whole(live.path)
