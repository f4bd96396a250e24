"""What the engine and its sentinel say to each other, over the sentinel's standard streams.

The engine sends one line of `Orders`. After that, each message is a single byte.
"""

import os
import select
import sys

from rig.core import Record

BEAT = b"."
"""From the engine: it is guarding the rig. From the sentinel: it is watching."""
RELEASE = b"R"
"""From the engine: the sentinel must leave the instruments alone, and end."""
ACTING = b"A"
"""From the sentinel: it has taken over."""

LONGEST_SILENCE = 6.0  # s; it leaves 4 s of the promised 10 s to reach a supply
_MOST_BYTES = 65536
_ROOM = 1 << 20  # bytes


class Orders(Record):
    """All that the sentinel needs, so that it depends on no file."""

    engine_pid: int
    session: str
    simulated: bool
    rig_text: str
    rig_path: str | None
    records: dict[str, str]


def roomy_pipe() -> tuple[int, int]:
    """Return the reading and the writing end of a pipe that holds the orders until they are read.

    Windows' usual pipe holds 4 kB. An engine that died while its sentinel was starting would then
    take the rest of the orders with it.
    """
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        reading, writing = (
            msvcrt.open_osfhandle(end, os.O_NOINHERIT) for end in _winapi.CreatePipe(None, _ROOM)
        )
        return reading, writing
    else:
        return os.pipe()


def read_waiting(pipe: int) -> bytes | None:
    """Return what has arrived, without waiting, or None once the other end has closed."""
    try:
        if not _is_readable(pipe):
            return b""
        return os.read(pipe, _MOST_BYTES) or None
    except OSError:
        return None


def _is_readable(pipe: int) -> bool:
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        return bool(_winapi.PeekNamedPipe(msvcrt.get_osfhandle(pipe))[0])
    else:
        poll = select.poll()
        poll.register(pipe, select.POLLIN)
        return bool(poll.poll(0))
