"""Logs that are easily read as something else, with nothing to show it."""

import numpy as np
import pytest
from nptdms import ChannelObject, TdmsWriter

from drivers import Status
from rig.core import assuming
from rig.logs import read_readings, read_table

OK, HELD, EMPTY = Status.OK, Status.HELD, Status.NOT_RECORDED


@pytest.fixture
def read(tmp_path):
    def call(header, rows, **options):
        path = tmp_path / "log"
        path.write_text("".join(f"{line}\n" for line in [header, *rows] if line), "utf-8")
        with assuming(**options):
            return read_readings(path)

    return call


def timed(*cells):
    return [f"{t},{cell}" for t, cell in enumerate(cells)]


def said(log):
    return "\n".join(log.notes)


@pytest.mark.parametrize("cell", ["{} %", "{}%"])
def test_percent_under_a_name_with_no_unit_is_a_share_as_in_release_0_2_0(read, cell):
    log = read("time [s],RH", timed(*map(cell.format, (20, 21, 22))))
    assert (log.units, log.values[:, 0].tolist()) == ([""], [0.2, 0.21, 0.22])
    assert "is read as hundredths, unless --units" in said(log)


def test_percent_in_a_column_that_is_in_percent_stays(read):
    log = read("time [s],RH [%]", timed("20 %", "21%", "22 %"))
    assert (log.units, log.values[:, 0].tolist()) == (["%"], [20, 21, 22])


def test_percent_after_only_some_numbers_is_a_share_with_a_note(read):
    log = read("time [s],x", timed(0.2, 0.21, "22 %", 0.23))
    assert (log.units, log.values[:, 0].tolist()) == ([""], [0.2, 0.21, 0.22, 0.23])
    assert "line 4, column x: '22 %' is read as hundredths" in said(log)


def test_percent_in_a_table_is_still_a_share(tmp_path):
    (tmp_path / "plan").write_text("point,x\n1,25%\n2,50%\n")
    assert read_table(tmp_path / "plan").numbers(1).tolist() == [0.25, 0.5]


def test_a_number_in_another_unit_does_not_cost_its_column(read):
    log = read("time [s],U", timed("950 mV", "990 mV", "1.05 V", "980 mV"))
    assert log.units == ["mV"]
    np.testing.assert_equal(log.values[:, 0], [950, 990, np.nan, 980])


def test_a_column_that_is_filled_in_every_third_row_is_held_between(read):
    cells = [t if t % 3 == 1 and not 30 < t < 45 else "" for t in range(60)]
    cells[7] = "OVER"
    log = read("time [s],slow,fast", timed(*(f"{cell},1" for cell in cells)))
    values, statuses = log.values[:, 0], log.statuses[:, 0]
    assert statuses[:11].tolist() == [EMPTY, *[OK, HELD, HELD] * 2, *[Status.OVER_RANGE] * 3, OK]
    np.testing.assert_equal(values[:11], [np.nan, 1, 1, 1, 4, 4, 4, *[np.nan] * 3, 10])
    assert set(statuses[29:46]) == {EMPTY} and np.isnan(values[29:46]).all()
    assert (statuses[59], values[59]) == (HELD, 58)
    assert not log.statuses[:, 1].any() and "held between its readings: slow" in said(log)


@pytest.mark.parametrize(
    "is_empty", [lambda t: t % 10 == 5, lambda t: t > 20, lambda t: t not in (3, 50)]
)
def test_cells_that_a_column_misses_are_not_held(read, is_empty):
    log = read("time [s],a,b", timed(*("1," if is_empty(t) else "1,2" for t in range(60))))
    assert log.statuses[:, 1].tolist() == [EMPTY if is_empty(t) else OK for t in range(60)]


def test_a_slow_column_that_stops_is_not_held_to_the_end(read):
    log = read("time [s],a,b", timed(*("1," if t % 3 or t > 30 else "1,2" for t in range(60))))
    assert set(log.statuses[31:, 1]) == {EMPTY}


@pytest.mark.parametrize(
    ("header", "row", "names"),
    [
        ("time,location,T", "14:30:0{t},{label},{T}", ["inlet", "outlet"]),
        ("time,id,T", "14:30:0{t},{number},{T}", ["0", "1"]),
        ("", "2024-03-25 14:30:0{t},{label},{T}", ["inlet", "outlet"]),
        ("", "14:30:0{t}.120 -> T{number}: {T}", ["T0", "T1"]),
    ],
)
def test_sensors_that_take_turns_are_told_apart_under_any_name(read, header, row, names):
    labels = "inlet", "outlet"
    rows = [row.format(t=t, label=labels[t % 2], number=t % 2, T=t % 2 * 60 + t) for t in range(8)]
    log = read(header, rows)
    assert (log.names, log.values.T.tolist()) == (names, [[0, 2, 4, 6], [61, 63, 65, 67]])


@pytest.mark.parametrize(
    "states", [["ON", "OFF"] * 4, list("aabbaabb"), list("abababaa"), ["Mon", "Friday"] * 4]
)
def test_a_state_that_changes_often_is_no_sensor(read, states):
    assert read("time [s],valve,T", timed(*(f"{state},20" for state in states))).names == ["T"]


@pytest.mark.parametrize(
    ("header", "row"), [("Date;Time;T", "18.05.2015;12.10.0{};1,5"), ("Time;T", "12.10.0{};1,5")]
)
def test_a_time_of_day_with_points_is_not_a_date(read, header, row):
    log = read(header, map(row.format, range(8)))
    assert log.times.elapsed.tolist() == list(range(8)) and not log.notes
    assert log.times.start % 86400 == 12 * 3600 + 600


