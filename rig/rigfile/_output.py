"""One entry of `[outputs]`: something that PhaseRig sets."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from rig.rigfile._base import Positive, Range, TomlTable
from rig.rigfile._signal_curve import SignalCurve, polynomial_curve, table_curve

ROLE_UNITS = {"heater": "W", "pump": "%", "water": "degC", "cooler": "degC"}
_ZERO_SHARE = 0.002  # of a heater's range

_Pair = Annotated[list[float], Field(min_length=2, max_length=2)]


class Output(TomlTable):
    """One entry of `[outputs]`: something that PhaseRig sets."""

    instrument: str
    """The name of the instrument that drives this output."""
    terminal: str = ""
    """The instrument's own name for this output. Leave it out if the instrument has only one."""
    role: Literal["heater", "pump", "water", "cooler", "contactor", "other"] = "other"
    """What the output does. `water` and `cooler` are baths. No heat is allowed while a `pump`
    stands still. A valve, a relay or a mass-flow controller is `other`."""
    unit: str = ""
    """The unit of the set-point. Without it, a heater has `W`, a pump `%` and a bath `degC`."""
    on_off: bool = False
    """Whether the output is a switch, which is set to 0 for off or 1 for on. A contactor always is
    one."""
    range: Range = Field(default_factory=lambda: [0.0, 1.0])
    """The lowest and the highest set-point, such as 0 to 150. Only an on/off output may leave it
    out."""
    ramp_per_s: Positive | None = None
    """The most that the set-point changes in one second. Lowering the heat never waits
    for a ramp."""
    heats: bool = False
    """Whether the output is guarded like a heater, so that a trip sets it to the start of its
    range. A heater and a contactor always are."""
    safe: float | None = None
    """The set-point in the safe state. Without it, a bath goes to the autopilot's `park_degC` but
    is not warmed, and any other output goes as near to 0 as its range allows."""
    run_on_s: float | None = Field(None, ge=0, le=3600)
    """After the heat is off, the output keeps its set-point for this long before it goes to its
    safe value. Give it for a valve or a fan that cools, and for the pump of a heavy heater."""
    measured_by: str | None = None
    """For an output that heats, the channel that shows whether it is off, such as its power. An
    empty name says that no channel does."""
    off_below_W: Positive | None = None
    """The output counts as off while its measured power is at most this. Without it, the limit is
    0.2 % of the highest set-point, or 1 % of the top of the channel's range if the output is not
    set in W. It is then at least three times the channel's accuracy."""
    off_below: Positive | None = None
    """If `measured_by` is not a power, the output counts as off while that channel reads at most
    this, in the channel's unit. Without it, the limit is 1 % of the top of the channel's range, or
    three times its accuracy if that is more."""
    signal: str | None = None
    """The unit of the signal that the instrument sends, such as `V`. It goes with `polynomial` or
    `table`."""
    polynomial: list[float] | None = Field(None, min_length=2, max_length=10)
    """The coefficients that turn the set-point into the signal, with the constant first."""
    table: list[_Pair] | None = Field(None, min_length=2)
    """Pairs of a set-point and its signal, such as `[[0, 4], [100, 20]]`. Straight lines
    join them."""

    @model_validator(mode="before")
    @classmethod
    def _with_what_its_role_implies(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        role = str(table.get("role"))
        implied: dict[str, object] = {}
        if role in ROLE_UNITS and not (role == "pump" and table.get("on_off")):
            implied["unit"] = ROLE_UNITS[role]
        if role in ("heater", "contactor"):
            implied["heats"] = True
        if role == "contactor":
            implied["on_off"] = True
        return implied | table

    @model_validator(mode="after")
    def _has_a_range_and_a_sound_calibration(self) -> Self:
        if not self.on_off and "range" not in self.model_fields_set:
            raise ValueError("needs a range, like range = [0, 100], or else on_off = true")
        if self.polynomial and self.table:
            raise ValueError("has both a polynomial and a table; keep one")
        if (self.calibration is None) != (self.signal is None):
            raise ValueError('a polynomial or a table goes with its unit, like signal = "V"')
        return self

    @property
    def calibration(self) -> SignalCurve | None:
        """The curve from its set-point to the instrument's signal, if the rig file gives one."""
        if self.polynomial:
            return polynomial_curve(self.polynomial, *self.range)
        return table_curve(self.table, *self.range) if self.table else None

    @property
    def port(self) -> str:
        """The name of the place that it is wired to: the instrument, and any terminal."""
        return f"{self.instrument}, {self.terminal}" if self.terminal else self.instrument

    @property
    def off(self) -> float:
        """The set-point to which an output that heats is cut."""
        return self.range[0]

    @property
    def resting(self) -> float:
        """The safe value of anything but a bath that does not heat. See `Rig.safe_value`."""
        if self.heats:
            return self.off
        low, high = self.range
        return min(max(0.0, low), high) if self.safe is None else self.safe

    @property
    def when_unset(self) -> float:
        """Where a ramp starts if the instrument gives no set-point. A pump is then stopped."""
        return 0.0 if self.role == "pump" else self.resting

    @property
    def zero_W(self) -> float:
        """The measured power up to which an output that gives watts counts as off."""
        curve, top = self.calibration, self.range[1]
        watts = curve.signal(top) if curve and self.signal == "W" else top
        return self.off_below_W or _ZERO_SHARE * watts

    @property
    def is_bath(self) -> bool:
        return self.role in ("water", "cooler")

    @property
    def runs_on(self) -> bool:
        """Whether it carries heat away, and so goes to its safe value only once the heat is off."""
        return self.role == "pump" or self.run_on_s is not None

    def is_heat(self, value: float | None) -> bool:
        """Return whether this set-point gives heat. None is that of a stopped output."""
        return self.heats and value is not None and value > self.off

    def is_cut(self, value: float) -> bool:
        """Return whether this set-point switches off an output that heats."""
        return self.heats and value <= self.off

    def in_words(self, value: float | None) -> str:
        """Return a set-point as a message gives it, such as `40 %`, `on` or `stopped`."""
        if value is None:
            return "not yet set" if self.role in ("other", "contactor") else "stopped"
        if self.role == "contactor":
            return "closed" if value else "open"
        if self.on_off:
            return "on" if value else "off"
        return f"{value:g} {self.unit}".rstrip()
