"""The `[test_section]` table of a double pipe."""

from collections.abc import Iterator, Sequence
from enum import Enum
from typing import Literal, Self

from pydantic import Field, model_validator

from rig.core import Column, RigError, columns
from rig.core.references import GNIELINSKI, Relation, Tier
from rig.kinds.double_pipe._flags import PARTIAL_FLAGS, WALL_RESULTS
from rig.kinds.double_pipe._tables import NO_LINE, Annulus, Line, Sensors, Subsection
from rig.rigfile import (
    ChannelUse,
    Dimension,
    Duty,
    HeatBalanceFit,
    HeatedSensor,
    Inclination,
    Kind,
    NotNegative,
    Positive,
    Rig,
    TomlTable,
    TubeShape,
    uses_of,
)

ANNULUS = "annulus"
"""The name under which a calibration record holds the annulus's factor."""
X_FRICTION = columns.minor("x_friction", "x of the friction", 3)

# What the channel under each key must measure. Every other key names a temperature.
_QUANTITIES = {
    "refrigerant_flow": "mass flow",
    "water_flow": "mass flow",
    "preheater_power": "power",
    "precondenser_heat": "power",
    "preheater_pressure": "pressure",
    "superheated_pressure": "pressure",
    "inlet_pressure": "pressure",
    "inlet_tap": "pressure",
    "outlet_tap": "pressure",
    "dP_inlet_minus_outlet": "pressure",
}
_DUTIES = {
    "walls": Duty.WALL,
    "inlet_tap": Duty.TAP,
    "outlet_tap": Duty.TAP,
    "dP_inlet_minus_outlet": Duty.TAP,
    "water_flow": Duty.JACKET_FLOW,
}
_BALANCE_STATED_BY = {"section": "section_gain_W", "preheater": "preheater_loss_W"}
_FACTOR_STATED_BY = "annulus_factor"
_UNCERTAINTY_KEYS = {
    _FACTOR_STATED_BY: "The uncertainty of the annulus's `factor`. A Wilson plot replaces it.",
    "drop_shape": "The uncertainty of the test section's `drop_shape`, if one gauge measures the"
    " whole drop. Without it, 1 is used, which is the whole difference between the two shapes.",
    "inclination_deg": "The uncertainty of the tube's slope.",
    "tap_line_density_kg_m3": "The uncertainty of the density in the pressure sensors' lines.",
    "jacket_heat_capacity_percent": "The uncertainty of the heat capacity of the jacket's fluid.",
}
_COLUMNS = (
    columns.MASS_FLUX,
    columns.QUALITY,
    columns.HEAT_FLUX,
    columns.T_REFRIGERANT,
    columns.T_WALL,
    columns.ALPHA,
    columns.FRICTION,
    columns.ALPHA_EQUIVALENT,
    columns.HEAT,
    columns.PRESSURE,
    *columns.OF_BLENDS,
)


class Gauges(Enum):
    """How the fall of the pressure is measured. Each value names the keys that say so."""

    NONE = "no gauge"
    TAPS = "outlet_tap or inlet_tap"
    EACH = "a subsection's dP_inlet_minus_outlet"
    OVERALL = "sensors.dP_inlet_minus_outlet"


