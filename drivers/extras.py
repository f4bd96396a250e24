"""Libraries that only some labs need. Each is imported when its driver connects."""

import importlib
import sys
from typing import Any

from drivers import InstrumentError


def import_extra(module: str, extra: str) -> Any:
    """Return a module of one of PhaseRig's extras. Raises InstrumentError if it cannot load."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InstrumentError(
            f"needs the package {error.name or module}, from the extra {extra}."
            ' See "Installing" in the manual. If you installed from the source folder, run there:'
            f' "{sys.executable}" -m pip install -c constraints.txt -e ".[{extra}]"'
        ) from error
    except OSError as error:
        raise InstrumentError(
            f"{module} cannot load its maker's driver, so install that: {one_line(error)}"
        ) from error


def one_line(error: Exception) -> str:
    """Return a library's error message as one line."""
    return " ".join(str(error).split())[:500] or type(error).__name__
