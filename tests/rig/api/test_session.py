"""The Python API gives the tables that the commands print."""

import inspect
import io
import re
import runpy
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

from drivers import Status
from rig import api
from rig.results.export import _scans
from rig.session import SessionWriter
from tests import kinds
from tests.support import TESTS, preset_with, read, rig_with

pytestmark = pytest.mark.filterwarnings("ignore::rig.api.RigWarning")
ALPHA, ELAPSED = "alpha [W/m2K]", "elapsed [s]"
AVERAGES = TESTS / "reference/points.csv"


@pytest.fixture
def sample(tmp_path):
    return shutil.copy(TESTS / "samples/session-format-1.sqlite", tmp_path / "s.sqlite")


@pytest.fixture
def averages(tmp_path):
    """Three reference points, one of them flagged."""
    lines = AVERAGES.read_bytes().splitlines(keepends=True)
    (path := tmp_path / "averages.csv").write_bytes(b"".join([lines[0], *lines[4:7]]))
    return path


def assert_is_as_printed(frame, outcome):
    texts = {name: str for name in frame if pd.api.types.is_string_dtype(frame[name])}
    printed = pd.read_csv(io.StringIO(outcome.out), dtype=texts)
    assert list(frame) == list(printed)
    assert frame.attrs["warnings"] == outcome.err.splitlines()
    for name, column in printed.items():
        if name == "time":
            assert list(frame[name]) == list(pd.to_datetime(column))
        elif name in texts:
            assert list(frame[name]) == list(column.fillna(""))
        else:
            np.testing.assert_allclose(frame[name].astype(float), column, rtol=1e-11)


def test_the_public_names_and_signatures_are_as_released():
    def spelled(function):
        signature = inspect.signature(function)
        bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
        return str(inspect.Signature(bare))

    assert set(api.__all__) >= {"RigError", "RigWarning", "Session", "reduce"}
    assert (spelled(api.Session), spelled(api.reduce)) == ("(path)", "(rig, table)")
    assert {name: spelled(f) for name, f in vars(api.Session).items() if name[0] != "_"} == {
        "provenance": "(self)",
        "scans": "(self, *, raw=False, start=None, end=None)",
        "events": "(self)",
        "points": "(self, *, as_logged=False)",
        "replay": "(self, *, rig=None)",
        "reduce_scans": "(self, *, start=None, end=None)",
    }


def test_the_keys_of_provenance_are_as_released(sample):
    found = api.Session(sample).provenance()
    assert set(found) >= {"format", "session", "table", "source", "warnings", "exported", "rig"}
    assert set(found) >= {"calibrations", "recorded_with", "exported_with"}
    assert set(found["rig"]) >= {"name", "kind", "fluid", "tube", "sha256"}


