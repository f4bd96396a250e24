"""The desktop shortcut, and the launcher that it starts."""

import configparser
import plistlib
import subprocess
import sys

import platformdirs
import pytest
from PIL import Image

from rig.desktop import ICON, _launcher, _shortcut, make_shortcut


@pytest.fixture
def desktop(tmp_path, monkeypatch):
    (folder := tmp_path / "OneDrive - 大学" / "デスクトップ").mkdir(parents=True)
    monkeypatch.setattr(platformdirs, "user_desktop_path", lambda: folder)
    monkeypatch.setattr(platformdirs, "user_data_path", lambda: tmp_path / "share")
    monkeypatch.setattr(_shortcut, "_trust_in_gnome", lambda _: None)
    return folder


def test_a_second_shortcut_replaces_the_first(desktop, tmp_path):
    make_shortcut(tmp_path / "old")
    made = make_shortcut(tmp_path / "実験 データ")
    assert list(desktop.iterdir()) == made[-1:]
    assert (tmp_path / "実験 データ").is_dir()
    held = b"".join(path.read_bytes() for path in desktop.rglob("*") if path.is_file())
    encoding = "utf-16-le" if sys.platform == "win32" else "utf-8"
    for text in (str(tmp_path / "実験 データ"), f"-m {_launcher.__name__}", "phaserig."):
        assert text.encode(encoding) in held


def test_a_linux_entry_quotes_as_the_specification_says(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", "/研究 室/100%/$a\\b/python")
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(_shortcut._linux_entry(tmp_path, tmp_path), encoding="utf-8")
    assert entry["Desktop Entry"]["Exec"].startswith(r'"/研究 室/100%%/\\$a\\\\b/python" -P')


def test_a_macos_application_names_files_that_it_holds(tmp_path):
    contents = _shortcut._macos_application(tmp_path, tmp_path) / "Contents"
    properties = plistlib.loads((contents / "Info.plist").read_bytes())
    assert (contents / "MacOS" / properties["CFBundleExecutable"]).is_file()
    with Image.open(contents / "Resources" / properties["CFBundleIconFile"]) as icon:
        assert (icon.format, icon.size) == ("ICNS", (256, 256))


def test_windows_has_the_icon_in_small_and_large_sizes():
    with Image.open(ICON.with_suffix(".ico")) as icon:
        assert {(16, 16), (32, 32), (256, 256)} <= icon.info["sizes"]


@pytest.mark.parametrize(
    ("ending", "reason"),
    [("sys.exit('試験: refused')", "試験: refused"), ("os._exit(3)", "no reason")],
)
def test_the_launcher_says_why_the_window_ended(ending, reason):
    failure = _launcher._failure_of([sys.executable, "-Xutf8", "-c", f"import os, sys; {ending}"])
    assert reason in failure and "heater on" in failure


def test_the_launcher_is_silent_after_a_mere_warning():
    script = "import sys; print('a warning', file=sys.stderr)"
    assert _launcher._failure_of([sys.executable, "-c", script]) is None


def test_a_rig_file_dropped_on_the_icon_is_not_run(monkeypatch, tmp_path):
    commands = []
    monkeypatch.setattr(sys, "argv", ["launcher", "rig.toml"])
    monkeypatch.setattr(sys, "executable", str(tmp_path / "pythonw.exe"))
    monkeypatch.setattr(subprocess, "call", lambda command, **_: commands.append(command) or 0)
    _launcher.main()
    ((program, *_, last),) = commands
    assert (program, last) == (str(tmp_path / "python.exe"), "gui.app")
