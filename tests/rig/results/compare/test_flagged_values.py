"""A flag keeps out of a comparison only the results that it affects."""

import shutil
import sqlite3
from contextlib import closing
from types import SimpleNamespace

import pytest

from drivers import Status
from rig.core import Section
from rig.core.flags import Flag
from rig.results.compare import Source, kind_scores
from tests.kinds import rig_of
from tests.support import TESTS, preset_with, rows_of

WALL = "T_wall_3_top"
FIRST_SCAN, LAST_SCAN = 1700, 1900  # on the plateau of the recorded session


def with_bad_readings(phaserig, recorded, folder, channel, every):
    """Return a session whose only kept point has a bad reading in every so many scans."""
    session = shutil.copy(recorded, folder / "run.sqlite")
    with closing(sqlite3.connect(session)) as database, database:
        query = "SELECT position FROM channels WHERE name = ?"
        (position,) = database.execute(query, [channel]).fetchone()
        query = "SELECT number, statuses FROM scans WHERE number >= ? AND number % ? = 0"
        for number, stored in database.execute(query, [FIRST_SCAN, every]).fetchall():
            statuses = bytearray(stored)
            statuses[position] = Status.OPEN
            database.execute("UPDATE scans SET statuses = ? WHERE number = ?", [statuses, number])
    assert phaserig("pick", session, FIRST_SCAN, LAST_SCAN).code == 0
    assert phaserig("reject", session, 1, "logged before the fault").code == 0
    return session


def saved(outcome, path):
    assert outcome.code == 0, outcome.err
    path.write_text(outcome.out, encoding="utf-8")
    return path


def flags_in(table):
    """Return the flags of the last point's five subsections."""
    return [row["flags"] for row in rows_of(table.read_text(encoding="utf-8"))[-5:]]


def values_scored(outcome):
    """Return how many values of alpha, and how many of the friction gradient, were compared."""
    counts = {row["correlation"]: int(row["n"]) for row in outcome.rows}
    return counts.get("liu-winterton-1991", 0), counts.get("muller-steinhagen-heck-1986", 0)


def reduced_with(phaserig, rig):
    """Return a table of the first reference point, in which the wall sensor reads 43.6 degC."""
    lines = (TESTS / "reference/points.csv").read_bytes().splitlines(keepends=True)
    averages = rig.with_name("averages.csv")
    averages.write_bytes(b"".join(lines[:2]))
    return saved(phaserig("reduce", rig, averages), rig.with_name("points.csv"))


def test_a_dead_wall_sensor_removes_alpha_and_keeps_friction(phaserig, recorded, tmp_path):
    session = with_bad_readings(phaserig, recorded, tmp_path, WALL, every=1)
    table = saved(phaserig("export", session, "--points"), tmp_path / "points.csv")
    assert flags_in(table) == ["", "", f"no reading from {WALL}", "", ""]
    assert values_scored(phaserig("compare", session)) == (4, 5)
    assert values_scored(phaserig("compare", table, "--rig", "double-pipe")) == (4, 5)
    assert values_scored(phaserig("compare", session, "--flagged")) == (5, 5)


def test_gaps_in_a_wall_sensor_remove_alpha_and_keep_friction(phaserig, recorded, tmp_path):
    session = with_bad_readings(phaserig, recorded, tmp_path, WALL, every=50)
    table = saved(phaserig("export", session, "--points"), tmp_path / "points.csv")
    assert flags_in(table) == [f"gaps in {WALL}"] * 5
    assert values_scored(phaserig("compare", session)) == (0, 5)
    assert values_scored(phaserig("compare", table, "--rig", "double-pipe")) == (0, 5)


def test_a_wall_sensor_outside_its_range_removes_alpha_and_keeps_friction(phaserig, tmp_path):
    rig = tmp_path / "rig.toml"
    curve = "accuracy = 0.05, polynomial = [0.1742,"
    rig.write_text(preset_with((f"[20, 60], {curve}", f"[20, 43], {curve}")), encoding="utf-8")
    table = reduced_with(phaserig, rig)
    assert flags_in(table) == [f"{WALL} outside its range"] * 5
    assert values_scored(phaserig("compare", table, "--rig", rig)) == (0, 5)


def test_a_wall_sensor_outside_its_calibration_removes_alpha_and_keeps_friction(phaserig, tmp_path):
    rig, bath = tmp_path / "rig.toml", tmp_path / "bath.csv"
    rig.write_text(preset_with(), encoding="utf-8")
    rows = [f"{celsius},{celsius + 0.1}" for celsius in (20, 24, 28, 32, 36, 40)]
    bath.write_text("\n".join([f"reference [degC],{WALL} [degC]", *rows]), encoding="utf-8")
    options = "--channel", WALL, "--reference", "reference", "--reference-uncertainty", 0.01
    record = "--reference-name", "thermometer", "--accept", "--operator", "the tests"
    calibrated = phaserig("calibrate", "bath", rig, bath, *options, *record)
    assert calibrated.code == 0, calibrated.err
    table = reduced_with(phaserig, rig)
    assert flags_in(table) == ["", "", f"{WALL} outside its calibrated range", "", ""]
    assert values_scored(phaserig("compare", table, "--rig", rig)) == (4, 5)


def test_a_dead_pressure_tap_removes_both_on_either_side_of_it(phaserig, recorded, tmp_path):
    session = with_bad_readings(phaserig, recorded, tmp_path, "dP_3", every=1)
    table = saved(phaserig("export", session, "--points"), tmp_path / "points.csv")
    assert values_scored(phaserig("compare", session)) == (3, 3)
    assert values_scored(phaserig("compare", table, "--rig", "double-pipe")) == (3, 3)


def test_gaps_in_a_pressure_tap_remove_both(phaserig, recorded, tmp_path):
    """Unlike a dead tap, this leaves the numbers there, so that only the flag keeps them out."""
    session = with_bad_readings(phaserig, recorded, tmp_path, "dP_3", every=50)
    assert "nothing to compare" in phaserig("compare", session).complaint
    assert values_scored(phaserig("compare", session, "--flagged")) == (5, 5)


@pytest.mark.parametrize(
    ("affected", "counts"),
    [
        (None, [1, 1]),
        ({"alpha"}, [1, 1]),  # the measured result of both
        ({"alpha_wright"}, [1, 2]),  # the predicted result of the first
        ({"T_wall"}, [2, 2]),
    ],
)
def test_a_kinds_own_scores_lose_only_what_a_flag_affects(monkeypatch, affected, counts):
    rig_file = rig_of("falling-film")
    kind = type(rig_file.rig.test_section)
    monkeypatch.setattr(kind, "PARTIAL_FLAGS", [Flag("doubt", affected and frozenset(affected))])
    values = {column.header: 1000.0 for column in kind.COLUMNS}
    sections = [Section(values=values, flags=flags) for flags in ([], ["doubt"])]
    span = SimpleNamespace(number=1)
    point = SimpleNamespace(sections=sections, readings={}, fluid="R11", span=span)
    source = Source("film", rig_file, False, [point], [], {})
    scores, notes = kind_scores([source], with_flagged=False)
    assert [score.deviation.n for score in scores] == counts
    assert ("1 flagged row(s) are left out; --flagged includes them." in notes) == (1 in counts)
    scores, _ = kind_scores([source], with_flagged=True)
    assert [score.deviation.n for score in scores] == [2, 2]
