"""`export` writes the same table in every format, and harms no file if it fails."""

import errno
import hashlib
import io
import json
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import openpyxl
import pandas as pd
import pyarrow.parquet as pq
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from openpyxl.utils.escape import unescape

from rig.core import RigError
from rig.logs import write_csv
from rig.results.export import TypedTable, _scans, _xlsx, write_table
from rig.results.export._parquet import write_parquet
from rig.results.export._stamps import stamps
from rig.results.export._typed import numbers
from rig.rigfile import load_rig
from rig.session import Session, SessionWriter
from tests.support import TESTS, preset_with

ENDINGS = "csv", "xlsx", "parquet"
TEXTS = st.lists(
    st.sampled_from([*"=+-@'\",; \t\r\n\0<&_", "_x000D", "nan"]) | st.integers(0, 0xD7FF).map(chr),
    min_size=1,
).map("".join)


@pytest.fixture
def session(tmp_path):
    return shutil.copy(TESTS / "samples/session-format-1.sqlite", tmp_path / "s.sqlite")


def provenance_in(path):
    if path.suffix == ".parquet":
        return json.loads(pq.read_schema(path).metadata[b"phaserig"])
    return json.loads(Path(f"{path}.provenance.json").read_text(encoding="utf-8"))


def files_in(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.mark.parametrize("table", ["--scans", "--points", "--events"])
def test_every_format_holds_what_is_printed(phaserig, session, tmp_path, monkeypatch, table):
    printed = phaserig("export", session, table).out
    monkeypatch.setattr(_scans, "_SCANS_AT_ONCE", 10)
    for ending in ENDINGS:
        assert phaserig("export", session, table, "--output", tmp_path / f"t.{ending}").code == 0
    assert (tmp_path / "t.csv").read_text(encoding="utf-8") == printed
    expected = pd.read_csv(io.StringIO(printed))
    workbook = pd.read_excel(tmp_path / "t.xlsx", engine="openpyxl")
    for found in (workbook, pd.read_parquet(tmp_path / "t.parquet")):
        assert list(found) == list(expected)
        for name, column in expected.items():
            if name == "time":
                assert list(pd.to_datetime(found[name], utc=True)) == list(pd.to_datetime(column))
            elif column.isna().all():
                assert (found[name].isna() | (found[name] == "")).all()
            elif column.dtype.kind in "if":
                assert found[name].dtype.kind in "if"
                np.testing.assert_allclose(found[name], column, rtol=1e-11)
            else:
                assert list(found[name]) == list(column)


def test_parquet_has_units_types_and_row_groups(phaserig, session, tmp_path, monkeypatch):
    monkeypatch.setattr(_scans, "_SCANS_AT_ONCE", 10)
    phaserig("export", session, "--scans", "--output", path := tmp_path / "t.PARQUET")
    schema = pq.read_schema(path)
    assert schema.field("flow_ref [kg/h]").metadata == {b"unit": b"kg/h"}
    assert str(schema.field("time").type) == "timestamp[ms, tz=UTC]"
    assert pq.read_metadata(path).num_row_groups == 5


def test_provenance_carries_the_warnings_in_every_format(phaserig, session, tmp_path):
    phaserig("reject", session, 1, "bubbles")
    phaserig("note", session, "Charged 2 kg")
    with closing(sqlite3.connect(session)) as database, database:
        database.execute("DELETE FROM events WHERE kind = 'stop'")
    for ending in ENDINGS:
        said = phaserig("export", session, "--points", "--output", tmp_path / f"t.{ending}").err
    for words in ("simulated", "no record of a stop", "Charged", "Rejected"):
        assert words in said
    beside, inside = provenance_in(tmp_path / "t.csv"), provenance_in(tmp_path / "t.parquet")
    assert beside.pop("csv_sha256") == hashlib.sha256((tmp_path / "t.csv").read_bytes()).hexdigest()
    assert beside | {"exported": ""} == inside | {"exported": ""}
    assert inside["warnings"] == said.splitlines()
    assert [inside[k] for k in ("session", "table", "source")] == [
        "s.sqlite",
        "points",
        "simulated",
    ]
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert book.sheetnames == ["points", "provenance"]
    assert book["points"].freeze_panes == "A2"
    sheet = dict(book["provenance"].values)
    assert [text for key, text in sheet.items() if key.startswith("warn")] == said.splitlines()
    assert sheet["rig.sha256"] == inside["rig"]["sha256"]


def test_a_session_without_scans_names_its_rig_file_and_records(phaserig, tmp_path):
    record = shutil.copy(TESTS / "samples/calibration-format-1-zero.toml", tmp_path / "zero.toml")
    text = preset_with(("calibrations = []", 'calibrations = ["zero.toml"]'))
    (rig := tmp_path / "rig.toml").write_bytes(text.encode())
    SessionWriter(tmp_path / "s", load_rig(str(rig)), simulated=False, seed=None).close()
    for table in ("--scans", "--points"):
        for ending in ENDINGS:
            path = tmp_path / f"t.{ending}"
            assert phaserig("export", tmp_path / "s", table, "--output", path, "--force").code == 0
    types = {field.name: str(field.type) for field in pq.read_schema(path)}
    assert [types[name] for name in ("point", "x", "flags")] == ["int64", "double", "string"]
    found = provenance_in(path)
    assert found["source"] == "measured"
    assert found["rig"]["sha256"] == hashlib.sha256(rig.read_bytes()).hexdigest()
    (used,) = found["calibrations"]
    assert used["sha256"] == hashlib.sha256(record.read_text("utf-8").encode()).hexdigest()
    assert (used["record"], used["procedure"]) == ("zero.toml", "zero")
    assert "dP_0" in used["calibrates"]


def test_raw_scans_can_be_saved_though_the_rig_file_is_damaged(phaserig, session, tmp_path):
    with closing(sqlite3.connect(session)) as database, database:
        database.execute("UPDATE meta SET value = '[' WHERE key = 'rig_file'")
    phaserig("export", session, "--scans", "--raw", "--output", path := tmp_path / "t.csv")
    assert len(pd.read_csv(path)) == 42
    assert "not valid TOML" in provenance_in(path)["warnings"][-1]


@settings(max_examples=20)
@given(st.lists(TEXTS, min_size=1, max_size=5))
@example(["=1+1", "#N/A", "+1", "-1", "@x", "1e5", " a ", "\0\r\n\uffff🔥", "_x0041_", "_x0041\0"])
def test_any_text_survives_as_text(texts):
    table, stream = TypedTable(["=note"], len(texts), [[texts]]), io.BytesIO()
    _xlsx.write_xlsx(stream, table, {"table": "events", "warnings": texts})
    data, about = openpyxl.load_workbook(stream)
    assert [unescape(text) for (text,) in data.values] == ["=note", *texts]
    assert {cell.data_type for sheet in (data, about) for row in sheet for cell in row} == {"s"}
    write_parquet(stream := io.BytesIO(), table, {})
    assert pq.read_table(stream)["=note"].to_pylist() == texts


@given(st.lists(st.tuples(st.floats(), st.floats(-1e13, 1e13), TEXTS, st.floats()), min_size=1))
@example([(np.nan, 999_999_999_999.7, "=nan", -0.0), (1.5, np.nan, "nan", np.inf)])
def test_the_quick_csv_is_the_plain_one(rows):
    a, b, texts, c = zip(*rows, strict=True)
    quick, plain = io.StringIO(), io.StringIO()
    block = [numbers(a), numbers(b), list(texts), numbers(c)]
    write_table(quick, TypedTable(list("abtc"), len(rows), [block]))
    write_csv(plain, "abtc", rows)
    assert quick.getvalue() == plain.getvalue()


@given(st.floats(0, 4e9) | st.integers(0, 4 * 10**12).map(lambda ms: ms / 1000))
def test_a_stamp_is_the_standard_librarys(seconds):
    expected = datetime.fromtimestamp(seconds, UTC).isoformat(timespec="milliseconds")
    assert stamps(SimpleNamespace(imported=None), np.array([seconds])).texts() == [expected]


def test_what_a_sheet_cannot_hold_is_refused_and_not_cut(phaserig, session, tmp_path, monkeypatch):
    with pytest.raises(RigError, match="longer than a cell holds"):
        _xlsx.write_xlsx(io.BytesIO(), TypedTable(["a"], 1, [[["x" * 32_768]]]), {"table": "t"})
    export = "export", session, "--scans", "--output", tmp_path / "t.xlsx"
    monkeypatch.setattr(_xlsx, "_MOST_ROWS", 41)
    assert "42 rows are more than" in phaserig(*export).complaint
    monkeypatch.setattr(_xlsx, "_MOST_ROWS", 42)
    assert phaserig(*export).code == 0


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
def test_a_failed_export_changes_nothing(phaserig, session, tmp_path, monkeypatch, ending, failure):
    export = "export", session, "--scans", "--output", tmp_path / f"t.{ending}", "--force"
    phaserig(*export)
    before, read = files_in(tmp_path), Session.scans

    def scans(self, first, count):
        if (first, count) == (20, 10) and any(tmp_path.glob("*.part")):
            raise failure
        return read(self, first, count)

    monkeypatch.setattr(_scans, "_SCANS_AT_ONCE", 10)
    monkeypatch.setattr(Session, "scans", scans)
    outcome = phaserig(*export)
    assert outcome.code != 0
    assert isinstance(failure, KeyboardInterrupt) or "No space left" in outcome.complaint
    assert files_in(tmp_path) == before


@pytest.mark.parametrize("refused", ["open", "replace"])
def test_a_file_that_excel_holds_gets_one_message(
    phaserig, session, tmp_path, monkeypatch, refused
):
    export = "export", session, "--events", "--output", tmp_path / "t.csv", "--force"
    phaserig(*export)
    before, real = files_in(tmp_path), getattr(Path, refused)

    def as_on_windows(*arguments, **options):
        if tmp_path / "t.csv" in arguments and "rb" not in (*arguments, options.get("mode")):
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(*arguments, **options)

    monkeypatch.setattr(Path, refused, as_on_windows)
    assert "t.csv: is open in another program" in phaserig(*export).complaint
    assert files_in(tmp_path) == before


def test_provenance_without_its_csv_is_kept_and_stops_no_export(phaserig, session, tmp_path):
    phaserig("export", session, "--events", "--output", path := tmp_path / "t.csv")
    path.unlink()
    assert phaserig("export", session, "--points", "--output", path).code == 0
    assert provenance_in(path)["table"] == "points"
    assert json.loads((tmp_path / "t.csv.provenance.1.json").read_bytes())["table"] == "events"


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("t.xls", "end the name in .xlsx"),
        ("no/t.parquet", "there is no folder"),
        ("s.sqlite-wal", "never overwritten"),
    ],
)
def test_a_bad_output_gets_one_message(phaserig, session, tmp_path, name, message):
    outcome = phaserig("export", session, "--events", "--output", tmp_path / name, "--force")
    assert message in outcome.complaint
    assert list(files_in(tmp_path)) == ["s.sqlite"]


