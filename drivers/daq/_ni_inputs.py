"""The inputs of one NI chassis or device, sampled on its own clock and averaged."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, field_validator

from drivers import Input, Instrument, InstrumentError, Reading, Settings, Status
from drivers.daq._measure import is_thermocouple
from drivers.daq._ni_channels import PER_SI, add_analogue, is_resistance, measure_of
from drivers.daq._ni_library import DEVICE, Daqmx, NiSettings
from drivers.extras import import_extra

_LONGEST_INTERVAL_S = 60
_BUFFER_S = 1.5 * _LONGEST_INTERVAL_S
_SHORTEST_BLOCK_S = 0.1  # whole cycles of the mains, at 50 Hz and at 60 Hz
_RAIL = 5e-4  # of a range's width; a 12-bit converter stops 2.4e-4 short of its limit
# These convert more slowly than the sample clock runs, and repeat their last value meanwhile.
_SLOW_MODULES = re.compile(r"\b92(0[789]|1[0-4679]|26)")


class NiInputSettings(NiSettings):
    """The rig file's keys for `ni-daqmx`."""

    driver: Literal["ni-daqmx"]
    interval_s: float | None = Field(None, gt=0, le=_LONGEST_INTERVAL_S)
    settling_interval_s: float | None = Field(None, gt=0, le=_LONGEST_INTERVAL_S)
    rate_hz: float = Field(1000, ge=10, le=10000)
    """The rate of the device's sample clock."""
    average_s: float = Field(1, ge=_SHORTEST_BLOCK_S, le=10)
    """A reading is the mean of the samples since the last reading, but of none older than this."""

    @field_validator("address")
    @classmethod
    def _is_a_device(cls, address: str) -> str:
        if address and not re.fullmatch(DEVICE, address):
            raise ValueError("write the name that NI MAX shows, like cDAQ1 or Dev1")
        return address

    def check_neighbour(self, other: Settings) -> None:
        raise ValueError("one ni-daqmx instrument reads all the inputs of a device")

    def check_input(self, source: Input) -> None:
        measure_of(source)

    def input_terminal(self, source: Input) -> str:
        return self.terminal(source.name)

    def wiring_problems(self, inputs: Mapping[str, Input]) -> Iterator[tuple[str, str]]:
        if all(source.signal == "Hz" for source in inputs.values()):
            for name in inputs:
                yield name, "a counter is timed by the analogue inputs, so add one of those"

    def build(self, inputs: Sequence[Input]) -> "NiInputs":
        return NiInputs(self, inputs)


class NiInputs(Instrument):
    """The driver of NI inputs. All analogue ones are one task, whose clock the counters share."""

    def __init__(self, settings: NiInputSettings, inputs: Sequence[Input]) -> None:
        self._settings = settings
        self._inputs = inputs
        self._daqmx: Daqmx | None = None
        self._acquisition: _Acquisition | None = None

    def open(self) -> str:
        self.close()
        self._daqmx = Daqmx(self._settings)
        return self._daqmx.identify(self._settings.address)

    def set_up(self) -> None:
        assert self._daqmx
        self._daqmx.clear_tasks()
        self._acquisition = _Acquisition(self._daqmx, self._settings, self._inputs)

    def read(self) -> list[Reading]:
        if not (self._daqmx and self._acquisition):
            raise InstrumentError("not connected")
        with self._daqmx.doing("read"):
            readings = self._acquisition.read()
        return [readings[source.name] for source in self._inputs]

    def close(self) -> None:
        daqmx, self._daqmx, self._acquisition = self._daqmx, None, None
        if daqmx:
            daqmx.close()


