"""Choosing the sensor whose fault best explains the comparisons that fail.

Each suspect is put right in turn, and exchanged with each sensor like it. The likeliest fault is
the one after which the comparisons agree best.
"""

from collections.abc import Callable, Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from rig.core import Array, Mask
from rig.core.flags import ChannelFault

_MOST_FAULTS = 4
_MOST_NAMED = 3
_CLEARLY_WORSE = 0.5  # of the misfit; two explanations that are nearer than this are both named
_PRICE_OF_SIZE = 0.15  # a small error is likelier than a large one
_PRICE_OF_SWAP = 0.3
_DISPROVES = 0.5  # of a limit; the sensors' errors are mostly in the correction already


class Differences(NamedTuple):
    """All of a rig's comparisons side by side, with a row per set of readings."""

    difference: Array
    excess: Array
    """How far each difference is beyond its bounds. It is 0 within them, and where it is NaN."""
    is_hint: Mask
    sensors: list[str]


class Finding(NamedTuple):
    """A fault of one row's sensors."""

    fault: ChannelFault
    likeliest: list[int]
    """The columns of the sensors to name."""
    corrections: Array
    """A row of changes to the readings for each explanation that cannot be ruled out.

    The likeliest comes first.
    """


class Evidence(NamedTuple):
    """What is known of one row's comparisons."""

    readings: Array
    slopes: Array
    """The derivative of each difference, with a row per channel."""
    limits: Array
    errors: Array
    """The error that each sound sensor may have."""
    quantities: Array


def diagnose(
    evidence: Evidence, differences_of: Callable[[Array], Differences]
) -> Iterator[Finding]:
    """Yield the faults that explain the failed comparisons, the largest first."""
    readings, slopes, limits = evidence.readings, evidence.slopes, evidence.limits
    now = differences_of(readings[None])
    difference, failure, is_hint = now.difference[0], now.excess[0] / limits, now.is_hint
    is_open = ~is_hint
    for _ in range(_MOST_FAULTS):
        fails = is_open & (failure > 1)
        if not fails.any():
            return
        worst = int(np.argmax(np.where(fails, failure, 0)))
        corrections = _corrections(evidence, readings, difference, worst)
        after = differences_of(readings + corrections)
        failures = after.excess / limits
        # A correction that blanks a comparison has not mended it.
        failures = np.where(np.isnan(after.difference), failure, failures)
        is_swap = np.count_nonzero(corrections, axis=1) > 1
        size = np.log1p(abs(corrections) / evidence.errors).max(axis=1)
        misfits = np.log1p((2 * failures) ** 2)
        misfit = misfits.sum(axis=1) + _PRICE_OF_SIZE * size + _PRICE_OF_SWAP * is_swap
        misfit += np.where(is_swap & (failures[:, worst] > 1), np.inf, 0)
        ranked = np.argsort(misfit, kind="stable")
        best = ranked[0]

        # Hints choose the name, but only the other comparisons can clear a sensor.
        still_failing = (failures[:, ~is_hint] > 1).sum(axis=1)
        is_possible = (still_failing <= still_failing[best]) & np.isfinite(misfit)
        if is_swap[best]:
            fault, named = ChannelFault.SWAPPED, np.flatnonzero(corrections[best]).tolist()
        else:
            near = [n for n in ranked if misfit[n] < misfit[best] + _CLEARLY_WORSE]
            alone = [n for n in near if not is_swap[n]][:_MOST_NAMED]
            fault = ChannelFault.CONTRADICTED
            named = [int(np.flatnonzero(corrections[n])[0]) for n in alone]
        yield Finding(fault, named, corrections[ranked[is_possible[ranked]]])

        readings = readings + corrections[best]
        difference, failure = after.difference[best], failures[best]
        is_open = is_open & (np.arange(len(limits)) != worst) & ~slopes[named[0]].astype(bool)


def is_disproved(
    finding: Finding, evidence: Evidence, differences_of: Callable[[Array], Differences]
) -> bool:
    """Return whether an earlier fault has gone, so that to correct it spoils a comparison.

    It is not enough that nothing fails now: the comparisons may be looser, or lack that sensor.
    """
    both = differences_of(np.array([evidence.readings, evidence.readings + finding.corrections[0]]))
    worse = (both.excess[1] - both.excess[0]) / evidence.limits
    return bool((worse[~both.is_hint] > _DISPROVES).any())


def _corrections(evidence: Evidence, readings: Array, difference: Array, worst: int) -> Array:
    """Return a row of changes to the readings for each fault that might explain the worst."""
    slopes, count = evidence.slopes, len(readings)
    suspects = np.flatnonzero(slopes[:, worst])
    rows = list(np.eye(count)[suspects] * (-difference[worst] / slopes[suspects, worst])[:, None])
    # The other end of a swap may look sound, and its results are wrong all the same.
    for one, other in combinations(range(count), 2):
        gap = readings[other] - readings[one]
        left = difference[worst] + gap * (slopes[one, worst] - slopes[other, worst])
        is_alike = evidence.quantities[one] == evidence.quantities[other]
        if is_alike and left / difference[worst] < 0.5:  # a bound may lie on one side only
            rows.append(np.zeros(count))
            rows[-1][[one, other]] = gap, -gap
    return np.array(rows)
