"""Closing the terminal ends the window as Ctrl-C does, which stops the run that it started."""

import subprocess
import sys

import pytest

SCRIPT = """
import signal, sys
from gui import app

app._TIME_TO_CLOSE, ends = 0, []
if sys.platform != "win32":
    signal.signal(signal.SIGHUP, getattr(signal, sys.argv[1]))
handler = app._when_asked_to_end(lambda: ends.append(True))
if sys.platform == "win32":
    assert not handler(0)  # Ctrl-C is left to Python
    assert handler(2)  # CTRL_CLOSE_EVENT
else:
    signal.raise_signal(signal.SIGHUP)
print(len(ends))
"""
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no nohup")


@pytest.mark.parametrize(
    ("hang_up", "ends"), [("SIG_DFL", 1), pytest.param("SIG_IGN", 0, marks=posix_only)]
)
def test_a_closed_terminal_ends_the_window_unless_under_nohup(hang_up, ends):
    output = subprocess.check_output([sys.executable, "-c", SCRIPT, hang_up])
    assert int(output) == ends
