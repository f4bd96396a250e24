"""The scanners' drivers with their emulators, and the emulators with the manuals."""

import math
import random
import tomllib
from contextlib import contextmanager

import pytest
from daqmon.instrument import HP34970A

from drivers import Input, Status
from drivers.daq._functions import function_of
from drivers.simulated import find_emulators
from rig.rigfile import Channel
from tests.drivers.support import emulated, opened, settings_for
from tests.support import TESTS

KEYSIGHT, KEITHLEY = SCANNERS = "keysight-34970a", "keithley-daq6510"
SLOWLY = {"nplc": 10, "autozero": False, "settle_s": 0.05}
SIGNALS = [
    (Input("101", "ohm", (185, 3905), "Pt1000", {"offset_compensation": True}), 1385.055),
    (Input("102", "V", (-5, 30), "", SLOWLY), 30),
    (Input("103", "mV", (-6.5, 54.9), "K"), 12.209),
    (Input("104", "degC", (0, 370), "T", SLOWLY), 63.25),
    (Input("105", "Hz", (0, 900)), 12.5),
    (Input("117", "ohm", (0, 3e4), "", {"wires": 2}), 9876.5),
    (Input("121", "mA", (4, 20)), 12.345),
    (Input("222", "A", (0, 0.9)), -0.75),
]
LIKE_THE_PRESET = [
    *(Input(str(number), "mV") for number in range(101, 132)),
    *(Input(str(number), "ohm") for number in range(201, 211)),
]


@contextmanager
def scanning(name, signals):
    inputs = [source for source, _ in signals]
    with emulated(name, inputs) as (settings, emulator), opened(settings, inputs) as driver:
        emulator.signals = {source.name: value for source, value in signals}
        yield driver, emulator


def unserved(name, inputs=(), **keys):
    return find_emulators()[name](settings_for(name, **keys), inputs)


@pytest.mark.parametrize("name", SCANNERS)
def test_any_choice_of_channels_is_read_in_the_order_asked_for(name):
    choose = random.Random(1)
    signals = choose.sample(SIGNALS, len(SIGNALS))
    with scanning(name, signals) as (driver, _):
        assert [r.value for r in driver.read()] == pytest.approx([v for _, v in signals])
        for _ in range(30):
            places = choose.sample(range(len(signals)), choose.randint(0, len(signals)))
            values = [reading.value for reading in driver.read_some(places)]
            assert values == pytest.approx([signals[place][1] for place in places])


@pytest.mark.parametrize("sensor", ["Pt100", "Pt1000"])
def test_the_daq6510_reads_three_wires(sensor):
    with scanning(KEITHLEY, [(Input("101", "degC", None, sensor, {"wires": 3}), 81.5)]) as (daq, _):
        assert daq.read() == [(81.5, Status.OK)]


@pytest.mark.parametrize("name", SCANNERS)
def test_only_the_open_check_finds_a_broken_thermocouple(name):
    checked = Input("101", "degC", sensor="K")
    unchecked = Input("102", "degC", sensor="K", options={"open_check": False})
    with scanning(name, [(checked, math.nan), (unchecked, math.nan)]) as (driver, _):
        assert [reading.status for reading in driver.read()] == [Status.OPEN, Status.OK]


@pytest.mark.parametrize("name", SCANNERS)
def test_a_range_reads_a_fifth_beyond_its_size(name):
    signals = [(Input("101", "V", (0, 1)), 1.19), (Input("102", "V", (0, 1)), -1.21)]
    with scanning(name, signals) as (driver, _):
        assert [reading.status for reading in driver.read()] == [Status.OK, Status.OVER_RANGE]


