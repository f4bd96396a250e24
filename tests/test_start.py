import ast
import subprocess
import tomllib

import pytest
from packaging.specifiers import SpecifierSet

import start


@pytest.mark.parametrize(
    ("library", "package"),
    [  # as Debian 12 names them
        ("libEGL.so.1", "libegl1"),
        ("libxcb-cursor.so.0", "libxcb-cursor0"),
        ("libxkbcommon-x11.so.0", "libxkbcommon-x11-0"),
        ("libdbus-1.so.3", "libdbus-1-3"),
        ("libX11-xcb.so.1", "libx11-xcb1"),
        ("libglib-2.0.so.0", "libglib2.0-0"),
    ],
)
def test_a_missing_library_is_named_by_its_package(library, package):
    assert start.debian_package(library) == package


@pytest.mark.parametrize(
    ("display", "problem", "module"),
    [(True, None, "gui.app"), (True, "no libEGL", "rig.cli._app"), (False, None, "rig.cli._app")],
)
def test_without_a_working_window_it_carries_on_in_the_terminal(
    monkeypatch, tmp_path, capsys, display, problem, module
):
    monkeypatch.setattr(start, "ROOT", tmp_path)
    monkeypatch.setattr(start, "has_display", lambda: display)
    monkeypatch.setattr(start, "qt_problem", lambda **_: problem)
    monkeypatch.setattr(start, "run", lambda *arguments: arguments)
    assert start.demonstrate()[1] == module
    assert ("no libEGL" in capsys.readouterr().err) == bool(problem)


@pytest.mark.parametrize("version", ["3.10", "3.11", "3.12", "3.13", "3.14", "3.15"])
def test_it_accepts_the_pythons_that_the_package_accepts(version):
    project = tomllib.loads((start.ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    is_accepted = start.python_problem(version, is_64_bit=True) is None
    assert is_accepted == (version in SpecifierSet(project["requires-python"]))
    assert "32-bit" in start.python_problem(version, is_64_bit=False)


@pytest.mark.parametrize("name", ["start.py", "offline/install.py"])
def test_an_old_python_can_read_the_scripts_that_refuse_it(name):
    tree = ast.parse((start.ROOT / name).read_bytes(), feature_version=(3, 7))
    assert ast.unparse(tree.body[1]) == "from __future__ import annotations"


@pytest.mark.parametrize("system", ["Linux", "Windows", "Darwin"])
def test_apt_is_advised_only_on_linux(monkeypatch, tmp_path, system):
    monkeypatch.setattr(start.platform, "system", lambda: system)
    monkeypatch.setattr(subprocess, "call", lambda _: 1)
    with pytest.raises(SystemExit) as refusal:
        start.make_environment(tmp_path)
    assert ("sudo apt" in str(refusal.value)) == (system == "Linux")


@pytest.fixture
def checkout(monkeypatch, tmp_path):
    for name in ("pyproject.toml", "constraints.txt", "docs/page.md", ".venv/python"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    monkeypatch.setattr(start, "ROOT", tmp_path)
    monkeypatch.setattr(start, "VENV", tmp_path / ".venv")
    monkeypatch.setattr(start, "PYTHON", str(tmp_path / ".venv/python"))
    monkeypatch.setattr(start, "make_environment", lambda _: None)
    return tmp_path


def test_a_changed_manual_is_built_again_but_does_not_stop_an_offline_start(checkout, monkeypatch):
    def tries(*, online):
        calls = []
        monkeypatch.setattr(start, "pip_install", lambda *a, **_: calls.append(a) or online)
        start.install(developer=False)
        return len(calls)

    with pytest.raises(SystemExit, match="no network"):
        tries(online=False)
    assert [tries(online=True), tries(online=True)] == [1, 0]
    (checkout / "docs/page.md").write_bytes(b"new")
    assert [tries(online=False), tries(online=True), tries(online=True)] == [1, 1, 0]


def test_a_double_click_shows_a_refusal_before_it_waits(checkout, monkeypatch, capsys):
    shown = []
    monkeypatch.setattr(start, "PYTHON_VERSIONS", ("2.7",))
    monkeypatch.setattr("builtins.input", lambda _: shown.append(capsys.readouterr().err))
    assert start.main_then_wait() == 1
    assert "Nothing was installed" in shown[0]


def test_the_line_at_which_a_very_old_python_stops_says_what_to_do():
    text = (start.ROOT / "start.py").read_text(encoding="ascii")  # Python 2 reads nothing else
    tree = ast.parse(text)
    annotated = next(n for n in tree.body if isinstance(n, ast.AnnAssign | ast.FunctionDef))
    for stop in (tree.body[1], annotated):  # of Python 3.6, and of Python 2
        assert f"use Python {start.USUAL_PYTHON}" in text.splitlines()[stop.lineno - 1]


def test_the_advice_for_a_wrong_python_keeps_the_command(monkeypatch):
    monkeypatch.setattr(start.sys, "argv", ["start.py", "pack", "E:/my stick"])
    assert start.python_problem("3.10", is_64_bit=True).endswith('start.py pack "E:/my stick"')
