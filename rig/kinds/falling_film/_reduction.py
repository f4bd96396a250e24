"""The reduction of a falling-film evaporator. falling-film.md has the equations."""

import numpy as np

from rig.core import ZERO_CELSIUS, Array, flags
from rig.core import columns as shared
from rig.core.flags import Flag
from rig.kinds import HeatedReducer, above, coefficient
from rig.kinds.falling_film import _schema as own
from rig.physics.correlations import film
from rig.pipeline.reduction import Results
from rig.rigfile import Rig

_FLUID_TEMPERATURE_OFF_SATURATION = Flag("fluid temperature off saturation")


class FallingFilmReducer(HeatedReducer):
    """Turns a falling film's readings into the results of each section."""

    def __init__(self, rig: Rig) -> None:
        self._section = section = rig.section(own.FallingFilm)
        parts = section.sections
        lengths = np.array([part.length_mm for part in parts])
        self._areas = section.base_area_m2 * lengths / lengths.sum()
        self._ends = np.concatenate([[0], np.cumsum(lengths)])
        optional = {name for part in parts for name in (*part.walls, part.fluid) if name}
        super().__init__(rig, [[part.power, part.fluid, *part.walls] for part in parts], optional)

    def reduce(self, readings: Array) -> Results:
        """Return the results and flags for readings in SI, which have a row per scan."""
        section, parts, results = self._section, self._section.sections, self._begin(readings)
        flow = self._take(readings, section.flow)
        least = section.min_mass_flux_kg_m2s
        G, no_flow = self._mass_flux(flow, section.flow_area_m2, least, results)
        flow = np.where(no_flow, np.nan, flow)
        heat = self._take(readings, *(part.power for part in parts))
        heat = heat * (1 - section.heat_loss_percent / 100)
        P_in = self._take(readings, section.inlet_pressure)
        T_in = self._take(readings, section.inlet_temperature)
        h_inlet = self._inlet_enthalpy(P_in, T_in, section.min_subcooling_K, results)
        enthalpy = h_inlet + np.hstack([0 * flow, np.cumsum(heat, axis=1) / flow])

        ends = self._fluid.saturation(self._pressure(readings, self._ends))
        x_ends = (enthalpy - ends.h_liquid) / (ends.h_vapour - ends.h_liquid)
        x_top, x_bottom = x_ends[:, :-1], x_ends[:, 1:]
        x = (x_top + x_bottom) / 2
        pressure = self._pressure(readings, (self._ends[:-1] + self._ends[1:]) / 2)
        state = self._saturated(pressure, results)
        results.flag(flags.SUBCOOLED, x_top < 0)
        results.flag(flags.SUPERHEATED, x_bottom >= 1)
        results.flag(flags.QUALITY_UNKNOWN, np.isnan(x))
        x_inside = np.where((x > 0) & (x < 1), x, np.nan)

        T_fluid = self._take(readings, *(part.fluid for part in parts))
        is_off = abs(T_fluid - state.T) > section.max_saturation_offset_K
        results.flag(_FLUID_TEMPERATURE_OFF_SATURATION, is_off & np.isfinite(x_inside))
        walls = [(part.walls, part.wall_areas) for part in parts]
        T_wall = self._wall(readings, walls, section.max_wall_spread_K, results)
        q = heat / self._areas
        # The definition takes the fluid to be saturated, so it means nothing where it is not.
        not_saturated = (x <= 0) | (x >= 1) | no_flow
        difference = np.where(not_saturated, np.nan, T_wall - state.T)
        alpha = coefficient(q, difference, section.min_wall_difference_K, results)

        diameter, enlargement = section.hydraulic_diameter_mm / 1e3, section.area_enlargement
        condition = above(G), x_inside, diameter, state
        results.values = {
            shared.MASS_FLUX: G * np.ones(results.shape),
            shared.QUALITY: x,
            shared.HEAT_FLUX: q,
            shared.T_SATURATION: state.T - ZERO_CELSIUS,
            shared.T_WALL: T_wall - ZERO_CELSIUS,
            shared.ALPHA: alpha,
            own.WRIGHT: film.wright(*condition) * enlargement,
            own.DILAO: film.dilao(*condition) * enlargement,
            own.ALPHA_REAL: alpha / enlargement,
            own.ALPHA_LIQUID: film.liquid_alone(*condition),
            own.MARTINELLI: 1 / film.martinelli(x_inside, state),
            own.REYNOLDS: G * (1 - x_inside) * diameter / state.mu_l,
            own.NUSSELT: alpha * diameter / state.k_l,
            own.T_FLUID: T_fluid - ZERO_CELSIUS,
            shared.HEAT: heat,
            shared.PRESSURE: pressure / 1e3,
        }
        return results

    def _pressure(self, readings: Array, places: Array) -> Array:
        """Return the pressure at places in mm, on the line through the two nearest ports.

        The line goes on beyond the outer ports.
        """
        ports = self._section.ports
        measured = self._take(readings, *(port.channel for port in ports))
        if len(ports) == 1:
            return measured * np.ones(len(places))
        positions = np.array([port.position_mm for port in ports])
        after = np.clip(np.searchsorted(positions, places), 1, len(positions) - 1)
        before = after - 1
        share = (places - positions[before]) / (positions[after] - positions[before])
        pressure: Array = measured[:, before] * (1 - share) + measured[:, after] * share
        return pressure