@pytest.mark.parametrize("name", SCANNERS)
@pytest.mark.parametrize("inputs", [LIKE_THE_PRESET, [source for source, _ in SIGNALS]])
def test_a_sweep_takes_its_time_and_the_driver_allows_for_it(name, inputs):
    with scanning(name, [(source, 1.0) for source in inputs]) as (driver, emulator):
        start = emulator.busy_s
        driver.read()
        whole = emulator.busy_s - start
        driver.read_some([0, 2])
        some = emulator.busy_s - start - whole
    # The manual's least for 41 channels is two readings of one cycle each, at 50 Hz.
    assert whole > (1.64 if len(inputs) == 41 else 0.5)
    assert driver.reads_some_faster
    assert some < whole / 4
    assert emulator.settings.timeout_for([function_of(source) for source in inputs]) > 4 + whole


def test_the_timeout_follows_the_sweep_unless_it_is_stated():
    functions = [function_of(source) for source in LIKE_THE_PRESET]
    slow = [function_of(source._replace(options={"nplc": 20})) for source in LIKE_THE_PRESET]
    copied = settings_for(KEYSIGHT).model_copy(update={"timeout_s": 5.0})  # as the engine does
    assert 8 < copied.timeout_for(functions[:7]) < copied.timeout_for(functions) < 15
    assert copied.timeout_for(slow) > 41 * 2 * 20 / 50
    serial = settings_for(KEYSIGHT, address="ASRL3::INSTR", baud=1200)
    assert serial.timeout_for(functions) > copied.timeout_for(functions) + 41 * 200 / 1200
    assert settings_for(KEYSIGHT, timeout_s=3).timeout_for(slow) == 3


@pytest.mark.parametrize(
    ("name", "commands"),
    [
        (KEYSIGHT, "READ?"),
        (KEYSIGHT, "CONF:VOLT:DC 400,(@101)"),
        (KEYSIGHT, "CONF:VOLT:DC 10,(@121)"),
        (KEYSIGHT, "CONF:VOLT:DC 10,(@123)"),
        (KEYSIGHT, "CONF:CURR:DC 1,(@101)"),
        (KEYSIGHT, "CONF:FRES 1000,(@317)"),
        (KEYSIGHT, "CONF:FRES 1000,(@101);:ROUT:SCAN (@101,111)"),
        (KEYSIGHT, "CONF:VOLT:DC 10,(@101);:FRES:OCOM ON,(@101)"),
        (KEYSIGHT, "CONF:VOLT:DC 10,(@101);:VOLT:DC:NPLC 500,(@101)"),
        (KEYSIGHT, "CONF:VOLT:DC 10,(@101);:VOLT:DC:AZER ON,(@101)"),
        (KEITHLEY, "FUNC 'FRES',(@111)"),
        (KEITHLEY, "FUNC 'VOLT:DC',(@301)"),
        (KEITHLEY, "VOLT:DC:RANG 10,(@101)"),
        (KEITHLEY, "FUNC 'RES',(@101);:RES:NPLC 20,(@101)"),
        (KEITHLEY, "FUNC 'TEMP',(@111);:TEMP:TRAN TRTD,(@111)"),
    ],
)
def test_the_emulator_refuses_what_the_instrument_refuses(name, commands):
    emulator = unserved(name)
    *accepted, refused = commands.split(";")
    assert emulator._reply(";".join([*accepted, "SYST:ERR?"])) == emulator.no_error
    assert emulator._reply(f"{refused};:SYST:ERR?").startswith("-")


def test_the_34970a_scans_upwards_and_forgets_its_format():
    emulator = unserved(KEYSIGHT)
    emulator.signals = {"101": 1.0, "102": 2.0}
    reply = emulator._reply("FORM:READ:CHAN ON;:CONF:VOLT:DC 10,(@102,101);:READ?")
    assert reply == "+1.00000000E+00,+2.00000000E+00"


def test_the_daq6510_starts_with_a_simulated_junction():
    emulator = unserved(KEITHLEY, [Input("101", "degC", sensor="K")])
    emulator.signals = {"101": 50.0}
    read = 'TRAC:CLE;:INIT;:TRAC:DATA? 1,1,"defbuffer1",READ'
    assert float(emulator._reply(f"FUNC 'TEMP',(@101);:ROUT:SCAN:CRE (@101);:{read}")) != 50
    assert float(emulator._reply(f"TEMP:TC:RJUN:RSEL INT,(@101);:{read}")) == 50


