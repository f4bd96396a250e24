"""Spikes and drift in the scans of one window. A held value is no reading, and does not count."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rig.core import Array, Mask, valid_mean
from rig.pipeline.checks._comparison import valid_median

_FEWEST_READINGS = 5  # fewer cannot show which of them is the odd one
_MAD_TO_DEVIATION = 1.4826
_SPIKE_DEVIATIONS, _DRIFT_DEVIATIONS = 8.0, 3.0
_FEW_READINGS = 10  # with this many, twice as many deviations are needed
_CHANCE_RATE = 5.0  # times a mean's U95 over the window, which is 3 standard errors of a slope
_LONGEST_UNSTEADY_SPIKE = 3  # readings; while the rig moves, a longer one may be true


class Window(NamedTuple):
    """The scans behind a mean, in SI, with a row per scan and a column for each of `names`."""

    names: Sequence[str]
    elapsed: Array
    values: Array
    held: Mask
    is_steady: bool


class Series:
    """How each channel of a window behaves in time. Every array has a value per channel."""

    def __init__(self, window: Window) -> None:
        readings = np.where(window.held, np.nan, window.values)
        times = np.where(np.isnan(readings), np.nan, window.elapsed[:, None] - window.elapsed[0])
        count = np.isfinite(readings).sum(axis=0)
        has_enough = count >= _FEWEST_READINGS
        # A few readings may lie close together by chance. With this factor, normal noise passes
        # for a spike or a drift in 1 window of 200 at five readings, and 1 of 1000 at more.
        caution = 1 + (_FEW_READINGS / np.maximum(count, _FEWEST_READINGS)) ** 3
        gaps = np.diff(np.sort(readings, axis=0), axis=0)
        least_gap = np.where(gaps > 0, gaps, np.inf).min(axis=0, initial=np.inf)
        self.resolution: Array = np.where(np.isfinite(least_gap), least_gap, 0)
        """The least difference between two readings, which may be the instrument's last digit."""

        off_line = abs(_from_resistant_line(times, readings, count))
        deviation = _MAD_TO_DEVIATION * valid_median(off_line)
        is_spike = (off_line > _SPIKE_DEVIATIONS * caution * deviation) & has_enough
        if not window.is_steady:
            order = np.cumsum(np.isfinite(readings), axis=0)
            is_at_an_end = (is_spike & ((order == 1) | (order == count))).any(axis=0)
            is_spike &= ~is_at_an_end & (is_spike.sum(axis=0) <= _LONGEST_UNSTEADY_SPIKE)
        calm, times = np.where(is_spike, np.nan, readings), np.where(is_spike, np.nan, times)
        self.spike: Array = np.where(is_spike, off_line, 0).max(axis=0)
        """How far the largest outlier is from the other readings, or 0."""
        self.spike_shift: Array = valid_mean(readings) - valid_mean(calm)
        """How far the outliers move the mean."""

        calm, times = calm - valid_mean(calm), times - valid_mean(times)
        spread = valid_mean(times**2)
        slope = np.nan_to_num(valid_mean(times * calm) / np.where(spread > 0, spread, np.nan))
        duration = window.elapsed[-1] - window.elapsed[0]
        span = duration or np.inf
        self.drift: Array = np.where(has_enough & window.is_steady, slope * duration, 0)
        """The change over the window. It is 0 unless the rig is steady, since then all may move."""
        self.scatter: Array = np.nan_to_num(np.sqrt(valid_mean((calm - slope * times) ** 2)))
        """The standard deviation about the fitted line."""
        self.chance_drift: Array = _DRIFT_DEVIATIONS * caution * self.scatter
        """The drift that this scatter alone may seem to give."""
        self.of_mean: Array = 2 * self.scatter / np.sqrt(np.maximum(count, 1))
        """The uncertainty at 95 % that this scatter gives the mean."""
        moving = np.nan_to_num(np.sqrt(valid_mean(calm**2)))
        self.doubt: Array = np.sqrt(caution) * self.of_mean if window.is_steady else 2 * moving
        """The same for a comparison. Sensors lag unequally while the rig moves."""
        rate = np.fmax(abs(slope) - _CHANCE_RATE * self.of_mean / span, 0)
        self.least_rate: Array = np.where(has_enough, rate, np.inf)
        """The rate of change that the scatter cannot explain, per second, or inf if not known."""


def _from_resistant_line(times: Array, readings: Array, count: Array) -> Array:
    """Return the readings less a line through the medians of their two halves."""
    is_early = np.cumsum(np.isfinite(readings), axis=0) <= count / 2

    def rise(values: Array) -> Array:
        early, late = np.where(is_early, values, np.nan), np.where(is_early, np.nan, values)
        return valid_median(late) - valid_median(early)

    run = rise(times)
    level = readings - times * np.nan_to_num(rise(readings) / np.where(run > 0, run, np.nan))
    departures: Array = level - valid_median(level)
    return departures
