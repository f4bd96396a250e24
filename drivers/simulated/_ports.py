"""Where an emulator listens: a loopback port, or a pseudo-terminal in place of a serial port."""

import io
import os
import select
import selectors
import socket
import socketserver
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

Conversation = Callable[[io.BufferedIOBase, Callable[[bytes], object]], None]
"""Takes the stream of requests and a function that sends a reply, until the stream ends."""

_LONGEST_CATCH_UP = 1.0  # s
_Selector = getattr(selectors, "PollSelector", selectors.SelectSelector)


class LoopbackPort:
    """A free TCP port on 127.0.0.1, with a thread for each client."""

    def __init__(self, converse: Conversation) -> None:
        connections: set[socket.socket] = set()
        self._connections = connections
        self._lock = lock = threading.Lock()

        class Server(socketserver.ThreadingTCPServer):
            daemon_threads = True

            def get_request(self) -> tuple[socket.socket, Any]:
                with lock:
                    connection, address = super().get_request()
                    connections.add(connection)
                return connection, address

        class Handler(socketserver.StreamRequestHandler):
            disable_nagle_algorithm = True

            def handle(self) -> None:
                with suppress(OSError):
                    converse(self.rfile, self.connection.sendall)

            def finish(self) -> None:
                with lock:
                    connections.discard(self.connection)
                super().finish()

        self._server = Server(("127.0.0.1", 0), Handler)
        self.number: int = self._server.server_address[1]
        threading.Thread(target=self._server.serve_forever, args=(0.05,), daemon=True).start()

    def catch_up(self) -> None:
        """Wait until the last words of each client that has gone are obeyed."""
        deadline = time.monotonic() + _LONGEST_CATCH_UP
        while self._has_unread() and time.monotonic() < deadline:
            time.sleep(0.001)

    def hang_up(self) -> None:
        """Drop every client, and go on listening."""
        for connection in list(self._connections):
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)
                if sys.platform == "win32":  # a read that waits would take one more request
                    with self._lock:
                        socket.close(connection.detach())

    def close(self) -> None:
        self._server.shutdown()
        with self._lock:
            self._server.server_close()
        self.hang_up()

    def _has_unread(self) -> bool:
        """Return whether anything waits. A closed connection does, until its thread has ended."""
        with self._lock, _Selector() as selector:
            for end in (self._server.socket, *self._connections):
                with suppress(ValueError):  # it is closed
                    selector.register(end, selectors.EVENT_READ)
            return bool(selector.get_map() and selector.select(0))


def _open_terminal() -> tuple[int, int, str]:
    """Return a new pseudo-terminal's two file descriptors, and the path that a client opens."""
    if sys.platform == "win32":
        raise OSError("Windows has no pseudo-terminals")
    else:
        import tty

        near, far = os.openpty()
        tty.setraw(far)
        return near, far, os.ttyname(far)


class TerminalPort(io.RawIOBase):
    """A pseudo-terminal, which a driver opens by `path` as if it were a serial port."""

    def __init__(self, converse: Conversation) -> None:
        # The far end is held open too, or it would lose its settings between clients.
        self._near, self._far, self.path = _open_terminal()
        self._closing = threading.Event()
        arguments = io.BufferedReader(self), self._send
        self._thread = threading.Thread(target=converse, args=arguments, daemon=True)
        self._thread.start()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not self._closing.is_set():
            if select.select([self._near], [], [], 0.05)[0]:
                data = os.read(self._near, len(buffer))
                buffer[: len(data)] = data
                return len(data)
        return 0

    def hang_up(self) -> None:
        """Do nothing, since a serial line has no connection to drop."""

    def close(self) -> None:
        if not self._closing.is_set():
            self._closing.set()
            self._thread.join(5)
            os.close(self._near)
            os.close(self._far)

    def _send(self, reply: bytes) -> None:
        if not self._closing.is_set():
            os.write(self._near, reply)
