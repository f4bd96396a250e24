"""Any instrument that PyMeasure knows. Only its properties are read and set."""

import inspect
import numbers
import re
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, Literal

from pydantic import Field, field_validator
from pyvisa import constants
from pyvisa.resources import GPIBInstrument, SerialInstrument, USBInstrument

from drivers import (
    SWITCH,
    Input,
    Instrument,
    InstrumentError,
    Options,
    Reading,
    RefusedError,
    Status,
    Terminal,
    require_terminal,
)
from drivers.extras import import_extra, one_line
from drivers.links import VisaSettings, Wire, load_visa, parse_reading

_PACKAGE = "pymeasure.instruments"
_NAME = r"[A-Za-z][A-Za-z0-9_]*"  # never a private name
_ENDINGS = {"LF": "\n", "CR": "\r", "CRLF": "\r\n"}


class PropertyOutput(Options):
    """An entry of the `outputs` table: a property that can be both set and read."""

    property: str = Field(pattern=rf"^{_NAME}(\.{_NAME})*$")
    """The property's name, such as `voltage_setpoint` or `output_1.setpoint`."""
    unit: str = ""
    """The unit of the property's value."""
    on_off: bool = False
    """Whether the property is a switch, which takes True or False."""
    tolerance: float = Field(0.01, ge=0)
    """How far the value that is read back may be from the value that was sent."""


class PyMeasureSettings(VisaSettings):
    """The rig file's keys for `pymeasure`."""

    driver: Literal["pymeasure"]
    instrument_class: str = Field(alias="class")
    """The instrument's class in PyMeasure, such as `keithley.Keithley2000`."""
    line_ending: Literal["LF", "CR", "CRLF"] | None = None
    """The characters that end each message. Without it, the class decides."""
    outputs: dict[str, PropertyOutput] = Field(default_factory=dict)
    """The properties that PhaseRig sets. An output of the rig gives one of these names as its
    `terminal`."""
    emulated: bool = False
    """Whether PhaseRig's emulator is at the address. `phaserig emulate` writes this key, so leave
    it out for a real instrument."""

    @field_validator("instrument_class")
    @classmethod
    def _is_below_the_package(cls, name: str) -> str:
        name = name.removeprefix(f"{_PACKAGE}.")
        if not re.fullmatch(rf"{_NAME}(\.{_NAME})+", name):
            raise ValueError(f"write a class of {_PACKAGE}, like keithley.Keithley2000")
        return name

    def check_input(self, source: Input) -> None:
        if not re.fullmatch(rf"{_NAME}(\.{_NAME})*", source.name):
            raise ValueError("write a property, like voltage, or a channel's, like input_A.kelvin")
        if source.options:
            raise ValueError("takes no measure table: set the instrument up at its panel")

    def describe_output(self, terminal: str) -> Terminal:
        offered = {
            name: (SWITCH if out.on_off else Terminal(out.unit))._replace(place=out.property)
            for name, out in self.outputs.items()
        }
        return require_terminal(terminal, offered)

    def build(self, inputs: Sequence[Input]) -> "PyMeasureInstrument":
        return PyMeasureInstrument(self, inputs)


