"""An emulator of a Huber circulator's set-point and run switch."""

import re

from drivers.simulated._emulator import LineEmulator


class HuberEmulator(LineEmulator):
    termination = "\r\n"

    def __init__(self) -> None:
        self._variables = {"00": "07D0", "14": "0000"}  # 20 degC, stopped
        super().__init__()

    @property
    def drive(self) -> float | None:
        if self._variables["14"] == "0000":
            return None
        return int.from_bytes(bytes.fromhex(self._variables["00"]), "big", signed=True) / 100

    def _reply(self, line: str) -> str | None:
        request = re.fullmatch(r"\{M([0-9A-F]{2})([0-9A-F]{4}|\*{4})", line)
        if not request:
            return None
        address, value = request.groups()
        if address in self._variables and value != "****":
            self._variables[address] = value
        return f"{{S{address}{self._variables.get(address, '7FFF')}"
