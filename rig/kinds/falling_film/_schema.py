"""A film that falls down electrically heated plate fins, after Koyama et al. (1997)."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Self

from pydantic import Field, model_validator

from rig.core import Column
from rig.core import columns as shared
from rig.core.columns import coefficient, minor
from rig.rigfile import (
    ChannelUse,
    Chart,
    Dimension,
    Duty,
    HeatBalanceFit,
    HeatedSensor,
    Kind,
    Loop,
    NotNegative,
    Positive,
    Prediction,
    PropertyUse,
    Rig,
    TomlTable,
    require_rising,
    uses_of,
)
from rig.rigfile.offered_loops import flow_loop, flux_loop, heater_of

WRIGHT = coefficient("alpha_wright", "α Wright")
DILAO = coefficient("alpha_dilao", "α Dilao")
ALPHA_LIQUID = minor("alpha_lo [W/m2K]", "α liquid [W/m²K]", 0)
ALPHA_REAL = minor("alpha_real [W/m2K]", "α real area [W/m²K]", 0)
MARTINELLI = minor("1/X_tt", "1/Xtt", 2)
REYNOLDS = minor("Re_l", "Re liquid", 0)
NUSSELT = minor("Nu", "Nu", 1)
T_FLUID = Column(header="T_fluid [degC]", label="T fluid [°C]", decimals=2, main=False)
_IN_KOYAMA = (
    "As given by Koyama, Ohara, Kuwahara and Nishiyama (1997), Reports of the Institute of Advanced"
    " Material Study, Kyushu University 10(2), 137-144 (in Japanese)."
)
_BY_WRIGHT = f"Wright (1961), USAEC Report UCRL-9744. {_IN_KOYAMA}"
_BY_DILAO = f"Dilao (1993), doctoral thesis, Kyushu University. {_IN_KOYAMA}"
_ENLARGED = "Wright and Dilao are multiplied by area_enlargement, to be on the base area."


class Port(TomlTable):
    """A pressure port, and how far it lies below the top of the first section."""

    channel: str
    """The channel of the absolute pressure at this port."""
    position_mm: float
    """The port's distance below the top of the first section."""


class HeatedSection(TomlTable):
    """One length of the plate, with its own heater and wall thermocouples."""

    length_mm: Positive
    """The section's length in the direction of the flow."""
    power: str
    """The channel of the power of this section's heater."""
    walls: list[str] = Field(min_length=1)
    """The channels of the wall sensors, which are averaged."""
    wall_areas: list[Positive] | None = None
    """The area that each wall sensor stands for, which is its weight in the mean. Only the ratios
    matter."""
    fluid: str | None = None
    """The channel of the film's temperature, if it is measured here."""

    @model_validator(mode="after")
    def _has_an_area_each(self) -> Self:
        if self.wall_areas is not None and len(self.wall_areas) != len(self.walls):
            raise ValueError("wall_areas needs one number for each of walls")
        return self


