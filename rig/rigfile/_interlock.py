"""One of `[[interlocks]]`."""

from pydantic import Field

from rig.rigfile._base import NotNegative, Positive, TomlTable


class Interlock(TomlTable):
    """One of `[[interlocks]]`: a limit on a channel, a result or a ratio. Beyond it, no heat."""

    channel: str = ""
    """The channel that the interlock watches. Give one of `channel`, `result` and `ratio`."""
    result: str = ""
    """The result that the interlock watches. It trips if any section is beyond the limit or has no
    value."""
    above: float | None = None
    """The heat goes off above this value, which is in the unit of what is watched."""
    below: float | None = None
    """The heat goes off below this value, which is in the unit of what is watched."""
    rise_per_s: Positive | None = None
    """The heat goes off if the channel rises by more than this in one second. The rate is not
    smoothed, so stay well above the noise."""
    ratio: tuple[str, str] | None = Field(default=None, strict=False)
    """Two channels, such as a power and a flow. `above` limits the first divided by the second."""
    loose_below_K: NotNegative = 5.0
    """For noticing a loose thermometer: it may read this far below the lowest temperature that the
    heat must give it, for any length of time."""
    loose_after_K_s: NotNegative = 3000.0
    """A thermometer that reads lower still counts as loose, and trips, once the further kelvins
    times the seconds add up to this. 0 turns the check off."""
    warmer_than: str = ""
    """Another thermometer, which this one must exceed while the heater is on. If it does not, it
    counts as loose. This replaces the kind's own estimate."""
    by_K_per_kW: NotNegative = 0.0
    """How far this thermometer must be above the one in `warmer_than`, for each kilowatt
    of heat."""

    @property
    def subject(self) -> str:
        """The name of what it limits."""
        return " / ".join(self.ratio) if self.ratio else self.channel or self.result
