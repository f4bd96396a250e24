"""One output of an NI device, whose set-point is in watts or in per cent of its signal's span.

An NI output cannot be read back, and keeps its value when its task or the program ends.
"""

import math
import re
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from drivers import (
    Actuator,
    Input,
    InstrumentError,
    Reading,
    RefusedError,
    Settings,
    Terminal,
    require_input,
)
from drivers.daq._ni_library import DEVICE, Daqmx, NiSettings
from drivers.extras import import_extra

_ANALOGUE, _LINE = rf"{DEVICE}/ao\d+", rf"{DEVICE}/port\d+/line\d+"
_RESERVED = -50103
_TRIES, _PAUSE_S = 20, 0.02  # while another output of the same module is being written

_Ends = Annotated[list[float], Field(min_length=2, max_length=2)]


class NiOutputSettings(NiSettings):
    """The rig file's keys for `ni-daqmx-output`."""

    driver: Literal["ni-daqmx-output"]
    unit: Literal["W", "%"] = "%"
    """The unit of the set-point: `W` for a heater, and `%` of the signal's span for
    anything else."""
    volts: _Ends | None = None
    """The voltage at a set-point of 0, and the voltage at the greatest set-point."""
    milliamps: _Ends | None = None
    """For a current output, the current at a set-point of 0 and at the greatest set-point."""
    full_scale_W: float | None = Field(None, gt=0)
    """The heater's power at the greatest signal. Only a heater has it."""
    programs: Literal["power", "voltage", "current"] | None = None
    """What the analogue signal sets in the heater's supply. For voltage or current, half the signal
    gives a quarter of the power, and PhaseRig allows for that."""
    enable: str = ""
    """A digital line, such as `Dev1/port0/line0`, that is high while the set-point is above 0."""

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.volts and self.milliamps:
            raise ValueError("has both volts and milliamps; keep one")
        if self.address and not re.fullmatch(_ANALOGUE if self.ends else _LINE, self.address):
            raise ValueError(
                "address: write an analogue output, like cDAQ1Mod3/ao0, and give volts or"
                " milliamps; or a digital line, like cDAQ1Mod4/port0/line0, and give neither"
            )
        if self.enable and not (self.ends and re.fullmatch(_LINE, self.enable)):
            raise ValueError("enable: an analogue output may have a line, like Dev1/port0/line0")
        # A device that loses its power gives 0, which must not be full heat or full speed.
        if self.ends and not 0 <= self.ends[0] < self.ends[1]:
            raise ValueError("the signal must rise from 0 or more, like volts = [0, 10]")
        if (self.unit == "W") != (self.full_scale_W is not None):
            raise ValueError("full_scale_W: a heater needs it, and a pump has none")
        if (self.unit == "W" and self.ends is not None) != (self.programs is not None):
            raise ValueError(
                "programs: a heater on an analogue output, and only that, must say whether the"
                ' signal sets its "power", "voltage" or "current"'
            )
        return self

    @property
    def ends(self) -> list[float] | None:
        """The analogue signal at 0 and at the greatest set-point, in V or A. None if digital."""
        return [end / 1000 for end in self.milliamps] if self.milliamps else self.volts

    @property
    def greatest(self) -> float:
        """The set-point at which the output is fully on."""
        return self.full_scale_W or 100

    @property
    def output_unit(self) -> str:
        return self.unit

    def describe_output(self, terminal: str) -> Terminal:
        described = super().describe_output(terminal)
        return described._replace(low=0, high=self.greatest, is_on_off=not self.ends)

    def check_neighbour(self, other: Settings) -> None:
        raise ValueError("each output needs a channel of its own")

    def check_input(self, source: Input) -> None:
        require_input(source, {})

    def check_setpoint(self, value: float) -> None:
        if not self.ends and value not in (0, self.greatest):
            raise ValueError(f"it is only on or off, at 0 or {self.greatest:g} {self.unit}")
        if not 0 <= value <= self.greatest:
            raise ValueError(f"its scale ends at {self.greatest:g} {self.unit}")

    def output_problems(self, highest: float, *, ramps: bool) -> Iterator[tuple[str, str]]:
        top = f"{self.greatest:g} {self.unit}"
        if not self.ends and highest != self.greatest:
            yield "range", f"must end at {top}, because a digital line is only on or off"
        elif self.full_scale_W and highest > self.full_scale_W:
            yield "range", f"must end at or below its instrument's full_scale_W, {top}"
        if ramps and not self.ends:
            yield "ramp_per_s", "a digital line is only on or off, so it cannot ramp"

    def output_terminals(self) -> Iterator[tuple[str, str]]:
        for key, name in (("address", self.address), ("enable", self.enable)):
            if name:
                yield key, self.terminal(name)

    def build(self, inputs: Sequence[Input]) -> "NiOutput":
        return NiOutput(self)