@pytest.mark.skipif(
    sys.platform == "win32", reason="Windows has no pipes in folders, and links need a privilege"
)
def test_a_pipe_and_a_link_are_written_through(phaserig, session, tmp_path):
    printed = phaserig("export", session, "--events").out.encode()
    os.mkfifo(pipe := tmp_path / "pipe")
    (link := tmp_path / "link.csv").symlink_to(tmp_path / "real.csv")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        for path in (pipe, link):
            assert phaserig("export", session, "--events", "--output", path, "--force").code == 0
        assert reader.read() == (tmp_path / "real.csv").read_bytes() == printed
    assert pipe.is_fifo() and link.is_symlink()
    assert provenance_in(tmp_path / "real.csv")["table"] == "events"
    (link := tmp_path / "link.parquet").symlink_to(tmp_path / "real.parquet")
    assert phaserig("export", session, "--events", "--output", link).code == 0
    assert link.is_symlink() and provenance_in(tmp_path / "real.parquet")["table"] == "events"


def test_the_commands_load_no_table_library_until_it_is_needed():
    modules = (
        "rig.cli._app, rig.cli._tables, rig.results.export._files, rig.results.export._readings"
    )
    heavy = {"CoolProp", "openpyxl", "pandas", "pyarrow"}
    probe = f"import sys, {modules}; sys.exit(len({heavy} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", probe], check=False).returncode == 0
