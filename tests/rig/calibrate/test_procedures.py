"""Calibration procedures from tables, sessions and a running rig, and their records."""

import io
import re
import shutil
import signal
import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from calibration import standard
from rig.calibrate import LiveProcedure, ProcedureRequest, ProcedureStep, make_plan, new_draft
from rig.core import Condition, RigError
from rig.engine import _signals
from rig.rigfile import calibration_warnings, load_rig
from rig.session.client import Command
from tests.support import (
    FLAT_OUT,
    SHORT_WINDOW,
    TESTS,
    command,
    events,
    heating,
    preset_with,
    read,
    running,
    simulate,
    wait_for,
)

PT100 = standard("Pt100", "ohm")
EVERY_3_S = "scan_interval_s = 1.0", "scan_interval_s = 3.0"
ACCEPT = "--accept", "--operator", "the tests"
WATER = "--channel", "T_water_*_1", "--reference-uncertainty", 0.01


@pytest.fixture
def rig(tmp_path):
    (path := tmp_path / "rig.toml").write_text(preset_with(), encoding="utf-8")
    return path


def table(folder, columns):
    rows = [",".join(map(str, row)) for row in zip(*columns.values(), strict=True)]
    (path := folder / "table.csv").write_text("\n".join([",".join(columns), *rows]), "utf-8")
    return path


def bath_table(folder, temperatures, errors=0.0):
    """Two Pt100s, which read 0.2 K high and 0.1 K low."""
    t = np.array(temperatures, float)
    columns = {
        "Reference [degC]": t,
        "T_water_in_1 [ohm]": PT100.signal(t + 0.2 + errors),
        "T_water_out_1 [ohm]": PT100.signal(t - 0.1),
    }
    return table(folder, columns)


def reads(rig, name, signal):
    return float(load_rig(str(rig)).rig.installed_channels[name].curve().values(np.array(signal)))


def records(rig):
    return sorted((rig.parent / "calibrations").glob("*.toml"))


@pytest.mark.parametrize(
    ("temperatures", "fit"),
    [
        ([5, 15, 25, 40, 55, 70], "cubic"),
        ([20, 20.1, 40, 60], "linear deviation from IEC 60751 Pt100"),
        ([40], "offset from IEC 60751 Pt100"),
    ],
)
def test_a_bath_table_gives_a_curve_that_is_used_only_once_accepted(
    phaserig, rig, temperatures, fit
):
    line = "calibrate", "bath", rig, bath_table(rig.parent, temperatures), *WATER
    assert [row["fit"] for row in phaserig(*line).rows] == [fit] * 2
    assert rig.read_text("utf-8") == preset_with()
    assert phaserig(*line, *ACCEPT, "--reject", "T_water_out_1").code == 0
    assert reads(rig, "T_water_in_1", PT100.signal(33.2)) == pytest.approx(33, abs=1e-4)
    assert load_rig(str(rig)).rig.installed_channels["T_water_out_1"].calibration.curve is None
    assert (
        re.sub(r"(?s)calibrations = \[.*?\]", "calibrations = []", rig.read_text("utf-8"))
        == preset_with()
    )


def test_a_bad_point_is_named_and_can_be_excluded(phaserig, rig):
    source = bath_table(rig.parent, range(5, 75, 10), np.eye(7)[3] * 2)
    line = "calibrate", "bath", rig, source, *WATER
    verdicts = {row["name"]: row["verdict"] for row in phaserig(*line).rows}
    assert verdicts["T_water_in_1"].startswith("refused: point 4 is")
    rows = phaserig(*line, "--exclude", 4, "--residuals").rows
    (outlier,) = (r for r in rows if (r["name"], r["used"]) == ("T_water_in_1", "no"))
    assert float(outlier["after"]) == pytest.approx(2, abs=1e-3)


def test_a_curve_far_from_the_standard_is_refused(phaserig, rig):
    source = bath_table(rig.parent, [20, 24, 28, 32, 36], 3.0)
    outcome = phaserig("calibrate", "bath", rig, source, *WATER, *ACCEPT)
    assert re.match("refused: .* K from IEC 60751", outcome.rows[1]["verdict"])
    assert "T_water_in_1" not in next(iter(load_rig(str(rig)).rig.records.values())).curves


