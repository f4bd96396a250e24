"""Starting the engine as a process that outlives the window."""

import subprocess
import sys
import tempfile
import time
from datetime import UTC, datetime
from pathlib import Path

from platformdirs import user_documents_path

from rig._errors import RigError
from rig.control._client import is_running, send
from rig.control._messages import Command
from rig.session._writer import require_unused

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
        require_unused(session)
        self._session = session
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

    def wait_until_running(self) -> Path:
        """Returns the session. Raises RigError, with the engine's last message, if it ends."""
        while self._process.poll() is None:
            if is_running(self._session):
                return self._session
            time.sleep(0.1)
        self._messages.seek(0)
        lines = self._messages.read().decode("utf-8", "replace").strip().splitlines()
        raise RigError(
            lines[-1].removeprefix("phaserig: ") if lines else "The engine ended at once"
        )

    def stop(self) -> None:
        try:
            send(self._session, Command(action="stop"))
        except RigError:
            # It is still starting, so it has switched nothing on; or it hangs, or has ended.
            self._process.terminate()