class DoublePipe(Kind):
    """The `[test_section]` table of a double pipe. "Water" stands for any fluid in the jacket."""

    PARTS = "Subsections"
    IDENTIFYING_COLUMNS = _COLUMNS
    PARTIAL_FLAGS = PARTIAL_FLAGS
    SIMULATION_KEYS = frozenset(
        {
            "water_flow_kg_h",
            "zero_drift_kPa",
            "heat_loss_factor",
            "pump_flow_kg_h",
            "lag_factor",
            "gain_factor",
            "inlet_quality",
        }
    )
    UNCERTAINTY_KEYS = _UNCERTAINTY_KEYS
    PRESET_RIG = "the rig of Watanabe (2016)"
    HAS_TUBES = True

    sensors: Sensors
    """The channels that belong to the whole test section. Give either the preheater's channels or
    those of a superheated state."""
    subsections: list[Subsection] = Field(min_length=1)
    """The jacketed lengths of the tube, in the direction of the refrigerant's flow."""
    preheater_electric_loss: Line = NO_LINE
    """The heat that the preheater loses, as a straight line against its electric power. It is
    subtracted from the power, so a loss is positive. A heat-balance calibration can fit it."""
    preheater_air_gain: Line = NO_LINE
    """The heat that the preheater gains from the air, as a straight line against its pipe's
    temperature minus the air's. A warm pipe loses heat, so the slope is negative."""
    section_air_gain: Line = NO_LINE
    """The heat that all jackets together gain from the air, as a straight line against the water's
    temperature minus the air's. Warm water loses heat, so the slope is negative."""
    jacket_fluid: str = "Water"
    """The fluid in the jackets, which the other keys call water. If you use glycol, say so here, or
    α will be wrong."""
    water_pressure_kPa: Positive = 101.325
    """The absolute pressure in the jackets, at which the water's properties are taken."""
    water_pump: str | None = None
    """The output that pumps the jacket's fluid, if PhaseRig sets it."""
    annulus: Annulus | None = None
    """The gap in which the jacket's fluid flows. With it, α can be found without wall sensors."""
    inclination_deg: Inclination = 0.0
    """The tube's slope: 0 is horizontal, 90 is upward flow and -90 is downward flow."""
    tap_line_density_kg_m3: NotNegative | None = None
    """The density of the liquid in the lines of the differential pressure sensors, or 0 if they
    hold vapour or the readings are already corrected for it. An inclined tube needs it."""
    drop_shape: NotNegative = 1.0
    """How the pressure drop is shared among the subsections if one gauge measures all of it: evenly
    with 0, and according to the quality with 1."""
    min_subcooling_K: NotNegative = 1.0
    """A point is flagged if the liquid before the preheater is nearer to boiling than this."""
    min_superheat_K: NotNegative = 3.0
    """A point is flagged if the superheated vapour is less than this above its dew point."""
    min_wall_difference_K: Positive = 0.3
    """A point is flagged if the wall and the fluid differ by less than this."""
    min_water_difference_K: NotNegative = 0.1
    """A point is flagged if the water's temperature changes by less than this in a subsection."""
    max_wall_spread_K: Positive = 2.0
    """A point is flagged if the wall sensors of one subsection differ by more than this."""
    max_saturation_offset_K: Positive = 1.0
    """A point is flagged if the inlet or the outlet thermometer is further than this from the
    saturation temperature."""
    max_blend_offset_K: Positive = 2.0
    """For a blend, this limit replaces `max_saturation_offset_K`."""
    max_balance_error_percent: Positive = 5.0
    """If the refrigerant leaves subcooled, a point is flagged when its energy balance is off by
    more than this."""
    min_refrigerant_resistance_percent: NotNegative = 25.0
    """Without wall sensors, a point is flagged if the refrigerant's side has less than this share
    of the thermal resistance."""
    blend_temperature: Literal["measured", "equilibrium"] = "measured"
    """Where a blend's temperature comes from: `measured` uses the inlet and outlet thermometers,
    and `equilibrium` computes it from pressure and enthalpy."""
    min_mass_flux_kg_m2s: Positive = 5.0
    """Below this mass flux, a point is flagged as having no refrigerant flow."""
    min_water_flow_kg_h: Positive = 5.0
    """Below this flow in the jackets, a point is flagged as having no water flow."""

    @model_validator(mode="after")
    def _measures_pressure_one_way(self) -> Self:
        if len(ways := self._gauges_named()) > 1:
            raise ValueError(f"{ways[0].value} does not go with {ways[1].value}")
        if not ways:
            return self
        own_key = {Gauges.TAPS: ["outlet_tap"], Gauges.EACH: ["dP_inlet_minus_outlet"]}
        for number, part in enumerate(self.subsections, 1):
            for key in (*own_key.get(ways[0], ()), "tap_spacing_mm"):
                if getattr(part, key) is None:
                    raise ValueError(f"subsections[{number}] needs {key}")
        if self.inclination_deg and self.tap_line_density_kg_m3 is None:
            raise ValueError(
                "an inclined tube needs tap_line_density_kg_m3, the density of what fills the"
                " lines to its gauges. Write 0 if the readings are corrected for that already"
            )
        return self

    @model_validator(mode="after")
    def _has_the_sensors_that_its_keys_need(self) -> Self:
        sensors = self.sensors
        has_preheater_fit = {self.preheater_electric_loss, self.preheater_air_gain} != {NO_LINE}
        if sensors.is_superheated and has_preheater_fit:
            raise ValueError("the preheater's fits do not go with a superheated reference state")
        if self.preheater_air_gain != NO_LINE and not sensors.has_preheater_air:
            raise ValueError(
                "preheater_air_gain needs the sensors preheater_air and preheater_pipe"
            )
        if self.section_air_gain.slope and not sensors.section_air:
            raise ValueError("section_air_gain needs the sensor section_air")
        for number, part in enumerate(self.subsections, 1):
            if "walls" not in part.model_fields_set and not self.annulus:
                raise ValueError(f"subsections[{number}] needs walls, unless there is an annulus")
        return self

    @property
    def COLUMNS(self) -> Sequence[Column]:  # type: ignore[override]
        return (*_COLUMNS, X_FRICTION) if self.has_one_friction else _COLUMNS

    @property
    def gauges(self) -> Gauges:
        return next(iter(self._gauges_named()), Gauges.NONE)

    @property
    def has_one_friction(self) -> bool:
        """Whether one gauge spans several subsections, so that none has a friction of its own."""
        return self.gauges is Gauges.OVERALL and len(self.subsections) > 1

    @property
    def outlet_gauges(self) -> list[str]:
        """The channels whose sum is the inlet's pressure minus the outlet's."""
        names = [part.dP_inlet_minus_outlet for part in self.subsections]
        names += [self.subsections[-1].outlet_tap, self.sensors.dP_inlet_minus_outlet]
        return list(filter(None, names))

    def _gauges_named(self) -> list[Gauges]:
        sensors, parts = self.sensors, self.subsections
        named = {
            Gauges.TAPS: sensors.inlet_tap or any(part.outlet_tap for part in parts),
            Gauges.EACH: any(part.dP_inlet_minus_outlet for part in parts),
            Gauges.OVERALL: sensors.dP_inlet_minus_outlet,
        }
        return [way for way, is_named in named.items() if is_named]

    def uses(self) -> Iterator[ChannelUse]:
        tables: list[tuple[str, TomlTable]] = [("sensors", self.sensors)]
        tables += [(f"subsections[{n}]", part) for n, part in enumerate(self.subsections, 1)]
        for place, table in tables:
            for key, value in table:
                names_channels = isinstance(value, str | list) and key != "wall_weights"
                if names_channels:
                    quantity = _QUANTITIES.get(key, "temperature")
                    yield from uses_of(
                        f"{place}.{key}", value, quantity, _DUTIES.get(key, Duty.OTHER)
                    )

    def problems(self, rig: Rig) -> Iterator[str]:
        if self.water_pump is not None and self.water_pump not in rig.outputs_with("pump"):
            yield f"test_section.water_pump: no output {self.water_pump!r} has the role pump"
        if not self.annulus:
            return
        outer = rig.tubes[rig.tube].outer_diameter_mm
        if self.annulus.diameter_mm <= outer:
            yield (
                "test_section.annulus.diameter_mm: it is the outer pipe's bore, so it must be"
                f" above the tube's {outer:g} mm"
            )
        if _FACTOR_STATED_BY not in rig.uncertainty.model_fields_set:
            yield (
                f"uncertainty.{_FACTOR_STATED_BY}: missing. It counts until a Wilson plot has"
                " found the factor; 0.2 allows for an error of 20 %"
            )

    def autopilot_refusal(self, rig: Rig) -> str | None:
        if self.sensors.is_superheated:
            return "the regulator sets the inlet quality by a preheater, and this rig has none"
        if self.sensors.preheater_power not in rig.electric_powers:
            return "the regulator sets the inlet quality by an electric preheater, and by no other"
        return None

    def tube_shape(self, rig: Rig) -> TubeShape:
        return rig.tubes[rig.tube].shape(self.inclination_deg)

    def heated_sensors(self) -> Iterator[HeatedSensor]:
        sensors = self.sensors
        if sensors.inlet_temperature and sensors.preheater_temperature and sensors.preheater_power:
            yield HeatedSensor(
                sensors.inlet_temperature,
                [sensors.preheater_temperature],
                {sensors.preheater_power: 1 - self.preheater_electric_loss.slope},
                sensors.refrigerant_flow,
                sensors.inlet_pressure,
            )

    def relations(self) -> Iterator[Relation]:
        if self.annulus:
            yield Relation("α in the annulus", GNIELINSKI, Tier.INDEPENDENT)

    def dimensions(self) -> Iterator[Dimension]:
        for source, key in (("heated length", "length_mm"), ("tap spacing", "tap_spacing_mm")):
            for n, part in enumerate(self.subsections):
                if getattr(part, key):
                    yield Dimension(source, ("subsections", n, key), key)
        if self.annulus:
            yield Dimension("annulus diameter", ("annulus", "diameter_mm"), "diameter_mm")
        if self.has_one_friction:
            yield Dimension("shape of the pressure drop", ("drop_shape",), "drop_shape", 1.0)
        key = "jacket_heat_capacity_percent"
        yield Dimension("jacket's heat capacity", ("jacket_fluid",), key, of_fluid="cp_liquid")
        yield Dimension("inclination", ("inclination_deg",), "inclination_deg")
        if self.tap_line_density_kg_m3 is not None:
            key = "tap_line_density_kg_m3"
            yield Dimension("density in the tap lines", (key,), key)

    def results_from(self, channel: str) -> frozenset[str] | None:
        duties = {use.duty for use in self.uses() if use.channel == channel}
        return WALL_RESULTS if duties == {Duty.WALL} else None

    def heat_balances(self) -> dict[str, HeatBalanceFit]:
        balances = {}
        for name, keys in self._balance_lines().items():
            lines: list[Line] = [getattr(self, key) for key in keys]
            coefficients = [number for line in lines for number in (line.slope, line.intercept)]
            balances[name] = HeatBalanceFit(coefficients, _BALANCE_STATED_BY[name])
        if self.annulus:
            balances[ANNULUS] = HeatBalanceFit(
                [self.annulus.factor], _FACTOR_STATED_BY, title="annulus factor", losses=slice(0)
            )
        return balances

    def with_heat_balance(self, name: str, coefficients: Sequence[float]) -> Self:
        if self.annulus and name == ANNULUS:
            annulus = self.annulus.model_copy(update={"factor": coefficients[0]})
            return self.model_copy(update={"annulus": annulus})
        slopes, intercepts = coefficients[::2], coefficients[1::2]
        if name == "section" and slopes[0] and not self.sensors.section_air:
            raise RigError("a record of the test section's heat balance needs section_air")
        lines = zip(self._balance_lines()[name], slopes, intercepts, strict=True)
        update = {key: Line(slope=slope, intercept=intercept) for key, slope, intercept in lines}
        return self.model_copy(update=update)

    def _balance_lines(self) -> dict[str, list[str]]:
        """Return the keys of each heat balance's lines, in the order of a record's coefficients."""
        lines = {"section": ["section_air_gain"]}
        if not self.sensors.is_superheated:
            lines["preheater"] = ["preheater_electric_loss"]
        if self.sensors.has_preheater_air:
            lines["preheater"].append("preheater_air_gain")
        return lines
