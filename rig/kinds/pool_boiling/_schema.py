"""A heated block under a pool, after Sakashita and Kumada (1988), and Fujita and Hijikata."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator

from rig.core import Column
from rig.core import columns as shared
from rig.core.columns import minor
from rig.core.references import Relation, Tier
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
from rig.rigfile.offered_loops import can_steer, flux_loop, only_output

T_SURFACE = Column(header="T_surface [degC]", label="T surface [°C]", decimals=2, uncertain=True)
HEAT_FLUX = shared.HEAT_FLUX.model_copy(update={"summary": True})
CRITICAL_SHARE = Column(header="q_over_CHF", label="q / CHF", decimals=2)
T_LIQUID = minor("T_liquid [degC]", "T liquid [°C]", 2)
RESIDUAL = minor("residual [K]", "Residual [K]", 3)
SIDE_LOSS = minor("h_side [W/m2K]", "h side [W/m²K]", 1)
NATURAL = minor("q_natural [W/m2]", "Natural convection [W/m²]", 0)
BOILING = minor("q_boiling [W/m2]", "q boiling [W/m²]", 0)
KOCAMUSTAFAOGULLARI = minor("q_kocamustafaogullari_ishii [W/m2]", "Kocamust.–Ishii [W/m²]", 0)
TIEN = minor("q_tien [W/m2]", "Tien [W/m²]", 0)
HARA = minor("q_hara [W/m2]", "Hara [W/m²]", 0)
MIKIC = minor("q_mikic_rohsenow [W/m2]", "Mikic–Rohsenow [W/m²]", 0)
NUCLEUS = minor("dT_nucleus [K]", "ΔT nucleus [K]", 3)
POROUS = minor("dT_porous [K]", "ΔT porous layer [K]", 2)
BEST_PARTICLE = minor("best_particle [um]", "Best particle [µm]", 0)
COOPER, GORENFLO, ROHSENOW = (
    minor(f"alpha_{name.lower()} [W/m2K]", f"{name} [W/m²K]", 0).model_copy(
        update={"appended": True}
    )
    for name in ("Cooper", "Gorenflo", "Rohsenow")
)

USUAL_ROUGHNESS_UM = 0.4  # Gorenflo's reference surface
USUAL_SURFACE_CONSTANT = 0.013  # Rohsenow's, for water on polished copper
_USUAL_SIDE_COEFFICIENT = 15.0  # W/(m2 K)
_QUIETEST = 0.1  # K across the thermocouples; the flux cannot be held more finely than that
_MOST_SUPERHEAT = 100.0  # K
_Pairs = Annotated[
    list[Annotated[list[float], Field(min_length=2, max_length=2)]], Field(min_length=2)
]


class Thermocouple(TomlTable):
    """A thermocouple in the block, and its depth below the boiling surface."""

    channel: str
    """The thermocouple's channel."""
    depth_mm: NotNegative
    """The thermocouple's depth below the boiling surface."""


class SideLoss(TomlTable):
    """The heat that the block's side loses to the air, below its insulated part."""

    insulated_mm: NotNegative
    """The side is insulated from the boiling surface down to this depth, and loses heat
    below it."""
    air_degC: float = Field(ge=-273)
    """The temperature of the air around the block."""
    coefficient_W_m2K: NotNegative | None = None
    """The side's heat-transfer coefficient. Without it, it is fitted to each point, which needs
    thermocouples at four depths."""
    length_mm: Positive | None = None
    """The depth at which the block ends. A heat-balance calibration needs it."""

    @property
    def usual_W_m2K(self) -> float:
        """The stated coefficient, or else a usual one, for a model or a first guess."""
        return _USUAL_SIDE_COEFFICIENT if self.coefficient_W_m2K is None else self.coefficient_W_m2K


class NaturalConvection(TomlTable):
    """The surface's law without boiling: q = coefficient × dT^exponent, in SI."""

    coefficient: Positive
    """The heat flux at a superheat of 1 K, in W/m²."""
    exponent: float = Field(gt=0, le=3)
    """The power to which the superheat is raised."""


class PorousLayer(TomlTable):
    """A sintered layer on the surface, as O'Neill et al. (1972) describe it."""

    particle_diameter_um: Positive
    """The diameter of the layer's particles."""
    beta_per_m: Positive
    """The layer's geometric factor β in the model."""


class Rohsenow(TomlTable):
    """The constants of Rohsenow's correlation for this liquid on this surface."""

    surface_constant: float = Field(gt=0, le=1)
    """Rohsenow's constant `C_sf` for this liquid on this surface."""
    prandtl_exponent: Annotated[float, Field(gt=0, le=3)] | None = None
    """The exponent of the Prandtl number. Without it, it is 1 for water and 1.7 for any other
    liquid."""


