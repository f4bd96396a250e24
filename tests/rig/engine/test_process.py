"""The engine as its own process, in real time, on emulators that outlive it."""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest

from drivers import Status
from rig.session import Session
from rig.session.client import Command, is_running, send
from tests.lab import HEAT, live_lab, wait_for_sentinel
from tests.support import (
    ON_WINDOWS,
    ON_WINE,
    SHORT_WINDOW,
    engine_process,
    events,
    preset_with,
    python_process,
    timeouts,
    wait_for,
)
from tests.terminal import engine_in_terminal

__all__ = ["live_lab"]


def status(session):
    return send(session, Command(action="status")).snapshot


@pytest.mark.parametrize(
    "name", ["SIGINT", "SIGBREAK"] if ON_WINDOWS else ["SIGINT", "SIGTERM", "SIGHUP"]
)
def test_a_signal_even_repeated_takes_the_heater_off(live_lab, name):
    emulators, rig, session = live_lab
    if name == "SIGHUP" and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
        pytest.skip("running under nohup")
    if name == "SIGBREAK" and ON_WINE:
        pytest.skip("Wine cannot send Ctrl-Break")
    with engine_in_terminal(rig, "--session", session, *HEAT) as terminal:
        wait_for(lambda: emulators["supply"].on)
        if not ON_WINDOWS:
            terminal.send("SIGTSTP")  # Ctrl-Z must not freeze it
        terminal.send(name, times=2)
        assert terminal.process.wait(60) == 0
    assert (emulators["supply"].on, emulators["speed_setter"].drive) == (False, 0)
    with Session(session) as opened:
        assert opened.simulated
        assert name in opened.events()[-1].text
    assert sorted(file.name for file in session.parent.iterdir()) == [
        "lab.toml",
        "run.sqlite",
        "run.sqlite.log",
    ]


def test_a_silent_scanner_cuts_the_heat_and_delays_no_other_instrument(live_lab):
    emulators, rig, session = live_lab
    with engine_process(rig, "--session", session, *HEAT):
        wait_for(lambda: emulators["supply"].on)
        emulators["scanner"].silent = True
        wait_for(lambda: not emulators["supply"].on)
        wait_for(lambda: status(session).faults)
        faults = status(session).faults
    wait_for_sentinel(session)
    assert faults["T_section_in"] in (Status.STALE, Status.OFFLINE)
    assert "flow_ref" not in faults


def test_a_heater_left_on_goes_off_even_when_the_run_cannot_start(live_lab, phaserig):
    emulators, rig, session = live_lab
    emulators["supply"].on = True
    emulators["scanner"].identity = "Another,Meter,0,0"
    assert "instruments.scanner at TCPIP" in phaserig("run", rig, "--session", session).complaint
    assert not emulators["supply"].on
    wait_for(lambda: not emulators["supply"].armed)
    assert not session.exists()


def test_a_second_engine_and_a_check_are_kept_out_until_the_first_is_gone(
    live_lab, phaserig, tmp_path
):
    emulators, rig, session = live_lab
    copy = tmp_path / "copy.toml"
    copy.write_text(rig.read_text("utf-8").replace("127.0.0.1", "localhost"), "utf-8")
    second = "run", copy, "--session", tmp_path / "second.sqlite", "--duration", 0.1
    with engine_process(rig, "--session", session, *HEAT) as process:
        wait_for(lambda: emulators["supply"].on)
        assert f"in use by the run that records {session}" in phaserig(*second).complaint
        assert "in use by" in phaserig("check", rig).complaint
        assert emulators["supply"].on
        process.kill()
        assert wait_for_sentinel(session).data["heater_off"] and not emulators["supply"].on
    assert phaserig(*second).code == 0


def test_a_frozen_engine_loses_its_heat_wakes_tripped_and_is_watched_again(live_lab):
    emulators, rig, session = live_lab
    with engine_in_terminal(rig, "--session", session, *HEAT) as terminal:
        wait_for(lambda: emulators["supply"].on)
        rig.unlink()
        terminal.freeze()
        wait_for(lambda: not emulators["supply"].on)
        terminal.thaw()
        wait_for(lambda: any("sentinel" in event.text for event in events(session, "trip")))
        seen = status(session).elapsed
        wait_for(lambda: status(session).elapsed > seen + 1)
        assert status(session).tripped and not emulators["supply"].on
        emulators["supply"].on = True  # as at its panel
    wait_for(lambda: any("ended without" in event.text for event in events(session, "warning")))
    assert not emulators["supply"].on and emulators["speed_setter"].drive


def test_check_identifies_and_reads_and_leaves_a_heater_as_it_is(live_lab, phaserig):
    emulators, rig, _ = live_lab
    emulators["supply"]._reply("VOLT 4;CURR 1;OUTP 1")
    outcome = phaserig("check", rig)
    assert {row["status"] for row in outcome.rows} == {"ok"}
    assert "34972A" in outcome.rows[0]["identity"]
    assert "THE HEATER IS ON" in outcome.err
    assert emulators["supply"].on and not emulators["supply"].armed
    assert not any(emulators[name].drive for name in ("speed_setter", "water_bath", "cooler_bath"))
    channels = {row["channel"]: row for row in phaserig("check", rig, "--channels").rows}
    assert float(channels["T_air_section"]["value"]) == pytest.approx(24, abs=0.2)

    emulators["water_meter"]._receive = lambda _: b""  # it hangs up
    outcome = phaserig("check", rig)
    assert (outcome.code, outcome.out.count(",failed,")) == (1, 1)
    assert "instruments.water_meter: no answer" in outcome.err.splitlines()[-1]


