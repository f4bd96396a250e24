import os
import re
import shutil
import subprocess
import sys
import tarfile
import zipfile
from importlib.metadata import PathDistribution

import pytest

from rig.session import Session
from tests.manual.links import faults_of_site
from tests.own_driver import write_example
from tests.support import TESTS, rows_of

ROOT = TESTS.parent
PACKAGES = "calibration/", "drivers/", "gui/", "rig/"
LAUNCH = """
import sys, gui.app, gui.frame._help, rig.cli._app
assert gui.frame._help.MANUAL.is_file()
assert all(m.__file__.startswith(sys.path[0]) for m in (gui.app, rig.cli._app))
rig.cli._app.main()
"""


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, check=False, **options)
    assert result.returncode == 0, result.stderr.decode(errors="replace")
    return result.stdout.decode()


def build(kind, source, folder):
    hook = f"from setuptools import build_meta; build_meta.build_{kind}({str(folder)!r})"
    run(sys.executable, "-c", hook, cwd=source)
    return next(folder.iterdir())


@pytest.mark.skipif(not (shutil.which("git") and (ROOT / ".git").exists()), reason="needs git")
def test_a_wheel_from_the_sdist_holds_the_whole_product_and_runs_elsewhere(
    tmp_path, quick_start, phaserig
):
    listed = run("git", "-c", "safe.directory=*", "ls-files", "-z", cwd=ROOT).split("\0")
    tracked = [name for name in listed if (ROOT / name).is_file()]
    for name in tracked:  # a copy, because a build leaves files behind
        (tmp_path / "source" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / "source" / name)
    with tarfile.open(build("sdist", tmp_path / "source", tmp_path / "sdist")) as sdist:
        sdist.extraction_filter = getattr(tarfile, "data_filter", None)
        sdist.extractall(tmp_path / "unpacked")
    unpacked = next((tmp_path / "unpacked").iterdir())
    assert [name for name in tracked if name[0] != "." and not (unpacked / name).exists()] == []

    site = tmp_path / "site"
    with zipfile.ZipFile(build("wheel", unpacked, tmp_path / "wheel")) as wheel:
        held = {name for name in wheel.namelist() if ".dist-info/" not in name}
        wheel.extractall(site)
    manual = {name for name in held if name.startswith("gui/manual/")}
    assert held - manual == {name for name in tracked if name.startswith(PACKAGES)}
    pages = [name.removeprefix("docs/") for name in tracked if re.fullmatch(r"docs/.*\.md", name)]
    assert {f"gui/manual/{page.removesuffix('.md')}.html" for page in pages} <= manual
    assert faults_of_site(site / "gui" / "manual") == []
    entries = PathDistribution(next(site.glob("*.dist-info"))).entry_points
    assert {entry.name: entry.value for entry in entries} == {
        "phaserig": "rig.cli._app:main",
        "phaserig-gui": "gui.app:main",
    }

    def installed(*arguments):
        # Settings of its own, so that the driver stays unknown and not allowed in this process.
        settings = str(tmp_path / "settings" / "window.json")
        env = os.environ | {"PYTHONPATH": str(site), "PHASERIG_SETTINGS": settings}
        return run(sys.executable, "-P", "-c", LAUNCH, *arguments, cwd=tmp_path, env=env)

    rig, driver = write_example(tmp_path)
    installed("allow", driver)
    session = tmp_path / "trial.sqlite"
    options = "--simulate", "--speed=1000", "--points=1", f"--session={session}"
    *_, header, row = installed("run", rig, *options).splitlines()  # CoolProp may print first
    (logged,) = rows_of(f"{header}\n{row}")
    driver.unlink()
    rig.unlink()
    assert phaserig("points", session).rows == [logged]
    (replayed,) = phaserig("replay", session).rows
    assert float(replayed["q [W/m2]"]) == pytest.approx(float(logged["q [W/m2]"]), rel=1e-9)
    with Session(session) as opened:
        assert "thermometer: ACME,SIMULATED" in [event.text for event in opened.events()]
