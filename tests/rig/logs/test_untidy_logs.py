"""Logs with no header, odd rows or error codes, and the options that point at their parts."""

import io
import itertools
import zipfile

import numpy as np
import pytest
from nptdms import ChannelObject, TdmsWriter

from rig.core import AmbiguityError, RigError, assuming, split_foreign_header
from rig.logs import first_rows, read_parts, read_readings, read_table, stamp_text
from tests import loggers
from tests.loggers import CASES
from tests.support import ON_WINE

CLEAN = "time [s],T [degC]\n" + "".join(f"{t},{20 + t}.5\n" for t in range(8))


@pytest.fixture
def file(tmp_path):
    def write(content):
        path = tmp_path / "log"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def read(file):
    def call(content, **options):
        with assuming(**options):
            return read_readings(file(content))

    return call


@pytest.mark.parametrize(
    ("line", "names", "units"),
    [
        ("2024-03-25 14:30:0{t},2{t}.5,1.25", ["column 2", "column 3"], ["", ""]),
        ("3/25/2024 14:30:0{t} 2{t}.5C, 1.25V", ["column 3", "column 4"], ["degC", "V"]),
        ("14:30:0{t}.120 -> T: 2{t}.5 °C, P=1.25", ["T", "P"], ["degC", ""]),
        ("14:30:0{t}  T: 2{t}.5  P: 1.25", ["T", "P"], ["", ""]),
        ("171137700{t}|2{t}.5;1.25;", ["column 2", "column 3"], ["", ""]),
        ("379422180{t}.25\t2{t}.5\t1.25", ["column 2", "column 3"], ["", ""]),
        ("{t},0 2{t},5 1,25", ["column 2", "column 3"], ["", ""]),
    ],
)
@pytest.mark.parametrize("title", ["", "Ready\n"])
def test_what_a_small_program_prints_is_read(read, title, line, names, units):
    log = read(title + "".join(line.format(t=t) + "\n" for t in range(4)))
    assert (log.names, log.units, log.times.elapsed.tolist()) == (names, units, [0, 1, 2, 3])
    assert log.values.tolist() == [[20.5 + t, 1.25] for t in range(4)]


@pytest.mark.parametrize("delimiter", ",;\t")
def test_spaces_in_the_cells_of_a_table_never_split_it(read, delimiter):
    stamps = "2024-03-25 14:30:0{}", "3/25/2024 2:30:0{} PM", "14:30:0{}", "{}"
    words = "ok", "Run 5", '"a, b"', "1 2", "T: 5 high", "3 of 4", "", "a|b", "5 -> 6"
    for stamp, word, place in itertools.product(stamps, words, (1, 2)):
        rows = [["time", "T"], *([stamp.format(t), f"2{t}.5"] for t in range(4))]
        for row in rows:
            row.insert(place, "state" if row is rows[0] else word)
        log = read("".join(delimiter.join(row) + "\n" for row in rows))
        assert log.values[:, log.names.index("T")].tolist() == [20.5, 21.5, 22.5, 23.5]
        assert log.times.elapsed.tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("header", "line", "names", "note"),
    [
        ("", "T: 2{t}.5C mode is auto time: 0:0:{t}", ["T"], "kept only as remarks"),
        ("", "\t14:30:0{t}\t2{t}.5", ["column 3"], None),
        ("date,run,T\n", "2024-03-25,2024-03-25 14:30:0{t},2{t}.5", ["T"], "date is left out"),
        ("time,T\n", "{t},14:30:0{t},2{t}.5", ["column 1", "T"], None),
        ("Stamp,T\n", "2024-03-25,14:30:0{t},2{t}.5", ["T"], None),
        ("Time,top,1.5\n", "14:30:0{t},7,2{t}.5", ["column 2", "column 3"], "--header-line 1"),
        ("0.0\t20.5\tvalve open\n", "{t}.0\t2{t}.5", ["column 2"], "remarks: column 3"),
    ],
)
def test_no_row_or_name_slips_where_the_header_does_not_fit(read, header, line, names, note):
    first = int(header.startswith("0"))
    log = read(header + "".join(line.format(t=t) + "\n" for t in range(first, 5)))
    assert (log.names, log.values[:, -1].tolist()) == (names, [20.5, 21.5, 22.5, 23.5, 24.5])
    assert any(note in said for said in log.notes) if note else not log.notes