def test_a_cubic_that_runs_wild_beyond_the_bath_gives_way_to_a_line(phaserig, rig):
    source = bath_table(rig.parent, [20, 24, 28, 32, 36], np.array([-1, 2, 0, -2, 1]) / 40)
    fits = [row["fit"] for row in phaserig("calibrate", "bath", rig, source, *WATER).rows]
    assert fits == ["cubic", "linear deviation from IEC 60751 Pt100"]


def test_unnamed_references_are_not_one_and_a_reference_channel_passes_its_own_on(phaserig, rig):
    source = bath_table(rig.parent, [20, 40, 60])
    for name in ("T_water_in_1", "T_water_out_1"):
        line = "calibrate", "bath", rig, source, "--channel", name
        assert phaserig(*line, "--reference-uncertainty", 0.2, *ACCEPT).code == 0
    first, second = (
        r.curves.popitem()[1].inherited for r in load_rig(str(rig)).rig.records.values()
    )
    assert not first.keys() & second.keys()
    (row,) = phaserig(*line, "--reference", "T_water_in_1").rows
    assert float(row["U95"]) > 0.19


def test_a_zero_with_no_flow_reading_is_refused(phaserig, rig):
    source = table(rig.parent, {"flow_ref [kg/h]": [0, ""], "dP_0 [V]": [0.001, 0.06]})
    outcome = phaserig("calibrate", "zero", rig, source, "--channel", "dP_0")
    assert "Point 2: refused: no reading from flow_ref" in outcome.err


def test_a_replay_as_another_tube_is_flagged_and_a_comparison_keeps_the_recorded_one(
    phaserig, rig, recorded
):
    phaserig("calibrate", "bath", rig, bath_table(rig.parent, [20, 40, 60]), *WATER, *ACCEPT)
    # The made-up curves disagree with the other sensors, which the checks rightly say.
    assert "T_water_" in phaserig("replay", recorded, "--rig", rig).rows[0]["flags"]
    compare = "compare", recorded, "--flagged"
    recalibrated = phaserig(*compare, "--replay-with", rig).rows
    as_logged = phaserig(*compare, "--rig", rig)
    assert recalibrated != as_logged.rows and "keeps its own calibrations" in as_logged.err
    rig.write_text(rig.read_text("utf-8").replace('tube = "ST"', 'tube = "GT(LF)"'), "utf-8")
    assert "recorded with tube ST" in phaserig("replay", recorded, "--rig", rig).rows[0]["flags"]
    assert phaserig(*compare, "--replay-with", rig).rows == recalibrated


def test_records_are_never_overwritten_and_the_later_one_counts(phaserig, rig):
    texts = []
    for error in (0.0, 0.1):
        source = bath_table(rig.parent, range(5, 75, 10), error)
        rows = phaserig("calibrate", "bath", rig, source, *WATER, *ACCEPT).rows
        texts.append({path: path.read_bytes() for path in records(rig)})
    assert len(texts[1]) == 2 and texts[0].items() <= texts[1].items()
    assert [float(row["largest change"]) for row in rows] == pytest.approx([0, -0.1], abs=1e-3)
    assert reads(rig, "T_water_in_1", PT100.signal(33.3)) == pytest.approx(33, abs=1e-4)


def test_a_record_changes_a_replay_flags_its_range_and_leaves_the_session_alone(
    phaserig, rig, recorded, tmp_path
):
    before = recorded.read_bytes(), phaserig("points", recorded).rows
    phaserig("calibrate", "bath", rig, bath_table(rig.parent, [10, 20, 30]), *WATER, *ACCEPT)
    rows = phaserig("replay", recorded, "--rig", rig).rows
    assert rows[0]["q [W/m2]"] != before[1][0]["q [W/m2]"]
    assert "T_water_in_1 outside its calibrated range" in rows[0]["flags"]
    assert "calibrated range" not in rows[1]["flags"]
    assert (recorded.read_bytes(), phaserig("points", recorded).rows) == before

    simulate(session := tmp_path / "later.sqlite", load_rig(str(rig)), points=1)
    shutil.rmtree(rig.parent / "calibrations")
    assert phaserig("replay", session).rows == phaserig("points", session).rows
    assert "rig.toml: calibrations: " in phaserig("check", rig).complaint


