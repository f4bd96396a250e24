"""A channel's `thermistor` table: the curve from its data sheet."""

from typing import Self

from pydantic import Field, model_validator

from calibration import SteinhartHart, from_beta, thermistor_curve
from rig.rigfile._base import Positive, TomlTable


class Thermistor(TomlTable):
    """A thermistor whose resistance falls as it warms, by its beta or by Steinhart and Hart."""

    R25_ohm: Positive | None = None
    """The resistance at 25 °C. Give it with `beta_K`."""
    beta_K: Positive | None = None
    """The B value from the data sheet. The curve can be 1 K off outside the two temperatures that
    define this value."""
    steinhart_hart: list[float] | None = Field(None, min_length=3, max_length=3)
    """A, B and C of 1/T = A + B ln R + C (ln R)³, with T in kelvin and R in ohms. Give them in
    place of the other two keys."""

    @model_validator(mode="after")
    def _has_one_curve(self) -> Self:
        if self.model_fields_set not in ({"R25_ohm", "beta_K"}, {"steinhart_hart"}):
            raise ValueError("write R25_ohm and beta_K, or else steinhart_hart = [A, B, C]")
        thermistor_curve(self.constants)
        return self

    @property
    def constants(self) -> SteinhartHart:
        if self.R25_ohm and self.beta_K:
            return from_beta(self.R25_ohm, 25, self.beta_K)
        assert self.steinhart_hart
        a, b, c = self.steinhart_hart
        return a, b, c
