"""Writing a file whole or not at all."""

import errno
import itertools
import os
from contextlib import suppress
from pathlib import Path

import pytest

from rig.core import RigError, draft_of, new_text_file, write_file


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("before", [{}, {"a": b"old"}])
def test_a_full_disk_changes_nothing(tmp_path, before):
    for name, data in before.items():
        (tmp_path / name).write_bytes(data)
    with (
        pytest.raises(RigError, match="a: No space"),
        new_text_file(tmp_path / "a", overwrite=True) as stream,
    ):
        stream.write("half")
        raise OSError(errno.ENOSPC, "No space")
    assert contents(tmp_path) == before


def test_a_file_is_replaced_only_on_request(tmp_path):
    write_file(tmp_path / "a", b"old", overwrite=False)
    with pytest.raises(RigError, match="already exists"):
        write_file(tmp_path / "a", b"new", overwrite=False)
    assert contents(tmp_path) == {"a": b"old"}
    write_file(tmp_path / "a", b"new", overwrite=True)
    assert contents(tmp_path) == {"a": b"new"}


def test_a_file_that_appears_meanwhile_is_kept(tmp_path):
    with (
        pytest.raises(RigError, match="appeared meanwhile"),
        draft_of(tmp_path / "a", overwrite=False) as draft,
    ):
        draft.write_bytes(b"ours")
        (tmp_path / "a").write_bytes(b"theirs")
    assert contents(tmp_path) == {"a": b"theirs"}


@pytest.mark.skipif(os.name == "nt", reason="Windows has no modes, and links need a privilege")
def test_a_new_text_file_is_not_written_through_a_dangling_link(tmp_path):
    (tmp_path / "link").symlink_to("a")
    with pytest.raises(RigError, match="already exists"), new_text_file(tmp_path / "link"):
        pass


@pytest.mark.skipif(os.name == "nt", reason="Windows has no modes, and links need a privilege")
def test_a_link_and_a_mode_outlive_the_replacement(tmp_path):
    (tmp_path / "a").touch(0o600)
    (tmp_path / "link").symlink_to("a")
    write_file(tmp_path / "link", b"new", overwrite=True)
    assert (tmp_path / "link").is_symlink() and (tmp_path / "a").read_bytes() == b"new"
    assert (tmp_path / "a").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("refusals", [2, 10**6])
def test_a_file_that_windows_holds_is_tried_again_for_a_while(tmp_path, monkeypatch, refusals):
    (path := tmp_path / "draft.json").write_bytes(b"old")
    replace, tries = Path.replace, itertools.count()

    def held(source, target):
        if next(tries) < refusals:
            error = PermissionError(13, "Access is denied")
            error.winerror = 5
            raise error
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr("time.sleep", lambda _: None)
    with suppress(RigError):
        write_file(path, b"new", overwrite=True)
    assert path.read_bytes() == (b"new" if refusals == 2 else b"old")
    assert list(tmp_path.iterdir()) == [path]