class _Acquisition:
    """The running tasks, and what their last block ended with."""

    def __init__(self, daqmx: Daqmx, settings: NiInputSettings, inputs: Sequence[Input]) -> None:
        self._daqmx, self._settings = daqmx, settings
        self._readers = import_extra("nidaqmx.stream_readers", "ni")
        self._analogue = [source for source in inputs if source.signal != "Hz"]
        with daqmx.doing("set up the inputs"):
            self._task = daqmx.new_task()
            channels = []
            for source in self._analogue:
                with daqmx.doing(f"set up {source.name}"):
                    channels.append(add_analogue(daqmx, self._task, source))
            self._sample_by_clock(self._task, settings.rate_hz)
            self._task.control(daqmx.constants.TaskMode.TASK_COMMIT)
            # The device chooses the nearest rate and the ranges that it has.
            self._rate: float = self._task.timing.samp_clk_rate
            limits = np.array([(channel.ai_min, channel.ai_max) for channel in channels])
            margin = _RAIL * np.diff(limits)
            self._lowest, self._highest = limits[:, :1] + margin, limits[:, 1:] - margin
            daqmx.wire.note("%g Hz, with the limits %s", self._rate, limits.tolist())
            self._is_slow = self._on_slow_modules()
            self._counters = {s.name: self._start_counter(s) for s in inputs if s.signal == "Hz"}
            self._task.start()
            self._detects_open = self._can_detect_open()
        self._reader = self._readers.AnalogMultiChannelReader(self._task.in_stream)
        self._window = round(settings.average_s * self._rate)
        self._last = np.full((len(channels), 1), np.nan)
        self._counts = {name: np.empty(0, np.uint32) for name in self._counters}

    def read(self) -> dict[str, Reading]:
        """Return each input's reading from the samples since the last call."""
        block = self._take_block()
        self._daqmx.wire.note("%d samples, ending in %s", block.shape[1], block[:, -1].tolist())
        is_new = self._is_new(block)
        unreported, is_new = is_new[:, : -self._window].any(1), is_new[:, -self._window :]
        is_new[:, 0] |= unreported  # a slow module may still hold that conversion
        block, self._last = block[:, -self._window :], block[:, -1:]
        too_high, too_low = (block >= self._highest).any(1), (block <= self._lowest).any(1)
        open_ones = self._open_thermocouples()
        readings = {name: _frequency(counts, self._rate) for name, counts in self._counts.items()}
        for row, source in enumerate(self._analogue):
            # No sound thermocouple gives the full scale in volts, but an open one does.
            opens_high = is_resistance(source) or (
                is_thermocouple(source) and source.signal != "degC"
            )
            if source.name.lower() in open_ones or (too_high[row] and opens_high):
                reading = Reading.bad(Status.OPEN)
            elif too_high[row] or too_low[row]:
                reading = Reading.bad(Status.OVER_RANGE)
            elif is_new[row].any():
                reading = Reading.of(float(block[row, is_new[row]].mean()) * PER_SI[source.signal])
            else:
                reading = Reading.bad(Status.STALE)
            readings[source.name] = reading
        return readings

    def _sample_by_clock(self, task: Any, rate: float, clock: str = "") -> None:
        continuous = self._daqmx.constants.AcquisitionType.CONTINUOUS
        buffer = round(_BUFFER_S * rate)
        task.timing.cfg_samp_clk_timing(rate, clock, sample_mode=continuous, samps_per_chan=buffer)

    def _on_slow_modules(self) -> NDArray[np.bool_]:
        """Return whether each analogue input is on a module that repeats its values."""
        modules = [source.name.partition("/")[0] for source in self._analogue]
        models = {name: self._daqmx.device(name).product_type for name in set(modules)}
        return np.array([[bool(_SLOW_MODULES.search(models[name]))] for name in modules])

    def _start_counter(self, source: Input) -> Any:
        """Start to count an input's pulses, and return the reader of the counts."""
        with self._daqmx.doing(f"set up {source.name}"):
            task = self._daqmx.new_task()
            channel = task.ci_channels.add_ci_count_edges_chan(source.name)
            if terminal := measure_of(source).pulses_on:
                channel.ci_count_edges_term = terminal
            self._sample_by_clock(task, self._rate, self._task.timing.samp_clk_term)
            task.start()
        return self._readers.CounterReader(task.in_stream)

    def _can_detect_open(self) -> bool:
        try:
            self._task.in_stream.open_thrmcpl_chans_exist  # noqa: B018
        except self._daqmx.package.DaqError:
            return False
        return True

    def _open_thermocouples(self) -> set[str]:
        """Return the inputs that were open at any time since the last call."""
        stream = self._task.in_stream
        if self._detects_open and stream.open_thrmcpl_chans_exist:
            return {name.lower() for name in stream.open_thrmcpl_chans}
        return set()

    def _take_block(self) -> NDArray[np.float64]:
        """Return the waiting samples. Wait for more until every input has a new one."""
        step = round(_SHORTEST_BLOCK_S * self._rate)
        block = self._take(max(self._task.in_stream.avail_samp_per_chan, step))
        for _ in range(round(self._settings.timeout_s / _SHORTEST_BLOCK_S)):
            is_clipped = (block[:, -1:] >= self._highest) | (block[:, -1:] <= self._lowest)
            if (self._is_new(block) | is_clipped).any(1).all():
                break
            block = np.hstack([block, self._take(step)])
        while any(len(counts) < self._window for counts in self._counts.values()):
            block = np.hstack([block, self._take(step)])
        return block

    def _take(self, count: int) -> NDArray[np.float64]:
        """Return the next samples of the analogue inputs, and keep the counters in step."""
        timeout = self._settings.timeout_s
        block = np.full((len(self._analogue), count), np.nan)
        taken = [self._reader.read_many_sample(block, count, timeout)]
        for name, reader in self._counters.items():
            counts = np.zeros(count, np.uint32)
            taken.append(reader.read_many_sample_uint32(counts, count, timeout))
            self._counts[name] = np.concatenate([self._counts[name], counts])[-self._window :]
        if min(taken) != count:
            raise InstrumentError(f"NI-DAQmx gave {min(taken)} samples, not {count}")
        return block

    def _is_new(self, block: NDArray[np.float64]) -> NDArray[np.bool_]:
        """Return which samples are conversions, and not a slow module's repeats."""
        is_new: NDArray[np.bool_] = (np.diff(block, prepend=self._last) != 0) | ~self._is_slow
        return is_new


def _frequency(counts: NDArray[np.uint32], rate: float) -> Reading:
    """Return the pulses per second, from a counter that was sampled at this rate."""
    steps = np.diff(counts)  # unsigned, so the counter may wrap
    if not len(steps):
        return Reading.bad(Status.STALE)
    per_sample = steps.sum() / len(steps)
    edges = np.flatnonzero(steps)
    if len(edges) > 1:
        # Timing the first and the last pulse is finer than counting, unless the flow has changed.
        timed = steps[edges[1:]].sum() / (edges[-1] - edges[0])
        if abs(timed - per_sample) * len(steps) <= 2:
            per_sample = timed
    return Reading.of(float(per_sample * rate))
