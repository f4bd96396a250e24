"""Which kind of NI-DAQmx channel reads each input of a rig file."""

import re
from typing import Any, Literal

from pydantic import Field

from drivers import Input, require_signal
from drivers.daq._measure import Measure, greatest_signal, is_thermocouple
from drivers.daq._ni_library import DEVICE, Daqmx

PER_SI = {"V": 1.0, "mV": 1e3, "mA": 1e3, "ohm": 1.0, "degC": 1.0}
"""How many of each analogue signal's unit make the unit that NI-DAQmx gives."""

_USUAL_FULL_SCALE = {"V": 10.0, "mV": 75.0, "mA": 20.0, "ohm": 400.0}
# Each sensor is asked for over its whole standard, in degC, so that an overheat is seen.
_SENSOR_RANGES = {
    "B": (250, 1820),
    "E": (-200, 1000),
    "J": (-210, 1200),
    "K": (-200, 1372),
    "N": (-200, 1300),
    "R": (-50, 1768),
    "S": (-50, 1768),
    "T": (-200, 400),
    "Pt100": (-200, 850),
    "Pt500": (-200, 850),
    "Pt1000": (-200, 850),
}
_TERMINALS = {None: "DEFAULT", "differential": "DIFF", "single-ended": "RSE", "nrse": "NRSE"}
_WIRES = {2: "TWO_WIRE", 3: "THREE_WIRE", 4: "FOUR_WIRE", None: "FOUR_WIRE"}


class NiMeasure(Measure):
    """A channel's `measure` table on an NI device."""

    terminals: Literal["differential", "single-ended", "nrse"] | None = None
    """How the input is wired. `nrse` is non-referenced single-ended. Without it, NI's default for
    the channel is used."""
    high_speed: bool | None = None
    """Whether a slow module converts quickly, which gives more noise."""
    pulses_on: str | None = Field(None, pattern=rf"^/{DEVICE}/\w+$")
    """The terminal whose pulses a counter counts, such as `/Dev1/PFI0`."""


def is_resistance(source: Input) -> bool:
    """Return whether the input is measured with an excitation current."""
    return source.signal == "ohm" or (source.signal == "degC" and not is_thermocouple(source))


def measure_of(source: Input) -> NiMeasure:
    """Return an input's `measure` table. Raises ValueError unless NI-DAQmx can read the input."""
    if re.fullmatch(rf"{DEVICE}/_?ctr\d+", source.name):
        require_signal(source, ["Hz"])
        return NiMeasure.of(source, ["pulses_on"])
    if not re.fullmatch(rf"{DEVICE}/ai\d+", source.name):
        raise ValueError("write one channel as NI MAX names it, like cDAQ1Mod1/ai0 or Dev1/ctr0")
    require_signal(source, list(PER_SI))
    if source.signal == "degC" and source.sensor not in _SENSOR_RANGES:
        raise ValueError('a signal in degC needs its sensor, like sensor = "K" or "Pt100"')
    keys = ["high_speed", "autozero"]
    if source.signal != "degC":
        keys.append("full_scale")
    if is_resistance(source):
        keys.append("wires")
    elif source.signal != "degC":
        keys.append("terminals")
    if is_thermocouple(source):
        keys.append("open_check")
    return NiMeasure.of(source, keys)


def add_analogue(daqmx: Daqmx, task: Any, source: Input) -> Any:
    """Add an analogue input to a task, and return its channel."""
    measure, constants = measure_of(source), daqmx.constants
    channel = _add(daqmx, task.ai_channels, source, measure)
    # A module refuses a property that it lacks, so only those that the rig file states are set.
    if measure.high_speed is not None:
        mode = "HIGH_SPEED" if measure.high_speed else "HIGH_RESOLUTION"
        channel.ai_adc_timing_mode = constants.ADCTimingMode[mode]
    if measure.autozero is not None:
        channel.ai_auto_zero_mode = constants.AutoZeroType[
            "EVERY_SAMPLE" if measure.autozero else "NONE"
        ]
    if measure.open_check is not None:
        channel.ai_open_thrmcpl_detect_enable = measure.open_check
    return channel


def _add(daqmx: Daqmx, channels: Any, source: Input, measure: NiMeasure) -> Any:
    constants, name = daqmx.constants, source.name
    low, high = _limits(source)
    keys: dict[str, Any] = {"min_val": low, "max_val": high}
    if is_resistance(source):
        # A module has one current of its own. Without one, NI-DAQmx refuses the channel.
        currents = daqmx.device(name).ai_current_int_excit_discrete_vals
        keys["current_excit_val"] = min(currents, default=1e-3)
        keys["current_excit_source"] = constants.ExcitationSource.INTERNAL
        keys["resistance_config"] = constants.ResistanceConfiguration[_WIRES[measure.wires]]
        if source.signal == "ohm":
            return channels.add_ai_resistance_chan(name, **keys)
        ohms = float(source.sensor.removeprefix("Pt"))
        return channels.add_ai_rtd_chan(name, rtd_type=constants.RTDType.PT_3851, r_0=ohms, **keys)
    if source.signal == "degC":
        keys["thermocouple_type"] = constants.ThermocoupleType[source.sensor]
        return channels.add_ai_thrmcpl_chan(name, cjc_source=constants.CJCSource.BUILT_IN, **keys)
    keys["terminal_config"] = constants.TerminalConfiguration[_TERMINALS[measure.terminals]]
    add = channels.add_ai_current_chan if source.signal == "mA" else channels.add_ai_voltage_chan
    return add(name, **keys)


def _limits(source: Input) -> tuple[float, float]:
    """Return the least and the greatest value to ask for, from which NI-DAQmx picks a range."""
    if source.signal == "degC":
        return _SENSOR_RANGES[source.sensor]
    greatest = greatest_signal(source) or _USUAL_FULL_SCALE[source.signal]
    high = round(greatest / PER_SI[source.signal], 9)  # 10.000000000000002 V would be refused
    return (0.0 if source.signal == "ohm" else -high), high
