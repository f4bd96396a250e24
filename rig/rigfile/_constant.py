"""The `[constants]` of a rig file: numbers that formulas use, each with its unit and accuracy."""

import numpy as np
from pydantic import field_validator

from rig.core import UNITS, Array
from rig.formulas import Quantity
from rig.rigfile._base import Distribution, NotNegative, TomlTable, UnitName


class Constant(TomlTable):
    """One entry of `[constants]`. The numbers of a list have independent errors."""

    value: float | list[float]
    """One number, or a list such as `[100, 300]` with one for each section. The numbers of a list
    have independent errors."""
    unit: UnitName
    """The unit of the value."""
    accuracy: NotNegative = 0
    """The value's uncertainty at 95 %, in its own unit."""
    accuracy_percent: NotNegative = 0
    """The value's uncertainty at 95 %, as a percentage of the value."""
    distribution: Distribution = "normal"
    """Choose `rectangular` if the accuracy is a maker's limit, and not a 95 % value."""

    @field_validator("value")
    @classmethod
    def _is_not_empty(cls, value: float | list[float]) -> float | list[float]:
        if value == []:
            raise ValueError("write a number, or a list of at least one")
        return value

    @field_validator("unit")
    @classmethod
    def _is_absolute(cls, unit: str) -> str:
        if UNITS[unit].is_gauge:
            raise ValueError(f"{unit} is a gauge pressure; write an absolute one or a difference")
        return unit

    @property
    def si(self) -> Array:
        """Its numbers in SI, as one row."""
        unit = UNITS[self.unit]
        row: Array = np.array(self.value, float, ndmin=2)
        return row * unit.scale + unit.offset

    @property
    def quantity(self) -> Quantity:
        return Quantity.of(self.unit, len(self.value) if isinstance(self.value, list) else None)

    @property
    def accuracies(self) -> list[float]:
        """The accuracy of each of its numbers, in its unit and as it is stated."""
        numbers = self.value if isinstance(self.value, list) else [self.value]
        return [self.accuracy + self.accuracy_percent / 100 * abs(number) for number in numbers]
