"""All that a lab's own driver may import from PhaseRig. adding-a-driver.md describes it.

These names stay compatible. Every other module of `drivers` is private.
"""

from drivers import (
    SWITCH,
    Actuator,
    Input,
    Instrument,
    InstrumentError,
    Reading,
    RefusedError,
    Settings,
    Status,
    Terminal,
    WrongInstrumentError,
    require_input,
)
from drivers.links import (
    ModbusInstrument,
    ModbusSettings,
    VisaLink,
    VisaSettings,
    identify,
    parse_reading,
)
from drivers.simulated import MARK, LineEmulator

__all__ = [
    "MARK",
    "SWITCH",
    "Actuator",
    "Input",
    "Instrument",
    "InstrumentError",
    "LineEmulator",
    "ModbusInstrument",
    "ModbusSettings",
    "Reading",
    "RefusedError",
    "Settings",
    "Status",
    "Terminal",
    "VisaLink",
    "VisaSettings",
    "WrongInstrumentError",
    "identify",
    "parse_reading",
    "require_input",
]
