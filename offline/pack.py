"""Make a folder that installs PhaseRig on a PC with no network."""

import argparse
import hashlib
import json
import shutil
import subprocess
import sys
import tempfile
import tomllib
from contextlib import suppress
from pathlib import Path

from offline.targets import TARGETS
from start import PYTHON_VERSIONS, ROOT, USUAL_PYTHON, make_environment, say

HERE = Path(__file__).parent


def parse(arguments: list[str], extras: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python start.py pack", description=__doc__)
    parser.add_argument("folder", type=Path, help="a new or empty folder, such as on a USB stick")
    parser.add_argument(
        "--platform",
        choices=TARGETS,
        default="windows",
        help="the system of the PC to install on (default: %(default)s)",
    )
    parser.add_argument(
        "--python",
        choices=PYTHON_VERSIONS,
        default=USUAL_PYTHON,
        help="the version of Python on that PC (default: %(default)s)",
    )
    parser.add_argument(
        "--extras",
        nargs="*",
        choices=extras,
        default=extras,
        help="the optional libraries for instruments to include (default: all of them)",
    )
    return parser.parse_args(arguments)


def run(*command: str | Path) -> None:
    if subprocess.call(command, cwd=ROOT):
        sys.exit("The folder was not made; the reason is above. Packing needs the internet.")


def collect_wheels(work: Path, files: Path, options: argparse.Namespace) -> None:
    """Put PhaseRig's wheel, and every wheel that it needs on the other PC, into `files`."""
    python = make_environment(work / "tools")
    pip = [python, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    run(*pip, "install", "--constraint", "constraints.txt", "packaging")
    say("Building PhaseRig and its manual.")
    # An earlier build leaves modules here, which would be packed even if they are now deleted.
    shutil.rmtree(ROOT / "build" / "lib", ignore_errors=True)
    run(*pip, "wheel", "--no-deps", "--ignore-requires-python", "--wheel-dir", files, ".")
    say("Downloading the libraries. This takes a few minutes.")
    run(python, "-m", "offline.download", files, options.platform, options.python, *options.extras)


def add_installer(folder: Path, version: str, options: argparse.Namespace) -> None:
    """Add the installer, its readme and the list of contents to a folder that has its wheels."""
    target, files = TARGETS[options.platform], folder / "files"
    contents = {
        "version": version,
        "extras": options.extras,
        "python": options.python,
        "platform": target.python_platform,
        "sha256": {
            wheel.name: hashlib.sha256(wheel.read_bytes()).hexdigest()
            for wheel in sorted(files.glob("*.whl"))
        },
    }
    (files / "contents.json").write_text(json.dumps(contents, indent=1), encoding="utf-8")
    shutil.copyfile(HERE / "install.py", files / "install.py")
    words = {
        "@VERSION@": version,
        "@SYSTEM@": target.description,
        "@PYTHON@": options.python,
        "@PYTHON_DIGITS@": options.python.replace(".", ""),
        "@GET_PYTHON@": target.get_python,
        "@START@": target.start_installer,
    }
    is_windows = options.platform == "windows"
    script = "Install.bat" if is_windows else "install.sh"
    for template, name in (("README.txt", "README.txt"), (script, target.installer)):
        text = (HERE / template).read_text(encoding="ascii")
        for mark, word in words.items():
            text = text.replace(mark, word)
        (folder / name).write_text(text, encoding="ascii", newline="\r\n" if is_windows else "\n")
    (folder / target.installer).chmod(0o755)


def main(arguments: list[str]) -> int:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    options = parse(arguments, sorted(project["optional-dependencies"].keys() - {"dev"}))
    folder, target = options.folder.absolute(), TARGETS[options.platform]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):
            sys.exit(f"{folder} is not empty, and was left as it is. Name a new folder.")
        with tempfile.TemporaryDirectory() as work:
            draft = Path(work, "draft")
            collect_wheels(Path(work), draft / "files", options)
            add_installer(draft, project["version"], options)
            copy_folder(draft, folder)
    except OSError as error:
        sys.exit(f"The folder was not made: {error}")
    say(
        f"Made {folder}\nIt is for {target.description}, with Python {options.python}.\n"
        f"Python itself is not in it. If the other PC needs it: {target.get_python}\n"
        f"Carry the whole folder to that PC. {target.start_installer}"
    )
    return 0


def copy_folder(source: Path, destination: Path) -> None:
    """Copy a folder, also to a USB stick, whose file system may refuse modes."""
    for path in sorted(source.rglob("*")):
        copy = destination / path.relative_to(source)
        if path.is_dir():
            copy.mkdir()
        else:
            shutil.copyfile(path, copy)
            with suppress(OSError):
                shutil.copymode(path, copy)
