"""The `[simulation]` table."""

from pydantic import Field

from rig.rigfile._base import NotNegative, Positive, TomlTable
from rig.rigfile._response import Response


class Simulation(TomlTable):
    """The `[simulation]` table: the operating point and the faults of the simulated rig."""

    setpoints: dict[str, float] = Field(default_factory=dict)
    """The set-points with which a simulated run starts, by the name of the output or the loop."""
    channels: dict[str, Response] = Field(default_factory=dict)
    """For a formula rig, what each channel reads and how it follows the outputs."""
    room_degC: float = Field(default=24.0, ge=0, le=45)
    """The temperature of the room."""
    water_flow_kg_h: Positive = 130.0
    """For a double pipe, the flow in the jackets. If PhaseRig sets their pump, this is the flow at
    100 %."""
    pressure_kPa: Positive = 101.325
    """The absolute pressure at which a heated tube, a falling film or a pool is held."""
    block_length_mm: Positive | None = None
    """For a pool, the length of the heated block. A longer block stores more heat."""
    sensor_drift_K: NotNegative = 0
    """To rehearse a calibration, the test section's thermometers get errors of up to about this
    size."""
    zero_drift_kPa: NotNegative = 0
    """To rehearse a calibration, each differential pressure gets an offset of up to this size."""
    heat_loss_factor: NotNegative = 1
    """To rehearse a calibration, the simulated heat losses are this many times those in the rig
    file."""
    pump_flow_kg_h: Positive = 80.0
    """For a double pipe, the refrigerant's flow with the pump at 100 %."""
    lag_factor: float = Field(default=1.0, ge=0.2, le=10)
    """The model's lags and heat capacities are multiplied by this, to rehearse a slower or a faster
    rig."""
    inlet_quality: float = Field(default=0.5, ge=-0.5, le=1.5)
    """For a double pipe that has no heater among its outputs, the quality at the inlet."""
    gain_factor: float = Field(default=1.0, ge=0.2, le=5)
    """The model's gains, such as the pump's delivery or the heat transfer, are multiplied
    by this."""
    emulated: bool = False
    """Whether the addresses are those of emulators. `phaserig emulate` writes this key, so leave it
    out for a real rig."""
