"""Rules that hold for all drivers, each against its emulator, on a socket and on a serial port."""

import math
import re
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

import drivers.baths
from drivers import Input, InstrumentError
from drivers.catalog import find_drivers
from drivers.simulated import find_emulators
from tests.drivers.support import emulated, needs_terminals, opened

DOCS = Path(__file__).parents[2] / "docs"
MV, BATH, VOLTS = Input("101", "mV"), Input("temperature", "degC"), Input("voltage", "V")
TEXT_OUTPUT = {"unit": "W", "set": "POW {value}", "read_back": "POW?"}
REGISTER = {"register": 0, "type": "int16", "scale": 0.01, "invalid": [32767]}
NI_HEATER = {"unit": "W", "volts": [0, 10], "full_scale_W": 500, "programs": "voltage"}
CASES = {
    "keysight-34970a": (MV, {}),
    "keithley-daq6510": (MV, {}),
    "yokogawa-mw100": (Input("001", "mV"), {}),
    "yokogawa-gm10": (Input("0101", "mV"), {}),
    "yokogawa-mx100": (Input("1", "mV"), {"library": "DAQMX100.dll"}),
    "yokogawa-wt310": (VOLTS, {}),
    "csv-follower": (Input("CH1", "kPa"), {}),
    "scpi-supply": (VOLTS, {"load_ohm": 16.0, "profile": "kikusui"}),
    "tdk-genesys": (VOLTS, {"load_ohm": 16.0, "device_id": 6}),
    "modbus-coriolis": (Input("flow", "kg/h"), {"map": "promass"}),
    "modbus-speed-setter": (None, {"speed_register": 0, "counts_full": 10000}),
    "mitsubishi-fr": (Input("frequency", "Hz"), {"full_speed_hz": 50.0}),
    "huber-bath": (BATH, {}),
    "julabo-bath": (BATH, {}),
    "lauda-bath": (BATH, {}),
    "ni-daqmx": (Input("Mod1/ai0", "V", (0, 50)), {}),
    "ni-daqmx-output": (None, NI_HEATER),
    "labjack-t7": (Input("AIN0", "degC", sensor="K"), {}),
    "mcc": (Input("0", "degC", sensor="K"), {}),
    "omron-e5cc": (BATH, {}),
    "pymeasure": (VOLTS, {"class": "keithley.Keithley2000"}),
    "generic-scpi": (
        Input("x", "V"),
        {"identity": "ACME", "inputs": {"x": {"query": "X?"}}, "output": TEXT_OUTPUT},
    ),
    "generic-modbus": (
        Input("x", "V"),
        {"inputs": {"x": REGISTER}, "output": {"register": 8, "type": "float32", "unit": "W"}},
    ),
}
SELF_MEASURING = ("scpi-supply", "tdk-genesys", "mitsubishi-fr", "modbus-speed-setter")
SELF_MEASURING += ("ni-daqmx-output",)
WIRES = [pytest.param(name, False, id=name) for name in CASES] + [
    pytest.param(name, True, id=f"{name}-serial", marks=needs_terminals)
    for name in CASES
    if find_emulators()[name].has_serial_port
]
FAULTS = [
    pytest.param(*wire.values, fault, id=f"{wire.id}-{fault}", marks=wire.marks)
    for wire in WIRES
    for fault in ("late", "garbled", "restart")
    # A file has no replies, and a serial line no connection to lose.
    if wire.values[0] != "csv-follower" and (wire.values[1], fault) != (True, "restart")
]


@contextmanager
def connected(name, serial, timeout_s=10):
    source, keys = CASES[name]
    inputs = [source] if source else []
    with emulated(name, inputs, serial=serial, timeout_s=timeout_s, **keys) as (settings, emulator):

        def present(value):
            emulator.signals = {source.name: value for source in inputs}
            emulator.advance(1)

        present(1.0)
        with opened(settings, inputs) as driver:
            yield driver, emulator, present


def test_every_driver_has_a_case_an_emulator_and_a_row_in_the_manual():
    manual = "".join(page.read_text("utf-8") for page in DOCS.rglob("*.md"))
    table = re.findall(r"^\| `([\w-]+)` \|", manual, re.M)
    assert set(find_drivers()) == set(CASES) == set(find_emulators()) <= set(table)


@pytest.mark.parametrize(("name", "serial"), WIRES)
def test_it_reads_drives_and_switches_nothing_on_by_itself(name, serial):
    with connected(name, serial) as (driver, emulator, present):
        assert not emulator.drive
        if emulator.settings.output_unit:
            driver.set(40)
            driver.read()
            assert driver.setpoint == 40 == pytest.approx(emulator.drive, rel=0.011)
        if name not in SELF_MEASURING:
            value = 12.3 if name == "omron-e5cc" else 12.25  # it has one decimal
            present(value)
            assert driver.read()[0].value == pytest.approx(value)
            present(math.nan)
            try:
                assert driver.read()[0].status
            except InstrumentError as error:
                assert name == "huber-bath", error
        if emulator.settings.output_unit == "W":
            driver.open()
            assert emulator.drive
            driver.set_up()
            assert (emulator.drive, driver.setpoint) == (0, 0)


@pytest.mark.parametrize(("name", "serial", "fault"), FAULTS)
def test_a_fault_is_an_error_and_the_next_answer_is_the_present_one(name, serial, fault):
    with connected(name, serial, timeout_s=0.5) as (driver, emulator, present):
        emulator.late_by, emulator.garble, held_back = (
            float(fault == "late"),
            fault == "garbled",
            [],
        )
        emulator._send_late = lambda _, send: held_back.append(send)
        if fault == "restart":
            emulator.restart()
        with pytest.raises(InstrumentError):
            driver.read()
        present(2.0)
        driver.close()
        for send in held_back:
            send()
        driver.open()
        driver.set_up()
        emulator.advance(1)
        values = [reading.value for reading in driver.read()]
        assert values == ([0] * len(values) if name in SELF_MEASURING else [2.0])


@pytest.mark.parametrize("serial", [False, pytest.param(True, marks=needs_terminals)])
@pytest.mark.parametrize("name", ["keysight-34970a", "modbus-coriolis"])
def test_a_timeout_ends_though_the_wall_clock_runs_backwards(name, serial, monkeypatch):
    with connected(name, serial, timeout_s=0.5) as (driver, emulator, _):
        monkeypatch.setattr(time, "time", lambda: 2e9 - 3600 * time.monotonic())
        emulator.late_by = 5.0  # a wait that had lost its limit would get this reply
        with pytest.raises(InstrumentError, match="no answer"):
            driver.read()
        monkeypatch.undo()


def test_the_manuals_example_adds_a_driver_in_one_file(tmp_path, monkeypatch):
    page = (DOCS / "how-to/adding-a-driver.md").read_text("utf-8")
    (tmp_path / "_acme.py").write_text(re.search(r"```python\n(.*?)```", page, re.S)[1], "utf-8")
    monkeypatch.setattr(drivers.baths, "__path__", [*drivers.baths.__path__, str(tmp_path)])
    with emulated("acme-thermometer", [BATH]) as (settings, emulator):
        emulator.signals["temperature"] = 21.5
        with opened(settings, [BATH]) as driver:
            assert driver.read()[0].value == 21.5
