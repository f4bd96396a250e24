"""A ~ at the start of a path, which the shells of Windows leave to the program."""

import os
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

_FILES = {"CSV", "FILE", "FLUID", "FOLDER", "LOG", "RECORD", "RIG", "SESSION", "SOURCE", "TABLE"}


def names_a_file(metavar: str | None) -> bool:
    """Return whether an argument that --help shows in this way may be a path."""
    return not _FILES.isdisjoint(re.findall(r"\w+", metavar or ""))


def accept_home_folder(command: Any) -> None:
    """Make ~ the home folder in every path that this command and its subcommands take."""
    for parameter in command.params:
        if names_a_file(parameter.metavar):
            parameter.callback = partial(_expand_first, parameter.callback)
    for subcommand in getattr(command, "commands", {}).values():
        accept_home_folder(subcommand)


def _expand_first(
    callback: Callable[..., object] | None, context: object, parameter: object, value: object
) -> object:
    value = _expanded(value)
    return callback(context, parameter, value) if callback else value


def _expanded(value: object) -> object:
    if isinstance(value, list | tuple):
        return type(value)(map(_expanded, value))
    if isinstance(value, str | Path) and Path(value).parts[:1] == ("~",):
        return value if os.path.lexists(value) else type(value)(Path(value).expanduser())
    return value
