import gc
import itertools
import os
import shutil
import sys
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

from rig import kinds
from rig.cli._app import main
from tests.support import TESTS, made_once, rig_with, rows_of, simulate, timeouts

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
_TESTS_PER_COLLECTION = 100
_tests_begun = itertools.count(1)


def pytest_collection_finish():
    """A full garbage collection stops the emulators for longer than a test's short timeout."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(*gc.get_threshold()[:2], 10**9)


def pytest_runtest_logstart():
    """Collect the garbage between tests, where a pause does no harm."""
    if next(_tests_begun) % _TESTS_PER_COLLECTION == 0:
        gc.collect()


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def rows(self):
        assert self.code == 0, self.err
        return rows_of(self.out)

    @property
    def complaint(self):
        assert self.code != 0
        assert self.out == ""
        assert len(self.err.splitlines()) == 1, self.err
        return self.err


@pytest.fixture
def phaserig(monkeypatch, capsys):
    """Runs the command in this process, which spares each call the import of CoolProp."""

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["phaserig", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return Outcome(ending.value.code, *capsys.readouterr())

    return call


@pytest.fixture(scope="session", autouse=True)
def settings_folder(tmp_path_factory):
    """Also for fixtures that outlive a test, so that none reaches the user's own settings."""
    folder = tmp_path_factory.mktemp("settings")
    os.environ["PHASERIG_SETTINGS"] = str(folder / "window.json")
    return folder


@pytest.fixture(scope="session", autouse=True)
def fonts(tmp_path_factory):
    """Offscreen on Windows, Qt finds no font by itself. It gets the one that it has on Linux."""
    if sys.platform == "win32":
        bundled = Path(find_spec("matplotlib").origin).with_name("mpl-data") / "fonts" / "ttf"
        folder = tmp_path_factory.mktemp("fonts")
        for name in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf"):
            shutil.copyfile(bundled / name, folder / name)
        os.environ["QT_QPA_FONTDIR"] = str(folder)


@pytest.fixture(autouse=True)
def fresh_settings(settings_folder):
    (settings_folder / "window.json").unlink(missing_ok=True)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.sqlite"


@pytest.fixture(scope="session")
def recorded(tmp_path_factory):
    """A session of the preset that goes on well past its first point."""
    patient = rig_with(*timeouts(10))  # or a busy machine loses readings
    return made_once(
        tmp_path_factory, "run.sqlite", partial(simulate, rig_file=patient, duration=1900)
    )


@pytest.fixture
def heated_wire(monkeypatch):
    """Makes the folder tests/extra_kinds/heated_wire count as one of those in rig/kinds."""
    monkeypatch.setattr(kinds, "__path__", [*kinds.__path__, str(TESTS / "extra_kinds")])
    return "heated-wire"


@pytest.fixture
def quick_start(monkeypatch):
    """Saves each new process 3 s of CoolProp's import, where its last digits do not matter."""
    import CoolProp  # noqa: F401 (this process keeps the usual one)

    monkeypatch.setenv("COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY", "1")