def test_the_references_error_cancels_between_sensors_of_one_bath(phaserig, rig, recorded):
    t = np.arange(5.0, 75, 10)
    old = load_rig(str(rig)).rig.installed_channels
    columns = {"reference [degC]": t} | {
        f"{name} [degC]": t for name in old if name.startswith("T_water")
    }
    line = "calibrate", "bath", rig, table(rig.parent, columns), "--channel", "T_water_*_?"
    assert phaserig(*line, "--reference-uncertainty", 1, *ACCEPT).code == 0
    was, now = (phaserig("replay", recorded, *more).rows[0] for more in ((), ("--rig", rig)))
    assert float(now["U95_q [W/m2]"]) == pytest.approx(float(was["U95_q [W/m2]"]), rel=0.01)


def test_the_sample_record_of_format_1_opens_and_is_overdue(phaserig, tmp_path):
    text = (TESTS / "samples/rig-format-1.toml").read_text("utf-8")
    names = [f"calibration-format-1-{kind}.toml" for kind in ("bath", "zero", "heat-balance")]
    for name in names:
        shutil.copy(TESTS / "samples" / name, tmp_path)
    (rig := tmp_path / "rig.toml").write_text(f"calibrations = {names}\n{text}", "utf-8")
    loaded = load_rig(str(rig)).rig
    assert reads(rig, "T_water_in_1", PT100.signal(33.2)) == pytest.approx(33, abs=1e-4)
    assert reads(rig, "dP_0", 0.003) == pytest.approx(0)
    assert loaded.test_section.section_air_gain.slope == pytest.approx(-2, rel=1e-6)
    assert calibration_warnings(loaded, datetime(2027, 1, 1, tzinfo=UTC)) == []
    assert (
        "was due on 2027-12-20" in calibration_warnings(loaded, datetime(2028, 1, 1, tzinfo=UTC))[0]
    )


def test_an_overdue_record_warns_in_check_and_in_the_run(phaserig, rig, path):
    phaserig("calibrate", "bath", rig, bath_table(rig.parent, [20, 60]), *WATER, *ACCEPT)
    (record,) = records(rig)
    record.write_text(re.sub(r"due = \S+", "due = 2020-01-01", record.read_text("utf-8")), "utf-8")
    assert "T_water_in_1 was due on 2020-01-01" in phaserig("check", rig).err
    notices = simulate(path, load_rig(str(rig)), duration=1).engine.snapshot().notices
    assert any("was due" in notice for notice in notices)


def test_the_certificate_keeps_the_operators_text_as_text(phaserig, rig):
    line = "calibrate", "bath", rig, bath_table(rig.parent, [20, 60]), *WATER
    phaserig(*line, "--accept", "--operator", '<b>Ōno & "Co"</b>')
    page = records(rig)[0].with_suffix(".html").read_text("utf-8")
    assert "&lt;b&gt;Ōno &amp;" in page and "<b>" not in page
    phaserig("calibrate", "certificate", records(rig)[0], "--output", rig.parent / "again.html")
    assert (rig.parent / "again.html").read_text("utf-8") == page


def balance_table(folder, outlet=None):
    """Built from PropsSI with known losses: 2 W/K and 1 W; 8 %; 1.2 W/K."""
    power = np.array([0, 0, 0, 100, 200, 300.0])
    inlet, water = np.array([15, 25, 35, 20, 20, 20.0]), np.array([15, 30, 45, 50, 35, 20.0])
    flow, middle = 0.01, inlet.copy()

    def h(t):
        return PropsSI("H", "P", 6e5, "T", t + 273.15, "R245fa")

    for _ in range(20):
        heat = 0.92 * power - 1.2 * ((inlet + middle) / 2 - 24)
        middle = PropsSI("T", "P", 6e5, "H", h(inlet) + heat / flow, "R245fa") - 273.15
    last = (middle + water) / 2
    given = flow * (h(last) - h(middle)) + 2 * (water - 24) - 1
    drop = given / 5 / (0.04 * PropsSI("C", "P", 101325, "T", water + 273.15, "Water"))
    same = np.ones(6)
    columns = {
        "flow_ref [kg/s]": flow * same,
        "flow_water [kg/s]": 0.04 * same,
        "power_preheater [W]": power,
        "P_preheater_in [bar]": 6 * same,
        "P_section_in [MPa]": 0.6 * same,
        "dP_5 [Pa]": 0 * same,
        "T_preheater_in [degC]": inlet,
        "T_section_in [degC]": middle,
        "T_section_out [degC]": last if outlet is None else np.append(last[:-1], outlet),
        "T_air_preheater [K]": 297.15 * same,
        "T_air_section [degC]": 24 * same,
    }
    for n in range(1, 6):
        columns[f"T_water_in_{n} [degC]"] = water + drop / 2
        columns[f"T_water_out_{n} [degC]"] = water - drop / 2
    return table(folder, columns)


