"""The `[autopilot]` table of a rig file. autopilot.md describes it."""

from pydantic import Field

from rig.rigfile._base import Positive, TomlTable


class Gains(TomlTable):
    """The gains and lags that a step test learns. The defaults are a guess for a small loop."""

    pump_kg_h_per_percent: Positive = 1.0
    heater_lag_s: Positive = 60.0
    water_lag_s: Positive = 200.0
    water_W_m2K: Positive = 1000.0
    cooler_lag_s: Positive = 200.0
    loop_lag_s: Positive = 300.0
    loop_K_per_kW: Positive = 10.0


class Tolerance(TomlTable):
    """How near to its target a condition must be for a point to be logged."""

    G_percent: Positive = 1.0
    x_in: Positive = 0.02
    T_sat_K: Positive = 0.2
    q_percent: Positive = 5.0
    q_W_m2: Positive = 100.0
    """The heat-flux tolerance is never below this, since a percentage of zero flux is zero."""


class Autopilot(TomlTable):
    """The `[autopilot]` table."""

    gains: Gains = Gains()
    tolerance: Tolerance = Tolerance()
    row_timeout_s: Positive = 3600.0
    step_s: float = Field(default=600.0, ge=120, le=3600)
    park_degC: float = 25.0
