"""Opening a file that may be a session or a log."""

from pathlib import Path

from rig._trace import Trace
from rig.control._client import is_running
from rig.logs._log import read_log
from rig.playback._live import LiveRun
from rig.playback._recordings import LogRecording, SessionRecording
from rig.session._reader import Session, is_session
from rig.session._replay import session_trace

Source = LiveRun | SessionRecording | LogRecording


def open_source(path: Path) -> Source:
    """A session that an engine is still running is followed live. One with no rig is a log."""
    if not _has_rig(path):
        return LogRecording(path, *read_trace(path))
    return LiveRun(path) if is_running(path) else SessionRecording(path)


def read_trace(path: Path) -> tuple[Trace, list[str]]:
    """The file's channels, and notes for the user."""
    if not is_session(path):
        return read_log(path)
    with Session(path) as session:
        return session_trace(session)[0], ["This session is simulated."] * session.simulated


def _has_rig(path: Path) -> bool:
    if not is_session(path):
        return False
    with Session(path) as session:
        return session.has_rig
