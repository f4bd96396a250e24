"""When a signal counts as frozen, against "Frozen sensors" in safety.md."""

import math

import numpy as np
import pytest

from drivers import Status
from rig.engine.safety import FreezeWatch
from rig.engine.safety._frozen import frozen_after
from tests.rig.engine.support import RIG

NAMES = list(RIG.measured)


def with_times(instruments, **channels):
    """Return the rig with this `frozen_after_s` on all its instruments, and on these channels."""

    def timed(table, seconds):
        return table.model_copy(update={"frozen_after_s": seconds})

    update = {
        "instruments": {name: timed(each, instruments) for name, each in RIG.instruments.items()},
        "channels": {name: timed(each, channels.get(name)) for name, each in RIG.channels.items()},
    }
    return RIG.model_copy(update=update)


@pytest.mark.parametrize(
    ("name", "on_instrument", "on_channel", "expected"),
    [
        ("T_pump_in", 30, None, 30),
        ("T_pump_in", 30, 45, 45),
        ("T_pump_in", None, None, math.inf),
        ("T_section_in", None, None, 60),  # it has an interlock
        ("T_section_in", 30, None, 30),
        ("T_section_in", 30, 0, math.inf),
        ("total_ref", 30, None, math.inf),
        ("total_ref", 30, 45, 45),
    ],
)
def test_the_time_after_which_a_signal_is_frozen(name, on_instrument, on_channel, expected):
    assert frozen_after(with_times(on_instrument, **{name: on_channel}), name) == expected


def test_the_autopilots_inputs_are_watched_but_not_a_supplys_own_readings():
    rig, inputs = with_times(None), ["T_pump_in", "V_preheater"]
    assert [frozen_after(rig, name, inputs) for name in inputs] == [60, math.inf]


def mark(watch, elapsed, name, signal, status=Status.OK, **options):
    """Return the status of one channel in a scan in which all the others move."""
    signals, statuses = np.full(len(NAMES), elapsed + 0.5), np.zeros(len(NAMES), np.uint8)
    column = NAMES.index(name)
    signals[column], statuses[column] = signal, status
    marked = watch.mark(elapsed, signals, statuses, **options)
    assert marked.dtype == np.uint8 and not np.delete(marked, column).any()
    return marked[column]


@pytest.mark.parametrize(("name", "signal"), [("T_section_in", 0), ("flow_ref", 1)])
def test_a_signal_is_frozen_from_its_time_until_it_moves(name, signal):
    watch = FreezeWatch(with_times(30))
    found = [mark(watch, elapsed, name, signal) for elapsed in (*range(100, 131), 500)]
    assert found == [Status.OK] * 30 + [Status.FROZEN] * 2
    assert mark(watch, 502, name, signal + 1e-9) == Status.OK


def test_a_flow_of_exactly_zero_is_never_frozen():
    watch = FreezeWatch(with_times(30))
    assert [mark(watch, elapsed, "flow_ref", 0) for elapsed in range(50)] == [Status.OK] * 50


def test_a_missed_reading_keeps_its_status_and_does_not_count_as_movement():
    watch = FreezeWatch(with_times(30))
    for elapsed in range(5):
        mark(watch, elapsed, "T_section_in", 2)
    assert mark(watch, 40, "T_section_in", math.nan, Status.STALE) == Status.STALE
    assert mark(watch, 42, "T_section_in", 2) == Status.FROZEN


def test_a_held_value_is_no_repeat_so_a_slow_channel_is_frozen_only_by_five_readings():
    watch = FreezeWatch(with_times(10))
    given = [Status.HELD if elapsed % 20 else Status.OK for elapsed in range(110)]
    found = [mark(watch, elapsed, "T_pump_in", 2, status) for elapsed, status in enumerate(given)]
    assert found == given[:100] + [Status.FROZEN] * 10


def test_a_held_value_is_no_movement():
    watch = FreezeWatch(with_times(10))
    for elapsed in range(10):
        mark(watch, elapsed, "T_pump_in", 2)
    assert mark(watch, 10, "T_pump_in", 3, Status.HELD) == Status.HELD
    assert mark(watch, 11, "T_pump_in", 2) == Status.FROZEN


def test_the_autopilots_inputs_are_watched_only_while_it_is_engaged():
    watch = FreezeWatch(with_times(None), ["T_pump_in"])
    for elapsed in range(5):
        mark(watch, elapsed, "T_pump_in", 2)
    assert mark(watch, 60, "T_pump_in", 2) == Status.OK
    assert mark(watch, 60, "T_pump_in", 2, steered=True) == Status.FROZEN
