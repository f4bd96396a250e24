"""Emulators of the Modbus instruments.

The framing is written out here so that the drivers meet something other than pymodbus.
"""

import io
import math
import struct
from abc import abstractmethod

from drivers.flowmeters._coriolis import CoriolisSettings
from drivers.pumps._speed_setter import SpeedSetterSettings
from drivers.simulated._emulator import Emulator

_ILLEGAL_FUNCTION, _ILLEGAL_ADDRESS = 1, 2


class ModbusEmulator(Emulator):
    def __init__(self, device_id: int, functions: set[int]) -> None:
        self._device_id = device_id
        self._functions = functions
        super().__init__()

    @property
    def address(self) -> str:
        return f"tcp://127.0.0.1:{self.port}"

    @abstractmethod
    def _registers(self) -> dict[int, int]:
        """The register table. A write goes into the dictionary returned."""

    def _receive(self, stream: io.BufferedIOBase) -> bytes:
        header = stream.read(6)
        return header + stream.read(int.from_bytes(header[4:], "big"))

    def _answer(self, request: bytes) -> bytes:
        if len(request) < 8 or request[6] != self._device_id:
            return b""
        pdu = self._execute(request[7], request[8:])
        return request[:4] + struct.pack(">HB", len(pdu) + 1, self._device_id) + pdu

    def _execute(self, function: int, data: bytes) -> bytes:
        if function not in self._functions or len(data) != 4:
            return bytes([function | 0x80, _ILLEGAL_FUNCTION])
        first, number = struct.unpack(">HH", data)
        registers = self._registers()
        wanted = range(first, first + (1 if function == 6 else number))
        if any(address not in registers for address in wanted):
            return bytes([function | 0x80, _ILLEGAL_ADDRESS])
        if function == 6:
            registers[first] = number
            return bytes([function]) + data
        return struct.pack(f">BB{number}H", function, 2 * number, *map(registers.get, wanted))


class CoriolisEmulator(ModbusEmulator):
    def __init__(self, settings: CoriolisSettings) -> None:
        self._settings = settings
        super().__init__(settings.device_id, {settings.function})

    def _registers(self) -> dict[int, int]:
        registers: dict[int, int] = {}
        for name, first in self._settings.registers.items():
            value = struct.pack(">f", self.signals.get(name, math.nan))
            sent = bytes(value["ABCD".index(byte)] for byte in self._settings.byte_order)
            registers[first], registers[first + 1] = struct.unpack(">HH", sent)
        return registers


class SpeedSetterEmulator(ModbusEmulator):
    def __init__(self, settings: SpeedSetterSettings) -> None:
        self._settings = settings
        self._table = {settings.speed_register: 0}
        super().__init__(settings.device_id, {3, 6})

    @property
    def drive(self) -> float:
        stopped, full = self._settings.counts_stopped, self._settings.counts_full
        share = (self._table[self._settings.speed_register] - stopped) / (full - stopped)
        return 100 * min(max(share, 0.0), 1.0)

    def _registers(self) -> dict[int, int]:
        return self._table
