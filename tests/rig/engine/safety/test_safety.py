"""Interlocks, ramps, start-up and shutdown, with faults injected in the emulators."""

import math
import sqlite3
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from drivers import Status
from rig.core import RigError
from rig.session import ending_alarm
from rig.session.client import Command
from tests.support import (
    FLAT_OUT,
    SHORT_WINDOW,
    FullDisk,
    command,
    events,
    heating,
    read,
    rig_with,
    running,
    simulate,
    simulate_with,
    stick,
    timeouts,
    wait_for,
)

QUICK = timeouts(0.5, "supply")
ONSET, MENDED, ACKNOWLEDGED, SET_AGAIN = 30, 45, 75, 80  # s of rig time


def stuck(instrument, terminal, value=None):
    def inject(run):
        frozen = run.bench.emulators[instrument].signals[terminal]
        stick(run, instrument, {terminal: frozen if value is None else value})
        return lambda: stick(run, instrument, {})

    return inject


def flagged(instrument, name):
    def inject(run):
        setattr(run.bench.emulators[instrument], name, True)
        return lambda: setattr(run.bench.emulators[instrument], name, False)

    inject.edits = timeouts(0.25, instrument)
    return inject


def turned_up(run):
    run.bench.emulators["supply"]._reply("CURR 20;VOLT 120")
    return lambda: None


def full_disk(run):
    disk = FullDisk(run)
    return lambda: setattr(disk, "is_full", False)


def locked_session(run):
    other = sqlite3.connect(run._options.session, isolation_level=None)
    other.execute("BEGIN IMMEDIATE")
    run._session._database.execute("PRAGMA busy_timeout = 1")
    return other.close


@pytest.mark.parametrize(
    ("inject", "cause", "noticed_after"),
    [
        (stuck("refrigerant_meter", "flow", 1.0), "flow_ref read 1.00 kg/h, below 5", 0),
        (stuck("scanner", "304", 2.79), "above 68", 0),
        (stuck("scanner", "310", 4.9), "P_section_in read 1960.00 kPa, above 1900", 0),
        (stuck("scanner", "304", math.nan), "T_section_in has no valid reading (over range)", 0),
        (stuck("scanner", "304", 8.0), "read about 197.1 degC, beyond its range of 0 to 70", 0),
        (stuck("refrigerant_meter", "flow", math.nan), "flow_ref has no valid reading (fault)", 0),
        (stuck("scanner", "304"), "T_section_in has no valid reading (frozen)", 10),
        (flagged("scanner", "silent"), "has no valid reading (offline)", 0),
        (flagged("speed_setter", "silent"), "speed_setter failed", 0),
        (flagged("cooler_bath", "silent"), "cooler_bath failed", 0),
        (flagged("supply", "mute"), "supply failed", 0),
        (turned_up, "something else has set it", 2),
        (full_disk, "the session cannot be written (database or disk is full)", 0),
        (locked_session, "the session cannot be written (database is locked)", 0),
    ],
)
def test_each_interlock_cuts_within_two_scans_latches_and_is_logged(
    path, inject, cause, noticed_after
):
    hot, state = {}, {}

    def operate(run, elapsed):
        hot[elapsed] = run.bench.emulators["supply"].drive > 0
        if elapsed == ONSET:
            state["mend"] = inject(run)
        elif elapsed == MENDED:
            state["mend"]()
        elif elapsed in (ACKNOWLEDGED - 2, SET_AGAIN):
            state[elapsed] = run.engine.submit(Command(action="set", output="heater", value=100))
        elif elapsed == ACKNOWLEDGED:
            run.engine.submit(Command(action="acknowledge"))

    simulate_with(path, operate, rig_with(*getattr(inject, "edits", ())), duration=SET_AGAIN + 5)
    assert hot[ONSET] and hot[SET_AGAIN + 5]
    # hot[t] is the heater just after scan t - 1, and the fault first shows in scan ONSET.
    assert not any(hot[t] for t in range(ONSET + noticed_after + 3, SET_AGAIN))
    assert "acknowledge the trip first" in str(state[ACKNOWLEDGED - 2].exception())
    trip = events(path, "trip")[0]
    assert cause in trip.text
    assert 0 <= trip.scan - ONSET - noticed_after <= 2
    assert len(events(path, "acknowledge")) == 1
    assert np.array_equal(read(path, "scans").elapsed, np.arange(SET_AGAIN + 6))


