"""Drivers against scripts whose bytes follow the makers' manuals, not the drivers or emulators."""

import math
import threading
from contextlib import closing, contextmanager

import pytest

from drivers._instrument import Input, InstrumentError
from drivers._reading import Status
from drivers.baths._huber import HuberSettings
from drivers.daq._keysight_34970a import ScannerSettings
from drivers.simulated._emulator import LineEmulator
from drivers.supplies._scpi import SupplySettings


class Script(LineEmulator):
    """Expects each line in turn, and gives its reply: text, a function's result, or nothing."""

    def __init__(self, steps):
        self.steps, self.unexpected = list(steps), []
        super().__init__()

    def _answer(self, request):
        if not self.steps or self.steps[0][0].encode() != request:
            self.unexpected.append(request)
            return b""
        reply = self.steps.pop(0)[1]
        return (reply() if callable(reply) else reply).encode()

    def _reply(self, line):
        raise NotImplementedError


@contextmanager
def scripted(settings_type, steps, inputs=(), **settings):
    with closing(Script(steps)) as script:
        driver = settings_type(address=script.address, **settings).build(inputs)
        with closing(driver):
            yield driver
        assert (script.steps, script.unexpected) == ([], [])


INPUTS = [Input("301", "V"), Input("101", "mV"), Input("201", "ohm"), Input("102", "mV")]
SET_UP = [
    ("*IDN?\n", "HEWLETT-PACKARD,34970A,0,13-2-2\r\n"),
    ("ABOR\n", ""),
    ("*CLS\n", ""),
    ("CONF:VOLT:DC 0.1,(@101,102)\n", ""),
    ("CONF:VOLT:DC 10,(@301)\n", ""),
    ("CONF:FRES 1000,(@201)\n", ""),
    ("FORM:READ:CHAN ON\n", ""),
    ("FORM:READ:UNIT OFF\n", ""),
    ("FORM:READ:TIME OFF\n", ""),
    ("FORM:READ:ALAR OFF\n", ""),
    ("TRIG:SOUR IMM\n", ""),
    ("TRIG:COUN 1\n", ""),
    ("ROUT:SCAN (@101,102,201,301)\n", ""),
    ("SYST:ERR?\n", '+0,"No error"\n'),
]
SCAN = "+1.61200000E-03,101,+7.90000000E-04,102,+1.15540000E+02,201,+2.50000000E+00,301\n"


def scanner(steps, **settings):
    return scripted(ScannerSettings, steps, INPUTS, driver="keysight-34970a", **settings)


def test_scanner_gives_raw_signals_in_the_order_of_its_inputs():
    with scanner([*SET_UP, ("READ?\n", SCAN)]) as driver:
        assert "34970A" in driver.open()
        assert [r.value for r in driver.read()] == pytest.approx([2.5, 1.612, 115.54, 0.79])


def test_scanner_overloads_of_either_sign_are_statuses():
    scan = "-9.90000000E+37,101,+9.90000000E+37,102,+9.90000000E+37,201,+2.5E+00,301\n"
    with scanner([*SET_UP, ("READ?\n", scan)]) as driver:
        driver.open()
        good, *bad = driver.read()
    assert good == (2.5, Status.OK)
    assert [r.status for r in bad] == [Status.OVER_RANGE, Status.OPEN, Status.OVER_RANGE]
    assert all(math.isnan(r.value) for r in bad)


@pytest.mark.parametrize(
    ("scan", "cause"),
    [("+1.0E-03,101,+1.0E-03,102\n", "without channel 301"), ("1.0,what\n", "expected a number")],
)
def test_scanner_refuses_a_broken_scan(scan, cause):
    with scanner([*SET_UP, ("READ?\n", scan)]) as driver:
        driver.open()
        with pytest.raises(InstrumentError, match=cause):
            driver.read()


def test_scanner_sends_nothing_more_to_another_instrument():
    steps = [("*IDN?\n", "KEITHLEY INSTRUMENTS,MODEL DAQ6510,1,1.7.12b\n")]
    with scanner(steps) as driver, pytest.raises(InstrumentError, match="DAQ6510"):
        driver.open()


def test_scanner_reports_a_refused_set_up():
    steps = [*SET_UP[:-1], ("SYST:ERR?\n", '-221,"Settings conflict"\n')]
    with scanner(steps) as driver, pytest.raises(InstrumentError, match="Settings conflict"):
        driver.open()


def test_a_late_reply_is_never_the_answer_to_the_next_query():
    gave_up = threading.Event()
    late = ("READ?\n", lambda: gave_up.wait(30) and SCAN.replace("2.5", "9.0"))
    with scanner([*SET_UP, late, *SET_UP, ("READ?\n", SCAN)], timeout_s=1.0) as driver:
        driver.open()
        with pytest.raises(InstrumentError, match="no answer"):
            driver.read()
        gave_up.set()
        with pytest.raises(InstrumentError, match="not connected"):
            driver.read()
        driver.open()
        assert driver.read()[0].value == 2.5


OPENING = [("OUTP 0\n", ""), ("OUTP?\n", "0\n"), ("*IDN?\n", "Agilent Technologies,N5767A,0,A\n")]
LEVELS = [("*CLS\n", ""), ("CURR 5.5000\n", ""), ("VOLT 50.0000\n", "")]


def supply(steps):
    inputs = [Input("voltage", "V"), Input("current", "A")]
    return scripted(SupplySettings, steps, inputs, driver="scpi-supply", load_ohm=10.0)


def test_supply_opens_switched_off_and_sets_its_levels_before_switching_on():
    steps = [
        *OPENING,
        *LEVELS,
        ("SYST:ERR?\n", '+0,"No error"\n'),
        ("OUTP 1\n", ""),
        ("OUTP?\n", "1\n"),
        ("OUTP?;:MEAS:VOLT?;:MEAS:CURR?\n", "1;+4.99800E+01;+4.95100E+00\n"),
        *OPENING[:2],
    ]
    with supply(steps) as driver:
        driver.open()
        driver.set(250)
        assert [r.value for r in driver.read()] == [49.98, 4.951]
        driver.set(0)
        assert driver.setpoint == 0


def test_supply_stays_off_when_it_refuses_a_level():
    with supply([*OPENING, *LEVELS, ("SYST:ERR?\n", '-222,"Data out of range"\n')]) as driver:
        driver.open()
        with pytest.raises(InstrumentError, match="out of range"):
            driver.set(250)


def test_supply_that_does_not_switch_off_is_an_error():
    steps = [OPENING[0], ("OUTP?\n", "1\n")]
    with supply(steps) as driver, pytest.raises(InstrumentError, match="did not switch off"):
        driver.open()


def test_huber_sends_hundredths_in_twos_complement_and_notices_a_limit():
    steps = [
        ("{M14****\r\n", "{S140001\r\n"),
        ("{M00****\r\n", "{S0007D0\r\n"),
        ("{M00F6F5\r\n", "{S00F6F5\r\n"),
        ("{M140001\r\n", "{S140001\r\n"),
        ("{M002328\r\n", "{S001F40\r\n"),
    ]
    with scripted(HuberSettings, steps, driver="huber-bath") as driver:
        driver.open()
        assert driver.setpoint == 20
        driver.set(-23.15)
        assert driver.setpoint == -23.15
        with pytest.raises(InstrumentError, match="limited the set-point to 80"):
            driver.set(90)
