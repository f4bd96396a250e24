"""The reduction of a water-jacketed tube, after Watanabe (2016).

reduction.md has the equations, and double-pipe-variants.md those of other labs' rigs.
`_readings.py` says how the arrays are laid out.
"""

import math
from typing import NamedTuple

import numpy as np

from rig.core import ZERO_CELSIUS, Array, Column, Mask, columns, flags
from rig.core.flags import ChannelFault
from rig.kinds.double_pipe import _flags as own_flags
from rig.kinds.double_pipe._glide import from_measured_ends
from rig.kinds.double_pipe._jacket import Jacket, Water
from rig.kinds.double_pipe._pressure import PressureTaps
from rig.kinds.double_pipe._readings import (
    MARGIN,
    Readings,
    Refrigerant,
    at_either_tap,
    between_taps,
)
from rig.kinds.double_pipe._reference import Precondenser, Preheater
from rig.kinds.double_pipe._schema import DoublePipe
from rig.kinds.double_pipe._wall import Wall
from rig.physics.fluids import Equilibrium, open_fluid
from rig.pipeline.reduction import Results
from rig.rigfile import Rig

_CLEARLY_LIQUID = 3.0  # K of subcooling, at which no bubble is left at the outlet thermometer


class Streams(NamedTuple):
    """The two fluids along the tube, as the energy balance gives them."""

    read: Readings
    G: Array
    water: Water
    refrigerant: Refrigerant
    two_phase: Mask
    T_taps: Array
    """The refrigerant's saturation temperature at each tap."""
    of_blend: dict[Column, Array]


