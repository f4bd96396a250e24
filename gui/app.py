"""The phaserig-gui command."""

import argparse
import math
import os
import signal
import sys
import time
from collections.abc import Callable
from pathlib import Path

from rig.core import RigError, advise_for_the_window, redirect_as_utf8

_CONSOLE_CLOSED = 2  # Windows' CTRL_CLOSE_EVENT
_TIME_TO_CLOSE = 5  # s; Windows then ends the process


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="phaserig-gui", description="The PhaseRig window.")
    parser.add_argument(
        "target",
        nargs="?",
        metavar="RIG | SESSION | LOG",
        help="a preset or rig file to run, or a session or log to open",
    )
    parser.add_argument("--simulate", action="store_true", help="use the simulated rig")
    parser.add_argument("--speed", type=float, default=1, help="rig seconds per real second")
    parser.add_argument("--session", type=Path, help="the session to create")
    parser.add_argument("--second-window", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if not 0 < arguments.speed < math.inf:
        parser.error("--speed must be above 0")
    return arguments


def _rig_to_run(arguments: argparse.Namespace) -> str | None:
    """Return the preset or rig file to run, or None if there is a recording to open, or nothing.

    Raise RigError for what the engine would refuse.
    """
    from rig.engine import RunOptions, check_run
    from rig.rigfile import DEFAULT_PRESET, kind_names, load_rig
    from rig.session import require_unused

    target: str | None = arguments.target or (DEFAULT_PRESET if arguments.simulate else None)
    if target and (target in kind_names() or target.lower().endswith(".toml")):
        check_run(load_rig(target), RunOptions(Path(), arguments.simulate, arguments.speed))
        if arguments.session:
            require_unused(arguments.session)
        return target
    if target and not Path(target).is_file():
        raise RigError(f"{target}: no such file or preset ({', '.join(kind_names())})")
    if arguments.simulate or arguments.session or arguments.speed != 1:
        raise RigError("--simulate, --speed and --session go with a preset or a .toml rig file")
    return None


def _require_display() -> None:
    variables = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, variables)):
        raise RigError("there is no display; phaserig run works in a terminal")


def _when_asked_to_end(end: Callable[[], None]) -> object:
    """Call `end` on Ctrl-C, on SIGTERM, and when the terminal closes. Keep what this returns."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: end())
    handler = None
    if sys.platform == "win32":
        import ctypes

        def on_console_event(event: int) -> bool:
            if event == _CONSOLE_CLOSED:
                signal.raise_signal(signal.SIGINT)
                time.sleep(_TIME_TO_CLOSE)  # the process would end as soon as this returned
            return event == _CONSOLE_CLOSED

        signal.signal(signal.SIGBREAK, lambda *_: end())
        handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_ulong)(on_console_event)
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
    elif signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:  # under nohup, it stays ignored
        signal.signal(signal.SIGHUP, lambda *_: end())
    return handler


def _use_own_taskbar_icon() -> None:
    """Tell Windows that this is a program of its own. It would otherwise show Python's icon."""
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID("PhaseRig.Window")


def main() -> None:
    """Open the window, and exit when it closes."""
    redirect_as_utf8()
    arguments = _arguments()
    try:
        rig = _rig_to_run(arguments)
        _require_display()
        from PySide6.QtCore import QTimer
        from PySide6.QtWidgets import QApplication
    except RigError as error:
        sys.exit(f"phaserig-gui: {error}")
    except ImportError as error:
        sys.exit(f'phaserig-gui: Qt cannot load ({error}); see "Installing" in the manual')
    from gui.window import Window

    advise_for_the_window()
    _use_own_taskbar_icon()
    application = QApplication(sys.argv[:1])
    window = Window(is_second=arguments.second_window)
    if arguments.second_window:
        from gui.frame import Orders
        from rig.views import load_for_replays, take_input

        load_for_replays()  # before the window shows, so that its heater-off key never waits for it
        orders = Orders(window)
        orders.received.connect(window.obey)
        orders.listen(take_input())
    window.show()
    if rig:
        window.start(rig, arguments.simulate, arguments.speed, arguments.session)
    elif arguments.target:
        window.open(Path(arguments.target))
    _handler = _when_asked_to_end(lambda: QTimer.singleShot(0, window.interrupt))
    if sys.platform == "win32":  # other desktops also ask this when they only save their state
        application.commitDataRequest.connect(lambda _: window.end_with_the_desktop())
    # Python runs signal handlers only while Python code runs.
    heartbeat = QTimer(interval=200)
    heartbeat.timeout.connect(lambda: None)
    heartbeat.start()
    code = application.exec()
    sys.exit(f"phaserig-gui: {window.failure}" if window.failure else code)


if __name__ == "__main__":
    main()
