"""A line-based dialogue through pyvisa."""

import re
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, Literal

import pyvisa
from pydantic import field_validator
from pyvisa import constants, rname
from pyvisa.resources import MessageBasedResource, SerialInstrument, TCPIPSocket

from drivers import InstrumentError
from drivers.links._line import LineSettings, network_line, serial_line
from drivers.links._timeouts import use_steady_time
from drivers.links._wire import Wire

# pyvisa shares one resource manager per process, and builds it without a lock.
_MANAGER_LOCK = threading.Lock()
_LONGEST_REPLY = 65536  # bytes
_NAMED_COM_PORT = re.compile(r"^ASRL(\\\\\.\\)?COM(?=\d+(::|$))", re.IGNORECASE)
_FLOW_CONTROL = {
    "none": constants.ControlFlow.none,
    "xon-xoff": constants.ControlFlow.xon_xoff,
    "rts-cts": constants.ControlFlow.rts_cts,
}

FlowControl = Literal["none", "xon-xoff", "rts-cts"]


class VisaSettings(LineSettings):
    """The rig file's keys that all instruments reached through VISA share."""

    visa_library: str = "@py"
    """The VISA library. `@py` comes with PhaseRig. For GPIB or USB, write `@ivi` to use the VISA
    that you have installed, or give its path."""
    flow_control: FlowControl = "none"
    """The handshake of a serial port. It must match the instrument's setting."""

    @field_validator("address")
    @classmethod
    def _is_resource_name(cls, address: str) -> str:
        if address:
            try:
                rname.parse_resource_name(address)
            except ValueError:
                raise ValueError(
                    "write a VISA address, like TCPIP::host::5025::SOCKET or ASRL3::INSTR"
                ) from None
        return address

    @property
    def libraries(self) -> tuple[str, ...]:
        return () if self.visa_library == "@py" else (self.visa_library,)

    @property
    def resource_name(self) -> str:
        """The address to open. pyvisa-py puts COM before a port's number, so ASRLCOM3 is ASRL3."""
        if not self.visa_library.endswith("@py"):
            return self.address
        return _NAMED_COM_PORT.sub("ASRL", self.address)

    @property
    def line(self) -> str:
        name = rname.parse_resource_name(self.address)
        if isinstance(name, rname.TCPIPSocket):
            return network_line(name.host_address, name.port)
        return serial_line(name.board) if isinstance(name, rname.ASRLInstr) else str(name).upper()


def load_visa(library: str) -> pyvisa.ResourceManager:
    """Return the resource manager of a VISA library. Any thread may call it."""
    try:
        with _MANAGER_LOCK:
            manager = pyvisa.ResourceManager(library)
            use_steady_time("pyvisa_py.tcpip", "pyvisa_py.sessions", "pyvisa_py.protocols.rpc")
    except Exception as error:  # each backend has errors of its own
        raise InstrumentError(f"cannot load visa_library {library}: {_brief(error)}") from error
    return manager


