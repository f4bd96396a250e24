"""A dynamic model of the falling-film evaporator, in SI. simulation.md describes it."""

import math
from collections.abc import Mapping

from rig.kinds.falling_film._schema import FallingFilm
from rig.rigfile import Rig
from rig.rigfile.offered_loops import heater_of
from rig.simulation import Feed, SaturationLine, drive_of, lag

_FULL_FLUX = 100.0  # kg/(m2 s)
_PLATE_CAPACITY = 40e3  # J/(K m2)
_GRADIENT = 0.5  # Pa/m per (kg/(m2 s))^2
_FILM_ALPHA, _DRY_ALPHA = 9500.0, 100.0  # W/(m2 K); the first is Koyama's at low quality
_MIST_FROM, _DRY_FROM = 0.3, 0.9  # qualities


class FallingFilmModel:
    """A plate whose wall in each section lags behind a steady energy balance."""

    def __init__(self, rig: Rig) -> None:
        self._section = section = rig.section(FallingFilm)
        self._line = SaturationLine(rig.fluid)
        self._outlet = self._line.held_at(rig.simulation.pressure_kPa)
        self._slowness = rig.simulation.lag_factor
        full_flow = _FULL_FLUX * section.flow_area_m2 * rig.simulation.gain_factor
        self._feed = Feed(rig, full_flow, self._outlet.T)
        self._length = sum(part.length_mm for part in section.sections)
        self._heaters = [heater_of(rig, part.power) for part in section.sections]
        self._walls = [self._feed.temperature] * len(section.sections)
        self._fluid = list(self._walls)
        self._powers = [0.0] * len(section.sections)
        self.alphas = list(self._powers)

    def step(self, seconds: float, drives: Mapping[str, float]) -> None:
        """Advance the model. `drives` holds what each role applies: %, W or degC."""
        # Sections whose power is not read from one supply share the other heaters evenly.
        own = [drives.get(drive_of(name), 0) if name else 0 for name in self._heaters]
        rest = (drives.get("heater", 0) - sum(own)) / max(self._heaters.count(""), 1)
        self._powers = [w if name else rest for w, name in zip(own, self._heaters, strict=True)]
        steps = math.ceil(seconds)
        dt = seconds / steps / self._slowness
        for _ in range(steps):
            self._feed.step(dt, drives)
            self._march(dt)

    def truth(self) -> dict[str, float]:
        """Return what a perfect sensor on each modelled channel would read, in SI."""
        section = self._section
        values = {section.flow: self._feed.flow, section.inlet_pressure: self._pressure(0)}
        values[section.inlet_temperature] = self._feed.temperature
        values |= {port.channel: self._pressure(port.position_mm) for port in section.ports}
        for n, part in enumerate(section.sections):
            values |= {part.power: self._powers[n], **dict.fromkeys(part.walls, self._walls[n])}
            if part.fluid:
                values[part.fluid] = self._fluid[n]
        return values

    def _pressure(self, position_mm: float) -> float:
        G = self._feed.flow / self._section.flow_area_m2
        return self._outlet.P + _GRADIENT * G**2 * (self._length - position_mm) / 1e3

    def _march(self, dt: float) -> None:
        """Advance each section in turn, from the top down."""
        section, flow, start = self._section, self._feed.flow, 0.0
        h = self._line.liquid_enthalpy(self._pressure(0), self._feed.temperature)
        for n, part in enumerate(section.sections):
            area = section.base_area_m2 * part.length_mm / self._length
            heat = self._powers[n] * (1 - section.heat_loss_percent / 100)
            state = self._line.at_pressure(self._pressure(start + part.length_mm / 2))
            middle = min(h + heat / flow / 2, state.h_v)
            x = state.quality(middle)
            alpha = _FILM_ALPHA * (1 + max(x - _MIST_FROM, 0))
            alpha += (_DRY_ALPHA - alpha) * max(x - _DRY_FROM, 0) / (1 - _DRY_FROM)
            self._fluid[n], self.alphas[n] = self._line.temperature(middle, state), alpha
            settled = self._fluid[n] + heat / area / alpha
            self._walls[n] = lag(self._walls[n], settled, dt * alpha / _PLATE_CAPACITY)
            h, start = h + heat / flow, start + part.length_mm
