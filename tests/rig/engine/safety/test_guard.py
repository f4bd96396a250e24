"""Trips, lock-outs, acknowledgements and the pump's stop, as safety.md describes them."""

import math

import pytest

from rig.core import RigError
from rig.engine.safety import Hazard
from tests.rig.engine.support import (
    NO_FLOW,
    TOO_HOT,
    TWO_HEATERS,
    SafetyParts,
    cold_rig,
    hot_rig,
    refusal,
)

NO_REPLY = Hazard("scanner", "no reply", may_pass=True)


def test_there_is_no_heat_before_the_first_scan():
    rig = SafetyParts()
    assert refusal(rig.request("heater", 9)) == "Refused heater = 9: no scan has been taken yet"
    assert rig.sent == []


@pytest.mark.parametrize("value", [-1, 3501, math.nan, math.inf])
def test_a_set_point_outside_the_range_is_refused(value):
    rig = cold_rig()
    assert "the range of heater is 0 to 3500 W" in refusal(rig.request("heater", value))
    assert (rig.sent, rig.outputs.targets()) == ([], {})


def test_an_operators_ramp_is_answered_at_once():
    assert cold_rig().request("heater", 500).result(0) == "Ramping heater to 500 W at 100 W/s"


def test_a_hazard_locks_a_cold_heater_out_only_while_it_lasts():
    rig = cold_rig()
    rig.scan(NO_FLOW, Hazard("pump", "no pump"))
    assert (rig.guard.trip, rig.guard.lockout, rig.guard.alarms()) == (None, "no flow", [])
    assert refusal(rig.request("heater", 0.5)) == "Refused heater = 0.5: no flow"
    rig.request("heater", 0)
    rig.request("pump", 50)
    assert rig.sent == [("supply", 0), ("speed_setter", 50)]
    rig.scan()
    reply = rig.request("heater", 100)
    rig.answer()
    assert (rig.guard.lockout, reply.result(0)) == (None, "Set heater to 100 W")


def test_too_hot_trips_a_cold_rig():
    rig = cold_rig()
    rig.scan(TOO_HOT)
    assert rig.guard.trip == "too hot"


def test_a_hazard_cuts_every_heater_in_its_own_scan_and_leaves_the_rest_running():
    rig = hot_rig(TWO_HEATERS)
    rig.guard.judge([NO_FLOW])
    assert rig.sent == [("supply", 0), ("supply_2", 0)]
    (event,) = rig.session.events
    assert (event.kind, event.text) == ("trip", "Cutting the heater: no flow")
    assert event.data == {"source": "flow"}


def test_a_cut_between_scans_is_sent_at_once_and_ends_a_ramp():
    rig = hot_rig()
    rig.request("heater", 3000)
    rig.guard.cut(NO_FLOW)
    assert (rig.sent, rig.outputs.targets()) == ([("supply", 0)], {})


def test_a_trip_latches_until_it_is_acknowledged_and_the_heater_then_stays_off():
    rig = hot_rig()
    rig.scan(NO_FLOW)
    rig.scan()
    assert refusal(rig.request("heater", 9)) == "Refused heater = 9: acknowledge the trip first"
    assert rig.guard.acknowledge() == "Acknowledged. The heater stays off until you set it"
    assert rig.texts("acknowledge") == ["Acknowledged: no flow"]
    assert rig.guard.acknowledge() == "There is no trip to acknowledge"
    rig.scan()
    assert (rig.guard.trip, rig.sent) == (None, [("supply", 0)])


def test_the_guard_trips_again_after_an_acknowledgement():
    rig = hot_rig()
    for _ in range(2):
        rig.scan(NO_FLOW)
        rig.scan()
        assert rig.held["supply"] == 0
        rig.guard.acknowledge()
        rig.request("heater", 100)
        rig.scan()
        assert rig.held["supply"] == 100


def test_a_cut_is_repeated_and_the_alarm_says_so_until_the_supply_confirms_it():
    rig = hot_rig()
    rig.instruments.refusing.add("supply")
    for hazards in ([NO_FLOW], [], []):
        rig.scan(*hazards)
    assert rig.sent == [("supply", 0)] * 3
    assert rig.guard.alarms() == ["THE HEATER MAY STILL BE ON. It is being cut: no flow"]
    rig.instruments.refusing.clear()
    rig.scan()
    assert rig.guard.alarms() == ["The heater is cut until you acknowledge: no flow"]
    assert (len(rig.sent), rig.held["supply"]) == (3, 0)


def test_a_trip_cannot_be_acknowledged_until_the_heater_is_off_and_the_rig_has_cooled():
    rig = hot_rig()
    rig.guard.judge([TOO_HOT])
    with pytest.raises(
        RigError, match=r"^Cannot acknowledge yet: the heater is not confirmed off$"
    ):
        rig.guard.acknowledge()
    rig.scan(NO_FLOW, TOO_HOT)
    with pytest.raises(RigError, match=r"^Cannot acknowledge yet: too hot$"):
        rig.guard.acknowledge()
    assert rig.texts("refused")[-1] == "Cannot acknowledge yet: too hot"
    rig.scan(NO_FLOW)
    rig.guard.acknowledge()
    assert (rig.guard.trip, rig.guard.lockout) == (None, "no flow")


