"""The `[sensor_checks]` table, which loosens the checks of sensor-checks.md."""

from collections.abc import Collection, Iterator, Mapping
from fnmatch import fnmatchcase

from pydantic import Field

from rig.core import suggest
from rig.rigfile._base import NotNegative, TomlTable


class Allowances(TomlTable):
    """What is true of some channels, in their own units. In a name, `*` stands for any text."""

    may_differ: dict[str, NotNegative] = Field(default_factory=dict)
    """By channel, how far it may really be from what the other sensors say, in its own unit. In a
    name, `*` stands for any text."""
    may_move: dict[str, NotNegative] = Field(default_factory=dict)
    """By channel, how far it may really jump or drift while the rig is steady, in its own unit. In
    a name, `*` stands for any text."""

    def difference_of(self, channel: str) -> float:
        return _largest(self.may_differ, channel)

    def movement_of(self, channel: str) -> float:
        return _largest(self.may_move, channel)

    def problems(self, channels: Collection[str]) -> Iterator[str]:
        """Yield a problem for each name that fits none of these channels."""
        for key, names in ("may_differ", self.may_differ), ("may_move", self.may_move):
            for name in names:
                if not any(_fits(name, channel) for channel in channels):
                    hint = suggest(name, channels)
                    yield f"sensor_checks.{key}: there is no channel {name!r}; {hint}"


def _largest(sizes: Mapping[str, float], channel: str) -> float:
    return max((size for name, size in sizes.items() if _fits(name, channel)), default=0.0)


def _fits(name: str, channel: str) -> bool:
    return name == channel or fnmatchcase(channel, name)
