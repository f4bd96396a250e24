"""A loopback server that answers as an instrument would."""

import io
import socket
import socketserver
import threading
from abc import ABC, abstractmethod
from contextlib import suppress

_LONGEST_LINE = 4096


class Emulator(ABC):
    """Serves from construction until `close`."""

    def __init__(self) -> None:
        self.signals: dict[str, float] = {}
        """The raw signal on each input, in the unit that the driver reports. Absent means open."""
        self.silent = False
        """While set, requests are dropped, as by a pulled cable."""
        self._connections: set[socket.socket] = set()
        emulator = self

        class Handler(socketserver.StreamRequestHandler):
            disable_nagle_algorithm = True

            def handle(self) -> None:
                emulator._serve(self.connection, self.rfile)

        self._server = socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler)
        self._server.daemon_threads = True
        self.port: int = self._server.server_address[1]
        threading.Thread(target=self._server.serve_forever, args=(0.05,), daemon=True).start()

    @property
    @abstractmethod
    def address(self) -> str:
        """What a rig file would write to reach this emulator."""

    @property
    def drive(self) -> float | None:
        """What the instrument applies to the rig, in the unit of its set-point, if anything."""
        return None

    def close(self) -> None:
        self._server.shutdown()
        self._server.server_close()
        for connection in list(self._connections):
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)

    @abstractmethod
    def _receive(self, stream: io.BufferedIOBase) -> bytes:
        """One whole request, or nothing once the client has gone."""

    @abstractmethod
    def _answer(self, request: bytes) -> bytes: ...

    def _serve(self, connection: socket.socket, stream: io.BufferedIOBase) -> None:
        self._connections.add(connection)
        with suppress(OSError):
            while request := self._receive(stream):
                if not self.silent and (reply := self._answer(request)):
                    connection.sendall(reply)
        self._connections.discard(connection)


class LineEmulator(Emulator):
    termination = "\n"

    @property
    def address(self) -> str:
        return f"TCPIP::127.0.0.1::{self.port}::SOCKET"

    @abstractmethod
    def _reply(self, line: str) -> str | None: ...

    def _receive(self, stream: io.BufferedIOBase) -> bytes:
        return stream.readline(_LONGEST_LINE)

    def _answer(self, request: bytes) -> bytes:
        reply = self._reply(request.decode("ascii", "replace").strip())
        return b"" if reply is None else (reply + self.termination).encode("ascii")
