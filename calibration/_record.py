"""A calibration record. calibration.md describes its formats, 1 and 2."""

import datetime
import math
import tomllib
from typing import Final, Literal, Self, TypeVar

import numpy as np
from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, model_validator

from calibration._fit import curve_uncertainty
from calibration._standards import (
    Array,
    SensorType,
    Standard,
    SteinhartHart,
    standard,
    thermistor_curve,
)
from calibration._statistics import Uncertainty, combine, coverage_factor
from calibration._validation import Validation

FORMAT: Final = 2
_DAYS_PER_MONTH = 365.25 / 12

ProcedureName = Literal[
    "bath", "walls", "zero", "match", "heat-balance", "reference", "wilson", "single-phase"
]
_Values = TypeVar("_Values", float, Array)


class _Part(BaseModel):
    """A table of a record. It refuses unknown keys and numbers that are not finite."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Points(_Part):
    """The points of a calibration, column by column.

    `before` and `after` are the errors with the old calibration and with the new one.
    """

    number: list[int]
    at: list[float]
    signal: list[float] = Field(default_factory=list)
    before: list[float]
    after: list[float]
    used: list[bool]

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        if len({len(column) for _, column in self if column}) != 1:
            raise ValueError("the lists must be equally long")
        return self


class Fitted(_Part):
    """The coefficients of a fit, with their covariance and the points that gave them."""

    coefficients: list[float] = Field(min_length=1)
    covariance: list[list[float]]
    dof: float | None = Field(None, gt=0)
    """The degrees of freedom. They are None when the covariance rests on more than residuals."""
    residual_sd: float | None = None
    range: tuple[float, float]
    points: Points
    title: str = ""
    terms: list[str] = Field(default_factory=list)
    """What each coefficient is, with its unit."""
    axis: str = "Above the air [K]"
    """What `range` and the points' `at` are."""
    unit: str = "W"
    """The unit of the points' errors."""
    notes: list[str] = Field(default_factory=list)
    """The doubts that the review showed."""

    @model_validator(mode="after")
    def _is_square(self) -> Self:
        size = len(self.coefficients)
        if [len(row) for row in self.covariance] != [size] * size:
            raise ValueError(f"covariance must be {size} by {size}")
        if self.terms and len(self.terms) != size:
            raise ValueError(f"terms must name {size} coefficients")
        return self


class SensorCurve(Fitted):
    """A polynomial that gives a value from the signal, or from a standard curve's temperature."""

    unit: str = "degC"
    """The unit of the value. Every temperature is in degC."""
    signal_unit: str
    deviation_from: SensorType | None = None
    steinhart_hart: SteinhartHart | None = None
    """A thermistor's stated curve, which takes the place of `deviation_from`."""
    atmosphere: float | None = None
    """The atmosphere that the polynomial of a gauge pressure includes."""
    tube: str | None = None
    inherited: dict[str, float] = Field(default_factory=dict)
    """Standard uncertainties that came with the reference, by the name of their source."""
    inherited_shares: dict[str, float] = Field(default_factory=dict)
    """What each source adds to that, as a share of the value."""

    @property
    def standard(self) -> Standard | None:
        """The curve whose temperature is the polynomial's argument, if the signal is not."""
        if self.steinhart_hart:
            return thermistor_curve(self.steinhart_hart)
        return standard(self.deviation_from, self.signal_unit) if self.deviation_from else None

    def inherited_at(self, value: _Values) -> dict[str, _Values]:
        """Return the reference's standard uncertainties at a value, by source, in its unit."""
        return {
            source: self.inherited.get(source, 0) + self.inherited_shares.get(source, 0) * value
            for source in self.inherited | self.inherited_shares
        }

    def expanded_uncertainty(self, signal: float, value: float) -> float:
        """Return the U95 of the fit and its reference together, where a signal gives this value."""
        argument = np.array([signal])
        if through := self.standard:
            argument = through.temperature(argument)
        of_fit = float(curve_uncertainty(self.covariance, argument)[0])
        inherited = map(Uncertainty, self.inherited_at(value).values())
        total = combine([Uncertainty(of_fit, self.dof or math.inf), *inherited])
        return coverage_factor(total.dof) * total.standard


class Offset(_Part):
    """A shift of a channel's curve, so that it reads `value` at `signal`."""

    signal: float
    signal_unit: str
    value: float
    unit: str
    uncertainty: float = Field(ge=0)
    atmosphere: float | None = None
    """The atmosphere that the value of a gauge pressure includes."""
    tube: str | None = None
    points: Points


class CalibrationRecord(_Part):
    """What one calibration found, and when, how and by whom it was made."""

    format: Literal[1, 2]
    procedure: ProcedureName
    rig: str
    kind: str = ""
    inputs: dict[str, str] = Field(default_factory=dict)
    """The instrument and the input that each calibrated channel was wired to."""
    date: AwareDatetime
    due: datetime.date | None = None
    operator: str
    reference: str
    reference_U95_K: float | None = None
    source: str
    simulated: bool
    curves: dict[str, SensorCurve] = Field(default_factory=dict)
    offsets: dict[str, Offset] = Field(default_factory=dict)
    balances: dict[str, Fitted] = Field(default_factory=dict)
    validations: dict[str, Validation] = Field(default_factory=dict)

    def date_after(self, months: float) -> datetime.date:
        """Return the day on which it is so many months old."""
        return (self.date + datetime.timedelta(days=months * _DAYS_PER_MONTH)).date()

    def text(self) -> str:
        """Return the record as TOML."""
        import tomlkit

        return tomlkit.dumps(self.model_dump(exclude_none=True, exclude_defaults=True))


def parse_record(text: str) -> CalibrationRecord:
    """Read a record from TOML.

    Raises ValueError if it is not valid. Pydantic's ValidationError is a ValueError too.
    """
    document = tomllib.loads(text)
    version = document.get("format")
    if isinstance(version, int) and version > FORMAT:
        raise ValueError(f"format: {version} needs a newer PhaseRig than this one")
    return CalibrationRecord.model_validate(document)
