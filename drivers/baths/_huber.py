"""A Huber circulator, through its PB commands. Its set-point is in degrees Celsius."""

import re
from collections.abc import Sequence
from typing import Literal

from drivers._instrument import Actuator, Input, InstrumentError, require_input
from drivers._reading import Reading
from drivers.links._visa import VisaLink, VisaSettings

_SETPOINT = 0x00
_RUNNING = 0x14
_NOT_AVAILABLE = 0x7FFF


class HuberSettings(VisaSettings):
    output_unit = "degC"

    driver: Literal["huber-bath"]

    def check_input(self, source: Input) -> None:
        require_input(source, {})

    def build(self, inputs: Sequence[Input]) -> "HuberBath":
        return HuberBath(VisaLink(self, termination="\r\n"))


class HuberBath(Actuator):
    scans_per_read = 10  # a bath takes minutes to move

    def __init__(self, link: VisaLink) -> None:
        self._link = link

    def open(self) -> str:
        self._link.open()
        self.read()
        return "Huber circulator"

    def read(self) -> list[Reading]:
        self.setpoint = self._exchange(_SETPOINT) / 100 if self._exchange(_RUNNING) else None
        return []

    def set(self, value: float) -> None:
        hundredths = round(value * 100)
        if abs(hundredths) >= _NOT_AVAILABLE:
            raise InstrumentError(f"{value:g} degC does not fit the protocol")
        if (held := self._exchange(_SETPOINT, hundredths)) != hundredths:
            raise InstrumentError(f"limited the set-point to {held / 100:g} degC")
        if not self._exchange(_RUNNING, 1):
            raise InstrumentError("did not start")
        self.setpoint = hundredths / 100

    def close(self) -> None:
        self._link.close()

    def _exchange(self, address: int, value: int | None = None) -> int:
        payload = "****" if value is None else f"{value & 0xFFFF:04X}"
        reply = self._link.query(f"{{M{address:02X}{payload}")
        if not re.fullmatch(rf"\{{S{address:02X}[0-9A-F]{{4}}", reply):
            raise InstrumentError(f"unexpected reply {reply[:40]!r}")
        held = int.from_bytes(bytes.fromhex(reply[4:]), "big", signed=True)
        if held == _NOT_AVAILABLE:
            raise InstrumentError(f"does not offer variable {address:02X}")
        return held
