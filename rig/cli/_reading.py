"""The options that say how to read an ambiguous table or log, for every command that reads one."""

import codecs
import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any, Literal

import typer
from typer import Option

from rig.cli._arguments import positive
from rig.core import assuming

_Command = Callable[..., None]


def _known_encoding(name: str | None) -> str | None:
    """Return an encoding's standard name, and refuse one that Python does not know."""
    if not name:
        return name
    try:
        # Decoding refuses a codec that is not for text, such as base64.
        return b"0".decode(name, "replace") and codecs.lookup(name).name
    except (LookupError, ValueError):
        raise typer.BadParameter("is unknown; try cp1252, cp932 or cp1251") from None


def _known_zone(name: str | None) -> str | None:
    """Return a time zone's name, and refuse one that is not known."""
    if name:
        from rig.logs import zone_named

        zone_named(name)
    return name


_TABLE_OPTIONS = {
    "decimal": Annotated[
        Literal["point", "comma"] | None,
        Option(help="The file's decimal mark, if a number such as 1,234 is ambiguous."),
    ],
    "encoding": Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="The text encoding of a file that is not Unicode, such as cp932.",
            callback=_known_encoding,
        ),
    ],
    "sheet": Annotated[
        str | None,
        Option(
            metavar="NAME", help="The sheet of a workbook to read, or the group of a TDMS file."
        ),
    ],
    "delimiter": Annotated[
        Literal["comma", "semicolon", "tab", "space", "bar"] | None,
        Option(help="The character that separates the columns."),
    ],
    "header_line": Annotated[
        int | None,
        Option(
            metavar="N",
            help="The number of the line with the column names, or 0 if there is none.",
            min=0,
        ),
    ],
    "units_line": Annotated[
        int | None,
        Option(
            metavar="N", help="The number of the line with the units, or 0 if there is none.", min=0
        ),
    ],
    "units": Annotated[
        str | None,
        Option(
            metavar="UNITS",
            help="The columns' units, in order as in s,degC,kPa or by name as in T_in=degC,P=kPa.",
        ),
    ],
}
_LOG_OPTIONS = _TABLE_OPTIONS | {
    "dates": Annotated[
        Literal["dmy", "mdy", "ymd"] | None,
        Option(help="The order of day, month and year in a date such as 01/02/24."),
    ],
    "timezone": Annotated[
        str | None,
        Option(
            metavar="ZONE",
            help="The time zone of times that state none, such as Asia/Tokyo.",
            callback=_known_zone,
        ),
    ],
    "time_column": Annotated[
        str | None,
        Option(
            metavar="NAME",
            help='The column that holds the time. Give its name, or its place as in "column 2".',
        ),
    ],
    "time_unit": Annotated[
        Literal["s", "ms", "min", "h", "d"] | None,
        Option(help="The unit of a time column that states none."),
    ],
    "interval": Annotated[
        float | None,
        Option(
            metavar="SECONDS",
            help="The time between two rows of a log that has no time column.",
            callback=positive,
        ),
    ],
}


def _with_options(options: dict[str, Any], command: _Command) -> _Command:
    """Return the command with these options added. While it runs, the readers assume them."""

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        with assuming(**{name: arguments.pop(name, None) for name in options}):
            command(**arguments)

    signature = inspect.signature(command)
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
        for name, kind in options.items()
    ]
    wrapper.__signature__ = signature.replace(  # type: ignore[attr-defined]
        parameters=[*signature.parameters.values(), *added]
    )
    wrapper.__annotations__ = command.__annotations__ | options
    return wrapper


reads_tables = functools.partial(_with_options, _TABLE_OPTIONS)
"""The decorator for a command that reads tables."""
reads_logs = functools.partial(_with_options, _LOG_OPTIONS)
"""The decorator for a command that reads logs, and so takes the options on time too."""
