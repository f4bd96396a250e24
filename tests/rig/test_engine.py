import json
import math
import socket
import sqlite3

import numpy as np
import pytest

from drivers._reading import Status
from rig._errors import RigError
from rig.control._client import NoEngineError, send
from rig.control._messages import Command, contact_path
from rig.control._schedule import Clock, RealSchedule
from rig.playback._recordings import SessionRecording, ending_alarm
from rig.session._reader import Session
from rig.session._replay import replay_points
from tests.support import FLAT_OUT, SHORT_WINDOW, rig_with, running, simulate, wait_for

QUICK_SUPPLY = "load_ohm = 16.0", "load_ohm = 16.0\ntimeout_s = 0.5"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.sqlite"


def command(path, action, **arguments):
    return send(path, Command(action=action, **arguments))


def read(path, what):
    with Session(path) as session:
        return getattr(session, what)()


def events(path, kind):
    return [event for event in read(path, "events") if event.kind == kind]


def heating(run):
    return wait_for(lambda: run.engine.snapshot().setpoints["heater"])


class StuckSignals(dict):
    """An emulator's inputs, some of which no longer follow the model."""

    def __init__(self, signals, stuck):
        super().__init__(signals | stuck)
        self.stuck = stuck

    def __setitem__(self, name, value):
        super().__setitem__(name, self.stuck.get(name, value))


def stick(run, instrument, stuck):
    emulator = run.bench.emulators[instrument]
    emulator.signals = StuckSignals(emulator.signals, stuck)


def test_scans_keep_to_the_grid_whatever_the_work_and_the_wall_clock_do():
    now = {"monotonic": 500.0, "utc": 1e9}
    schedule = RealSchedule(1.0, Clock(lambda: now["monotonic"], lambda: now["utc"]))
    ticks = []
    for scan in range(10_000):
        now["monotonic"] += max(schedule.until_due(), 0) + 0.004  # sleep always overshoots
        now["utc"] += {3000: 3600, 6000: -3600}.get(scan, 1)
        ticks.append(schedule.tick())
        now["monotonic"] += 3.5 if scan == 100 else 0.3
    assert sum(tick.missed for tick in ticks) == ticks[101].missed == 2
    assert ticks[-1].elapsed == pytest.approx(10_001 + 0.004, abs=1e-6)  # one overshoot, not all


def test_a_long_plateau_gives_one_point_that_lies_on_a_full_window(recorded):
    (point,) = read(recorded, "points")
    assert point.span.steady and point.span.automatic
    assert point.end - point.start == 240
    assert np.array_equal(read(recorded, "scans").elapsed, np.arange(1901))


def test_each_new_condition_gives_one_more_point_and_replay_agrees(path):
    rig_file = rig_with()
    with running(path, rig_file, FLAT_OUT) as run:
        heating(run)
        assert command(path, "log_point").text == "Logged point 1, not steady"
        wait_for(lambda: len(read(path, "points")) == 2)
        # Too small a step to upset any channel, but it is another condition.
        assert command(path, "set", output="heater", value=551).text == "Set heater to 551 W"
        wait_for(lambda: len(read(path, "points")) == 3)
        command(path, "set", output="heater", value=551)
        again = run.engine.snapshot().elapsed
        wait_for(lambda: run.engine.snapshot().elapsed > again + 500)
    early, _, last = points = read(path, "points")
    assert not early.span.automatic
    assert all("not steady" in section.flags for section in early.sections)
    assert last.span.first_scan >= events(path, "setpoint")[-2].scan
    with Session(path) as session:
        assert replay_points(session, rig_file) == points


def test_an_idle_rig_logs_no_point(path):
    edits = ("heater = 550, water = 48, cooler = 30", "heater = 0"), ("pump = 37", "pump = 0")
    run = simulate(path, rig_with(*edits), duration=900)
    assert run.engine.snapshot().steadiness.moving == {"flow_ref": "below 5 kg/h"}
    assert read(path, "points") == []


def test_start_up_heats_only_once_there_is_flow_and_gives_up_without(path, tmp_path, phaserig):
    simulate(path, duration=20)
    assert [e.data["output"] for e in events(path, "setpoint")][-1] == "heater"
    arguments = "--simulate", "--speed", FLAT_OUT, "--duration", 70, "--set", "pump=0"
    outcome = phaserig("run", "double-pipe", "--session", tmp_path / "dry", *arguments)
    assert outcome.code == 3
    assert "could not start, because flow_ref" in outcome.err.splitlines()[-1]
    assert "Set heater" not in outcome.err