def test_the_heat_balance_finds_known_losses_and_closes(phaserig, rig):
    rows = phaserig("calibrate", "heat-balance", rig, balance_table(rig.parent), *ACCEPT).rows
    assert all(float(row["rms before"]) > 3 and float(row["rms after"]) < 1e-3 for row in rows)
    section = load_rig(str(rig)).rig.test_section
    lines = section.section_air_gain, section.preheater_electric_loss, section.preheater_air_gain
    found = [number for line in lines for number in (line.slope, line.intercept)]
    assert found == pytest.approx([-2, 1, 0.08, 0, -1.2, 0], abs=1e-3)


def test_a_point_that_is_not_single_phase_is_refused(phaserig, rig):
    outcome = phaserig("calibrate", "heat-balance", rig, balance_table(rig.parent, outlet=69.0))
    assert re.search("Point 6: refused: not single-phase.* outlet", outcome.err)
    section, preheater = outcome.rows
    assert section["verdict"] == "ok" and "three points with the heater on" in preheater["verdict"]


@pytest.mark.parametrize(
    ("procedure", "reason"),
    [
        ("heat-balance", "not single-phase"),
        ("zero", "is flowing"),
        ("walls", "is the tube evacuated"),
        ("match", "not isothermal"),
    ],
)
def test_a_boiling_run_calibrates_nothing(phaserig, rig, recorded, procedure, reason):
    outcome = phaserig("calibrate", procedure, rig, recorded, *ACCEPT)
    assert outcome.code == 1 and reason in outcome.err
    assert not (rig.parent / "calibrations").exists()


def test_a_recorded_idle_run_gives_the_zeros_which_a_real_run_then_refuses(phaserig, rig, path):
    edits = ("room_degC = 24", "zero_drift_kPa = 0.3"), ("pump = 37, heater = 550, ", "")
    rig.write_text(preset_with(*edits, *SHORT_WINDOW), "utf-8")
    simulate(path, load_rig(str(rig)), duration=60)
    rows = phaserig("calibrate", "zero", rig, path, *ACCEPT).rows
    assert max(float(row["rms before"]) for row in rows) > 0.1
    assert not load_rig(str(rig)).rig.records
    rig = rig.with_stem(f"{rig.stem}-rehearsal")
    shown = simulate(path.with_stem("after"), load_rig(str(rig)), duration=1).engine.snapshot()
    names = list(load_rig(str(rig)).rig.measured)
    assert all(abs(shown.values[names.index(f"dP_{n}")]) < 0.04 for n in range(6))
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE meta SET value = 'false' WHERE key = 'simulated'")
    assert "made in simulation" in phaserig("replay", path, "--rig", rig).complaint
    text = rig.read_text("utf-8")
    for port in range(1, 8):  # never contacted
        form = "tcp://127.0.0.1:{}" if port in (3, 4, 5) else "TCPIP::127.0.0.1::{}::SOCKET"
        text = text.replace('address = ""', f'address = "{form.format(port)}"', 1)
    rig.write_text(text, "utf-8")
    assert "made in simulation" in phaserig("run", rig, "--session", path.with_stem("x")).complaint