def test_a_trip_keeps_its_first_cause_and_adds_only_those_that_would_trip_a_cold_rig():
    rig = hot_rig()
    rig.guard.judge([NO_FLOW, Hazard("pump", "no pump")])
    rig.guard.judge([TOO_HOT])
    rig.guard.judge([TOO_HOT._replace(text="hotter still")])
    assert rig.guard.trip == "no flow; then too hot"
    assert len(rig.texts("trip")) == 2
    assert rig.guard.alarms()[1:] == ["In the last scan, hotter still"]


def test_one_missed_reply_is_forgiven_and_the_second_in_a_row_trips():
    rig = hot_rig()
    for hazards in ([NO_REPLY], [], [NO_REPLY]):
        rig.scan(*hazards)
    assert rig.guard.trip is None
    rig.scan(NO_REPLY)
    assert rig.guard.trip == "no reply"


def test_a_forgiven_reply_hides_no_other_hazard():
    rig = hot_rig()
    rig.scan(NO_REPLY, NO_FLOW)
    assert rig.guard.trip == "no flow"


def test_a_supply_that_refuses_a_set_point_trips_but_a_bath_does_not():
    rig = hot_rig()
    rig.instruments.refusing |= {"supply", "cooler_bath"}
    rig.request("cooler", 20)
    rig.answer()
    assert rig.guard.trip is None
    rig.request("heater", 160)
    rig.answer()
    assert rig.guard.trip == "Could not set heater to 160 W: no reply"
    assert (rig.sent[-1], rig.session.events[-1].data) == (("supply", 0), {"source": "heater"})


def test_a_heater_switched_on_at_the_panel_is_switched_off_even_during_a_trip():
    rig = cold_rig()
    rig.held["supply"] = 80
    rig.scan()
    assert rig.guard.trip == "heater is 80 W, by its own report"
    assert rig.session.events[-1].data == {"source": "heater"}
    rig = cold_rig()
    rig.scan(TOO_HOT)
    rig.held["supply"] = 80
    rig.scan()
    rig.answer()
    assert (rig.guard.trip, rig.held["supply"]) == ("too hot", 0)


def test_a_switch_off_at_the_panel_is_not_undone_by_a_ramp_or_by_the_autopilot():
    rig = hot_rig()
    rig.request("heater", 3000)
    rig.held["supply"] = 0
    for _ in range(3):
        rig.scan()
        rig.guard.request("heater", 150, routine=True)
    assert rig.sent == [("supply", 0)]
    assert rig.guard.trip == "heater is 0 W, by its own report"


def test_a_cold_rigs_pump_stops_at_once_and_no_heat_is_given_meanwhile():
    rig = cold_rig()
    rig.request("pump", 0)
    assert refusal(rig.request("heater", 9)) == "Refused heater = 9: pump is stopping"
    assert (rig.guard.trip, rig.sent) == (None, [("speed_setter", 0)])


def test_stopping_the_pump_trips_and_waits_until_every_heater_is_confirmed_off():
    rig = hot_rig(TWO_HEATERS)
    rig.request("heater", 0)
    reply = rig.request("pump", 0)
    assert rig.guard.trip == "pump was told to stop while the heater was on"
    assert rig.session.events[-1].data == {"source": "pump"}
    rig.answer(1)
    assert rig.sent == [("supply", 0), ("supply_2", 0)]
    rig.answer()
    rig.answer()
    assert (rig.sent[2:], reply.result(0)) == ([("speed_setter", 0)], "Set pump to 0 %")


def test_stopping_the_pump_just_after_the_heater_is_no_trip_but_still_waits():
    rig = hot_rig()
    rig.request("heater", 0)
    rig.request("pump", 0)
    assert refusal(rig.request("heater", 9)) == "Refused heater = 9: pump is stopping"
    assert (rig.guard.trip, rig.sent) == (None, [("supply", 0)])


@pytest.mark.parametrize(("name", "value"), [("pump", 1), ("cooler", 0), ("heater", 0)])
def test_no_other_set_point_counts_as_stopping_the_pump(name, value):
    rig = hot_rig()
    rig.request(name, value)
    assert (rig.guard.trip, rig.outputs.is_settled(name)) == (None, False)


def test_the_pump_runs_on_if_the_heater_does_not_go_off():
    rig = hot_rig()
    rig.instruments.refusing.add("supply")
    reply = rig.request("pump", 0)
    rig.scan()
    assert refusal(reply) == "Did not stop pump: the heater may still be on"
    rig.instruments.refusing.clear()
    rig.scan()
    rig.scan()
    assert (rig.held["supply"], rig.held["speed_setter"]) == (0, 40)


def test_a_new_set_point_for_the_pump_replaces_a_stop_that_waits():
    rig = hot_rig()
    reply = rig.request("pump", 0)
    rig.request("pump", 50)
    assert refusal(reply) == "Did not stop pump: it was set again"
    rig.scan()
    rig.scan()
    assert rig.held["speed_setter"] == 50
