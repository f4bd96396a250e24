"""A dynamic model of the heated tube, in SI. simulation.md describes it."""

import math
from collections.abc import Mapping

import fluids
import ht
import numpy as np

from rig.core import GRAVITY, ZERO_CELSIUS
from rig.kinds.heated_tube._schema import HeatedTube
from rig.rigfile import Rig
from rig.simulation import Feed, SaturationLine, SaturationState, drive_of, lag, liquid_friction

_FULL_FLUX = 1000.0  # kg/(m2 s)
_STEEL_CAPACITY = 4e6  # J/(K m3)
_GRADIENT = 0.02  # Pa/m per (kg/(m2 s))^2, in a tube whose direction is not stated
_DRY_FROM = 0.7  # quality
_DRY_ALPHA = 150.0  # W/(m2 K)
_LAMINAR_NUSSELT = 4.36
_SHELLS = 200
_PIECES = 7  # for the pressure drop
_PREHEATER_LAG = 15.0  # s
_WATER_HEATED_QUALITY = 0.1  # after a preheater that is not electric
_PREHEATER_CONDUCTANCE = 40.0  # W/K, from its wall to the fluid
_COOLER_LAG, _CONDENSER_LAG = 120.0, 60.0  # s
_CONDENSER_DIFFERENCE = 25.0  # K above the cooler, if it had to condense all the heaters' power


