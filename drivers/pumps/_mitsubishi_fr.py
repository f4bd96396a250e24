"""A Mitsubishi FR inverter in network mode. Its set-point is in per cent of `full_speed_hz`."""

import time
from collections.abc import Sequence
from typing import Literal

from pydantic import Field

from drivers import Actuator, Input, InstrumentError, Reading, RefusedError, require_input
from drivers.links import ModbusInstrument, ModbusSettings

_CONTROL = 8  # a command when written, the status when read
_FREQUENCY = 13  # in RAM; its twin in EEPROM would wear out
_OUTPUT_FREQUENCY = 200
_CHECK_TIME = 1121  # Pr.122, in tenths of a second
_NO_CHECK = 65535  # which the panel shows as 9999
_RUN = {"forward": 2, "reverse": 4}
_RUNNING, _ALARM = 1 << 0, 1 << 7 | 1 << 15  # bits of the status
_STEPS_PER_HZ = 100
_START_POLLS, _START_PAUSE = 5, 0.05  # s


class InverterSettings(ModbusSettings):
    """The rig file's keys for `mitsubishi-fr`."""

    driver: Literal["mitsubishi-fr"]
    full_speed_hz: float = Field(gt=0, le=590)
    """The inverter's frequency at a set-point of 100 %."""
    direction: Literal["forward", "reverse"] = "forward"
    """The direction in which the motor turns."""
    stop_command: Literal[0, 1] = 0
    """The value that stops the motor when it is written to the control register. Sources differ, so
    test that your pump stops."""
    baud: int = Field(19200, gt=0)
    parity: Literal["none", "even", "odd"] = "even"

    @property
    def output_unit(self) -> str:
        return "%"

    def check_input(self, source: Input) -> None:
        require_input(source, {"frequency": "Hz"})

    def output_terminals(self) -> list[tuple[str, str]]:
        command = self.register_terminals("device_id", _CONTROL)
        return command + self.register_terminals("device_id", _FREQUENCY)

    def build(self, inputs: Sequence[Input]) -> "Inverter":
        return Inverter(self, inputs)


class Inverter(ModbusInstrument, Actuator):
    """The driver of a Mitsubishi FR inverter. A set-point of 0 stops the motor."""

    def __init__(self, settings: InverterSettings, inputs: Sequence[Input]) -> None:
        super().__init__(settings)
        self._settings = settings
        self._inputs = inputs
        self._steps_per_percent = settings.full_speed_hz * _STEPS_PER_HZ / 100

    def probe(self) -> None:
        """Read the status without judging it, since an inverter in alarm can still be stopped."""
        try:
            self._get(_CONTROL)
        except RefusedError:
            raise
        except InstrumentError as error:
            hint = "Pr.549 must be 1, and Pr.117 must be the device_id"
            raise InstrumentError(f"{error}. {hint}") from error

    def read(self) -> list[Reading]:
        is_running = self._is_running()
        self.setpoint = self._get(_FREQUENCY) / self._steps_per_percent if is_running else 0.0
        return [Reading(self._get(_OUTPUT_FREQUENCY) / _STEPS_PER_HZ) for _ in self._inputs]

    def set(self, value: float) -> None:
        steps = round(value * self._steps_per_percent)
        if not steps:
            self.link.write(_CONTROL, [self._settings.stop_command])
        self.link.write(_FREQUENCY, [steps])
        held = self._get(_FREQUENCY)
        if held != steps:
            raise InstrumentError(f"limited the frequency to {held / _STEPS_PER_HZ:g} Hz")
        if steps:
            self._start()
        self.setpoint = steps / self._steps_per_percent

    def _start(self) -> None:
        self.link.write(_CONTROL, [_RUN[self._settings.direction]])
        for _ in range(_START_POLLS):
            if self._is_running():
                return
            time.sleep(_START_PAUSE)
        raise InstrumentError("did not start; is it in network mode (Pr.340)?")

    def _is_running(self) -> bool:
        """Return whether the motor runs. Raises InstrumentError if the inverter is in alarm."""
        status = self._get(_CONTROL)
        if status & _ALARM:
            raise InstrumentError(
                f"is in alarm: read and reset it at its panel{self._check_hint()}"
            )
        return bool(status & _RUNNING)

    def _check_hint(self) -> str:
        """Return a sentence on the communication check, if that may have caused the alarm."""
        try:
            tenths = self._get(_CHECK_TIME)
        except RefusedError:
            return ""
        if tenths == _NO_CHECK:
            return ""
        if tenths == 0:
            return ". Pr.122 is 0, which trips it in network mode: set it to 9999, or to a time"
        return f". If it shows E.PUE, it heard nothing for the {tenths / 10:g} s of Pr.122"

    def _get(self, register: int) -> int:
        return self.link.read(register, 1)[0]
