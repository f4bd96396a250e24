"""Helpers that several test files share."""

import csv
import ctypes
import io
import os
import shutil
import sqlite3
import subprocess
import sys
import threading
import time
import tomllib
from contextlib import contextmanager
from pathlib import Path

import pytest
from filelock import FileLock

from rig.core import Plan
from rig.engine import Run, RunOptions
from rig.rigfile import parse_rig, preset_text
from rig.session import Session
from rig.session.client import Command, send

ON_WINDOWS = sys.platform == "win32"
ON_WINE = ON_WINDOWS and hasattr(ctypes.windll.ntdll, "wine_get_version")
TESTS = Path(__file__).parent
SHARED_DATA = TESTS.parents[1] / "shared" / "data"
SHORT_WINDOW = ("window_s = 240", "window_s = 20"), ("hold_s = 120", "hold_s = 5")
FLAT_OUT = 1e6


def preset_with(*edits):
    text = preset_text("double-pipe")
    for old, new in edits:
        assert old in text
        text = text.replace(old, new, 1)
    return text


def rig_with(*edits):
    return parse_rig(preset_with(*edits), "rig.toml")


def quick_rig(*edits):
    """A rig on which the autopilot logs a row in about a hundred scans."""
    text = preset_with(
        ("scan_interval_s = 1.0", "scan_interval_s = 5.0"),
        ("watchdog_s = 10 ", "watchdog_s = 20 "),
        ("window_s = 240", "window_s = 100"),
        ("hold_s = 120", "hold_s = 10"),
        *edits,
    )
    return parse_rig(text, "rig.toml")


def boiler_logs():
    logs = sorted((SHARED_DATA / "pool_boiling/boilerdata_2022-09-14/raw").glob("*.csv"))
    if not logs:
        pytest.skip("the pool-boiling logs are not in ../shared/data")
    assert len(logs) == 11
    return logs


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def wait_for(condition, seconds=120):
    """The limit only ends a hang; no test depends on how soon the condition holds."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.01)
    return result


def _with_plan(options):
    """A plan may be given as a list of conditions."""
    if isinstance(options.get("plan"), list):
        return options | {"plan": Plan(conditions=options["plan"])}
    return options


def simulate(path, rig_file=None, **options):
    """A whole simulated run, in this process."""
    options = _with_plan(options)
    options = RunOptions(path, simulate=True, **{"speed": FLAT_OUT, **options})
    with Run(rig_file or rig_with(), options, lambda _: None) as run:
        run.execute()
    return run


def made_once(tmp_path_factory, name, make):
    """A copy of what only the first of the parallel workers to want it has to make."""
    folder = tmp_path_factory.getbasetemp()
    folder = folder.parent if os.environ.get("PYTEST_XDIST_WORKER") else folder
    with FileLock(folder / f"{name}.lock"):
        if not (folder / name).exists():
            make(fresh := tmp_path_factory.mktemp("making") / name)
            fresh.replace(folder / name)
    copy = shutil.copytree if (folder / name).is_dir() else shutil.copy
    return copy(folder / name, tmp_path_factory.mktemp("made") / name)


def simulate_with(path, between_scans, rig_file=None, **options):
    """Calls `between_scans(run, elapsed)` before every scan but the first."""
    options = RunOptions(path, simulate=True, speed=FLAT_OUT, **_with_plan(options))
    with Run(rig_file or rig_with(), options, lambda _: None) as run:
        schedule = run.engine._schedule

        def advance(seconds):
            run.bench.advance(seconds)
            if not schedule._paused:  # only a shutdown pauses
                between_scans(run, schedule._scans * seconds)

        schedule._advance = advance
        run.execute()
    return run


class StuckSignals(dict):
    """An emulator's inputs, some of which no longer follow the model."""

    def __init__(self, signals, stuck):
        super().__init__(signals | stuck)
        self.stuck = stuck

    def __setitem__(self, name, value):
        super().__setitem__(name, self.stuck.get(name, value))


def stick(run, instrument, stuck):
    emulator = run.bench.emulators[instrument]
    emulator.signals = StuckSignals(dict(emulator.signals), stuck)


class FullDisk:
    """Stands in for the session's connection while `is_full`."""

    def __init__(self, run):
        self.real, run._session._database = run._session._database, self
        self.is_full = True

    def execute(self, *arguments):
        if self.is_full:
            raise sqlite3.OperationalError("database or disk is full")
        return self.real.execute(*arguments)

    def __getattr__(self, name):
        return getattr(self.real, name)


class StalledDisk:
    """Stands in for the session's connection. Each commit hangs until `resume` is called."""

    def __init__(self, run):
        self.real, run._session._database = run._session._database, self
        self.is_hanging, self._resumed = threading.Event(), threading.Event()
        self.resume = self._resumed.set

    def execute(self, statement, *values):
        if statement == "COMMIT":
            self.is_hanging.set()
            self._resumed.wait()
        return self.real.execute(statement, *values)

    def __getattr__(self, name):
        return getattr(self.real, name)


def read(path, what):
    with Session(path) as session:
        found = getattr(session, what)()
        assert not session.damage()  # the reader fills a hole in the scans with empty ones
        return found


def events(path, kind):
    return [event for event in read(path, "events") if event.kind == kind]


def command(path, action, **arguments):
    return send(path, Command(action=action, **arguments))


def heating(run):
    """Waits for the end of the start-up."""
    wait_for(lambda: run.engine.snapshot().setpoints["water"])


def dawdle(run):
    """Slows a run on another thread. While it races, it starves the window's threads."""
    schedule = run.engine._schedule
    advance = schedule._advance

    def slowly(seconds):
        if not schedule._paused:  # only a shutdown pauses
            time.sleep(0.1)
        advance(seconds)

    schedule._advance = slowly


def timeouts(seconds, *names):
    """Edits that give these instruments of the preset, or all of them, this timeout."""
    names = names or tomllib.loads(preset_with())["instruments"]
    return [(f"[instruments.{n}]", f"[instruments.{n}]\ntimeout_s = {seconds}") for n in names]


class Requests(list):
    """Stands in for `StopRequests`. Append a reason to ask for a stop."""

    is_urgent = False
    keystrokes = property(lambda self: self.count("Ctrl-C"))

    def __call__(self):
        return self[0] if self else None


@contextmanager
def running(path, rig_file=None, speed=50):
    """A simulated run on another thread. `run.errors` gets what it raises."""
    stop = Requests()
    with Run(rig_file or rig_with(), RunOptions(path, True, speed), lambda _: None) as run:
        run.errors = []

        def execute():
            try:
                run.execute(stop)
            except Exception as error:
                run.errors.append(error)

        run.thread = threading.Thread(target=execute)
        run.thread.start()
        try:
            wait_for(run.engine.snapshot)
            yield run
        finally:
            stop.append("the test ended")
            run.thread.join()


@contextmanager
def python_process(*arguments, stderr=subprocess.DEVNULL):
    line = [sys.executable, "-m", *map(str, arguments)]
    with subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=stderr) as process:
        try:
            yield process
        finally:
            process.kill()


def engine_process(*arguments):
    return python_process("rig.cli._app", "run", *arguments)
