"""A rig's reduction, with the flags of its sensors and calibrations, and U95."""

from collections.abc import Mapping, Sequence

import numpy as np

from rig.core import UNITS, Array, Mask, Section
from rig.core.flags import ChannelFault, Flag
from rig.pipeline._calibrated_ranges import CalibratedRanges
from rig.pipeline._table_columns import TableColumns
from rig.pipeline.checks import Finding, SensorChecks, Window
from rig.pipeline.reduction import Reducer, Results
from rig.pipeline.uncertainty import Propagation, Scatter
from rig.rigfile import Rig


class Evaluation:
    """Reduces readings, flags those that are in doubt, and gives a point its U95.

    Readings are in SI, with a column for each of the reducer's channels.
    """

    def __init__(self, rig: Rig, reducer: Reducer) -> None:
        self._rig, self._kind, self._channels = rig, rig.test_section, rig.installed_channels
        self._reducer = reducer
        self._ranges = CalibratedRanges(rig, reducer.channels)
        self._of_sources = {
            name: (sources, CalibratedRanges(rig, sources))
            for name in reducer.channels
            if name in self._channels and (sources := sorted(rig.sources_of(name)))
        }
        self.checks = SensorChecks(rig, reducer)
        self._propagation = Propagation(rig, reducer)

    def scans(self, readings: Array) -> Results:
        """Return the results of each row of readings, without their uncertainty."""
        results = self._reducer.reduce(readings)
        for name, rows in self._ranges.beyond(readings).items():
            where = rows[:, None] & self._reducer.read_by(name)
            results.flag(self._kind.channel_flag(ChannelFault.OUTSIDE_CALIBRATION, name), where)
        return results

    def point(
        self,
        means: Array,
        values: Mapping[str, float],
        flags: Sequence[Flag],
        scatter: Scatter | None = None,
        window: Window | None = None,
        earlier: Sequence[Finding] = (),
    ) -> list[Section]:
        """Return the results for one row of mean readings, with their uncertainty.

        `values` may add other channels' means, in their own units. Every section gets `flags`.
        `scatter` and `window` hold the rows that were averaged. `earlier` holds known faults.
        """
        results = self.scans(means[None])
        self._flag_means(results, means[None], _as_row(values), window, earlier)
        return self._propagation.add_to(results.sections(0, flags), means, values, scatter)

    def points(self, table: TableColumns) -> list[list[Section]]:
        """Do `point` for each row of a table, where nothing is known of the scatter."""
        means, values = table.readings(self._reducer.channels), table.in_own_units(self._rig)
        results = self.scans(means)
        self._flag_means(results, means, values)
        points = [results.sections(row, own) for row, own in enumerate(table.flags)]
        return self._propagation.add_to_each(points, means, values, [None] * len(means))

    def sensor_flags(
        self, means: Array, values: Mapping[str, float], window: Window, earlier: Sequence[Finding]
    ) -> dict[Flag, Mask]:
        """Return the flags that `point` would give for faulty sensors, with their sections."""
        results = self._reducer.reduce(means[None])
        return self.checks.flags(results, means[None], _as_row(values), window, earlier)

    def _flag_means(
        self,
        results: Results,
        means: Array,
        values: Mapping[str, Array],
        window: Window | None = None,
        earlier: Sequence[Finding] = (),
    ) -> None:
        """Raise the flags that need mean readings, since one scan is too noisy for them."""
        self._flag_sources(results, values)
        for flag, where in self.checks.flags(results, means, values, window, earlier).items():
            results.flag(flag, where)

    def _flag_sources(self, results: Results, values: Mapping[str, Array]) -> None:
        """Flag each computed channel where one of its sources is outside its calibration."""
        for name, (sources, ranges) in self._of_sources.items():
            si = np.full((results.shape[0], len(sources)), np.nan)
            for place, source in enumerate(sources):
                unit = UNITS[self._channels[source].unit]
                si[:, place] = values.get(source, np.nan) * unit.scale + unit.offset
            for rows in ranges.beyond(si).values():
                flag = self._kind.channel_flag(ChannelFault.OUTSIDE_CALIBRATION, name)
                results.flag(flag, rows[:, None] & self._reducer.read_by(name))


def _as_row(values: Mapping[str, float]) -> dict[str, Array]:
    return {name: np.array([value]) for name, value in values.items()}
