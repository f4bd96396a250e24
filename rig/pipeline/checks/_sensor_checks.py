"""Flagging the results that a faulty sensor touches. No number is changed."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial

import numpy as np

from rig.core import UNITS, Array, Mask, valid_mean
from rig.core.flags import ChannelFault, Flag
from rig.pipeline.checks._comparison import Comparer, Comparison, valid_median
from rig.pipeline.checks._diagnosis import Differences, Evidence, Finding, diagnose, is_disproved
from rig.pipeline.checks._series import Series, Window
from rig.pipeline.checks._tolerances import Tolerances
from rig.pipeline.reduction import Reducer, Results, result_columns
from rig.rigfile import Rig, has_part, kind_part

_STEP = 1e-6  # of a channel's range
_ROUNDING = 1e-6  # of the largest effect of such a step on a difference
_MATTERS = 0.5  # a fault that moves no result by this share of its sensors' U95 raises no flag
_TOUCHES = 0.1  # the share from which a section's results count as moved
_SPIKE_ERRORS, _DRIFT_ERRORS = 3.0, 2.0
_FLICKER_DIGITS = 4.0  # by which a coarse reading may stray
_LARGEST_FLICKER = 10.0  # errors; the only step in a constant channel may be the spike itself
_FEWEST_ALIKE = 3  # channels of one quantity, whose median drift is then the rig's own
_AT_REST = 0.03 / 60  # K/s; a wall that lags by minutes is then within 0.1 K of its fluid

_Compare = Callable[[Array, Results], Iterable[Comparison]]


class SensorChecks:
    """Checks a rig's sensors against each other, and for spikes and drift. It serves one thread.

    Readings are in SI, with a column for each of the reducer's channels.
    """

    def __init__(self, rig: Rig, reducer: Reducer) -> None:
        self._rig, self._reducer, self._names = rig, reducer, reducer.channels
        self._channels = channels = rig.installed_channels
        comparer: Comparer | None = None
        if has_part(rig.kind, "Checks"):
            comparer = kind_part(rig.kind, "Checks")(rig, reducer)
        self._compare: _Compare = comparer.compare if comparer else lambda *_: ()
        self._compare_unheated: _Compare | None = getattr(comparer, "compare_unheated", None)
        self._tolerances = Tolerances(rig, self._names)
        columns = result_columns(rig)
        self._columns = [column for column in columns if column.uncertain] or columns
        totalisers = {channel.totaliser for channel in channels.values()}
        self._should_rest = np.array([name not in totalisers for name in self._names])

    def flags(
        self,
        results: Results,
        readings: Array,
        values: Mapping[str, Array],
        window: Window | None = None,
        earlier: Sequence[Finding] = (),
    ) -> dict[Flag, Mask]:
        """Return the flags of faulty sensors, and where they belong in the readings' `results`.

        `values` may add other channels, in their own units. A `window` holds the scans behind a
        single row of readings. `earlier` holds what `unheated_faults` has found.
        """
        found = Results(results.shape)
        series = Series(_columns_of(window, self._names)) if window else None
        is_odd = self._may_disagree(readings, results) | bool(earlier)
        if series:
            is_odd |= any(np.any(odd) for odd in self._moving(series, self._tolerances.accuracy))
        rows = np.flatnonzero(is_odd)
        if not len(rows):
            return {}
        stated = self._tolerances.stated(readings[rows], {n: v[rows] for n, v in values.items()})
        effects, slopes = self._derivatives(self._compare, readings[rows])
        for place, row in enumerate(rows):
            reading, errors = readings[row], stated[place]
            findings = list(self._findings(reading, errors, slopes[place], series, earlier))
            if not findings:
                continue
            parts = np.vstack([errors, np.diag(series.of_mean)]) if series else errors
            u95 = np.linalg.norm(np.tensordot(parts, effects[place], 1), axis=0)
            is_this_row = (np.arange(len(readings)) == row)[:, None]
            for finding in findings:
                sections = self._touched(reading, finding, u95)
                found.flag(self._flag_for(finding, window), is_this_row & sections)
        return found.flags

    @property
    def checks_unheated(self) -> bool:
        """Whether this kind of rig compares its sensors while no heat is on."""
        return self._compare_unheated is not None

    def unheated_faults(
        self,
        readings: Array,
        values: Mapping[str, Array],
        window: Window,
        earlier: Sequence[Finding] = (),
    ) -> list[Finding] | None:
        """Return the offsets that one row of readings shows, or None unless it is of a cold rig.

        The rig must also be at rest, since a wall stays warm for a while after its heat has ended.
        Those `earlier` offsets that this row does not disprove are returned too.
        """
        if not (compare := self._compare_unheated):
            return None
        differences_of = partial(self._differences_of, compare)
        if np.isnan(differences_of(readings).difference).all():
            return None
        series = Series(_columns_of(window, self._names))
        readings = readings - np.nan_to_num(series.spike_shift)  # which will not last
        slopes = self._derivatives(compare, readings)[1][0]
        must_rest = (self._tolerances.quantities == "temperature") & slopes.any(axis=1)
        if (series.least_rate[must_rest] > _AT_REST).any():
            return None
        stated = self._tolerances.stated(readings, values)[0]
        evidence = self._evidence(readings[0], stated, slopes, series)
        kept = [each for each in earlier if not is_disproved(each, evidence, differences_of)]
        evidence = evidence._replace(
            readings=readings[0] + sum(each.corrections[0] for each in kept),
            # Sensors that read alike show no swap, so no two count as of the same quantity.
            quantities=np.arange(len(self._names), dtype=float),
        )
        found = diagnose(evidence, differences_of)
        return kept + [each._replace(fault=ChannelFault.CONTRADICTED_UNHEATED) for each in found]

    def _findings(
        self,
        readings: Array,
        stated: Array,
        slopes: Array,
        series: Series | None,
        earlier: Sequence[Finding],
    ) -> Iterator[Finding]:
        """Yield the faults of one row. A sensor is named once, for its plainest fault."""
        evidence, alone = self._evidence(readings, stated, slopes, series), np.eye(len(readings))
        named = np.zeros(len(readings), bool)
        if series:
            spikes, drifts = self._moving(series, self._errors(readings, stated))
            for fault, where, shift in (
                (ChannelFault.SPIKE, spikes, series.spike_shift),
                (ChannelFault.DRIFT, drifts & ~spikes, series.drift / 2),
            ):
                for column in np.flatnonzero(where).tolist():
                    yield Finding(fault, [column], -shift[column] * alone[[column]])
            named = spikes | drifts
        for finding in earlier:
            yield finding
            # What is known of a sensor must not make its neighbours look wrong.
            evidence = evidence._replace(readings=evidence.readings + finding.corrections[0])
        for finding in diagnose(evidence, partial(self._differences_of, self._compare)):
            if not (finding.corrections[:, ~named] == 0).all(axis=1).any():
                yield finding

    def _errors(self, readings: Array, stated: Array) -> Array:
        """Return the error that each sound sensor may have."""
        errors: Array = np.linalg.norm(stated, axis=0) + self._tolerances.assumed(readings, stated)
        return errors

    def _evidence(
        self, readings: Array, stated: Array, slopes: Array, series: Series | None
    ) -> Evidence:
        doubt = series.doubt if series else np.zeros(len(readings))
        sizes = (
            self._tolerances.limits(slopes, readings, stated, doubt),
            self._errors(readings, stated),
        )
        limits, errors = (np.where(each > 0, each, np.inf) for each in sizes)
        return Evidence(readings, slopes, limits, errors, self._tolerances.quantities)

    def _moving(self, series: Series, errors: Array) -> tuple[Mask, Mask]:
        """Return which channels have a spike, and which drift, for sensors with these errors."""
        tolerances, drift = self._tolerances, abs(series.drift)
        flicker = np.minimum(_FLICKER_DIGITS * series.resolution, _LARGEST_FLICKER * errors)
        may_move = tolerances.may_move + flicker
        spikes = series.spike > _SPIKE_ERRORS * errors + may_move
        alike = tolerances.quantities[:, None] == tolerances.quantities
        of_rig = 2 * valid_median(np.where(alike, drift[:, None], np.nan))
        allowed = np.fmax(self._gates, np.where(alike.sum(axis=0) >= _FEWEST_ALIKE, of_rig, 0))
        allowed += _DRIFT_ERRORS * errors + series.chance_drift + may_move
        return spikes & self._should_rest, (drift > allowed) & self._should_rest

    @cached_property
    def _gates(self) -> Array:
        """The drift that `[steady]` allows each channel, or else the strictest one like it."""
        units = {name: UNITS[self._channels[name].unit] for name in self._rig.steady.channels}
        own = {n: gate.drift * units[n].scale for n, gate in self._rig.steady.channels.items()}
        alike = (
            min((own[name] for name in own if units[name].quantity == quantity), default=0.0)
            for quantity in self._tolerances.quantities
        )
        return np.array([own.get(n, other) for n, other in zip(self._names, alike, strict=True)])

    def _may_disagree(self, readings: Array, results: Results) -> Mask:
        """Return the rows that are worth a closer look, which costs far more than this does."""
        found = self._differences_of(self._compare, readings, results)
        least = self._tolerances.accuracy[[self._names.index(name) for name in found.sensors]]
        return np.asarray(((found.excess > least) & ~found.is_hint).any(axis=1))

    def _differences_of(
        self, compare: _Compare, readings: Array, results: Results | None = None
    ) -> Differences:
        """Return the kind's comparisons side by side."""
        results = results or self._reducer.reduce(readings)
        each = list(compare(readings, results))
        none = np.empty((len(readings), 0))
        beyond = [np.fmax(c.low - c.difference, c.difference - c.high) for c in each]
        return Differences(
            np.hstack([none, *(comparison.difference for comparison in each)]),
            np.fmax(np.hstack([none, *beyond]), 0),
            np.array([c.is_hint for c in each for _ in c.sensors], bool),
            [name for comparison in each for name in comparison.sensors],
        )

    def _derivatives(self, compare: _Compare, readings: Array) -> tuple[Array, Array]:
        """Return the derivatives of the results and of the differences, by row and by channel."""
        count, steps = len(self._names), np.ones(readings.shape)
        for column, name in enumerate(self._names):
            if name in self._channels:
                steps[:, column] = _STEP * self._channels[name].size_near(readings[:, column])
        moves = np.concatenate([0 * steps[:, None], steps[:, None] * np.eye(count)], axis=1)
        rows = (readings[:, None] + np.nan_to_num(moves)).reshape(-1, count)
        results = self._reducer.reduce(rows)

        def changes(values: Array) -> Array:
            by_row = values.reshape(len(readings), count + 1, *values.shape[1:])
            return np.nan_to_num(by_row[:, 1:] - by_row[:, :1])

        moved = changes(self._differences_of(compare, rows, results).difference)
        moved[abs(moved) < _ROUNDING * abs(moved).max(axis=1, keepdims=True)] = 0
        steps = np.where(steps > 0, steps, 1)[..., None]
        return changes(self._stacked(results)) / steps[..., None], moved / steps

    def _stacked(self, results: Results) -> Array:
        return np.stack([results.values[column] for column in self._columns], axis=1)

    def _touched(self, readings: Array, finding: Finding, u95: Array) -> Mask:
        """Return the sections whose results a fault moves, or none if it is too small to matter."""
        rows = np.vstack([readings, readings + finding.corrections])
        results = self._stacked(self._reducer.reduce(rows))
        change, is_blanked = abs(results[1:] - results[0]), np.isnan(results)
        is_blanked = is_blanked[1:] != is_blanked[0]
        is_named = (finding.corrections[:, finding.likeliest] != 0).any(axis=1)
        matters = ((change > _MATTERS * u95) | is_blanked)[is_named].any()
        return np.asarray(matters & ((change > _TOUCHES * u95) | is_blanked).any(axis=(0, 1)))

    def _flag_for(self, finding: Finding, window: Window | None) -> Flag:
        """Return the flag that names the sensors. A computed channel's sources are named for it."""
        names = [self._names[column] for column in finding.likeliest]
        if window and finding.fault in (ChannelFault.SPIKE, ChannelFault.DRIFT):
            names = self._moving_source(names[0], finding.fault, window)
        return self._rig.test_section.channel_flag(finding.fault, *names)

    def _moving_source(self, name: str, fault: ChannelFault, window: Window) -> list[str]:
        """Return the source of a computed channel that moves most, or else the channel."""
        behind = self._rig.sources_of(name) & self._rig.measured.keys() & set(window.names)
        if not behind:
            return [name]
        sources = sorted(behind)
        series = Series(_columns_of(window, sources))
        size = series.spike if fault is ChannelFault.SPIKE else abs(series.drift)
        means = valid_mean(_columns_of(window, sources).values)
        tolerances = Tolerances(self._rig, sources)
        stated = tolerances.stated(means[None], {})[0]
        usual = np.linalg.norm(stated, axis=0) + tolerances.assumed(means, stated) + series.scatter
        oddness = size / np.where(usual > 0, usual, np.inf)
        return [sources[int(np.argmax(oddness))]] if oddness.any() else [name]


def _columns_of(window: Window, names: list[str]) -> Window:
    """Return the window with these channels. One that it lacks has no readings."""
    places = {name: place for place, name in enumerate(window.names)}
    columns = [places.get(name, 0) for name in names]
    values = np.where([name in places for name in names], window.values[:, columns], np.nan)
    return window._replace(names=names, values=values, held=window.held[:, columns])