@pytest.mark.parametrize(
    ("instrument", "gaps"), [("scanner", 0), ("speed_setter", 2), ("water_bath", 0)]
)
def test_one_damaged_reply_is_no_trip_and_a_slow_instrument_is_asked_again(path, instrument, gaps):
    def glitch(run, elapsed):
        run.bench.emulators[instrument].garble = elapsed in (20, 30)

    simulate_with(path, glitch, rig_with(*timeouts(0.5, instrument)), duration=35)
    assert (len(events(path, "gap")), events(path, "trip")) == (gaps, [])


def test_a_blind_spell_trips(path):
    def doze(run, elapsed):
        if elapsed == 20:
            tick = run.engine._schedule.tick
            run.engine._schedule.tick = lambda: tick()._replace(missed=19)

    simulate_with(path, doze, duration=21)
    assert "busy or asleep for 19 s" in events(path, "trip")[0].text


def test_the_pump_stops_only_once_the_heater_is_confirmed_off(path, phaserig):
    with running(path, rig_with(*QUICK)) as run:
        heating(run)
        supply, pump = run.bench.emulators["supply"], run.bench.emulators["speed_setter"]
        assert phaserig("control", path, "--heater-off", "--set", "pump=0").code == 0
        assert (supply.on, pump.drive, run.engine.guard.trip) == (False, 0, None)
        command(path, "set", output="pump", value=37)
        wait_for(lambda: not run.engine.snapshot().notices and not run.engine.snapshot().targets)
        command(path, "set", output="heater", value=50)
        supply.silent = True
        with pytest.raises(RigError, match="Did not stop pump: the heater may still be on"):
            command(path, "set", output="pump", value=0)
        assert pump.drive == pytest.approx(37)
        supply.silent = False


def test_too_hot_trips_an_idle_rig_and_cannot_be_acknowledged_while_it_lasts(path, phaserig):
    idle = ("pump = 37, heater = 550, water = 48, cooler = 30", "")
    with running(path, rig_with(idle, ("above = 68", "above = 20"))) as run:
        assert "above 20" in wait_for(run.engine.guard.alarms)[0]
        assert "Cannot acknowledge yet" in phaserig("control", path, "--acknowledge").complaint
        assert phaserig("control", path).code == 3
    assert events(path, "trip")[0].scan == 0


def test_no_flow_only_locks_an_idle_heater_out(path, phaserig):
    with running(path, rig_with(("pump = 37, heater = 550, ", ""))) as run:
        heating(run)
        assert "pump is not running" in phaserig("control", path, "--set", "heater=9").complaint
        assert "No heat while pump is not running" in phaserig("control", path).err
        assert phaserig("control", path, "--set", "pump=37").code == 0
        wait_for(lambda: not run.engine.snapshot().notices)
        assert phaserig("control", path, "--set", "heater=9").err == "Set heater to 9 W\n"
        assert phaserig("control", path, "--heater-off", "--stop").code == 0
        run.thread.join()
    assert events(path, "trip") == []


def test_a_frozen_sensor_never_counts_as_steady_and_keeps_its_raw_signal(path):
    def freeze(run, elapsed):
        if elapsed == 1:
            stick(run, "scanner", {"210": 115.5})

    run = simulate_with(path, freeze, rig_with(*SHORT_WINDOW), duration=60)
    assert run.engine.snapshot().steadiness.moving["T_water_in_5"] == "bad reading in the window"
    scans = read(path, "scans")
    assert scans.signals[-1][scans.statuses[-1] == Status.FROZEN].tolist() == [115.5]


def test_a_guard_is_watched_for_freezing_though_the_rig_file_does_not_ask(path):
    def freeze(run, elapsed):
        if elapsed == 20:
            stuck("scanner", "310")(run)

    simulate_with(path, freeze, rig_with(("frozen_after_s = 10", "")), duration=90)
    (trip,) = events(path, "trip")
    assert (trip.elapsed, "(frozen)" in trip.text) == (80, True)


def drives(path, duration, commands=None, rig_file=None, **options):
    """What each instrument applies, scan by scan."""
    rows = []

    def watch(run, elapsed):
        names = "cooler_bath", "speed_setter", "supply", "water_bath"
        rows.append([run.bench.emulators[name].drive or 0 for name in names])
        for output, value in (commands or {}).get(elapsed, {}).items():
            run.engine.submit(Command(action="set", output=output, value=value))

    simulate_with(path, watch, rig_file, duration=duration, **options)
    return np.array(rows).T


