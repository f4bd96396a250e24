"""The order of the shutdown and what it reports, against "Stopping" in safety.md."""

import math
from concurrent.futures import Future

import numpy as np
import pytest

from drivers import InstrumentError
from rig.engine.safety import ScanFacts, Shutdown, _shutdown
from tests.rig.engine.support import RIG, TWO_HEATERS, hot_rig, metered_by_channel

HEATER_OFF, PUMP_OFF, RELEASE = ("supply", 0), ("speed_setter", 0), "release"
STOPPED = "The heater is off and the pump is stopped."
STILL_ON = "THE HEATER MAY STILL BE ON: switch it off by hand"


class TimedInstruments:
    """Stands in for the instruments, and for the clock on which the shutdown waits for them."""

    def __init__(self):
        self.now, self.sent, self.jobs = 1000.0, [], {}
        self.failing_until, self.answer_time = {}, {}
        self.is_urgent, self.watts, self.channel_watts = False, 0, lambda: 0

    def stop(self, rig=RIG, was_on=True, **safe_values):
        self.parts = parts = hot_rig(rig)
        if not was_on:
            parts.request("heater", 0)
            parts.second(power_preheater=0)
            parts.second(power_preheater=math.nan)
        for supply in parts.instruments.heaters.values():
            supply.watts = self.watts
        shutdown = Shutdown(rig, self, parts.outputs.heaters, self.pause, lambda: self.is_urgent)
        return shutdown.run(safe_values)

    def set(self, instrument, value):
        self.sent.append((instrument, value))
        assert len(self.sent) < 100, "it never gives up"
        job = Future()
        self.jobs[job] = instrument
        return job

    def release_heaters(self):
        self.sent.append(RELEASE)

    def monotonic(self):
        return self.now

    def pause(self, seconds):
        self.now += seconds
        values = np.full(len(self.parts.names), float(self.channel_watts()))
        scan = ScanFacts(self.now, values, np.zeros(len(values), bool), *[{}] * 4)
        for heater in self.parts.outputs.heaters.values():
            heater.power.take(scan, 0, 0)

    def wait(self, jobs, timeout):
        needed = {job: self.answer_time.get(self.jobs[job], 0) for job in jobs}
        self.now += min(timeout, max(needed.values(), default=0))
        for job, seconds in needed.items():
            if seconds > timeout:
                continue
            if self.now < self.failing_until.get(self.jobs[job], 0):
                job.set_exception(InstrumentError("no reply"))
            else:
                job.set_result(0)


@pytest.fixture
def rig(monkeypatch):
    instruments = TimedInstruments()
    monkeypatch.setattr(_shutdown, "time", instruments)
    monkeypatch.setattr(_shutdown, "wait", instruments.wait)
    return instruments


def test_the_heater_goes_off_and_then_the_pump_and_the_baths(rig):
    assert rig.stop(pump=0, water=25) == (True, f"{STOPPED} water is parked at 25 degC.")
    assert (rig.sent, rig.now) == ([HEATER_OFF, PUMP_OFF, ("water_bath", 25), RELEASE], 1000)


def test_a_heater_that_fails_for_under_8_s_is_tried_until_it_is_off(rig):
    rig.failing_until["supply_2"] = 1007.9
    assert rig.stop(TWO_HEATERS, pump=0) == (True, STOPPED)
    assert rig.sent == [HEATER_OFF, *[("supply_2", 0)] * 17, PUMP_OFF, RELEASE]


def test_a_heater_that_is_not_confirmed_off_keeps_its_pump_and_its_watchdog(rig):
    rig.failing_until = {"supply": math.inf, "supply_2": math.inf}
    assert rig.stop(TWO_HEATERS, pump=0, cooler=25) == (
        False,
        f"{STILL_ON} (heater: no reply; heater_2: no reply). The pump was left running."
        " cooler is parked at 25 degC.",
    )
    assert set(rig.sent) == {HEATER_OFF, ("supply_2", 0), ("cooler_bath", 25)}
    assert rig.now == 1008


