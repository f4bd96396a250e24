"""A pump whose speed follows one Modbus holding register. Its set-point is in per cent."""

from collections.abc import Sequence
from typing import Literal, Self

from pydantic import Field, model_validator

from drivers import Actuator, Input, InstrumentError, Reading, require_input
from drivers.links import ModbusInstrument, ModbusSettings, Register


class SpeedSetterSettings(ModbusSettings):
    """The rig file's keys for `modbus-speed-setter`."""

    driver: Literal["modbus-speed-setter"]
    speed_register: Register
    """The holding register that sets the speed, counted from 0."""
    counts_stopped: int = Field(0, ge=0, le=65535)
    """The register's value at a set-point of 0 %."""
    counts_full: int = Field(ge=0, le=65535)
    """The register's value at a set-point of 100 %."""

    @model_validator(mode="after")
    def _has_a_span(self) -> Self:
        if self.counts_full <= self.counts_stopped:
            raise ValueError("counts_full must be above counts_stopped")
        return self

    @property
    def output_unit(self) -> str:
        return "%"

    def check_input(self, source: Input) -> None:
        require_input(source, {})

    def output_terminals(self) -> list[tuple[str, str]]:
        return self.register_terminals("speed_register", self.speed_register)

    def build(self, inputs: Sequence[Input]) -> "SpeedSetter":
        return SpeedSetter(self)


class SpeedSetter(ModbusInstrument, Actuator):
    """The driver of a speed register. It has no inputs."""

    def __init__(self, settings: SpeedSetterSettings) -> None:
        super().__init__(settings)
        self._settings = settings
        self._span = settings.counts_full - settings.counts_stopped

    def read(self) -> list[Reading]:
        self._read_back()
        return []

    def set(self, value: float) -> None:
        counts = self._settings.counts_stopped + round(value / 100 * self._span)
        self.link.write(self._settings.speed_register, [counts])
        held = self._read_back()
        if held != counts:
            raise InstrumentError(f"wrote {counts} but the register holds {held}")

    def _read_back(self) -> int:
        """Update `setpoint` from the register, and return the register's counts."""
        (counts,) = self.link.read(self._settings.speed_register, 1)
        self.setpoint = max(0.0, 100 * (counts - self._settings.counts_stopped) / self._span)
        return counts
