"""Keysight 34970A, 34972A and DAQ970A scanners, read in raw millivolts, volts and ohms."""

import re
from collections.abc import Sequence
from typing import Literal

from pydantic import Field

from drivers._instrument import Input, Instrument, InstrumentError
from drivers._reading import Reading, Status
from drivers.links._scpi import check_error_queue, parse_number, parse_reading
from drivers.links._visa import VisaLink, VisaSettings

_MODELS = ("34970A", "34972A", "DAQ970A")

# Ranges are fixed so that no scan waits for autoranging. A warm Pt100 overloads the 100 ohm range.
_FUNCTIONS = {"mV": "VOLT:DC 0.1", "V": "VOLT:DC 10", "ohm": "FRES 1000"}
_SCALE_AND_OVERLOAD = {
    "mV": (1000, Status.OVER_RANGE),
    "V": (1, Status.OVER_RANGE),
    "ohm": (1, Status.OPEN),
}

# After CONF, which resets the format and the trigger.
_FORMAT_AND_TRIGGER = (
    "FORM:READ:CHAN ON",
    "FORM:READ:UNIT OFF",
    "FORM:READ:TIME OFF",
    "FORM:READ:ALAR OFF",
    "TRIG:SOUR IMM",
    "TRIG:COUN 1",
)


class ScannerSettings(VisaSettings):
    driver: Literal["keysight-34970a"]
    timeout_s: float = Field(5.0, gt=0, le=60)

    def check_input(self, source: Input) -> None:
        if not re.fullmatch(r"[1-3](?!00)[0-9]{2}", source.name):
            raise ValueError(f"{source.name!r} is not a slot and channel, like '101'")
        if source.signal not in _FUNCTIONS:
            raise ValueError(
                f"the scanner reads signal {', '.join(_FUNCTIONS)}, not {source.signal}"
            )

    def build(self, inputs: Sequence[Input]) -> "Scanner":
        return Scanner(VisaLink(self), inputs)


class Scanner(Instrument):
    def __init__(self, link: VisaLink, inputs: Sequence[Input]) -> None:
        self._link = link
        self._inputs = inputs
        self._channels = [(int(name), _SCALE_AND_OVERLOAD[signal]) for name, signal in inputs]

    def open(self) -> str:
        self._link.open()
        identity = self._link.query("*IDN?")
        if not any(f",{model}," in identity for model in _MODELS):
            raise InstrumentError(f"expected a {' or '.join(_MODELS)}, found {identity[:80]!r}")
        # No *RST: it would open the relays of any switch module in the same unit.
        self._link.write("ABOR")
        self._link.write("*CLS")
        for signal, function in _FUNCTIONS.items():
            if channels := [source for source in self._inputs if source.signal == signal]:
                self._link.write(f"CONF:{function},{_channel_list(channels)}")
        for command in _FORMAT_AND_TRIGGER:
            self._link.write(command)
        # Last, because every CONF replaces the scan list.
        self._link.write(f"ROUT:SCAN {_channel_list(self._inputs)}")
        check_error_queue(self._link, "the set-up")
        return identity

    def read(self) -> list[Reading]:
        fields = self._link.query("READ?").split(",")
        # Values are matched by the channel sent with each, never by their position.
        by_channel = dict(zip(map(parse_number, fields[1::2]), fields[::2], strict=False))
        try:
            return [parse_reading(by_channel[number], *how) for number, how in self._channels]
        except KeyError as error:
            raise InstrumentError(f"the scan came back without channel {error}") from None

    def close(self) -> None:
        self._link.close()


def _channel_list(inputs: Sequence[Input]) -> str:
    return f"(@{','.join(sorted(source.name for source in inputs))})"
