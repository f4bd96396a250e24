"""Any instrument that answers a line of text with a line of text."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from drivers import (
    SWITCH,
    Actuator,
    Input,
    InstrumentError,
    Options,
    Reading,
    RefusedError,
    Terminal,
    require_input,
    require_terminal,
)
from drivers.links import (
    VisaLink,
    VisaSettings,
    check_error_queue,
    identify,
    parse_number,
    parse_reading,
)

_ENDINGS = {"LF": "\n", "CR": "\r", "CRLF": "\r\n"}
PLACEHOLDER = "{value}"


def _is_one_line(command: str) -> str:
    if not (command.strip() and command.isascii() and command.isprintable()):
        raise ValueError("write one line of plain ASCII")
    return command


Command = Annotated[str, AfterValidator(_is_one_line)]


class TextInput(Options):
    """An entry of the `inputs` table."""

    query: Command
    """The query that returns the reading, such as `MEAS?`."""
    field: int | None = Field(None, ge=1)
    """If the reply is a list with commas, the place of the reading in it, counted from 1."""
    scale: float = 1.0
    """The number in the reply is multiplied by this."""


class TextTerminal(Options):
    """An entry of the `outputs` table. It has either `set`, or `on` and `off`."""

    unit: str = ""
    """The unit of the signal, such as `V` or `mA`."""
    set: Command | None = None
    """The command that sets the output, with `{value}` where the number goes."""
    on: Command | None = None
    """The command that switches the output on."""
    off: Command | None = None
    """The command that switches the output off."""
    read_back: Command
    """The query that returns the output's setting. A switch must answer 0, 1, OFF or ON."""
    tolerance: float = Field(0.01, ge=0)
    """How far the value that is read back may be from the value that was sent."""

    @model_validator(mode="after")
    def _has_a_place_for_the_value(self) -> Self:
        if (bool(self.on), bool(self.off)) != (not self.set, not self.set):
            raise ValueError("needs set, or else both on and off")
        if self.set and self.set.count(PLACEHOLDER) != 1:
            raise ValueError(f"set must hold {PLACEHOLDER} once, like 'POW {PLACEHOLDER}'")
        return self

    def command(self, signal: float) -> str:
        """Return the command that sets this signal."""
        if self.set:
            return self.set.replace(PLACEHOLDER, f"{signal:.7g}")
        return (self.on if signal else self.off) or ""


class TextOutput(TextTerminal):
    """The `output` table. An output in W is a heater."""

    unit: Literal["W", "%", "degC"]
    """The unit of the set-point. An output in `W` is a heater."""
    set: Command


class GenericScpiSettings(VisaSettings):
    """The rig file's keys for `generic-scpi`."""

    driver: Literal["generic-scpi"]
    identity: str = Field(min_length=1)
    """A part of the instrument's answer to `identity_query`, such as its model. PhaseRig refuses an
    instrument that answers otherwise."""
    identity_query: Command = "*IDN?"
    """The query that asks the instrument for its identity."""
    line_ending: Literal["LF", "CR", "CRLF"] = "LF"
    """The characters that end each message."""
    set_up: list[Command] = Field(default_factory=list)
    """The commands that are sent at every connection. They must switch nothing on."""
    error_queue: bool = True
    """Whether PhaseRig asks `SYST:ERR?` after the set-up, to see that it was accepted."""
    inputs: dict[str, TextInput] = Field(default_factory=dict)
    """The values that the instrument reads. A channel gives one of these names as its `input`."""
    output: TextOutput | None = None
    """The instrument's only output. An output of the rig that names no `terminal` uses it."""
    outputs: dict[str, TextTerminal] = Field(default_factory=dict)
    """The values that the instrument sets. An output of the rig gives one of these names as its
    `terminal`. Each has either `set`, or `on` and `off`."""

    @model_validator(mode="after")
    def _leaves_no_reply_unread(self) -> Self:
        commands = list(self.set_up)
        commands += [out.command(signal) for out in self.terminals.values() for signal in (0, 1)]
        if any("?" in command for command in commands):
            raise ValueError("set_up and set take no query: its reply would answer the next one")
        return self

    @property
    def output_unit(self) -> str | None:
        return self.output.unit if self.output else None

    @property
    def terminals(self) -> dict[str, TextTerminal]:
        """All its outputs. That of the `output` table has no name."""
        return {**self.outputs, "": self.output} if self.output else self.outputs

    @property
    def set_up_may_switch(self) -> bool:
        return bool(self.terminals)

    def describe_output(self, terminal: str) -> Terminal:
        if not self.outputs or (self.output and not terminal):
            return super().describe_output(terminal)
        offered = {n: Terminal(out.unit) if out.set else SWITCH for n, out in self.outputs.items()}
        return require_terminal(terminal, offered)

    def check_input(self, source: Input) -> None:
        require_input(source, dict.fromkeys(self.inputs))

    def build(self, inputs: Sequence[Input]) -> "GenericScpi":
        return GenericScpi(self, inputs)


