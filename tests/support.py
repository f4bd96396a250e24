"""Helpers that several test files share."""

import csv
import io
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from rig.control._run import Run, RunOptions
from rig.definition._reader import parse_rig, preset_text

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


def boiler_logs():
    logs = sorted((SHARED_DATA / "pool_boiling/boilerdata_2022-09-14/raw").glob("*.csv"))
    if not logs:
        pytest.skip("the pool-boiling logs are not in ../shared/data")
    assert len(logs) == 11
    return logs


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def wait_for(condition, seconds=60):
    """The limit only ends a hang; no test depends on how soon the condition holds."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.01)
    return result


def simulate(path, rig_file=None, **options):
    """A whole simulated run, in this process."""
    options = RunOptions(path, simulate=True, **{"speed": FLAT_OUT, **options})
    with Run(rig_file or rig_with(), options, lambda _: None) as run:
        run.execute()
    return run


@contextmanager
def running(path, rig_file=None, speed=50):
    """A simulated run on another thread. `run.errors` gets what it raises."""
    stop = []
    with Run(rig_file or rig_with(), RunOptions(path, True, speed), lambda _: None) as run:
        run.errors = []

        def execute():
            try:
                run.execute(lambda: stop[0] if stop else None)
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
def engine_process(*arguments):
    command = [sys.executable, "-m", "rig.cli._app", "run", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()
