"""What a heated tube measures twice. sensor-checks.md explains each comparison."""

from collections.abc import Iterator

import numpy as np

from rig.core import Array, valid_mean
from rig.core import columns as shared
from rig.kinds.heated_tube import _results as own
from rig.kinds.heated_tube._schema import HeatedTube
from rig.pipeline.checks import Comparison, along, around, stated_unevenness
from rig.pipeline.reduction import Reducer, Results
from rig.rigfile import Rig

# What may truly differ on a sound rig. The shares are of the wall's difference from the fluid.
_AROUND_K, _AROUND_SHARE = 0.05, 0.02
_ALONG_K, _ALONG_SHARE = 0.1, 0.03
_END_SHARE = 0.1  # at the first two stations and the last, where a bend looks like a fault


class HeatedTubeChecks:
    """Compares a heated tube's sensors with each other."""

    def __init__(self, rig: Rig, reducer: Reducer) -> None:
        self._section = section = rig.section(HeatedTube)
        self._channels, self._unevenness = reducer.channels, stated_unevenness(rig)
        self._rings = [station.walls for station in section.stations]
        self._columns = [[self._channels.index(name) for name in ring] for ring in self._rings]
        self._places = np.array([station.position_mm for station in section.stations])

    def compare(self, readings: Array, results: Results) -> Iterator[Comparison]:
        """Yield the comparisons of the walls, round the tube and along it, and of the taps."""
        values, loosening = results.values, self._unevenness
        above_fluid = np.nan_to_num(abs(values[shared.T_WALL] - values[own.T_BULK]))
        allowance = _AROUND_K + _AROUND_SHARE * above_fluid + loosening
        yield around(readings, self._channels, self._rings, allowance)

        walls = np.column_stack([valid_mean(readings[:, ring], axis=1) for ring in self._columns])
        names = [ring[0] for ring in self._rings]
        profile = along(names, walls, self._places)
        yield profile.as_hint()
        # The first station may be cold from the entrance, and the last one hot from dry-out.
        station = np.arange(len(self._rings))
        low = np.where(station == station[0], -np.inf, profile.low)
        high = np.where(station == station[-1], np.inf, profile.high)
        share = np.where((station < 2) | (station == station[-1]), _END_SHARE, _ALONG_SHARE)
        # Where the fluid reaches saturation its own profile bends, and the wall's may have a peak.
        bend = np.nan_to_num(abs(along(names, values[own.T_BULK], self._places).difference))
        allowance = _ALONG_K + share * above_fluid + bend + loosening
        yield profile._replace(low=low, high=high).widened(allowance)

        # Heat flows from the wall to the fluid, so the wall is the warmer.
        warmer = values[shared.T_WALL] - values[own.T_BULK]
        warmer = np.where(values[shared.HEAT_FLUX] > 0, warmer, np.nan)
        yield Comparison(profile.sensors, warmer, -_ALONG_K - loosening, np.inf)

        # Only in a downward flow can the pressure rise.
        section = self._section
        inlet, outlet = section.inlet_pressure, section.outlet_pressure
        inclination = section.inclination_deg
        if inlet and outlet and inclination is not None and inclination >= 0:
            P_in, P_out = (readings[:, [self._channels.index(name)]] for name in (inlet, outlet))
            yield Comparison([inlet], P_in - P_out, high=np.inf)