def test_constants_beside_a_sheets_header_do_not_hide_it(read):
    text = "time [s]\tT [C]\t\tArea\t0.01\n" + "".join(f"{t}\t2{t}\n" for t in range(4))
    log = read(loggers.as_workbook(text))
    assert (log.names[0], log.units[0], log.values[:, 0].tolist()) == (
        "T",
        "degC",
        [20, 21, 22, 23],
    )


def test_a_total_is_known_by_a_label_in_the_margin(read):
    log = read(",time [s],T\n,0,1\n,1,1\n,2,1\nTotal,3,3\n")
    assert (log.names, log.times.elapsed.tolist()) == (["T"], [0, 1, 2])


def test_seconds_since_1904_are_a_date(read):
    times = read("Time\tv0\n3794221800.5\t1\n3794221801.5\t1\n").times
    assert stamp_text(times.start, times.clock) == "2024-03-25T14:30:00.500+00:00"


@pytest.mark.parametrize("first", [(998, 1999, 2999), (0, 1, 2), (20.5, 20.6, 20.7)])
def test_a_rising_column_with_no_name_is_not_taken_for_seconds(read, first):
    with pytest.raises(AmbiguityError, match='--time-column "column 1"'):
        read("".join(f"{value},7\n" for value in first))


def test_rows_that_take_turns_among_sensors_are_sorted_by_sensor(read):
    rows = "0,a,1,V\n0,b,2,K\n1,b,4,K\n2,a,5,mV\n2,b,6,K\n3,a,7,V\n"
    log = read("time [s],Sensor,value,unit\n" + rows)
    assert (log.names, log.units, log.times.elapsed.tolist()) == (
        ["a", "b"],
        ["V", "K"],
        [0, 1, 2, 3],
    )
    np.testing.assert_array_equal(log.values.T, [[1, np.nan, np.nan, 7], [2, 4, 6, np.nan]])
    assert any("'5 mV' is not a number" in note for note in log.notes)


def test_a_column_of_readings_may_be_called_sensor(read):
    log = read("time [s],sensor,T\n" + "".join(f"{t},{n},1\n" for t, n in enumerate("5656557565")))
    assert (log.names, len(log.values)) == (["sensor", "T"], 10)


@pytest.mark.parametrize("stray", [-50, 900])
def test_one_time_out_of_order_costs_only_its_row(read, stray):
    log = read(CLEAN.replace("\n4,", f"\n{stray},"))
    assert log.times.elapsed.tolist() == [0, 1, 2, 3, 5, 6, 7]
    assert (log.values[:, 0] - log.times.elapsed == 20.5).all()
    assert "line 6: its time is out of order" in log.notes[0]


def test_every_row_that_is_left_out_is_counted(read):
    log = read(CLEAN + "restart\n" * 12)
    assert (
        len(log.notes) == 6 and "7 more row(s) were left out, the last on line 21" in log.notes[5]
    )


def test_a_log_with_no_times_loses_no_scan_to_a_fault_and_gains_none_from_a_summary(read):
    log = read("a,b\n1,2\n1,2\nOPEN,OPEN\nbooting,ok\n3,4\nAvg,3\n", interval=2)
    np.testing.assert_array_equal(log.values[:, 1], [2, 2, np.nan, 4])


def test_the_end_of_a_log_is_without_its_summary_but_a_table_is_refused(file):
    table = read_table(file(CLEAN + "Avg,24\n"), last=2)
    assert (table.numbers(1).tolist(), table.elapsed().tolist()) == ([26.5, 27.5], [0, 1])
    with pytest.raises(RigError, match="line 3 has 3 cells"):
        read_table(file(CLEAN.replace("21.5", "21,5")))


