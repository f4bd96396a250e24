"""Curves that turn a sensor's raw signal into a value."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Curve:
    """A polynomial, constant first, that is trusted between two values.

    A cubic folds back, so a wild signal can give a value inside the range. The curve is therefore
    bounded by signal: of the stretches that cross the whole range without turning, it takes the
    one nearest to zero signal.
    """

    def __init__(self, coefficients: Sequence[float], low: float, high: float) -> None:
        self.coefficients = tuple(coefficients)
        self.low, self.high = low, high
        polynomial = Polynomial(self.coefficients).trim()
        turns = _real_roots(polynomial.deriv())
        ends = sorted(
            (root, value) for value in (low, high) for root in _real_roots(polynomial - value)
        )
        stretches = [
            (start, stop)
            for (start, first), (stop, second) in pairwise(ends)
            if first != second and not any(start < turn < stop for turn in turns)
        ]
        if not stretches:
            raise ValueError(f"the curve does not run from {low:g} to {high:g} without turning")
        self.signal_low, self.signal_high = min(stretches, key=lambda ends: abs(sum(ends)))


def _real_roots(polynomial: Polynomial) -> list[float]:
    return [float(root.real) for root in polynomial.roots() if root.imag == 0]


class CurveBank:
    """Many curves evaluated at once. The last axis of every array runs over the curves."""

    def __init__(self, curves: Sequence[Curve]) -> None:
        terms = max((len(curve.coefficients) for curve in curves), default=2)
        self._coefficients = np.zeros((terms, len(curves)))
        for column, curve in enumerate(curves):
            self._coefficients[: len(curve.coefficients), column] = curve.coefficients
        self._slopes = self._coefficients[1:] * np.arange(1, terms)[:, None]
        self._signal_low = np.array([curve.signal_low for curve in curves])
        self._signal_high = np.array([curve.signal_high for curve in curves])
        self._first_value = self.values(self._signal_low)
        self._last_value = self.values(self._signal_high)

    def values(self, signals: Array) -> Array:
        return _horner(self._coefficients, signals)

    def covers(self, signals: Array) -> NDArray[np.bool_]:
        # The bounds are computed roots, so a signal exactly on one needs a little slack.
        share = (signals - self._signal_low) / (self._signal_high - self._signal_low)
        covered: NDArray[np.bool_] = abs(share - 0.5) <= 0.5 + 1e-9
        return covered

    def signals(self, values: Array) -> Array:
        """The inverse of `values`. Beyond a curve's range it follows the tangent at the end."""
        share = (values - self._first_value) / (self._last_value - self._first_value)
        signals: Array = self._signal_low + share * (self._signal_high - self._signal_low)
        for _ in range(4):
            signals = np.minimum(np.maximum(signals, self._signal_low), self._signal_high)
            signals = signals - (self.values(signals) - values) / _horner(self._slopes, signals)
        return signals


def _horner(coefficients: Array, signals: Array) -> Array:
    total: Array = coefficients[-1]
    for row in coefficients[-2::-1]:
        total = total * signals + row
    return total
