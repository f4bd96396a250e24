"""The systems that a folder can be made for."""

from typing import NamedTuple


class Target(NamedTuple):
    description: str
    python_platform: str
    """What `install.this_platform` returns there."""
    wheel_tags: list[str]
    markers: dict[str, str]
    """The values by which a library says that it needs another only on some systems."""
    installer: str
    start_installer: str
    get_python: str


def _markers(os_name: str, sys_platform: str, system: str, machine: str) -> dict[str, str]:
    return {
        "os_name": os_name,
        "sys_platform": sys_platform,
        "platform_system": system,
        "platform_machine": machine,
    }


# The oldest macOS and glibc are those that the pinned Qt needs.
TARGETS = {
    "windows": Target(
        description="64-bit Windows 10 or 11",
        python_platform="win-amd64",
        wheel_tags=["win_amd64"],
        markers=_markers("nt", "win32", "Windows", "AMD64"),
        installer="Install.bat",
        start_installer="Double-click Install.bat.",
        get_python='Get its "Windows installer (64-bit)" from python.org/downloads/windows.',
    ),
    "macos": Target(
        description="macOS 14 or newer on Apple silicon",
        python_platform="macos-arm64",
        wheel_tags=["macosx_14_0_arm64"],
        markers=_markers("posix", "darwin", "Darwin", "arm64"),
        installer="Install.command",
        start_installer="Double-click Install.command.",
        get_python="Get its installer from python.org/downloads/macos.",
    ),
    "linux": Target(
        description="Linux on x86-64 with glibc 2.34 or newer",
        python_platform="linux-x86_64",
        wheel_tags=[*(f"manylinux_2_{n}_x86_64" for n in range(34, 4, -1)), "manylinux2014_x86_64"],
        markers=_markers("posix", "linux", "Linux", "x86_64"),
        installer="install.sh",
        start_installer="In a terminal in the folder, run: sh install.sh",
        get_python="Install it, with its venv module, from your system's packages.",
    ),
}