@pytest.mark.parametrize(
    ("name", "source", "cause"),
    [
        (KEYSIGHT, Input("101", "V", options={"wires": 2}), "wires cannot be set for V"),
        (KEYSIGHT, Input("101", "V", options={"nplc": 5}), "one of 0.02, 0.2, 1, 2, 10"),
        (KEITHLEY, Input("101", "V", options={"nplc": 20}), "0.0005 to 12"),
        (KEYSIGHT, Input("101", "V", options={"autozero": "off"}), "autozero: .* boolean"),
        (KEYSIGHT, Input("101", "ohm", options={"autozero": False}), "always on"),
        (KEYSIGHT, Input("101", "ohm", (0, 1e6), "", {"offset_compensation": True}), "at most"),
        (KEYSIGHT, Input("101", "degC", None, "Pt100", {"wires": 3}), "2 or 4 wires"),
        (KEITHLEY, Input("101", "ohm", options={"wires": 3}), 'signal = "degC"'),
        (KEITHLEY, Input("101", "degC", sensor="Pt100"), 'signal = "ohm"'),
        (KEITHLEY, Input("101", "degC"), "thermocouple's type"),
    ],
)
def test_a_way_of_measuring_that_the_model_lacks_is_refused(name, source, cause):
    with pytest.raises(ValueError, match=cause):
        settings_for(name).check_input(source)


@pytest.mark.parametrize(
    ("name", "terminal", "keys"),
    [
        ("yokogawa-mw100", "001", {}),
        ("yokogawa-gm10", "0101", {}),
        ("yokogawa-mx100", "1", {"library": "DAQMX100.dll"}),
    ],
)
def test_a_recorder_samples_at_its_own_pace_with_few_decimals(name, terminal, keys):
    inputs = [Input(terminal, "V", (-0.006, 0.055), "K")]
    with emulated(name, inputs, **keys) as (settings, emulator), opened(settings, inputs) as driver:
        readings = []
        for seconds, volts in ((1, 0.0016124), (0.5, 0.002), (0.5, 0.0249054), (1, 0.3)):
            emulator.signals[terminal] = volts
            emulator.advance(seconds)
            readings += driver.read()
    assert [r.value for r in readings[:3]] == pytest.approx([0.001612, 0.001612, 0.02491])
    assert [r.status for r in readings] == [Status.OK, Status.HELD, Status.OK, Status.OVER_RANGE]
    with pytest.raises(ValueError, match=r"measure\.nplc cannot be set"):
        settings.check_input(inputs[0]._replace(options={"nplc": 1}))


def test_daqmon_sets_up_the_other_functions_of_the_34970a():
    signals = {"104": 63.25, "105": 440.0, "117": 9876.5, "121": 12.5}
    emulator = unserved(KEYSIGHT, [source for source, _ in SIGNALS if source.name in signals])
    emulator.signals = signals
    client = HP34970A("no port")
    client.write = emulator._reply
    client.configure_thermocouple([104], "T")
    client.configure_frequency([105])
    client.configure_resistance_2w([117])
    client.configure_dc_current([121])
    client.set_scan_list([121, 117, 105, 104])
    assert emulator._reply("SYST:ERR?") == emulator.no_error
    values = [float(text) for text in emulator._reply("READ?").split(",")]
    assert values == [63.25, 440, 9876.5, 0.0125]


def test_the_manuals_channels_work_on_both_scanners():
    page = (TESTS.parent / "docs/reference/scanners.md").read_text(encoding="utf-8")
    tables = tomllib.loads(page.partition("```toml")[2].partition("```")[0])["channels"]
    inputs = {name: Channel.model_validate(keys).source for name, keys in tables.items()}
    for name in SCANNERS:
        with scanning(name, [(source, 5.0) for source in inputs.values()]) as (driver, _):
            assert [reading.value for reading in driver.read()] == pytest.approx([5] * 5)
