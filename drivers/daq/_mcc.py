"""The inputs and outputs of a Measurement Computing (MCC) device."""

import re
import statistics
import sys
from collections.abc import Sequence
from typing import Literal

from pydantic import Field

from drivers import (
    SWITCH,
    Input,
    Instrument,
    InstrumentError,
    Reading,
    Settings,
    Status,
    Terminal,
    require_signal,
)
from drivers.daq._mcc_libraries import Board, EmulatedBoard, LibraryError, McculwBoard, UldaqBoard
from drivers.daq._measure import Measure, greatest_signal, is_thermocouple, smallest_range
from drivers.daq._mx100_library import EMULATED
from drivers.links import Wire

_PER_VOLT = {"V": 1, "mV": 1000}
_OUTPUT_RANGES = {
    "UNI5VOLTS": (0, 5),
    "UNI10VOLTS": (0, 10),
    "BIP10VOLTS": (-10, 10),
}
_RAIL = 0.998  # of the full scale; an 11-bit converter stops at 0.999


class _MccMeasure(Measure):
    """A channel's `measure` table on an MCC device."""

    terminals: Literal["differential", "single-ended"] | None = None
    """How a voltage input is wired. Every voltage input needs it."""
    samples: int = Field(1, ge=1, le=100)
    """The number of conversions that are averaged for one reading."""


def _measure(source: Input) -> _MccMeasure:
    keys = [] if source.signal == "degC" else ["terminals", "samples", "full_scale"]
    return _MccMeasure.of(source, keys)


class MccSettings(Settings):
    """The rig file's keys for `mcc`."""

    driver: Literal["mcc"]
    library: str = Field("", pattern=rf"^(mcculw|uldaq|{EMULATED}\d{{1,5}})?$")
    """MCC's library, `mcculw` or `uldaq`. Without it, the operating system decides."""
    output_range: Literal["UNI5VOLTS", "UNI10VOLTS", "BIP10VOLTS"] | None = None
    """The range of its analogue outputs, from its manual: 0 to 5 V, 0 to 10 V, or -10 to 10 V."""

    @property
    def line(self) -> str:
        return f"mcc://{self.library if EMULATED in self.library else self.address}".lower()

    def check_input(self, source: Input) -> None:
        if not re.fullmatch(r"0|[1-9][0-9]?", source.name):
            raise ValueError("write the number of the channel, from 0")
        require_signal(source, ["V", "mV", "degC"])
        if _measure(source).terminals is None and source.signal != "degC":
            raise ValueError(
                'say how it is wired: measure = { terminals = "differential" }, or "single-ended"'
            )

    def describe_output(self, terminal: str) -> Terminal:
        if not re.fullmatch(r"(AO|DIO)(0|[1-9][0-9]?)", terminal):
            raise ValueError("write an analogue output, like AO0, or a digital bit, like DIO0")
        if terminal.startswith("DIO"):
            return SWITCH
        if not self.output_range:
            raise ValueError('give the instrument its output_range, like "UNI5VOLTS"')
        return Terminal("V", *_OUTPUT_RANGES[self.output_range])

    def build(self, inputs: Sequence[Input]) -> "Mcc":
        return Mcc(self, inputs)


class Mcc(Instrument):
    """The driver of an MCC device. Each input is converted when it is asked for."""

    reads_some_faster = True

    def __init__(self, settings: MccSettings, inputs: Sequence[Input]) -> None:
        self._settings = settings
        self._inputs = inputs
        self._wire = Wire(settings)
        self._board: Board | None = None
        self._full_scales: dict[str, float] = {}
        self._written: dict[str, float] = {}
        """What each output was sent since connecting. None of them is read back."""

    def open(self) -> str:
        self.close()
        settings = self._settings
        library = settings.library or ("mcculw" if sys.platform == "win32" else "uldaq")
        self._wire.note("opening %s with %s", settings.address, library)
        if library.startswith(EMULATED):
            self._board = EmulatedBoard(library.removeprefix(EMULATED), settings.timeout_s)
        elif library == "uldaq":
            self._board = UldaqBoard(settings.address)
        else:
            self._board = McculwBoard(settings.address)
        return self._board.identity

    def set_up(self) -> None:
        assert self._board
        for source in self._inputs:
            if source.signal != "degC":
                self._full_scales[source.name] = self._choose_range(self._board, source)
            elif is_thermocouple(source):
                self._board.use_thermocouple(int(source.name), source.sensor)

    def read(self) -> list[Reading]:
        return self.read_some(range(len(self._inputs)))

    def read_some(self, places: Sequence[int]) -> list[Reading]:
        if not self._board:
            raise InstrumentError("not connected")
        readings = [self._read(self._board, self._inputs[place]) for place in places]
        self._wire.note("read %s", readings)
        return readings

    def set_output(self, terminal: str, signal: float) -> float:
        if not self._board:
            raise InstrumentError("not connected")
        self._wire.note("writing %g to %s", signal, terminal)
        if terminal.startswith("DIO"):
            self._board.write_bit(int(terminal[3:]), on=bool(signal))
        else:
            self._board.write_volts(int(terminal[2:]), self._settings.output_range or "", signal)
        self._written[terminal] = signal
        return signal

    def read_output(self, terminal: str) -> float | None:
        return self._written.get(terminal)

    def abort_output(self, terminal: str, signal: float) -> None:
        self.set_output(terminal, signal)

    def close(self) -> None:
        self._written = {}
        board, self._board = self._board, None
        if board:
            board.close()

    def _choose_range(self, board: Board, source: Input) -> float:
        is_differential = _measure(source).terminals == "differential"
        ranges = board.use_volts(int(source.name), differential=is_differential)
        widest = max(ranges, default=0)
        needed = (greatest_signal(source) or 0) / _PER_VOLT[source.signal] or widest
        if (chosen := smallest_range(needed, ranges)) is None:
            raise InstrumentError(f"channel {source.name} reaches {widest:g} V, not {needed:g} V")
        self._wire.note("channel %s has the range %g V", source.name, chosen)
        return chosen

    def _read(self, board: Board, source: Input) -> Reading:
        channel = int(source.name)
        try:
            if source.signal == "degC":
                return board.celsius(channel)
            full_scale = self._full_scales[source.name]
            volts = [
                board.volts(channel, full_scale).value for _ in range(_measure(source).samples)
            ]
        except LibraryError as error:
            if error.status is None:
                raise
            return Reading.bad(error.status)
        if any(abs(sample) >= _RAIL * full_scale for sample in volts):
            return Reading.bad(Status.OVER_RANGE)
        return Reading.of(statistics.fmean(volts) * _PER_VOLT[source.signal])