@pytest.mark.parametrize(
    ("unit", "values", "bad", "note"),
    [
        ("kPa", [100, -9999, 101], [1], "-9999 is an error code"),
        ("degC", [-127, -127, -127], [0, 1, 2], "3 cell(s)"),
        ("degC", [20, 3276.7, -300], [1, 2], "-300 or 3276.7"),
        ("Pa", [100, 99999, 101], [], "may be an error code"),
        ("degC", [-120, -127, -150], [], None),
        ("Pa", [-9000, -9999, 4000], [], None),
        ("K", [-2, -1, 0], [], None),
    ],
)
def test_an_error_code_is_told_from_a_reading_by_its_neighbours(read, unit, values, bad, note):
    log = read(f"time [s],x [{unit}]\n" + "".join(f"{t},{v}\n" for t, v in enumerate(values)))
    assert (
        np.flatnonzero(log.statuses).tolist()
        == np.flatnonzero(np.isnan(log.values)).tolist()
        == bad
    )
    assert [note in said for said in log.notes] == ([True] if note else [])


@pytest.mark.parametrize(
    ("header", "parts"),
    [
        ("Temp (°C) inlet", ("Temp inlet", "°C")),
        ("Temp, °F (serial 12)", ("Temp (serial 12)", "°F")),
        ("Outside [C](Hourly)", ("Outside (Hourly)", "C")),
        ("Sensor (A) top", ("Sensor (A) top", "")),
        ("Flow (min) (sccm)", ("Flow (min)", "sccm")),
        ("Water, in", ("Water, in", "")),
        ("kg/h", ("kg/h", "")),
    ],
)
def test_a_unit_is_found_anywhere_in_a_header_but_a_label_is_not(header, parts):
    assert split_foreign_header(header) == parts


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("min,degC\nStamp,1.5\n0,20\n2,22\n", {"header_line": 2, "units_line": 1}),
        ("Stamp,1.5\nraw,raw\nmin,degC\n0,20\n2,22\n", {"header_line": 1, "units_line": 3}),
        ("a,b\n0,20\n2,22\n", {"header_line": 0, "units": "min,degC"}),
        ('a,"b, c"\n0,20\n2,22\n', {"units": 'a=min,"b, c=°C"'}),
        ("a b\n0 20\n2 22\n", {"delimiter": "space", "units": "min,C"}),
    ],
)
def test_the_user_can_point_at_the_names_and_the_units(read, content, options):
    log = read(content, time_column="column 1", **options)
    assert (log.units, log.times.elapsed.tolist()) == (["degC"], [0, 120])
    assert (log.values.tolist(), log.notes) == ([[20], [22]], [])


def test_a_line_or_a_column_that_is_not_there_is_refused(read):
    with pytest.raises(RigError, match="--header-line 99 is an empty line, or"):
        read(CLEAN, header_line=99)
    with pytest.raises(RigError, match="has no column P"):
        read(CLEAN, units="P=kPa")


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("decimal", "comma"),
        ("encoding", "cp1251"),
        ("sheet", "data"),
        ("dates", "dmy"),
        ("timezone", "Asia/Tokyo"),
        ("time_unit", "min"),
        ("interval", 5),
    ],
)
def test_an_option_with_no_effect_says_so(read, file, option, value):
    log = read(CLEAN, **{option: value})
    note = f"{log.path}: --{option.replace('_', '-')} has no effect on this file"
    assert (log.notes, log.times.elapsed[-1]) == ([note], 7)
    with assuming(**{option: value}):
        assert read_table(log.path).notes == read_table(log.path, last=3).notes == [note]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ('time [s],p\n0,"1,020"\n', {"decimal": "point"}),
        ("time [s],Тело\n0,1\n".encode("cp1251"), {"encoding": "cp1251"}),
        ("time,p\n1/2/2024 12:00:00,1\n", {"dates": "dmy", "timezone": "Asia/Tokyo"}),
        ("time,p\n0,1\n", {"time_unit": "min"}),
        (loggers.FILES["ks2"], {"units": ",K"}),
    ],
)
def test_an_option_that_decides_something_gives_no_note(read, content, options):
    assert read(content, **options).notes == []


def test_days_under_a_header_that_says_seconds_are_asked_about(read):
    content = "Time (s),T\n45376.604166667,1\n45376.604282407,1\n"
    with pytest.raises(AmbiguityError, match="may count days or seconds"):
        read(content)
    assert read(content, time_unit="d").times.elapsed[-1] == 10
    assert read("Time (s),T\n45376.25,1\n45376.26,1\n").times.elapsed[-1] == pytest.approx(0.01)


