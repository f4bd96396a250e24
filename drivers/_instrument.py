"""What every driver provides, and how a rig file describes one."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import ClassVar, NamedTuple

from pydantic import BaseModel, ConfigDict, Field, PrivateAttr

from drivers._reading import Reading


class InstrumentError(Exception):
    """An instrument did not answer, or answered wrongly. The link must be opened again."""


class RefusedError(InstrumentError):
    """An instrument answered properly, but did not do what it was told."""


class WrongInstrumentError(InstrumentError):
    """Something else answers at the address, so nothing more may be sent to it."""


class Input(NamedTuple):
    """One thing to read: the instrument's name for it, and the unit of its raw signal."""

    name: str
    signal: str
    span: tuple[float, float] | None = None
    """The least and the greatest signal that the channel's range needs, in the signal's unit."""
    sensor: str = ""
    """The type of a thermocouple or a resistance thermometer, such as K or Pt100."""
    options: Mapping[str, object] = MappingProxyType({})
    """The channel's `measure` table, whose keys each driver defines and checks."""


class Terminal(NamedTuple):
    """What one of an instrument's outputs can give."""

    unit: str | None
    """The unit of its signal, or None if only the rig file knows it."""
    low: float = -math.inf
    high: float = math.inf
    is_on_off: bool = False
    """Whether it gives only 0 or `high`."""
    place: str = ""
    """Its name in one spelling, if it has several."""
    starts_high: bool = False
    """Whether it is high from power-on until it is first set."""

    def require(self, signal: float) -> None:
        """Raise ValueError unless it can give this signal."""
        if self.is_on_off and signal not in (0, self.high):
            raise ValueError("it is only on or off")
        rounding = 1e-9 * max(abs(signal), 1)
        if not self.low - rounding <= signal <= self.high + rounding:
            span = f"{self.low:g} to {self.high:g} {self.unit or ''}".rstrip()
            raise ValueError(f"that needs a signal of {signal:g}, and it gives {span}")


SWITCH = Terminal("", 0, 1, is_on_off=True)
"""A relay, a coil or a digital line."""


class Instrument(ABC):
    """A driver. One thread at a time may use it."""

    reads_some_faster: ClassVar[bool] = False
    """Whether `read_some` takes less time than `read`, as it does on a scanner."""

    @abstractmethod
    def open(self) -> str:
        """Connect and return the identity. Changes nothing in the instrument."""

    def set_up(self) -> None:  # noqa: B027
        """Send the settings, after every `open`. Switch nothing on, and leave a heater off."""

    @abstractmethod
    def read(self) -> list[Reading]:
        """Return one reading for each input, in the order of the inputs."""

    def read_some(self, places: Sequence[int]) -> list[Reading]:
        """Return the readings of the inputs at these places, which count from 0."""
        readings = self.read()
        return [readings[place] for place in places]

    def set_output(self, terminal: str, signal: float) -> float:
        """Set one of several outputs, confirm that it was taken, and return what it then holds.

        It must work without `set_up`, which must leave these outputs as they are.
        """
        raise NotImplementedError

    def read_output(self, terminal: str) -> float | None:
        """Return the signal that one of several outputs holds, or None if that is not known."""
        raise NotImplementedError

    def abort_output(self, terminal: str, signal: float) -> None:  # noqa: B027
        """Send the signal that ends the heat over a link that has just failed, with no reply."""

    @abstractmethod
    def close(self) -> None: ...

    def share_line(self, other: "Instrument") -> None:
        """Talk through the connection of `other`, which has the same address."""
        raise NotImplementedError


class Actuator(Instrument):
    """An instrument that also drives something. Its `read` must work without `set_up`."""

    setpoint: float | None = None
    """What the instrument last confirmed. None when it is stopped or has not been asked."""
    delivered: float | None = None
    """The watts that a heater's own meter gave in the last `read` or `set(0)`, if it has one."""
    why_short: str = ""
    """Why a heater delivers less than its set-point, if the driver can tell."""

    @abstractmethod
    def set(self, value: float) -> None:
        """Send a set-point and confirm that the instrument took it."""

    def abort(self) -> None:
        """Switch a heater off over a link that has just failed, waiting for no reply."""

    def release(self) -> None:
        """Hand a heater that is confirmed off back to its front panel."""


