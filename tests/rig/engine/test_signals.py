"""What would end or freeze the engine becomes a request to stop, or is ignored."""

import signal
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing

import pytest

from rig.engine import stop_requests


def test_requests_are_counted_and_the_first_gives_the_reason():
    before = signal.getsignal(signal.SIGINT)
    with stop_requests() as requests:
        assert (requests(), requests.count) == (None, 0)
        signal.raise_signal(signal.SIGTERM)
        signal.raise_signal(signal.SIGINT)
        assert (requests(), requests.count) == ("it received SIGTERM", 2)
        assert requests.keystrokes == 1
        assert not requests.is_urgent
        requests.add_urgent("its console was closed")
        assert (requests(), requests.count, requests.is_urgent) == ("it received SIGTERM", 3, True)
    assert requests() == "it received SIGTERM"
    assert signal.getsignal(signal.SIGINT) == before


def test_a_request_is_seen_while_the_main_thread_is_stuck_in_a_library():
    seen = []
    with stop_requests() as requests, closing(sqlite3.connect(":memory:")) as database:

        def watch():
            signal.raise_signal(signal.SIGTERM)  # in this thread
            seen.append(requests())
            database.interrupt()

        watcher = threading.Timer(0.05, watch)
        watcher.start()
        endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT max(i) FROM n"
        with pytest.raises(sqlite3.OperationalError):
            database.execute(endless)
        watcher.join()
    assert seen == ["it received SIGTERM"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has none of these further signals")
def test_no_signal_that_a_program_can_survive_ends_or_freezes_it():
    script = """
import signal
from rig.engine import stop_requests
faults = "KILL STOP SEGV BUS FPE ILL ABRT TRAP SYS EMT".split()
with stop_requests() as requests:
    for number in signal.valid_signals() - {getattr(signal, "SIG" + n, 0) for n in faults}:
        signal.raise_signal(number)
    count = requests.count
    for name in "TSTP TTOU TTIN WINCH CHLD CONT HUP".split():
        signal.raise_signal(getattr(signal, "SIG" + name))
    assert requests.count == count >= 6
"""
    # In a group of its own, because the system does not suspend an orphaned group.
    subprocess.run([sys.executable, "-c", script], check=True, timeout=60, process_group=0)
