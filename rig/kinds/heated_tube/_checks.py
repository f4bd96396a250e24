"""What a heated tube measures twice. sensor-checks.md explains each comparison."""

from collections.abc import Iterator

import numpy as np

from rig.core import Array, valid_mean
from rig.core import columns as shared
from rig.kinds.heated_tube import _results as own
from rig.kinds.heated_tube._schema import HeatedTube
from rig.physics.fluids import open_fluid
from rig.pipeline.checks import Comparison, along, around, room_range, stated_unevenness
from rig.pipeline.reduction import Reducer, Results
from rig.rigfile import Rig

# What may truly differ on a sound rig. The shares are of the wall's difference from the fluid.
_AROUND_K, _AROUND_SHARE = 0.05, 0.02
_ALONG_K, _ALONG_SHARE = 0.1, 0.03
_END_SHARE = 0.1  # at the first two stations and the last, where a bend looks like a fault

# With no heat on, a wall is at its liquid's temperature, but for what it loses to the room.
_UNHEATED_K = 0.2
_MOST_FLUX = 100.0  # W/m2, which counts as no heat
_TO_ROOM = 5.0  # W/(m2 K) of the outer wall, through poor insulation
_PREHEATER_TO_ROOM = 0.5  # W/K, or twice what the rig file states if that is more
_LEAST_STANTON = 5e-4  # a floor for α/(G cp), and no prediction
_UPSTREAM_MM = 1000.0  # from the inlet's thermometer to the heated length


class HeatedTubeChecks:
    """Compares a heated tube's sensors with each other."""

    def __init__(self, rig: Rig, reducer: Reducer) -> None:
        self._section = section = rig.section(HeatedTube)
        self._channels, self._unevenness = reducer.channels, stated_unevenness(rig)
        self._fluid = open_fluid(rig.fluid)
        self._rings = [station.walls for station in section.stations]
        self._places = np.array([station.position_mm for station in section.stations])

    def compare(self, readings: Array, results: Results) -> Iterator[Comparison]:
        """Yield the comparisons of the walls, round the tube and along it, and of the taps."""
        values, loosening = results.values, self._unevenness
        above_fluid = np.nan_to_num(abs(values[shared.T_WALL] - values[own.T_BULK]))
        allowance = _AROUND_K + _AROUND_SHARE * above_fluid + loosening
        yield around(readings, self._channels, self._rings, allowance)

        walls = np.column_stack(
            [valid_mean(self._take(readings, *ring), axis=1) for ring in self._rings]
        )
        names = [ring[0] for ring in self._rings]
        profile = along(names, walls, self._places)
        yield profile.as_hint()
        # The first station may be cold from the entrance, and the last one hot from dry-out.
        station = np.arange(len(self._rings))
        low = np.where(station == station[0], -np.inf, profile.low)
        high = np.where(station == station[-1], np.inf, profile.high)
        share = np.where((station < 2) | (station == station[-1]), _END_SHARE, _ALONG_SHARE)
        # Where the fluid reaches saturation its own profile bends, and the wall's may have a peak.
        bend = np.nan_to_num(along(names, values[own.T_BULK], self._places).difference)
        allowance = _ALONG_K + share * above_fluid + loosening
        low, high = low + np.minimum(bend, 0), high + np.maximum(bend, 0)
        yield profile._replace(low=low, high=high).widened(allowance)

        # Heat flows from the wall to the fluid, so the wall is the warmer.
        warmer = values[shared.T_WALL] - values[own.T_BULK]
        warmer = np.where(values[shared.HEAT_FLUX] > 0, warmer, np.nan)
        yield Comparison(profile.sensors, warmer, -_ALONG_K - loosening, np.inf)

        # Until a wall can boil, it warms with its liquid. A laminar flow may yet turn turbulent.
        is_turbulent = np.isfinite(values[own.CONVECTIVE]) & ~results.flags.get(
            own.LAMINAR_FLOW, np.False_
        )
        must_rise = (values[shared.T_WALL] < values[own.T_SATURATION])[:, 1:] & is_turbulent[:, :-1]
        least = np.where(must_rise, -allowance[:, 1:], -np.inf)
        yield Comparison(names[1:], np.diff(walls, axis=1), least, np.inf)

        # Only in a downward flow can the pressure rise, and such a rig must say so.
        section = self._section
        inlet, outlet = section.inlet_pressure, section.outlet_pressure
        if inlet and outlet and (section.inclination_deg or 0) >= 0:
            drop = self._take(readings, inlet) - self._take(readings, outlet)
            yield Comparison([inlet], drop, high=np.inf)

    def compare_unheated(self, readings: Array, results: Results) -> Iterator[Comparison]:
        """Yield the comparison of each wall sensor with the liquid that flows by with no heat."""
        section, values, preheater = self._section, results.values, self._section.preheater
        powers = self._take(readings, section.power, *([preheater.power] if preheater else []))
        flux = abs(powers).sum(axis=1, keepdims=True) / section.heated_area_m2
        # The quality is NaN without a flow.
        is_unheated = (flux < _MOST_FLUX) & (values[own.QUALITY] < 0).all(axis=1, keepdims=True)
        at_inlet = self._take(readings, section.inlet_temperature)
        upstream = self._take(readings, preheater.inlet_temperature if preheater else None)
        T = np.where(is_unheated, np.where(np.isnan(at_inlet), upstream, at_inlet), np.nan)
        heat_capacity = self._fluid.liquid_heat_capacity(1e3 * values[shared.PRESSURE][:, :1], T)
        capacity = np.where(is_unheated, values[shared.MASS_FLUX][:, :1] * heat_capacity, np.nan)

        # Each W/m2 moves a wall by this much: across its film, and by the liquid's change so far.
        names = [name for ring in self._rings for name in ring]
        places = np.repeat(self._places, [len(ring) for ring in self._rings]) + _UPSTREAM_MM
        resistance = (1 / _LEAST_STANTON + 4 * places / section.inner_diameter_mm) / capacity
        to_room = _TO_ROOM * section.outer_diameter_mm / section.inner_diameter_mm
        to_room = max(to_room, section.heat_loss_W_K / section.heated_area_m2)
        per_kelvin = resistance * to_room
        if preheater:  # without the inlet's thermometer, the preheater's loss counts too
            loss = max(_PREHEATER_TO_ROOM, 2 * preheater.heat_loss_W_K) * np.isnan(at_inlet)
            per_kelvin += loss / (self._take(readings, section.flow) * heat_capacity)
        cold, warm = (
            per_kelvin * (room - T) for room in room_range(self._take(readings, section.air))
        )
        low, high = np.minimum(cold, 0), np.maximum(warm, 0) + resistance * flux
        found = Comparison(names, self._take(readings, *names) - T, low, high)
        yield from (found.widened(_UNHEATED_K), found.as_hint())

    def _take(self, readings: Array, *names: str | None) -> Array:
        """Return a column for each name. None is a sensor that the rig lacks, and gives NaN."""
        taken = readings[:, [self._channels.index(name) if name else 0 for name in names]]
        return np.where([bool(name) for name in names], taken, np.nan)
