import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rig._errors import RigError
from rig.logs._log import read_log

CLEAN = "time [s],T [degC],P [kPa]\n0,20.5,101.25\n2,21.5,\n4,22.5,103.25\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


def stamped(*stamps):
    cells = [line.partition(",")[2] for line in CLEAN.splitlines()]
    return "".join(f"{a},{b}\n" for a, b in zip(["Time", *stamps], cells, strict=True))


@pytest.fixture
def read(tmp_path):
    def call(content):
        path = tmp_path / "log.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_log(path)

    return call


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("degC", "°C").encode("cp1252"),
        CLEAN.replace("degC", "℃").encode("cp932"),
        SEMICOLONS,
        SEMICOLONS.replace(";", "\t"),
        CLEAN.replace("[", "(").replace("]", ")").replace("degC", "C"),
        CLEAN.replace("time [s],T [degC],P [kPa]", "time,T,P\ns,degC,kPa"),
        "Run 7, smooth tube\nOperator,AB\n\n" + CLEAN + ",,\n\n",
        CLEAN.replace("21.5,", "21.5,-9.9E+37"),
        CLEAN.replace("[kPa]\n", "[kPa]\n-,degC,-\n"),
        CLEAN.replace("20.5", "\uff12\uff10\uff0e\uff15"),
        CLEAN.replace("[s]", "[ms]").replace("\n2,", "\n2000,").replace("\n4,", "\n4000,"),
        stamped("2024-03-31T01:59:58+01:00", "2024-03-31T03:00:00+02:00", "2024-03-31T01:00:02Z"),
        stamped("2024/3/5 23:59:58", "2024/3/6 00:00:00", "2024/3/6 00:00:02"),
        stamped("25.03.2024 23:59:58", "26.03.2024 00:00:00", "26.03.2024 00:00:02"),
        stamped("3/25/2024 11:59:58 PM", "3/26/2024 12:00:00 AM", "3/26/2024 12:00:02 AM"),
        stamped("6/03/2023 12:03:09:378", "6/03/2023 12:03:11:378", "6/03/2023 12:03:13:378"),
        stamped("23:59:58", "00:00:00", "00:00:02"),
    ],
)
def test_a_log_reads_the_same_however_it_was_saved(read, content):
    trace, notes = read(content)
    assert (trace.names, trace.units, notes) == (["T", "P"], ["degC", "kPa"], [])
    assert trace.elapsed == pytest.approx([0, 2, 4])
    np.testing.assert_array_equal(trace.values, [[20.5, 101.25], [21.5, np.nan], [22.5, 103.25]])


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (CLEAN + "6,2", "line 5 is cut short"),
        (CLEAN.replace("21.5", "OPEN"), "line 3, column T: 'OPEN' is not a number"),
        (CLEAN.replace(" [s]", ""), "read as seconds"),
        (CLEAN.replace(".25", ".25 kPa"), "column P is left out"),
    ],
)
def test_what_is_left_out_or_assumed_is_said(read, content, note):
    trace, (said,) = read(content)
    assert note in said
    assert len(trace.elapsed) == 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no row of column names"),
        ("time,T\n", "no rows below"),
        (b"PK\x03\x04\x00\x00\xff\xfe\x01", "cannot be read as an xlsx workbook"),
        (b"\x89PNG\x00\x00\xff\xfe\x01", "not a text file"),
        (CLEAN.replace("\n4,", "\n1,"), "line 4: the time goes backwards"),
        (CLEAN.replace("21.5,", "21,5,102"), "line 3 has 4 cells"),
        (CLEAN.replace("21.5,", "21.5"), "line 3 has 2 cells"),
        (CLEAN.replace("21.5,", '21.5,"1,021"'), "thousands separator"),
        (CLEAN.replace("time [s]", "row"), "no time column"),
        (
            stamped("1/2/2024 23:59:58", "2/2/2024 00:00:00", "2/2/2024 00:00:02"),
            "day or the month",
        ),
        (stamped("12:00:00", "noon", "12:00:04"), "line 3: 'noon' is not a time"),
    ],
)
def test_a_log_that_could_be_misread_is_refused(read, content, message):
    with pytest.raises(RigError, match=message):
        read(content)


@given(st.lists(st.tuples(st.integers(0, len(CLEAN)), st.text(',;\t"\n.-e[]:/0 T', max_size=3))))
def test_a_damaged_log_gives_a_message_or_a_trace(tmp_path_factory, edits):
    text = CLEAN
    for place, insert in edits:
        text = text[:place] + insert + text[place + 1 :]
    path = tmp_path_factory.mktemp("fuzz") / "log.csv"
    path.write_text(text, encoding="utf-8")
    try:
        trace, _ = read_log(path)
    except RigError as error:
        assert str(path) in str(error)
    else:
        assert trace.values.shape == (len(trace.elapsed), len(trace.names))
