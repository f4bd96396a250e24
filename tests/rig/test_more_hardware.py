"""The rig files in the manual's page on NI, MCC, LabJack, Omron and PyMeasure."""

import math
import re
import subprocess
import sys
import tomllib
from contextlib import closing
from pathlib import Path

import pytest

from rig import api
from rig.core import RigError
from rig.rigfile import Channel, parse_rig
from rig.simulation import Bench
from tests.drivers.support import emulated, opened
from tests.support import simulate

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/reference/more-hardware.md").read_text("utf-8")
NI_RIG, *PARTS = re.findall(r"```toml\n(.*?)```", PAGE, re.S)
LIBRARIES = {"nidaqmx", "grpc", "pymeasure", "mcculw", "uldaq"}


def test_an_ni_rig_runs_to_a_point_through_the_real_package_and_opens_without_it(tmp_path):
    session = tmp_path / "ni.phaserig"
    run = simulate(session, parse_rig(NI_RIG, "ni.toml"), points=1, duration=120)
    assert run.bench.emulators["supply"].outputs == {"cDAQ1Mod6/ao0": 0, "cDAQ1Mod7/port0/line0": 0}
    with pytest.warns(api.RigWarning):
        stations = api.Session(session).points()
    assert list(stations["steady"]) == ["yes", "yes"]
    assert list(stations["G [kg/m2s]"]) == pytest.approx([300] * 2, rel=0.005)
    assert list(stations["q [W/m2]"]) == pytest.approx(
        [2000 / (math.pi * 0.008 * 1.5)] * 2, rel=1e-3
    )

    script = (
        f"import sys; sys.modules.update(dict.fromkeys({LIBRARIES}));"  # importing one now fails
        "from rig import api; print(len(api.Session(sys.argv[1]).scans()))"
    )
    opening = subprocess.run(
        [sys.executable, "-c", script, session], cwd=ROOT, capture_output=True, check=False
    )
    assert int(opening.stdout or 0) > 30, opening.stderr


def test_a_simulation_says_how_to_install_a_missing_library(monkeypatch):
    monkeypatch.setitem(sys.modules, "grpc", None)
    with pytest.raises(RigError, match=r"instruments\.daq: needs the package grpc.* pip install"):
        Bench(parse_rig(NI_RIG, "ni.toml").rig, 0)


def test_the_simulated_volts_and_amps_of_a_low_resistance_stay_in_their_ranges():
    text = NI_RIG.replace("[-5, 240]", "[-5, 24]").replace("[-1, 15]", "[-1, 150]")
    with closing(Bench(parse_rig(text, "ni.toml").rig, 0)) as bench:
        bench.emulators["supply"].outputs = {"cDAQ1Mod6/ao0": 10, "cDAQ1Mod7/port0/line0": 1}
        bench.advance(1)
        signals = bench.emulators["daq"].signals
    volts, amps = 50 * signals["cDAQ1Mod4/ai0"], 0.25 * signals["cDAQ1Mod4/ai1"]
    assert (volts, amps) == pytest.approx((20, 125), rel=0.01)


@pytest.mark.parametrize("text", PARTS, ids=lambda text: re.search(r'driver = "(.*)"', text)[1])
def test_each_example_reads_its_channels(text):
    tables = tomllib.loads(text)
    (keys,) = tables["instruments"].values()
    inputs = [Channel(**channel).source for channel in tables["channels"].values()]
    with emulated(keys.pop("driver"), inputs, **keys) as (settings, emulator):
        for source in inputs:
            settings.check_input(source)
            emulator.signals[source.name] = 2.5
        with opened(settings, inputs) as driver:
            assert [value for value, _ in driver.read()] == [2.5] * len(inputs)