def test_start_up_goes_logging_cooler_pump_heater_water_each_at_its_ramp(path):
    cooler, pump, heater, water = history = drives(path, 20)
    assert not history[:, 0].any()
    for before, after in ((cooler, pump), (pump, heater), (heater, water)):
        assert before[np.flatnonzero(after)[0] - 1] == before[-1]
    assert np.diff(pump).max() == pytest.approx(10)
    assert np.diff(heater).max() == pytest.approx(100, rel=0.011)


def test_less_heat_and_a_stop_are_not_ramped_and_a_stop_cuts_the_heat(path):
    _, pump, heater, _ = drives(path, 40, {20: {"heater": 100}, 30: {"pump": 0}})
    assert sorted(set(heater[18:].round(-1))) == [0, 100, 540]
    assert set(pump[18:].round()) == {37, 0}
    assert not heater[pump == 0].any()
    assert "pump was told to stop" in events(path, "trip")[0].text


def test_a_ramp_finer_than_a_baths_resolution_still_arrives(path):
    slow = rig_with(("range = [10, 65]", "range = [10, 65], ramp_per_s = 0.002"))
    *_, water = drives(path, 80, {20: {"water": 48.1}}, slow)
    assert (water[45], water[-1]) == (pytest.approx(48.05, abs=0.011), 48.1)


def test_start_up_gives_up_without_flow(path, phaserig):
    arguments = "--simulate", "--speed", FLAT_OUT, "--duration", 80, "--set", "pump=2"
    outcome = phaserig("run", "double-pipe", "--session", path, *arguments)
    assert outcome.code == 3
    assert "could not start, because flow_ref" in outcome.err.splitlines()[-1]
    assert "heater to" not in outcome.err and "Set water" not in outcome.err


def test_start_up_gives_no_heat_when_a_bath_refuses(path):
    rig_file = rig_with(("range = [0, 65]", "range = [0, 400]"))
    _, _, heater, _ = drives(path, 30, rig_file=rig_file, setpoints={"cooler": 400})
    assert "Could not set cooler" in events(path, "trip")[0].text
    assert not heater.any()


def test_a_failed_switch_off_is_never_reported_as_a_cut(path):
    with running(path, rig_with(*QUICK)) as run:
        heating(run)
        supply = run.bench.emulators["supply"]
        supply.silent = True
        assert "MAY STILL BE ON" in wait_for(run.engine.guard.alarms)[0]
        with pytest.raises(RigError, match="not confirmed off"):
            command(path, "acknowledge")
        supply.silent = False
        wait_for(lambda: "cut until you acknowledge" in run.engine.guard.alarms()[0])
        assert not supply.on


@pytest.mark.parametrize("profile", ["keysight", "kikusui"])
def test_the_watchdog_drops_the_heater_of_a_supply_that_is_cut_off(path, profile):
    hot = {}

    def cut_off(run, elapsed):
        supply = run.bench.emulators["supply"]
        hot[elapsed], supply.silent = supply.drive > 0, 20 <= elapsed < 35

    rig_file = rig_with(*timeouts(0.25, "supply"), ('"keysight"', f'"{profile}"'))
    run = simulate_with(path, cut_off, rig_file, duration=70)
    assert max(t for t in hot if hot[t]) == 29
    assert not run.bench.emulators["supply"].armed  # or it would trip under the next user


def test_a_supply_with_no_watchdog_is_said_to_have_none(path):
    run = simulate(path, rig_with(('"keysight"', '"generic"'), ("watchdog_s = 10", "")), duration=1)
    (warning,) = events(path, "warning")
    assert "No watchdog in supply" in warning.text
    assert warning.text in run.engine.snapshot().notices


def test_a_heater_switched_on_behind_the_engines_back_goes_off(path):
    with running(path) as run:
        heating(run)
        command(path, "heater_off")
        wait_for(lambda: not run.engine.controls.outputs.maybe_hot)
        run.bench.emulators["supply"].on = True
        wait_for(lambda: not run.bench.emulators["supply"].on)
        assert "switched at the panel" in wait_for(lambda: events(path, "gap"))[0].text


def test_the_last_switch_off_outlasts_a_short_outage(path):
    with running(path, rig_with(*QUICK)) as run:
        heating(run)
        supply = run.bench.emulators["supply"]
        answer, failures = supply._answer, iter(range(5))

        def refuse_at_first(request):
            if run.engine.controls.stops and next(failures, None) is not None:
                raise ConnectionResetError
            return answer(request)

        supply._answer = refuse_at_first
        command(path, "stop")
        run.thread.join()
    assert (supply.on, run.errors) == (False, [])


