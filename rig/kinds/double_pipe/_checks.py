"""What a double pipe measures twice. sensor-checks.md explains each comparison."""

from collections.abc import Iterator

import numpy as np

from rig.core import GRAVITY, ZERO_CELSIUS, Array, columns, valid_mean
from rig.kinds.double_pipe._readings import Readings, at_either_tap
from rig.kinds.double_pipe._reduction import DoublePipeReducer, Streams
from rig.kinds.double_pipe._schema import DoublePipe, Gauges
from rig.physics.fluids import open_fluid
from rig.pipeline.checks import (
    Comparison,
    along,
    around,
    median_of_others,
    room_range,
    stated_unevenness,
)
from rig.pipeline.reduction import Results
from rig.rigfile import Rig

# What may truly differ on a sound rig.
_HOSE_K = 0.02
_WALL_K, _WALL_SHARE = 0.02, 0.01  # the share is of the wall's difference from the refrigerant
_SATURATION_K = 0.1
_HEAT_SHARE = 0.08  # of a subsection's heat
_DROP_SHARE = 0.03  # of a subsection's pressure drop
_CLEARLY_LIQUID = 3.0  # K of subcooling
_FEWEST_SUBSECTIONS = 4  # with fewer, a fault spoils the median of the others

# With the preheater off, and liquid in the whole tube.
_MOST_POWER = 10.0  # W, which counts as off
_TO_ROOM = 2.0  # W/(m K) of a poorly insulated jacket, beyond what the rig file states
_LIQUID_DROP_SHARE = 0.5  # for an entrance, a bend, and a viscosity that changes on the way
_HEAD_M = 0.005  # of liquid, for taps that are not level and for bubbles in their lines