_BOILING_CURVE = Chart(
    shared.SUPERHEAT, "q [W/m²]", [HEAT_FLUX], every_point=True, logarithmic=True, has_branches=True
)
_BY_SITES = _BOILING_CURVE._replace(x=shared.SITES, lines=[KOCAMUSTAFAOGULLARI, TIEN, HARA, MIKIC])
# It has no branches: those follow the dots, and α may fall while the heat flux rises.
_BY_HEAT_FLUX = Chart(HEAT_FLUX, "α [W/m²K]", [shared.ALPHA], every_point=True, logarithmic=True)

_OF_SITES_AND_LAYERS = (
    Prediction(
        "kocamustafaogullari-ishii-1983",
        "q",
        KOCAMUSTAFAOGULLARI,
        HEAT_FLUX,
        reference="Kocamustafaogullari and Ishii (1983), Int. J. Heat Mass Transfer 26(9),"
        " 1377-1387.",
    ),
    Prediction(
        "tien-1962",
        "q",
        TIEN,
        HEAT_FLUX,
        reference="Tien (1962), Int. J. Heat Mass Transfer 5, 533.",
    ),
    Prediction(
        "hara-1963",
        "q",
        HARA,
        HEAT_FLUX,
        reference="Hara (1963), Trans. JSME 29(204), 1374 (in Japanese).",
        tier=Tier.THESIS,
    ),
    Prediction(
        "mikic-rohsenow-1969",
        "q",
        MIKIC,
        HEAT_FLUX,
        reference="Mikic and Rohsenow (1969), J. Heat Transfer 91, 245-250.",
    ),
    Prediction(
        "oneill-1972",
        "dT",
        POROUS,
        shared.SUPERHEAT,
        reference="O'Neill et al. (1972), Advances in Cryogenic Eng. 17, 420-437.",
    ),
)
_COOPER = "Cooper (1984), Advances in Heat Transfer 16, 157-239."
_GORENFLO = 'Gorenflo (1993), "Pool boiling", VDI Heat Atlas, VDI-Verlag, Düsseldorf, chapter Ha.'
_ZUBER = 'Zuber (1958), "On the stability of boiling heat transfer", Trans. ASME 80, 711-720.'
_ROHSENOW = "Rohsenow (1952), Trans. ASME 74, 969-976."
_ASSUMED_ROUGHNESS = (
    f"Cooper's and Gorenflo's correlations assume a roughness of {USUAL_ROUGHNESS_UM} um."
    " Give yours as test_section.roughness_um."
)
_ASSUMED_CONSTANT = (
    f"rohsenow-1952 assumes the surface constant {USUAL_SURFACE_CONSTANT}, which is for water on"
    " polished copper. Give yours in test_section.rohsenow."
)


