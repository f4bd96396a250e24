"""The inputs and outputs of a LabJack T7, over Modbus TCP. LabJack's own library is not needed."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal

from pydantic import Field

from drivers import (
    SWITCH,
    Input,
    Reading,
    RefusedError,
    Status,
    Terminal,
    WrongInstrumentError,
    require_input,
    require_signal,
)
from drivers.daq._measure import Measure, greatest_signal, smallest_range
from drivers.links import ModbusInstrument, ModbusSettings, NumberType, decode, encode, width

# The first register of each setting. A 32-bit one takes two registers for each input.
_VOLTS, _TEMPERATURE, _FEATURE = 0, 7000, 9000
_FEATURE_UNIT, _JUNCTION, _JUNCTION_SLOPE, _JUNCTION_OFFSET = 9300, 9600, 10200, 10500
_RANGE, _NEGATIVE_INPUT, _RESOLUTION, _SETTLING = 40000, 41000, 41500, 42000
_PRODUCT, _SERIAL_NUMBER, _OWN_TEMPERATURE = 60000, 60028, 60052
_LINE, _BANK_STATE = 2000, 2500

_DACS = {"DAC0": 1000, "DAC1": 1002}
_DAC_TOLERANCE = 0.01  # V; assumed, and several of its steps
_BANKS = {"FIO": (0, 8), "EIO": (8, 8), "CIO": (16, 4), "MIO": (20, 3)}
_LINES = {
    f"{name}{bit}": (first + bit, bank, bit)
    for bank, (name, (first, count)) in enumerate(_BANKS.items())
    for bit in range(count)
}
"""Each digital line's number, its bank's number, and its bit in that bank."""
_OWN_THERMOMETER = "TEMPERATURE_DEVICE_K"
_RANGES = (0.01, 0.1, 1.0, 10.0)  # V
_THERMOCOUPLE_RANGE = 0.1  # V
_THERMOCOUPLES = {"E": 20, "J": 21, "K": 22, "R": 23, "T": 24, "S": 25, "N": 27, "B": 28}
_PER_VOLT = {"V": 1, "mV": 1000}
_GROUND, _CELSIUS = 199, 1
_ABSOLUTE_ZERO = -273.15  # degC


class _T7Measure(Measure):
    """A channel's `measure` table on a LabJack T7."""

    terminals: Literal["differential", "single-ended"] = "single-ended"
    """How the input is wired. A differential input has an even number, and uses the next input as
    its negative side."""
    resolution_index: int = Field(0, ge=0, le=12)
    """A higher index is slower and has less noise. A T7 takes up to 8, and a T7-Pro up to 12. With
    0, the T7 chooses."""
    settle_s: float = Field(0, ge=0, le=0.05)
    """The wait before each conversion. With 0, the T7 chooses."""


def _measure(source: Input) -> _T7Measure:
    keys = ["terminals", "resolution_index", "settle_s"]
    return _T7Measure.of(source, keys if source.signal == "degC" else [*keys, "full_scale"])


def _number(source: Input) -> int:
    return int(source.name.removeprefix("AIN"))


def _range(source: Input) -> float | None:
    """Return the input's range in volts, or None if the T7 has none that is wide enough."""
    if source.signal == "degC":
        return _THERMOCOUPLE_RANGE
    needed = greatest_signal(source)
    return smallest_range(needed / _PER_VOLT[source.signal], _RANGES) if needed else _RANGES[-1]


def _output_registers(terminal: str, signal: float) -> tuple[int, list[int]]:
    """Return the first register of an output, and what sets it to this signal."""
    if terminal in _DACS:
        return _DACS[terminal], encode(signal, "float32", "ABCD")
    return _LINE + _LINES[terminal][0], [round(signal)]


