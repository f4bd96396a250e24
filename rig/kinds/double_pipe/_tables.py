"""The tables inside a double pipe's `[test_section]`."""

from typing import Self

from pydantic import Field, model_validator

from rig.rigfile import Positive, TomlTable

_OF_PREHEATER = (
    "preheater_power",
    "preheater_temperature",
    "preheater_pressure",
    "preheater_air",
    "preheater_pipe",
)


class Line(TomlTable):
    """A straight line that was fitted to a heat balance. It gives watts."""

    slope: float
    """The slope of the line: watts for each watt of power, or for each kelvin of temperature
    difference."""
    intercept: float
    """The line's value at zero, in watts."""


NO_LINE = Line(slope=0.0, intercept=0.0)


class Sensors(TomlTable):
    """The channels that belong to the whole test section, and not to one subsection.

    The enthalpy is known either in the liquid before a preheater, or in superheated vapour.
    """

    refrigerant_flow: str
    """The channel of the mass flow in the tube."""
    water_flow: str
    """The channel of the mass flow in the jackets."""
    preheater_power: str | None = None
    """The channel of the preheater's power."""
    preheater_pressure: str | None = None
    """The channel of the absolute pressure at the preheater's inlet."""
    preheater_temperature: str | None = None
    """The channel of the temperature at the preheater's inlet, where the liquid is still
    subcooled."""
    preheater_air: str | None = None
    """The channel of the air's temperature around the preheater. Without it, no heat is gained from
    that air."""
    preheater_pipe: list[str] = Field(default_factory=list)
    """The channels of the thermometers on the preheater's pipe, which are averaged."""
    superheated_pressure: str | None = None
    """The channel of the absolute pressure at a place where the vapour is superheated. Give it in
    place of the preheater's channels."""
    superheated_temperature: str | None = None
    """The channel of the temperature at the place of `superheated_pressure`."""
    precondenser_heat: str | None = None
    """The channel of the heat that is taken out of the refrigerant between the superheated state
    and the test section. This heat is positive."""
    inlet_pressure: str
    """The channel of the absolute pressure at the test section's inlet."""
    inlet_temperature: str | None = None
    """The channel of the refrigerant's temperature at the test section's inlet."""
    outlet_temperature: str | None = None
    """The channel of the refrigerant's temperature at the test section's outlet."""
    inlet_tap: str | None = None
    """The channel of the inlet pressure minus the pressure just before the first subsection."""
    dP_inlet_minus_outlet: str | None = None
    """The channel of the pressure drop over the whole test section, if one gauge measures it."""
    section_air: str | None = None
    """The channel of the air's temperature around the jackets. Without it, no heat is gained from
    that air."""

    @model_validator(mode="after")
    def _has_one_reference_state(self) -> Self:
        if self.superheated_pressure or self.superheated_temperature or self.precondenser_heat:
            needed = "superheated_pressure", "superheated_temperature"
            if other := next((key for key in _OF_PREHEATER if getattr(self, key)), None):
                raise ValueError(f"{other} does not go with a superheated reference state")
        else:
            needed = "preheater_power", "preheater_temperature"
        if missing := [key for key in needed if not getattr(self, key)]:
            raise ValueError(f"the inlet's enthalpy needs {' and '.join(missing)}")
        return self

    @property
    def is_superheated(self) -> bool:
        """Whether the enthalpy is known in superheated vapour."""
        return self.superheated_temperature is not None

    @property
    def reference_pressure(self) -> str:
        """The pressure where the enthalpy is known. A liquid's hardly depends on it."""
        return self.superheated_pressure or self.preheater_pressure or self.inlet_pressure

    @property
    def has_preheater_air(self) -> bool:
        """Whether the preheater's difference from the air is measured."""
        return bool(self.preheater_air and self.preheater_pipe)

    @property
    def has_both_ends(self) -> bool:
        """Whether the refrigerant has a thermometer at each end of the test section."""
        return bool(self.inlet_temperature and self.outlet_temperature)


class Subsection(TomlTable):
    """One water-jacketed length of the tube, with its own channels."""

    length_mm: Positive
    """The length over which heat is exchanged."""
    tap_spacing_mm: Positive | None = None
    """The distance between the subsection's two pressure taps."""
    water_in: str
    """The channel of the water's temperature where it enters this jacket."""
    water_out: str
    """The channel of the water's temperature where it leaves this jacket."""
    outlet_tap: str | None = None
    """The channel of the test section's inlet pressure minus the pressure after this subsection."""
    dP_inlet_minus_outlet: str | None = None
    """The channel of the pressure drop over this subsection alone. Give it in place of
    `outlet_tap`."""
    walls: list[str] = Field(default_factory=list)
    """The channels of the wall sensors, which are averaged. A sensor that only another tube has is
    ignored."""
    wall_weights: list[Positive] | None = None
    """The weight of each wall sensor in the mean, such as `[1, 2, 1]` for the top, one side and the
    bottom."""

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.length_mm > self.span_mm:
            raise ValueError("length_mm cannot be more than tap_spacing_mm")
        if self.water_in == self.water_out:
            raise ValueError("water_in and water_out are the same channel")
        if self.wall_weights is not None and len(self.wall_weights) != len(self.walls):
            raise ValueError(f"wall_weights needs {len(self.walls)} numbers, one for each of walls")
        return self

    @property
    def span_mm(self) -> float:
        """The length of tube from this subsection's start to the next one's."""
        return self.tap_spacing_mm or self.length_mm


class Annulus(TomlTable):
    """The gap in which the jacket's fluid flows. With it, α needs no wall sensor."""

    diameter_mm: Positive
    """The inner diameter of the outer pipe."""
    factor: Positive = 1.0
    """Gnielinski's heat-transfer coefficient for the jacket is multiplied by this. A Wilson plot
    finds it."""
