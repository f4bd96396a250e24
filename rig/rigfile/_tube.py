"""The `[tubes]` of a rig file, and the shape of any tube as the correlations need it."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rig.core import UNITS, Column, columns
from rig.rigfile._base import Positive, TomlTable
from rig.rigfile._channel import Channel

Inclination = Annotated[float, Field(ge=-90, le=90)]
"""The flow's angle above the horizontal, in degrees: 90 is upward, and -90 downward."""

FLOW_RESULTS = (
    columns.MASS_FLUX,
    columns.QUALITY,
    columns.PRESSURE,
    columns.T_SATURATION,
    columns.HEAT_FLUX,
    columns.ALPHA,
    columns.FRICTION,
)
"""The results that the correlations for tubes take. A rig's have these names, in any unit."""


class Fins(TomlTable):
    """The shape of a grooved tube. Only the correlations need it."""

    root_diameter_mm: Positive
    """The tube's inner diameter, measured at the roots of the fins."""
    height_mm: Positive
    """The height of a fin."""
    count: int = Field(gt=0)
    """The number of fins around the tube."""
    apex_angle_deg: float = Field(ge=0, lt=180)
    """The angle between the two sides of a fin."""
    helix_angle_deg: float = Field(ge=0, lt=90)
    """The angle between the fins and the tube's axis."""

    def require_around(self, equivalent_diameter_mm: float) -> None:
        """Raise ValueError unless the diameter lies between the fins' tips and their roots."""
        root = self.root_diameter_mm
        if not 0 < root - 2 * self.height_mm < equivalent_diameter_mm <= root:
            raise ValueError("the equivalent diameter must lie between the fins' tips and roots")


class TubeShape(TomlTable):
    """The inside of a tube, and how it lies. The correlations and the flow maps need it."""

    diameter_mm: Positive
    """The inner diameter. For a grooved tube, give that of a smooth tube with the same
    flow area."""
    inclination_deg: Inclination | None = None
    """The tube's slope: 0 is horizontal, 90 is upward flow and -90 is downward flow."""
    grooved: bool = False
    """Whether the tube has fins or grooves inside."""
    area_enlargement: float = Field(1.0, ge=1)
    """The real inner area divided by that of a smooth tube. It is 1 for a smooth tube."""
    fins: Fins | None = None
    """The shape of a grooved tube's fins. Only the correlations need it."""
    roughness_um: Positive | None = None
    """The roughness of the inner wall, for a correlation that needs it."""
    process: Literal["evaporation", "condensation"] | None = None
    """What happens in the tube. Without it, the sign of `q` decides, and heat into the fluid is
    positive."""

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if not self.grooved and (self.fins or self.area_enlargement > 1):
            raise ValueError("a tube with fins or an area_enlargement needs grooved = true")
        if self.fins:
            self.fins.require_around(self.diameter_mm)
        return self

    def problems_with(self, results: Sequence[Column]) -> Iterator[str]:
        """Yield why the correlations cannot be used on these results."""
        units = {column.name: column.unit for column in results}
        needed = [["G"], ["x"], ["P", "T_sat"], ["alpha", "dpdz_friction"]]
        for names in needed if self.process else [*needed, ["q"]]:
            if not units.keys() & names:
                yield f"the correlations need a result named {' or '.join(names)}"
        for column in FLOW_RESULTS:
            if UNITS[units.get(column.name, column.unit)].dimension != UNITS[column.unit].dimension:
                unit = f"in a unit like {column.unit}" if column.unit else "with no unit"
                yield f"the correlations need the result {column.name} {unit}"
        if "P" in units and UNITS[units["P"]].is_gauge:
            yield "the correlations need the result P as an absolute pressure"


class Tube(TomlTable):
    """One entry of `[tubes]`."""

    outer_diameter_mm: Positive
    """The outer diameter of the test tube."""
    equivalent_diameter_mm: Positive
    """The inner diameter of a smooth tube with the same flow area."""
    area_enlargement: float = Field(1.0, ge=1)
    """The real inner area divided by that of a smooth tube. It is 1 for a smooth tube."""
    grooved: bool
    """Whether the tube has fins or grooves inside."""
    conductivity_W_mK: Positive
    """The thermal conductivity of the tube's wall."""
    fins: Fins | None = None
    """The shape of a grooved tube's fins. Only the correlations need it."""
    roughness_um: Positive | None = None
    """The roughness of the inner wall, for a correlation that needs it."""
    channels: dict[str, Channel] = Field(default_factory=dict)
    """The sensors in this tube's wall. They are used only while this tube is in the rig."""

    @model_validator(mode="after")
    def _has_a_wall(self) -> Self:
        if self.equivalent_diameter_mm >= self.outer_diameter_mm:
            raise ValueError("equivalent_diameter_mm must be below outer_diameter_mm")
        if self.fins and not self.grooved:
            raise ValueError("a tube with fins is grooved")
        if self.fins:
            self.fins.require_around(self.equivalent_diameter_mm)
        return self

    def shape(self, inclination_deg: float = 0.0) -> TubeShape:
        """Return the shape of this tube, when it is mounted at this angle."""
        # Not validated again, since `[tubes]` allows a smooth tube an area enlargement.
        return TubeShape.model_construct(
            diameter_mm=self.equivalent_diameter_mm,
            inclination_deg=inclination_deg,
            grooved=self.grooved,
            area_enlargement=self.area_enlargement,
            fins=self.fins,
            roughness_um=self.roughness_um,
        )
