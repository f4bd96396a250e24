"""The `[uncertainty]` table."""

from pydantic import ConfigDict, Field

from rig.rigfile._base import NotNegative, TomlTable


class StatedUncertainty(TomlTable):
    """The `[uncertainty]` table. Each value is at 95 %.

    The two values in watts count only while no calibration record holds that heat balance.
    """

    diameter_mm: NotNegative = 0
    """The uncertainty of each diameter of a tube, an annulus or a pool's block."""
    length_mm: NotNegative = 0
    """The uncertainty of each heated or cooled length."""
    tap_spacing_mm: NotNegative = 0
    """For a double pipe, the uncertainty of the distance between two pressure taps."""
    area_enlargement_percent: NotNegative = 0
    """The uncertainty of a grooved tube's area enlargement."""
    conductivity_percent: NotNegative = 0
    """The uncertainty of the thermal conductivity of a tube's wall or a pool's block."""
    preheater_loss_W: NotNegative = 0
    """For a double pipe, the uncertainty of the preheater's heat loss. A heat-balance calibration
    replaces it."""
    section_gain_W: NotNegative = 0
    """For a double pipe, the uncertainty of the heat that the jackets gain from the air. A
    heat-balance calibration replaces it."""
    position_mm: NotNegative = 0
    """The uncertainty of the position of a heated tube's stations and taps, or of the depth of a
    pool's thermocouples."""
    area_percent: NotNegative = 0
    """For a falling film, the uncertainty of the base area."""
    heat_loss_points: NotNegative = 0
    """For a heated tube or a falling film, the uncertainty of `heat_loss_percent`, in percentage
    points of the power."""
    wall_K: NotNegative = 0
    """How far the mean of a section's wall sensors may be from the true mean temperature of its
    wall."""
    saturation_temperature_K: NotNegative = 0
    """The uncertainty of the fluid's saturation temperature at a given pressure."""
    latent_heat_percent: NotNegative = 0
    """The uncertainty of the fluid's latent heat."""
    density_percent: NotNegative = 0
    """The uncertainty of the fluid's density."""
    heat_capacity_percent: NotNegative = 0
    """The uncertainty of the fluid's specific heat capacity."""
    viscosity_percent: NotNegative = 0
    """The uncertainty of the fluid's viscosity."""
    fluid_conductivity_percent: NotNegative = 0
    """The uncertainty of the fluid's thermal conductivity."""
    surface_tension_percent: NotNegative = 0
    """The uncertainty of the fluid's surface tension."""
    composition_points: float = Field(default=0, ge=0, le=50)
    """The uncertainty of each component's share of a blend, by mass. For example, 0.5 means 80 ±
    0.5 %."""

    # A kind may name keys of its own in its `dimensions`. `find_problems` refuses any other.
    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, NotNegative] = Field(init=False)

    def of(self, key: str, usual: float = 0.0) -> float:
        """Return the uncertainty that is stated under this key, or else the usual one."""
        return float(dict(self).get(key, usual))