def test_a_run_that_waits_for_points_ends_when_the_heater_is_cut(path, phaserig):
    arguments = "--simulate", "--speed", FLAT_OUT, "--points", 1, "--set", "heater=3400"
    assert phaserig("run", "double-pipe", "--session", path, *arguments).code == 3


def test_start_up_gives_no_heat_when_a_bath_refuses(path):
    rig_file = rig_with(("range = [0, 65]", "range = [0, 400]"))
    run = simulate(path, rig_file, duration=30, setpoints={"cooler": 400})
    assert "Could not set cooler" in run.engine.outputs.trip
    assert not any("Set heater" in event.text for event in events(path, "setpoint"))


def test_changes_at_a_baths_panel_are_recorded_and_a_stopped_one_cuts_the_heat(path):
    with running(path) as run:
        heating(run)
        run.bench.emulators["water_bath"]._reply("{M001388")
        run.bench.emulators["cooler_bath"]._reply("{M140000")
        expected = {"pump": 37, "heater": 0, "water": 50, "cooler": None}
        wait_for(lambda: run.engine.snapshot().setpoints == expected)
        seen = run.engine.snapshot().elapsed
        wait_for(lambda: run.engine.snapshot().elapsed > seen + 5)
    assert "cooler has stopped" in events(path, "trip")[0].text
    assert SessionRecording(path).snapshot(int(seen) + 5).setpoints == expected


def test_a_supply_whose_replies_are_lost_is_still_told_to_switch_off(path):
    with running(path, rig_with(QUICK_SUPPLY)) as run:
        heating(run)
        supply = run.bench.emulators["supply"]
        answer = supply._answer
        supply._answer = lambda request: answer(request)[:0]
        wait_for(lambda: not supply.on)
        assert "MAY STILL BE ON" in run.engine.snapshot().alarms[0]
        del supply._answer


def test_a_failed_switch_off_is_never_reported_as_a_cut(path):
    with running(path, rig_with(QUICK_SUPPLY, ("heater = 550", "heater = 0"))) as run:
        supply = run.bench.emulators["supply"]
        supply.silent = supply.on = True
        command(path, "heater_off")
        assert "MAY STILL BE ON" in wait_for(run.engine.outputs.alarms)[0]
        supply.silent = False
        wait_for(lambda: not supply.on)


def test_the_last_switch_off_outlasts_a_short_outage(path):
    with running(path, rig_with(QUICK_SUPPLY)) as run:
        heating(run)
        supply = run.bench.emulators["supply"]
        answer, failures = supply._answer, iter(range(3))

        def refuse_at_first(request):
            if run.engine._stop_reason and next(failures, None) is not None:
                raise ConnectionResetError
            return answer(request)

        supply._answer = refuse_at_first
        command(path, "stop")
        run.thread.join()
    assert (supply.on, run.errors) == (False, [])


@pytest.mark.parametrize(
    ("instrument", "stuck", "cause"),
    [
        ("refrigerant_meter", {"flow": 1.0}, "flow_ref read 1.00 kg/h, below 5"),
        ("scanner", {"304": 2.79}, "above 68"),
        ("scanner", {"310": 4.9}, "P_section_in read 1960.00 kPa, above 1900"),
        ("scanner", {"304": math.nan}, "T_section_in has no valid reading (over range)"),
        ("scanner", {"304": 8.0}, "T_section_in is outside its range of 0 to 70 degC"),
    ],
)
def test_an_interlock_cuts_the_heater_which_stays_off_until_set_again(
    path, instrument, stuck, cause
):
    with running(path) as run:
        heating(run)
        stick(run, instrument, stuck)
        wait_for(lambda: any("was cut" in alarm for alarm in run.engine.snapshot().alarms))
        assert not run.bench.emulators["supply"].on
        with pytest.raises(RigError, match="Refused heater"):
            command(path, "set", output="heater", value=100)
        run.bench.emulators[instrument].signals.stuck = {}
        mended = run.engine.snapshot().elapsed
        wait_for(lambda: run.engine.snapshot().elapsed > mended + 10)
        assert not run.bench.emulators["supply"].on
        command(path, "set", output="heater", value=100)
        assert run.bench.emulators["supply"].on
        assert run.engine.snapshot().alarms == []
    (trip,) = events(path, "trip")
    assert cause in trip.text
    off = next(e for e in events(path, "setpoint") if e.text == "Set heater to 0 W")
    assert off.scan - trip.scan <= 2


