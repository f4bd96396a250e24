"""Install PhaseRig into .venv and start it. Needs only the standard library.

python start.py          the simulated rig: in the window, or with no display in the terminal
python start.py test     the tests, in parallel; further arguments go to pytest (-n 0: serial)
python start.py setup    only install
python start.py pack     make a folder that installs on a PC with no network (see pack --help)
"""

# Python 3.7 and newer can read this file, and so can say which version is needed. An older one
# prints the first line that it cannot read. That is why two lines end in advice.
from __future__ import annotations  # This Python is too old: use Python 3.13.

import hashlib
import os
import platform
import re
import signal
import subprocess
import sys
import time
import traceback
from contextlib import suppress
from pathlib import Path

ROOT: Path = Path(__file__).resolve().parent  # This Python is too old: use Python 3.13.
VENV = ROOT / ".venv"
INTERPRETER = "Scripts/python.exe" if os.name == "nt" else "bin/python"
PYTHON = str(VENV / INTERPRETER)
# The versions for which everything in constraints.txt has a wheel.
PYTHON_VERSIONS = ("3.11", "3.12", "3.13", "3.14")
USUAL_PYTHON = "3.13"
OLDEST_TO_PACK = (3, 11)
MOST_TEST_WORKERS = 8  # each takes up to 1 GB of memory

# What Qt needs on Debian and Ubuntu, where the name does not follow from the library's.
PACKAGES = {
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libgobject-2.0.so.0": "libglib2.0-0",
    "libz.so.1": "zlib1g",
}


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def python_problem(version: str, *, is_64_bit: bool) -> str | None:
    """Return why PhaseRig cannot be installed with such a Python, or None if it can."""
    if version in PYTHON_VERSIONS and is_64_bit:
        return None
    command = f"py -{USUAL_PYTHON}" if platform.system() == "Windows" else f"python{USUAL_PYTHON}"
    command += " " + subprocess.list2cmdline(["start.py", *sys.argv[1:]])
    return (
        f"PhaseRig needs a 64-bit Python from {PYTHON_VERSIONS[0]} to {PYTHON_VERSIONS[-1]}. "
        f"This is Python {version} ({64 if is_64_bit else 32}-bit). Nothing was installed.\n"
        f"Install Python {USUAL_PYTHON} (other versions can stay), and run: {command}"
    )


def require_suitable_python() -> None:
    problem = python_problem("{}.{}".format(*sys.version_info), is_64_bit=sys.maxsize > 2**32)
    if problem:
        sys.exit(problem)


def make_environment(folder: Path) -> str:
    """Make a virtual environment, and return its Python."""
    if subprocess.call([sys.executable, "-m", "venv", str(folder)]):
        on_linux = " On Debian or Ubuntu: sudo apt install python3-venv"
        advice = on_linux if platform.system() == "Linux" else ""
        sys.exit(f"Could not make {folder}; the reason is above.{advice}")
    return str(folder / INTERPRETER)


def digest_of(files: list[Path]) -> str:
    """Return a short text that changes when one of these files is changed or moved."""
    data = b"".join(os.fsencode(file) + file.read_bytes() for file in sorted(files))
    return hashlib.sha256(data).hexdigest()[:16]


def pip_install(*arguments: str, **settings: str) -> bool:
    """Run pip with these extra environment variables, and return whether it succeeded."""
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--constraint", "constraints.txt"]
    environment = {**os.environ, **settings}
    return subprocess.call([*pip, *arguments], cwd=ROOT, env=environment, stdout=sys.stderr) == 0


def stamp(path: Path) -> None:
    """Record what is installed, in place of the earlier record of the same thing."""
    for old in VENV.glob(path.name.partition("-")[0] + "-*"):
        old.unlink()
    path.touch()


def install(*, developer: bool) -> None:
    """Install PhaseRig, unless the same requirements and the same manual are installed."""
    recipe = digest_of([ROOT / "pyproject.toml", ROOT / "constraints.txt"])
    for_developer, for_user = (VENV / f"installed-{kind}-{recipe}" for kind in ("dev", "user"))
    pages = [p for p in ROOT.glob("docs/**/*.*") if p.is_file() and "__pycache__" not in p.parts]
    manual = VENV / f"manual-{digest_of(pages)}"
    is_installed = for_developer.exists() or (for_user.exists() and not developer)
    if not (is_installed and Path(PYTHON).exists()):
        require_suitable_python()
        say(f"Installing into {VENV}. The first time takes a few minutes.")
        make_environment(VENV)
        if not pip_install("-e", ".[dev]" if developer else "."):
            sys.exit(
                "The install failed; pip's message is above.\n"
                "If this PC has no network, see docs/how-to/install.md."
            )
        stamp(for_developer if developer else for_user)
        stamp(manual)
        say("Installed.")
    elif not manual.exists():
        say("The manual has changed. Building it again.")
        if pip_install("--no-deps", "-e", ".", PIP_RETRIES="0"):
            stamp(manual)
        else:
            say("The manual was not built, perhaps because there is no network. Carrying on.")


