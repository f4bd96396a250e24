"""Flags: doubts about a result. Each says which results it affects.

Sessions and tables store a flag's text alone, so that text must never change. `Kind.read_flag`
turns it back into a flag. This module has the flags that several kinds of rig share.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum

SEPARATOR = "; "
"""The text between two flags in one cell of a table."""


@dataclass(frozen=True)
class Flag:
    """One doubt about the results of a scan or a point."""

    text: str
    only: frozenset[str] | None = None
    """The names of the results that are in doubt. None means all of them."""

    def affects(self, result: str) -> bool:
        """Return whether the result with this name, such as `alpha`, is in doubt."""
        return self.only is None or result in self.only


class ChannelFault(Enum):
    """A fault of some channels. Its flag affects the results that are computed from them."""

    NO_READING = "no reading from {}"
    GAPS = "gaps in {}"
    FEW_READINGS = "too few readings of {}"
    OUTSIDE_RANGE = "{} outside its range"
    OUTSIDE_CALIBRATION = "{} outside its calibrated range"
    CONTRADICTED = "other sensors contradict {}"
    CONTRADICTED_UNHEATED = "with no heat on, other sensors contradicted {}"
    SWAPPED = "{} may be swapped"
    SPIKE = "spike in {}"
    DRIFT = "drift in {}"
    LEFT_OUT = "needs {}, which is left out"

    def text(self, channels: Iterable[str]) -> str:
        """Return the text of the flag for these channels."""
        return self.value.format(", ".join(channels))

    def channels_in(self, text: str) -> list[str]:
        """Return the channels that a stored flag names, or none if it is of another fault."""
        before, after = self.value.split("{}")
        if not (text.startswith(before) and text.endswith(after)):
            return []
        return text.removeprefix(before).removesuffix(after).split(", ")


IF_SENSOR_IS_SOUND = (
    "If a sensor is sound and the difference is true, say so in the rig file: give wall_K under"
    " [uncertainty] for an uneven wall, or may_differ under [sensor_checks] for any channel."
)


def sensors_in_doubt(texts: Iterable[str]) -> list[str]:
    """Return the channels that these stored flags name as disagreeing with other sensors."""
    faults = ChannelFault.CONTRADICTED, ChannelFault.CONTRADICTED_UNHEATED, ChannelFault.SWAPPED
    return sorted({name for text in texts for fault in faults for name in fault.channels_in(text)})


def too_much_scatter(result: str) -> Flag:
    """Return the flag for a result that scatters more than its plan accepts."""
    return Flag(f"scatter of {result} above the accepted", frozenset({result}))


REJECTED = Flag("rejected")
BY_PRODUCT = Flag("by-product of a calibration")
NOT_STEADY = Flag("not steady")
NO_FLOW = Flag("no flow")
NO_SATURATION = Flag("no saturation state at this pressure")
SUBCOOLED = Flag("subcooled")
SUPERHEATED = Flag("superheated")
QUALITY_UNKNOWN = Flag("quality unknown")
