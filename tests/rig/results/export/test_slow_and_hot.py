"""A session with a slow scanner and an overheat, as it leaves PhaseRig and comes back."""

import shutil
import sqlite3
from contextlib import closing
from functools import partial

import numpy as np
import pandas as pd
import pytest

from rig import api
from rig.session import Session
from rig.views import SessionRecording
from rig.views._live_history import LiveHistory
from tests.slow_and_hot import HOT, HOT_SCANS, PEAK, slow_and_hot_session
from tests.support import TESTS, read

pytestmark = pytest.mark.filterwarnings("ignore::rig.api.RigWarning")
WALL, ALPHA = "T_wall_1_top [degC]", "alpha [W/m2K]"
READERS = {
    "csv": pd.read_csv,
    "xlsx": partial(pd.read_excel, engine="openpyxl"),
    "parquet": pd.read_parquet,
}
LIMITS = "--channel", "T_wall_1_top", "--drift", 9, "--scatter", 9, "--window", 20, "--hold", 5


@pytest.fixture
def session(tmp_path):
    return slow_and_hot_session(tmp_path / "slow.sqlite")


@pytest.fixture(params=[*READERS, "api"])
def table(request, phaserig, session, tmp_path):
    """The scans and their warnings, by each way out."""
    if request.param == "api":
        scans = api.Session(session).scans()
        return scans, " ".join(scans.attrs["warnings"])
    output = tmp_path / f"scans.{request.param}"
    said = phaserig("export", session, "--scans", "--output", output).err
    return READERS[request.param](output), said


def test_a_column_holds_each_good_reading_once_and_an_overheat_has_its_own(table):
    scans, warnings = table
    assert np.flatnonzero(scans[WALL].notna()).tolist() == list(range(0, 42, 3))
    assert scans["flow_ref [kg/h]"].notna().all()
    named = scans["no new reading"].fillna("").str.contains("T_wall_1_top")
    assert (named == scans[WALL].isna()).all()
    is_hot = scans.index.isin(HOT_SCANS)
    assert set(scans["status"][~is_hot]) == {"ok"}
    assert set(scans["status"][is_hot]) == {f"{HOT}: out of range"}

    assert scans[f"{HOT} [degC]"].max() < 70
    estimates = f"beyond_range_{HOT} [degC]"
    assert list(scans.columns[-4:]) == ["status", "source", "no new reading", estimates]
    assert (scans[estimates].notna() == is_hot).all()
    assert scans[estimates].max() == pytest.approx(PEAK, abs=0.05)
    assert f"{HOT} up to {scans[estimates].max():.5g} degC" in warnings


def test_a_scan_is_reduced_with_held_values_but_never_with_one_beyond_its_range(session):
    each = api.Session(session).reduce_scans().query("section == 1").reset_index()
    is_hot = each.index.isin(HOT_SCANS)
    assert (each["flags"].str.contains(f"no reading from {HOT}") == is_hot).all()
    assert each[ALPHA][HOT_SCANS.stop :].notna().all()


def test_raw_signals_are_given_once_too(session):
    raw = api.Session(session).scans(raw=True)
    assert (raw["T_wall_1_top [mV]"].count(), set(raw["status"])) == (14, {"ok"})


def test_an_export_reads_back_with_its_held_values(phaserig, session, tmp_path, path):
    phaserig("export", session, "--scans", "--output", scans := tmp_path / "scans.csv")
    (direct,) = phaserig("steady", session, *LIMITS).rows
    (exported,) = phaserig("steady", scans, *LIMITS).rows
    by_hand = pd.read_csv(scans)[WALL][25:].mean()
    assert float(direct[WALL]) == pytest.approx(by_hand, abs=1e-9)
    assert float(exported[WALL]) == pytest.approx(by_hand, abs=1e-9)

    (tmp_path / "rig.toml").write_text(read_rig(session), encoding="utf-8")
    replayed = phaserig("replay", session).rows[0]
    reduced = phaserig("reduce", tmp_path / "rig.toml", scans, "--last", 21).rows[0]
    assert float(reduced[ALPHA]) == pytest.approx(float(replayed[ALPHA]), rel=1e-3)
    assert "gaps" not in reduced["flags"]

    phaserig("export", session, "--scans", "--raw", "--output", raw := tmp_path / "raw.csv")
    assert "held" not in phaserig("import", raw, "--session", path).err
    ours, theirs = read_scans(path), read_scans(session)
    assert np.array_equal(ours.statuses, theirs.statuses)
    assert ours.signals == pytest.approx(theirs.signals, rel=1e-11)
    assert format_of(path) == 3


def test_an_import_with_no_held_value_stays_readable_by_older_releases(phaserig, tmp_path, path):
    (log := tmp_path / "log.csv").write_text("time [s],T [degC]\n0,9\n1,\n2,9\n", encoding="utf-8")
    assert phaserig("import", log, "--session", path).code == 0
    assert format_of(path) == 2


def test_a_picked_point_counts_each_reading_once(session):
    SessionRecording(session).pick_point(17, 39)
    by_hand = api.Session(session).scans(start=17, end=39)[WALL].mean()
    assert read(session, "points")[-1].readings["T_wall_1_top"] == pytest.approx(by_hand, abs=1e-12)


def test_a_replay_and_a_live_history_show_the_overheat_as_beyond_its_range(session):
    recording, live = SessionRecording(session), LiveHistory(session)
    column, hottest = recording.trace.column(HOT), HOT_SCANS[-1]
    snapshot = recording.snapshot(hottest)
    assert snapshot.values[column] is None
    assert snapshot.beyond_range == pytest.approx({HOT: PEAK}, abs=0.05)
    assert snapshot.fault_text(HOT).startswith("beyond range: 258")
    assert recording.snapshot(1).faults == recording.snapshot(1).beyond_range == {}

    live.extend(recording.trace.elapsed, recording.trace.values)
    live._pages.clear()  # so that they are read from the session
    for history in (recording.history, live):
        (outline,) = history.outlines([column], 0, 41, 700)
        assert outline.values.max() == snapshot.beyond_range[HOT]
        assert np.array_equal(outline.beyond, outline.values > 70)
        assert outline.bad_times.round().tolist() == list(HOT_SCANS)
    live.close()
    (coarse,) = recording.history.outlines([column], -1, 42, 1)  # from the envelope
    assert coarse.excess.max() == snapshot.beyond_range[HOT] - 70


def test_a_recorded_session_of_format_3_opens_whole(path):
    shutil.copy(TESTS / "samples/session-format-3.sqlite", path)
    session = api.Session(path)
    (point,), scans = read(path, "points"), session.scans()
    assert (format_of(path), len(scans)) == (3, 46)
    averaged = scans[WALL][point.span.first_scan : point.span.last_scan + 1]
    assert 3 <= averaged.count() < len(averaged) / 2
    assert point.readings["T_wall_1_top"] == pytest.approx(averaged.mean(), abs=1e-12)
    for header in (ALPHA, f"U95_{ALPHA}"):
        logged = session.points()[header].tolist()
        assert session.replay()[header].tolist() == pytest.approx(logged, rel=1e-3)


def read_rig(session):
    with Session(session) as opened:
        return opened.rig_file.text


def read_scans(session):
    with Session(session) as opened:
        return opened.scans(0, -1)


def format_of(session):
    with closing(sqlite3.connect(session)) as database:
        return database.execute("PRAGMA user_version").fetchone()[0]
