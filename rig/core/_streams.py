"""The encoding of a program's standard output and standard error."""

import io
import sys


def redirect_as_utf8() -> None:
    """Make both streams write UTF-8 if they go to a file or a pipe.

    Windows would use its ANSI code page, which turns other letters into escapes or an error.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and not _is_terminal(stream):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def _is_terminal(stream: io.TextIOWrapper) -> bool:
    # Windows calls NUL a terminal too, and its real console takes UTF-8 already.
    return sys.platform != "win32" and stream.isatty()
