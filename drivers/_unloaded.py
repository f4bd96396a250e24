"""An instrument whose driver is not part of PhaseRig, and has not been loaded."""

from collections.abc import Sequence
from typing import NoReturn

from pydantic import ConfigDict, PrivateAttr

from drivers._instrument import Input, InstrumentError, Settings, Terminal

DRIVER_SOURCES = ("driver_file", "driver_package")
"""The keys that say where a lab's own driver is. They are PhaseRig's, and not the driver's."""


class UnloadedSettings(Settings):
    """Takes a table on trust, so that results never depend on whether its driver is there."""

    model_config = ConfigDict(extra="allow")

    driver_file: str = ""
    """The Python file of your own driver, relative to the rig file."""
    driver_package: str = ""
    """The installed Python package that holds your own driver."""

    _output_unit: str | None = PrivateAttr(None)

    def assume_output(self, unit: str) -> None:
        """Take it that the instrument drives what the rig file says that it does."""
        self._output_unit = unit

    @property
    def output_unit(self) -> str | None:
        return self._output_unit

    @property
    def libraries(self) -> tuple[str, ...]:
        library = (self.model_extra or {}).get("visa_library", "@py")
        return () if library == "@py" else (str(library),)

    def describe_output(self, terminal: str) -> Terminal:
        """Accept any terminal. Only the driver can tell."""
        return Terminal(None)

    def check_neighbour(self, other: Settings) -> None:
        """Accept any neighbour. Only the driver can tell."""

    def check_input(self, source: Input) -> None:
        """Accept any input. Only the driver can tell."""

    def build(self, inputs: Sequence[Input]) -> NoReturn:
        raise InstrumentError(f"driver {self.driver} has not been loaded")
