"""A SCPI DC supply that feeds a resistive heater. Its set-point is in watts."""

import math
from collections.abc import Sequence
from typing import Literal

from pydantic import Field

from drivers._instrument import Actuator, Input, InstrumentError, require_input
from drivers._reading import Reading
from drivers.links._scpi import check_error_queue, parse_number, parse_reading
from drivers.links._visa import VisaLink, VisaSettings

_QUERIES = {"voltage": "MEAS:VOLT?", "current": "MEAS:CURR?"}
_CURRENT_HEADROOM = 1.1  # keeps the supply regulating voltage when the heater is cold


class SupplySettings(VisaSettings):
    output_unit = "W"

    driver: Literal["scpi-supply"]
    load_ohm: float = Field(gt=0)

    def check_input(self, source: Input) -> None:
        require_input(source, {"voltage": "V", "current": "A"})

    def build(self, inputs: Sequence[Input]) -> "Supply":
        return Supply(VisaLink(self), inputs, self.load_ohm)


class Supply(Actuator):
    def __init__(self, link: VisaLink, inputs: Sequence[Input], load_ohm: float) -> None:
        self._link = link
        self._inputs = inputs
        self._load_ohm = load_ohm

    def open(self) -> str:
        self._link.open()
        # Whatever a crash or a lost link left on goes off, even if no reply gets through.
        self._switch(on=False)
        self.setpoint = 0.0
        return self._link.query("*IDN?")

    def read(self) -> list[Reading]:
        # One message, so that volts and amps belong to the same moment.
        queries = ["OUTP?", *(_QUERIES[source.name] for source in self._inputs)]
        state, *values = self._link.query(";:".join(queries)).split(";")
        if len(values) != len(self._inputs):
            raise InstrumentError(f"gave {len(values) + 1} answers to {len(queries)} queries")
        if (parse_number(state) != 0) != bool(self.setpoint):
            raise InstrumentError("its output was switched at the panel or by its own protection")
        return [parse_reading(value) for value in values]

    def set(self, value: float) -> None:
        if value > 0:
            volts = math.sqrt(value * self._load_ohm)
            self._link.write("*CLS")
            self._link.write(f"CURR {_CURRENT_HEADROOM * volts / self._load_ohm:.4f}")
            self._link.write(f"VOLT {volts:.4f}")
            # A refused level leaves the old one in force, so check before switching on.
            check_error_queue(self._link, f"{volts:.1f} V")
        self._switch(on=value > 0)
        self.setpoint = value

    def close(self) -> None:
        self._link.close()

    def _switch(self, *, on: bool) -> None:
        self._link.write(f"OUTP {int(on)}")
        if (parse_number(self._link.query("OUTP?")) != 0) != on:
            raise InstrumentError(f"the output did not switch {'on' if on else 'off'}")
