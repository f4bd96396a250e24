"""A dynamic model of the double-pipe loop, in SI. simulation.md describes it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rig.core import GRAVITY, ZERO_CELSIUS
from rig.kinds.double_pipe._model_flow import TubeFlow
from rig.kinds.double_pipe._model_jacket import JacketFlow
from rig.kinds.double_pipe._schema import DoublePipe
from rig.kinds.double_pipe._tables import Subsection
from rig.physics.fluids import open_single_phase
from rig.rigfile import Rig
from rig.simulation import SaturationLine, drive_of, lag

# Assumed sizes, with which a cold start is steady after about 20 minutes.
_PUMP_LAG = 3.0  # s
_HEATER_LAG = 30.0  # s
_BATH_LAG = 120.0  # s
_PREHEATER_HOLDUP = 0.1  # kg
_SUBSECTION_HOLDUP = 0.03  # kg
_WALL_CAPACITY = 150.0  # J/(K m), with the water around it
_RECEIVER_CAPACITY = 20e3  # J/K
_COOLER_CONDUCTANCE = 90.0  # W/K
_PREHEATER_RESISTANCE = 1.5e8  # Pa/(kg/s)^2
_WATER_PREHEATER = 291.0  # K
_WATER_PREHEATER_EFFECTIVENESS = 0.75
_LEAST_SUBCOOLING = 3.0  # K that the water preheater leaves, in a loop that is colder than it
_SUPERHEAT = 15.0  # K, of the vapour that a compressor delivers
_LEAD_IN = 0.45  # m
_LEAST_FLOW = 1e-7  # kg/s; a stopped pump still passes this, so that no correlation divides by zero


@dataclass
class SubsectionState:
    """The true state of one subsection, against which its results can be checked."""

    layout: Subsection
    T_wall: float
    T_water_in: float
    T_water_out: float
    h_out: float
    drop: float = 0.0
    alpha: float = 0.0
    alpha_water: float = 0.0
    friction_gradient: float = 0.0
    x: float = 0.0


class DoublePipeModel:
    """The loop from the pump through the preheater and the test section to the receiver."""

    def __init__(self, rig: Rig) -> None:
        self._section = rig.section(DoublePipe)
        self._tube = rig.tubes[rig.tube]
        self._line = SaturationLine(rig.fluid)
        self._inside = TubeFlow(self._tube, self._line)
        self._outside = JacketFlow(rig)
        self._water_flow = self._full_water_flow = rig.simulation.water_flow_kg_h / 3600
        pumps = [name for name in rig.outputs_with("pump") if name != self._section.water_pump]
        self._pump = drive_of(pumps[0] if pumps else "") if self._section.water_pump else "pump"
        sensors = self._section.sensors
        self._vapour = open_single_phase(rig.fluid) if sensors.is_superheated else None
        is_stated = "inlet_quality" in rig.simulation.model_fields_set
        is_by_hand = sensors.is_superheated or (is_stated and not rig.outputs_with("heater"))
        self._inlet_quality = rig.simulation.inlet_quality if is_by_hand else None
        """The quality that the operator holds, where no heater of PhaseRig's sets it."""
        self._lead_in = _LEAD_IN if sensors.inlet_tap else 0.0
        self._lag_factor, self._gain = rig.simulation.lag_factor, rig.simulation.gain_factor
        self._full_flow = self._gain * rig.simulation.pump_flow_kg_h / 3600
        self._room = room = rig.simulation.room_degC + ZERO_CELSIUS
        self._total_length = sum(part.length_mm for part in self._section.subsections) / 1e3

        resting = self._line.at_temperature(room)
        self._flow, self._power, self._heating = _LEAST_FLOW, 0.0, 0.0
        self._T_water = self._T_cooler = self._T_receiver = self._T_preheater_in = room
        self._T_section_in = self._T_section_out = room
        self._P_section_in = resting.P
        self._h_section_in = resting.h_l
        self._lead_in_drop = 0.0
        self.subsections = [
            SubsectionState(part, room, room, room, resting.h_l)
            for part in self._section.subsections
        ]

    def step(self, seconds: float, drives: Mapping[str, float]) -> None:
        """Advance the model. `drives` holds what each role applies: %, W or degC."""
        seconds /= self._lag_factor  # which stretches every lag and heat capacity alike
        steps = math.ceil(seconds)
        for _ in range(steps):
            self._follow_drives(seconds / steps, drives)
            (self._precondense if self._vapour else self._preheat)(seconds / steps)
            self._exchange(seconds / steps)
            self._cool(seconds / steps)

    def truth(self) -> dict[str, float]:
        """Return what a perfect sensor on each modelled channel would read, in SI."""
        sensors = self._section.sensors
        P_preheater = self._P_preheater
        T_pipe = (self._T_preheater_in + self._T_section_in) / 2
        values: dict[str | None, float] = dict.fromkeys(sensors.preheater_pipe, T_pipe)
        values |= {
            "T_pump_in": self._T_liquid,
            "T_water_preheater_in": self._T_liquid,
            "P_water_preheater_in": P_preheater + _PREHEATER_RESISTANCE * self._flow**2 / 3,
            sensors.refrigerant_flow: self._flow,
            sensors.water_flow: self._water_flow,
            sensors.preheater_power: self._power,
            sensors.preheater_pressure: P_preheater,
            sensors.preheater_temperature: self._T_preheater_in,
            sensors.superheated_pressure: P_preheater,
            sensors.superheated_temperature: self._T_preheater_in,
            sensors.precondenser_heat: -self._power,
            sensors.preheater_air: self._room,
            sensors.section_air: self._room,
            sensors.inlet_pressure: self._P_section_in,
            sensors.inlet_temperature: self._T_section_in,
            sensors.outlet_temperature: self._T_section_out,
            sensors.inlet_tap: self._lead_in_drop,
        }
        drop = self._lead_in_drop
        # A gauge's two lines end at different heights, and what fills them has a weight.
        rise = math.sin(math.radians(self._section.inclination_deg))
        line_weight = (self._section.tap_line_density_kg_m3 or 0) * GRAVITY * rise
        for part in self.subsections:
            own_drop = part.drop - line_weight * part.layout.span_mm / 1e3
            drop += own_drop
            values[part.layout.dP_inlet_minus_outlet] = own_drop
            values[part.layout.outlet_tap] = values[sensors.dP_inlet_minus_outlet] = drop
            values[part.layout.water_in] = part.T_water_in
            values[part.layout.water_out] = part.T_water_out
            values |= dict.fromkeys(part.layout.walls, part.T_wall)
        return {name: value for name, value in values.items() if name}

    @property
    def _P_preheater(self) -> float:
        return self._P_section_in + _PREHEATER_RESISTANCE * self._flow**2

    @property
    def _T_liquid(self) -> float:
        """The temperature of the liquid that leaves the receiver for the pump."""
        return min(self._T_receiver, (self._T_receiver + self._T_cooler) / 2)

    def _follow_drives(self, dt: float, drives: Mapping[str, float]) -> None:
        """Let the pump, the heater and the two baths approach what they are set to."""
        wanted_flow = max(drives.get(self._pump, 0) / 100 * self._full_flow, _LEAST_FLOW)
        self._flow = lag(self._flow, wanted_flow, dt / _PUMP_LAG)
        if pump := self._section.water_pump:
            wanted_flow = drives.get(drive_of(pump), 0) / 100 * self._full_water_flow
            self._water_flow = lag(self._water_flow, max(wanted_flow, _LEAST_FLOW), dt / _PUMP_LAG)
        if self._inlet_quality is None:
            self._power = drives.get("heater", 0)
        self._heating = lag(self._heating, self._power, dt / _HEATER_LAG)
        water, cooler = (
            drives[role] + ZERO_CELSIUS if role in drives else self._room
            for role in ("water", "cooler")
        )
        self._T_water = lag(self._T_water, water, dt / _BATH_LAG)
        self._T_cooler = lag(self._T_cooler, cooler, dt / _BATH_LAG)

    def _preheat(self, dt: float) -> None:
        """Advance the water preheater and then the electric one."""
        liquid = self._T_liquid
        tempered = liquid + _WATER_PREHEATER_EFFECTIVENESS * (_WATER_PREHEATER - liquid)
        tempered = min(tempered, max(liquid, self._T_receiver - _LEAST_SUBCOOLING))
        self._T_preheater_in = lag(self._T_preheater_in, tempered, dt / _HEATER_LAG)
        electric, air = self._section.preheater_electric_loss, self._section.preheater_air_gain
        T_pipe = (self._T_preheater_in + self._T_section_in) / 2
        heat = self._heating * (1 - electric.slope) - electric.intercept
        heat += air.slope * (T_pipe - self._room) + air.intercept
        h_in = self._line.liquid_enthalpy(self._P_preheater, self._T_preheater_in)
        self._h_section_in = self._mix(self._h_section_in, h_in, heat, _PREHEATER_HOLDUP, dt)
        if self._inlet_quality is not None:
            self._power = max(self._heat_for(self._inlet_quality, h_in), 0)

    def _precondense(self, dt: float) -> None:
        """Advance the compressor's vapour and the precondenser, whose power is negative."""
        assert self._vapour is not None and self._inlet_quality is not None
        saturated = self._line.at_pressure(self._P_preheater)
        self._T_preheater_in = T = saturated.T + saturated.glide + _SUPERHEAT
        h_in = float(self._vapour.enthalpy(np.array(saturated.P), np.array(T)))
        self._h_section_in = self._mix(
            self._h_section_in, h_in, self._heating, _PREHEATER_HOLDUP, dt
        )
        if self._section.sensors.precondenser_heat:
            self._power = min(self._heat_for(self._inlet_quality, h_in), 0)

    def _heat_for(self, x: float, h_in: float) -> float:
        """Return the heat that brings the flow from this enthalpy to this inlet quality."""
        inlet = self._line.at_pressure(self._P_section_in)
        return self._flow * (inlet.h_l + x * (inlet.h_v - inlet.h_l) - h_in)

    def _exchange(self, dt: float) -> None:
        """March along the refrigerant. The water comes the other way, one step behind."""
        line, flow, parts = self._line, self._flow, self.subsections
        P_outlet = line.at_temperature(self._T_receiver).P
        self._P_section_in = P_outlet + self._lead_in_drop + sum(part.drop for part in parts)
        h_in, inlet = self._h_section_in, line.at_pressure(self._P_section_in)
        self._T_section_in = line.temperature(h_in, inlet)
        pressure = self._P_section_in - self._lead_in_drop
        x_in = inlet.quality(h_in)
        self._lead_in_drop = self._lead_in * self._inside.friction_gradient(flow, x_in, inlet)

        upstream = line.at_pressure(pressure)
        arriving_water = [*(part.T_water_out for part in parts[1:]), self._T_water]
        for part, T_water_in in zip(parts, arriving_water, strict=True):
            pressure -= part.drop
            downstream = line.at_pressure(pressure)
            x_in, x_out = upstream.quality(h_in), downstream.quality(part.h_out)
            T_in, T_out = line.temperature(h_in, upstream), line.temperature(part.h_out, downstream)
            T_fluid = (T_in + T_out) / 2
            part.x = (x_in + x_out) / 2
            ends, inside = (upstream, downstream), upstream
            if max(x_in, x_out) <= 0:  # a liquid's properties follow its temperature
                ends = line.at_temperature(T_in), line.at_temperature(T_out)
                inside = line.at_temperature(T_fluid)
            alpha = self._inside.alpha(flow, part.x, part.T_wall - T_fluid, inside)
            part.alpha = self._gain * alpha
            heat = self._warm_wall(part, T_water_in, T_fluid, dt)
            part.h_out = self._mix(part.h_out, h_in, heat, _SUBSECTION_HOLDUP, dt)
            part.friction_gradient = self._inside.friction_gradient(flow, part.x, inside)
            gradient = part.friction_gradient
            if inclination := self._section.inclination_deg:
                gradient += self._inside.gravity_gradient(inclination, part.x, inside)
            drop = gradient * part.layout.span_mm / 1e3
            drop += self._inside.acceleration(flow, x_in, x_out, *ends)
            part.drop = lag(part.drop, drop, dt / _PUMP_LAG)
            h_in, upstream = part.h_out, downstream
        self._T_section_out = line.temperature(h_in, upstream)

    def _warm_wall(
        self, part: SubsectionState, T_water_in: float, T_fluid: float, dt: float
    ) -> float:
        """Advance the outer wall and the water implicitly, and return the heat into the fluid."""
        tube, length = self._tube, part.layout.length_mm / 1e3
        d_in, d_out = tube.equivalent_diameter_mm / 1e3, tube.outer_diameter_mm / 1e3
        film = 1 / (part.alpha * math.pi * d_in * length * tube.area_enlargement)
        metal = math.log(d_out / d_in) / (2 * math.pi * tube.conductivity_W_mK * length)
        inward = 1 / (film + metal)
        T_water = (T_water_in + part.T_water_out) / 2
        capacity_rate = self._water_flow * self._outside.heat_capacity(T_water)
        part.alpha_water = self._gain * self._outside.alpha(self._water_flow, T_water)
        annulus = part.alpha_water * math.pi * d_out * length
        outward = capacity_rate * -math.expm1(-annulus / capacity_rate)
        if self._section.annulus:
            # The wall follows the water along the tube, so the exchanger's effectiveness counts.
            transfer_units = 1 / (1 / annulus + 1 / inward) / capacity_rate
            outward = 1 / (1 / (capacity_rate * -math.expm1(-transfer_units)) - 1 / inward)
        storage = _WALL_CAPACITY * length / dt
        air = self._section.section_air_gain
        gain = (air.slope * (T_water - self._room) + air.intercept) * length / self._total_length
        if self._section.water_pump:  # water at rest takes no more than brings it to the air's
            gain *= min(1, capacity_rate / (abs(air.slope) + abs(air.intercept) or 1))
        # The wall is halfway along, where the water has had half of its exchange with the air.
        T_meeting = T_water_in + gain / 2 / capacity_rate
        part.T_wall = (storage * part.T_wall + outward * T_meeting + inward * T_fluid) / (
            storage + outward + inward
        )
        part.T_water_in = T_water_in
        part.T_water_out = T_water_in + (gain - outward * (T_meeting - part.T_wall)) / capacity_rate
        return inward * (part.T_wall - T_fluid)

    def _cool(self, dt: float) -> None:
        """Advance the receiver, which sets P and warms until the cooler takes the load."""
        liquid = self._line.at_temperature(self._T_receiver).h_l
        load = self._flow * (self.subsections[-1].h_out - liquid)
        removed = self._gain * _COOLER_CONDUCTANCE * (self._T_receiver - self._T_cooler)
        self._T_receiver += dt * (load - removed) / (self._gain * _RECEIVER_CAPACITY)

    def _mix(self, h: float, h_in: float, heat: float, holdup: float, dt: float) -> float:
        """Return the enthalpy of a well-mixed volume after one implicit step."""
        return (holdup * h + dt * (self._flow * h_in + heat)) / (holdup + dt * self._flow)
