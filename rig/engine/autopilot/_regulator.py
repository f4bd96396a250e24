"""The four control loops, which turn a reading and a target into set-points.

autopilot.md explains them.
"""

from collections.abc import Mapping

from rig.engine.autopilot._observers import CondenserObserver, WaterObserver, lag_share
from rig.kinds import FlowCondition, Process, ProcessState
from rig.rigfile import Gains

Held = Mapping[str, float | None]
"""The set-points in force, by role. None means that an output is stopped or worked by hand."""

_SPEED_UP = 9.0  # the condenser's two lags together, over those of the closed loop
_FASTEST = 40.0  # s; a quicker loop would ring, with a set-point every 10 s
_WATER_BOOST = 3.0
_OVERDRIVE = 20.0  # K beyond the set-point at which a bath will come to rest
_SMOOTHING = 30.0  # s
_THERMOMETER_LAG = 400.0  # s over which its offset from the pressure is averaged
_CUT_BACK_FROM, _CUT_BACK_OVER = 2.5, 3.0  # K of saturation temperature above the target
_HIGHEST_QUALITY = 0.98  # the quality up to which stored heat may drive a falling flow
_SETTLED = 0.1  # K


def clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


class Regulator:
    """The loops of the pump, heater, cooler and water, with their estimates of the rig's state."""

    def __init__(self, process: Process, gains: Gains, reading: ProcessState, held: Held) -> None:
        self._process, self._gains, self._reading = process, gains, reading
        self._pump = held.get("pump")
        self._pump_gain = self._stated_pump_gain = gains.pump_kg_h_per_percent / 3600
        self._supply_gain = 1.0
        self._heater = held.get("heater")
        # In W: the heat that reaches the fluid, and a slower estimate for what the preheater holds.
        self._heating = self._stored = reading.power
        self._thermometer_offset, self._averaged_for = 0.0, 0.0
        self._T_sat, self._q = reading.T_sat, reading.q
        self._driving_K = self._driving_difference(reading)
        self._condenser = CondenserObserver(
            gains, reading.T_sat - reading.T_drop, held.get("cooler"), self._load()
        )
        self._water = WaterObserver(gains, reading.T_water, held.get("water"))
        self._adapt(held, 1.0)

    def observe(self, dt: float, reading: ProcessState, held: Held) -> None:
        """Update the estimates with a reading, taken `dt` seconds after the last.

        `held` is what the instruments were set to while the reading was taken.
        """
        gains, self._reading = self._gains, reading
        self._heating += lag_share(dt, gains.heater_lag_s) * (reading.power - self._heating)
        self._stored += lag_share(dt, 1.5 * gains.heater_lag_s) * (reading.power - self._stored)
        self._T_sat = self._smoothed_T_sat(dt, reading)
        smoothing = lag_share(dt, _SMOOTHING)
        self._q += smoothing * (reading.q - self._q)
        self._driving_K += smoothing * (self._driving_difference(reading) - self._driving_K)
        self._condenser.update(dt, self._T_sat - reading.T_drop, held.get("cooler"), self._load())
        self._water.update(dt, reading.T_water, held.get("water"))
        self._adapt(held, smoothing)

    def setpoints(self, target: FlowCondition) -> dict[str, float]:
        """Return the set-points, by role, that move the rig towards the target."""
        return {
            "cooler": self._cooler_for(target),
            "pump": self._flow_for(target) / self._pump_gain,
            "heater": self._power_for(target) / self._supply_gain,
            "water": self._water_for(target),
        }

    def resting(self, target: FlowCondition) -> dict[str, float]:
        """Return the set-points, by role, that keep the rig where it is now."""
        baths = {"cooler": self._condenser.bath, "water": self._water.T - self._water.offset}
        return self.setpoints(target) | baths

    def is_at_rest(self, target: FlowCondition, T_tolerance: float, *, has_cooler: bool) -> bool:
        """Return whether T_sat would stay on target if the set-points were held."""
        condenser, reading = self._condenser, self._reading
        coming_rise = abs(reading.power - self._heating) * condenser.resistance
        if not has_cooler:
            return coming_rise < _SETTLED
        heading_for = condenser.bath + condenser.excess(self._load(smooth=True))
        off_target = abs(heading_for + reading.T_drop - target.T_sat)
        drift = abs(heading_for - condenser.T)
        return coming_rise < _SETTLED and drift < _SETTLED and off_target < T_tolerance / 2

    def _adapt(self, held: Held, weight: float) -> None:
        """Measure what the pump and the supply give for their set-points, as their feedback."""
        reading, pump, heater = self._reading, held.get("pump"), held.get("heater")
        # A gain is measured only while its set-point is nearly constant.
        if pump and self._pump and abs(pump - self._pump) < 0.1 * pump and reading.G > 0:
            measured = reading.G * self._process.cross_section / ((pump + self._pump) / 2)
            measured = clip(measured, self._stated_pump_gain / 4, self._stated_pump_gain * 4)
            self._pump_gain += weight * (measured - self._pump_gain)
        if heater and self._heater and abs(heater - self._heater) < 0.02 * heater:
            measured = clip(reading.power / heater, 0.7, 1.5)
            self._supply_gain += weight * (measured - self._supply_gain)
        self._pump, self._heater = pump, heater

    def _smoothed_T_sat(self, dt: float, reading: ProcessState) -> float:
        """Return the inlet thermometer's reading plus its mean offset from T_sat, in degC.

        The pressure decides the level, but a saturated thermometer shows changes with less noise.
        """
        offset = reading.T_sat - reading.T_inlet
        has_jumped = abs(offset - self._thermometer_offset) > 0.3
        if has_jumped:
            self._averaged_for = 0.0
        self._averaged_for = min(self._averaged_for + dt, max(_THERMOMETER_LAG, dt))
        self._thermometer_offset += dt / self._averaged_for * (offset - self._thermometer_offset)
        return reading.T_inlet + self._thermometer_offset

    def _driving_difference(self, reading: ProcessState) -> float:
        """Return the mean temperature difference from the water to the refrigerant, in K."""
        return reading.T_water - self._T_sat + reading.T_drop / 2

    def _load(self, *, smooth: bool = False) -> float:
        """Return the heat that the condenser must remove, in W."""
        reading, process = self._reading, self._process
        boiling = reading.preheating.boiling(self._heating, reading.G * process.cross_section)
        return boiling + (self._q if smooth else reading.q) * process.heated_area

    def _flow_for(self, target: FlowCondition) -> float:
        """Return the mass flow to ask for, in kg/s.

        A hot preheater goes on heating, so the flow falls no faster than it cools.
        """
        reading, area = self._reading, self._process.cross_section
        heat = max(self._stored, reading.power)
        least_flow = reading.preheating.flow(heat, max(_HIGHEST_QUALITY, target.x_in + 0.02))
        return max(target.G * area, min(least_flow, reading.G * area))

    def _power_for(self, target: FlowCondition) -> float:
        """Return the heater power in W for the present flow, less if the cooler falls behind."""
        flow = min(target.G, 1.03 * self._reading.G) * self._process.cross_section
        too_warm = self._T_sat - target.T_sat - _CUT_BACK_FROM
        power = self._reading.preheating.power(flow, target.x_in) if flow > 0 else 0.0
        return max(power, 0) * clip(1 - too_warm / _CUT_BACK_OVER, 0, 1)

    def _cooler_for(self, target: FlowCondition) -> float:
        """Return the cooler's set-point in degC, by state feedback with a double pole."""
        gains, condenser, process = self._gains, self._condenser, self._process
        bath_lag, loop_lag = gains.cooler_lag_s, gains.loop_lag_s
        pole = 1 / max((bath_lag + loop_lag) / _SPEED_UP, _FASTEST)
        bath_gain = max(2 * pole * bath_lag - bath_lag / loop_lag - 1, 0)
        loop_gain = max(bath_lag * loop_lag * pole**2 - 1 - bath_gain, 0)
        load = target.G * process.cross_section * target.x_in * self._reading.preheating.latent
        wanted = target.T_sat - self._reading.T_drop
        rest = wanted - condenser.excess(load + target.q * process.heated_area)
        correction = loop_gain * (wanted - condenser.T) + bath_gain * (rest - condenser.bath)
        return rest + clip(correction, -_OVERDRIVE, _OVERDRIVE)

    def _water_for(self, target: FlowCondition) -> float:
        """Return the water bath's set-point, in degC.

        The conductance changes fivefold over a test matrix, so it is measured as the rig runs.
        """
        conductance = stated = self._gains.water_W_m2K
        if abs(self._driving_K) > 1 and self._q * self._driving_K > 0:
            conductance = clip(self._q / self._driving_K, stated / 5, stated * 5)
        driving = self._driving_K + (target.q - self._q) / conductance
        # Stay near the refrigerant's own temperature, so that the tube neither dries nor floods.
        T_sat = clip(target.T_sat, self._T_sat - 2, self._T_sat + 2)
        wanted = T_sat - self._reading.T_drop / 2 + driving
        boost = min(_WATER_BOOST, self._gains.water_lag_s / _FASTEST)
        correction = boost * (wanted - self._water.T)
        return wanted - self._water.offset + clip(correction, -_OVERDRIVE, _OVERDRIVE)
