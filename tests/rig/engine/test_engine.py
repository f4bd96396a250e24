"""Whole simulated runs: their schedule, their points and their control port."""

import json
import math
import socket
from contextlib import suppress

import numpy as np
import pytest

from drivers import Status
from rig.core import RigError
from rig.engine._schedule import Clock, RealSchedule
from rig.session import Session, replay_points
from rig.session.client import NoEngineError, contact_path
from rig.views import SessionRecording
from tests.support import (
    FLAT_OUT,
    SHORT_WINDOW,
    command,
    events,
    heating,
    read,
    rig_with,
    running,
    simulate,
    stick,
    wait_for,
)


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


def wait_for_points(run, path, count):
    """Wait in steps of the rig's time, which a slow machine may take minutes to simulate."""
    for _ in range(40):
        if len(read(path, "points")) >= count:
            break
        later = run.engine.snapshot().elapsed + 100
        wait_for(lambda later=later: run.engine.snapshot().elapsed > later)
    wait_for(lambda: len(read(path, "points")) == count)


def test_each_new_condition_gives_one_more_point_and_replay_agrees(path):
    rig_file = rig_with()
    with running(path, rig_file, FLAT_OUT) as run:
        heating(run)
        assert command(path, "log_point").text == "Logged point 1, not steady"
        wait_for_points(run, path, 2)
        # Too small a step to upset any channel, but it is another condition.
        assert command(path, "set", output="heater", value=551).text == "Set heater to 551 W"
        wait_for_points(run, path, 3)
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


def test_a_run_that_waits_for_points_ends_when_the_heater_is_cut(path, phaserig):
    arguments = "--simulate", "--speed", FLAT_OUT, "--points", 1, "--set", "heater=3400"
    assert phaserig("run", "double-pipe", "--session", path, *arguments).code == 3


def test_changes_at_a_baths_panel_are_recorded_and_a_stopped_one_cuts_the_heat(path):
    with running(path) as run:
        heating(run)
        run.bench.emulators["water_bath"]._reply("{M001388")
        run.bench.emulators["cooler_bath"]._reply("{M140000")
        expected = {"pump": 37, "heater": 0, "water": 50, "cooler": None}
        wait_for(lambda: run.engine.snapshot().setpoints == expected)
        seen = run.engine.snapshot().elapsed
        wait_for(lambda: run.engine.snapshot().elapsed > seen + 5)
    assert "cooler is not running" in events(path, "trip")[0].text
    assert SessionRecording(path).snapshot(int(seen) + 5).setpoints == expected


def test_a_dead_sensor_is_stored_as_a_status_and_blanks_only_its_subsection(path):
    with running(path, rig_with(*SHORT_WINDOW), FLAT_OUT) as run:
        stick(run, "scanner", {"210": math.nan})
        wait_for(lambda: run.engine.snapshot().elapsed > 400)
        snapshot = run.engine.snapshot()
    assert snapshot.faults == {"T_water_in_5": Status.OPEN}
    assert snapshot.steadiness.moving["T_water_in_5"] == "bad reading in the window"
    alphas = [section.values["alpha [W/m2K]"] for section in snapshot.sections]
    assert [alpha is None for alpha in alphas] == [False] * 4 + [True]
    assert Status.OPEN in read(path, "scans").statuses[-1]
    assert snapshot.alarms == []


@pytest.mark.parametrize(
    ("output", "value"), [("heater", 9000), ("heater", -1), ("heater", math.nan), ("heat", 1)]
)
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
        for message in (stop, b"\xff{", b"[" * 4000, b"", b'{"command": {"action": "stop"}}'):
            with socket.create_connection(("127.0.0.1", port)) as connection:
                connection.sendall(message + b"\n")
                assert json.loads(connection.recv(4096))["error"]
        with socket.create_connection(("127.0.0.1", port)) as flood, suppress(ConnectionError):
            flood.sendall(b"x" * 5_000_000)
        with socket.create_connection(("127.0.0.1", port)) as idle:
            idle.sendall(b'{"token": ')
            assert command(path, "status").snapshot.sections
        assert run.thread.is_alive()
    with pytest.raises(NoEngineError):
        command(path, "status")


def test_a_run_that_nobody_watches_can_be_told_to_stop(path):
    simulate(path, speed=10, unwatched_limit=0.2)
    assert "no window was watching" in events(path, "stop")[0].text
