"""Any Modbus unit whose values are numbers in registers."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, field_validator

from drivers import (
    SWITCH,
    Actuator,
    Input,
    InstrumentError,
    Options,
    Reading,
    RefusedError,
    Status,
    Terminal,
    require_input,
    require_terminal,
)
from drivers.links import (
    ByteOrder,
    ModbusInstrument,
    ModbusSettings,
    NumberType,
    Register,
    decode,
    encode,
    width,
)

_ENDS = {
    "uint16": (0, 2**16 - 1),
    "int16": (-(2**15), 2**15 - 1),
    "uint32": (0, 2**32 - 1),
    "int32": (-(2**31), 2**31 - 1),
    "float32": (-3e38, 3e38),
}


class Number(Options):
    """A number in registers. Its value is `offset` + `scale` x what the registers hold."""

    first: Register = Field(alias="register")
    """The address of the first register, counted from 0. A manual's number is often 1 more."""
    type: NumberType
    """How the registers hold the number. The instrument's manual says this."""
    scale: float = 1.0
    """The number in the registers is multiplied by this."""
    offset: float = 0.0
    """This is added after the multiplication by `scale`."""

    @field_validator("scale")
    @classmethod
    def _is_not_zero(cls, scale: float) -> float:
        if scale == 0:
            raise ValueError("cannot be 0")
        return scale


class RegisterInput(Number):
    """An entry of the `inputs` table."""

    function: Literal[3, 4] = 3
    """The Modbus function: 3 reads holding registers, and 4 reads input registers."""
    invalid: list[float] = Field(default_factory=list)
    """The codes that the registers hold when there is no valid reading, such as 32767."""


class RegisterOutput(Number):
    """The `output` table. An output in W is a heater."""

    unit: Literal["W", "%", "degC"]
    """The unit of the set-point. An output in `W` is a heater."""


class RegisterTerminal(Number):
    """An entry of the `outputs` table that is a number in holding registers."""

    unit: str = ""
    """The unit of the signal, such as `V`, `mA` or `mL/min`."""


class Coil(Options):
    """An entry of the `outputs` table that is on or off."""

    coil: int = Field(ge=0, le=65535)
    """For a relay, the address of its coil, counted from 0. Give it in place of a register."""


def _coil_or_register(table: object) -> object:
    if not isinstance(table, dict):
        return table
    return (Coil if "coil" in table else RegisterTerminal).model_validate(table)


class GenericModbusSettings(ModbusSettings):
    """The rig file's keys for `generic-modbus`."""

    driver: Literal["generic-modbus"]
    byte_order: ByteOrder = "ABCD"
    """The order of the four bytes of a 32-bit number, where A is the highest."""
    inputs: dict[str, RegisterInput] = Field(default_factory=dict)
    """The values that the instrument reads. A channel gives one of these names as its `input`."""
    output: RegisterOutput | None = None
    """The instrument's only output. An output of the rig that names no `terminal` uses it."""
    outputs: dict[str, Annotated[RegisterTerminal | Coil, BeforeValidator(_coil_or_register)]] = (
        Field(default_factory=dict)
    )
    """The values that the instrument sets. An output of the rig gives one of these names as its
    `terminal`. Each has either a `register` and a `type`, or a `coil`."""

    @property
    def output_unit(self) -> str | None:
        return self.output.unit if self.output else None

    def check_input(self, source: Input) -> None:
        require_input(source, dict.fromkeys(self.inputs))

    def describe_output(self, terminal: str) -> Terminal:
        if not self.outputs or (self.output and not terminal):
            return super().describe_output(terminal)
        return require_terminal(terminal, {n: _described(out) for n, out in self.outputs.items()})

    def check_setpoint(self, value: float) -> None:
        if output := self.output:
            encode((value - output.offset) / output.scale, output.type, self.byte_order)

    def output_terminals(self) -> list[tuple[str, str]]:
        found: list[tuple[str, str]] = []
        named = {f"outputs.{name}": output for name, output in self.outputs.items()}
        for key, output in ({"output": self.output} | named).items():
            if isinstance(output, Coil):
                places = self.register_terminals(f"{key}.coil", output.coil)
                found += [(coil, f"{place} coil") for coil, place in places]
            elif output:
                found += self.register_terminals(
                    f"{key}.register", output.first, width(output.type)
                )
        return found

    def build(self, inputs: Sequence[Input]) -> "GenericModbus":
        return GenericModbus(self, inputs)


