"""What the two kinds of link share: serial settings, and one spelling for each wire."""

import os
import re
from typing import Literal

from pydantic import Field

from drivers import Settings


class LineSettings(Settings):
    """The rig file's keys that apply when the address is a serial port."""

    baud: int = Field(9600, gt=0)
    """The speed of a serial port. It must match the instrument's setting."""
    data_bits: Literal[7, 8] = 8
    """The data bits of a serial port. They must match the instrument's setting."""
    parity: Literal["none", "even", "odd"] = "none"
    """The parity of a serial port. It must match the instrument's setting."""
    stop_bits: Literal[1, 2] = 1
    """The stop bits of a serial port. They must match the instrument's setting."""


def network_line(host: str, port: int | str) -> str:
    """Return a host and port in one spelling, so that two addresses can be compared."""
    return f"{'127.0.0.1' if host.lower() == 'localhost' else host.lower()}:{port}"


def serial_line(port: str) -> str:
    """Return a serial port's name in one spelling, so that two addresses can be compared."""
    if number := re.fullmatch(r"(?:\\\\\.\\)?(?:COM)?(\d+)", port, re.IGNORECASE):
        return f"COM{number[1]}"
    return os.path.realpath(port)
