"""The Yokogawa MX100, whose protocol only Yokogawa's DAQMX100.dll knows."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Literal, NamedTuple

from pydantic import Field, field_validator

from drivers import (
    Input,
    Instrument,
    InstrumentError,
    Reading,
    Settings,
    Status,
)
from drivers.daq._mx100_library import EMULATED, LibraryProcess
from drivers.daq._samples import SampleWatch
from drivers.daq._yokogawa import RecorderOptions, check_signal

_NORMAL = 1
_STATUSES = {0x7FFF: Status.OVER_RANGE, 0x8001: Status.OVER_RANGE, 0x8005: Status.STALE}
_PER_CHANNEL = (
    "dataValidMX100",
    "dataStatusMX100",
    "dataDoubleValueMX100",
    "dataTimeMX100",
    "dataMilliSecMX100",
)


class _ChannelReply(NamedTuple):
    """What the functions in `_PER_CHANNEL` return for one channel, in their order."""

    valid: int
    status: int
    value: float
    seconds: int
    milliseconds: int


class Mx100Settings(Settings, RecorderOptions):
    """The rig file's keys for `yokogawa-mx100`."""

    driver: Literal["yokogawa-mx100"]
    library: str = Field(min_length=1)
    """The path of Yokogawa's `DAQMX100.dll`, which does not come with PhaseRig."""
    timeout_s: float = Field(5.0, gt=0, le=60)
    """The longest wait for a reply."""

    @field_validator("address")
    @classmethod
    def _is_host(cls, address: str) -> str:
        if not re.fullmatch(r"[\w.-]*", address, re.ASCII):
            raise ValueError("write the unit's host name or IP address alone")
        return address

    @property
    def libraries(self) -> tuple[str, ...]:
        return () if self.library.startswith(EMULATED) else (self.library,)

    @property
    def line(self) -> str:
        if self.library.startswith(EMULATED):
            return self.library
        return f"{self.address.lower()}:34316"

    def check_input(self, source: Input) -> None:
        if not re.fullmatch(r"[1-5]?[1-9]|[1-6]0", source.name):
            raise ValueError(f"{source.name!r} is not a channel from '1' to '60'")
        check_signal(source)

    def build(self, inputs: Sequence[Input]) -> "Mx100":
        return Mx100(self, inputs)


class Mx100(Instrument):
    """The driver of an MX100, which calls the library in a process of its own."""

    def __init__(self, settings: Mx100Settings, inputs: Sequence[Input]) -> None:
        self._settings = settings
        self._inputs = inputs
        self._library: LibraryProcess | None = None
        self._units: list[str] = []
        self._fifos: list[int] = []
        self._freshness = [SampleWatch(settings.stale_after_s) for _ in inputs]

    def open(self) -> str:
        self.close()
        self._library = LibraryProcess(self._settings.library, self._settings.timeout_s)
        self._command("openMX100", self._settings.address)
        simulated = " SIMULATED" if self._settings.library.startswith(EMULATED) else ""
        return f"Yokogawa MX100{simulated}"

    def set_up(self) -> None:
        self._command("measStartMX100")
        assert self._library
        self._units = self._library.call(self._for_each_channel("toChannelUnitMX100"))
        fifos = self._library.call(self._for_each_channel("channelFIFONoMX100"))
        self._fifos = sorted({fifo for fifo in fifos if fifo >= 0})
        self.read()  # so that the first scan has a time stamp to differ from

    def read(self) -> list[Reading]:
        if self._library is None:
            raise InstrumentError("not connected")
        # Only this reaches the unit. It fetches all the channels that share a measuring interval.
        for fifo in self._fifos:
            self._command("measInstFIFOMX100", fifo)
        results = self._library.call(self._for_each_channel(*_PER_CHANNEL))
        size = len(_PER_CHANNEL)
        replies = [_ChannelReply(*results[n : n + size]) for n in range(0, len(results), size)]
        return [self._reading(place, reply) for place, reply in enumerate(replies)]

    def close(self) -> None:
        library, self._library = self._library, None
        if library is not None:
            library.close()

    def _for_each_channel(self, *functions: str) -> list[tuple[str, int]]:
        return [(function, int(source.name)) for source in self._inputs for function in functions]

    def _command(self, function: str, *arguments: str | int) -> None:
        assert self._library
        if error := self._library.call([(function, *arguments)])[0]:
            raise InstrumentError(f"{function} failed with error {error}")

    def _reading(self, place: int, reply: _ChannelReply) -> Reading:
        source, freshness = self._inputs[place], self._freshness[place]
        if not reply.valid or freshness.is_stale((reply.seconds, reply.milliseconds)):
            return Reading.bad(Status.STALE)
        if reply.status != _NORMAL:
            return Reading.bad(_STATUSES.get(reply.status & 0xFFFF, Status.FAULT))
        unit = self._units[place].strip()
        with suppress(UnicodeError):  # a Japanese library sends Shift-JIS
            if len(unit) == 2 and unit[0] in "\x81\x83":
                unit = unit.encode("latin-1").decode("cp932")
        return freshness.once(Reading.of(reply.value * self._settings.scale(source, unit)))
