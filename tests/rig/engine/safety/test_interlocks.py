"""Which hazards a scan gives, against the table of trips in safety.md."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from drivers import Status
from rig.engine.safety import Hazard, Interlocks, ScanFacts
from rig.pipeline import Pipeline
from rig.rigfile import Interlock
from tests.rig.engine.support import RIG
from tests.support import rig_with

WALL, FLOW = "T_section_in", "flow_ref"
PRESSURE, POWER = "P_section_in", "power_preheater"
RUNNING = {"pump": 40, "heater": 100, "water": None, "cooler": 0}
QUALITY = RIG.test_section.result("x")


def interlocks(*limits):
    """Return a function that gives one scan's hazards. Its `x` is the reduction's result."""
    results = {}

    def reduce(values):
        assert values.shape == (1, 4)
        assert any("result" in limit for limit in limits), "a cut must not wait for it needlessly"
        return SimpleNamespace(values=results)

    unchecked = {"loose_after_K_s": 0}  # test_loose.py has that check
    rig = RIG.model_copy(update={"interlocks": [Interlock(**unchecked | i) for i in limits]})
    calibrator = SimpleNamespace(names=[FLOW, WALL, PRESSURE, POWER])
    checker = Interlocks(SimpleNamespace(rig=rig, calibrator=calibrator, reduce=reduce))

    def hazards(wall=40, flow=30, *, pressure=250, power=100, at=0, x=None, setpoints=(), **facts):
        if x is not None:
            results[QUALITY] = np.array([x])
        values, setpoints = (
            np.array([flow, wall, pressure, power], float),
            RUNNING | dict(setpoints),
        )
        held = np.full(len(values), facts.pop("held", False))
        facts = {"faults": {}, "beyond_range": {}, "failures": {}} | facts
        scan = ScanFacts(at, values, held, setpoints=setpoints, **facts)
        return list(checker.hazards(scan))

    return hazards


def preset():
    return interlocks({"channel": FLOW, "below": 5}, {"channel": WALL, "above": 68})


def test_a_reading_on_its_limit_is_no_hazard():
    assert preset()(wall=68, flow=5) == []


def test_too_hot_trips_a_cold_rig_and_too_little_flow_does_not():
    low, hot = preset()(wall=68.01, flow=4.99)
    assert low == Hazard(FLOW, "flow_ref read 4.99 kg/h, below 5", False, False)
    assert hot == Hazard(WALL, "T_section_in read 68.01 degC, above 68", True, False)


@pytest.mark.parametrize(
    ("status", "trips_when_cold", "may_pass"),
    [
        (Status.OPEN, False, False),
        (Status.FAULT, False, False),
        (Status.FROZEN, False, False),
        (Status.NOT_RECORDED, False, False),
        (Status.STALE, False, True),
        (Status.OFFLINE, False, True),
        (Status.OVER_RANGE, True, False),
    ],
)
def test_every_bad_reading_is_a_hazard(status, trips_when_cold, may_pass):
    text = f"T_section_in has no valid reading ({status.label})"
    assert preset()(math.nan, faults={WALL: status}) == [
        Hazard(WALL, text, trips_when_cold, may_pass)
    ]


@pytest.mark.parametrize("status", [Status.OVER_RANGE, Status.OUT_OF_RANGE])
def test_a_sensor_beyond_its_range_trips_a_cold_rig_only_if_it_has_an_upper_limit(status):
    hazards = preset()(math.nan, math.nan, faults={WALL: status, FLOW: status})
    assert [(h.source, h.trips_when_cold) for h in hazards] == [(FLOW, False), (WALL, True)]


def test_a_reading_outside_the_channels_range_names_that_range():
    (hazard,) = preset()(math.nan, faults={WALL: Status.OUT_OF_RANGE})
    assert hazard.text == "T_section_in is outside its range of 0 to 70 degC"


def test_a_reading_beyond_its_range_is_given_and_marked():
    (hazard,) = preset()(math.nan, faults={WALL: Status.OUT_OF_RANGE}, beyond_range={WALL: 258.04})
    assert hazard == Hazard(
        WALL, "T_section_in read about 258 degC, beyond its range of 0 to 70 degC", True
    )


@pytest.mark.parametrize(
    ("limit", "status", "estimate", "is_over_pressure"),
    [
        ("above", Status.OUT_OF_RANGE, {PRESSURE: 2100}, True),
        ("above", Status.OUT_OF_RANGE, {PRESSURE: -3}, False),
        ("above", Status.OVER_RANGE, {}, True),  # the instrument does not say on which side
        ("above", Status.OPEN, {}, False),
        ("below", Status.OUT_OF_RANGE, {PRESSURE: 2100}, False),
    ],
)
def test_a_pressure_beyond_the_top_of_its_range_is_over_pressure(
    limit, status, estimate, is_over_pressure
):
    hazards = interlocks({"channel": PRESSURE, limit: 300})
    (hazard,) = hazards(pressure=math.nan, faults={PRESSURE: status}, beyond_range=estimate)
    assert hazard.is_over_pressure == is_over_pressure


def test_a_rate_takes_its_time_from_fresh_readings_only():
    hazards = interlocks({"channel": WALL, "rise_per_s": 2})
    assert hazards(20, at=0) + hazards(20, at=4, held=True) + hazards(29, at=5) == []
    assert hazards(29, at=9, held=True) == []
    assert "rose 11.00 degC in 5 s" in hazards(40, at=10)[0].text


RATIO = {"ratio": [POWER, FLOW], "above": 80}


def test_too_much_power_for_the_flow_is_a_hazard_that_ends_with_its_cause():
    assert interlocks(RATIO)(flow=10, power=800) == []
    assert interlocks(RATIO)(flow=-0.1, power=0) == []  # an idle rig
    hazards = interlocks(RATIO)
    text = "power_preheater read 1500 W with flow_ref at 10 kg/h, above 80 W for each kg/h"
    assert hazards(flow=10, power=1500) == [Hazard("power_preheater / flow_ref", text)]
    assert hazards(flow=10, power=0, at=1) == []


def test_a_ratio_forgives_a_dip_in_the_flow_but_not_a_fall():
    hazards = interlocks(RATIO)
    assert hazards(flow=10, power=700) == []
    # Smoothed over 10 s, the flow passes 700 / 80 = 8.75 kg/h after 10 ln(3 / 1.75) = 5.4 s.
    assert [at for at in range(1, 8) if hazards(flow=7, power=700, at=at)] == [6, 7]


def test_a_ratio_needs_both_readings_and_outlives_a_bad_one():
    hazards = interlocks(RATIO, {"channel": FLOW, "below": 5})
    faults = {FLOW: Status.STALE, POWER: Status.OPEN}
    found = hazards(flow=math.nan, power=math.nan, faults=faults)
    assert [(h.source, h.may_pass) for h in found] == [(FLOW, True), (POWER, False)]
    assert hazards(flow=10, power=1500, at=1)


def test_a_bad_channel_without_an_interlock_is_no_hazard():
    assert preset()(faults={"T_pump_in": Status.OPEN}) == []


@pytest.mark.parametrize(("name", "held"), [("pump", 0), ("pump", None), ("cooler", None)])
def test_a_pump_or_a_cooler_that_is_not_running_is_a_hazard(name, held):
    assert preset()(setpoints={name: held}) == [Hazard(name, f"{name} is not running")]


@pytest.mark.parametrize("name", RUNNING)
def test_a_failed_instrument_is_a_hazard_and_only_the_supply_gets_no_grace(name):
    instrument = RIG.outputs[name].instrument
    hazards = preset()(failures={instrument: "no reply"}, setpoints={name: None})
    assert hazards == [
        Hazard(instrument, f"{instrument} failed: no reply", False, name != "heater")
    ]


def test_a_rate_is_the_rise_since_the_last_valid_reading_over_the_time_between():
    hazards = interlocks({"channel": WALL, "rise_per_s": 2})
    assert hazards(60, at=10) == []  # the first reading has no rate
    assert hazards(20, at=12) == []  # a fall
    assert hazards(24, at=14) == []  # exactly 2 K/s
    (missed,) = hazards(math.nan, at=16, faults={WALL: Status.STALE})
    assert missed.may_pass
    text = "T_section_in rose 8.50 degC in 4 s, over 2 a second"
    assert hazards(32.5, at=18) == [Hazard(WALL, text)]


@pytest.mark.parametrize(
    ("x", "text"),
    [
        ([0.1, 0.9], None),
        ([0.5, 0.95, 0.91], "x was 0.95, above 0.9"),
        ([0.5, 0.05, 0.09], "x was 0.05, below 0.1"),
        ([math.nan, 0.95], "x was 0.95, above 0.9"),
        ([0.5, math.nan], "x cannot be computed"),
        ([math.inf, math.nan], "x cannot be computed"),
        (None, "x cannot be computed"),
    ],
)
def test_any_section_beyond_a_results_limit_or_without_a_value_is_a_hazard(x, text):
    hazards = interlocks({"result": "x", "above": 0.9, "below": 0.1})(x=x)
    assert hazards == ([Hazard("x", text)] if text else [])


def test_a_result_may_have_only_one_limit():
    assert interlocks({"result": "x", "above": 0.9}, {"result": "x", "below": 0.1})(x=[0.5]) == []


@pytest.mark.parametrize(
    ("faults", "cause", "may_pass"),
    [
        ({FLOW: Status.OPEN}, " (flow_ref: open)", False),
        ({FLOW: Status.STALE, WALL: Status.OPEN}, " (flow_ref: stale)", True),
        ({"T_pump_in": Status.STALE}, "", False),  # no result depends on it
    ],
)
def test_a_result_without_a_value_is_forgiven_only_for_a_missed_reply(faults, cause, may_pass):
    hazards = interlocks({"result": "x", "above": 0.9})(x=[math.nan], faults=faults)
    assert hazards == [Hazard("x", f"x cannot be computed{cause}", False, may_pass)]


def test_a_part_of_a_scan_shows_its_own_hazards_and_none_for_what_has_not_arrived():
    pipeline = Pipeline(rig_with())
    names = pipeline.calibrator.names
    values = np.where(np.array(names) == "P_section_in", 1950, math.nan)
    faults = {name: Status.STALE for name in names if name != "P_section_in"}
    part = ScanFacts(0, values, np.zeros(len(names), bool), faults, {}, {}, {})
    (hazard,) = Interlocks(pipeline).early_hazards(part)
    assert (hazard.source, hazard.is_over_pressure) == ("P_section_in", True)