class LabJackSettings(ModbusSettings):
    """The rig file's keys for `labjack-t7`."""

    driver: Literal["labjack-t7"]

    def check_input(self, source: Input) -> None:
        if source.name == _OWN_THERMOMETER:
            _T7Measure.of(source, [])
            require_input(source, {_OWN_THERMOMETER: "K"})
            return
        if not re.fullmatch(r"AIN(\d|1[0-3])", source.name):
            raise ValueError(f"the T7 has AIN0 to AIN13, and {_OWN_THERMOMETER}")
        require_signal(source, ["V", "mV", "degC"])
        if source.signal == "degC" and source.sensor not in _THERMOCOUPLES:
            raise ValueError('a signal in degC needs the type of thermocouple, like sensor = "K"')
        if _measure(source).terminals == "differential" and _number(source) % 2:
            raise ValueError("a differential input is an even one, with the next as its negative")
        if _range(source) is None:
            raise ValueError("the channel's range needs more than the T7's 10 V")

    def describe_output(self, terminal: str) -> Terminal:
        if terminal not in _DACS and terminal not in _LINES:
            raise ValueError("the T7 has DAC0, DAC1, FIO0 to 7, EIO0 to 7, CIO0 to 3 and MIO0 to 2")
        return Terminal("V", 0, 5) if terminal in _DACS else SWITCH._replace(starts_high=True)

    def wiring_problems(self, inputs: Mapping[str, Input]) -> Iterator[tuple[str, str]]:
        negatives = {
            f"AIN{_number(source) + 1}": name
            for name, source in inputs.items()
            if source.options.get("terminals") == "differential"
        }
        for name, source in inputs.items():
            if source.name in negatives:
                yield name, f"{source.name} is the negative input of {negatives[source.name]}"

    def build(self, inputs: Sequence[Input]) -> "LabJackT7":
        return LabJackT7(self, inputs)


class LabJackT7(ModbusInstrument):
    """The driver of the T7. Each read of a register makes one conversion."""

    reads_some_faster = True

    def __init__(self, settings: LabJackSettings, inputs: Sequence[Input]) -> None:
        super().__init__(settings)
        self._inputs = inputs

    def open(self) -> str:
        self.link.open()
        product = self._get(_PRODUCT)
        if product != 7:
            raise WrongInstrumentError(f"expected a LabJack T7, found the product {product:g}")
        return f"LabJack T7,{self._get(_SERIAL_NUMBER, 'uint32')}"

    def set_up(self) -> None:
        for source in self._inputs:
            if source.name != _OWN_THERMOMETER:
                self._set_up(source)

    def read(self) -> list[Reading]:
        return self.read_some(range(len(self._inputs)))

    def read_some(self, places: Sequence[int]) -> list[Reading]:
        return [self._read(self._inputs[place]) for place in places]

    def set_output(self, terminal: str, signal: float) -> float:
        self.link.write(*_output_registers(terminal, signal))
        held = self.read_output(terminal)
        if not abs(held - signal) <= _DAC_TOLERANCE:
            raise RefusedError(f"{terminal} was set to {signal:g} but holds {held:g}")
        return held

    def read_output(self, terminal: str) -> float:
        if terminal in _DACS:
            return self._get(_DACS[terminal])
        # Reading the line's own register would make it an input.
        _, bank, bit = _LINES[terminal]
        return float(int(self._get(_BANK_STATE + bank, "uint16")) >> bit & 1)

    def abort_output(self, terminal: str, signal: float) -> None:
        self.link.write_blindly(*_output_registers(terminal, signal))

    def _set_up(self, source: Input) -> None:
        number, measure = _number(source), _measure(source)

        def put(first: int, value: float, kind: NumberType) -> None:
            self.link.write(first + number * width(kind), encode(value, kind, "ABCD"))

        put(_FEATURE, 0, "uint32")
        put(_RANGE, _range(source) or 0, "float32")
        put(_RESOLUTION, measure.resolution_index, "uint16")
        put(_SETTLING, measure.settle_s * 1e6, "float32")
        if number % 2 == 0:
            is_differential = measure.terminals == "differential"
            put(_NEGATIVE_INPUT, number + 1 if is_differential else _GROUND, "uint16")
        if source.signal == "degC":
            put(_FEATURE, _THERMOCOUPLES[source.sensor], "uint32")
            put(_FEATURE_UNIT, _CELSIUS, "uint32")
            put(_JUNCTION, _OWN_TEMPERATURE, "uint32")
            put(_JUNCTION_SLOPE, 1, "float32")
            put(_JUNCTION_OFFSET, 0, "float32")

    def _read(self, source: Input) -> Reading:
        if source.name == _OWN_THERMOMETER:
            return Reading.of(self._get(_OWN_TEMPERATURE))
        if source.signal == "degC":
            celsius = self._get(_TEMPERATURE + 2 * _number(source))
            # It gives -9999 for a voltage that no thermocouple of the type can give.
            return Reading.bad(Status.OPEN) if celsius < _ABSOLUTE_ZERO else Reading.of(celsius)
        volts = self._get(_VOLTS + 2 * _number(source))
        if abs(volts) > (_range(source) or 0):  # the converter clips a little beyond each range
            return Reading.bad(Status.OVER_RANGE)
        return Reading.of(volts * _PER_VOLT[source.signal])

    def _get(self, first: int, kind: NumberType = "float32") -> float:
        return decode(self.link.read(first, width(kind)), kind, "ABCD")
