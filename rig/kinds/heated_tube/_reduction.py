"""The reduction of an electrically heated tube. heated-tube.md has the equations."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from rig.core import GRAVITY, ZERO_CELSIUS, Array, Column, flags
from rig.core import columns as shared
from rig.kinds import WallReducer, beyond_even_drop, coefficient
from rig.kinds.heated_tube import _balance as balance
from rig.kinds.heated_tube import _results as own
from rig.kinds.heated_tube._schema import HeatedTube
from rig.kinds.heated_tube._subcooled import SubcooledBoiling
from rig.physics import koyama, momentum_flux, smith
from rig.physics.fluids import PureFluid, open_fluid
from rig.pipeline.reduction import Results
from rig.rigfile import Rig

_PASSES = 3  # of Newton's method
_PIECES = 16  # into which the tube is cut, to weigh the fluid in it


class _State(NamedTuple):
    """The fluid in equilibrium at some places along the tube."""

    P: Array
    x: Array
    T_sat: Array
    """A blend's is at the local quality, or at the nearer end of its glide."""
    T: Array
    """The temperature of liquid or mixture. It is NaN for vapour."""


class HeatedTubeReducer(WallReducer):
    """Turns a heated tube's readings into the results at each station."""

    def __init__(self, rig: Rig) -> None:
        self._section = section = rig.section(HeatedTube)
        walls = [station.walls for station in section.stations]
        super().__init__(rig, walls, {name for names in walls for name in names})
        self._fluid = fluid = open_fluid(rig.fluid)
        self._results = section.COLUMNS
        self._diameter = section.inner_diameter_mm / 1e3
        self._positions = np.array([station.position_mm for station in section.stations])
        self._taps = np.array([0, section.tap_spacing_mm]) - section.inlet_tap_mm
        self._subcooled = None
        if isinstance(fluid, PureFluid) and not section.grooved:
            self._subcooled = SubcooledBoiling(fluid, self._diameter, section.detachment_void)

    def reduce(self, readings: Array) -> Results:
        """Return the results and flags for readings in SI, which have a row per scan."""
        section, results = self._section, self._begin(readings)
        read, length = partial(self._take, readings), section.heated_length_mm / 1e3
        flow = read(section.flow)
        area = math.pi * self._diameter**2 / 4
        G, no_flow = self._mass_flux(flow, area, section.min_mass_flux_kg_m2s, results)
        flow = np.where(no_flow, np.nan, flow)
        P_in, P_out = balance.tap_pressures(section, read)
        h_in = self._entering_enthalpy(read, P_in, flow, results)

        walls = [(station.walls, None) for station in section.stations]
        outer = self._wall(readings, walls, section.max_wall_spread_K, results)
        heat = read(section.power) * (1 - section.heat_loss_percent / 100)
        # What the whole tube would lose, if all of it were as warm as this station.
        loss = section.heat_loss_W_K * balance.tube_above_air(section, outer, read)

        def state_at(positions_mm: Array, lower_by: Array | float = 0.0) -> _State:
            along = np.clip(positions_mm / section.heated_length_mm, 0, 1)
            gained = heat * along - balance.up_to(section, loss, along)
            from_tap = (positions_mm + section.inlet_tap_mm) / section.tap_spacing_mm
            return self._state(P_in + (P_out - P_in) * from_tap - lower_by, h_in + gained / flow)

        state = state_at(self._positions, self._beyond_even_drop(G, state_at))
        self._flag_unsaturable(state.P, results)
        results.flag(flags.SUPERHEATED, state.x >= 1)
        q = (heat - loss) / (math.pi * self._diameter * length * section.area_enlargement)
        T_wall = outer - heat / length * wall_resistance(section)
        T_wall = T_wall + loss / length * _through_wall(section)
        alpha = coefficient(q, T_wall - state.T, section.min_wall_difference_K, results)

        found = {
            shared.MASS_FLUX: G,
            own.QUALITY: state.x,
            shared.HEAT_FLUX: q,
            shared.T_WALL: T_wall - ZERO_CELSIUS,
            shared.ALPHA: alpha,
            own.T_BULK: state.T - ZERO_CELSIUS,
            own.T_SATURATION: state.T_sat - ZERO_CELSIUS,
            shared.PRESSURE: state.P / 1e3,
            own.POSITION: self._positions,
        }
        if self._subcooled:
            found |= self._subcooled.values(
                results, P=state.P, G=G, x=state.x, q=q, T=state.T, T_wall=T_wall, alpha=alpha
            )
        if section.preheater or section.outlet_temperature or section.gives_friction:
            ends = state_at(self._taps)
            self._check_thermometers(read, ends, results)
            found[own.INLET_QUALITY] = x_in = ends.x[:, :1]
            for column in found.keys() & {own.JENS_LOTTES, own.THOM}:
                found[column] = np.where(x_in >= 0, np.nan, found[column])
            if section.gives_friction:
                middles = np.linspace(self._taps[0], self._taps[1], 2 * _PIECES + 1)[1::2]
                inside = state_at(middles) if section.inclination_deg else ends
                found |= self._friction(G, ends, inside, results)
        by_header = {column.header: values for column, values in found.items()}
        results.values = {
            column: by_header.get(column.header, np.nan) * np.ones(results.shape)
            for column in self._results
        }
        # The base's flags about the wall affect every result, but here they spare the friction.
        results.flags = {section.read_flag(f.text): where for f, where in results.flags.items()}
        return results

    def _beyond_even_drop(self, G: Array, state_at: Callable[[Array], _State]) -> Array | float:
        """Return how far each station's pressure is below the straight line between the taps."""
        section = self._section
        if not section.drop_shape:
            return 0.0
        places = np.union1d(np.linspace(self._taps[0], self._taps[1], _PIECES + 1), self._positions)
        even = state_at(places)
        phases = self._fluid.equilibrium(even.P, np.clip(even.x, 0, 1))
        beyond = beyond_even_drop(
            even.P[:, :1] - even.P[:, -1:],
            G,
            even.x,
            (phases.rho_liquid, phases.rho_vapour),
            np.diff(places) / 1e3,
            gravity=GRAVITY * math.sin(math.radians(section.inclination_deg or 0)),
            grooved=section.grooved,
        )
        return section.drop_shape * beyond[:, np.searchsorted(places, self._positions)]

    def _entering_enthalpy(
        self, read: balance.Reader, P_in: Array, flow: Array, results: Results
    ) -> Array:
        """Return the enthalpy at the tube's inlet, from where the fluid is last known as liquid."""
        section, preheater = self._section, self._section.preheater
        if preheater is None:
            T_in = read(section.inlet_temperature or "")
            return self._inlet_enthalpy(P_in, T_in, section.min_subcooling_K, results)
        P = read(preheater.inlet_pressure) if preheater.inlet_pressure else P_in
        T = read(preheater.inlet_temperature)
        self._flag_unsaturable(P, results)
        liquid = self._inlet_enthalpy(P, T, section.min_subcooling_K, results)
        return liquid + balance.preheater_heat(preheater, read) / flow

    def _flag_unsaturable(self, P: Array, results: Results) -> None:
        has_none = np.isfinite(P) & np.isnan(self._fluid.saturation(P).temperature)
        results.flag(flags.NO_SATURATION, has_none)

    def _state(self, P: Array, enthalpy: Array) -> _State:
        fluid = self._fluid
        ends = fluid.saturation(P)
        x = (enthalpy - ends.h_liquid) / (ends.h_vapour - ends.h_liquid)
        T_sat = ends.temperature
        if fluid.recipe.is_blend:
            T_sat = fluid.equilibrium(P, np.clip(x, 0, 1)).temperature
        T = np.where(x < 0, ends.temperature, np.nan)
        for _ in range(1 + _PASSES):
            T = T - (fluid.liquid_enthalpy(P, T) - enthalpy) / fluid.liquid_heat_capacity(P, T)
        return _State(P, x, T_sat, np.where((x >= 0) & (x < 1), T_sat, T))

    def _check_thermometers(self, read: balance.Reader, ends: _State, results: Results) -> None:
        """Flag a thermometer that contradicts the energy balance, the pressure or the fluid."""
        section, is_blend = self._section, self._fluid.recipe.is_blend
        limit = section.max_blend_offset_K if is_blend else section.max_saturation_offset_K
        if section.preheater and section.inlet_temperature:
            offset = read(section.inlet_temperature) - ends.T[:, :1]
            results.flag(own.INLET_OFF_BALANCE, abs(offset) > limit)
        if section.outlet_temperature:
            offset = read(section.outlet_temperature) - ends.T[:, 1:]
            results.flag(own.OUTLET_OFF_BALANCE, abs(offset) > limit)

    def _friction(
        self, G: Array, ends: _State, inside: _State, results: Results
    ) -> dict[Column, Array]:
        """Return the mean friction gradient between the taps, and the mean quality there.

        They are one measurement, and so stand only in the row of the middle station.
        """
        section = self._section
        x, void, rho_liquid, rho_vapour = self._phases(ends)
        total = ends.P + momentum_flux(G, x, void, rho_liquid, rho_vapour)
        friction = -np.diff(total, axis=1) / (section.tap_spacing_mm / 1e3)
        if section.inclination_deg:
            _, void, rho_liquid, rho_vapour = self._phases(inside)
            density = (void * rho_vapour + (1 - void) * rho_liquid).mean(axis=1, keepdims=True)
            friction -= density * GRAVITY * math.sin(math.radians(section.inclination_deg))
        count = len(self._positions)
        is_given = (np.arange(count) == (count - 1) // 2) & np.isfinite(friction)
        results.flag(own.FRICTION_NOT_POSITIVE, is_given & (friction <= 0))
        is_wide = abs(np.diff(ends.x, axis=1)) > section.max_quality_change
        results.flag(own.WIDE_QUALITY_SPAN, is_given & is_wide)
        return {
            shared.FRICTION: np.where(is_given, friction, np.nan),
            own.FRICTION_QUALITY: np.where(is_given, ends.x.mean(axis=1, keepdims=True), np.nan),
        }

    def _phases(self, state: _State) -> tuple[Array, Array, Array, Array]:
        """Return the vapour's share of the mass, the void and the two densities, where it boils."""
        x = np.where((state.x > 0) & (state.x < 1), state.x, np.nan)
        _, rho_liquid, rho_vapour, _, share = self._fluid.equilibrium(state.P, x)
        void_fraction = koyama if self._section.grooved else smith
        return share, void_fraction(share, rho_liquid, rho_vapour), rho_liquid, rho_vapour


def wall_resistance(section: HeatedTube) -> float:
    """Return how much warmer the outer wall is than the inner, in K for each W/m of heating."""
    if section.heating == "external":
        return _through_wall(section)
    # The heat arises in the wall, whose outside is insulated.
    ratio = section.outer_diameter_mm / section.inner_diameter_mm
    shape = math.log(ratio) * ratio**2 / (ratio**2 - 1) - 0.5
    return shape / (2 * math.pi * section.conductivity_W_mK)


def _through_wall(section: HeatedTube) -> float:
    """Return the same for heat that crosses the whole wall."""
    ratio = section.outer_diameter_mm / section.inner_diameter_mm
    return math.log(ratio) / (2 * math.pi * section.conductivity_W_mK)
