"""What steady means for one rig or log."""

from collections.abc import Iterable

from pydantic import Field

from rig.definition._base import NotNegative, Positive, Table


class Gate(Table):
    """When one channel counts as quiet, in its own unit."""

    drift: Positive
    scatter: Positive
    at_least: float | None = None


class Criteria(Table):
    window_s: Positive
    hold_s: NotNegative
    channels: dict[str, Gate] = Field(min_length=1)


def same_limits(
    channels: Iterable[str], drift: float, scatter: float, window: float, hold: float
) -> Criteria:
    gates = dict.fromkeys(channels, Gate(drift=drift, scatter=scatter))
    return Criteria(window_s=window, hold_s=hold, channels=gates)
