"""A Huber circulator, through its PB commands."""

import re
from collections.abc import Sequence
from typing import Literal

from drivers import Input, InstrumentError, Reading, Status
from drivers.baths._bath import Bath, BathSettings
from drivers.links import VisaLink

# The addresses of its variables.
_SETPOINT, _BATH, _ERROR, _STATUS, _RUNNING = 0x00, 0x01, 0x05, 0x0A, 0x14
_SERIAL_NUMBER = (0x1B, 0x1C)  # the low word, then the high one
_CONTROLLING, _IN_ERROR = 1 << 0, 1 << 8  # bits of the status
_COLDEST = -15111  # hundredths of a degree
_NOT_AVAILABLE = 0x7FFF


class HuberSettings(BathSettings):
    """The rig file's keys for `huber-bath`."""

    driver: Literal["huber-bath"]
    no_sensor_degC: float = -151.0
    """The temperature that the bath sends when its sensor is missing."""

    def check_setpoint(self, value: float) -> None:
        _word(value)

    def build(self, inputs: Sequence[Input]) -> "HuberBath":
        return HuberBath(self, inputs)


class HuberBath(Bath):
    """The driver of a Huber circulator, which counts in hundredths of a degree."""

    def __init__(self, settings: HuberSettings, inputs: Sequence[Input]) -> None:
        super().__init__(VisaLink(settings, "\r\n"), inputs)
        self._no_sensor = round(settings.no_sensor_degC * 100)

    def open(self) -> str:
        self._link.open()
        low, high = (self._exchange(address) for address in _SERIAL_NUMBER)
        if low == high == _NOT_AVAILABLE:
            return "Huber circulator"
        return f"Huber circulator {high << 16 | low}"

    def _is_running(self) -> bool:
        status = self._variable(_STATUS)
        if status & _IN_ERROR:
            number = _signed(self._exchange(_ERROR))
            raise InstrumentError(f"reports error {number}: read and reset it at its panel")
        return bool(status & _CONTROLLING)

    def _held(self) -> float:
        return _hundredths(self._variable(_SETPOINT)) / 100

    def _temperature(self) -> Reading:
        hundredths = _hundredths(self._variable(_BATH))
        is_open = hundredths == self._no_sensor
        return Reading.bad(Status.OPEN) if is_open else Reading(hundredths / 100)

    def _hold(self, value: float) -> float:
        try:
            word = _word(value)
        except ValueError as error:
            raise InstrumentError(str(error)) from None
        return _hundredths(self._variable(_SETPOINT, word)) / 100

    def _start(self) -> bool:
        return bool(self._variable(_RUNNING, 1))

    def _variable(self, address: int, word: int | None = None) -> int:
        """Return what `_exchange` does. Raises InstrumentError if the model lacks the variable."""
        held = self._exchange(address, word)
        if held == _NOT_AVAILABLE:
            raise InstrumentError(f"does not offer variable {address:02X}")
        return held

    def _exchange(self, address: int, word: int | None = None) -> int:
        """Write a variable if a word is given, and return the 16 bits that it then holds."""
        payload = "****" if word is None else f"{word:04X}"
        reply = self._link.query(f"{{M{address:02X}{payload}")
        if not re.fullmatch(rf"\{{S{address:02X}[0-9A-F]{{4}}", reply):
            raise InstrumentError(f"unexpected reply {reply[:40]!r}")
        return int(reply[4:], 16)


def _word(celsius: float) -> int:
    """Return the 16 bits that stand for a temperature. Raises ValueError if none do."""
    hundredths = round(celsius * 100)
    word = hundredths & 0xFFFF
    if _hundredths(word) != hundredths or word == _NOT_AVAILABLE:
        raise ValueError(f"{celsius:g} degC does not fit the protocol")
    return word


def _signed(word: int) -> int:
    return word - 0x10000 if word & 0x8000 else word


def _hundredths(word: int) -> int:
    """Return a temperature. Words that would be too cold for any bath are those above 327 degC."""
    return _signed(word) if _signed(word) >= _COLDEST else word
