"""Which emulator stands in for which driver."""

from collections.abc import Sequence

from drivers._catalog import DriverSettings
from drivers._instrument import Input
from drivers.simulated._emulator import Emulator
from drivers.simulated._huber import HuberEmulator
from drivers.simulated._modbus import CoriolisEmulator, SpeedSetterEmulator
from drivers.simulated._scpi import ScannerEmulator, SupplyEmulator

# A heater is never quite its nominal resistance, so set and measured power differ.
_HOT_RESISTANCE = 1.01


def start_emulator(settings: DriverSettings, inputs: Sequence[Input]) -> Emulator:
    match settings.driver:
        case "keysight-34970a":
            return ScannerEmulator(inputs)
        case "scpi-supply":
            return SupplyEmulator(settings.load_ohm * _HOT_RESISTANCE)
        case "modbus-coriolis":
            return CoriolisEmulator(settings)
        case "modbus-speed-setter":
            return SpeedSetterEmulator(settings)
        case "huber-bath":
            return HuberEmulator()
