"""The folder that installs with no network, made of tiny wheels."""

import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from offline import download, install, pack

THIS_PYTHON = "{}.{}".format(*sys.version_info)
NEEDS = {
    "phaserig": ["typer", "NI.daq[grpc]; extra == 'ni'", "pytest; extra == 'dev'"],
    "typer": [
        "colorama; platform_system == 'Windows'",
        "uvloop; sys_platform != 'win32'",
        "backport; python_version < '3.12'",
    ],
    "ni-daq": ["grpcio; extra == 'grpc'", "typer"],
}


def add_wheels(folder, names):
    folder.mkdir(parents=True, exist_ok=True)
    for name in names:
        stem = f"{name.replace('-', '_')}-1.0"
        with zipfile.ZipFile(folder / f"{stem}-py3-none-any.whl", "x") as wheel:
            lines = [f"Name: {name}", *(f"Requires-Dist: {n}" for n in NEEDS.get(name, []))]
            wheel.writestr(f"{stem}.dist-info/METADATA", "\n".join(lines))


@pytest.mark.parametrize(
    ("platform", "python", "extras", "expected"),
    [
        ("windows", "3.13", [], {"colorama"}),
        ("linux", "3.11", [], {"uvloop", "backport"}),
        ("macos", "3.14", ["ni"], {"uvloop", "ni_daq", "grpcio"}),
    ],
)
def test_the_dependencies_are_those_of_the_other_pc(tmp_path, platform, python, extras, expected):
    add_wheels(tmp_path, ["phaserig"])
    download.add_dependencies(tmp_path, platform, python, extras, lambda n: add_wheels(tmp_path, n))
    assert {p.name.split("-")[0] for p in tmp_path.iterdir()} == {"phaserig", "typer", *expected}


def test_a_library_without_a_pin_is_refused(tmp_path):
    with pytest.raises(SystemExit, match="no version of unpinned"):
        download._download(tmp_path, "windows", "3.13", {"numpy", "unpinned"})


@pytest.fixture
def packed(tmp_path, monkeypatch):
    """Return a function that makes a folder with these options."""
    monkeypatch.setattr(pack, "collect_wheels", lambda _, files, __: add_wheels(files, NEEDS))

    def make(*options):
        assert pack.main([str(tmp_path / "USB メモリ"), *options]) == 0
        return tmp_path / "USB メモリ"

    return make


def test_the_folder_is_for_windows_and_never_replaces_another(packed):
    folder = packed()
    for name in ("Install.bat", "README.txt"):
        text = (folder / name).read_bytes()
        assert b"Python 3.13" in text and b"@PYTHON" not in text
        assert text.count(b"\n") == text.count(b"\r\n")  # cmd loses its labels otherwise
    with pytest.raises(SystemExit, match="not empty"):
        packed()


def test_the_installer_names_the_python_that_it_found_and_the_one_that_it_needs(packed):
    other = "3.12" if THIS_PYTHON == "3.11" else "3.11"
    script = packed("--python", other) / "files" / "install.py"
    result = subprocess.run([sys.executable, "-I", script], capture_output=True, check=False)
    assert result.returncode == 1
    assert f"Found Python {THIS_PYTHON}".encode() in result.stdout
    assert f"not Python {other}".encode() in result.stdout


def test_a_32_bit_python_is_refused(monkeypatch):
    assert install.wrong_python(THIS_PYTHON, install.this_platform()) is None
    monkeypatch.setattr(install.struct, "calcsize", lambda _: 4)
    assert "32-bit" in install.wrong_python(THIS_PYTHON, install.this_platform())


@pytest.fixture
def earlier(packed, tmp_path, monkeypatch):
    """Point the installer at a folder, and return an earlier install of the same version."""
    files = packed() / "files"
    monkeypatch.setattr(install, "FILES", files)
    monkeypatch.setattr(install, "wrong_python", lambda *_: None)
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    version = json.loads((files / "contents.json").read_bytes())["version"]
    (folder := tmp_path / "PhaseRig-program" / version).mkdir(parents=True)
    (folder / "pyvenv.cfg").touch()
    return folder


@pytest.mark.parametrize("damage", [Path.unlink, lambda p: shutil.copyfile(__file__, p)])
def test_a_bad_copy_is_named_before_anything_is_installed(earlier, capsys, damage):
    damage(wheel := next(install.FILES.glob("typer*")))
    assert install.main([]) == 1
    assert f"{wheel} is missing or damaged" in capsys.readouterr().out
    assert list(earlier.parent.iterdir()) == [earlier]


@pytest.mark.parametrize("failing", ["venv", "pip", install.TRIAL, None])
def test_an_upgrade_moves_the_shortcut_only_to_an_install_that_loads(earlier, monkeypatch, failing):
    commands = []

    def call(command, env, **_):
        assert "PIP_TARGET" not in env
        commands.append(command)
        return failing in command

    monkeypatch.setenv("PIP_TARGET", "elsewhere")
    monkeypatch.setattr(subprocess, "call", call)
    assert install.main([]) == bool(failing)
    assert (commands[-1][-1] == "shortcut") == (not failing)
    assert earlier.with_name(f"{earlier.name}-2").exists() == (not failing)
    assert (earlier / "pyvenv.cfg").exists()
    assert not any(earlier in Path(command[0]).parents for command in commands)


def test_a_damaged_list_of_contents_is_not_taken_for_a_wrong_python(earlier, capsys):
    (contents := install.FILES / "contents.json").write_bytes(b"")
    assert install.main(["--check"]) == 0  # Install.bat hides what a check says, and goes on
    assert install.main([]) == 1
    assert f"{contents} is missing or damaged" in capsys.readouterr().out
