"""What the shortcut starts: it runs the window with no console, and says why if that fails.

A console beside the window would be closed by accident. The window is a process of its own, so
that the reason is also shown when Qt cannot load, or crashes.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

_LINES_SHOWN = 12
_ERROR_ICON, _IN_FRONT = 0x10, 0x10000  # styles of a Windows message box


def _failure_of(command: list[str]) -> str | None:
    """Run the window to its end. Return what to tell the user, or None if all went well."""
    # A file, because a pipe would stay open for as long as any process that the window started.
    with tempfile.TemporaryFile() as messages:
        code = subprocess.call(
            command,
            stdin=subprocess.DEVNULL,
            stdout=messages,
            stderr=messages,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        if code == 0:
            return None
        messages.seek(0)
        lines = messages.read().decode(errors="replace").strip().splitlines()
    reason = "\n".join(lines[-_LINES_SHOWN:]) or "It gave no reason."
    return (
        f"PhaseRig's window ended with an error (code {code}).\n\n{reason}\n\n"
        "If a run was in progress, it may still be running, with its heater on. "
        "Check the rig, start PhaseRig again, and open the run's session."
    )


def _show(message: str) -> None:
    """Show a message without Qt: in a box on Windows, and elsewhere in the text viewer."""
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.user32.MessageBoxW(None, message, "PhaseRig", _ERROR_ICON | _IN_FRONT)
    else:
        print(message, file=sys.stderr)
        with tempfile.NamedTemporaryFile(prefix="PhaseRig-", suffix=".txt", delete=False) as file:
            file.write(message.encode())
        subprocess.call(["open" if sys.platform == "darwin" else "xdg-open", file.name])


def main() -> None:
    """Open the window. It gets no arguments, or a rig file dropped on the icon would run."""
    python = Path(sys.executable)
    if python.name.lower() == "pythonw.exe":  # the engine and the workers need standard streams
        python = python.with_name("python.exe")
    if failure := _failure_of([str(python), "-P", "-X", "utf8", "-m", "gui.app"]):
        _show(failure)
        sys.exit(1)


if __name__ == "__main__":
    main()
