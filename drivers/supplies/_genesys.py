"""A TDK-Lambda Genesys or GENESYS+ supply, in its serial language, which arms no watchdog."""

import time
from collections.abc import Sequence
from typing import Literal

from pydantic import Field

from drivers import Input, InstrumentError, Reading, RefusedError
from drivers.links import VisaLink, identify, parse_number, parse_reading
from drivers.supplies._heater import HeaterSettings, HeaterSupply

_PLUS_PAUSE = 0.005  # s that a GENESYS+ needs between a reply and the next command
_BLIND_PAUSE = 0.1  # s for a command to be obeyed and answered
_ERRORS = {
    "E01": "the voltage is above its range or its OVP setting",
    "E02": "the voltage is below its UVL setting",
    "E07": "a fault holds the output off",
    "C05": "the value is out of range",
}


class GenesysSettings(HeaterSettings):
    """The rig file's keys for `tdk-genesys`."""

    driver: Literal["tdk-genesys"]
    device_id: int = Field(ge=0, le=30)
    """The address to which the supply is set at its panel."""

    def build(self, inputs: Sequence[Input]) -> "Genesys":
        return Genesys(self, inputs)


class Genesys(HeaterSupply):
    """The driver of a Genesys supply, which it selects on the line by `device_id`."""

    def __init__(self, settings: GenesysSettings, inputs: Sequence[Input]) -> None:
        super().__init__(VisaLink(settings, "\r"), inputs, settings.load_ohm)
        self._select = f"ADR {settings.device_id}"
        self._pause = _PLUS_PAUSE

    def open(self) -> str:
        self._link.open()
        self._command(self._select)
        time.sleep(self._pause)
        identity = identify(self._link, ("LAMBDA",), "IDN?")
        self._pause = _PLUS_PAUSE if identity.upper().startswith("TDK") else 0
        return identity

    def abort(self) -> None:
        """Switch off at once, in case the supply is selected. Then select it, and do so again.

        It takes no command until it has answered the last, hence the pauses.
        """
        self._link.open()
        for command in ("OUT OFF", self._select, "OUT OFF", "PC 0", "PV 0"):
            self._link.write(command)
            time.sleep(_BLIND_PAUSE)
        self._link.expect_unread_replies()

    def release(self) -> None:
        self._command("RMT LOC")

    def _measure(self) -> tuple[bool, Reading, Reading]:
        on = self._is_on()
        return on, parse_reading(self._ask("MV?")), parse_reading(self._ask("MC?"))

    def _program(self, volts: float, amps: float) -> None:
        self._command(f"PC {amps:.3f}")
        self._command(f"PV {volts:.3f}")

    def _switch(self, *, on: bool) -> None:
        self._command("OUT ON" if on else "OUT OFF")
        if self._is_on() != on:
            raise RefusedError(f"the output did not switch {'on' if on else 'off'}")

    def _current_limit(self) -> float:
        return parse_number(self._ask("PC?"))

    def _is_on(self) -> bool:
        mode = self._ask("MODE?")
        if mode not in ("CV", "CC", "OFF"):
            raise InstrumentError(f"unexpected reply {mode[:40]!r}")
        return mode != "OFF"

    def _command(self, command: str) -> None:
        reply = self._ask(command)
        if reply != "OK":
            raise RefusedError(f"refused {command}: {_ERRORS.get(reply, reply[:40])}")

    def _ask(self, command: str) -> str:
        time.sleep(self._pause)
        return self._link.query(command)
