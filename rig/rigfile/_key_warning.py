"""A warning that knows which key of the rig file mends it."""

from typing import Self

from rig.rigfile._rig import Rig


class KeyWarning(str):
    """The text of a warning. The rig editor also leads from it to its `key`."""

    key: str
    """The key as messages spell it, such as `interlocks[2].above`."""

    def __new__(cls, text: str, key: str = "") -> Self:
        warning = super().__new__(cls, text)
        warning.key = key
        return warning


def channel_key(rig: Rig, name: str) -> str:
    """Return the key of an installed channel, which may belong to a tube."""
    return f"channels.{name}" if name in rig.channels else f"tubes.{rig.tube}.channels.{name}"