class DoublePipeChecks:
    """Compares a double pipe's sensors with each other."""

    def __init__(self, rig: Rig, reducer: DoublePipeReducer) -> None:
        self._section = section = rig.section(DoublePipe)
        self._reducer, self._fluid = reducer, open_fluid(rig.fluid)
        self._unevenness = stated_unevenness(rig)
        self._parts = parts = section.subsections
        self._lengths = np.array([part.length_mm for part in parts])
        self._spans = np.array([part.span_mm for part in parts])
        self._middles = np.cumsum(self._spans) - self._spans / 2
        self._gauges = [part.outlet_tap or part.dP_inlet_minus_outlet or "" for part in parts]

    def compare(self, readings: Array, results: Results) -> Iterator[Comparison]:
        """Yield the comparisons of the water, the walls, the taps and the refrigerant's ends."""
        streams = self._reducer.streams(readings, Results(results.shape))
        T_wall = results.values[columns.T_WALL] + ZERO_CELSIUS
        T_ref = results.values[columns.T_REFRIGERANT] + ZERO_CELSIUS
        if len(self._parts) > 1:
            yield self._hoses(streams)
        if any(len(part.walls) > 1 for part in self._parts):
            allowance = _WALL_K + _WALL_SHARE * np.nan_to_num(abs(T_wall - T_ref))
            allowance += self._unevenness
            rings = [part.walls for part in self._parts]
            yield around(readings, self._reducer.channels, rings, allowance)
        if len(self._parts) >= _FEWEST_SUBSECTIONS:
            yield from self._heats(streams, T_ref)
        if self._section.gauges in (Gauges.TAPS, Gauges.EACH):
            drops = self._drops(streams)
            yield from (drops, drops.as_hint())
        yield from self._ends(streams)

    def compare_unheated(self, readings: Array, results: Results) -> Iterator[Comparison]:
        """Yield the comparisons of the water and the taps, while the tube holds only liquid."""
        streams = self._reducer.streams(readings, Results(results.shape))
        read, water, section = streams.read, streams.water, self._section
        sensors, P = section.sensors, read(section.sensors.inlet_pressure)
        saturated, T = self._fluid.saturation(P), read(sensors.inlet_temperature)
        warmest = np.maximum(T, np.fmax.reduce(water.T_in, axis=1, keepdims=True))
        is_unheated = (saturated.temperature - warmest > _CLEARLY_LIQUID) & (
            (section.min_mass_flux_kg_m2s <= streams.G)
            & (read(sensors.preheater_power) < _MOST_POWER)
        )
        T = np.where(is_unheated, T, np.nan)

        # Whatever α is, a jacket can at most bring the liquid to the water's temperature.
        liquid = read(sensors.refrigerant_flow) * self._fluid.liquid_heat_capacity(P, T)
        most, per_kelvin = liquid * (water.T_in - T), water.flow * water.heat_capacity
        per_kelvin = np.where(is_unheated, per_kelvin, np.nan)
        cold, warm = room_range(read(sensors.section_air))
        from_room = np.maximum(water.T_mean - cold, warm - water.T_mean)
        allowance = _HOSE_K + _TO_ROOM * self._lengths / 1e3 * from_room / per_kelvin
        fall = np.where(np.isnan(per_kelvin), np.nan, water.T_in - water.T_out)
        to_air = fall - water.heat / per_kelvin  # by the rig file's heat balance
        low, high = (to_air + bound(most, 0) / per_kelvin for bound in (np.minimum, np.maximum))
        inlets = [part.water_in for part in self._parts]
        yield Comparison(inlets, fall, low, high).widened(allowance)
        if len(self._parts) > 1:
            hoses = self._hoses(streams).as_hint()
            yield hoses._replace(difference=np.where(is_unheated, hoses.difference, np.nan))

        # Whatever the friction factor is, the pressure falls evenly. On a slope, weight hides that.
        is_level = len(self._parts) >= _FEWEST_SUBSECTIONS and not section.inclination_deg
        if is_level and section.gauges in (Gauges.TAPS, Gauges.EACH):
            drops = np.where(is_unheated, -np.diff(streams.refrigerant.pressure, axis=1), np.nan)
            usual = median_of_others(drops / self._spans) * self._spans
            allowance = _LIQUID_DROP_SHARE * abs(usual) + _HEAD_M * GRAVITY * saturated.rho_liquid
            found = Comparison(self._gauges, drops - usual)
            yield from (found.widened(allowance), found.as_hint())

    def _hoses(self, streams: Streams) -> Comparison:
        """Compare each water inlet with the outlet that feeds it.

        What all the other hoses show, such as a loss to the air, is allowed in this one too.
        """
        water = streams.water
        change = water.T_in[:, :-1] - water.T_out[:, 1:]
        change = np.where(np.isnan(water.heat_capacity[:, 1:]), np.nan, change)
        usual = 2 * np.nan_to_num(median_of_others(change))
        inlets = [part.water_in for part in self._parts[:-1]]
        return Comparison(inlets, change, np.minimum(usual, 0), np.maximum(usual, 0)).widened(
            _HOSE_K
        )

    def _heats(self, streams: Streams, T_ref: Array) -> Iterator[Comparison]:
        """Compare each subsection's heat with what its wall's temperature leads one to expect.

        The water's coefficient is about the same in every subsection, and the refrigerant's changes
        smoothly. A subsection is at fault only if it departs from both.
        """
        water = streams.water
        T_wall = np.column_stack([_mean(streams.read, part.walls) for part in self._parts])
        heat = water.heat / (water.flow * water.heat_capacity)  # in K of the water
        outside, inside = (water.T_mean - T_wall) * self._lengths, (T_wall - T_ref) * self._lengths
        difference = heat - outside * median_of_others(_ratio(heat, outside))
        inlets = [part.water_in for part in self._parts]
        yield Comparison(inlets, difference, is_hint=True)

        smooth = along(inlets, _ratio(heat, inside), self._middles)
        ends = [
            difference - (smooth.difference - end) * inside for end in (smooth.low, smooth.high)
        ]
        low, high = np.minimum(np.minimum(*ends), 0), np.maximum(np.maximum(*ends), 0)
        difference = np.where(np.isnan(low), np.nan, difference)
        yield Comparison(inlets, difference, low, high).widened(_HEAT_SHARE * abs(heat))

    def _drops(self, streams: Streams) -> Comparison:
        """Compare the pressure's fall in each two-phase subsection with its neighbours'."""
        state, spans = streams.refrigerant, self._spans
        is_single_phase = at_either_tap((state.x <= 0) | (state.x >= 1))
        drops = np.where(is_single_phase, np.nan, -np.diff(state.pressure, axis=1))
        found = along(self._gauges, drops / spans, self._middles)
        in_pascals = found.difference * spans, found.low * spans, found.high * spans
        return Comparison(self._gauges, *in_pascals).widened(_DROP_SHARE * abs(drops))

    def _ends(self, streams: Streams) -> Iterator[Comparison]:
        """Compare the refrigerant's thermometers with its pressure, or with the energy balance."""
        section, state, fluid = self._section, streams.refrigerant, self._fluid
        inlet, outlet = section.sensors.inlet_temperature, section.sensors.outlet_temperature
        allowance = _SATURATION_K + section.loosening("max_saturation_offset_K")
        T_outlet = state.phases.temperature[:, -1:]
        for name, T, x in (
            (inlet, state.T_inlet, state.x_inlet),
            (outlet, T_outlet, state.x[:, -1:]),
        ):
            if name and not fluid.recipe.is_blend:  # a blend's is only as good as its sample
                # Near either end of the two-phase range, the phases are seldom in equilibrium.
                offset = np.where((x > 0.05) & (x < 0.85), streams.read(name) - T, np.nan)
                yield Comparison([name], offset).widened(allowance)
        if outlet:
            T, P = streams.read(outlet), state.pressure[:, -1:]
            T = np.where((T_outlet - T > _CLEARLY_LIQUID) & (state.x[:, -1:] <= 0), T, np.nan)
            capacity = fluid.liquid_heat_capacity(P, T)
            missing = fluid.liquid_enthalpy(P, T) - state.enthalpy[:, -1:]
            exchanged = abs(np.diff(state.enthalpy, axis=1)).sum(axis=1, keepdims=True)
            allowed = section.max_balance_error_percent / 100 * exchanged
            yield Comparison([outlet], missing / capacity).widened(allowed / capacity + allowance)


def _mean(read: Readings, names: list[str]) -> Array:
    return valid_mean(read(*names or [""]), axis=1)


def _ratio(heat: Array, difference: Array) -> Array:
    """Return the heat for each unit of a difference, or NaN unless they have the same sign."""
    return heat / np.where(heat * difference > 0, difference, np.nan)