def test_dates_with_points_are_still_dates(read):
    log = read("Time;T", [f"{day}.10.20;1,5" for day in range(12, 18)], dates="dmy")
    assert log.times.elapsed.tolist() == [86400 * day for day in range(6)]


def test_milliseconds_after_a_colon_may_lack_their_zeros(read):
    log = read("time,T", [f"14:30:0{t}:{ms},1" for t, ms in enumerate((0, 5, 50, 500))])
    assert log.times.elapsed.tolist() == [0, 1.005, 2.05, 3.5]


@pytest.mark.parametrize(
    ("times", "line"),
    [
        ([0, 1, 2, 3, 4, 5, 999, 7], 8),
        ([0, 1, 2, 3, 4, 5, 7, 99999999], 9),
        ([3, *(1_700_000_000 + t for t in (0, 1, 2, 3, 4, 5, 7))], 2),  # its clock was not yet set
    ],
)
def test_a_stray_time_at_either_end_is_left_out(read, times, line):
    log = read("time [s],T", [f"{t},1" for t in times])
    assert log.times.elapsed.tolist() == [0, 1, 2, 3, 4, 5, 7]
    assert f"line {line}: its time is out of order" in said(log)


def test_a_date_beside_a_count_is_named_as_left_out(read):
    log = read("Date,Time (s),T", [f"2024-03-25,{t},1" for t in range(4)])
    assert "column Date is left out" in said(log)


def test_a_second_count_that_differs_is_pointed_out(read):
    note = "column 3 may be the time of the columns after it"
    assert note in said(read("Time (s),T,Time (s),P", [f"{t},1,{10 * t},2" for t in range(4)]))
    assert note not in said(read("Time (s),T,Time (s),P", [f"{t},1,{t},2" for t in range(4)]))


@pytest.mark.parametrize(
    ("unit", "usual", "odd", "is_bad"),
    [
        ("degC", -150, -196.6, False),  # liquid nitrogen
        ("Pa", -3, -127, False),
        ("degC", 21, -127, True),
        ("", 21, -127, True),
        ("degF", 70, -196.6, True),
        ("degC", 21, 9.9e9, True),
        ("K", 300, 1e30, True),
        ("kPa", 100, 1e30, True),
        ("kPa", 100, -1e30, True),
        ("kPa", 100, -99999.9, True),
    ],
)
def test_a_code_is_bad_only_where_it_cannot_be_a_reading(read, unit, usual, odd, is_bad):
    log = read(f"time [s],x [{unit}]", timed(usual, usual, odd, usual))
    assert log.statuses[:, 0].tolist() == [OK, OK, Status.FAULT if is_bad else OK, OK]


@pytest.mark.parametrize(
    ("header", "cell"), [("P [mPa]", "1.5"), ("P (mPaG)", "1.5"), ("P", "1.5 mPa")]
)
def test_millipascals_are_megapascals_as_in_release_0_2_0_but_with_a_note(read, header, cell):
    log = read(f"time [s],{header}", timed(cell, cell, cell))
    assert log.units[0].startswith("MPa")
    assert said(log).count("mPa is read as MPa") == 1


def test_millipascals_in_a_binary_log_get_the_note(tmp_path):
    timing = {"wf_increment": 1.0, "unit_string": "mPa"}
    with TdmsWriter(tmp_path / "log") as writer:
        writer.write_segment([ChannelObject("rig", "P", np.ones(3), timing)])
    assert "mPa is read as MPa" in said(read_readings(tmp_path / "log"))


@pytest.mark.parametrize("unit", ["MPa", "mpa", "MPA", "mPa s"])
def test_other_spellings_of_pascals_get_no_note(read, unit):
    assert read(f"time [s],P [{unit}]", timed(1, 2, 3)).notes == []


IN_TURN, AT_RANDOM = [0, 1, 2] * 20, np.random.default_rng(0).integers(3, size=60).tolist()


@pytest.mark.parametrize(
    ("header", "label", "sensors"),
    [("", "", IN_TURN), ("probe_nr,", "{},", IN_TURN), ("place,", "wall {},", AT_RANDOM)],
)
def test_several_sensors_in_one_column_get_a_note(read, header, label, sensors):
    cells = [f"{label.format(s)}{20 + 30 * s + row % 7 // 5 / 16}" for row, s in enumerate(sensors)]
    log = read(f"time [s],{header}T [degC]", timed(*cells))
    assert ": T jumps between levels from row to row" in said(log)


def test_noise_a_switch_a_counter_and_a_step_are_not_several_sensors(read):
    noise = np.random.default_rng(0).normal(0, 0.01, 60)
    cells = [f"{n},{row % 2},{row % 5},{row // 30},{row // 30 + n}" for row, n in enumerate(noise)]
    assert read("time [s],noise,switch,counter,heater,T", timed(*cells)).notes == []


def test_the_end_of_a_log_with_a_slow_column_gets_a_note(tmp_path):
    cells = [f"{'' if row % 3 else 20},{'' if row == 25 else 5},1" for row in range(30)]
    path = tmp_path / "log"
    path.write_text("\n".join(["time [s],slow,one lost,full", *timed(*cells), ""]), "utf-8")
    (note,) = read_table(path, last=20).notes
    assert "filled only in some rows: slow; --last takes" in note
    assert read_table(path).notes == []
