"""Writing a .lnk file through the shell's IShellLinkW.

The usual WScript.Shell fails on letters outside the PC's code page, and many labs block scripts.
"""

import ctypes
import sys
from contextlib import ExitStack
from pathlib import Path
from uuid import UUID

_SHELL_LINK = UUID("00021401-0000-0000-c000-000000000046").bytes_le
_I_SHELL_LINK_W = UUID("000214f9-0000-0000-c000-000000000046").bytes_le
_I_PERSIST_FILE = UUID("0000010b-0000-0000-c000-000000000046").bytes_le
_IN_THIS_PROCESS = 1

# Each method's place in its interface, as in shobjidl_core.h and objidl.h.
_QUERY_INTERFACE, _RELEASE = 0, 2
_SET_DESCRIPTION, _SET_WORKING_DIRECTORY, _SET_ARGUMENTS = 7, 9, 11
_SET_ICON_LOCATION, _SET_PATH = 17, 20
_SAVE = 6


def save_link(
    path: Path, *, program: Path, arguments: str, start_in: Path, icon: Path, description: str
) -> None:
    """Write a shortcut to `program`. Raise OSError if Windows refuses."""
    if sys.platform != "win32":
        raise OSError("only Windows can write a .lnk file")

    def call(interface: ctypes.c_void_p, method: int, *values: object) -> None:
        types = [ctypes.c_int if isinstance(value, int) else ctypes.c_void_p for value in values]
        ctypes.WINFUNCTYPE(ctypes.HRESULT, *types)(method, "method")(interface, *values)

    link, file = ctypes.c_void_p(), ctypes.c_void_p()
    with ExitStack() as stack:
        ctypes.oledll.ole32.CoInitialize(None)
        stack.callback(ctypes.windll.ole32.CoUninitialize)
        ctypes.oledll.ole32.CoCreateInstance(
            _SHELL_LINK, None, _IN_THIS_PROCESS, _I_SHELL_LINK_W, ctypes.byref(link)
        )
        stack.callback(call, link, _RELEASE)
        call(link, _SET_PATH, str(program))
        call(link, _SET_ARGUMENTS, arguments)
        call(link, _SET_WORKING_DIRECTORY, str(start_in))
        call(link, _SET_ICON_LOCATION, str(icon), 0)
        call(link, _SET_DESCRIPTION, description)
        call(link, _QUERY_INTERFACE, _I_PERSIST_FILE, ctypes.byref(file))
        stack.callback(call, file, _RELEASE)
        call(file, _SAVE, str(path), True)