def test_check_contacts_nothing_for_a_preset(phaserig):
    assert {row["status"] for row in phaserig("check", "double-pipe").rows} == {"no address"}


def test_a_killed_window_changes_nothing_and_a_killed_engine_meets_the_watchdog(
    tmp_path, phaserig, quick_start
):
    rig, lab, session, log = (tmp_path / name for name in ("a.toml", "b.toml", "run", "log"))
    # Slow scans, so that four new processes on a busy machine do not make it miss two in a row.
    edits = (
        ("watchdog_s = 10", "watchdog_s = 9"),
        ("scan_interval_s = 1.0", "scan_interval_s = 3.0"),
    )
    rig.write_text(preset_with(*edits, *timeouts(5)), encoding="utf-8")
    serial = ["--serial"] * (sys.platform != "win32")
    with (
        log.open("wb") as messages,
        python_process("rig.cli._app", "emulate", rig, "--output", lab, *serial, stderr=messages),
    ):
        wait_for(lambda: "Emulating" in log.read_text("utf-8"))
        with engine_process(lab, "--session", session, *HEAT) as engine:
            wait_for(lambda: "heater is on" in log.read_text("utf-8"))
            for _ in range(2):
                with python_process("tests.gui.attach", session, tmp_path / "attached") as window:
                    wait_for((tmp_path / "attached").exists)
                    window.kill()
                (tmp_path / "attached").unlink()
            assert status(session).setpoints["heater"] == 100
            assert "heater is off" not in log.read_text("utf-8")
            if pgrep := shutil.which("pgrep"):  # as when the whole PC dies
                engine.send_signal(signal.SIGSTOP)
                sentinel = subprocess.check_output([pgrep, "-P", str(engine.pid)])
                os.kill(int(sentinel), signal.SIGKILL)
            engine.kill()
        ending = "heater is off, by the supply's watchdog" if pgrep else "heater is off"
        wait_for(lambda: ending in log.read_text("utf-8"))
    assert events(session, "trip") == []
    assert "is simulated" in phaserig("points", session).err
    assert (
        "emulate did not write it" in phaserig("emulate", lab, "--output", rig, "--force").complaint
    )


def test_an_interrupt_amid_writes_repeats_no_scan_and_leaves_no_lock(
    tmp_path, phaserig, quick_start
):
    session, export = tmp_path / "run.sqlite", tmp_path / "a folder"
    export.mkdir()
    arguments = "double-pipe", "--session", session, "--simulate", "--speed=1e6"
    with engine_in_terminal(*arguments) as terminal:
        wait_for(lambda: is_running(session) and status(session))
        # An export that cannot be written is its own failure, and none of the run's.
        assert phaserig("export", session, "--scans", "--output", export, "--force").complaint
        seen = status(session).elapsed
        wait_for(lambda: status(session).elapsed > seen)
        terminal.send("SIGINT")
        assert terminal.process.wait(60) == 0
    with closing(sqlite3.connect(session, timeout=0)) as database:
        database.execute("BEGIN EXCLUSIVE")
        rows = database.execute("SELECT number, elapsed FROM scans").fetchall()
    assert rows == [(number, number) for number in range(len(rows))]


@pytest.mark.skipif(
    sys.platform != "linux",
    reason="it starts its many engines by fork, which is safe only on Linux",
)
def test_a_kill_at_any_moment_loses_at_most_the_scan_in_hand():
    command = [sys.executable, "-m", "tests.kills", "8"]
    assert int(subprocess.run(command, capture_output=True, check=True).stdout) <= 1


def test_a_killed_session_holds_every_scan_that_was_ever_shown(tmp_path, phaserig):
    rig, session = tmp_path / "rig.toml", tmp_path / "run.sqlite"
    rig.write_text(preset_with(*SHORT_WINDOW), encoding="utf-8")
    with engine_process(rig, "--session", session, "--simulate", "--speed", 1e6) as process:
        wait_for(lambda: is_running(session) and status(session))
        send(session, Command(action="log_point"))
        while_running = phaserig("export", session, "--scans").rows
        shown = status(session).elapsed
        process.kill()
        process.wait()
    assert not is_running(session)
    rows = phaserig("export", session, "--scans").rows
    elapsed = np.array([float(row["elapsed [s]"]) for row in rows])
    assert np.array_equal(elapsed, np.arange(len(rows)))
    assert not any("not recorded" in row["status"] for row in rows)
    assert elapsed[-1] >= shown
    assert while_running and rows[: len(while_running)] == while_running
    assert phaserig("replay", session).rows == phaserig("points", session).rows != []


@pytest.mark.parametrize(
    "module", ["rig.cli._app", "rig.views._open", "rig.cli._tables", "rig.engine.sentinel._process"]
)
def test_what_must_start_quickly_does_not_load_coolprop(module):
    probe = f"import sys, {module}; sys.exit('CoolProp' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", probe], check=False).returncode == 0
