"""Starting the engine as a process that outlives the window."""

import subprocess
import sys
import tempfile
from datetime import UTC, datetime
from pathlib import Path

from platformdirs import user_documents_path

from rig._errors import RigError

# A simulation whose window has crashed would otherwise fill the disk.
_UNWATCHED_SIMULATION = 600  # s


def session_folder() -> Path:
    return user_documents_path() / "PhaseRig"


def new_session_path(*, simulate: bool) -> Path:
    folder = session_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise RigError(f"{folder}: {error.strerror}") from error
    stamp = datetime.now(UTC).astimezone().strftime("%Y-%m-%d_%H-%M-%S")
    return folder / f"{'simulated' if simulate else 'run'}_{stamp}.sqlite"


class EngineProcess:
    def __init__(self, rig: str, session: Path, *, simulate: bool, speed: float) -> None:
        # -P keeps a folder of the user's that happens to be called rig off the import path.
        command = [sys.executable, "-P", "-X", "utf8", "-m", "rig.cli._app", "run"]
        command += [f"--session={session}", f"--speed={speed}"]
        if simulate:
            command += ["--simulate", f"--unwatched-limit={_UNWATCHED_SIMULATION}"]
        flags = 0
        if sys.platform == "win32":
            flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
        # A file, because a pipe would fill up or break once the window has gone.
        self._messages = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            [*command, "--", rig],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=self._messages,
            start_new_session=True,
            creationflags=flags,
        )

    def last_words(self) -> str | None:
        """The engine's last message once it has ended; None while it runs."""
        if self._process.poll() is None:
            return None
        self._messages.seek(0)
        lines = self._messages.read().decode("utf-8", "replace").strip().splitlines()
        return lines[-1].removeprefix("phaserig: ") if lines else "The engine ended at once."