class FallingFilm(Kind):
    """The `[test_section]` table of a falling-film evaporator."""

    PARTS = "Sections"
    COLUMNS = (
        shared.MASS_FLUX,
        shared.QUALITY,
        shared.HEAT_FLUX,
        shared.T_SATURATION,
        shared.T_WALL,
        shared.ALPHA,
        WRIGHT,
        DILAO,
        ALPHA_REAL,
        ALPHA_LIQUID,
        MARTINELLI,
        REYNOLDS,
        NUSSELT,
        T_FLUID,
        shared.HEAT,
        shared.PRESSURE,
    )
    SIMULATION_KEYS = Kind.SIMULATION_KEYS | {"heat_loss_factor", "lag_factor", "gain_factor"}
    IDENTIFYING_COLUMNS = (WRIGHT,)
    CHARTS = (
        Chart(shared.QUALITY, "α on the base area [W/m²K]", [shared.ALPHA], [WRIGHT, DILAO]),
        Chart(shared.QUALITY, "T [°C]", [shared.T_WALL, T_FLUID], [shared.T_SATURATION]),
    )
    PREDICTIONS = (
        Prediction("wright-1961", "alpha", WRIGHT, shared.ALPHA, _ENLARGED, reference=_BY_WRIGHT),
        Prediction("dilao-1993", "alpha", DILAO, shared.ALPHA, _ENLARGED, reference=_BY_DILAO),
    )

    flow: str
    """The channel of the mass flow."""
    inlet_temperature: str
    """The channel of the liquid's temperature at the inlet."""
    inlet_pressure: str
    """The channel of the absolute pressure at the inlet."""
    ports: list[Port] = Field(min_length=1)
    """The pressure ports along the plate, from the top down."""
    sections: list[HeatedSection] = Field(min_length=1)
    """The heated sections of the plate, from the top down."""
    base_area_m2: Positive
    """The heated area of all sections together, without fins. q and α are given on it."""
    flow_area_m2: Positive
    """The cross-section of the flow passage. The mass flux is given on it."""
    hydraulic_diameter_mm: Positive
    """The hydraulic diameter of the flow passage."""
    area_enlargement: float = Field(ge=1)
    """The real heated area, with its fins, divided by the base area."""
    heat_loss_percent: float = Field(0.0, ge=0, lt=100)
    """The share of the power that never reaches the film. A heat-balance calibration can measure
    it."""
    min_subcooling_K: NotNegative = 0.3
    """A point is flagged if the liquid at the inlet is nearer to boiling than this."""
    min_wall_difference_K: Positive = 0.3
    """A point is flagged if the wall and the fluid differ by less than this."""
    max_wall_spread_K: Positive = 2.0
    """A point is flagged if the wall sensors of one section differ by more than this."""
    max_saturation_offset_K: Positive = 1.0
    """A point is flagged if a thermometer in the film is further than this from the saturation
    temperature."""
    min_mass_flux_kg_m2s: Positive = 5.0
    """Below this mass flux, a point is flagged as having no flow."""
    dryout_quality: float = Field(0.9, gt=0, le=1)
    """The outlet quality above which the wall may dry out. The loops do not heat beyond it."""

    @model_validator(mode="after")
    def _ports_are_in_order(self) -> Self:
        require_rising([port.position_mm for port in self.ports], "position_mm of the ports")
        return self

    def uses(self) -> Iterator[ChannelUse]:
        yield from uses_of("flow", self.flow, "mass flow")
        yield from uses_of("inlet_temperature", self.inlet_temperature, "temperature")
        yield from uses_of("inlet_pressure", self.inlet_pressure, "pressure")
        for n, port in enumerate(self.ports, 1):
            yield from uses_of(f"ports[{n}].channel", port.channel, "pressure")
        for n, part in enumerate(self.sections, 1):
            yield from uses_of(f"sections[{n}].power", part.power, "power")
            yield from uses_of(f"sections[{n}].walls", part.walls, "temperature", Duty.WALL)
            yield from uses_of(f"sections[{n}].fluid", part.fluid, "temperature")

    def offered_loops(self, rig: Rig) -> Mapping[str, Loop]:
        loops = flow_loop(rig, self.flow, self.flow_area_m2, self.min_mass_flux_kg_m2s)
        length = sum(part.length_mm for part in self.sections)
        shares = {heater_of(rig, part.power): part.length_mm / length for part in self.sections}
        if "" not in shares and len(shares) == len(self.sections):
            powers = [part.power for part in self.sections]
            loops |= flux_loop(rig, shares, powers, self.base_area_m2)
        return loops

    def heated_sensors(self) -> Iterator[HeatedSensor]:
        kept, pressure = 1 - self.heat_loss_percent / 100, self.ports[-1].channel
        above: dict[str, float] = {}
        for part in self.sections:
            heat = above | {part.power: above.get(part.power, 0) + kept / 2}
            above[part.power] = above.get(part.power, 0) + kept
            for name in part.walls:
                yield HeatedSensor(name, [self.inlet_temperature], heat, self.flow, pressure)

    def property_uses(self) -> Iterator[PropertyUse]:
        yield PropertyUse("predictions", ["mu_liquid", "mu_vapour", "k_liquid"])

    def heat_balances(self) -> dict[str, HeatBalanceFit]:
        return {"loss": HeatBalanceFit([self.heat_loss_percent], "heat_loss_points", "heat loss")}

    def with_heat_balance(self, name: str, coefficients: Sequence[float]) -> Self:
        return self.model_copy(update={"heat_loss_percent": coefficients[0]})

    def dimensions(self) -> Iterator[Dimension]:
        yield Dimension("base area", ("base_area_m2",), "area_percent")
        for n in range(len(self.sections)):
            yield Dimension("heated length", ("sections", n, "length_mm"), "length_mm")
