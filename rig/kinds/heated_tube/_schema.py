"""The parts of a rig file that describe an electrically heated tube."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rig.core import Column
from rig.core import columns as shared
from rig.kinds.heated_tube import _results as own
from rig.rigfile import (
    ChannelUse,
    Chart,
    Dimension,
    Duty,
    Fins,
    HeatBalanceFit,
    HeatedSensor,
    Inclination,
    Kind,
    Loop,
    NotNegative,
    Positive,
    PropertyUse,
    Rig,
    TomlTable,
    TubeShape,
    require_rising,
    uses_of,
)
from rig.rigfile.offered_loops import can_steer, flow_loop, flux_loop, heater_of, only_output

_Percent = Annotated[float, Field(ge=0, lt=100)]
_UNCERTAINTY_KEYS = {
    "heat_loss_W_K": "The uncertainty of the tube's `heat_loss_W_K`. A heat-balance calibration"
    " replaces it.",
    "preheater_loss_points": "The uncertainty of the preheater's `heat_loss_percent`, in percentage"
    " points of its power.",
    "preheater_loss_W_K": "The uncertainty of the preheater's `heat_loss_W_K`. A heat-balance"
    " calibration replaces it.",
    "drop_shape": "The uncertainty of the test section's `drop_shape`. With 1, it is the whole"
    " difference between the two shapes. Without it, 1.4 is used if the pressure falls evenly, and"
    " 1 if it falls according to the quality.",
}
_HOTTEST_CONDENSER = 30.0  # K above its cooler


class WallStation(TomlTable):
    """A place along the heated length where the outer wall's temperature is read."""

    position_mm: NotNegative
    """The station's distance from the start of the heated length."""
    walls: list[str] = Field(min_length=1)
    """The channels of the wall sensors at this station, which are averaged."""


class Preheater(TomlTable):
    """A heater before the tube. The fluid enters it as a liquid, and may leave it boiling."""

    power: str
    """The channel of the preheater's power. If water heats it, use a computed channel."""
    inlet_temperature: str
    """The channel of the temperature before the preheater, where the liquid is still subcooled."""
    inlet_pressure: str | None = None
    """The channel of the absolute pressure before the preheater. Without it, the tube's inlet
    pressure is used."""
    walls: list[str] = Field(default_factory=list)
    """The channels of the thermometers on the preheater's outside, which are averaged for its heat
    loss."""
    air: str | None = None
    """The channel of the air's temperature around the preheater."""
    heat_loss_percent: _Percent = 0.0
    """The share of the preheater's power that never reaches the fluid."""
    heat_loss_W_K: NotNegative = 0.0
    """The preheater's heat loss for each kelvin by which its outside is warmer than the air."""

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if bool(self.walls) != bool(self.air) or (self.heat_loss_W_K and not self.air):
            raise ValueError("a loss that follows wall less air needs both walls and air")
        return self

    def uses(self) -> Iterator[ChannelUse]:
        yield from uses_of("preheater.power", self.power, "power")
        yield from uses_of("preheater.inlet_temperature", self.inlet_temperature, "temperature")
        yield from uses_of("preheater.inlet_pressure", self.inlet_pressure, "pressure")
        yield from uses_of("preheater.walls", self.walls, "temperature")
        yield from uses_of("preheater.air", self.air, "temperature")

    def outputs(self, rig: Rig) -> list[str]:
        """Return the heaters that `power` measures, or from whose supplies it is read."""
        channels = (self.power, *rig.sources_of(self.power))
        instruments = {rig.installed_channels[name].instrument for name in channels}
        heaters = {name: rig.outputs[name] for name in rig.outputs_with("heater")}
        return [
            name
            for name, heater in heaters.items()
            if heater.measured_by == self.power or heater.instrument in instruments
        ]