class NiOutput(Actuator):
    """The driver of an analogue output with its enable line, or of a digital line alone.

    Its tasks are never started, so each write reserves the channel only for a moment. Another
    process can therefore switch a heater off even while this one hangs.
    """

    def __init__(self, settings: NiOutputSettings) -> None:
        self._settings = settings
        self._analogue = settings.address if settings.ends else ""
        self._line = settings.enable if settings.ends else settings.address
        self._daqmx: Daqmx | None = None
        self._tasks: dict[str, Any] = {}

    def open(self) -> str:
        self.close()
        self.setpoint = None  # the device may have been restarted
        self._daqmx = Daqmx(self._settings)
        return self._daqmx.identify(self._settings.address)

    def set_up(self) -> None:
        if self._settings.unit == "W":
            self.set(0)

    def read(self) -> list[Reading]:
        """Check that the channels are still there and free. It writes nothing."""
        for channel in filter(None, (self._analogue, self._line)):
            self._use(channel, "reach", self._reserve_briefly)
        return []

    def set(self, value: float) -> None:
        try:
            self._settings.check_setpoint(value)
        except ValueError as error:
            raise RefusedError(str(error)) from None
        if value == 0:
            self._switch_off()
        else:
            self._write_analogue(value)
            self._write_line(on=True)
        self.setpoint = value

    def abort(self) -> None:
        with suppress(InstrumentError):
            self._switch_off()

    def close(self) -> None:
        daqmx, self._daqmx, self._tasks = self._daqmx, None, {}
        if daqmx:
            daqmx.close()

    def _switch_off(self) -> None:
        """Lower the line and the signal. Either is tried even if the other fails."""
        try:
            self._write_line(on=False)
        finally:
            self._write_analogue(0)

    def _write_analogue(self, value: float) -> None:
        if ends := self._settings.ends:
            share = value / self._settings.greatest
            if self._settings.programs in ("voltage", "current"):
                share = math.sqrt(share)  # the power goes with the square of either
            signal = min(ends[0] + share * (ends[1] - ends[0]), ends[1])
            writer = import_extra("nidaqmx.stream_writers", "ni").AnalogSingleChannelWriter
            self._use(
                self._analogue,
                f"write {signal:g} to",
                lambda task: writer(task.out_stream).write_one_sample(signal),
            )

    def _write_line(self, *, on: bool) -> None:
        if self._line:
            writer = import_extra("nidaqmx.stream_writers", "ni").DigitalSingleChannelWriter
            self._use(
                self._line,
                f"write {on:d} to",
                lambda task: writer(task.out_stream).write_one_sample_one_line(on),
            )

    def _reserve_briefly(self, task: Any) -> None:
        assert self._daqmx
        task.control(self._daqmx.constants.TaskMode.TASK_RESERVE)
        task.control(self._daqmx.constants.TaskMode.TASK_UNRESERVE)

    def _use(self, channel: str, verb: str, action: Callable[[Any], object]) -> None:
        """Do something with a channel's task, and try again while the channel is reserved."""
        if not (daqmx := self._daqmx):
            raise InstrumentError("not connected")
        with daqmx.doing(f"{verb} {channel}"):
            if channel not in self._tasks:
                self._tasks[channel] = self._new_task(daqmx, channel)
            for tries_left in reversed(range(_TRIES)):
                try:
                    action(self._tasks[channel])
                    return
                except daqmx.package.DaqError as error:
                    if error.error_code != _RESERVED or not tries_left:
                        raise
                time.sleep(_PAUSE_S)

    def _new_task(self, daqmx: Daqmx, channel: str) -> Any:
        task, ends = daqmx.new_task(), self._settings.ends
        if channel == self._line or not ends:
            task.do_channels.add_do_chan(channel)
        elif self._settings.milliamps:
            task.ao_channels.add_ao_current_chan(channel, min_val=0.0, max_val=ends[1])
        else:
            task.ao_channels.add_ao_voltage_chan(channel, min_val=0.0, max_val=ends[1])
        return task
