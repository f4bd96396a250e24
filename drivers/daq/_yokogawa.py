"""What Yokogawa's units share. Their ranges are set with Yokogawa's software."""

from pydantic import Field

from drivers import Input, InstrumentError, Options, require_signal
from drivers.daq._measure import Measure, is_thermocouple

_SIGNALS = ("mV", "V", "ohm", "degC")
_SPELLINGS = {"^C": "degC", "°C": "degC", "℃": "degC", "OHM": "ohm", "Ohm": "ohm", "Ω": "ohm"}
_SCALES = {("V", "mV"): 1e3, ("mV", "V"): 1e-3}


def check_signal(source: Input) -> None:
    """Raise ValueError unless a recorder can give this signal. The driver cannot set it up."""
    require_signal(source, _SIGNALS)
    Measure.of(source, ())


class RecorderOptions(Options):
    """The rig file's keys that all Yokogawa recorders share."""

    stale_after_s: float = Field(3.0, gt=0)
    """The readings are stale, and so bad, once the recorder's time stamp has not moved for this
    long. Make it longer than the recorder's own interval."""
    unit_names: dict[str, str] = Field(default_factory=dict)
    """If the recorder spells a unit differently, give its spelling as the name and PhaseRig's unit,
    such as `ohm`, as the value."""

    def scale(self, source: Input, unit: str) -> float:
        """Return the factor from the unit that a channel is set to, to the rig file's signal."""
        signal = self.unit_names.get(unit) or _SPELLINGS.get(unit, unit)
        if signal == "V" and is_thermocouple(source):
            # A value has four decimals at most, and 0.1 mV is about 2.5 K.
            raise InstrumentError(
                f"channel {source.name} is set to volts, which is too coarse for a thermocouple:"
                " give it a range in mV"
            )
        if signal == source.signal:
            return 1.0
        if (signal, source.signal) not in _SCALES:
            raise InstrumentError(
                f"channel {source.name} is set to {unit!r}, but the rig file has {source.signal}"
            )
        return _SCALES[signal, source.signal]
