"""Which column of another program's log is which channel, and a rig as such a log records it."""

from collections.abc import Mapping
from typing import Literal

from pydantic import model_validator

from rig.core import UNITS, known_unit
from rig.rigfile._base import TomlTable, UnitName
from rig.rigfile._channel import Channel

Holds = Literal["signal", "value", "gauge"]
NEEDS_ATMOSPHERE = (
    "is a gauge pressure, so give its channel an atmosphere: a pressure in the channel's unit, or"
    " a barometer's channel"
)


class ColumnUse(TomlTable):
    """One entry of `[columns]`: where a log has a channel, and in which form."""

    column: str
    """The name of the log's column. Leave it empty for a channel that the logs do not have."""
    unit: UnitName | None = None
    """The column's unit, if the log gives none or a wrong one."""
    holds: Holds | None = None
    """What the column holds, if its unit does not show this: the raw `signal`, the finished
    `value`, or a `gauge` pressure."""

    @model_validator(mode="before")
    @classmethod
    def _may_be_a_name(cls, use: object) -> object:
        return {"column": use} if isinstance(use, str) else use

    def is_gauge(self, written: str) -> bool:
        """Return whether it, or the column's `written` unit, says that it is a gauge pressure.

        To overrule the column's header, both `unit` and `holds` must be stated.
        """
        units = [self.unit] if self.unit and self.holds else [self.unit, known_unit(written)]
        return self.holds == "gauge" or any(UNITS[u].is_gauge for u in units if u and u in UNITS)


def as_logged(channels: Mapping[str, Channel], holds: Mapping[str, str]) -> dict[str, Channel]:
    """Return the channels as an imported log holds them.

    `holds` says which channels came as a finished value, as gauge pressure, or not at all. A
    finished value needs no curve and no formula.
    """
    changed = dict(channels)
    for name, channel in channels.items():
        if holds.get(name) in ("value", "gauge"):
            changed[name] = channel.logged(is_gauge=holds[name] == "gauge")
        if holds.get(channel.totaliser or "") == "nothing":
            changed[name] = changed[name].model_copy(update={"totaliser": None})
    return changed
