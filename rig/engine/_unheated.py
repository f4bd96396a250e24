"""What a live run remembers of its periods with no heat. sensor-checks.md describes them."""

import math

from rig.core import Array, Mask
from rig.pipeline import Pipeline
from rig.pipeline.checks import Finding


class UnheatedChecks:
    """Compares the sensors after each whole window with no heat and no new set-point."""

    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline = pipeline
        self._due = math.nan
        self._deciding: list[tuple[int, int]] = []
        self._is_told = False
        self.faults: list[Finding] = []
        self.windows: tuple[tuple[int, int], ...] | None = None
        """The first and last scan of each window that a replay needs, to find the same faults."""

    def is_due(self, elapsed: float, *, new_condition: bool) -> bool:
        """Return whether a whole window ends at this scan. Ask at every scan."""
        is_due = elapsed >= self._due
        if is_due or new_condition or math.isnan(self._due):
            self._due = elapsed + self._pipeline.rig.steady.window_s
        self._is_told &= not new_condition
        return is_due and not new_condition

    def compare(self, window: tuple[int, int], elapsed: Array, values: Array, held: Mask) -> str:
        """Compare the sensors in this window, and return what is new to tell the operator."""
        faults = self._pipeline.unheated_faults(elapsed, values, held, self.faults)
        if faults is None:
            return ""
        self.windows = (*self._deciding, window) if faults else (window,)
        has_changed = list(map(id, faults)) != list(map(id, self.faults))
        if has_changed:
            self._deciding = list(self.windows) if faults else []
        was_told, self.faults, self._is_told = self._is_told, faults, True
        if was_told and not has_changed:
            return ""
        names = ", ".join(self._pipeline.sensors_named(faults))
        return (
            f"Compared the sensors with no heat on: {f'check {names}' if names else 'they agree'}"
        )
