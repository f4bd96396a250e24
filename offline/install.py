"""Install PhaseRig from the wheels beside this file. With --check, only check this Python.

Each install gets a new folder, and the shortcut moves to it last. So an earlier install, and a run
that is using it, are never touched. An old Python must be able to read this file, to be refused.
"""

from __future__ import annotations

import hashlib
import itertools
import json
import os
import platform
import shutil
import struct
import subprocess
import sys
import sysconfig
from pathlib import Path

FILES = Path(__file__).absolute().parent
SCRIPTS = "Scripts" if os.name == "nt" else "bin"
TRIAL = "import CoolProp.CoolProp, pandas, pyarrow, scipy.optimize, matplotlib.figure, gui.window"
# It names no absolute path, because cmd would misread one that has Japanese letters.
TERMINAL = """@echo off
set "PATH=%~dp0{name}\\Scripts;%PATH%"
cd /d "%USERPROFILE%\\PhaseRig"
cmd /k echo Type phaserig --help to see the commands.
"""


class InstallError(Exception):
    """A step has failed. The message says which."""


def this_platform() -> str:
    if sys.platform == "darwin":  # one Python may serve both kinds of processor
        return f"macos-{platform.machine()}"
    return sysconfig.get_platform()


def wrong_python(version: str, needed_platform: str) -> str | None:
    """Return why this Python cannot use the wheels, or None if it can."""
    mine, bits = "{}.{}".format(*sys.version_info), 8 * struct.calcsize("P")
    if (mine, this_platform(), bits) == (version, needed_platform, 64):
        return None
    return (
        f"Found Python {mine} ({bits}-bit, {this_platform()}) at {sys.executable}.\n"
        f"  It is not Python {version} (64-bit, {needed_platform}), so it is not used."
    )


def damaged(file: Path) -> str:
    return f"{file} is missing or damaged. Copy the whole folder again."


def check_wheels(digests: dict[str, str]) -> None:
    for name, digest in digests.items():
        wheel = FILES / name
        if not wheel.is_file() or hashlib.sha256(wheel.read_bytes()).hexdigest() != digest:
            raise InstallError(damaged(wheel))


def new_folder(parent: Path, version: str) -> Path:
    """Make a folder named after the version. A second install of one version gets a number."""
    names = (version if n == 1 else f"{version}-{n}" for n in itertools.count(1))
    folder = next(parent / name for name in names if not (parent / name).exists())
    folder.mkdir(parents=True)
    return folder


def run(failure: str, *command: str) -> None:
    # The PC's own settings could make pip use the network, or install somewhere else.
    env = {name: value for name, value in os.environ.items() if not name.startswith("PIP_")}
    if subprocess.call(command, env={**env, "PIP_CONFIG_FILE": os.devnull}, cwd=FILES):
        raise InstallError(f"{failure} The reason is above.")


def fill(folder: Path, extras: list[str]) -> None:
    """Install into a new folder and try the result. If that fails, the folder is removed."""
    python = str(folder / SCRIPTS / "python")
    pip = [python, "-I", "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    wanted = f"phaserig[{','.join(extras)}]"
    try:
        run("Python could not prepare the folder.", sys.executable, "-I", "-m", "venv", str(folder))
        run("The files could not be installed.", *pip, "--no-index", "--find-links=.", wanted)
        print("3. Checking that PhaseRig loads.", flush=True)
        run("PhaseRig does not load on this PC.", python, "-I", "-c", TRIAL)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise


def add_shortcuts(folder: Path) -> None:
    if os.name == "nt":
        text = TERMINAL.format(name=folder.name)
        (folder.parent / "PhaseRig terminal.bat").write_text(text, encoding="ascii")
    command = [str(folder / SCRIPTS / "python"), "-I", "-m", "rig.cli._app", "shortcut"]
    run("The desktop icon could not be made.", *command)


def main(arguments: list[str]) -> int:
    listing, only_checks = FILES / "contents.json", arguments == ["--check"]
    try:
        contents = json.loads(listing.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        if only_checks:  # a failed check would be reported as a wrong Python
            return 0
        print(f"{damaged(listing)}\nPhaseRig was NOT installed.")
        return 1
    problem = wrong_python(contents["python"], contents["platform"])
    if problem:
        print(problem)
        return 1
    if only_checks:
        return 0
    try:
        print("1. Checking the files.", flush=True)
        check_wheels(contents["sha256"])
        # Not in AppData, where the Microsoft Store's Python would hide it from other programs.
        folder = new_folder(Path.home() / "PhaseRig-program", contents["version"])
        print(f"2. Installing into {folder}.\n   This takes some minutes. Please wait.", flush=True)
        fill(folder, contents["extras"])
    except (InstallError, OSError) as error:
        print(f"\n{error}\nPhaseRig was NOT installed. Any earlier version is unchanged.")
        return 1
    try:
        print("4. Making the desktop icon.", flush=True)
        add_shortcuts(folder)
    except (InstallError, OSError) as error:
        print(f"\n{error}\nPhaseRig is installed. Start {folder / SCRIPTS / 'phaserig-gui'}.")
        return 1
    print("\nPhaseRig is installed. Double-click its icon on the desktop to start it.")
    print("You may now remove the USB stick, or delete the folder that you installed from.")
    for older in sorted(folder.parent.glob("*/pyvenv.cfg")):
        if older.parent != folder:
            print(f"An earlier install is kept in {older.parent}. Delete it when no run uses it.")
    return 0


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
    sys.exit(main(sys.argv[1:]))