class DoublePipeReducer:
    """Turns a double pipe's readings into the results of each subsection."""

    def __init__(self, rig: Rig) -> None:
        self._section = section = rig.section(DoublePipe)
        self._tube = rig.tubes[rig.tube]
        self._fluid = fluid = open_fluid(rig.fluid)
        self._lengths = np.array([part.length_mm for part in section.subsections]) / 1e3
        self._diameter = self._tube.equivalent_diameter_mm / 1e3
        self._upstream = (
            Precondenser(section, fluid, rig.fluid)
            if section.sensors.is_superheated
            else Preheater(section, fluid)
        )
        self._taps = PressureTaps(rig)
        self.jacket = Jacket(rig)
        self.wall = Wall(rig, self.jacket)

        self.channels = list(dict.fromkeys(use.channel for use in section.uses()))
        self.optional = {name for part in section.subsections for name in part.walls}
        self._columns = {name: column for column, name in enumerate(self.channels)}
        self._feeds = self._subsections_fed(rig)

    def reduce(self, readings: Array) -> Results:
        """Return the results and flags for readings in SI, which have a row per scan."""
        enlargement = self._tube.area_enlargement
        results = Results((len(readings), len(self._lengths)))
        self._flag_missing(readings, results)
        read, G, water, state, two_phase, T_taps, of_blend = self.streams(readings, results)

        # The wall gives the heat transfer, and the taps give the friction.
        T_ref = np.where(two_phase, between_taps(T_taps), np.nan)
        q = water.heat / (math.pi * self._diameter * self._lengths * enlargement)
        T_wall = self.wall.inner_temperature(read, water, T_taps, two_phase, results)
        alpha = self._coefficient(q, T_wall - T_ref, results)
        friction = self._taps.friction(read, G, state, results)

        results.values = {
            columns.MASS_FLUX: G * np.ones(results.shape),
            columns.QUALITY: between_taps(state.x),
            columns.HEAT_FLUX: q,
            columns.T_REFRIGERANT: T_ref - ZERO_CELSIUS,
            columns.T_WALL: T_wall - ZERO_CELSIUS,
            columns.ALPHA: alpha,
            columns.FRICTION: friction[columns.FRICTION],
            columns.ALPHA_EQUIVALENT: alpha * enlargement,
            columns.HEAT: water.heat,
            columns.PRESSURE: between_taps(state.pressure) / 1e3,
            **of_blend,
        } | friction
        return results

    def streams(self, readings: Array, results: Results) -> Streams:
        """Return the state of both fluids, and raise the flags of the energy balance."""
        sensors, read = self._section.sensors, Readings(readings, self._columns)

        # The energy balance gives the refrigerant's state at each tap.
        G, flow, no_flow = self._refrigerant_flow(read, results)
        water = self.jacket.water(read, results)
        rise = np.hstack([np.zeros_like(flow), np.cumsum(water.heat, axis=1) / flow])
        enthalpy = self._upstream.inlet_enthalpy(read, flow, results) + rise
        P_taps = self._taps.pressures(read)
        if self._section.has_one_friction:
            even = self._refrigerant_state(read, P_taps, enthalpy, Results(results.shape))
            P_taps = self._taps.shared_out(G, even)
        state = self._refrigerant_state(read, P_taps, enthalpy, results)

        # That state gives the refrigerant's temperature there.
        T_ends = read(sensors.inlet_temperature, sensors.outlet_temperature)
        two_phase = self._two_phase(state, T_ends, results) & ~no_flow
        self._flag_open_balance(state, T_ends[:, 1:], results)
        T_taps = state.phases.temperature
        uphill = _flag_uphill_heat(
            water.heat, water.T_mean - between_taps(T_taps), state.x, results
        )
        of_blend: dict[Column, Array] = {}
        if self._fluid.recipe.is_blend:
            trusted_heat = np.where(uphill, np.nan, water.heat)
            T_taps, of_blend = self._blend(state, T_ends, trusted_heat, two_phase, results)
        return Streams(read, G, water, state, two_phase, T_taps, of_blend)

    def read_by(self, channel: str) -> Mask:
        """Return which subsections use this channel directly."""
        subsections: Mask = self._feeds[self._columns[channel]]
        return subsections

    def _refrigerant_flow(self, read: Readings, results: Results) -> tuple[Array, Array, Mask]:
        """Return the mass flux, the flow (NaN where it is too small), and where it is too small."""
        flow = read(self._section.sensors.refrigerant_flow)
        G = flow / (math.pi * self._diameter**2 / 4)
        no_flow = np.less(G, self._section.min_mass_flux_kg_m2s)
        results.flag(own_flags.NO_REFRIGERANT_FLOW, no_flow)
        return G, np.where(no_flow, np.nan, flow), no_flow

    def _refrigerant_state(
        self, read: Readings, P_taps: Array, enthalpy: Array, results: Results
    ) -> Refrigerant:
        """Return the quality and the coexisting phases, from the enthalpy at each tap."""
        P_inlet = read(self._section.sensors.inlet_pressure)
        # Column 0 is the inlet, which comes before the taps and has the first tap's enthalpy.
        inlet, taps = np.s_[:, :1], np.s_[:, 1:]
        pressure = np.hstack([P_inlet, P_taps])
        enthalpy = np.hstack([enthalpy[inlet], enthalpy])
        saturated = self._fluid.saturation(pressure)
        no_saturation = np.isfinite(pressure) & np.isnan(saturated.temperature)
        results.flag(flags.NO_SATURATION, at_either_tap(no_saturation[taps]))
        x = (enthalpy - saturated.h_liquid) / (saturated.h_vapour - saturated.h_liquid)
        if self._fluid.recipe.is_blend:
            phases = self._fluid.equilibrium(pressure, np.clip(x, 0, 1))
        else:  # `equilibrium` would look the same pressures up again
            T = saturated.temperature
            phases = Equilibrium(T, saturated.rho_liquid, saturated.rho_vapour, 0 * T, x)
        at_taps = Equilibrium._make([values[taps] for values in phases])
        return Refrigerant(
            P_taps, enthalpy[taps], x[taps], at_taps, x[inlet], phases.temperature[inlet]
        )

    def _two_phase(self, state: Refrigerant, T_ends: Array, results: Results) -> Mask:
        """Return where the refrigerant is known to be saturated from tap to tap."""
        section, x = self._section, state.x
        subcooled, superheated = at_either_tap(x <= 0), at_either_tap(x >= 1)
        unknown = at_either_tap(np.isnan(x))
        results.flag(flags.SUBCOOLED, subcooled)
        results.flag(flags.SUPERHEATED, superheated)
        results.flag(flags.QUALITY_UNKNOWN, unknown)

        # The two thermometers in the refrigerant check the energy balance, the fluid and P.
        expected = np.concatenate([state.T_inlet, state.phases.temperature[:, -1:]], axis=1)
        offset, x_ends = abs(T_ends - expected), x[:, [0, -1]]
        is_blend = self._fluid.recipe.is_blend
        limit = section.max_blend_offset_K if is_blend else section.max_saturation_offset_K
        single_phase_ends = (x_ends <= 0) | (x_ends >= 1)
        contradicted = (offset > limit) & ~single_phase_ends
        results.flag(own_flags.INLET_TEMPERATURE_OFF_SATURATION, contradicted[:, :1])
        results.flag(own_flags.OUTLET_TEMPERATURE_OFF_SATURATION, contradicted[:, 1:])
        both_ends_saturated = (offset <= limit).all(axis=1, keepdims=True)
        known: Mask = ~subcooled & ~superheated & (~unknown | both_ends_saturated)
        return known

    def _flag_open_balance(self, state: Refrigerant, T_outlet: Array, results: Results) -> None:
        """Check the energy balance of a refrigerant that condenses fully, by its outlet's liquid.

        A wrong fluid in the jacket shows here, and so does another rig's heat loss.
        """
        outlet = np.s_[:, -1:]
        is_liquid = T_outlet < state.phases.temperature[outlet] - _CLEARLY_LIQUID
        has_condensed = is_liquid & (state.x[:, :1] > 0) & (state.x[outlet] <= 0)
        if not has_condensed.any():
            return
        T_liquid = np.where(has_condensed, T_outlet, np.nan)
        measured = self._fluid.liquid_enthalpy(state.pressure[outlet], T_liquid)
        allowed = self._section.max_balance_error_percent / 100 * (state.enthalpy[:, :1] - measured)
        error = abs(state.enthalpy[outlet] - measured)
        results.flag(own_flags.BALANCE_DOES_NOT_CLOSE, error > allowed)

    def _blend(
        self, state: Refrigerant, T_ends: Array, heat: Array, two_phase: Mask, results: Results
    ) -> tuple[Array, dict[Column, Array]]:
        """Return a blend's temperature at each tap, and the results of blends alone."""
        phases = state.phases
        T_equilibrium = between_taps(phases.temperature)
        # Equation 4-1 of Watanabe (2016), with its sign mended.
        T_first_tap = T_ends[:, :1] + phases.temperature[:, :1] - state.T_inlet
        x_ends = np.concatenate([state.x_inlet, state.x[:, -1:]], axis=1)
        T_taps = from_measured_ends(T_first_tap, T_ends[:, 1:], x_ends, heat)
        T_measured = between_taps(T_taps)
        values = {
            columns.GLIDE: between_taps(phases.glide),
            columns.VAPOUR_SHARE: np.where(two_phase, between_taps(phases.vapour_share), np.nan),
            columns.T_EQUILIBRIUM: np.where(two_phase, T_equilibrium - ZERO_CELSIUS, np.nan),
            columns.T_OFFSET: np.where(two_phase, T_measured - T_equilibrium, np.nan),
        }
        section = self._section
        if section.blend_temperature == "equilibrium" or not section.sensors.has_both_ends:
            return phases.temperature, values
        results.flag(own_flags.EQUILIBRIUM_USED, two_phase & np.isnan(T_measured))
        return np.where(np.isnan(T_taps), phases.temperature, T_taps), values

    def _coefficient(self, q: Array, difference: Array, results: Results) -> Array:
        """Return α, or NaN where the wall difference is too small or opposes the heat flux."""
        near_zero = abs(difference) < self._section.min_wall_difference_K
        wrong_sign = ~near_zero & (q * difference <= 0)
        results.flag(own_flags.WALL_DIFFERENCE_NEAR_ZERO, near_zero)
        results.flag(own_flags.WALL_DIFFERENCE_WRONG_SIGN, wrong_sign)
        return q / np.where(near_zero | wrong_sign, np.nan, difference)

    def _subsections_fed(self, rig: Rig) -> Mask:
        """Return which subsections read each channel. None reads a sensor that the tube lacks."""
        parts = self._section.subsections
        feeds = np.zeros((len(self.channels), len(parts)), bool)
        taps = [self._section.sensors.inlet_tap, *(part.outlet_tap for part in parts)]
        for n, part in enumerate(parts):
            drops = [upstream.dP_inlet_minus_outlet for upstream in parts[: n + 1]]
            own = [part.water_in, part.water_out, *taps[n : n + 2], *drops, *part.walls]
            feeds[[self._columns[name] for name in own if name], n] = True
        feeds[~feeds.any(axis=1)] = True  # what belongs to no subsection is read by them all
        feeds[[name not in rig.installed_channels for name in self.channels]] = False
        return feeds

    def _flag_missing(self, readings: Array, results: Results) -> None:
        missing = np.isnan(readings)
        for column in np.flatnonzero(missing.any(axis=0) & self._feeds.any(axis=1)):
            where = missing[:, [column]] & self._feeds[column]
            flag = self._section.channel_flag(ChannelFault.NO_READING, self.channels[column])
            results.flag(flag, where)


def _flag_uphill_heat(heat: Array, driving: Array, x: Array, results: Results) -> Mask:
    """Flag and return the subsections whose heat flows from cold to hot.

    Crossed water sensors cause this, and the wrong heat then shifts every quality after it.
    `driving` is the water's temperature less the refrigerant's.
    """
    enters_two_phase = (x[:, :-1] > 0) & (x[:, :-1] < 1)
    uphill: Mask = enters_two_phase & (abs(driving) > MARGIN) & (heat * driving < 0)
    results.flag(own_flags.HEAT_FLOWS_UPHILL, uphill)
    follows_uphill = np.cumsum(uphill, axis=1) > uphill
    results.flag(own_flags.UPSTREAM_HEAT_IN_DOUBT, follows_uphill)
    return uphill
