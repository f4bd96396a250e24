"""Emulators of the SCPI instruments. They know the commands that the drivers use, in short form."""

import math
import re
from abc import abstractmethod
from collections import deque
from collections.abc import Sequence

from drivers._instrument import Input
from drivers.simulated._emulator import LineEmulator


class ScpiEmulator(LineEmulator):
    identity: str

    def __init__(self) -> None:
        self._errors: deque[str] = deque(maxlen=10)
        super().__init__()

    @abstractmethod
    def _command(self, header: str, argument: str) -> str | None:
        """Raise KeyError for an unknown header and ValueError for a bad argument."""

    def _reply(self, line: str) -> str | None:
        replies = [reply for part in line.split(";") if (reply := self._execute(part)) is not None]
        return ";".join(replies) if replies else None

    def _execute(self, command: str) -> str | None:
        header, _, argument = command.upper().lstrip(":").partition(" ")
        if header == "*IDN?":
            return self.identity
        if header == "SYST:ERR?":
            return self._errors.popleft() if self._errors else '+0,"No error"'
        if header == "*CLS":
            self._errors.clear()
            return None
        try:
            return self._command(header, argument.strip())
        except KeyError:
            self._errors.append('-113,"Undefined header"')
        except ValueError:
            self._errors.append('-222,"Data out of range"')
        return None


class ScannerEmulator(ScpiEmulator):
    identity = "Agilent Technologies,34972A,SIMULATED,0"

    def __init__(self, inputs: Sequence[Input]) -> None:
        self._wired = {source.name: source.signal for source in inputs}
        self._setup: dict[str, tuple[bool, float]] = {}  # channel: measures ohms, range
        self._scan_list: list[str] = []
        self._with_channels = False
        super().__init__()

    def _command(self, header: str, argument: str) -> str | None:
        match header:
            case "READ?":
                return ",".join(map(self._measure, self._scan_list))
            case "CONF:VOLT:DC" | "CONF:FRES":
                full_scale, _, channels = argument.partition(",")
                self._scan_list = _channels(channels)
                setup = (header == "CONF:FRES", float(full_scale))
                self._setup.update(dict.fromkeys(self._scan_list, setup))
                self._with_channels = False
            case "ROUT:SCAN":
                self._scan_list = _channels(argument)
            case "FORM:READ:CHAN":
                self._with_channels = argument in ("ON", "1")
            case "FORM:READ:UNIT" | "FORM:READ:TIME" | "FORM:READ:ALAR" if argument == "OFF":
                pass
            case "ABOR" | "TRIG:SOUR" | "TRIG:COUN" if argument in ("", "IMM", "1"):
                pass
            case _:
                raise KeyError(header)
        return None

    def _measure(self, channel: str) -> str:
        measures_ohms, full_scale = self._setup.get(channel, (False, 300.0))
        signal = self._wired.get(channel)
        value = self.signals.get(channel, math.nan) / (1000 if signal == "mV" else 1)
        if measures_ohms != (signal == "ohm") or not abs(value) <= 1.2 * full_scale:
            value = -9.9e37 if value < 0 else 9.9e37
        return f"{value:+.8E},{channel}" if self._with_channels else f"{value:+.8E}"


def _channels(text: str) -> list[str]:
    if not re.fullmatch(r"\(@\d{3}(,\d{3})*\)", text):
        raise ValueError(text)
    return sorted(text[2:-1].split(","))


class SupplyEmulator(ScpiEmulator):
    """A supply with a resistor across it."""

    identity = "PhaseRig,SCPI supply,SIMULATED,0"
    _RATINGS = (("VOLT", 600.0), ("CURR", 400.0))

    def __init__(self, load_ohm: float) -> None:
        self.on = False
        self._load_ohm = load_ohm
        self._levels = {"VOLT": 0.0, "CURR": 0.0}
        super().__init__()

    @property
    def drive(self) -> float:
        return self._volts() ** 2 / self._load_ohm

    def _volts(self) -> float:
        return min(self._levels["VOLT"], self._levels["CURR"] * self._load_ohm) if self.on else 0.0

    def _command(self, header: str, argument: str) -> str | None:
        match header:
            case "MEAS:VOLT?":
                return f"{self._volts():+.6E}"
            case "MEAS:CURR?":
                return f"{self._volts() / self._load_ohm:+.6E}"
            case "OUTP?":
                return str(int(self.on))
            case "OUTP":
                self.on = argument in ("ON", "1")
            case _:
                rating = dict(self._RATINGS)[header]
                if not 0 <= float(argument) <= rating:
                    raise ValueError(argument)
                self._levels[header] = float(argument)
        return None
