"""Arguments that several commands take."""

import math
from pathlib import Path
from typing import Annotated

import typer

from rig.cli._crash_warning import warn_if_crashed

RigArgument = Annotated[
    str, typer.Argument(metavar="RIG", help="A rig file, or a preset's name such as double-pipe.")
]
SessionArgument = Annotated[
    Path,
    typer.Argument(metavar="SESSION", help="The session file of a run.", callback=warn_if_crashed),
]


def positive(value: float | None) -> float | None:
    """Return an option's value, and refuse one that is not a finite number above 0."""
    if value is not None and not 0 < value < math.inf:
        raise typer.BadParameter("must be above 0")
    return value
