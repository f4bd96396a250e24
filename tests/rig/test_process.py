"""The engine as its own process, in real time, on emulators that outlive it."""

import signal
import subprocess
import sys
import time
from contextlib import closing

import numpy as np
import pytest

from drivers._reading import Status
from rig.control._client import is_running, send
from rig.control._messages import Command
from rig.session._reader import Session
from rig.simulation._bench import Bench
from tests.support import SHORT_WINDOW, engine_process, preset_with, rig_with, wait_for


@pytest.fixture
def lab(tmp_path):
    """Emulators with the refrigerant already flowing, and a rig file that points at them."""
    with closing(Bench(rig_with().rig, seed=0)) as bench:
        bench.emulators["refrigerant_meter"].signals["flow"] = 30.0
        edits = [('address = ""', f'address = "{address}"') for address in bench.addresses.values()]
        (tmp_path / "lab.toml").write_text(preset_with(*edits), encoding="utf-8")
        yield bench.emulators, tmp_path / "lab.toml", tmp_path / "run.sqlite"


def status(session):
    return send(session, Command(action="status")).snapshot


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_even_repeated_takes_the_heater_off(lab, name):
    emulators, rig, session = lab
    if name == "SIGHUP" and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
        pytest.skip("running under nohup")
    with engine_process(rig, "--session", session, "--set=heater=300", "--set=pump=40") as process:
        wait_for(lambda: emulators["supply"].on)
        process.send_signal(signal.SIGTSTP)  # Ctrl-Z must not freeze it
        process.send_signal(getattr(signal, name))
        process.send_signal(getattr(signal, name))
        assert process.wait(60) == 0
    assert (emulators["supply"].on, emulators["speed_setter"].drive) == (False, 0)
    with Session(session) as opened:
        assert not opened.simulated
        assert name in opened.events()[-1].text
    assert sorted(file.name for file in session.parent.iterdir()) == ["lab.toml", "run.sqlite"]


def test_a_silent_scanner_cuts_the_heat_and_delays_no_other_instrument(lab):
    emulators, rig, session = lab
    with engine_process(rig, "--session", session, "--set=heater=300"):
        wait_for(lambda: emulators["supply"].on)
        emulators["scanner"].silent = True
        wait_for(lambda: not emulators["supply"].on)
        wait_for(lambda: status(session).faults)
        faults = status(session).faults
    assert faults["T_section_in"] == Status.STALE.label
    assert "flow_ref" not in faults


def test_a_heater_left_on_goes_off_even_when_the_run_cannot_start(lab, phaserig):
    emulators, rig, session = lab
    emulators["supply"].on = True
    emulators["scanner"].identity = "Another,Meter,0,0"
    assert "instruments.scanner at TCPIP" in phaserig("run", rig, "--session", session).complaint
    assert not emulators["supply"].on
    assert not session.exists()


@pytest.mark.parametrize("delay", [0.0, 0.137, 0.41])
def test_a_killed_session_holds_every_scan_that_was_ever_shown(tmp_path, phaserig, delay):
    rig, session = tmp_path / "rig.toml", tmp_path / "run.sqlite"
    rig.write_text(preset_with(*SHORT_WINDOW), encoding="utf-8")
    with engine_process(rig, "--session", session, "--simulate", "--speed", 1e6) as process:
        wait_for(lambda: is_running(session) and status(session))
        send(session, Command(action="log_point"))
        while_running = phaserig("export", session, "--scans").rows
        time.sleep(delay)
        shown = status(session).elapsed
        process.kill()
        process.wait()
    assert not is_running(session)
    rows = phaserig("export", session, "--scans").rows
    elapsed = np.array([float(row["elapsed [s]"]) for row in rows])
    assert np.array_equal(elapsed, np.arange(len(rows)))
    assert elapsed[-1] >= shown
    assert while_running and rows[: len(while_running)] == while_running
    assert phaserig("replay", session).rows == phaserig("points", session).rows != []


@pytest.mark.parametrize("module", ["rig.cli._app", "rig.playback._open", "rig.cli._tables"])
def test_what_must_start_quickly_does_not_load_coolprop(module):
    probe = f"import sys, {module}; sys.exit('CoolProp' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", probe], check=False).returncode == 0
