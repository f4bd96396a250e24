"""Signing out of Windows stops the rig. The messages go only to processes that a test starts."""

import ctypes
import os
import subprocess
import sys
from contextlib import contextmanager

import pytest

from rig.engine._windows_session import WM_CLOSE, WM_ENDSESSION, WM_QUERYENDSESSION, answer
from tests.lab import HEAT, live_lab
from tests.support import ON_WINDOWS, ON_WINE, events, running, wait_for

__all__ = ["live_lab"]

needs_windows = pytest.mark.skipif(
    not ON_WINDOWS or (ON_WINE and "DISPLAY" not in os.environ),
    reason="needs Windows' messages; Wine makes no window without a DISPLAY",
)
LOG_OFF = 0x80000000


@pytest.mark.parametrize(
    ("message", "flag", "result", "calls"),
    [
        (WM_QUERYENDSESSION, 0, 1, ["stop"]),
        (WM_ENDSESSION, 1, 0, ["stop", "hold"]),
        (WM_ENDSESSION, 0, 0, []),
        (WM_CLOSE, 0, 0, ["stop"]),
        (0x1A, 0, None, []),
    ],
    ids=["asked", "ending", "called off", "taskkill", "a setting has changed"],
)
def test_it_agrees_at_once_and_holds_only_the_end(message, flag, result, calls):
    made = []
    assert answer(message, flag, lambda: made.append("stop"), lambda: made.append("hold")) == result
    assert made == calls


@contextmanager
def program(module, *arguments, first=""):
    """Yield a process and the number of its interpreter, which a venv starts as a child."""
    script = f"import os; print(os.getpid(), flush=True); {first}"
    script += f"\nfrom {module} import main; main()"
    line = [sys.executable, "-c", script, *map(str, arguments)]
    environment = os.environ | {"QT_QPA_PLATFORM": "windows"}
    with subprocess.Popen(line, stdout=subprocess.PIPE, env=environment) as process:
        try:
            yield process, int(process.stdout.readline())
        finally:
            process.kill()


def windows_of(pid):
    """Return the title of each top-level window of this process, by handle."""
    user32, found = ctypes.windll.user32, {}

    def note(window, _):
        owner, title = ctypes.c_ulong(), ctypes.create_unicode_buffer(500)
        user32.GetWindowThreadProcessId(ctypes.c_void_p(window), ctypes.byref(owner))
        if owner.value == pid:
            user32.InternalGetWindowText(ctypes.c_void_p(window), title, len(title))
            found[window] = title.value
        return True

    user32.EnumWindows(ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)(note), 0)
    return found


def send_to(pid, message, flag):
    """Send a message as Windows does, and return each window's answer by its title."""
    send = ctypes.windll.user32.SendMessageW
    return {
        title: send(ctypes.c_void_p(window), message, flag, ctypes.c_void_p(LOG_OFF))
        for window, title in windows_of(pid).items()
    }


@needs_windows
def test_the_engine_holds_the_log_off_until_the_heater_is_off(live_lab):
    emulators, rig, session = live_lab
    with program("rig.cli._app", "run", rig, "--session", session, *HEAT) as (_, pid):
        wait_for(lambda: emulators["supply"].on)
        assert send_to(pid, WM_QUERYENDSESSION, 0)["PhaseRig is switching the heater off"] == 1
        send_to(pid, WM_ENDSESSION, 1)
        assert not emulators["supply"].on
        (stop,) = events(session, "stop")
    assert "Windows is signing out" in stop.text and stop.data["safe"]


@needs_windows
def test_the_window_stops_the_rig_and_asks_nothing(path):
    # Wine lacks the calls by which Qt reads the desktop's theme.
    plain = "from PySide6.QtWidgets import QApplication as A; A.setDesktopSettingsAware(False)"
    with running(path, speed=1), program("gui.app", path, first=plain) as (window, pid):
        wait_for(lambda: any(path.name in title for title in windows_of(pid).values()))
        send_to(pid, WM_QUERYENDSESSION, 0)
        assert window.wait(120) == 0
        assert wait_for(lambda: events(path, "stop"))[0].data["safe"]
