"""Making the desktop shortcut, in the form that each operating system uses."""

import plistlib
import re
import shlex
import struct
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from rig.core import draft_of, make_folder

ICON = Path(__file__).with_name("phaserig.png")
_DESCRIPTION = "Run a boiling and condensation test rig"
# -P keeps a folder of the user's that happens to be called rig off the import path.
_ARGUMENTS = ("-P", "-m", "rig.desktop._launcher")


def make_shortcut(start_in: Path) -> list[Path]:
    """Make or replace the shortcut to this installation, and return the paths that were made."""
    # It asks the system, since OneDrive moves the desktop and Linux translates its name.
    from platformdirs import user_data_path, user_desktop_path

    make_folder(start_in)
    desktop = user_desktop_path()
    if sys.platform == "win32":
        made = [_windows_link(desktop, start_in)]
    elif sys.platform == "darwin":
        made = [_macos_application(desktop, start_in)]
    else:  # some Linux desktops show no icons, so the menu of applications gets one too
        made = [_linux_entry(user_data_path() / "applications", start_in)]
        if desktop.is_dir():
            made.append(_linux_entry(desktop, start_in))
            _trust_in_gnome(made[-1])
    return made


def _windows_link(folder: Path, start_in: Path) -> Path:
    from rig.desktop._windows_link import save_link

    path = folder / "PhaseRig.lnk"
    make_folder(folder)
    with draft_of(path, overwrite=True) as draft:
        save_link(
            draft,
            program=Path(sys.executable).with_name("pythonw.exe"),
            arguments=" ".join(_ARGUMENTS),
            start_in=start_in,
            icon=ICON.with_suffix(".ico"),
            description=_DESCRIPTION,
        )
    return path


def _linux_entry(folder: Path, start_in: Path) -> Path:
    """Write a file that follows freedesktop.org's Desktop Entry Specification."""
    program = re.sub(r'["`$\\]', r"\\\g<0>", sys.executable).replace("%", "%%")
    keys = {
        "Type": "Application",
        "Name": "PhaseRig",
        "Comment": _DESCRIPTION,
        "Exec": f'"{program}" {" ".join(_ARGUMENTS)}',
        "Path": str(start_in),
        "Icon": str(ICON),
        "Terminal": "false",
        "Categories": "Science;",
    }
    text = "[Desktop Entry]\n" + "".join(f"{key}={value}\n" for key, value in keys.items())
    path = folder / "phaserig.desktop"
    _write(path, text.replace("\\", "\\\\").encode(errors="surrogateescape"), mode=0o755)
    return path


def _trust_in_gnome(entry: Path) -> None:
    """Do what "Allow Launching" in the icon's menu does. Other desktops need nothing."""
    command = ["gio", "set", str(entry), "metadata::trusted", "true"]
    with suppress(OSError, subprocess.TimeoutExpired):
        subprocess.run(command, capture_output=True, timeout=10, check=False)


def _macos_application(folder: Path, start_in: Path) -> Path:
    path = folder / "PhaseRig.app"
    properties = {
        "CFBundleName": "PhaseRig",
        "CFBundleExecutable": "PhaseRig",
        "CFBundleIconFile": "phaserig.icns",
        "CFBundlePackageType": "APPL",
    }
    command = shlex.join([sys.executable, *_ARGUMENTS])
    script = f"#!/bin/sh\ncd {shlex.quote(str(start_in))}\nexec {command}\n"
    icon = _icns_block(b"icns", _icns_block(b"ic08", ICON.read_bytes()))  # ic08: a 256-pixel PNG
    _write(path / "Contents/Info.plist", plistlib.dumps(properties))
    _write(path / "Contents/Resources/phaserig.icns", icon)
    _write(path / "Contents/MacOS/PhaseRig", script.encode(), mode=0o755)
    return path


def _icns_block(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">4sI", kind, len(data) + 8) + data


def _write(path: Path, data: bytes, mode: int = 0o644) -> None:
    make_folder(path.parent)
    with draft_of(path, overwrite=True) as draft:
        draft.write_bytes(data)
        draft.chmod(mode)