def _described(output: RegisterTerminal | Coil) -> Terminal:
    if isinstance(output, Coil):
        return SWITCH._replace(place=f"coil {output.coil}")
    low, high = sorted(output.offset + output.scale * end for end in _ENDS[output.type])
    return Terminal(output.unit, low, high, place=f"register {output.first}")


class GenericModbus(ModbusInstrument, Actuator):
    """The driver that reads and writes the registers which the rig file declares."""

    def __init__(self, settings: GenericModbusSettings, inputs: Sequence[Input]) -> None:
        super().__init__(settings)
        self._order = settings.byte_order
        self._output, self._terminals = settings.output, settings.outputs
        self._inputs = [settings.inputs[source.name] for source in inputs]

    def probe(self) -> None:
        self.read()
        if self._terminals and not (self._output or self._inputs):
            self.read_output(next(iter(self._terminals)))

    def set_up(self) -> None:
        if self._output and self._output.unit == "W":
            self.set(0)

    def read(self) -> list[Reading]:
        if self._output:
            self._read_back(self._output)
        return [self._reading(source) for source in self._inputs]

    def set(self, value: float) -> None:
        assert self._output
        if self._write(self._output, value) != self._read_back(self._output):
            raise InstrumentError(f"was set to {value:g} but holds {self.setpoint:g}")

    def abort(self) -> None:
        output = self._output
        assert output
        self.link.write_blindly(output.first, self._encoded(output, 0))

    def set_output(self, terminal: str, signal: float) -> float:
        output = self._terminals[terminal]
        if isinstance(output, Coil):
            self.link.write_coil(output.coil, on=bool(signal))
            held = self.read_output(terminal)
            is_taken = held == signal
        else:
            sent = self._write(output, signal)
            registers = self.link.read(output.first, width(output.type))
            held, is_taken = self._decoded(output, registers), registers == sent
        if not is_taken:
            raise RefusedError(f"{terminal} was set to {signal:g} but holds {held:g}")
        return held

    def read_output(self, terminal: str) -> float:
        output = self._terminals[terminal]
        if isinstance(output, Coil):
            return float(self.link.read_coil(output.coil))
        return self._decoded(output, self.link.read(output.first, width(output.type)))

    def abort_output(self, terminal: str, signal: float) -> None:
        output = self._terminals[terminal]
        if isinstance(output, Coil):
            self.link.write_coil_blindly(output.coil, on=bool(signal))
        else:
            self.link.write_blindly(output.first, self._encoded(output, signal))

    def _write(self, output: Number, value: float) -> list[int]:
        """Write a value, and return the registers that were sent."""
        registers = self._encoded(output, value)
        self.link.write(output.first, registers)
        return registers

    def _read_back(self, output: RegisterOutput) -> list[int]:
        """Update `setpoint` from the output's registers, and return those registers."""
        registers = self.link.read(output.first, width(output.type))
        self.setpoint = self._decoded(output, registers)
        return registers

    def _encoded(self, output: Number, value: float) -> list[int]:
        try:
            return encode((value - output.offset) / output.scale, output.type, self._order)
        except ValueError as error:
            raise InstrumentError(str(error)) from None

    def _decoded(self, output: Number, registers: Sequence[int]) -> float:
        value = output.offset + output.scale * decode(registers, output.type, self._order)
        # The count nearest to zero is off, whatever the rounding of scale and offset leaves.
        step = 1e-6 * abs(output.offset) if output.type == "float32" else abs(output.scale) / 2
        return 0.0 if abs(value) <= step else value

    def _reading(self, source: RegisterInput) -> Reading:
        registers = self.link.read(source.first, width(source.type), source.function)
        held = decode(registers, source.type, self._order)
        rounding = 1e-7 if source.type == "float32" else 0
        if any(math.isclose(held, code, rel_tol=rounding) for code in source.invalid):
            return Reading.bad(Status.FAULT)
        return Reading.of(source.offset + source.scale * held)