class HeatedTubeModel:
    """A tube whose wall at each station lags behind a steady energy balance."""

    def __init__(self, rig: Rig) -> None:
        self._section = section = rig.section(HeatedTube)
        self._line = SaturationLine(rig.fluid, rig.simulation.pressure_kPa)
        self._outlet = self._line.held_at(rig.simulation.pressure_kPa)
        self._bore, self._length = section.inner_diameter_mm / 1e3, section.heated_length_mm / 1e3
        self._area = math.pi * self._bore**2 / 4
        self._surface = math.pi * self._bore * self._length
        self._sine = math.sin(math.radians(section.inclination_deg or 0))
        self._room = rig.simulation.room_degC + ZERO_CELSIUS
        self._slowness, gain = rig.simulation.lag_factor, rig.simulation.gain_factor
        self._has_cooler = bool(rig.outputs_with("cooler"))
        if self._has_cooler:
            self._outlet = self._line.at_temperature(self._room)
        self._cooler = self._condenser = self._room
        full_heat = sum(rig.outputs[name].range[1] for name in rig.outputs_with("heater"))
        self._condenser_K_per_W = _CONDENSER_DIFFERENCE / gain / (full_heat or math.inf)
        hottest_feed = math.inf if self._has_cooler else self._outlet.T
        self._feed = Feed(rig, _FULL_FLUX * self._area * gain, hottest_feed)
        self._preheaters = section.preheater.outputs(rig) if section.preheater else []
        self._is_water_heated = bool(
            section.preheater
            and not self._preheaters
            and section.preheater.power not in rig.electric_powers
        )
        inner, outer = self._bore / 2, section.outer_diameter_mm / 2e3
        self._capacity = _STEEL_CAPACITY * (outer**2 - inner**2) / self._bore
        # Summed shell by shell, so that the reduction's closed form is put to the test.
        thickness = (outer - inner) / _SHELLS
        radii = inner + thickness * (np.arange(_SHELLS) + 0.5)
        crossing = (outer**2 - radii**2) / (outer**2 - inner**2)
        shells = inner / radii * thickness / section.conductivity_W_mK / self._surface
        self._K_per_lost_W = float(shells.sum())
        self._K_per_W = float((shells * (crossing if section.heating == "direct" else 1)).sum())
        self._power = self._preheater_power = self._preheat = self._q = self._drop = 0.0
        self._preheater_wall = self._feed.temperature
        self._walls = [self._feed.temperature] * len(section.stations)
        self._outer_walls = list(self._walls)
        self._h_in = self._h_out = self._line.liquid_enthalpy(self._outlet.P, self._walls[0])
        self.alphas = [0.0] * len(section.stations)
        self.qualities = list(self.alphas)
        self.friction = 0.0

    def step(self, seconds: float, drives: Mapping[str, float]) -> None:
        """Advance the model. `drives` holds what each role applies: %, W or degC."""
        self._preheater_power = sum(drives.get(drive_of(name), 0) for name in self._preheaters)
        self._power = drives.get("heater", 0) - self._preheater_power
        steps = math.ceil(seconds)
        dt = seconds / steps / self._slowness
        for _ in range(steps):
            self._feed.step(dt, drives)
            if self._has_cooler:
                self._step_condenser(dt, drives)
            self._drop = self._gradient() * self._section.tap_spacing_mm / 1e3
            self._step_preheater(dt)
            self._step_tube(dt)

    def truth(self) -> dict[str, float]:
        """Return what a perfect sensor on each modelled channel would read, in SI."""
        section, P_in = self._section, self._outlet.P + self._drop
        T_in = self._feed.temperature
        height = self._sine * section.tap_spacing_mm / 1e3
        in_lines = (section.tap_line_density_kg_m3 or 0) * GRAVITY * height
        values: dict[str | None, float] = {}
        if preheater := section.preheater:
            values |= dict.fromkeys(preheater.walls, self._preheater_wall)
            values |= {preheater.power: self._preheater_power, preheater.air: self._room}
            values |= {preheater.inlet_temperature: T_in, preheater.inlet_pressure: P_in}
            T_in = self._line.temperature(self._h_in, self._line.at_pressure(P_in))
        values |= {section.flow: self._feed.flow, section.power: self._power}
        values |= {section.inlet_temperature: T_in, section.air: self._room}
        values[section.outlet_temperature] = self._line.temperature(self._h_out, self._outlet)
        values |= {section.inlet_pressure: P_in, section.outlet_pressure: self._outlet.P}
        values[section.pressure_drop] = self._drop - in_lines
        for station, wall in zip(section.stations, self._outer_walls, strict=True):
            values |= dict.fromkeys(station.walls, wall)
        return {name: value for name, value in values.items() if name}

    def _step_condenser(self, dt: float, drives: Mapping[str, float]) -> None:
        """Let the outlet's pressure follow the cooler, and the heat that it has to take away."""
        wanted = drives["cooler"] + ZERO_CELSIUS if "cooler" in drives else self._room
        self._cooler = lag(self._cooler, wanted, dt / _COOLER_LAG)
        load = max(self._feed.flow * (self._h_out - self._outlet.h_l), 0)
        settled = self._cooler + load * self._condenser_K_per_W
        self._condenser = lag(self._condenser, settled, dt / _CONDENSER_LAG)
        self._outlet = self._line.at_temperature(self._condenser)
        self._feed.temperature = min(self._feed.temperature, self._condenser)

    def _step_preheater(self, dt: float) -> None:
        P_in, T_feed = self._outlet.P + self._drop, self._feed.temperature
        self._h_in = self._line.liquid_enthalpy(P_in, T_feed)
        if preheater := self._section.preheater:
            state = self._line.at_pressure(P_in)
            if self._is_water_heated:
                boiling = state.h_l + _WATER_HEATED_QUALITY * (state.h_v - state.h_l)
                self._preheater_power = self._feed.flow * (boiling - self._h_in)
            heat = self._preheater_power * (1 - preheater.heat_loss_percent / 100)
            heat -= preheater.heat_loss_W_K * (self._preheater_wall - self._room)
            self._preheat = lag(self._preheat, heat, dt / _PREHEATER_LAG)
            self._h_in = self._heated(self._h_in, self._preheat, state)
            T_mean = (T_feed + self._line.temperature(self._h_in, state)) / 2
            self._preheater_wall = T_mean + self._preheat / _PREHEATER_CONDUCTANCE

    def _step_tube(self, dt: float) -> None:
        section = self._section
        heat = self._power * (1 - section.heat_loss_percent / 100)
        losses = [section.heat_loss_W_K * (wall - self._room) for wall in self._outer_walls]
        gained, passed, last_loss = 0.0, 0.0, losses[0]
        for n, (station, loss) in enumerate(zip(section.stations, losses, strict=True)):
            along = station.position_mm / section.heated_length_mm
            gained += (heat - (last_loss + loss) / 2) * (along - passed)
            passed, last_loss = along, loss
            to_outlet = section.heated_length_mm - station.position_mm + section.outlet_tap_mm
            P = self._outlet.P + self._drop * to_outlet / section.tap_spacing_mm
            state = self._line.at_pressure(P)
            h = self._heated(self._h_in, gained, state)
            self.qualities[n], T_bulk = state.quality(h), self._line.temperature(h, state)
            self._q = (heat - loss) / self._surface / section.area_enlargement
            self.alphas[n] = alpha = self._alpha(self.qualities[n], T_bulk, state)
            settled = T_bulk + self._q / alpha
            self._walls[n] = lag(self._walls[n], settled, dt * alpha / self._capacity)
            self._outer_walls[n] = self._walls[n] + heat * self._K_per_W - loss * self._K_per_lost_W
        gained += (heat - last_loss) * (1 - passed)
        self._h_out = self._heated(self._h_in, gained, self._outlet)

    def _heated(self, enthalpy: float, watts: float, state: SaturationState) -> float:
        """Return the enthalpy after this heat. It is bounded, since the flow may be tiny."""
        coldest = min(enthalpy, self._line.liquid_enthalpy(state.P, self._room))
        return min(max(enthalpy + watts / self._feed.flow, coldest), state.h_v)

    def _gradient(self) -> float:
        """Return the mean fall of pressure in Pa/m, by friction, acceleration and gravity."""
        section, flow = self._section, self._feed.flow
        if section.inclination_deg is None:
            return _GRADIENT * (flow / self._area) ** 2
        P_in = self._outlet.P + self._drop
        s = self._line.at_pressure((P_in + self._outlet.P) / 2)
        x_in = self._line.at_pressure(P_in).quality(self._h_in)
        x_out = self._outlet.quality(self._h_out)
        if max(x_in, x_out) <= 0:
            return self._gradient_of_liquid(s)
        middles = (np.arange(_PIECES) + 0.5) / _PIECES * section.tap_spacing_mm
        qualities = np.interp(
            [*(middles - section.inlet_tap_mm), 0, section.heated_length_mm],
            [0, section.heated_length_mm],
            [x_in, x_out],
        )
        *inside, first, last = np.clip(qualities, 1e-9, 1 - 1e-9).tolist()
        properties = s.rho_l, s.rho_v, s.mu_l, s.mu_v, self._bore
        self.friction = sum(fluids.Muller_Steinhagen_Heck(flow, x, *properties) for x in inside)
        self.friction /= _PIECES
        void = sum(fluids.Smith(x, s.rho_l, s.rho_v) for x in inside) / _PIECES
        weight = (s.rho_l + void * (s.rho_v - s.rho_l)) * GRAVITY * self._sine
        voids = (fluids.Smith(x, s.rho_l, s.rho_v) for x in (first, last))
        speeding = fluids.two_phase_dP_acceleration(
            flow, self._bore, first, last, *voids, s.rho_l, s.rho_v
        )
        return float(self.friction + weight + speeding / section.tap_spacing_mm * 1e3)

    def _gradient_of_liquid(self, s: SaturationState) -> float:
        """Return the same for a liquid, whose properties follow its temperature."""
        line, flow = self._line, self._feed.flow
        enthalpies = self._h_in, (self._h_in + self._h_out) / 2, self._h_out
        first, middle, last = (line.at_temperature(line.temperature(h, s)) for h in enthalpies)
        self.friction = liquid_friction(flow, self._bore, middle)
        speeding = (flow / self._area) ** 2 * (1 / last.rho_l - 1 / first.rho_l)
        weight = middle.rho_l * GRAVITY * self._sine
        return self.friction + weight + speeding / self._section.tap_spacing_mm * 1e3

    def _alpha(self, x: float, T_bulk: float, s: SaturationState) -> float:
        """Return α from convection and Cooper's boiling, added as Liu and Winterton add them."""
        if x > _DRY_FROM:
            return _DRY_ALPHA
        liquid, q = self._line.at_temperature(T_bulk), self._q
        reynolds = self._feed.flow / self._area * self._bore / liquid.mu_l
        prandtl = liquid.cp_l * liquid.mu_l / liquid.k_l
        nusselt = max(ht.turbulent_Dittus_Boelter(reynolds, prandtl), _LAMINAR_NUSSELT)
        two_phase = (1 + max(x, 0) * prandtl * (s.rho_l / s.rho_v - 1)) ** 0.35
        convective: float = nusselt * liquid.k_l / self._bore * two_phase
        subcooling = max(s.T - T_bulk, 0)
        if q <= convective * subcooling:
            return convective
        nucleate = ht.Cooper(s.P, self._line.critical_pressure, self._line.molar_mass, q=q)
        both = convective**2 + nucleate**2
        root = math.sqrt(both * q**2 - (convective * nucleate * subcooling) ** 2)
        return float(q * both / (nucleate**2 * subcooling + root))
