"""The CSV follower reads files that another program is still writing."""

import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers import Input, InstrumentError, Status
from tests.drivers.support import opened, settings_for

INPUTS = [Input("CH2", "kPa"), Input("CH1", "kPa")]
KYOWA = (
    '"ID番号","EDX-100A"\r\n"測定CH数",2\r\n"CH名称"\r\n"CH No","CH1","CH2",\r\n'
    '"校正係数",1.0,1.0\r\n"オフセット",0.0,0.0\r\n'
)


def follower(path, **keys):
    return opened(settings_for("csv-follower", address=str(path), **keys), INPUTS)


def append(path, data):
    with path.open("ab") as file:
        file.write(data if isinstance(data, bytes) else data.encode())


def outcome(driver):
    return [reading.status or reading.value for reading in driver.read()]


def test_only_new_whole_rows_of_data_count(tmp_path):
    log = tmp_path / "log.csv"
    header, _, offsets = KYOWA.encode("cp932").rpartition('"オフセット"'.encode("cp932"))
    log.write_bytes(header)
    with follower(log, encoding="cp932") as driver:
        append(log, '"オフセット"'.encode("cp932") + offsets)
        assert outcome(driver) == [Status.STALE] * 2
        append(log, "0.0,251.5,3.25\r\n0.1,25")
        assert outcome(driver) == [3.25, 251.5]
        append(log, "1.6,3.5\r\n")
        assert outcome(driver) == [3.5, 251.6]


def test_a_file_is_stale_until_it_grows_and_again_when_it_stops(tmp_path):
    log, now = tmp_path / "log.csv", [0.0]
    log.write_text("t,CH1,CH2\n1,2,3\n", encoding="utf-8")
    with follower(log) as driver:
        driver._freshness._clock = lambda: now[0]
        assert outcome(driver) == [Status.STALE] * 2
        append(log, "2,4,5\n")
        assert outcome(driver) == [5, 4]
        assert driver.read() == [(5, Status.HELD), (4, Status.HELD)]
        now[0] = 3.1
        append(log, "3,")
        assert outcome(driver) == [Status.STALE] * 2


def test_blank_lines_are_not_news_and_a_second_header_takes_over(tmp_path):
    log, now = tmp_path / "log.csv", [0.0]
    append(log, "t,CH1,CH2\n1,2,3\n")
    with follower(log) as driver:
        driver._freshness._clock = lambda: now[0]
        append(log, "t,CH2,CH1\n2,4,5\n")
        assert outcome(driver) == [4, 5]
        now[0] = 3.1
        append(log, "\r\n \n")
        assert outcome(driver) == [Status.STALE] * 2
    append(log, "3,6,7\n" * 20_000)
    with follower(log) as driver:
        append(log, "4,8,9\n")
        assert outcome(driver) == [8, 9]


def test_the_newest_file_is_followed_by_its_own_header(tmp_path):
    (tmp_path / "a.csv").write_text("t,CH1,CH2\n1,2,3\n", encoding="utf-8")
    os.utime(tmp_path / "a.csv", (1e9, 1e9))
    with follower(tmp_path / "*.csv") as driver:
        append(tmp_path / "b.csv", "t,CH2,CH1\n1,7,8\n")
        assert outcome(driver) == [Status.STALE] * 2
        append(tmp_path / "b.csv", "2,9,10\n")
        assert outcome(driver) == [9, 10]


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("1,,3", [3, Status.FAULT]),
        ("1,+OVER,-9.9E+37", [Status.OVER_RANGE, Status.FAULT]),
        ("1,nan,1_0", [Status.FAULT] * 2),
        ("1,2,5,3,5", [Status.FAULT] * 2),
        ('1,"1,500",3', [3, Status.FAULT]),
        ("1,2", [Status.FAULT] * 2),
    ],
)
def test_a_cell_that_could_be_misread_is_a_fault(tmp_path, row, expected):
    append(log := tmp_path / "log.csv", "t,CH1,CH2\n")
    with follower(log) as driver:
        append(log, f"{row}\n")
        assert outcome(driver) == expected


@given(
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from([(",", "."), (";", ","), ("\t", ","), ("\t", ".")]),
    st.sampled_from(["\n", "\r\n"]),
    st.integers(1, 6000),
    st.floats(-1e6, 1e6),
)
def test_any_layout_gives_the_last_row(tmp_path_factory, encoding, marks, ending, rows, value):
    log, (delimiter, decimal) = tmp_path_factory.mktemp("follow") / "log.csv", marks
    with log.open("w", encoding=encoding, newline="") as file:
        file.write(f"Prüfstand{ending}{delimiter.join(['t', 'CH1', 'CH2'])}{ending}")
        file.flush()
        with follower(log, decimal=decimal) as driver:
            for row in range(rows):
                cells = f"{row}|{value}|{row}.5".replace(".", decimal).replace("|", delimiter)
                file.write(cells + ending)
            file.flush()
            assert outcome(driver) == [rows - 0.5, value]


@pytest.mark.parametrize(
    ("text", "cause"),
    [(None, "cannot read"), ("t,CH1\n", "no row with the headings"), ("CH1,CH2,CH1\n", "two")],
)
def test_a_file_that_cannot_be_followed_says_why(tmp_path, text, cause):
    if text:
        append(tmp_path / "log.csv", text)
    with pytest.raises(InstrumentError, match=cause):
        follower(tmp_path / "log.csv").__enter__()


def test_brackets_in_a_pattern_are_part_of_the_name(tmp_path):
    for name in ("rig [2] a.csv", "rig 2 a.csv"):
        append(tmp_path / name, "t,CH1,CH2\n1,2,3\n")
    with follower(tmp_path / "rig [2]*.csv") as driver:
        append(tmp_path / "rig [2] a.csv", "2,9,10\n")
        append(tmp_path / "rig 2 a.csv", "2,0,0\n")
        assert outcome(driver) == [10, 9]
