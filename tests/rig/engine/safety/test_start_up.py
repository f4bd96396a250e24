"""The order of the start-up and what cancels it, against "Start-up" in safety.md."""

import pytest

from tests.rig.engine.support import NO_FLOW, TOO_HOT, TWO_HEATERS, cold_rig


def scan(rig, times, *hazards):
    for elapsed in times:
        rig.answer()
        rig.guard.judge(hazards)
        rig.start_up.advance(elapsed)
        rig.outputs.step_ramps()


def test_each_output_waits_for_the_end_of_the_ramp_before_it():
    rig = cold_rig()
    assert rig.start_up.waiting == []
    rig.start_up.begin({"water": 48, "heater": 300, "pump": 90, "cooler": 20})
    assert rig.start_up.waiting == ["cooler", "pump", "heater", "water"]
    scan(rig, range(9))
    assert rig.sent == [
        ("cooler_bath", 20),
        *[("speed_setter", percent) for percent in (60, 80, 90)],
        *[("supply", watts) for watts in (200, 300)],
        ("water_bath", 48),
    ]
    assert rig.start_up.waiting == []


def test_the_heater_waits_60_s_for_the_interlocks_and_then_trips():
    rig = cold_rig()
    rig.start_up.begin({"heater": 0.5, "water": 48})
    scan(rig, [100, 159.9], NO_FLOW)
    assert (rig.guard.trip, rig.start_up.waiting) == (None, ["heater", "water"])
    scan(rig, [160], NO_FLOW)
    assert rig.guard.trip == "it could not start, because no flow"
    assert (rig.sent, rig.session.events[-1].data) == ([], {"source": "heater"})


def test_each_heater_has_its_own_60_s_and_starts_once_the_interlocks_allow():
    rig = cold_rig(TWO_HEATERS)
    rig.start_up.begin({"heater": 100, "heater_2": 100})
    scan(rig, [10, 60], NO_FLOW)
    scan(rig, [62])
    scan(rig, [80], NO_FLOW._replace(may_pass=True))
    scan(rig, [82])
    assert (rig.guard.trip, rig.sent) == (None, [("supply", 100), ("supply_2", 100)])


def test_only_heat_waits_for_the_interlocks():
    rig = cold_rig()
    rig.start_up.begin({"pump": 50, "heater": 0, "water": 48})
    scan(rig, range(3), NO_FLOW)
    assert rig.sent == [("speed_setter", 50), ("supply", 0), ("water_bath", 48)]


def test_a_trip_cancels_the_steps_that_remain_even_once_it_is_acknowledged():
    rig = cold_rig()
    rig.start_up.begin({"pump": 100, "heater": 100})
    scan(rig, [0])
    scan(rig, [2], TOO_HOT)
    rig.scan()
    rig.guard.acknowledge()
    scan(rig, range(4, 10))
    assert (rig.start_up.waiting, rig.held["supply"]) == ([], 0)


def test_an_output_that_the_operator_took_over_is_left_out():
    rig = cold_rig()
    rig.start_up.begin({"heater": 100, "water": 48})
    rig.start_up.forget("heater")
    rig.start_up.forget("pump")
    scan(rig, range(3))
    assert rig.sent == [("water_bath", 48)]


@pytest.mark.parametrize(
    ("scans", "failing", "trip"),
    [(1, "cooler", "it failed"), (1, "pump", None), (2, "cooler", None)],
)
def test_only_a_failure_of_the_step_in_hand_trips(scans, failing, trip):
    rig = cold_rig()
    rig.start_up.begin({"cooler": 20})
    scan(rig, range(scans))
    rig.start_up.failed(failing, "it failed")
    assert rig.guard.trip == trip
    sources = [event.data["source"] for event in rig.session.events if event.kind == "trip"]
    assert sources == ([failing] if trip else [])
