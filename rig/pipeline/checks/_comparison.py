"""How a kind of rig declares what it measures twice, and the patterns that several kinds share.

Values are in SI. Arrays have a row per point, and NaN where there is nothing to compare.
"""

from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import NamedTuple, Protocol, Self

import numpy as np

from rig.core import ZERO_CELSIUS, Array, valid_mean
from rig.pipeline.reduction import Results
from rig.rigfile import Rig

_GROWTH = 1.5  # how much larger than its neighbour's a true departure may be
_SPREADS = 5.0  # times the usual departure in the other rings, which chance seldom passes
_MOST_UNSTATED_K = 1.0  # the largest departure that the other rings can excuse
_FEWEST_OTHER_RINGS = 3  # with fewer, one swap spoils their median
_ROOM_DEGC = 15.0, 30.0
_AROUND_AIR_K = 3.0  # by which the air near a pipe may differ from its thermometer


class Comparison(NamedTuple):
    """Differences that would lie between `low` and `high`, if the sensors had no error at all."""

    sensors: Sequence[str]
    """For each column, the channel that is compared. The difference is in its SI unit."""
    difference: Array
    low: Array | float = 0.0
    high: Array | float = 0.0
    is_hint: bool = False
    """Whether it only helps to choose between suspects, and raises no flag by itself."""

    def as_hint(self) -> Self:
        """Return a hint that these differences are likeliest to be 0."""
        return self._replace(low=0.0, high=0.0, is_hint=True)

    def widened(self, allowance: Array | float) -> Self:
        """Return the comparison with more room on both sides."""
        return self._replace(low=self.low - allowance, high=self.high + allowance)


class Comparer(Protocol):
    """The part `Checks` of a kind of rig. It is built from the rig and its reducer.

    It may also have a method `compare_unheated`, like `compare`, for what must agree while no heat
    is on. Those differences are NaN at other times, and what they show holds for later points.
    """

    def compare(self, readings: Array, results: Results) -> Iterable[Comparison]:
        """Yield the comparisons of these readings and their results, always the same ones."""


def stated_unevenness(rig: Rig) -> float:
    """Return how far the rig file lets a wall sensor truly differ from the others, in K."""
    # `wall_K` is for the mean of a section's sensors, and one of them strays further.
    return rig.test_section.loosening("max_wall_spread_K") + 2 * rig.uncertainty.wall_K


def room_range(air: Array) -> tuple[Array, Array]:
    """Return the coldest and the warmest that the room may be. `air` is NaN if it is not read."""
    cold, warm = (np.full(air.shape, degC + ZERO_CELSIUS) for degC in _ROOM_DEGC)
    is_read = np.isfinite(air)
    return np.where(is_read, air - _AROUND_AIR_K, cold), np.where(
        is_read, air + _AROUND_AIR_K, warm
    )


def valid_median(values: Array) -> Array:
    """Return the median along the first axis, without NaN. It is quicker than numpy's."""
    ordered, count = np.sort(values, axis=0), np.isfinite(values).sum(axis=0)[None]
    lower = np.take_along_axis(ordered, np.maximum(count - 1, 0) // 2, axis=0)
    median: Array = (lower + np.take_along_axis(ordered, count // 2, axis=0))[0] / 2
    return median


def median_of_others(values: Array) -> Array:
    """Return for each column the median of the other columns."""
    is_own = np.eye(values.shape[1], dtype=bool)[:, None]
    return valid_median(np.where(is_own, np.nan, values.T[:, :, None]))


def around(
    readings: Array, channels: Sequence[str], rings: Sequence[Sequence[str]], allowance: Array
) -> Comparison:
    """Compare each wall sensor with the others of its section, which are its ring.

    It may depart from them as the sensor in the same place does in a neighbouring section, since
    the top of a stratified flow is warm in several sections. It may also be as uneven as the other
    rings show this wall to be. `allowance` has a column per ring.
    """
    names = list(zip_longest(*rings, fillvalue=""))
    padded = np.hstack([readings, np.full((len(readings), 1), np.nan)])
    T = padded[:, [[channels.index(name) if name else -1 for name in place] for place in names]]
    others = np.isfinite(T).sum(axis=1, keepdims=True) - 1
    mean = (np.nansum(T, axis=1, keepdims=True) - T) / np.where(others > 0, others, np.nan)
    departure = T - mean
    spread = np.sqrt(valid_mean(departure**2, axis=1))
    has_enough = np.isfinite(spread).sum(axis=1, keepdims=True) > _FEWEST_OTHER_RINGS
    shown = np.where(has_enough, _SPREADS * median_of_others(spread), 0)
    allowance = np.fmax(allowance, np.minimum(shown, _MOST_UNSTATED_K))
    before, after = _GROWTH * _shifted(departure, 1), _GROWTH * _shifted(departure, -1)
    low = np.fmin(np.fmin(before, after), 0) - allowance[:, None]
    high = np.fmax(np.fmax(before, after), 0) + allowance[:, None]
    exists = np.array(names) != ""
    sensors = [name for place in names for name in place if name]
    return Comparison(sensors, departure[:, exists], low[:, exists], high[:, exists])


def along(sensors: Sequence[str], values: Array, places: Array) -> Comparison:
    """Compare each value of a profile with its neighbours'.

    It may lie on the line between them, or continue the line from either side. So a bend or a step
    in the profile, as at the onset of boiling, is no fault.
    """
    before, after = _shifted(values, 1), _shifted(values, -1)
    gap_before, gap_after = places - _shifted(places, 1), _shifted(places, -1) - places
    from_before = before + (before - _shifted(values, 2)) * gap_before / _shifted(gap_before, 1)
    from_after = after + (after - _shifted(values, -2)) * gap_after / _shifted(gap_after, -1)
    between = (before * gap_after + after * gap_before) / (gap_before + gap_after)
    # With neighbours on one side only, the profile may level off, or grow twice as steep.
    is_end, line = np.isnan(between), np.fmax(from_before, from_after)
    expected, nearest = np.where(is_end, line, between), np.fmax(before, after)
    one = np.where(is_end, nearest, np.where(np.isnan(from_before), before, from_before))
    other = np.where(is_end, 2 * line - nearest, np.where(np.isnan(from_after), after, from_after))
    low = np.minimum(np.minimum(one, other) - expected, 0)
    high = np.maximum(np.maximum(one, other) - expected, 0)
    return Comparison(sensors, values - expected, low, high)


def _shifted(values: Array, by: int) -> Array:
    """Return the values moved to the right along their last axis, with NaN in the gap."""
    moved = np.full(values.shape, np.nan)
    if by > 0:
        moved[..., by:] = values[..., :-by]
    else:
        moved[..., :by] = values[..., -by:]
    return moved
