"""Download the pinned wheels that PhaseRig needs on another PC.

pip can fetch another system's wheels, but it chooses the dependencies for the system that it runs
on. It would leave out what only Windows needs. So the dependencies are followed here.
"""

import subprocess
import sys
import zipfile
from collections.abc import Callable
from email.parser import BytesHeaderParser
from functools import partial
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name, parse_wheel_filename

from offline.targets import TARGETS


def requirements_of(wheel: Path, markers: dict[str, str]) -> list[Requirement]:
    """Return what a wheel needs on the system, and with the extra, that `markers` describe."""
    with zipfile.ZipFile(wheel) as archive:
        (info,) = (p for p in zipfile.Path(archive).iterdir() if p.name.endswith(".dist-info"))
        metadata = BytesHeaderParser().parsebytes((info / "METADATA").read_bytes())
    listed = map(Requirement, metadata.get_all("Requires-Dist", []))
    return [each for each in listed if each.marker is None or each.marker.evaluate(markers)]


def add_dependencies(
    folder: Path, platform: str, python: str, extras: list[str], fetch: Callable[[set[str]], None]
) -> None:
    """Call `fetch` with the names of missing wheels, until the folder has all that are needed."""
    markers = TARGETS[platform].markers | {
        "python_version": python,
        "python_full_version": f"{python}.0",
        "implementation_name": "cpython",
        "platform_python_implementation": "CPython",
    }
    wanted = {("phaserig", extra) for extra in ("", *extras)}
    followed: set[tuple[str, str]] = set()
    while pending := wanted - followed:
        if missing := {name for name, _ in pending} - _wheels_in(folder).keys():
            fetch(missing)
        wheels = _wheels_in(folder)
        for name, extra in pending:
            for needed in requirements_of(wheels[name], markers | {"extra": extra}):
                wanted |= {(canonicalize_name(needed.name), e) for e in ("", *needed.extras)}
        followed |= pending


def _wheels_in(folder: Path) -> dict[str, Path]:
    return {parse_wheel_filename(wheel.name)[0]: wheel for wheel in folder.glob("*.whl")}


def _download(folder: Path, platform: str, python: str, names: set[str]) -> None:
    constraints = Path(__file__).parents[1] / "constraints.txt"
    lines = constraints.read_text(encoding="utf-8").splitlines()
    pins: dict[str, str] = {canonicalize_name(line.partition("==")[0]): line for line in lines}
    if unpinned := names - pins.keys():
        sys.exit(f"constraints.txt gives no version of {', '.join(sorted(unpinned))}.")
    command = [sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check"]
    command += ["--no-deps", "--only-binary=:all:", f"--dest={folder}"]
    command += [f"--python-version={python}", "--implementation=cp"]
    command += [f"--platform={tag}" for tag in TARGETS[platform].wheel_tags]
    if code := subprocess.call([*command, *(pins[name] for name in sorted(names))]):
        sys.exit(code)


def main(folder: str, platform: str, python: str, *extras: str) -> None:
    fetch = partial(_download, Path(folder), platform, python)
    add_dependencies(Path(folder), platform, python, list(extras), fetch)


if __name__ == "__main__":
    main(*sys.argv[1:])
