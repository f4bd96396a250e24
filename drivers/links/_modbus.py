"""Modbus over TCP and RTU through pymodbus, with any number of units on a line."""

import logging
import re
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Literal

from pydantic import Field, field_validator
from pymodbus.client import ModbusSerialClient, ModbusTcpClient
from pymodbus.pdu import ModbusPDU

from drivers import Instrument, InstrumentError, RefusedError, Settings
from drivers.links._line import LineSettings, network_line, serial_line
from drivers.links._timeouts import use_steady_time
from drivers.links._wire import Wire

# Failures reach the caller as InstrumentError; pymodbus would print each of them as well.
logging.getLogger("pymodbus").addHandler(logging.NullHandler())
use_steady_time("pymodbus.client.tcp", "pymodbus.client.serial")

_TCP = re.compile(r"tcp://([\w.-]+):(\d{1,5})")
_RTU = re.compile(r"rtu://(COM\d+|/\S+)", re.IGNORECASE)
_FRAME_TIME = 0.05  # s for a short request and its reply to clear a line at 9600 baud
_EXCEPTIONS = {1: "no such function", 2: "no such register", 3: "value not allowed"}


def _serial_port(address: str) -> str:
    return address[len("rtu://") :]


class ModbusSettings(LineSettings):
    """The rig file's keys that all Modbus units share."""

    device_id: int = Field(1, ge=0, le=255)
    """The Modbus unit number (slave address) to which the instrument is set."""

    @field_validator("address")
    @classmethod
    def _is_modbus_address(cls, address: str) -> str:
        tcp = _TCP.fullmatch(address)
        is_tcp = tcp and 0 < int(tcp[2]) < 65536
        if address and not is_tcp and not _RTU.fullmatch(address):
            raise ValueError("write a Modbus address, like tcp://host:502 or rtu://COM3")
        return address

    @property
    def line(self) -> str:
        tcp = _TCP.fullmatch(self.address)
        return network_line(tcp[1], int(tcp[2])) if tcp else serial_line(_serial_port(self.address))

    def register_terminals(self, key: str, first: int, count: int = 1) -> list[tuple[str, str]]:
        """Return the `output_terminals` of the holding registers that this key names."""
        if not self.address:
            return []
        return [(key, f"{self.line}/{self.device_id}/{first + n}") for n in range(count)]

    def check_neighbour(self, other: Settings) -> None:
        if not isinstance(other, ModbusSettings):
            return super().check_neighbour(other)
        if _RTU.fullmatch(self.address):
            for key in ("baud", "data_bits", "parity", "stop_bits"):
                if getattr(self, key) != getattr(other, key):
                    raise ValueError(f"units on one line need the same {key}")
        # A generic table may add a register or an output to a unit that another one describes.
        may_share_id = "generic-modbus" in (self.driver, other.driver)
        if self.device_id == other.device_id and not may_share_id:
            raise ValueError("each unit on a line needs its own device_id")
        return None


class _Line:
    """One connection. Whoever uses it must do so from a single thread."""

    def __init__(self, settings: ModbusSettings, wire: Wire) -> None:
        self.wire = wire
        """The trace of the unit that is being asked."""
        self.client: ModbusTcpClient | ModbusSerialClient
        self.late_until: dict[int, float] = {}
        """When each unit that left a request unanswered may be asked again."""
        if tcp := _TCP.fullmatch(settings.address):
            self.client = ModbusTcpClient(
                tcp[1],
                port=int(tcp[2]),
                timeout=settings.timeout_s,
                retries=0,
                trace_packet=self._trace_request,
            )
        else:
            self.client = ModbusSerialClient(
                _serial_port(settings.address),
                baudrate=settings.baud,
                bytesize=settings.data_bits,
                parity=settings.parity[0].upper(),
                stopbits=settings.stop_bits,
                timeout=settings.timeout_s,
                retries=0,
                trace_packet=self._trace_request,
            )
        # For a reply, pymodbus would pass all that has come so far to `trace_packet`, each time.
        self._receive = self.client.recv
        self.client.recv = self._traced_receive  # type: ignore[method-assign]

    def _trace_request(self, is_request: bool, frame: bytes) -> bytes:
        if is_request and self.wire.is_traced:
            port = self.client.socket if isinstance(self.client, ModbusSerialClient) else None
            if port and port.in_waiting:  # pymodbus is about to drop these
                self.wire.discarded(port.read(port.in_waiting))
            self.wire.sent(frame)
        return frame

    def _traced_receive(self, size: int | None) -> bytes:
        data = self._receive(size)
        self.wire.received(data)
        return data