class VisaLink:
    """A connection that sends and receives lines of text. It closes itself after a failure."""

    def __init__(self, settings: VisaSettings, ending: str = "\n", reply_ending: str = "") -> None:
        self._settings = settings
        self._wire = Wire(settings)
        self._ending = ending
        self._reply_ending = (reply_ending or ending)[-1]
        self._resource: MessageBasedResource | None = None
        self._late_until: float | None = None
        """Set while a reply that was given up on may still come."""

    def open(self) -> None:
        self.close()
        self._wire.note("opening %s", self._settings.address)
        manager = load_visa(self._settings.visa_library)
        try:
            self._connect(manager)
        except Exception as error:  # pyvisa-py raises a bare Exception when it cannot connect
            self.close()
            raise InstrumentError(f"cannot connect: {_brief(error)}") from error

    def write(self, *commands: str) -> None:
        for command in commands:
            with self._talking(command) as resource:
                self._send(resource, command)

    def query(self, command: str) -> str:
        """Send a command, and return the first line of its reply, without spaces at its ends."""
        with self._talking(command) as resource:
            self._discard_late_replies(resource)
            self._send(resource, command)
        return self.read(command).strip()

    def read(self, command: str) -> str:
        """Return one more line of the reply to `command`, with its spaces."""
        with self._talking(command) as resource:
            # Bounded, so that a device that chatters without ending a line cannot hold the thread.
            line = resource.read_bytes(_LONGEST_REPLY, break_on_termchar=True)
            self._wire.received(line)
            # A bus marks the end of a message. A byte stream does not, and 1.2 may be half of 1.25.
            is_stream = isinstance(resource, SerialInstrument | TCPIPSocket)
            is_whole = line.endswith(self._reply_ending.encode())
            if not is_whole and (is_stream or len(line) == _LONGEST_REPLY):
                raise OSError("the reply has no end")
            return line.decode("ascii").rstrip("\r\n")

    def close(self) -> None:
        resource, self._resource = self._resource, None
        if resource is not None:
            with suppress(pyvisa.Error, OSError):
                resource.close()

    def expect_unread_replies(self) -> None:
        """Make the next query first discard any reply that arrives within one timeout."""
        self._late_until = time.monotonic() + self._settings.timeout_s

    def _send(self, resource: MessageBasedResource, command: str) -> None:
        data = (command + self._ending).encode("ascii")
        self._wire.sent(data)
        resource.write_raw(data)

    def _connect(self, manager: pyvisa.ResourceManager) -> None:
        settings = self._settings
        timeout_ms = round(settings.timeout_s * 1000)
        resource = manager.open_resource(settings.resource_name, open_timeout=timeout_ms)
        if not isinstance(resource, MessageBasedResource):
            resource.close()
            raise ValueError("the address is not that of a message-based instrument")
        self._resource = resource
        resource.timeout = timeout_ms
        resource.read_termination, resource.write_termination = self._reply_ending, self._ending
        if isinstance(resource, SerialInstrument):
            resource.baud_rate, resource.data_bits = settings.baud, settings.data_bits
            resource.parity = constants.Parity[settings.parity]
            resource.stop_bits = constants.StopBits(10 * settings.stop_bits)
            resource.flow_control = _FLOW_CONTROL[settings.flow_control]
        # Only pyvisa-py has such a session. A maker's library keeps its workings to itself.
        session = getattr(resource.visalib, "sessions", {}).get(resource.session)
        if isinstance(connection := getattr(session, "interface", None), socket.socket):
            # VISA's default, which pyvisa-py lacks. Without it, a command that follows another
            # waits until the instrument has acknowledged the first.
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if session and self._wire.is_traced:
            self._trace_unfinished_replies(session)

    def _trace_unfinished_replies(self, session: Any) -> None:
        """Trace the bytes that pyvisa-py drops at a timeout. They show a wrong line ending."""
        read = session.read

        def traced_read(*arguments: int) -> tuple[bytes, int]:
            data, status = read(*arguments)
            if status < constants.StatusCode.success:
                self._wire.received(data)
            return data, status

        session.read = traced_read

    def _discard_late_replies(self, resource: MessageBasedResource) -> None:
        """Empty a serial port, or clear an instrument on a bus. A new socket holds no old reply."""
        late_until, self._late_until = self._late_until, None
        if isinstance(resource, SerialInstrument):
            if late_until is not None:
                time.sleep(max(0, late_until - time.monotonic()))
            if self._wire.is_traced and (waiting := resource.bytes_in_buffer):
                self._wire.discarded(resource.read_bytes(waiting))
            # pyvisa-py empties the port for the first, and other libraries for the second.
            buffers = constants.BufferOperation
            resource.flush(buffers.discard_read_buffer | buffers.discard_receive_buffer)
        elif late_until is not None and not isinstance(resource, TCPIPSocket):
            with suppress(NotImplementedError):
                resource.clear()

    @contextmanager
    def _talking(self, command: str) -> Iterator[MessageBasedResource]:
        """Yield the open resource. On any failure, close it and raise InstrumentError."""
        if self._resource is None:
            raise InstrumentError("not connected")
        try:
            yield self._resource
        except Exception as error:  # an unplugged serial port raises more than OSError
            self._wire.note("failed: %s", _brief(error))
            # Left open, the link would hand a late reply to the next query.
            self.close()
            self.expect_unread_replies()
            if isinstance(error, ConnectionRefusedError):  # pyvisa-py notices only now
                raise InstrumentError("cannot connect: the connection was refused") from error
            if getattr(error, "error_code", None) == constants.StatusCode.error_timeout:
                cause = f" within {self._settings.timeout_s:g} s (timeout_s)"
            else:
                cause = f": {_brief(error)}"
            raise InstrumentError(f"no answer to {command}{cause}") from error


def _brief(error: Exception) -> str:
    """Return an error's message as one short line."""
    return " ".join(str(error).split())[:200] or type(error).__name__
