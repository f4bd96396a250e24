"""The `[autopilot]` table of a rig file. autopilot.md describes it."""

from pydantic import Field

from rig.rigfile._base import Positive, TomlTable


class Gains(TomlTable):
    """The gains and lags that a step test learns. The defaults are a guess for a small loop."""

    pump_kg_h_per_percent: Positive = 1.0
    """The mass flow for each per cent of the pump's set-point."""
    heater_lag_s: Positive = 60.0
    """The time constant from the heater's set-point to the fluid."""
    water_lag_s: Positive = 200.0
    """The time constant from the water bath's set-point to the water in the jackets."""
    water_W_m2K: Positive = 1000.0
    """The heat flux for each kelvin between the water and the refrigerant."""
    cooler_lag_s: Positive = 200.0
    """The time constant from the cooler's set-point to its fluid."""
    loop_lag_s: Positive = 300.0
    """The time constant with which the saturation temperature follows the cooler."""
    loop_K_per_kW: Positive = 10.0
    """The rise of the saturation temperature for each kilowatt of heat."""


class Tolerance(TomlTable):
    """How near to its target a condition must be for a point to be logged."""

    G_percent: Positive = 1.0
    """How far the mass flux may be from its target."""
    x_in: Positive = 0.02
    """How far the inlet quality may be from its target."""
    T_sat_K: Positive = 0.2
    """How far the saturation temperature may be from its target."""
    q_percent: Positive = 5.0
    """How far the heat flux may be from its target."""
    q_W_m2: Positive = 100.0
    """The heat-flux tolerance is never below this, so that a target near zero can be met."""


class Autopilot(TomlTable):
    """The `[autopilot]` table."""

    gains: Gains = Gains()
    """How a double pipe responds to its outputs. A step test finds these values for the
    regulator."""
    tolerance: Tolerance = Tolerance()
    """How near a double pipe's regulator must come to each target before a point is logged."""
    row_timeout_s: Positive = 3600.0
    """The longest time that the autopilot spends on one row of a plan."""
    step_s: float = Field(default=600.0, ge=120, le=3600)
    """The length of each step in the step test of a double pipe's regulator."""
    park_degC: float = 25.0
    """The temperature of the baths in the safe state, unless a bath has its own `safe` value. A
    colder bath is not warmed, unless the autopilot was steering it."""