class PyMeasureInstrument(Instrument):
    """The driver that reads and sets properties of a PyMeasure instrument."""

    def __init__(self, settings: PyMeasureSettings, inputs: Sequence[Input]) -> None:
        self._settings = settings
        self._paths = [source.name for source in inputs]
        self._all_paths = [*self._paths, *(out.property for out in settings.outputs.values())]
        self._wire = Wire(settings)
        self._instrument: Any = None
        self._late_until: float | None = None
        """Set while a reply that was given up on may still come."""

    def open(self) -> str:
        self.close()
        settings = self._settings
        instruments = import_extra(_PACKAGE, "pymeasure")
        kind = _find_class(settings.instrument_class, instruments.Instrument)
        self._manager = load_visa(settings.visa_library)  # kept, so that PyMeasure finds it loaded
        # These warnings are meant for the authors of PyMeasure's classes.
        warnings.filterwarnings("ignore", category=FutureWarning, module="pymeasure")
        with self._doing("connect"):
            if settings.emulated:
                return self._connect_to_emulator(kind, instruments.Instrument)
            self._connect(kind)
            for path in self._all_paths:
                _owner_of(self._instrument, path)
            is_scpi = issubclass(kind, instruments.SCPIMixin)
            if is_scpi and not issubclass(kind, instruments.SCPIUnknownMixin):
                return str(self._instrument.id)
        self.read()  # it has no identity, so see that it answers
        return kind.__name__

    def read(self) -> list[Reading]:
        if self._instrument is None:
            raise InstrumentError("not connected")
        return [self._read(path) for path in self._paths]

    def set_output(self, terminal: str, signal: float) -> float:
        output = self._settings.outputs[terminal]
        path = output.property
        if self._instrument is None:
            raise InstrumentError("not connected")
        with self._doing(f"set {path} to {signal:g}"):
            if self._settings.emulated:
                self._instrument.write(f"{path} {signal!r}")
            else:
                value = bool(signal) if output.on_off else signal
                setattr(_owner_of(self._instrument, path), path.rpartition(".")[2], value)
        held = self.read_output(terminal)
        if not abs(held - signal) <= output.tolerance:  # a class may cut a value to its own range
            raise RefusedError(f"{path} was set to {signal:g} but holds {held:g}")
        return held

    def read_output(self, terminal: str) -> float:
        path = self._settings.outputs[terminal].property
        if (reading := self._read(path)).status is not Status.OK:
            raise InstrumentError(f"{path} gave no number")
        return reading.value

    def close(self) -> None:
        """Close the link. PyMeasure's `shutdown` is not called, since it changes outputs."""
        instrument, self._instrument = self._instrument, None
        with suppress(Exception):
            instrument.adapter.close()

    def _read(self, path: str) -> Reading:
        with self._doing(f"read {path}"):
            if self._settings.emulated:
                (value,) = self._instrument.values(f"{path}?")
            else:
                value = getattr(_owner_of(self._instrument, path), path.rpartition(".")[2])
            self._wire.note("%s is %r", path, value)
            if value is None:
                return Reading.bad(Status.FAULT)
            if not isinstance(value, numbers.Real):
                raise InstrumentError(f"{path} gave {repr(value)[:60]}, which is not one number")
        return parse_reading(repr(float(value)))

    def _connect(self, kind: type, **more: object) -> None:
        settings = self._settings
        self._instrument = kind(settings.resource_name, **_stated_keys(settings), **more)
        connection = self._instrument.adapter.connection
        connection.timeout = round(1000 * settings.timeout_s)
        late_until, self._late_until = self._late_until, None
        if late_until is not None and isinstance(connection, SerialInstrument):
            time.sleep(max(0, late_until - time.monotonic()))
            buffers = constants.BufferOperation
            connection.flush(buffers.discard_read_buffer | buffers.discard_receive_buffer)
        elif late_until is not None and isinstance(connection, GPIBInstrument | USBInstrument):
            with suppress(NotImplementedError):
                connection.clear()

    def _connect_to_emulator(self, kind: type, plain: type) -> str:
        """Connect with PyMeasure's plain class. A channel's properties cannot be checked then."""
        for path in self._all_paths:
            if "." not in path:
                _require_property(kind, path)
        self._connect(plain, name=kind.__name__, includeSCPI=False)
        return str(self._instrument.ask("*IDN?"))

    @contextmanager
    def _doing(self, what: str) -> Iterator[None]:
        """On any failure, close the link and raise InstrumentError."""
        self._wire.note("PyMeasure: %s", what)
        try:
            yield
        except Exception as error:  # each class has errors of its own
            self.close()
            self._late_until = time.monotonic() + self._settings.timeout_s
            if isinstance(error, InstrumentError):
                raise
            raise InstrumentError(f"PyMeasure could not {what}: {one_line(error)}") from error


def _find_class(name: str, base: type) -> type:
    """Return a class of instrument. Nothing outside PyMeasure's own instruments is imported."""
    module, _, class_name = name.rpartition(".")
    try:
        found = vars(import_extra(f"{_PACKAGE}.{module}", "pymeasure")).get(class_name)
    except InstrumentError as error:
        missing = getattr(error.__cause__, "name", None) or ""
        if not missing.startswith(_PACKAGE):
            raise InstrumentError(f"cannot load {name}: {error.__cause__}") from error
        found = None
    is_instrument = isinstance(found, type) and issubclass(found, base)
    if not (is_instrument and found.__module__.startswith(f"{_PACKAGE}.")):
        raise InstrumentError(f"{_PACKAGE} has no instrument {name}")
    assert isinstance(found, type)
    return found


def _owner_of(instrument: Any, path: str) -> Any:
    """Return the instrument or the channel whose property the path names. It calls nothing."""
    channel = import_extra(_PACKAGE, "pymeasure").Channel
    *steps, last = path.split(".")
    owner = instrument
    for step in steps:
        owner = vars(owner).get(step)
        if not isinstance(owner, channel):
            raise InstrumentError(f"{type(instrument).__name__} has no channel {step}")
    _require_property(type(owner), last)
    return owner


def _require_property(kind: type, name: str) -> None:
    if not isinstance(inspect.getattr_static(kind, name, None), property):
        raise InstrumentError(f"{kind.__name__} has no property {name}")


def _stated_keys(settings: PyMeasureSettings) -> dict[str, object]:
    """Return the settings of the link that the rig file states. The class knows the others."""
    serial = {
        "baud": ("baud_rate", settings.baud),
        "data_bits": ("data_bits", settings.data_bits),
        "parity": ("parity", constants.Parity[settings.parity]),
        "stop_bits": ("stop_bits", constants.StopBits(10 * settings.stop_bits)),
        "flow_control": (
            "flow_control",
            constants.ControlFlow[settings.flow_control.replace("-", "_")],
        ),
    }
    keys: dict[str, object] = {"visa_library": settings.visa_library}
    if settings.address.upper().startswith("ASRL"):
        keys |= dict(serial[key] for key in serial.keys() & settings.model_fields_set)
    if settings.line_ending:
        ending = _ENDINGS[settings.line_ending]
        keys |= {"read_termination": ending, "write_termination": ending}
    return keys