@pytest.mark.parametrize("was_on", [True, False])
def test_a_supply_that_says_off_and_delivers_is_not_off(rig, was_on):
    rig.watts = 545
    text = f"{STILL_ON} (heater: it delivers 545 W). The pump was left running."
    assert rig.stop(was_on=was_on, pump=0) == (False, text)
    assert (set(rig.sent), rig.now) == ({HEATER_OFF}, 1008)


@pytest.mark.parametrize(("zero_from", "safe"), [(1030, True), (1030.5, False)])
def test_a_channel_has_30_s_to_show_that_the_heater_is_off(rig, zero_from, safe):
    rig.watts, rig.channel_watts = math.nan, lambda: 0 if rig.now >= zero_from else 150
    assert rig.stop(metered_by_channel(), pump=0).safe == safe
    assert (PUMP_OFF in rig.sent) == safe


def test_a_supply_that_fails_gets_no_more_time_for_having_a_channel(rig):
    rig.failing_until["supply"] = math.inf
    assert not rig.stop(metered_by_channel(), pump=0).safe
    assert rig.now == 1008


@pytest.mark.parametrize("was_on", [True, False])
def test_a_dead_meter_leaves_only_a_heater_that_was_on_in_doubt(rig, was_on):
    rig.watts, rig.channel_watts = math.nan, lambda: math.nan
    report = rig.stop(metered_by_channel(), was_on=was_on, pump=0)
    assert (report.safe, "its power has no reading" in report.text) == (not was_on, was_on)


def test_a_heater_that_nothing_measures_is_off_by_its_own_report(rig):
    rig.watts = math.nan
    text = f"{STOPPED} Nothing measures heater, so that is by its own report."
    assert rig.stop(metered_by_channel(""), pump=0) == (True, text)


@pytest.mark.parametrize(("timeout_s", "waits"), [(0.5, 8), (3, 18)])
def test_a_hung_supply_is_given_8_s_or_six_of_its_timeouts(rig, timeout_s, waits):
    supply = RIG.instruments["supply"].model_copy(update={"timeout_s": timeout_s})
    quick = supply.model_copy(update={"timeout_s": 0.1})
    supplies = {"supply": supply, "supply_2": quick}
    two = TWO_HEATERS.model_copy(update={"instruments": RIG.instruments | supplies})
    rig.answer_time["supply"] = waits
    assert rig.stop(two, pump=0).safe
    rig.answer_time["supply"] = waits + 0.1
    report = rig.stop(two, pump=0)
    assert not report.safe and "(heater: its driver hangs)" in report.text


@pytest.mark.parametrize("fault", ["failing_until", "answer_time"])
def test_an_urgent_stop_ends_within_a_closing_consoles_5_s(rig, fault):
    rig.is_urgent = True
    getattr(rig, fault).update(supply=math.inf, water_bath=math.inf)
    assert not rig.stop(pump=0, water=25).safe
    assert rig.now == 1003


def test_a_pump_that_does_not_stop_is_reported(rig):
    rig.failing_until["speed_setter"] = math.inf
    text = "The heater is off, but the pump may still run (pump: no reply)."
    assert rig.stop(pump=0) == (False, text)
    assert rig.sent[-1] == RELEASE


def test_a_pump_that_is_meant_to_run_on_is_named(rig):
    text = "The heater is off. pump was left running, to carry the stored heat away."
    assert rig.stop() == (True, text)
    assert rig.stop(pump=20) == (True, "The heater is off. pump runs on at 20 %.")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("heater", "The heater is off."),
        ("pump", "The pump is stopped."),
        ("water", "It drives no heater."),
    ],
)
def test_the_report_names_only_what_the_rig_has(rig, name, text):
    small = RIG.model_copy(update={"outputs": {name: RIG.outputs[name]}})
    assert rig.stop(small, **({"pump": 0} if name == "pump" else {})) == (True, text)


def test_a_bath_is_tried_for_8_s_and_then_named(rig):
    rig.failing_until = {"water_bath": 1004, "cooler_bath": math.inf}
    assert rig.stop(pump=0, water=25, cooler=20) == (
        False,
        f"{STOPPED} water is parked at 25 degC."
        " Check cooler by hand: it is NOT confirmed at 20 degC (no reply).",
    )