class Options(BaseModel):
    """A table of a rig file."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class Settings(Options, ABC):
    """One `[instruments.NAME]` table. A subclass names its driver with a `Literal`."""

    driver: str
    """The driver that talks to this instrument."""
    address: str = ""
    """Where the instrument is, such as `TCPIP::192.168.0.5::5025::SOCKET`, `tcp://192.168.0.5:502`
    for Modbus, or a serial port. A simulation needs none."""
    timeout_s: float = Field(2.0, gt=0, le=60)
    """The longest wait for a reply. A Modbus unit may get less, to leave time for the scan."""
    frozen_after_s: float | None = Field(None, ge=0)
    """A signal that has not changed at all for this long is a bad reading. 0 turns this check off.
    Without it, the channels that interlocks, loops or the autopilot use get 60 s."""
    interval_s: float | None = Field(None, gt=0, le=600)
    """The time between two readings of a channel. Without it, most instruments are read in every
    scan. A channel that an interlock needs may be read more often."""
    settling_interval_s: float | None = Field(None, gt=0, le=600)
    """The time between two readings while the rig is not yet steady. A longer time spares a
    scanner's relays. It does not slow a channel that an interlock needs."""
    max_age_s: float | None = Field(None, gt=0, le=600)
    """The heater is cut if a reading that an interlock needs is older than this. Without it, the
    limit is 5 s, or more for a slow instrument."""

    _table_name: str = PrivateAttr("")

    @property
    def table_name(self) -> str:
        """The instrument's name in its rig file, for the log."""
        return self._table_name

    def name_table(self, name: str) -> None:
        self._table_name = name

    @property
    def libraries(self) -> tuple[str, ...]:
        """The code that the table names and that connecting loads. The window asks about it."""
        return ()

    @property
    def output_unit(self) -> str | None:
        """The unit of the instrument's set-point, or None if it drives nothing."""
        return None

    @property
    def set_up_may_switch(self) -> bool:
        """Whether `set_up` may change an output, so that only a run may call it."""
        return self.output_unit is not None

    def describe_output(self, terminal: str) -> Terminal:
        """Return what a terminal gives, or raise ValueError. An `Actuator`'s own has no name."""
        if self.output_unit is None:
            raise ValueError("the instrument drives nothing")
        if terminal:
            raise ValueError("the instrument has only one output, so leave terminal out")
        return Terminal(self.output_unit)

    @property
    def watchdog(self) -> float | None:
        """The seconds of silence after which the instrument switches its output off, if it does."""
        return None

    @property
    def measures_power(self) -> bool:
        """Whether the instrument is a heater whose driver sets `Actuator.delivered`."""
        return False

    @property
    def line(self) -> str:
        """The address in one spelling, the same for every way to reach the same wire."""
        return self.address

    def check_neighbour(self, other: "Settings") -> None:
        """Raise ValueError unless `other` can be on the same line."""
        raise ValueError("only Modbus units can share an address")

    @abstractmethod
    def check_input(self, source: Input) -> None:
        """Raise ValueError unless the instrument has this input."""

    def check_setpoint(self, value: float) -> None:
        """Raise ValueError if the instrument is known not to take this set-point."""

    def output_problems(self, highest: float, *, ramps: bool) -> Iterable[tuple[str, str]]:
        """Return each key of its entry in `[outputs]` that stops a run, and why."""
        return ()

    def output_terminals(self) -> Iterable[tuple[str, str]]:
        """Return each key that names something which it writes to, and that thing's name.

        The name is in one spelling, so that a second user in any other table can be found.
        """
        return ()

    def input_terminal(self, source: Input) -> str | None:
        """Return such a name for an input that has several spellings, or that others can reach."""
        return None

    def wiring_problems(self, inputs: Mapping[str, Input]) -> Iterable[tuple[str, str]]:
        """Return the name of each channel that cannot work beside the others, and why.

        This stops a run, but not the reading of a rig file or of a session.
        """
        return ()

    def wiring_doubts(self, inputs: Mapping[str, Input]) -> Iterable[tuple[str, str]]:
        """Return the name of each channel that the user should be warned about, and why."""
        return ()

    @abstractmethod
    def build(self, inputs: Sequence[Input]) -> Instrument:
        """Return a driver that reads these inputs. It is not yet connected."""


def require_input(source: Input, offered: Mapping[str, str | None]) -> None:
    """Raise ValueError unless the input is in `offered`, and in the right unit.

    `offered` maps each name to its signal's unit, or to None if any unit will do. Such an input
    has nothing to set up, so it takes no `measure`.
    """
    if source.options:
        raise ValueError(f"{source.name} takes no measure on this instrument")
    if source.name not in offered:
        choices = ", ".join(offered) or "none"
        raise ValueError(f"the instrument has no input {source.name!r}; it has {choices}")
    if offered[source.name] not in (None, source.signal):
        raise ValueError(f"{source.name} is read in {offered[source.name]}, not {source.signal}")


def require_terminal(terminal: str, offered: Mapping[str, Terminal]) -> Terminal:
    """Return one of the `offered` terminals, or raise ValueError."""
    if terminal not in offered:
        wrong = f"has no terminal {terminal!r}" if terminal else "needs to be told which terminal"
        raise ValueError(f"the instrument {wrong}; it has {', '.join(offered) or 'none'}")
    return offered[terminal]


def require_signal(source: Input, signals: Sequence[str]) -> None:
    """Raise ValueError unless the input's signal is in one of these units."""
    if source.signal not in signals:
        raise ValueError(f"the instrument reads signal {', '.join(signals)}, not {source.signal}")