def test_a_dead_sensor_is_stored_as_a_status_and_blanks_only_its_subsection(path):
    with running(path, rig_with(*SHORT_WINDOW), FLAT_OUT) as run:
        stick(run, "scanner", {"210": math.nan})
        wait_for(lambda: run.engine.snapshot().elapsed > 400)
        snapshot = run.engine.snapshot()
    assert snapshot.faults == {"T_water_in_5": "open"}
    assert snapshot.steadiness.moving["T_water_in_5"] == "bad reading in the window"
    alphas = [section.values["alpha [W/m2K]"] for section in snapshot.sections]
    assert [alpha is None for alpha in alphas] == [False] * 4 + [True]
    assert Status.OPEN in read(path, "scans").statuses[-1]
    assert snapshot.alarms == []


def test_a_supply_that_comes_back_is_switched_off_and_logging_never_paused(path):
    with running(path, rig_with(QUICK_SUPPLY)) as run:
        supply = run.bench.emulators["supply"]
        heating(run)
        supply.silent = True
        wait_for(lambda: "MAY STILL BE ON" in "".join(run.engine.snapshot().alarms))
        supply.silent = False
        wait_for(lambda: "was cut" in "".join(run.engine.snapshot().alarms))
        assert not supply.on
    assert events(path, "gap")[0].data == {"instrument": "supply"}
    scans = read(path, "scans")
    assert set(np.count_nonzero(scans.statuses, axis=1)) == {0, 2}


def test_a_heater_switched_on_behind_the_engines_back_goes_off(path):
    with running(path) as run:
        heating(run)
        command(path, "heater_off")
        wait_for(lambda: run.engine.snapshot().setpoints["heater"] == 0)
        run.bench.emulators["supply"].on = True
        wait_for(lambda: not run.bench.emulators["supply"].on)
        assert "switched at the panel" in wait_for(lambda: events(path, "gap"))[0].text


@pytest.mark.parametrize("failure", ["bug", "disk", "none"])
def test_every_exit_takes_the_heater_off_and_then_the_pump(path, monkeypatch, failure):
    with running(path) as run:
        heating(run)
        supply, pump = run.bench.emulators["supply"], run.bench.emulators["speed_setter"]
        heater_on_when_written, execute = [], pump._execute

        def watch(function, data):
            if function == 6:
                heater_on_when_written.append(supply.on)
            return execute(function, data)

        def full_disk(*_):
            raise sqlite3.OperationalError("database or disk is full")

        pump._execute = watch
        if failure == "bug":
            monkeypatch.setattr("rig._pipeline.Pipeline.reduce", lambda *_: 1 / 0)
        elif failure == "disk":
            broken = type("Broken", (), {"execute": full_disk, "close": lambda _: None})
            real, run.engine._session._database = run.engine._session._database, broken()
        else:
            command(path, "stop")
        run.thread.join()
        if failure == "disk":
            real.close()
    assert (supply.on, pump.drive, heater_on_when_written) == (False, 0, [False])
    expected = {"bug": [ZeroDivisionError], "disk": [RigError], "none": []}[failure]
    assert [type(error) for error in run.errors] == expected
    assert bool(ending_alarm(read(path, "events"))) == bool(expected)


def test_the_pump_runs_on_when_the_heater_cannot_be_confirmed_off(path, monkeypatch):
    monkeypatch.setattr("rig.control._safety._KEEP_TRYING", 1)
    with running(path, rig_with(QUICK_SUPPLY)) as run:
        heating(run)
        run.bench.emulators["supply"].silent = True
    assert "THE HEATER MAY STILL BE ON" in str(run.errors[0])
    assert run.bench.emulators["speed_setter"].drive == pytest.approx(37)
    assert events(path, "stop")[0].data == {"safe": False, "failed": False}


@pytest.mark.parametrize(("output", "value"), [("heater", 9000), ("heater", -1), ("heat", 1)])
def test_a_bad_set_point_is_refused_and_recorded(path, output, value):
    with running(path) as run:
        heating(run)
        with pytest.raises(RigError, match="Refused"):
            command(path, "set", output=output, value=value)
        assert run.engine.snapshot().setpoints["heater"] == 550
    assert len(events(path, "refused")) == 1


def test_the_control_port_needs_the_token_and_survives_nonsense(path):
    with running(path) as run:
        port = json.loads(contact_path(path).read_bytes())["port"]
        stop = json.dumps({"token": "é", "command": {"action": "stop"}}).encode()
        for message in (stop, b"\xff{", b"[" * 4000):
            with socket.create_connection(("127.0.0.1", port)) as connection:
                connection.sendall(message + b"\n")
                assert json.loads(connection.recv(4096))["error"]
        assert command(path, "status").snapshot.sections
        assert run.thread.is_alive()
    with pytest.raises(NoEngineError):
        command(path, "status")


def test_a_run_that_nobody_watches_can_be_told_to_stop(path):
    simulate(path, speed=10, unwatched_limit=0.2)
    assert "no window was watching" in events(path, "stop")[0].text
