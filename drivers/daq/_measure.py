"""A channel's `measure` table and its input range, in the words that all acquisition units share.

A channel with a `sensor` whose signal is degC is converted by the instrument. A thermocouple is
then measured against the instrument's own junction.
"""

from collections.abc import Collection, Iterable
from typing import Literal, Self

from pydantic import Field, ValidationError

from drivers import Input, Options


class Measure(Options):
    """How an input is measured. None leaves the choice to the driver, which may add keys."""

    wires: Literal[2, 3, 4] | None = None
    """The number of wires of a resistance measurement. Without it, four are used. With two, the
    leads add to the reading."""
    nplc: float | None = Field(None, gt=0)
    """The integration time, in cycles of the mains. Only whole cycles reject mains hum."""
    autozero: bool | None = None
    """Whether the instrument measures its own zero with each reading, which takes longer."""
    offset_compensation: bool | None = None
    """Whether a resistance is also read without current, to remove thermal voltages."""
    open_check: bool | None = None
    """Whether the instrument tests a thermocouple for a broken wire. The signal must be `degC`."""
    settle_s: float | None = Field(None, ge=0, le=60)
    """The wait between switching to the channel and measuring it."""
    full_scale: float | None = Field(None, gt=0)
    """The greatest signal to be read, in the signal's unit. It chooses the input range. Without it,
    the channel's `range` does."""

    @classmethod
    def of(cls, source: Input, keys: Collection[str]) -> Self:
        """Return an input's table. Raises ValueError for a bad value, or a key not in `keys`."""
        for key in source.options:
            if key not in keys:
                raise ValueError(
                    f"measure.{key} cannot be set for {source.signal} on this instrument,"
                    f" which takes {', '.join(keys) or 'no such keys'}"
                )
        try:
            return cls.model_validate(dict(source.options))
        except ValidationError as error:
            first = error.errors()[0]
            raise ValueError(f"measure.{first['loc'][0]}: {first['msg']}") from None


def is_thermocouple(source: Input) -> bool:
    """Return whether the input's sensor is a thermocouple."""
    return bool(source.sensor) and not source.sensor.startswith("Pt")


def greatest_signal(source: Input) -> float | None:
    """Return the size of the greatest signal that the input must read, or None if it is unknown."""
    if isinstance(stated := source.options.get("full_scale"), int | float):
        return stated
    return max(map(abs, source.span)) if source.span else None


def smallest_range(needed: float, ranges: Iterable[float]) -> float | None:
    """Return the smallest range that reaches `needed`, or None if none does."""
    # A span is made of computed roots, so 10 V may arrive as 10.000000000000002.
    return min((size for size in ranges if needed <= size * (1 + 1e-9)), default=None)
