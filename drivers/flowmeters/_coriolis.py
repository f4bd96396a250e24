"""A Coriolis meter that offers its mass flow and total as Modbus floats."""

from collections.abc import Sequence
from typing import Literal

from drivers._instrument import Input, Instrument, require_input
from drivers._reading import Reading
from drivers.links._modbus import ByteOrder, ModbusLink, ModbusSettings, Register, decode_float


class CoriolisSettings(ModbusSettings):
    driver: Literal["modbus-coriolis"]
    flow_register: Register
    total_register: Register | None = None
    function: Literal[3, 4] = 3
    byte_order: ByteOrder

    @property
    def registers(self) -> dict[str, int]:
        total = {} if self.total_register is None else {"total": self.total_register}
        return {"flow": self.flow_register, **total}

    def check_input(self, source: Input) -> None:
        require_input(source, dict.fromkeys(self.registers))

    def build(self, inputs: Sequence[Input]) -> "Coriolis":
        return Coriolis(self, inputs)


class Coriolis(Instrument):
    def __init__(self, settings: CoriolisSettings, inputs: Sequence[Input]) -> None:
        self._settings = settings
        self._link = ModbusLink(settings)
        self._registers = [settings.registers[source.name] for source in inputs]

    def open(self) -> str:
        self._link.open()
        self.read()
        return f"Modbus device {self._settings.device_id}"

    def read(self) -> list[Reading]:
        function, order = self._settings.function, self._settings.byte_order
        return [
            Reading.of(decode_float(self._link.read(register, 2, function), order))
            for register in self._registers
        ]

    def close(self) -> None:
        self._link.close()