def test_an_interrupted_bath_run_resumes_with_the_heater_locked_out(
    phaserig, rig, path, monkeypatch
):
    rig.write_text(preset_with(EVERY_3_S, SHORT_WINDOW[1]), "utf-8")
    line = "calibrate", "bath", rig, path, *WATER, "--bath", "water", "--temperatures", "24 26,5"
    with running(path, load_rig(str(rig)), FLAT_OUT) as run:
        heating(run)
        monkeypatch.setattr("sys.stdin", io.StringIO("\n\nwhat\n24,0\n"))
        assert "interrupted" in phaserig(*line).err.splitlines()[-1]
        with pytest.raises(RigError, match="out of the rig"):
            command(path, "set", output="heater", value=10)
        monkeypatch.setattr("sys.stdin", io.StringIO("\n26.5\n\n"))
        outcome = phaserig(*line)
        assert "1 of 2 steps are done" in outcome.err
        command(path, "set", output="heater", value=10)
    assert all(abs(float(row["largest change"])) < 0.03 for row in outcome.rows)
    assert phaserig("calibrate", "bath", rig, *ACCEPT).rows == outcome.rows
    assert sorted(p.suffix for p in (rig.parent / "calibrations").iterdir()) == [
        ".html",
        ".json",
        ".toml",
    ]
    (back,) = (event for event in events(path, "command") if "are back" in event.text)
    assert all(point.span.first_scan >= back.scan - 1 for point in read(path, "points"))


@pytest.mark.parametrize(
    "ending", ["stop", "trip", "heater off", "heater off in a ramp", "by hand"]
)
def test_a_heat_balance_that_ends_early_leaves_the_heater_off(rig, path, ending):
    rig.write_text(preset_with(("ramp_per_s = 10", "ramp_per_s = 0.5")), "utf-8")
    rig_file = load_rig(str(rig))
    plan = make_plan(
        rig_file.rig, ProcedureRequest("heat-balance", setpoints=[{"heater": 600, "pump": 60}])
    )
    if ending == "by hand":
        plan = plan.model_copy(update={"steps": [ProcedureStep(instruction="Set a condition.")]})
    with running(path, load_rig(str(rig)), 100) as run:
        heating(run)
        live = LiveProcedure(path, rig_file, new_draft(path, plan))
        supply = run.bench.emulators["supply"]
        if ending in ("heater off in a ramp", "by hand"):
            live.advance()
            assert "Step 1" in live.advance().text and supply.on
        else:
            wait_for(lambda: live.advance() and supply.drive > 590)
        if ending in ("stop", "by hand"):
            live.stop()
        else:
            supply.restart() if ending == "trip" else command(path, "heater_off")
            with pytest.raises(RigError, match="points so far are kept"):
                wait_for(lambda: live.advance() and False)
        wait_for(lambda: not supply.on)
        if ending in ("stop", "heater off"):
            wait_for(lambda: run.bench.emulators["speed_setter"].drive == 0)


@pytest.mark.parametrize(("answer", "water"), [("yes", 30), ("", 25)])
def test_a_bath_run_asks_whether_to_keep_its_last_step_and_else_goes_safe(
    phaserig, rig, path, monkeypatch, answer, water
):
    rig.write_text(preset_with(EVERY_3_S, SHORT_WINDOW[1]), "utf-8")
    terminal = io.StringIO(f"{answer}\n\n\n30\n")  # it ends while the sensors are to be put back
    terminal.isatty = lambda: True
    monkeypatch.setattr("sys.stdin", terminal)
    with running(path, load_rig(str(rig)), FLAT_OUT) as run:
        heating(run)
        line = "calibrate", "bath", rig, path, *WATER, "--bath", "water", "--temperatures", "30"
        assert "Put every sensor back" in phaserig(*line).err
        wait_for(run.engine.controls.outputs.are_settled)
        setpoints = run.engine.snapshot().setpoints
    assert setpoints == {"pump": 37, "heater": 0, "water": water, "cooler": 30}


@pytest.mark.parametrize("by_signal", [True, False])
def test_a_terminal_that_closes_at_a_prompt_leaves_the_heater_off(
    phaserig, rig, path, monkeypatch, by_signal
):
    rig.write_text(re.sub(r"(?s)heat_balance_steps = .*?\n\]", "", preset_with()), "utf-8")
    holding = Mock(wraps=_signals._windows_held)
    monkeypatch.setattr(_signals, "_windows_held", holding)

    def close_terminal():
        if by_signal:
            signal.raise_signal(getattr(signal, "SIGHUP", None) or signal.SIGBREAK)
        holding.call_args.args[0].add_urgent("its console was closed")
        wait_for(lambda: not run.bench.emulators["supply"].on)  # Windows does not end the read
        return "\n"

    answers = [close_terminal, lambda: "\n"]
    terminal = SimpleNamespace(isatty=lambda: False, readline=lambda *_: answers.pop()())
    monkeypatch.setattr("sys.stdin", terminal)
    with running(path, load_rig(str(rig))) as run:
        heating(run)
        assert "interrupted" in phaserig("calibrate", "heat-balance", rig, path).err
        wait_for(lambda: not run.bench.emulators["supply"].on)


