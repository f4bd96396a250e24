"""A channel: one value, and either its signal and calibration or the formula that gives it."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self, get_args

import numpy as np
from pydantic import Field, ModelWrapValidatorHandler, PrivateAttr, field_validator, model_validator

from calibration import (
    Curve,
    Offset,
    SensorCurve,
    SensorType,
    Standard,
    is_thermocouple,
    standard,
    thermistor_curve,
)
from drivers import Input
from rig.core import STANDARD_ATMOSPHERE, UNITS, Array, convert
from rig.formulas import quoted
from rig.rigfile._base import Distribution, NotNegative, Positive, Range, TomlTable, UnitName
from rig.rigfile._thermistor import Thermistor

_CHECKED_POINTS = 200
_OVERHEAT_K = 300  # how far above its range a thermometer of no stated type must still be read
_GREATEST_EMF_V = 0.1  # a thermometer that gives more than this has an amplifier
_UNBOUNDED = 1e30  # the ends of a range that is not stated; a curve needs finite ones
_COLD_MARGIN_K = 5  # how far below its range a thermistor must still be read
SENSOR_KEYS = (
    "sensor",
    "thermistor",
    "polynomial",
    "linear",
    "current_loop",
    "cold_junction",
    "atmosphere",
)
"""The keys that turn a signal into a value."""
NEEDS_WIRING = "needs an instrument and an input, or a formula"
_WIRING_KEYS = ("instrument", "input", "signal", "measure", "frozen_after_s")


class CurrentLoop(TomlTable):
    """A 4-20 mA transmitter, read as milliamps or as the voltage over a shunt."""

    at_4mA: float
    """The channel's value at 4 mA."""
    at_20mA: float
    """The channel's value at 20 mA."""
    shunt_ohm: Positive | None = None
    """The resistor across which the current is read as a voltage. Without it, the signal
    is `mA`."""

    def milliamps_per(self, signal: str) -> float:
        """Return the loop current in mA for one unit of the raw signal."""
        if self.shunt_ohm is None and signal == "mA":
            return 1.0
        if self.shunt_ohm is None or signal not in ("V", "mV"):
            raise ValueError("current_loop needs signal mA, or a shunt_ohm and signal V or mV")
        return 1e3 * UNITS[signal].scale / self.shunt_ohm

    def polynomial(self, signal: str) -> list[float]:
        """Return the straight line from the raw signal to the value, constant first."""
        slope = (self.at_20mA - self.at_4mA) / 16
        return [self.at_4mA - 4 * slope, slope * self.milliamps_per(signal)]


class Linear(TomlTable):
    """A straight line through two points from a transducer's data sheet."""

    signal: Range
    """Two signals, such as `[1, 5]` for a transducer that gives 1 to 5 V."""
    value: list[float] = Field(min_length=2, max_length=2)
    """The channel's values at those two signals, such as `[0, 2000]`."""

    def polynomial(self) -> list[float]:
        """Return the line's coefficients, constant first."""
        slope = (self.value[1] - self.value[0]) / (self.signal[1] - self.signal[0])
        return [self.value[0] - slope * self.signal[0], slope]


class SharedError(TomlTable):
    """An error that is the same in every channel that names it, such as one reference's."""

    name: str = Field(min_length=1)
    """A name for the error. All channels that give the same name have the same error."""
    accuracy: Positive
    """The size of the error at 95 %, in the channel's unit."""


class Calibration(NamedTuple):
    """The curve and the offset in force for a channel, each with the name of its record."""

    curve: SensorCurve | None = None
    curve_record: str = ""
    offset: Offset | None = None
    offset_record: str = ""


def absolute_unit(unit: str) -> str:
    """Return the absolute unit of a gauge unit, such as psi for psig. Any other stays as it is."""
    if unit not in UNITS or not UNITS[unit].is_gauge:
        return unit
    twin = UNITS[unit]._replace(is_gauge=False)
    return next(name for name in UNITS if UNITS[name] == twin)