@pytest.mark.parametrize("failure", ["engine", "other drivers", "none"])
def test_every_exit_takes_the_heater_off_and_then_the_pump(path, monkeypatch, failure):
    with running(path) as run:
        heating(run)
        supply, pump = run.bench.emulators["supply"], run.bench.emulators["speed_setter"]
        heater_on_when_written, write = [], pump._write
        pump._write = lambda *what: (heater_on_when_written.append(supply.on), write(*what))
        if failure == "engine":
            monkeypatch.setattr("rig.pipeline._pipeline.Pipeline.reduce", lambda *_: 1 / 0)
        else:
            if failure == "other drivers":
                for method in ("open", "read", "close"):
                    monkeypatch.setattr(f"drivers.baths._huber.HuberBath.{method}", lambda _: 1 / 0)
                assert "ZeroDivisionError" in wait_for(run.engine.guard.alarms)[0]
            command(path, "stop")
        run.thread.join()
    assert (supply.on, pump.drive, heater_on_when_written) == (False, 0, [False])
    expected = {"engine": [ZeroDivisionError], "other drivers": [RigError], "none": []}[failure]
    assert [type(error) for error in run.errors] == expected
    assert ("Check water by hand" in events(path, "stop")[0].text) == (failure == "other drivers")
    assert bool(ending_alarm(read(path, "events"))) == (failure != "none")


def test_a_driver_that_never_returns_cannot_hold_up_the_stop(path, monkeypatch):
    monkeypatch.setattr("rig.engine.instruments._instrument_set._LONGEST_CLOSING", 0.1)
    monkeypatch.setattr("rig.engine.instruments._instrument_set._LONGEST_JOB", 0.5)
    forever = threading.Event()
    with running(path) as run:
        heating(run)
        for method in ("read", "read_some"):
            monkeypatch.setattr(f"drivers.daq._scanner.Scanner.{method}", lambda *_: forever.wait())
        assert "(stale)" in wait_for(run.engine.guard.alarms)[0]
    assert events(path, "stop")[0].data == {"safe": True, "failed": False}
    forever.set()


def test_the_pump_runs_on_when_the_heater_cannot_be_confirmed_off(path, monkeypatch):
    monkeypatch.setattr("rig.engine.safety._shutdown._KEEP_TRYING", 1)
    with running(path, rig_with(*QUICK)) as run:
        heating(run)
        run.bench.emulators["supply"].silent = True
    assert "THE HEATER MAY STILL BE ON" in str(run.errors[0])
    assert run.bench.emulators["speed_setter"].drive == pytest.approx(37)
    assert events(path, "stop")[0].data == {"safe": False, "failed": False}


def test_what_the_disk_never_took_is_rescued_elsewhere(path, tmp_path, monkeypatch):
    (home := tmp_path / "home").mkdir()
    monkeypatch.setattr(Path, "home", lambda: home)
    with pytest.raises(RigError, match=r"disk is full\. The whole session is in .*rescued"):
        simulate_with(path, lambda run, elapsed: elapsed == 20 and FullDisk(run), duration=40)
    (copy,) = home.iterdir()
    assert np.array_equal(read(copy, "scans").elapsed, np.arange(41))
    assert events(copy, "trip") and events(copy, "stop")[0].data["safe"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows lets nobody delete an open file")
def test_a_session_deleted_under_the_run_is_rescued(path, tmp_path, monkeypatch):
    (home := tmp_path / "home").mkdir()
    monkeypatch.setattr(Path, "home", lambda: home)
    with pytest.raises(RigError, match=r"deleted or moved\. The whole session is in"):
        simulate_with(path, lambda _, elapsed: elapsed == 20 and path.unlink(), duration=30)
    (copy,) = home.iterdir()
    assert len(read(copy, "scans").elapsed) == 31 and events(copy, "trip")


def test_a_moments_lock_on_the_session_trips_nothing(path):
    held = []

    def lock(run, elapsed):
        if elapsed == 20:
            held.append(locked_session(run))
        elif elapsed == 21:
            held[0]()

    simulate_with(path, lock, duration=25)
    assert (events(path, "trip"), len(read(path, "scans").elapsed)) == ([], 26)
