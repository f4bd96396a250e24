"""Every driver that a rig file can name."""

from typing import Annotated

from pydantic import Field

from drivers.baths._huber import HuberSettings
from drivers.daq._keysight_34970a import ScannerSettings
from drivers.flowmeters._coriolis import CoriolisSettings
from drivers.pumps._speed_setter import SpeedSetterSettings
from drivers.supplies._scpi import SupplySettings

DriverSettings = Annotated[
    ScannerSettings | SupplySettings | CoriolisSettings | SpeedSetterSettings | HuberSettings,
    Field(discriminator="driver"),
]
