"""Opening a file that may be a session or a log."""

from pathlib import Path

from rig._trace import Trace
from rig.logs._log import read_log
from rig.session._reader import Session, is_session
from rig.session._replay import session_trace


def read_trace(path: Path) -> tuple[Trace, list[str]]:
    """The file's channels, and notes for the user."""
    if not is_session(path):
        return read_log(path)
    with Session(path) as session:
        return session_trace(session)[0], ["This session is simulated."] * session.simulated
