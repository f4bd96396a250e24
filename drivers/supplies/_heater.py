"""What DC supplies that feed a resistive heater share. The set-point is in watts."""

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress

from pydantic import Field

from drivers import Actuator, Input, InstrumentError, Reading, RefusedError, require_input
from drivers.links import VisaLink, VisaSettings

_CURRENT_HEADROOM = 1.1  # keeps the supply regulating voltage when the heater is cold
_LOWEST_SHARE = 0.1  # of the volts asked for
_OPEN_SHARE = 0.02  # of the amps that the heater should draw
_NEARLY = 0.98  # of a setting, at which a meter's reading has reached it
_HIGHEST_SHARE = 1.05  # of the volts asked for
_WRONG_READS_TO_FAIL = 3  # a supply's meter lags its output
_SLACK = 1.0  # V
_LEAST_WATTS = 1e-3  # so that an output that is on never looks off


class HeaterSettings(VisaSettings):
    """The rig file's keys that all heater supplies share."""

    load_ohm: float = Field(gt=0)
    """The heater's resistance. PhaseRig uses it to turn watts into volts, so measure it."""

    @property
    def output_unit(self) -> str:
        return "W"

    @property
    def measures_power(self) -> bool:
        return True

    def check_input(self, source: Input) -> None:
        require_input(source, {"voltage": "V", "current": "A"})


class HeaterSupply(Actuator):
    """A supply that turns watts into volts by the heater's resistance, and checks its output."""

    def __init__(self, link: VisaLink, inputs: Sequence[Input], load_ohm: float) -> None:
        self._link = link
        self._inputs = inputs
        self._load_ohm = load_ohm
        self._wrong_reads = 0
        self._is_set_up = False
        """Until the set-up, the supply is only read, and its output may be somebody else's."""

    @abstractmethod
    def _measure(self) -> tuple[bool, Reading, Reading]:
        """Return whether the output is on, and its volts and amps."""

    @abstractmethod
    def _program(self, volts: float, amps: float) -> None:
        """Set the voltage and the current limit.

        Raise RefusedError if either is refused, since the old one would stay in force.
        """

    @abstractmethod
    def _switch(self, *, on: bool) -> None:
        """Switch the output. Raise RefusedError unless the supply reads back as told."""

    @abstractmethod
    def _current_limit(self) -> float:
        """Return the current limit that the supply says is in force, in A."""

    def _trip_report(self) -> str:
        """Return the protection that the supply says has tripped, if it can tell."""
        return ""

    def _choose_mode(self) -> None:
        """Send the settings that must come before any level. The output is off."""

    def set_up(self) -> None:
        self._is_set_up, self._wrong_reads = True, 0
        self._switch_off(then=self._choose_mode)
        self.setpoint = 0

    def read(self) -> list[Reading]:
        self.why_short = ""
        on, volts, amps = self._measure_power()
        if not self._is_set_up:
            self.setpoint = max(volts.value * amps.value, _LEAST_WATTS) if on else 0.0
        elif on != bool(self.setpoint):
            raise self._failure("its output was switched at the panel or by its own protection")
        else:
            self._check_output(volts.value, amps.value)
        return [volts if source.name == "voltage" else amps for source in self._inputs]

    def set(self, value: float) -> None:
        if value == 0:
            self._switch_off()
        else:
            self._program(*self._levels(value))
            # Switching on twice would undo a switch-off at the panel since the last read.
            if not self.setpoint:
                self._switch(on=True)
        self.setpoint = value

    def close(self) -> None:
        self._link.close()

    def _switch_off(self, then: Callable[[], None] = lambda: None) -> None:
        """Switch the output off and program zero, since either may be ignored. Then measure."""
        self.why_short = ""
        try:
            self._switch(on=False)
            then()
        except RefusedError:
            self._program_zero()
            raise
        self._program_zero()

    def _program_zero(self) -> None:
        with suppress(RefusedError):  # a supply may have a lowest setting
            self._program(0, 0)
        self._measure_power()

    def _measure_power(self) -> tuple[bool, Reading, Reading]:
        """Return what `_measure` does, and keep the watts in `delivered`."""
        on, volts, amps = self._measure()
        watts = abs(volts.value * amps.value)
        self.delivered = watts if math.isfinite(watts) else None
        return on, volts, amps

    def _check_output(self, volts: float, amps: float) -> None:
        """Raise InstrumentError once the volts have been far from those asked for several times.

        A supply that is only held back by its current limit has not failed: `why_short` says so.
        """
        wanted, own_limit = self._levels(self.setpoint or 0)
        if not wanted:
            self._wrong_reads = 0
            return
        is_far_under = wanted > _SLACK and volts < _LOWEST_SHARE * wanted
        cause = ""
        if not volts <= _HIGHEST_SHARE * wanted + _SLACK:
            cause = "something else has set it"
        elif volts >= _NEARLY * wanted:
            self.why_short = self._heater_report(volts, amps)
        elif amps >= _NEARLY * (limit := self._current_limit()):
            self.why_short = f"it is at its current limit of {limit:.3g} A"
            if limit >= _NEARLY * own_limit:  # which a heater of `load_ohm` does not reach
                self.why_short += f", because {self._heater_report(volts, amps)}"
                cause = "the heater is shorted" if is_far_under else ""
        else:
            self.why_short = f"it gives {volts:.1f} V, not {wanted:.1f} V"
            # A tripped watchdog or protection may leave the output marked as on.
            cause = "its protection or watchdog has tripped" if is_far_under else ""
        self._wrong_reads = self._wrong_reads + 1 if cause else 0
        if self._wrong_reads >= _WRONG_READS_TO_FAIL:
            raise self._failure(f"gives {volts:.1f} V, not {wanted:.1f} V: {cause}")

    def _heater_report(self, volts: float, amps: float) -> str:
        """Return how the heater differs from `load_ohm`, or nothing if it does not."""
        if amps * self._load_ohm <= _OPEN_SHARE * volts:
            return f"{volts:.1f} V drive almost no current, so the heater or its lead is open"
        if not abs(volts / amps / self._load_ohm - 1) > 1 - _NEARLY:
            return ""
        return f"the heater measures {volts / amps:.3g} ohm, but load_ohm is {self._load_ohm:g}"

    def _failure(self, message: str) -> InstrumentError:
        """Return an error with this message, and with the supply's own report of a trip."""
        report = ""
        with suppress(InstrumentError):
            report = self._trip_report()
        return InstrumentError(f"{message} (it reports: {report})" if report else message)

    def _levels(self, watts: float) -> tuple[float, float]:
        """Return the volts and the current limit for this power."""
        volts = math.sqrt(watts * self._load_ohm)
        return volts, _CURRENT_HEADROOM * volts / self._load_ohm