class PoolBoiling(Kind):
    """The `[test_section]` table of a heated block under a pool."""

    PARTS = "Surface"
    COLUMNS = (
        T_SURFACE,
        shared.T_SATURATION,
        shared.SUPERHEAT,
        HEAT_FLUX,
        shared.ALPHA,
        CRITICAL_SHARE,
        shared.SITES,
        T_LIQUID,
        shared.PRESSURE,
        shared.HEAT,
        RESIDUAL,
        SIDE_LOSS,
        NATURAL,
        BOILING,
        KOCAMUSTAFAOGULLARI,
        TIEN,
        HARA,
        MIKIC,
        shared.ENHANCEMENT,
        NUCLEUS,
        POROUS,
        BEST_PARTICLE,
        COOPER,
        GORENFLO,
        ROHSENOW,
    )
    IDENTIFYING_COLUMNS = (CRITICAL_SHARE,)
    ENTRIES = (shared.SITES,)
    SIMULATION_KEYS = Kind.SIMULATION_KEYS | {"heat_loss_factor", "lag_factor", "gain_factor"}
    FROM_ENTRIES = (shared.SITES, NATURAL, BOILING, KOCAMUSTAFAOGULLARI, TIEN, HARA, MIKIC)

    thermocouples: list[Thermocouple] = Field(min_length=2)
    """The thermocouples in the block, of which there must be two or more. Their profile gives the
    heat flux and the surface's temperature."""
    liquid: list[str] = Field(default_factory=list)
    """The channels of the liquid's temperature."""
    pressure: str | None = None
    """The channel of the pool's absolute pressure. Without it, the liquid is taken to be
    saturated."""
    power: str | None = None
    """The channel of the heater's power. It only checks the heat flux."""
    diameter_mm: Positive
    """The diameter of the block, and so of the boiling surface."""
    conductivity_W_mK: Positive
    """The thermal conductivity of the block."""
    conductivity_at_degC: float = 100.0
    """The temperature at which the block has that conductivity."""
    conductivity_per_K: float = 0.0
    """How much the conductivity rises for each kelvin. Copper has about -0.07."""
    liquid_depth_mm: NotNegative = 0.0
    """The depth of liquid between the boiling surface and the place where the pressure is measured.
    With no pressure, measure up to the liquid's thermometers."""
    side_loss: SideLoss | None = None
    """The heat that the side of the block loses to the air. Without it, the side is taken to be
    insulated."""
    critical_heat_flux_W_m2: Positive | None = None
    """The critical heat flux of your surface, if you know it. Without it, Zuber's value is used."""
    natural_convection: NaturalConvection | None = None
    """The surface's heat flux without boiling, as q = coefficient × dT^exponent. It gives the
    result `q_natural`."""
    contact_angle_deg: Annotated[float, Field(gt=0, lt=180)] | None = None
    """The liquid's contact angle on the surface, for the correlation of Kocamustafaogullari and
    Ishii (1983)."""
    plain_curve: _Pairs | None = None
    """A plain surface's boiling curve to compare with. Give pairs of the superheat in K and the
    heat flux in W/m², in order of rising heat flux."""
    cavity_radius_um: Positive | None = None
    """The radius of the surface's cavities. It gives `dT_nucleus`, the superheat at which a bubble
    can grow."""
    porous_layer: PorousLayer | None = None
    """A sintered layer on the surface, for the model of O'Neill et al. (1972)."""
    roughness_um: Annotated[float, Field(gt=0, le=1000)] | None = None
    """The surface's mean roughness Ra, for Cooper's and Gorenflo's correlations. Without it, 0.4 µm
    is used."""
    gorenflo_alpha_0_W_m2K: Positive | None = None
    """For Gorenflo's correlation, the fluid's α at 20 kW/m² and a reduced pressure of 0.1. Give it
    for a fluid that is not in his table, such as R245fa."""
    rohsenow: Rohsenow | None = None
    """The constants of Rohsenow's correlation for this liquid on this surface."""
    min_power_share: float = Field(0.5, ge=0, le=1)
    """A point is flagged if less than this fraction of the heater's power reaches the surface."""
    min_superheat_K: Positive = 0.3
    """A point is flagged if the surface is less than this above the saturation temperature."""
    max_residual_K: Positive = 0.5
    """A point is flagged if the block's thermocouples are further than this from the fitted
    profile, as a root mean square."""
    max_saturation_offset_K: Positive = 1.0
    """A point is flagged if the liquid is further than this from the saturation temperature."""

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        depths = {sensor.depth_mm for sensor in self.thermocouples}
        if len(depths) < 2:
            raise ValueError("the thermocouples need at least two different depths")
        if not (self.pressure or self.liquid):
            raise ValueError("needs pressure or liquid, to know the saturation temperature")
        loss = self.side_loss
        if loss and loss.coefficient_W_m2K is None:
            lossy = [depth for depth in depths if depth > loss.insulated_mm]
            if len(depths) < 4 or len(lossy) < 2:
                raise ValueError(
                    "fitting the side loss needs four depths, two of them beyond insulated_mm;"
                    " or give its coefficient_W_m2K"
                )
        if loss and loss.length_mm and loss.length_mm < max(*depths, loss.insulated_mm):
            raise ValueError("side_loss.length_mm ends above a thermocouple, or above insulated_mm")
        if self.plain_curve:
            require_rising([0, *(q for _, q in self.plain_curve)], "q in plain_curve")
            if min(superheat for superheat, _ in self.plain_curve) <= 0:
                raise ValueError("plain_curve holds pairs [superheat in K, q in W/m2] above 0")
        return self

    @property
    def CHARTS(self) -> Sequence[Chart]:  # type: ignore[override]
        # A line has no place to say that its constant is assumed, so Rohsenow's needs the key.
        lines = [COOPER, GORENFLO, ROHSENOW] if self.rohsenow else [COOPER, GORENFLO]
        return _BOILING_CURVE, _BY_SITES, _BY_HEAT_FLUX._replace(lines=lines)

    @property
    def PREDICTIONS(self) -> Sequence[Prediction]:  # type: ignore[override]
        roughness = "" if self.roughness_um else _ASSUMED_ROUGHNESS
        of_heat_flux = (
            ("cooper-1984", COOPER, roughness, _COOPER),
            ("gorenflo-1993", GORENFLO, roughness, _GORENFLO),
            ("rohsenow-1952", ROHSENOW, "" if self.rohsenow else _ASSUMED_CONSTANT, _ROHSENOW),
        )
        return _OF_SITES_AND_LAYERS + tuple(
            Prediction(
                name, "alpha", column, shared.ALPHA, note, reference=paper, tier=Tier.INDEPENDENT
            )
            for name, column, note, paper in of_heat_flux
        )

    def uses(self) -> Iterator[ChannelUse]:
        for n, sensor in enumerate(self.thermocouples, 1):
            yield from uses_of(f"thermocouples[{n}].channel", sensor.channel, "temperature")
        yield from uses_of("liquid", self.liquid, "temperature", Duty.POOL_LIQUID)
        yield from uses_of("pressure", self.pressure, "pressure")
        yield from uses_of("power", self.power, "power")

    @property
    def area_m2(self) -> float:
        return math.pi * (self.diameter_mm / 1e3) ** 2 / 4

    def offered_loops(self, rig: Rig) -> Mapping[str, Loop]:
        if not can_steer(rig, heater := only_output(rig, "heater")):
            return {}
        sensors, depths = self.wall_sensors(), [each.depth_mm for each in self.thermocouples]
        noise = _QUIETEST * self.conductivity_W_mK / (max(depths) - min(depths)) * 1e3
        superheat = Loop.built_in(
            shared.SUPERHEAT, {heater: 1.0}, sensors, range=[0.0, _MOST_SUPERHEAT], tolerance=0.1
        )
        flux = flux_loop(rig, {heater: 1.0}, sensors, self.area_m2, noise)
        return flux | {"superheat": superheat}

    def wall_sensors(self) -> list[str]:
        return [sensor.channel for sensor in self.thermocouples]

    def properties_in_results(self) -> set[str]:
        return {"temperature", "rho_liquid"} if self.liquid_depth_mm else {"temperature"}

    def heated_sensors(self) -> Iterator[HeatedSensor]:
        for sensor in self.thermocouples:
            resistance = sensor.depth_mm / 1e3 / (self.conductivity_W_mK * self.area_m2)
            least = resistance * self.min_power_share / 2  # well under what raises a flag
            yield HeatedSensor(sensor.channel, self.liquid, {}, K_per_W=least)

    def property_uses(self) -> Iterator[PropertyUse]:
        if not self.critical_heat_flux_W_m2:
            way_on = "give test_section.critical_heat_flux_W_m2"
            yield PropertyUse(CRITICAL_SHARE.name, ["sigma"], way_on)
        if self.natural_convection or self.contact_angle_deg or self.porous_layer or self.rohsenow:
            yield PropertyUse("predictions", ["k_liquid", "mu_liquid", "sigma"])
        if self.cavity_radius_um:
            yield PropertyUse(NUCLEUS.name, ["sigma"])

    def heat_balances(self) -> dict[str, HeatBalanceFit]:
        if not self.side_loss:
            return {}
        return {"side": HeatBalanceFit([self.side_loss.usual_W_m2K], "", "side loss")}

    def with_heat_balance(self, name: str, coefficients: Sequence[float]) -> Self:
        assert self.side_loss
        loss = self.side_loss.model_copy(update={"coefficient_W_m2K": coefficients[0]})
        return self.model_copy(update={"side_loss": loss})

    def borrowed_from(self, preset: Self) -> Iterator[str]:
        own, theirs = ([each.depth_mm for each in block.thermocouples] for block in (self, preset))
        if own == theirs[: len(own)]:
            yield "depth_mm of the thermocouples"
        is_another_metal = abs(self.conductivity_W_mK / preset.conductivity_W_mK - 1) > 0.05
        if is_another_metal and self.conductivity_per_K == preset.conductivity_per_K:
            yield "conductivity_per_K, which is copper's"

    def relations(self) -> Iterator[Relation]:
        if not self.critical_heat_flux_W_m2:
            yield Relation("critical heat flux", _ZUBER, Tier.INDEPENDENT)

    def dimensions(self) -> Iterator[Dimension]:
        yield Dimension("block conductivity", ("conductivity_W_mK",), "conductivity_percent")
        yield Dimension("block diameter", ("diameter_mm",), "diameter_mm")
        for n in range(len(self.thermocouples)):
            yield Dimension("thermocouple depth", ("thermocouples", n, "depth_mm"), "position_mm")