def test_the_manuals_examples_run(recorded, averages, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copy(recorded, "trial.sqlite")
    (tmp_path / "my-rig.toml").write_text(preset_with(), encoding="utf-8")
    page = (TESTS.parent / "docs/reference/python-api.md").read_text(encoding="utf-8")
    script = "\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    (tmp_path / "examples.py").write_text(script, encoding="utf-8")
    made = runpy.run_path("examples.py")
    assert [len(made[name]) for name in ("alpha", "scans", "faulty", "reduced")] == [5, 301, 0, 15]
    assert made["history"].shape == (301, 5)
    pd.testing.assert_frame_equal(made["again"], made["points"])
    assert "simulated" in capsys.readouterr().out


def test_tables_and_warnings_are_those_of_the_commands(phaserig, sample, averages, tmp_path):
    phaserig("reject", sample, 1, "bubbles")
    (rig := tmp_path / "new.toml").write_text(preset_with(("[0.1159,", "[0.4159,")), "utf-8")
    session = api.Session(sample)
    assert_is_as_printed(session.scans(), phaserig("export", sample, "--scans"))
    assert_is_as_printed(session.scans(raw=True), phaserig("export", sample, "--scans", "--raw"))
    assert_is_as_printed(session.events(), phaserig("export", sample, "--events"))
    assert_is_as_printed(session.points(), phaserig("points", sample))
    assert_is_as_printed(session.points(as_logged=True), phaserig("points", sample, "--as-logged"))
    assert_is_as_printed(session.replay(rig=rig), phaserig("replay", sample, "--rig", rig))
    assert_is_as_printed(api.reduce(rig, averages), phaserig("reduce", rig, averages))
    with pytest.warns(api.RigWarning) as caught:
        points = session.points()
    assert [str(warning.message) for warning in caught] == points.attrs["warnings"]
    assert "Rejected" in str(caught[-1].message) and caught[-1].filename == __file__


def test_a_dataframe_is_reduced_as_its_file_is(averages):
    readings = pd.read_csv(averages).set_index("point")
    whole = api.reduce("double-pipe", averages)
    pd.testing.assert_frame_equal(api.reduce("double-pipe", readings), whole, rtol=1e-9)
    with pytest.raises(api.RigError, match=r"^the DataFrame: column flow_ref: no unit"):
        api.reduce("double-pipe", readings.rename(columns={"flow_ref [kg/h]": "flow_ref"}))


@pytest.mark.parametrize("kind", ["double-pipe", "heated-tube"])
def test_reduced_scans_average_to_their_point(recorded, monkeypatch, kind):
    monkeypatch.setattr(_scans, "_SCANS_AT_ONCE", 100)
    session = api.Session(recorded if kind == "double-pipe" else kinds.recorded(kind)[0])
    points = session.points().set_index("section")
    each = session.reduce_scans(start=points["start [s]"][1], end=points["end [s]"][1])
    np.testing.assert_allclose(each.groupby("section")[ALPHA].mean(), points[ALPHA], rtol=0.005)
    assert each["time"].iloc[-1] == points["time"][1]
    if kind == "heated-tube":
        assert list(each["region"][-len(points) :]) == list(points["region"])


def test_a_live_session_shows_a_bad_reading_as_nan_with_its_cause(recorded, path):
    scans, rig_file = read(recorded, "scans"), rig_with()
    broken = list(rig_file.rig.measured).index("flow_water")
    with closing(SessionWriter(path, rig_file, simulated=False, seed=None)) as writer:
        session = api.Session(path)
        empty = session.reduce_scans()
        for number in range(3):
            signals, statuses = scans.signals[-1].copy(), scans.statuses[-1].copy()
            if number == 1:
                signals[broken], statuses[broken] = np.nan, Status.OFFLINE
            writer.add_scan(number, number, 1e9 + number, signals, statuses)
        assert writer.catch_up(60)
        found, each = session.scans(), session.reduce_scans()
    assert list(found["flow_water [kg/h]"].isna()) == [False, True, False]
    assert list(found["status"]) == ["ok", "flow_water: offline", "ok"]
    assert "no record of a stop" in found.attrs["warnings"][0]
    assert list(each[ALPHA].isna()) == list(each["flags"] != "") == list(each[ELAPSED] == 1)
    assert empty.empty and empty.dtypes.equals(each.dtypes)
    assert list(path.parent.iterdir()) == [path]  # an open reader would keep SQLite's side files


def test_a_span_is_that_part_of_the_whole(sample, monkeypatch):
    session = api.Session(sample)
    whole = session.scans()
    monkeypatch.setattr(_scans, "_SCANS_AT_ONCE", 16)
    ends = np.random.default_rng(0).integers(-10, 100, (10, 2)) / 2
    for start, end in [*np.sort(ends), (7, 7), (7.2, 7.4), (-np.inf, np.inf), (90, 99)]:
        expected = whole[whole[ELAPSED].between(start, end)].reset_index(drop=True)
        pd.testing.assert_frame_equal(session.scans(start=start, end=end), expected)


def test_bad_input_raises_the_one_error(sample, tmp_path):
    session = api.Session(sample)
    with closing(sqlite3.connect(sample)) as database, database:
        database.execute("DELETE FROM scans WHERE number = 3")
    for call, message in [
        (lambda: api.Session(tmp_path / "missing"), "No such file"),
        (lambda: api.Session(AVERAGES), "not a PhaseRig session"),
        (lambda: session.scans(start=5, end=1), "no span"),
        (lambda: session.scans(start=np.nan), "no span"),
        (lambda: session.replay(rig="dubble-pipe"), "no such rig file"),
        (lambda: api.reduce("double-pipe", pd.DataFrame()), "the DataFrame"),
        (session.reduce_scans, "scan 3 cannot be read"),
    ]:
        with pytest.raises(api.RigError, match=message):
            call()