class HeatedTube(Kind):
    """The `[test_section]` table of a heated tube."""

    PARTS = "Stations"
    IDENTIFYING_COLUMNS = (own.REGION,)
    PREDICTIONS = own.PREDICTIONS
    PARTIAL_FLAGS = own.PARTIAL_FLAGS
    UNCERTAINTY_KEYS = _UNCERTAINTY_KEYS
    SIMULATION_KEYS = frozenset(
        {"pressure_kPa", "heat_loss_factor", "lag_factor", "gain_factor", "zero_drift_kPa"}
    )

    flow: str
    """The channel of the mass flow."""
    power: str
    """The channel of the power that heats the tube."""
    inlet_temperature: str | None = None
    """The channel of the fluid's temperature at the tube's inlet. With a preheater it is optional,
    and only checks the energy balance."""
    outlet_temperature: str | None = None
    """The channel of the fluid's temperature at the tube's outlet. It only checks the energy
    balance."""
    inlet_pressure: str | None = None
    """The channel of the absolute pressure at the inlet. Give one absolute pressure, or any two of
    the inlet pressure, the outlet pressure and the drop."""
    outlet_pressure: str | None = None
    """The channel of the absolute pressure at the outlet."""
    pressure_drop: str | None = None
    """The channel of the inlet's pressure minus the outlet's."""
    air: str | None = None
    """The channel of the air's temperature, for the heat loss."""
    preheater: Preheater | None = None
    """A heater before the tube. The fluid enters it as a liquid, and may leave it boiling."""
    stations: list[WallStation] = Field(min_length=1)
    """The places along the tube where the outer wall's temperature is measured. Each gives one row
    of results."""
    heating: Literal["direct", "external"]
    """Choose `direct` if a current flows through the wall, or `external` if a heater lies around
    the tube."""
    inner_diameter_mm: Positive
    """The tube's inner diameter. For a grooved tube, give that of a smooth tube with the same flow
    area."""
    outer_diameter_mm: Positive
    """The tube's outer diameter."""
    heated_length_mm: Positive
    """The length over which the tube is heated."""
    inlet_tap_mm: NotNegative = 0.0
    """The distance from the inlet's pressure tap to the start of the heated length."""
    outlet_tap_mm: NotNegative = 0.0
    """The distance from the end of the heated length to the outlet's pressure tap."""
    inclination_deg: Inclination | None = None
    """The tube's slope: 0 is horizontal, 90 is upward flow and -90 is downward flow. Without it, no
    friction gradient is computed."""
    tap_line_density_kg_m3: NotNegative | None = None
    """The density of the liquid in the lines of the differential pressure sensor, or 0 if they hold
    vapour. An inclined tube with `pressure_drop` needs it."""
    grooved: bool = False
    """Whether the tube has fins or grooves inside."""
    area_enlargement: float = Field(1.0, ge=1)
    """The real inner area divided by that of a smooth tube. It is 1 for a smooth tube."""
    fins: Fins | None = None
    """The shape of a grooved tube's fins. Only the correlations need it."""
    roughness_um: Positive | None = None
    """The roughness of the inner wall, for a correlation that needs it."""
    conductivity_W_mK: Positive
    """The thermal conductivity of the tube's wall."""
    heat_loss_percent: _Percent = 0.0
    """The share of the power that never reaches the tube, such as the loss in the leads."""
    heat_loss_W_K: NotNegative = 0.0
    """The whole tube's heat loss for each kelvin by which its wall is warmer than the air. A
    heat-balance calibration can measure it."""
    drop_shape: NotNegative = 0.0
    """How the pressure falls between the two taps: evenly with 0, and according to the quality with
    1. For a large drop, 1 is better."""
    detachment_void: float = Field(0.05, gt=0, lt=1)
    """In subcooled boiling, the void fraction from which the bubbles count as detached. It is the
    border between regions II and III."""
    min_subcooling_K: NotNegative = 1.0
    """A point is flagged if the liquid at the inlet, or before the preheater, is nearer to boiling
    than this."""
    min_wall_difference_K: Positive = 0.3
    """A point is flagged if the wall and the fluid differ by less than this."""
    max_wall_spread_K: Positive = 2.0
    """A point is flagged if the wall sensors of one station differ by more than this."""
    min_mass_flux_kg_m2s: Positive = 5.0
    """Below this mass flux, a point is flagged as having no flow."""
    max_saturation_offset_K: Positive = 1.0
    """A point is flagged if the inlet or the outlet thermometer is further than this from the
    temperature that the energy balance gives."""
    max_blend_offset_K: Positive = 2.0
    """For a blend, this limit replaces `max_saturation_offset_K`."""
    max_quality_change: Positive = 0.4
    """The friction gradient is flagged if the quality changes by more than this between
    the taps."""
    dryout_quality: float = Field(0.7, gt=0, le=1)
    """The outlet quality above which the wall may dry out. The loops do not heat beyond it, so
    raise it to study dry-out."""

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.inner_diameter_mm >= self.outer_diameter_mm:
            raise ValueError("inner_diameter_mm must be below outer_diameter_mm")
        require_rising([s.position_mm for s in self.stations], "position_mm of the stations")
        if self.stations[-1].position_mm > self.heated_length_mm:
            raise ValueError("the last station lies beyond heated_length_mm")
        if not self.grooved and (self.fins or self.area_enlargement > 1):
            raise ValueError("a tube with fins or an area_enlargement needs grooved = true")
        if self.fins:
            self.fins.require_around(self.inner_diameter_mm)
        return self

    @model_validator(mode="after")
    def _has_its_sensors(self) -> Self:
        if not (self.inlet_temperature or self.preheater):
            raise ValueError("it needs inlet_temperature, or a preheater")
        if not (self.inlet_pressure or self.outlet_pressure):
            raise ValueError("it needs inlet_pressure or outlet_pressure")
        if self.inlet_pressure and self.outlet_pressure and self.pressure_drop:
            raise ValueError(
                "give at most two of inlet_pressure, outlet_pressure and pressure_drop"
            )
        if self.pressure_drop and self.inclination_deg and self.tap_line_density_kg_m3 is None:
            raise ValueError(
                "pressure_drop in an inclined tube needs tap_line_density_kg_m3: that of the"
                " liquid in the sensor's lines, or 0 if they hold vapour"
            )
        if self.heat_loss_W_K and not self.air:
            raise ValueError("heat_loss_W_K needs air, the channel of the air's temperature")
        if self.preheater and self.preheater.power == self.power:
            raise ValueError("the preheater and the tube each need a power channel of their own")
        return self

    @property
    def COLUMNS(self) -> Sequence[Column]:  # type: ignore[override]
        found = list(own.OF_EVERY_TUBE)
        if self.preheater:  # such a rig is for saturated boiling, so the rest takes less room
            found = [
                c.model_copy(update={"main": False}) if c in own.OF_SUBCOOLED_BOILING else c
                for c in found
            ]
            found.append(own.INLET_QUALITY)
        if self.gives_friction:
            found += shared.FRICTION, own.FRICTION_QUALITY
        return found

    @property
    def CHARTS(self) -> Sequence[Chart]:  # type: ignore[override]
        return own.CHARTS if self.preheater else (*own.CHARTS, own.SUBCOOLED_CHART)

    @property
    def gives_friction(self) -> bool:
        """Whether both the pressure drop and gravity's part in it are known."""
        has_drop = bool(self.pressure_drop or (self.inlet_pressure and self.outlet_pressure))
        return has_drop and self.inclination_deg is not None

    @property
    def tap_spacing_mm(self) -> float:
        return self.inlet_tap_mm + self.heated_length_mm + self.outlet_tap_mm

    @property
    def flow_area_m2(self) -> float:
        return math.pi * (self.inner_diameter_mm / 1e3) ** 2 / 4

    @property
    def heated_area_m2(self) -> float:
        return (
            math.pi * self.inner_diameter_mm * self.heated_length_mm * self.area_enlargement / 1e6
        )

    def offered_loops(self, rig: Rig) -> Mapping[str, Loop]:
        loops = flow_loop(rig, self.flow, self.flow_area_m2, self.min_mass_flux_kg_m2s)
        preheaters = self.preheater.outputs(rig) if self.preheater else []
        if self.preheater and len(preheaters) == 1 and can_steer(rig, preheaters[0]):
            loops["x_in"] = Loop.built_in(
                own.INLET_QUALITY,
                {preheaters[0]: 1.0},
                [self.preheater.power, self.flow],
                range=[-0.5, 1.0],
                tolerance=0.01,
            )
        if can_steer(rig, cooler := only_output(rig, "cooler")):
            low, high = rig.outputs[cooler].range
            loops["T_sat"] = Loop.built_in(
                own.T_SATURATION,
                {cooler: 1.0},
                [self.inlet_pressure or self.outlet_pressure or ""],
                section=1,
                range=[low, high + _HOTTEST_CONDENSER],
                tolerance=0.2,
                step_s=1800.0,
            )
        heaters = [name for name in rig.outputs_with("heater") if name not in preheaters]
        may_be_the_preheater = self.preheater and not (preheaters or heater_of(rig, self.power))
        if len(heaters) == 1 and not may_be_the_preheater:
            loops |= flux_loop(rig, {heaters[0]: 1.0}, [self.power], self.heated_area_m2)
        return loops

    def uses(self) -> Iterator[ChannelUse]:
        yield from uses_of("flow", self.flow, "mass flow")
        yield from uses_of("power", self.power, "power")
        yield from uses_of("inlet_temperature", self.inlet_temperature, "temperature")
        yield from uses_of("inlet_pressure", self.inlet_pressure, "pressure")
        yield from uses_of("outlet_pressure", self.outlet_pressure, "pressure")
        for n, station in enumerate(self.stations, 1):
            yield from uses_of(f"stations[{n}].walls", station.walls, "temperature", Duty.WALL)
        yield from uses_of("pressure_drop", self.pressure_drop, "pressure", Duty.TAP)
        yield from uses_of("outlet_temperature", self.outlet_temperature, "temperature")
        yield from uses_of("air", self.air, "temperature")
        if self.preheater:
            may_serve_both = self.air, self.inlet_pressure
            yield from (use for use in self.preheater.uses() if use.channel not in may_serve_both)

    def tube_shape(self, rig: Rig) -> TubeShape:
        return TubeShape(
            diameter_mm=self.inner_diameter_mm,
            inclination_deg=self.inclination_deg,
            grooved=self.grooved,
            area_enlargement=self.area_enlargement,
            fins=self.fins,
            roughness_um=self.roughness_um,
            process="evaporation",
        )

    def results_from(self, channel: str) -> frozenset[str] | None:
        duties = {use.duty for use in self.uses() if use.channel == channel}
        return own.WALL_RESULTS if duties == {Duty.WALL} else None

    def heated_sensors(self) -> Iterator[HeatedSensor]:
        preheater = self.preheater
        # Only the thermometer before all the heaters: a later one would count their heat twice.
        unheated = [preheater.inlet_temperature if preheater else self.inlet_temperature or ""]
        before = {preheater.power: 1 - preheater.heat_loss_percent / 100} if preheater else {}
        pressure = self.outlet_pressure or self.inlet_pressure or ""
        places = [(name, s.position_mm) for s in self.stations for name in s.walls]
        if self.outlet_temperature:
            places.append((self.outlet_temperature, self.heated_length_mm))
        for name, position in places:
            share = position / self.heated_length_mm * (1 - self.heat_loss_percent / 100)
            yield HeatedSensor(name, unheated, before | {self.power: share}, self.flow, pressure)
        if preheater and self.inlet_temperature:
            yield HeatedSensor(self.inlet_temperature, unheated, before, self.flow, pressure)

    def property_uses(self) -> Iterator[PropertyUse]:
        yield PropertyUse("predictions", ["mu_liquid", "k_liquid"])

    def dimensions(self) -> Iterator[Dimension]:
        yield Dimension("inner diameter", ("inner_diameter_mm",), "diameter_mm")
        yield Dimension("outer diameter", ("outer_diameter_mm",), "diameter_mm")
        yield Dimension("heated length", ("heated_length_mm",), "length_mm")
        yield Dimension("wall conductivity", ("conductivity_W_mK",), "conductivity_percent")
        yield Dimension("heat loss", ("heat_loss_percent",), "heat_loss_points")
        for n in range(len(self.stations)):
            yield Dimension("station position", ("stations", n, "position_mm"), "position_mm")
        for key in ("inlet_tap_mm", "outlet_tap_mm"):
            if getattr(self, key):
                yield Dimension("tap position", (key,), "position_mm")
        if self.pressure_drop or (self.inlet_pressure and self.outlet_pressure):
            usual = math.hypot(1 - self.drop_shape, 1)  # an even fall is itself an error
            yield Dimension("shape of the pressure drop", ("drop_shape",), "drop_shape", usual)
        if self.grooved:
            yield Dimension("area enlargement", ("area_enlargement",), "area_enlargement_percent")
        if self.preheater:
            path = "preheater", "heat_loss_percent"
            yield Dimension("preheater's loss", path, "preheater_loss_points")

    def heat_balances(self) -> dict[str, HeatBalanceFit]:
        fits = {}
        if self.air:
            fits["loss"] = HeatBalanceFit([self.heat_loss_W_K], "heat_loss_W_K", "loss to the air")
        if self.preheater and self.preheater.air:
            fits["preheater"] = HeatBalanceFit(
                [self.preheater.heat_loss_W_K], "preheater_loss_W_K", "preheater's loss to the air"
            )
        return fits

    def assumes_no_heat_loss(self) -> bool:
        parts: list[HeatedTube | Preheater] = [self, self.preheater] if self.preheater else [self]
        return not any(part.heat_loss_percent or part.heat_loss_W_K for part in parts)

    def with_heat_balance(self, name: str, coefficients: Sequence[float]) -> Self:
        fitted = {"heat_loss_W_K": coefficients[0]}
        if name == "preheater" and self.preheater:
            return self.model_copy(update={"preheater": self.preheater.model_copy(update=fitted)})
        return self.model_copy(update=fitted)
