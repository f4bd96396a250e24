"""Modbus TCP through pymodbus. Register numbers are PDU addresses, which count from 0."""

import logging
import re
import struct
from collections.abc import Callable, Sequence
from typing import Annotated, Literal

from pydantic import Field, field_validator
from pymodbus import ModbusException
from pymodbus.client import ModbusTcpClient
from pymodbus.pdu import ModbusPDU

from drivers._instrument import InstrumentError, Settings

# Failures reach the caller as InstrumentError; pymodbus would print each of them as well.
logging.getLogger("pymodbus").addHandler(logging.NullHandler())

ByteOrder = Literal["ABCD", "CDAB", "BADC", "DCBA"]
Register = Annotated[int, Field(ge=0, le=65534)]


def decode_float(registers: Sequence[int], order: ByteOrder) -> float:
    """A float32 from two registers. `order` lists the bytes as sent; A holds the sign."""
    sent = struct.pack(">HH", *registers)
    value: float = struct.unpack(">f", bytes(sent[order.index(byte)] for byte in "ABCD"))[0]
    return value


def _split_address(address: str) -> tuple[str, int]:
    match = re.fullmatch(r"tcp://([\w.-]+):(\d{1,5})", address)
    if not match or not 0 < int(match[2]) < 65536:
        raise ValueError("write a Modbus address, like tcp://host:502")
    return match[1], int(match[2])


class ModbusSettings(Settings):
    device_id: int = Field(1, ge=0, le=255)

    @field_validator("address")
    @classmethod
    def _is_host_and_port(cls, address: str) -> str:
        if address:
            _split_address(address)
        return address


class ModbusLink:
    def __init__(self, settings: ModbusSettings) -> None:
        host, port = _split_address(settings.address)
        self._client = ModbusTcpClient(host, port=port, timeout=settings.timeout_s, retries=0)
        self._device_id = settings.device_id

    def open(self) -> None:
        self.close()
        if not self._client.connect():  # type: ignore[no-untyped-call]
            raise InstrumentError("cannot connect")

    def read(self, first: int, count: int, function: Literal[3, 4] = 3) -> list[int]:
        client = self._client
        request = client.read_holding_registers if function == 3 else client.read_input_registers
        doing = f"reading register {first}"
        reply = self._ask(doing, lambda: request(first, count=count, device_id=self._device_id))
        if len(reply.registers) != count:
            raise InstrumentError(f"{doing} gave {len(reply.registers)} registers, not {count}")
        return list(reply.registers)

    def write(self, register: int, value: int) -> None:
        self._ask(
            f"writing register {register}",
            lambda: self._client.write_register(register, value, device_id=self._device_id),
        )

    def close(self) -> None:
        self._client.close()  # type: ignore[no-untyped-call]

    def _ask(self, doing: str, request: Callable[[], ModbusPDU]) -> ModbusPDU:
        try:
            reply = request()
        except (ModbusException, OSError) as error:
            self.close()
            raise InstrumentError(f"no answer when {doing}") from error
        if reply.isError():  # pymodbus returns a Modbus exception; it does not raise it
            raise InstrumentError(f"refused {doing}: Modbus exception {reply.exception_code}")
        return reply