def test_the_first_rows_of_any_file_can_be_shown(file):
    assert first_rows(file("title\n\na;b\n1;2;3\n4;5\n"), 2) == [(1, ["title"]), (3, ["a", "b"])]
    assert first_rows(file(loggers.FILES["tdms"]), 2) == [
        (1, ["elapsed [s]", "T [degC]", "P [V]"]),
        (2, ["0", "20.5", "1.25"]),
    ]
    assert first_rows(CASES / "old_excel.xls")[0] == (2, ["", "Time", "T [°C]", "RH [%]"])


def waveform(group, name, step, second=0, **more):
    start = np.datetime64(loggers.START) + np.timedelta64(second, "s")
    timing = {"wf_increment": step, "wf_start_time": start}
    return ChannelObject(group, name, np.arange(3.0), timing | more)


def tdms(*segments):
    with TdmsWriter(file := io.BytesIO()) as writer:
        for segment in segments:
            writer.write_segment(segment)
    return file.getvalue()


@pytest.mark.parametrize(
    ("later", "elapsed", "notes"),
    [((1.0, 0), [3, 4, 5], 0), ((2.0, 60), [60, 62, 64], 0), ((1.0, 1), [3, 4, 5], 1)],
)
def test_a_tdms_segment_has_its_own_start_and_step(read, later, elapsed, notes):
    log = read(tdms([waveform("a", "T", 1.0)], [waveform("a", "T", *later)]))
    assert (log.times.elapsed.tolist(), len(log.notes)) == ([0, 1, 2, *elapsed], notes)


def test_tdms_groups_are_merged_only_if_they_ran_together(file):
    parts = read_parts(file(tdms([waveform("a", "T", 2.0), waveform("b", "T", 1.0, 1)])))
    assert [part.names for part in parts] == [["b/T"], ["a/T"]]
    assert parts[0].times.start - parts[1].times.start == 1
    with pytest.raises(AmbiguityError, match="--sheet a or --sheet b"):
        read_parts(file(tdms([waveform("a", "T", 1.0), waveform("b", "T", 1.0, 60)])))


def test_a_tdms_channel_that_cannot_be_read_is_named(read):
    scale = {"NI_Scale[0]_Scale_Type": "Reciprocal"}
    others = waveform("a", "raw", 1.0, **scale), ChannelObject("a", "gains", np.ones(2))
    log = read(tdms([waveform("a", "T", 1.0), *others]))
    assert log.names == ["T"]
    assert "the scale of raw" in log.notes[0] and log.notes[1].endswith("--interval: gains")


def with_cells(name, cells):
    """Return a workbook of the cases with this XML put after its last row."""
    with (
        zipfile.ZipFile(CASES / name) as old,
        zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for part in old.namelist():
            new.writestr(part, old.read(part).replace(b"</sheetData>", cells + b"</sheetData>"))
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "cells", "message"),
    [
        ("summary_row.xlsx", b"<row>" + b"<c/>" * 2_000_000 + b"</row>", "mostly empty cells"),
        ("strict.xlsx", b'<row r="999999"><c r="AZ999999"><v>1</v></c></row>', "far more memory"),
        ("summary_row.xlsx", b'<row><c r="XFD9"/></row>' * 70, "millions of empty cells"),
    ],
    ids=["one long row", "a far corner", "wide rows"],
)
def test_a_small_workbook_that_claims_a_huge_sheet_is_refused(read, name, cells, message):
    if ON_WINE and message == "far more memory":
        pytest.skip("Wine ignores a job's limit on memory")
    with pytest.raises(RigError, match=message):
        read(with_cells(name, cells))


def test_a_large_workbook_is_read_in_a_process_of_its_own(read, monkeypatch):
    monkeypatch.setattr("rig.logs._workbook._SMALL", 0)
    assert read_readings(CASES / "summary_row.xlsx").values[:, 0].tolist() == [21, 22, 23, 24]
    monkeypatch.setattr("rig.logs._workbook._SECONDS", -1)
    with pytest.raises(RigError, match="far more time"):
        read_readings(CASES / "summary_row.xlsx")
