"""A channel: one measured value, where its signal comes from and how it is calibrated."""

from typing import Self

from pydantic import Field, field_validator, model_validator

from calibration._curves import Curve
from drivers._instrument import Input
from rig._errors import suggest
from rig._units import UNITS
from rig.definition._base import NotNegative, Range, Table


class Channel(Table):
    unit: str
    range: Range
    instrument: str = ""
    input: str = ""
    signal: str = ""
    polynomial: list[float] | None = Field(None, min_length=2, max_length=10)
    product: list[str] | None = Field(None, min_length=2, max_length=2)
    totaliser: str | None = None
    accuracy: NotNegative = 0
    accuracy_percent: NotNegative = 0

    @field_validator("unit")
    @classmethod
    def _is_known(cls, unit: str) -> str:
        if unit not in UNITS:
            raise ValueError(f"unknown unit {unit!r}; {suggest(unit, UNITS)}")
        return unit

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.product:
            if self.instrument or self.input or self.signal or self.polynomial:
                raise ValueError("a product has no instrument, input, signal or polynomial")
        elif not (self.instrument and self.input):
            raise ValueError("needs an instrument and an input, or a product")
        elif self.polynomial is None and self.source.signal != self.unit:
            raise ValueError(f"needs a polynomial to turn {self.signal} into {self.unit}")
        self.curve()
        return self

    @property
    def source(self) -> Input:
        return Input(self.input, self.signal or self.unit)

    def curve(self) -> Curve:
        return Curve(self.polynomial or (0, 1), self.range[0], self.range[1])
