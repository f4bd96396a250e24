"""Coriolis meters that offer their values as Modbus floats."""

import math
from collections.abc import Sequence
from typing import Any, Literal

from pydantic import Field, model_validator

from drivers import Input, InstrumentError, Options, Reading, RefusedError, Status, require_input
from drivers.flowmeters._maps import MAPS, QUANTITIES, MeterMap
from drivers.links import ByteOrder, ModbusInstrument, ModbusSettings, Register, decode

_JUMP = 0.2  # of a value; a change of unit moves it further
_NO_MAP = MeterMap({})
_FACTORY_HINT = (
    "A new Promass is unit 247, at 19200 baud with even parity:"
    ' map = "promass-83" or "promass-100" has these settings'
)


class UnitCheck(Options):
    """An entry of `units`: where the meter keeps a unit, and its code for the channel's unit."""

    unit_register: Register
    """The register in which the meter keeps this quantity's unit, counted from 0."""
    code: int = Field(ge=0, le=0xFFFF)
    """The meter's code for the unit of the channel's signal. The meter's manual lists the codes."""


class CoriolisSettings(ModbusSettings):
    """The rig file's keys for `modbus-coriolis`. A `map` fills in those that are not given."""

    driver: Literal["modbus-coriolis"]
    map: Literal["micro-motion", "promass", "promass-83", "promass-100", "rheonik"] | None = None
    """The maker or the family of the meter. It fills in the registers, the byte order and the
    serial settings that you leave out."""
    flow_register: Register
    """The first register of the mass flow, counted from 0. A `map` can give it."""
    total_register: Register | None = None
    """The first register of the total mass, counted from 0."""
    density_register: Register | None = None
    """The first register of the density, counted from 0."""
    temperature_register: Register | None = None
    """The first register of the temperature, counted from 0."""
    status_register: Register | None = None
    """The register in which the meter reports a fault. It needs the map `promass`, `promass-83` or
    `rheonik`."""
    check_status: bool = True
    """Whether every reading counts as bad while the status register reports a fault."""
    units: dict[Literal["flow", "total", "density", "temperature"], UnitCheck] = Field(
        default_factory=dict
    )
    """With these, PhaseRig notices a change of unit at the meter. Name each entry `flow`, `total`,
    `density` or `temperature`."""
    function: Literal[3, 4] = 3
    """The Modbus function: 3 reads holding registers, and 4 reads input registers."""
    byte_order: ByteOrder
    """The order of the four bytes of a number, where A is the highest. A `map` can give it."""

    @model_validator(mode="before")
    @classmethod
    def _start_from_the_map(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        meter_map = MAPS.get(str(table.get("map")), _NO_MAP)
        if "status_register" in table and not meter_map.healthy:
            raise ValueError("status_register needs map promass, promass-83 or rheonik")
        return {**meter_map.keys, **table}

    @property
    def meter_map(self) -> MeterMap:
        return MAPS[self.map] if self.map else _NO_MAP

    @property
    def registers(self) -> dict[str, int]:
        """The first register of each quantity that the meter offers."""
        registers = {name: getattr(self, f"{name}_register") for name in QUANTITIES}
        return {name: first for name, first in registers.items() if first is not None}

    def check_input(self, source: Input) -> None:
        require_input(source, dict.fromkeys(self.registers))

    def build(self, inputs: Sequence[Input]) -> "Coriolis":
        return Coriolis(self, inputs)


class Coriolis(ModbusInstrument):
    """The driver of a Coriolis meter. It gives no reading once a unit that it checks is wrong."""

    def __init__(self, settings: CoriolisSettings, inputs: Sequence[Input]) -> None:
        super().__init__(settings)
        self._settings = settings
        self._inputs = inputs
        self._units = {str(name): check for name, check in settings.units.items()}
        self._checked_at: dict[str, float] = {}
        """Each quantity's value when its unit was last found to be right."""

    def probe(self) -> None:
        self._checked_at.clear()
        settings = self._settings
        try:
            values = self._values()
        except InstrumentError as error:
            if settings.map == "promass" and not isinstance(error, RefusedError):
                raise InstrumentError(f"{error}. {_FACTORY_HINT}") from error
            raise
        self._check_units(values)

    def read(self) -> list[Reading]:
        values = self._values()
        self._check_units(values)
        # A meter at fault may go on sending its last good value.
        if self._reports_a_fault():
            return [Reading.bad(Status.FAULT)] * len(values)
        return [Reading.of(value) for value in values]

    def _values(self) -> list[float]:
        settings = self._settings
        firsts = (settings.registers[source.name] for source in self._inputs)
        words = (self.link.read(first, 2, settings.function) for first in firsts)
        return [decode(pair, "float32", settings.byte_order) for pair in words]

    def _check_units(self, values: Sequence[float]) -> None:
        """Check the unit of each value that is the first, or has jumped as a new unit makes it."""
        for source, value in zip(self._inputs, values, strict=True):
            before = self._checked_at.get(source.name, math.nan)
            if not math.isclose(value, before, rel_tol=_JUMP):
                self._check_unit(source)
                self._checked_at[source.name] = value

    def _check_unit(self, source: Input) -> None:
        if not (check := self._units.get(source.name)):
            return
        (code,) = self.link.read(check.unit_register, 1, self._settings.function)
        if code != check.code:
            raise InstrumentError(
                f"gives the unit of its {source.name} as code {code}, and not {check.code}."
                f" Set the meter to {source.signal}"
            )

    def _reports_a_fault(self) -> bool:
        settings = self._settings
        if settings.status_register is None or not settings.check_status:
            return False
        healthy = list(settings.meter_map.healthy)
        return self.link.read(settings.status_register, len(healthy), settings.function) != healthy