class Channel(TomlTable):
    """One entry of `[channels]`.

    A channel with a `product` has a `formula` too. So has one whose finished value an imported log
    holds.
    """

    unit: UnitName
    """The unit of the channel's value, such as `degC` or `kPa`."""
    range: Range = Field(default_factory=lambda: [-_UNBOUNDED, _UNBOUNDED])
    """The lowest and the highest valid value, such as 0 to 200. A reading outside this range is
    bad. A channel with an instrument or a curve needs it."""
    instrument: str = ""
    """The name of the instrument that reads this channel."""
    input: str = ""
    """The instrument's own name for the input, such as `101` or `voltage`."""
    signal: str = ""
    """The unit of the raw signal that the instrument reads, such as `mV`, if it is not the
    channel's unit."""
    sensor: SensorType | None = None
    """The type of a thermocouple or a platinum thermometer. Its standard curve is used, unless you
    give another curve. If the signal is `degC`, the instrument applies the curve."""
    thermistor: Thermistor | None = None
    """The curve of a thermistor. The signal must be `ohm`."""
    max_deviation_K: Positive | None = None
    """A thermometer's own curve is refused if it is further than this from the standard curve.
    Without it, the limit depends on the type of sensor."""
    cold_junction: str | None = None
    """The channel that measures this thermocouple's cold junction. Without it, the junction is
    taken to be at 0 °C."""
    measure: dict[str, bool | int | float | str] = Field(default_factory=dict)
    """The instrument's settings for this input, such as `wires` or `nplc`."""
    polynomial: list[float] | None = Field(default=None, min_length=2, max_length=10)
    """The coefficients that turn the signal into the value, with the constant first, such as `[0,
    0.4]`. A thermocouple's polynomial is for a junction at 0 °C."""
    linear: Linear | None = None
    """A straight line from the signal to the value, through two points from the transducer's data
    sheet."""
    current_loop: CurrentLoop | None = None
    """The scale of a 4–20 mA transmitter."""
    atmosphere: Positive | str | None = None
    """For a gauge pressure, the atmospheric pressure in the channel's unit, or a barometer's
    channel. It is added, so the range, limits and results are absolute."""
    product: list[str] | None = Field(default=None, min_length=2, max_length=2)
    """Two channels that are multiplied to give this one, such as a voltage and a current."""
    formula: str | None = None
    """A formula that computes this channel from other channels and constants. The channel then has
    no instrument and no input."""
    totaliser: str | None = None
    """For a mass flow, the channel that counts the total mass. A point's flow then comes from the
    rise of that total."""
    frozen_after_s: NotNegative | None = None
    """A signal that has not changed at all for this long is a bad reading. 0 turns this check off.
    Without it, the instrument's setting is used."""
    accuracy: NotNegative = 0
    """The sensor's uncertainty at 95 %, in the channel's unit. It enters the U95 of the results,
    and sets the simulated noise."""
    accuracy_percent: NotNegative = 0
    """The sensor's uncertainty at 95 %, as a percentage of the reading. It is added to
    `accuracy`."""
    distribution: Distribution = "normal"
    """Choose `rectangular` if the accuracy is a maker's limit, and not a 95 % value."""
    shared_error: SharedError | None = None
    """An error that several channels have in common, such as that of one reference thermometer."""

    _calibration: Calibration = PrivateAttr(Calibration())
    _helpers: Mapping[str, str] = PrivateAttr({})
    _gauge_unit: str = PrivateAttr("")
    _is_logged: bool = PrivateAttr(False)

    @model_validator(mode="wrap")
    @classmethod
    def _spelled_out(cls, table: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """Write a product as its formula, and a gauge unit as the absolute unit of its value."""
        if not isinstance(table, dict):
            return validate(table)
        table, factors, unit = dict(table), table.get("product"), table.get("unit")
        if factors is not None and table.get("formula") is not None:
            raise ValueError("has both product and formula; keep one")
        if isinstance(factors, list):
            table["formula"] = " * ".join(quoted(str(factor)) for factor in factors)
        if not (isinstance(unit, str) and unit in UNITS and UNITS[unit].is_gauge):
            return validate(table)
        absolute = absolute_unit(unit)
        if "formula" in table:
            raise ValueError(f"a formula gives no gauge pressure; write {absolute}, not {unit}")
        if "atmosphere" not in table:
            raise ValueError(
                f"{unit} is a gauge pressure, so it needs atmosphere, in {absolute} or as a"
                f" barometer's channel. Its values, range and limits are then absolute, in"
                f' {absolute}. For a pressure difference, write unit = "{absolute}"'
            )
        channel = validate({"signal": unit} | table | {"unit": absolute})
        channel._gauge_unit = unit
        return channel

    @field_validator("sensor", mode="before")
    @classmethod
    def _in_any_case(cls, sensor: object) -> object:
        names = {name.lower(): name for name in get_args(SensorType)}
        return names.get(sensor.lower(), sensor) if isinstance(sensor, str) else sensor

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        curves = [key for key in ("polynomial", "linear", "current_loop") if getattr(self, key)]
        quantity = UNITS[self.unit].quantity
        if self.is_computed:
            return self._has_no_sensor()
        if bool(self.instrument) != bool(self.input):
            raise ValueError(NEEDS_WIRING)
        if not self.has_range and (self.instrument or curves or self.sensor):
            raise ValueError("needs a range, [lowest, highest]")
        if len(curves) > 1:
            raise ValueError(f"has both {curves[0]} and {curves[1]}; keep one")
        if self.thermistor and (curves or self.sensor):
            raise ValueError(
                f"has both thermistor and {curves[0] if curves else 'sensor'}; keep one"
            )
        if self.thermistor and (self.signal != "ohm" or quantity != "temperature"):
            raise ValueError('a thermistor needs signal = "ohm", and the unit of a temperature')
        if not (curves or self.sensor or self.thermistor) and self._signal_unit != self.unit:
            if absolute_unit(self.signal) != self.unit:
                raise ValueError(f"needs a polynomial to turn {self.signal} into {self.unit}")
            if not self.atmosphere:
                raise ValueError(f"its signal, in {self.signal}, needs atmosphere to be absolute")
        if self.sensor and quantity != "temperature":
            raise ValueError(f"sensor {self.sensor} measures a temperature, not {self.unit}")
        if self.sensor and not self.signal:
            raw = "mV" if is_thermocouple(self.sensor) else "ohm"
            raise ValueError(
                f'sensor {self.sensor} needs signal = "{raw}", or signal = "degC" if the'
                " instrument converts it"
            )
        if self.cold_junction and not is_thermocouple(self.sensor):
            raise ValueError('cold_junction needs the thermocouple\'s type, like sensor = "K"')
        if self.cold_junction and not self.standard:
            raise ValueError(
                'cold_junction needs signal = "mV"; in degC the instrument uses its own junction'
            )
        if self.atmosphere and (quantity != "pressure" or len(self.polynomial or ()) > 2):
            raise ValueError("atmosphere goes with a linear pressure transducer")
        self.check_curve()
        return self

    def _has_no_sensor(self) -> Self:
        # Released rig files may give a product a frozen_after_s, which does nothing.
        ignored = {"frozen_after_s"} if self.product else set()
        for key in (*_WIRING_KEYS, *SENSOR_KEYS):
            if getattr(self, key) and key not in ignored:
                raise ValueError(f"a computed channel has no {key}; that belongs to its sources")
        return self

    @property
    def is_computed(self) -> bool:
        """Whether its value comes from its formula, so that it has no raw signal."""
        return self.formula is not None and not self._is_logged

    @property
    def helpers(self) -> Mapping[str, str]:
        """Other formulas, by name, that its own uses and that are not channels."""
        return self._helpers

    def with_helpers(self, helpers: Mapping[str, str]) -> Self:
        """Return a copy whose formula may use these."""
        channel = self.model_copy()
        channel._helpers = dict(helpers)
        return channel

    def logged(self, *, is_gauge: bool) -> Self:
        """Return a copy whose signal is its finished value, or that less the atmosphere."""
        kept = {"atmosphere": self.atmosphere} if is_gauge else {}
        channel = self.model_copy(update=dict.fromkeys(SENSOR_KEYS) | {"signal": ""} | kept)
        channel._calibration, channel._is_logged = Calibration(), True
        return channel

    @property
    def gauge_unit(self) -> str:
        """Its unit as the rig file writes it, if that is a gauge unit. `unit` is never one."""
        return self._gauge_unit

    @property
    def adds_atmosphere(self) -> bool:
        """Whether it makes a gauge signal absolute: by `atmosphere`, or by its curve's constant."""
        at_no_signal = self.curve().coefficients[0] * UNITS[self.unit].scale
        return bool(self.atmosphere) or at_no_signal > STANDARD_ATMOSPHERE / 2

    @property
    def has_range(self) -> bool:
        return self.range != [-_UNBOUNDED, _UNBOUNDED]

    def size_near(self, si: Array) -> Array:
        """Return its range's width in SI, or else each value's size. A small step is part of it."""
        scale = UNITS[self.unit].scale
        if self.has_range:
            return np.full(np.shape(si), (self.range[1] - self.range[0]) * scale)
        return np.where(abs(si) > 0, abs(si), scale)

    @property
    def source(self) -> Input:
        """The instrument's input, with all that its driver needs to know about the signal."""
        return Input(self.input, self._signal_unit, self._span(), self.sensor or "", self.measure)

    @property
    def _signal_unit(self) -> str:
        return self.signal or self.unit

    @property
    def standard(self) -> Standard | None:
        """The standard curve of its sensor. None if it has none, or the instrument applies it."""
        if self.thermistor:
            return thermistor_curve(self.thermistor.constants)
        if self.sensor and self._signal_unit != "degC":
            return standard(self.sensor, self._signal_unit)
        return None

    @property
    def calibration(self) -> Calibration:
        return self._calibration

    @property
    def compensated_by(self) -> str | None:
        """The channel, a cold junction or a barometer, that this one's signal is relative to."""
        return self.cold_junction or (self.atmosphere if isinstance(self.atmosphere, str) else None)

    @property
    def is_plain(self) -> bool:
        """Whether its signal is its value."""
        return list(self.curve().coefficients) == [0, 1] and not (
            self.standard or self.compensated_by
        )

    def calibrated(self, calibration: Calibration) -> Self:
        """Return a copy with this calibration. Raises ValueError if the curve cannot be right."""
        channel = self.model_copy()
        channel._calibration = calibration
        channel.check_curve()
        return channel

    def curve(self) -> Curve:
        """Return the curve from the raw signal to the value, with any offset included."""
        coefficients, through = self._polynomial()
        curve = Curve(coefficients, self.range[0], self.range[1], through)
        if offset := self._calibration.offset:
            coefficients[0] += offset.value - float(curve.values(np.array(offset.signal)))
            curve = Curve(coefficients, self.range[0], self.range[1], through)
        return curve

    def check_curve(self) -> None:
        """Raise ValueError if the curve is further from the standard than a sound sensor can be."""
        curve = self.curve()
        if (expected := self.standard) is None:
            return
        low, high = (convert(end, self.unit, "degC") for end in self.range)
        temperatures = np.linspace(low, high, _CHECKED_POINTS)
        signals = expected.signal(temperatures)
        if np.isnan(expected.temperature(signals)).any():
            ends = expected.range
            raise ValueError(f"range: {expected.name} runs from {ends[0]:g} to {ends[1]:g} degC")
        errors = abs(convert(curve.values(signals), self.unit, "degC") - temperatures)
        limits = expected.tolerance(temperatures) * np.ones(_CHECKED_POINTS)
        limits[:] = self.max_deviation_K or limits
        worst = np.argmax(errors * (errors > limits))
        if errors[worst] > limits[worst]:
            raise ValueError(
                f"the curve is {errors[worst]:.1f} K from {expected.name} at"
                f" {temperatures[worst]:.0f} degC, where a sound sensor is within"
                f" {limits[worst]:.2g} K"
            )

    def _span(self) -> tuple[float, float]:
        """Return the least and the greatest signal that the instrument must be able to read.

        A thermometer is read far above its range, so that an overheat is seen as one.
        """
        if (whole := self.standard) and not whole.rises:
            # The whole curve of a thermistor would ask for a range of many megohms.
            coldest = max(
                convert(self.range[0], self.unit, "degC") - _COLD_MARGIN_K, whole.range[0]
            )
            return 0.0, float(whole.signal(np.array(coldest)))
        if whole:
            return float(whole.signals[0]), float(whole.signals[-1])
        curve, signal = self.curve(), self._signal_unit
        ends = [curve.first, curve.last]
        is_emf = signal in ("mV", "V") and (
            convert(max(map(abs, ends)), signal, "V") < _GREATEST_EMF_V
        )
        if UNITS[self.unit].quantity == "temperature" and (is_emf or signal in ("ohm", "degC")):
            cold, hot = ends if np.diff(curve.values(np.array(ends))) > 0 else ends[::-1]
            width_K = (self.range[1] - self.range[0]) * UNITS[self.unit].scale
            overheated = hot + (hot - cold) * _OVERHEAT_K / width_K
            # A thermistor's resistance falls as it warms, but never below zero.
            ends.append(max(overheated, 0.0) if signal == "ohm" else overheated)
        return min(ends), max(ends)

    def _polynomial(self) -> tuple[list[float], Standard | None]:
        """Return the coefficients, and the standard curve if the signal goes through one first."""
        if (fitted := self._calibration.curve) and fitted.unit == "degC":
            return self._from_celsius(fitted.coefficients), fitted.standard
        if fitted:
            return list(fitted.coefficients), None
        if self.current_loop:
            coefficients = self.current_loop.polynomial(self._signal_unit)
        elif self.linear:
            coefficients = self.linear.polynomial()
        elif (self.sensor or self.thermistor) and not self.polynomial:
            return self._from_celsius([0.0, 1.0]), self.standard
        else:
            coefficients = list(self.polynomial or (0.0, 1.0))
        # A barometer's departure from the standard atmosphere is added to the signal.
        if isinstance(self.atmosphere, str):
            coefficients[0] += convert(STANDARD_ATMOSPHERE, "Pa", self.unit)
        else:
            coefficients[0] += self.atmosphere or 0
        return coefficients, None

    def _from_celsius(self, coefficients: list[float]) -> list[float]:
        """Return a polynomial that gives degC, changed to give the channel's unit."""
        constant, *rest = coefficients
        return [convert(constant, "degC", self.unit), *(c / UNITS[self.unit].scale for c in rest)]
