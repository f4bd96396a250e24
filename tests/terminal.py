"""An engine as if it ran in a terminal of its own, on any system. It can be frozen too."""

import ctypes
import os
import signal
import subprocess
import sys
from contextlib import contextmanager

from tests.support import ON_WINDOWS

# On Windows, a venv starts the interpreter as a child, and a test runner may have disabled Ctrl-C.
_ENGINE = """
import ctypes, os
if os.name == "nt":
    ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)
print(os.getpid(), flush=True)
from rig.cli._app import main
main()
"""
# A key reaches all programs of one console, so this one joins the engine's console first.
_PRESS_KEY = """
import ctypes, signal, sys
kernel = ctypes.windll.kernel32
kernel.FreeConsole()
assert kernel.AttachConsole(int(sys.argv[1]))
for number in (signal.SIGINT, signal.SIGBREAK):
    signal.signal(number, lambda *_: None)
for _ in range(int(sys.argv[3])):
    assert kernel.GenerateConsoleCtrlEvent(int(sys.argv[2] == "SIGBREAK"), 0)
"""
_SUSPEND_RESUME = 0x800  # the right to do so, on Windows


class Terminal:
    def __init__(self, process):
        self.process = process
        self._pid = int(process.stdout.readline())

    def send(self, name, times=1):
        """Send a signal. Windows has only SIGINT and SIGBREAK, as Ctrl-C and Ctrl-Break."""
        if ON_WINDOWS:
            line = [sys.executable, "-c", _PRESS_KEY, str(self._pid), name, str(times)]
            subprocess.run(line, capture_output=True, check=True)
            return
        for _ in range(times):
            self.process.send_signal(getattr(signal, name))

    def freeze(self):
        self._act("SIGSTOP", "NtSuspendProcess")

    def thaw(self):
        self._act("SIGCONT", "NtResumeProcess")

    def _act(self, posix_signal, windows_call):
        if not ON_WINDOWS:
            os.killpg(self._pid, getattr(signal, posix_signal))
            return
        kernel = ctypes.windll.kernel32
        handle = ctypes.c_void_p(kernel.OpenProcess(_SUSPEND_RESUME, False, self._pid))
        assert getattr(ctypes.windll.ntdll, windows_call)(handle) == 0
        kernel.CloseHandle(handle)


@contextmanager
def engine_in_terminal(*arguments):
    line = [sys.executable, "-c", _ENGINE, "run", *map(str, arguments)]
    apart = {"creationflags": subprocess.CREATE_NO_WINDOW} if ON_WINDOWS else {"process_group": 0}
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, **apart) as p:
        try:
            yield Terminal(p)
        finally:
            p.kill()
