"""A Julabo circulator in remote mode. Only queries are answered."""

import time
from collections.abc import Sequence
from typing import Literal

from pydantic import Field

from drivers import Input, InstrumentError, Reading
from drivers.baths._bath import Bath, BathSettings
from drivers.links import FlowControl, VisaLink, parse_number, parse_reading

_REPLY_PAUSE = 1 / 25  # of `pause_s`: 10 ms after a reply against 250 ms after a command
_MOST_EMPTY_LINES = 2
_UNIT, _CHOICE = "in_sp_06", "in_mode_01"
_OPTIONAL_REPLIES = {_UNIT: ("0", "1"), _CHOICE: ("0", "1", "2")}  # the FL coolers have neither


class JulaboSettings(BathSettings):
    """The rig file's keys for `julabo-bath`."""

    driver: Literal["julabo-bath"]
    upper_case: bool = True
    """Whether commands are sent in capital letters. The bath's manual says which it needs."""
    pause_s: float = Field(0.25, ge=0, le=2)
    """The pause that the bath needs after each command."""
    baud: int = Field(4800, gt=0)
    data_bits: Literal[7, 8] = 7
    parity: Literal["none", "even", "odd"] = "even"
    flow_control: FlowControl = "rts-cts"

    def build(self, inputs: Sequence[Input]) -> "JulaboBath":
        return JulaboBath(self, inputs)


class JulaboBath(Bath):
    """The driver of a Julabo circulator, which needs a pause after each command."""

    def __init__(self, settings: JulaboSettings, inputs: Sequence[Input]) -> None:
        super().__init__(VisaLink(settings, "\r", "\n"), inputs)
        self._spell = str.upper if settings.upper_case else str.lower
        self._pause = settings.pause_s
        self._offered: set[str] = set()

    def open(self) -> str:
        self._link.open()
        try:
            identity = self._ask("version")
        except InstrumentError:  # some miss the first query after the port has been opened
            self._link.open()
            identity = self._ask("version")
        self._is_running()
        self._offered |= {query for query in _OPTIONAL_REPLIES if self._offers(query, identity)}
        return identity

    def read(self) -> list[Reading]:
        self._require_celsius()
        return super().read()

    def _is_running(self) -> bool:
        mode = self._ask("in_mode_05")
        if mode not in ("0", "1"):
            raise InstrumentError(f"unexpected reply {mode[:40]!r}")
        return mode == "1"

    def _held(self) -> float:
        return parse_number(self._ask(f"in_{self._chosen_setpoint()}"))

    def _temperature(self) -> Reading:
        return parse_reading(self._ask("in_pv_00"))

    def _hold(self, value: float) -> float:
        self._require_celsius()
        name = self._chosen_setpoint()
        self._tell(f"out_{name} {value:.2f}")
        return parse_number(self._ask(f"in_{name}"))

    def _start(self) -> bool:
        self._tell("out_mode_05 1")
        return self._is_running()

    def _require_celsius(self) -> None:
        """Raise InstrumentError unless the display, whose unit all values take, shows Celsius."""
        if self._option(_UNIT) != "0":
            raise InstrumentError("works in degF: set its display to degC at its panel")

    def _chosen_setpoint(self) -> str:
        """Return the name of the set-point in force, which is one of three."""
        return f"sp_0{self._option(_CHOICE)}"

    def _option(self, query: str) -> str:
        """Return the reply to an optional query, which is 0 on a model without it."""
        reply = self._ask(query) if query in self._offered else "0"
        if reply not in _OPTIONAL_REPLIES[query]:
            raise InstrumentError(f"unexpected reply {reply[:40]!r}")
        return reply

    def _offers(self, query: str, identity: str) -> bool:
        """Return whether the model answers an optional query.

        It ignores a query that it lacks. Silence could also be a loose cable, so the version is
        asked next: if that is the first reply, the query was heard and is unknown.
        """
        self._tell(query)
        self._link.write(self._spell("version"))
        reply = self._next_line(query)
        if reply != identity and self._next_line("version") != identity:
            raise InstrumentError(f"unexpected reply to version, after {reply[:40]!r}")
        return reply in _OPTIONAL_REPLIES[query]

    def _tell(self, command: str) -> None:
        self._link.write(self._spell(command))
        time.sleep(self._pause)

    def _ask(self, query: str) -> str:
        return self._next_line(query, self._link.query(self._spell(query)))

    def _next_line(self, query: str, reply: str = "") -> str:
        """Return `reply`, or if it is empty, the next line that is not."""
        # Some answer a command with an empty line, which the manuals do not describe.
        for _ in range(_MOST_EMPTY_LINES):
            reply = reply or self._link.read(query).strip()
        time.sleep(self._pause * _REPLY_PAUSE)
        return reply.strip("\x11\x13")  # XON and XOFF
