"""Arrays that live in temporary files, and the progress of work on them."""

import io
import sys
import tempfile
import weakref

import numpy as np
import pytest

from rig.cli._progress_line import _line, erase_progress, showing_progress
from rig.core import long_arrays
from rig.core.long_arrays import lengthened, long_array, row_blocks
from rig.core.progress import report_progress, reporting_to
from tests.benchmarks._memory import resident_mb


@pytest.fixture
def no_memory(monkeypatch):
    monkeypatch.setattr(long_arrays, "_MOST_IN_MEMORY", 0)
    monkeypatch.setattr(long_arrays, "_SMALLEST_FILE", 1000)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux takes a file's pages back at once")
def test_a_long_array_keeps_its_values_and_takes_little_memory():
    before, array = resident_mb(), long_array((125_000, 64))
    for rows in row_blocks(len(array)):
        array[rows] = np.arange(rows.start, rows.stop)[:, None]
    assert resident_mb() - before < array.nbytes / 1e6 / 4
    assert sum(array[rows].sum() for rows in row_blocks(len(array))) == 64 * sum(range(125_000))


def test_many_short_arrays_share_one_allowance(monkeypatch):
    monkeypatch.setattr(long_arrays, "_in_memory", weakref.WeakValueDictionary())
    monkeypatch.setattr(long_arrays, "_mappings", weakref.WeakSet())
    monkeypatch.setattr(long_arrays, "_MOST_IN_MEMORY", 2_500_000)
    arrays = [long_array((1_000_000,), bool) for _ in range(4)]
    assert [array.flags.owndata for array in arrays] == [True, True, False, False]
    arrays.clear()
    assert long_array((1_000_000,), bool).flags.owndata


def test_a_lengthened_array_begins_with_the_old_one(no_memory):
    array = long_array((5000, 2))
    array[:] = expected = np.arange(10_000).reshape(-1, 2)
    assert np.array_equal(lengthened(array, 6000)[:5000], expected)


def test_memory_is_used_if_there_is_no_temporary_folder(no_memory, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    assert long_array((5000, 2)).flags.owndata


def test_commands_give_the_same_from_files_as_from_memory(phaserig, recorded, tmp_path, request):
    phaserig("export", recorded, "--scans", "--output", log := tmp_path / "log.csv")
    limits = "--channel", "T_section_in", "--drift", 0.1, "--scatter", 0.1

    def outputs(session):
        assert phaserig("import", log, "--session", session).code == 0
        commands = [("steady", source, *limits) for source in (log, session, recorded)]
        return [phaserig(*command).out for command in [*commands, ("export", session, "--scans")]]

    expected = outputs(tmp_path / "a.sqlite")
    request.getfixturevalue("no_memory")
    assert outputs(tmp_path / "b.sqlite") == expected
    assert all(text.count("\n") > 1 for text in expected)


def test_blocks_report_their_progress():
    reports = []
    with reporting_to(lambda *report: reports.append(report)):
        assert list(row_blocks(5, 4, "Adding")) == [slice(0, 4), slice(4, 5)]
    report_progress("Unheard", 1, 2)
    assert reports == [("Adding", 0.8), ("Adding", 1)]


@pytest.mark.parametrize("is_terminal", [True, False])
def test_only_a_terminal_shows_progress_and_it_is_erased(monkeypatch, is_terminal):
    monkeypatch.setattr(sys, "stderr", screen := io.StringIO())
    screen.isatty = lambda: is_terminal
    with showing_progress():
        report_progress("Reading", 2, 5)
        _line.draw()
        erase_progress()
    assert screen.getvalue() == (f"\r\rReading:  40%\r{' ' * 13}\r" if is_terminal else "")