def debian_package(library: str) -> str:
    stem, _, version = library.lower().partition(".so.")
    return PACKAGES.get(library) or f"{stem}{'-' if stem[-1].isdigit() else ''}{version}"


def missing_libraries(*, on_screen: bool) -> list[str]:
    found = set()
    files = ["lib/libQt6Widgets.so.6", *(["plugins/platforms/libqxcb.so"] if on_screen else [])]
    for file in (path for name in files for path in VENV.glob(f"lib/*/*/PySide6/Qt/{name}")):
        try:
            listing = subprocess.run(["ldd", str(file)], capture_output=True, check=False).stdout
        except OSError:
            return []
        found |= set(re.findall(r"(\S+) => not found", listing.decode(errors="replace")))
    return sorted(found)


def qt_problem(*, on_screen: bool) -> str | None:
    """Tried in another process, because Qt aborts when it cannot start."""
    probe = "from PySide6.QtWidgets import QApplication; QApplication([])"
    screen = {} if on_screen else {"QT_QPA_PLATFORM": "offscreen"}
    result = subprocess.run(
        [PYTHON, "-c", probe], capture_output=True, env={**os.environ, **screen}, check=False
    )
    if result.returncode == 0:
        return None
    libraries = missing_libraries(on_screen=on_screen) if platform.system() == "Linux" else []
    if libraries:
        packages = " ".join(dict.fromkeys(map(debian_package, libraries)))
        return (
            f"Qt needs these system libraries: {', '.join(libraries)}.\n"
            f"On Debian or Ubuntu: sudo apt install {packages}"
        )
    lines = result.stderr.decode(errors="replace").strip().splitlines() or ["no reason given"]
    return f"Qt cannot start: {lines[-1 if lines[0].startswith('Traceback') else 0]}"


def has_display() -> bool:
    if sys.platform in ("win32", "darwin"):
        return not os.environ.get("SSH_CONNECTION")
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def run(*arguments: str) -> int:
    """Waits for the child through Ctrl-C, since it may be switching a heater off."""
    child = subprocess.Popen([PYTHON, *arguments], cwd=ROOT)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda *_: child.terminate())
    return child.wait()


def demonstrate() -> int:
    session = ROOT / "sessions" / time.strftime("simulated_%Y-%m-%d_%H-%M-%S.sqlite")
    session.parent.mkdir(exist_ok=True)
    rig = ["double-pipe", "--simulate", f"--session={session}"]
    say(f"Recording to {session}")
    problem = qt_problem(on_screen=True) if has_display() else "There is no display."
    if problem is None:
        return run("-m", "gui.app", *rig, "--speed=40")
    say(f"{problem}\nRunning the simulated rig in the terminal until it logs a point.")
    return run("-m", "rig.cli._app", "run", *rig, "--speed=200", "--points=1")


def test(arguments: list[str]) -> int:
    problem = qt_problem(on_screen=False)
    if problem:
        if os.environ.get("CI"):
            sys.exit(problem)
        say(f"{problem}\nLeaving out the tests of the window.")
        arguments = ["-p", "no:pytest-qt", "--ignore=tests/gui", *arguments]
    # More workers than cores, since many tests wait on a timeout or on another process.
    workers = min(2 * (os.cpu_count() or 1), MOST_TEST_WORKERS)
    return run("-m", "pytest", f"--numprocesses={workers}", "--dist=worksteal", *arguments)


def main(arguments: list[str]) -> int:
    command = arguments[0] if arguments else ""
    if command not in ("", "test", "setup", "pack") or (command == "setup" and arguments[1:]):
        say(__doc__ or "")
        return 0 if command in ("-h", "--help") else 2
    if command == "pack":
        if sys.version_info < OLDEST_TO_PACK:  # a newer Python may pack for an older one
            require_suitable_python()
        from offline import pack

        return pack.main(arguments[1:])
    install(developer=command == "test")
    if command == "setup":
        return 0
    return test(arguments[1:]) if command == "test" else demonstrate()


def main_then_wait() -> int:
    """Keep the messages on show, since the console of a double-click closes with the program."""
    code = 1
    try:
        code = main([])
    except SystemExit as refusal:
        say(str(refusal))
    except Exception:
        traceback.print_exc()
    with suppress(EOFError):
        input("Press Enter to close.")
    return code


if __name__ == "__main__":
    may_be_double_click = os.name == "nt" and not sys.argv[1:] and os.isatty(0)
    sys.exit(main_then_wait() if may_be_double_click else main(sys.argv[1:]))
