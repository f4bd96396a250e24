"""The engine's side of the sentinel: starting it, beating, and replacing one that has gone."""

import os
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple, Self

from rig.engine.sentinel._pipes import (
    ACTING,
    BEAT,
    LONGEST_SILENCE,
    RELEASE,
    Orders,
    read_waiting,
    roomy_pipe,
)
from rig.rigfile import RigFile

_LONGEST_START = 30.0  # s
_LONGEST_END = 3.0  # s
_BEAT_EVERY = 0.25  # s, at most
_MOST_UNANSWERED = 120  # beats; far fewer than would fill a pipe
_RETRY_AFTER = 60.0  # s


class News(NamedTuple):
    """What the engine must do about its sentinel. An empty text asks for nothing."""

    trip: str = ""
    warning: str = ""


class Sentinel:
    """Keeps a sentinel process watching this one. Leaving it without `release` makes that act."""

    def __init__(
        self, rig_file: RigFile, session: Path, *, simulated: bool, is_wanted: bool = True
    ) -> None:
        """Prepare the orders. Nothing is started for a rig that has no heater."""
        self._is_wanted = is_wanted and any(
            output.heats or output.role == "other" for output in rig_file.rig.outputs.values()
        )
        self._orders = Orders(
            engine_pid=os.getpid(),
            session=str(session.resolve()),
            simulated=simulated,
            rig_text=rig_file.text,
            rig_path=str(rig_file.path) if rig_file.path else None,
            records=dict(rig_file.records),
        )
        self._child: _Child | None = None
        self._retry_at = 0.0
        self._is_released = False
        self._lock = threading.Lock()

    def __enter__(self) -> Self:
        if self._is_wanted:
            self._child = child = _Child(self._orders)
            deadline = time.monotonic() + _LONGEST_START
            while not (child.has_answered or child.is_lost) and time.monotonic() < deadline:
                time.sleep(0.02)
                child.listen()
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            child, self._child, self._is_wanted = self._child, None, False
        if child:
            child.hang_up()
            if self._is_released:
                child.wait(_LONGEST_END)

    def beat(self) -> News:
        """Say that the engine is guarding the rig. The first call arms the sentinel.

        Call it at least once a second, and before sending set-points. It never blocks.
        """
        with self._lock:
            if not self._is_wanted:
                return News()
            news = self._check(self._child) if self._child else News()
            if not self._child and time.monotonic() >= self._retry_at:
                self._child = _Child(self._orders)
            if self._child:
                self._child.beat()
            return news

    def release(self) -> None:
        """Say that the engine has finished its own stop, so that the sentinel ends quietly."""
        with self._lock:
            self._is_wanted, self._is_released = False, True
            if self._child:
                self._child.send(RELEASE)

    def _check(self, child: "_Child") -> News:
        """Return the news of this process, and let it go unless it is still watching."""
        child.listen()
        if not (child.has_acted or child.is_lost):
            return News()
        self._child = None
        child.send(RELEASE)
        child.hang_up(kill=not child.has_acted)
        if child.has_acted:
            pause = f"The engine stood still for {LONGEST_SILENCE:g} s or more"
            return News(trip=f"{pause}, so the sentinel stepped in")
        if child.has_answered:
            return News(warning="The sentinel has ended or hangs, so a new one is started")
        is_first_failure = not self._retry_at
        self._retry_at = time.monotonic() + _RETRY_AFTER
        text = "The sentinel cannot start: if the engine dies, PhaseRig cannot cut the heater"
        return News(warning=text if is_first_failure else "")


class _Child:
    """One sentinel process. A thread starts and ends it, since both may wait for the disk."""

    def __init__(self, orders: Orders) -> None:
        self.has_answered = self.has_acted = self.is_lost = False
        self._pipes: tuple[int, int] | None = None
        """The pipe to the process and the pipe from it, once it has its orders."""
        self._process: subprocess.Popen[bytes] | None = None
        self._unanswered = 0
        self._next_beat = 0.0
        self._hung_up = threading.Event()
        self._thread = threading.Thread(target=self._keep, args=(orders,), daemon=True)
        self._thread.start()

    def listen(self) -> None:
        heard = read_waiting(self._pipes[1]) if self._pipes else b""
        if heard:
            self.has_answered, self._unanswered = True, 0
            self.has_acted |= ACTING in heard
        elif heard is None or self._unanswered > _MOST_UNANSWERED:
            self.is_lost = True

    def beat(self) -> None:
        if time.monotonic() >= self._next_beat:
            self._next_beat = time.monotonic() + _BEAT_EVERY
            self._unanswered += 1
            self.send(BEAT)

    def send(self, message: bytes) -> None:
        if self._pipes:
            with suppress(OSError):  # it has ended, which `listen` finds out
                os.write(self._pipes[0], message)

    def hang_up(self, *, kill: bool = False) -> None:
        """Close the pipes. Nothing may be sent or heard after this."""
        if kill and self._process:
            self._process.kill()
        self._hung_up.set()

    def wait(self, seconds: float) -> None:
        self._thread.join(seconds)

    def _keep(self, orders: Orders) -> None:
        try:
            with _start() as process:
                self._process = process
                assert process.stdin
                assert process.stdout
                process.stdin.write(orders.model_dump_json().encode() + b"\n")
                process.stdin.flush()
                self._pipes = process.stdin.fileno(), process.stdout.fileno()
                self._hung_up.wait()
        except (OSError, ValueError):
            self.is_lost = True


def _start() -> "subprocess.Popen[bytes]":
    """Start the process with a `roomy_pipe` as its standard input."""
    reading, writing = roomy_pipe()
    with os.fdopen(reading, "rb") as its_input, ExitStack() as on_failure:
        to_process = on_failure.enter_context(os.fdopen(writing, "wb"))
        process = _start_apart(its_input)
        process.stdin = to_process
        on_failure.pop_all()
    return process


def _start_apart(its_input: BinaryIO) -> "subprocess.Popen[bytes]":
    """Start the process apart from this one's terminal, process group and Windows job."""

    def start(flags: int) -> "subprocess.Popen[bytes]":
        return subprocess.Popen(
            [sys.executable, "-P", "-X", "utf8", "-m", "rig.engine.sentinel._process"],
            stdin=its_input,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            # The same import path, so that it runs the same PhaseRig as the engine.
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
            creationflags=flags,
        )

    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
        with suppress(PermissionError):  # a job may forbid leaving it
            return start(flags | subprocess.CREATE_BREAKAWAY_FROM_JOB)
    return start(flags)