class GenericScpi(Actuator):
    """The driver that sends the commands which the rig file declares."""

    def __init__(self, settings: GenericScpiSettings, inputs: Sequence[Input]) -> None:
        self._settings = settings
        self._link = VisaLink(settings, _ENDINGS[settings.line_ending])
        self._inputs = [(settings.inputs[source.name], source.signal) for source in inputs]

    def open(self) -> str:
        self._link.open()
        return identify(self._link, [self._settings.identity], self._settings.identity_query)

    def set_up(self) -> None:
        settings = self._settings
        if settings.output_unit == "W":
            self.set(0)  # first, since the user's set-up may enable the output
        if settings.error_queue:
            self._link.write("*CLS")
        self._link.write(*settings.set_up)
        if settings.error_queue:
            check_error_queue(self._link, "the set-up")
        if settings.output_unit == "W":
            self.set(0)

    def read(self) -> list[Reading]:
        if output := self._settings.output:
            self.setpoint = self._read_back(output)
        queries = dict.fromkeys(source.query for source, _ in self._inputs)
        replies = {query: self._link.query(query) for query in queries}
        return [_reading(source, unit, replies[source.query]) for source, unit in self._inputs]

    def set(self, value: float) -> None:
        self.setpoint = self.set_output("", value)

    def abort(self) -> None:
        self.abort_output("", 0)

    def set_output(self, terminal: str, signal: float) -> float:
        output = self._settings.terminals[terminal]
        self._link.write(output.command(signal))
        held = self._read_back(output)
        is_heater_off = signal == 0 and output.unit == "W"
        tolerance = 0 if is_heater_off else output.tolerance  # off must be exactly off
        if not abs(held - signal) <= tolerance:
            error = RefusedError if terminal else InstrumentError
            raise error(f"{terminal} was set to {signal:g} but holds {held:g}".lstrip())
        return held

    def read_output(self, terminal: str) -> float:
        return self._read_back(self._settings.terminals[terminal])

    def abort_output(self, terminal: str, signal: float) -> None:
        self._link.open()
        self._link.write(self._settings.terminals[terminal].command(signal))

    def close(self) -> None:
        self._link.close()

    def _read_back(self, output: TextTerminal) -> float:
        reply = self._link.query(output.read_back)
        if not output.set and reply.upper() in ("OFF", "ON"):
            return float(reply.upper() == "ON")
        return parse_number(reply.removesuffix(output.unit))


def _reading(source: TextInput, unit: str, reply: str) -> Reading:
    """Return the reading that an input takes from the reply to its query.

    The number may be followed by the signal's own unit, unless `scale` makes it another one.
    """
    text = reply
    if source.field is not None:
        fields = reply.split(",")
        if source.field > len(fields):
            raise InstrumentError(f"the reply to {source.query} has no field {source.field}")
        text = fields[source.field - 1].strip()
    return parse_reading(text.removesuffix(unit) if source.scale == 1 else text, source.scale)