class ModbusLink:
    """The dialogue with one unit, on a line that other units may share."""

    def __init__(self, settings: ModbusSettings) -> None:
        self._wire = Wire(settings, is_binary=True)
        self.line = _Line(settings, self._wire)
        self._settings = settings
        self._unit = settings.device_id

    def open(self) -> None:
        is_serial = isinstance(self.line.client, ModbusSerialClient)
        if is_serial and self._unit == 0:
            raise InstrumentError("device_id 0 would address every unit on the line")
        self._wire.note("opening %s", self._settings.address)
        if not self.line.client.connect():
            busy = "cannot open the port: it is missing, in use, or refuses these settings"
            raise InstrumentError(busy if is_serial else "cannot connect")

    def read(self, first: int, count: int, function: Literal[3, 4] = 3) -> list[int]:
        """Return `count` holding registers (function 3) or input registers (function 4)."""
        client = self.line.client
        request = client.read_holding_registers if function == 3 else client.read_input_registers
        doing = f"reading register {first}"
        reply = self._ask(
            doing, function, lambda: request(first, count=count, device_id=self._unit)
        )
        if len(reply.registers) != count:
            raise InstrumentError(f"{doing} gave {len(reply.registers)} registers, not {count}")
        return list(reply.registers)

    def write(self, first: int, values: Sequence[int]) -> None:
        """Write holding registers, and wait for the unit to confirm."""
        client, doing, unit = self.line.client, f"writing register {first}", self._unit
        if len(values) == 1:
            self._ask(doing, 6, lambda: client.write_register(first, values[0], device_id=unit))
        else:
            self._ask(doing, 16, lambda: client.write_registers(first, [*values], device_id=unit))

    def write_blindly(self, first: int, values: Sequence[int]) -> None:
        """Write at once, without waiting for a reply. Use it only between a failure and `close`."""
        client, unit = self.line.client, self._unit
        self.line.wire = self._wire
        if len(values) == 1:
            client.write_register(first, values[0], device_id=unit, no_response_expected=True)
        else:
            client.write_registers(first, [*values], device_id=unit, no_response_expected=True)
        time.sleep(_FRAME_TIME)

    def read_coil(self, coil: int) -> bool:
        client, doing = self.line.client, f"reading coil {coil}"
        reply = self._ask(doing, 1, lambda: client.read_coils(coil, count=1, device_id=self._unit))
        if not reply.bits:
            raise InstrumentError(f"{doing} gave no coil")
        return reply.bits[0]

    def write_coil(self, coil: int, *, on: bool) -> None:
        """Write one coil, and wait for the unit to confirm."""
        client = self.line.client
        self._ask(
            f"writing coil {coil}", 5, lambda: client.write_coil(coil, on, device_id=self._unit)
        )

    def write_coil_blindly(self, coil: int, *, on: bool) -> None:
        """Write one coil, as `write_blindly` writes registers."""
        self.line.wire = self._wire
        self.line.client.write_coil(coil, on, device_id=self._unit, no_response_expected=True)
        time.sleep(_FRAME_TIME)

    def close(self) -> None:
        """Close the line. Another unit on it connects again with its next request."""
        with suppress(OSError):
            self.line.client.close()  # type: ignore[no-untyped-call]

    def _ask(self, doing: str, function: int, request: Callable[[], ModbusPDU]) -> ModbusPDU:
        """Return the reply to a request. Raises InstrumentError, with `doing` in its message."""
        # An RTU reply names its unit but not its request, so a late one must be waited out.
        # pymodbus then drops it before it sends, and skips a reply from any other unit.
        if late_until := self.line.late_until.pop(self._unit, None):
            time.sleep(max(0, late_until - time.monotonic()))
        self.line.wire = self._wire
        try:
            reply = request()
        except Exception as error:  # an unplugged serial port raises more than OSError
            self._wire.note("failed: %s", error)
            self.close()
            if isinstance(self.line.client, ModbusSerialClient):
                self.line.late_until[self._unit] = time.monotonic() + self._settings.timeout_s
            limit = f"timeout_s is {self._settings.timeout_s:g}"
            raise InstrumentError(f"no answer when {doing} ({limit})") from error
        if reply.isError():  # pymodbus returns a Modbus exception; it does not raise it
            code = reply.exception_code
            meaning = f" ({_EXCEPTIONS[code]})" if code in _EXCEPTIONS else ""
            raise RefusedError(f"refused {doing}: Modbus exception {code}{meaning}")
        if reply.function_code != function:
            raise InstrumentError(f"{doing} got the answer to another request")
        return reply


class ModbusInstrument(Instrument):
    """The base of the drivers that talk Modbus."""

    def __init__(self, settings: ModbusSettings) -> None:
        self.link = ModbusLink(settings)
        self._identity = f"Modbus device {settings.device_id}"

    def open(self) -> str:
        """Connect, and check that the unit answers. None is known to give an identity."""
        self.link.open()
        self.probe()
        return self._identity

    def probe(self) -> None:
        """Raise InstrumentError unless the unit answers."""
        self.read()

    def share_line(self, other: Instrument) -> None:
        assert isinstance(other, ModbusInstrument)
        self.link.line = other.link.line

    def close(self) -> None:
        self.link.close()
