"""Arguments reach a command as they were typed, and redirected messages keep their letters."""

import inspect
import io
import os
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace
from typing import get_type_hints

import pytest
import typer.core
import typer.main

from gui import app as window_app
from rig.cli._app import _app, main
from rig.cli._home_folder import names_a_file
from rig.cli._wildcards import expand_wildcards


@pytest.fixture
def as_on_windows(monkeypatch):
    """Makes Typer treat the arguments as it does on Windows."""
    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))


def test_a_note_goes_unchanged_into_the_session_that_was_named(
    phaserig, recorded, tmp_path, as_on_windows, monkeypatch
):
    monkeypatch.setenv("USERNAME", "kei")
    named, other = tmp_path / "試験 [2].sqlite", tmp_path / "試験 2.sqlite"
    for copy in (named, other):
        shutil.copyfile(recorded, copy)
    texts = ["~/logs has %USERNAME% and $USERNAME", "*"]
    for text in texts:
        assert phaserig("note", named, text).code == 0
    notes = phaserig("export", named, "--events").rows[-2:]
    assert [row["text"].removeprefix("Note: ") for row in notes] == texts
    assert other.read_bytes() == recorded.read_bytes()


def test_a_pattern_gives_what_its_files_give(phaserig, tmp_path):
    for name, rows in {"[1] a": "0,1\n1,3", "[1] b": "2,5", "1 c": "3,99"}.items():
        (tmp_path / f"day {name}.csv").write_text(f"x,y\n{rows}\n", encoding="utf-8")
    options = "--reading", "x", "--reference", "y", "--degree", 1
    fitted = phaserig("calibrate", "fit", tmp_path / "day [1] *.csv", *options)
    assert [float(row["coefficient"]) for row in fitted.rows] == pytest.approx([1, 2])
    assert "3 points" in fitted.err


def test_only_a_star_and_a_question_mark_are_wildcards(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("b 2.csv", "a 2.csv"):
        Path(name).touch()
    typed = ["b 2.csv", "? 2.csv", "a [2].csv", "none*.csv", "~"]
    expected = ["b 2.csv", "a 2.csv", "b 2.csv", "a [2].csv", "none*.csv", "~"]
    assert list(map(str, expand_wildcards(list(map(Path, typed))))) == expected


@pytest.mark.skipif(sys.platform == "win32", reason="Windows allows no * in a file's name")
def test_a_file_whose_name_looks_like_a_pattern_is_only_itself(tmp_path):
    for name in ("a*.csv", "ab.csv"):
        (tmp_path / name).touch()
    assert expand_wildcards([tmp_path / "a*.csv"]) == [tmp_path / "a*.csv"]


def test_every_list_of_files_takes_wildcards():
    def lists(command):
        if command.callback:
            hints = get_type_hints(inspect.unwrap(command.callback))
            for each in command.params:
                if hints.get(each.name) in (list[Path], list[Path] | None):
                    yield each
        for inner in getattr(command, "commands", {}).values():
            yield from lists(inner)

    callbacks = [each.callback for each in lists(typer.main.get_command(_app))]
    assert {getattr(each, "__wrapped__", None) for each in callbacks} == {expand_wildcards}


@pytest.mark.parametrize(
    ("program", "arguments"),
    [(main, ["points", "試験 α.sqlite"]), (main, ["試験 α"]), (window_app.main, ["a", "試験 α"])],
)
def test_redirected_output_is_utf8_whatever_the_code_page(program, arguments, monkeypatch):
    out = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    err = io.TextIOWrapper(io.BytesIO(), "cp1252", "backslashreplace", write_through=True)
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(sys, "argv", ["phaserig", *arguments])
        patch.setattr(sys, "stdout", out)
        patch.setattr(sys, "stderr", err)
        program()
    assert "試験 α" in err.buffer.getvalue().decode()
    out.write("α")
    assert out.buffer.getvalue().decode() == "α"


@pytest.fixture
def home(tmp_path, monkeypatch):
    """Return a home folder, which is not the current folder."""
    (folder := tmp_path / "山田 太郎").mkdir()
    monkeypatch.setenv("HOME", str(folder))
    monkeypatch.setenv("USERPROFILE", str(folder))
    monkeypatch.chdir(tmp_path)
    return folder


def test_a_tilde_is_the_home_folder_in_a_path_but_not_in_a_note(phaserig, recorded, home):
    shutil.copyfile(recorded, home / "run.sqlite")
    session = f"~{os.sep}run.sqlite"
    assert phaserig("note", session, session).code == 0
    assert phaserig("export", session, "--events", "--output=~/events.csv").code == 0
    assert f"Note: {session}" in (home / "events.csv").read_text(encoding="utf-8")


def test_a_tilde_also_begins_a_pattern_or_a_rig_file(phaserig, home):
    (home / "a.csv").write_text("x,y\n0,1\n1,3\n2,5\n", encoding="utf-8")
    options = "--reading", "x", "--reference", "y", "--degree", 1
    assert "3 points" in phaserig("calibrate", "fit", "~/*.csv", *options).err
    assert phaserig("init", "double-pipe", "~/rig.toml").code == 0
    assert (home / "rig.toml").is_file()
    assert phaserig("calibrate", "records", "~/rig.toml").code == 0


def test_a_name_that_really_begins_with_a_tilde_is_kept(phaserig, recorded, home):
    Path("~").mkdir()
    shutil.copyfile(recorded, "~/run.sqlite")
    assert phaserig("export", "~/run.sqlite", "--events", "--output", "~events.csv").code == 0
    assert Path("~events.csv").is_file()


def test_every_path_takes_a_tilde():
    def paths(command):
        if command.callback:
            hints = get_type_hints(inspect.unwrap(command.callback))
            yield from (each for each in command.params if "Path" in str(hints.get(each.name)))
        for inner in getattr(command, "commands", {}).values():
            yield from paths(inner)

    found = list(paths(typer.main.get_command(_app)))
    assert found and all(names_a_file(each.metavar) for each in found)


def test_the_command_that_switches_a_heater_off_can_be_pasted(
    phaserig, recorded, home, monkeypatch
):
    shutil.copyfile(recorded, session := home / "run.sqlite")
    monkeypatch.setattr("rig.session.may_be_heating", lambda _: True)
    assert f'phaserig control "{session}" --heater-off' in phaserig("points", session).err
