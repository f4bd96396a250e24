"""Channel values over time, whether from a session or another program's log."""

from dataclasses import dataclass

from rig._arrays import Array
from rig._errors import RigError, suggest


@dataclass(frozen=True)
class Trace:
    names: list[str]
    units: list[str]
    elapsed: Array
    """Seconds from the first row, never decreasing."""
    values: Array
    """A row per time and a column per channel, in the channel's unit. NaN is no value."""

    @property
    def unit_of(self) -> dict[str, str]:
        return dict(zip(self.names, self.units, strict=True))

    def column(self, name: str) -> int:
        """A channel's place. Letter case matters only when it has to."""
        matches = [index for index, known in enumerate(self.names) if known == name] or [
            index for index, known in enumerate(self.names) if known.lower() == name.lower()
        ]
        if len(matches) > 1:
            raise RigError(f"{len(matches)} channels are called {name}")
        if not matches:
            raise RigError(f"no channel of numbers is called {name}; {suggest(name, self.names)}")
        return matches[0]