def test_a_heat_balance_gives_way_to_the_autopilot(rig, path):
    rig_file = load_rig(str(rig))
    plan = make_plan(
        rig_file.rig, ProcedureRequest("heat-balance", setpoints=[{"heater": 600, "pump": 60}])
    )
    with running(path, rig_file, 100) as run:
        heating(run)
        live = LiveProcedure(path, rig_file, new_draft(path, plan))
        live.advance()
        aim = Command(action="aim", conditions=[Condition(G=150, x_in=0.3, T_sat=32, q=5000)])
        run.engine.submit(aim).result(10)
        with pytest.raises(RigError, match="The autopilot has the outputs"):
            wait_for(lambda: live.advance() and False)


def test_a_table_of_values_cannot_correct_a_sensor_twice(phaserig, rig):
    columns = {"reference [degC]": [20, 60], "T_water_in_1 [degC]": [20.2, 60.2]}
    line = "calibrate", "bath", rig, table(rig.parent, columns), "--channel", "T_water_in_1"
    assert phaserig(*line, *WATER[2:], *ACCEPT).code == 0
    assert "give its signal" in phaserig(*line, *WATER[2:], *ACCEPT).complaint


def test_limits_for_thermometers_are_offered_only_where_they_act(phaserig, rig):
    source = table(rig.parent, {"flow_ref [kg/h]": [0], "dP_0 [V]": [0.001]})
    zero = "calibrate", "zero", rig, source, "--channel", "dP_0"
    plain, limited = phaserig(*zero), phaserig(*zero, "--drift", "0.5")
    assert "has no effect" not in plain.err and "--drift has no effect" in limited.err
    assert (limited.code, limited.rows) == (0, plain.rows)  # release 0.2.0 accepted it
    bath = "calibrate", "bath", rig, bath_table(rig.parent, [20, 60]), *WATER
    assert "has no effect" not in phaserig(*bath, "--drift", "0.5").err
    assert "--scatter" in phaserig("calibrate", "bath", "--help").out
    assert "--scatter" not in phaserig("calibrate", "zero", "--help").out


def test_another_tubes_table_is_refused(phaserig, rig):
    source = table(rig.parent, {"tube": ["GT(LF)"], "dP_0 [V]": [0.001]})
    assert "has tube" in phaserig("calibrate", "zero", rig, source, "--channel", "dP_0").complaint


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (
            "bath double-pipe TABLE --channel T_water_in_1 --reference-uncertainty 1"
            " --accept --operator A",
            "a preset cannot",
        ),
        ("bath RIG TABLE --reference-uncertainty 1", "name the channels"),
        ("bath RIG TABLE --channel T_water_in_1", "uncertainty, from its certificate"),
        ("bath RIG TABLE --channel T_wter_in_1", "did you mean T_water_in_1"),
        (
            "bath RIG TABLE --channel T_water_in_2 --reference-uncertainty 1",
            "no column for T_water_in_2",
        ),
        (
            "bath RIG TABLE --channel T_water_in_1 --reference-uncertainty 1 --exclude 9",
            "no point 9",
        ),
        ("bath RIG TABLE --temperatures 10,20,30", "apart by spaces"),
        ("zero RIG TABLE --reference x", "takes no --reference"),
        ("zero RIG TABLE --accept", "needs --operator"),
        ("zero RIG --channel dP_0", "reviewed as it was planned"),
        ("zero RIG", "no live run to review"),
    ],
)
def test_bad_input_names_its_cause(phaserig, rig, line, message):
    paths = {"RIG": rig, "TABLE": bath_table(rig.parent, [20, 60])}
    outcome = phaserig("calibrate", *(paths.get(word, word) for word in line.split()))
    assert outcome.code == 1 and message in outcome.err.splitlines()[-1]
    assert rig.read_text("utf-8") == preset_with()
