"""What every driver provides, and how a rig file describes one."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from drivers._reading import Reading


class InstrumentError(Exception):
    """An instrument did not answer, or answered wrongly. The link must be opened again."""


class Input(NamedTuple):
    """One thing to read: the instrument's name for it, and the unit of its raw signal."""

    name: str
    signal: str


class Instrument(ABC):
    """A driver. One thread at a time may use it."""

    scans_per_read = 1
    """Above 1 only for an instrument that has no inputs, and is read to see that it is there."""

    @abstractmethod
    def open(self) -> str:
        """Connect, send the set-up and return the identity. Never switches anything on."""

    @abstractmethod
    def read(self) -> list[Reading]:
        """One reading per input, in the order of the inputs."""

    @abstractmethod
    def close(self) -> None: ...


class Actuator(Instrument):
    """An instrument that also drives something."""

    setpoint: float | None = None
    """What the instrument last confirmed. None when it is stopped or has not been asked."""

    @abstractmethod
    def set(self, value: float) -> None:
        """Send a set-point and confirm that the instrument took it."""


class Settings(BaseModel, ABC):
    """One `[instruments.NAME]` table of a rig file."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)

    output_unit: ClassVar[str | None] = None

    address: str = ""
    timeout_s: float = Field(2.0, gt=0, le=60)

    @abstractmethod
    def check_input(self, source: Input) -> None:
        """Raise ValueError unless the instrument has this input."""

    @abstractmethod
    def build(self, inputs: Sequence[Input]) -> Instrument: ...


def require_input(source: Input, offered: dict[str, str | None]) -> None:
    """Check an input against `offered`, which maps names to their signal unit, if it is fixed."""
    if source.name not in offered:
        choices = ", ".join(offered) or "none"
        raise ValueError(f"the instrument has no input {source.name!r}; it has {choices}")
    if offered[source.name] not in (None, source.signal):
        raise ValueError(f"{source.name} is read in {offered[source.name]}, not {source.signal}")
