"""Reading an unfinished rig, finding a warmed sensor, and the limits that the noise proposes."""

import threading
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
import pytest

from drivers import Reading, Status
from rig.core import RigError
from rig.engine import Finding, monitor_instruments
from rig.engine.instruments import build_drivers, locking_instruments
from rig.pipeline.steady import Detector
from rig.rigfile import Criteria, parse_rig
from rig.simulation import Bench, pointed_at
from rig.views.wiring import (
    Board,
    Contact,
    read_wiring,
    serial_ports,
    steady_limits,
    try_instrument,
    wait_until_released,
)
from tests.rig.engine.valve_rig import valve_rig, with_steam
from tests.support import wait_for

HEAT_SINK = (Path(__file__).parents[3] / "docs/examples/formulas/heat-sink.toml").read_text("utf-8")
PATIENT = HEAT_SINK.replace('address = ""', 'address = "", timeout_s = 10').replace(
    'kind = "formulas"', 'kind = "formulas"\nscan_interval_s = 0.05'
)
UNFINISHED = """
[instruments]
scanner = { driver = "keysight-34970a" }
broken = { driver = "keysight-34970a", address = "nowhere" }
[channels]
T = {unit="degC", range=[0, 99], instrument="scanner", input = "101", sensor = "T", signal = "mV" }
wrong = { unit = "V", range = [0, 9], instrument = "scanner", input = "x" }
orphan = { unit = "V", range = [0, 9], instrument = "broken", input = "101" }
half = { unit = "V" }
twice = { unit = "V", formula = "2 * wrong" }
nonsense = 3
"""


@contextmanager
def emulated():
    """Gives the heat sink's emulators, and its text with their addresses."""
    with closing(Bench(parse_rig(PATIENT, "rig").rig, 0)) as bench:
        yield bench, pointed_at(PATIENT, bench.connections)


@contextmanager
def reading(text, path=None):
    """Gives a function that waits until the board meets a condition."""
    contact = Contact(read_wiring(text, path))

    def until(condition):
        wait_for(lambda: contact.update() or (contact.board and condition(contact.board)))
        return contact.board

    try:
        yield until
    finally:
        contact.stop()
        wait_until_released()


def test_an_unfinished_file_is_read_as_far_as_it_goes():
    wiring = read_wiring(UNFINISHED)
    assert (list(wiring.rig.instruments), list(wiring.rig.channels)) == (["scanner"], ["T"])
    assert "VISA address" in wiring.instrument_problems["broken"]
    assert wiring.channel_problems.keys() == {"wrong", "orphan", "half", "twice", "nonsense"}
    assert wiring.channel_problems["twice"] == "it needs wrong"
    assert "cannot be read" in read_wiring("[channels").remarks[0]


def test_any_part_of_a_file_can_be_shown():
    lines, random = HEAT_SINK.splitlines(), np.random.default_rng(0)
    for _ in range(15):
        wiring = read_wiring("\n".join(line for line in lines if random.random() < 0.85))
        shown = {row.name for row in Board(wiring).terminals()}
        assert shown == wiring.rig.measured.keys() | wiring.channel_problems.keys()


def test_a_missing_or_stuck_instrument_does_not_hold_up_the_others(monkeypatch):
    with emulated() as (bench, text):
        address = bench.connections["supply"]["address"]
        with reading(text.replace(address, "")) as until:
            board = until(lambda board: len(board.tracks["T_in"].readings[0]) > 1)
            assert board.values["dP"] == pytest.approx(0.885, abs=0.1) and board.is_simulated
            assert board.instruments()[1][1:3] == ("it has no address yet", False)
            assert {row.name: row.status for row in board.terminals()}["V"] == "offline"
        answer = threading.Event()
        scanner = type(build_drivers(read_wiring(text).rig, {})["scanner"].instrument)
        monkeypatch.setattr(scanner, "read", lambda _: answer.wait() and [])
        with reading(text) as until:
            board = until(lambda board: len(board.tracks["V"].readings[0]) > 1)
            assert board.terminals()[0].status == "waiting"
            answer.set()


def test_another_run_keeps_its_instrument_and_all_are_free_afterwards():
    with emulated() as (_, text):
        rig = parse_rig(text, "rig").rig
        supply = rig.model_copy(update={"instruments": {"supply": rig.instruments["supply"]}})
        with locking_instruments(supply, "a run"), reading(text) as until:
            board = until(lambda board: "T_in" in board.values)
            assert board.instruments()[1].text == "in use by a run" and "V" not in board.values
            with pytest.raises(RigError, match="in use by the wiring view"):
                try_instrument(read_wiring(text), "scanner")
        assert "34972A" in try_instrument(read_wiring(text), "scanner")
        with locking_instruments(rig, "a run"):
            pass


def test_a_heater_that_is_on_is_reported_and_its_watchdog_is_not_fed():
    with emulated() as (bench, text):
        rig = read_wiring(text).rig
        supply = build_drivers(rig, {})["supply"].instrument
        supply.open(), supply.set_up(), supply.set(40), supply.close()
        stop, found = threading.Event(), []

        def report(name, finding):
            found.append((name, finding))
            names = [name for name, _ in found]
            if "supply" in names and names[names.index("supply") :].count("scanner") >= 3:
                stop.set()

        slow_dog = rig.instruments["supply"].model_copy(update={"watchdog_s": 1e4})
        rig.instruments["supply"] = slow_dog
        monitor_instruments(rig, {}, report, stop)
        (finding,) = (finding for name, finding in found if name == "supply")
        assert bench.emulators["supply"].drive == pytest.approx(40, rel=0.01)
        board = Board(read_wiring(text))
        board.add(0, "supply", finding)
        assert "THE HEATER IS ON at supply" in board.alarms[0]


def test_any_output_that_heats_is_reported_and_left_as_it_is():
    rig_file = valve_rig(with_steam)
    with closing(Bench(rig_file.rig, 0)) as bench:
        text = pointed_at(rig_file.text, bench.connections)
        unfinished = '\n[outputs.new]\ninstrument = "scanner"\nrole = "contactor"\n'
        bench.emulators["io"]._coils()[0] = True
        with reading(text + unfinished) as until:
            board = until(lambda board: None not in [r.read_time for r in board.instruments()])
        assert [alarm.split(".")[0] for alarm in board.alarms] == ["THE HEATER IS ON at io"]
        assert "THE HEATER IS ON at io" in try_instrument(read_wiring(text), "io")
        assert bench.emulators["io"].applied("DO0") == 1
        del bench.emulators["io"]._written[1]
        with pytest.raises(RigError, match="no such register"):  # of an output that does not heat
            try_instrument(read_wiring(text), "io")
        unused = text.replace('instrument = "io"', 'instrument = "other"')
        assert "Nothing was read" in try_instrument(read_wiring(unused), "io")


def test_a_driver_file_is_not_loaded_until_it_is_allowed(tmp_path):
    (tmp_path / "mine.py").write_text("raise ValueError('it has run')", "utf-8")
    text = '[instruments.own]\ndriver = "mine"\ndriver_file = "mine.py"\naddress = "here"'
    wiring = read_wiring(text, tmp_path / "rig.toml")
    with pytest.raises(RigError, match=r"mine\.py, which you have not allowed"):
        try_instrument(wiring, "own")
    (code,) = wiring.unallowed("own", simulate=False)
    code.allow()
    with pytest.raises(RigError, match="it has run"):
        try_instrument(wiring, "own")


def test_serial_ports_are_listed_with_their_visa_addresses(monkeypatch):
    from serial.tools.list_ports_common import ListPortInfo

    ports = [ListPortInfo(name, skip_link_detection=True) for name in ("COM10", "COM3")]
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: ports)
    assert [port.visa for port in serial_ports()] == ["ASRL3::INSTR", "ASRL10::INSTR"]


def board_after(*rises, period=1.0):
    """The heat sink's board after ten readings at rest, and then one for each row of rises."""
    board, random = Board(read_wiring(HEAT_SINK)), np.random.default_rng(1)
    for number, rise in enumerate([*[(0, 0, 0)] * 10, *rises]):
        signals = [*(22 + np.array(rise) + random.normal(0, 0.05, 3)), 1.0, 0.5]
        board.add(
            number * period, "scanner", Finding("", "", period, None, (*map(Reading, signals),))
        )
    return board


@pytest.mark.parametrize("period", [1, 20])
@pytest.mark.parametrize(
    ("rises", "kind", "other"),
    [
        ([(0, 0, 0)] * 20, "waiting", ""),
        ([(0, 0, 9), (0, 0, 0)], "waiting", ""),  # a spike
        ([(0, 0, n / 300) for n in range(200)], "waiting", ""),  # the room
        ([(0, 3, 0.8)] * 2, "right", ""),
        ([(0, 0.8, 3)] * 2 + [(0, 0, 0)], "swapped", "T_out"),
        ([(3, 0, 2.5)] * 2, "doubtful", ""),
        ([(0, -3, 0)] * 2, "doubtful", ""),
        ([(0, 0, -3)] * 2, "waiting", ""),  # another is cooling
    ],
)
def test_the_verdict_on_a_warmed_sensor(rises, kind, other, period):
    verdict = board_after(*rises, period=period).verdict("T_in")
    assert (verdict.kind, verdict.other) == (kind, other)


def test_a_sensor_that_is_still_warm_from_its_own_check_is_no_suspect():
    board = board_after(*[(0, 5, 0)] * 2)
    assert board.verdict(None).text == "Moved: T_in."
    assert [board.verdict(name).kind for name in ("T_in", "T_out")] == ["right", "waiting"]


def test_no_old_or_bad_number_is_shown_and_no_move_counts_as_noise():
    board = board_after(*[(0, 0, 0)] * 30, *[(0, 5, 0)] * 3)
    assert board.limits().keys() == {"T_base", "T_out"}
    assert board.terminals()[1].noise == pytest.approx(0.05, rel=0.4)
    board.add(44, "scanner", Finding(readings=(Reading.bad(Status.OPEN), *[Reading(1.0)] * 4)))
    assert (board.terminals()[0].status, board.terminals()[0].value) == ("open", None)
    board.now = 100
    assert board.values == {} and board.terminals()[1].status == "stale"


def noise_of(kind, random, count):
    white = random.normal(0, 0.05, count + 3)
    if kind == "filtered":
        return np.convolve(white, np.ones(4) / 2, "valid")
    return np.round(white[3:] / 2, 1) if kind == "coarse" else white[3:]


@pytest.mark.parametrize("kind", ["white", "filtered", "coarse"])
@pytest.mark.parametrize("period", [1, 6])
def test_the_detector_calls_such_noise_steady_and_a_drift_not(kind, period):
    random, times, shares = np.random.default_rng(2), np.arange(600.0) * period, []
    for _ in range(30):
        if not (gate := steady_limits(times[:60], 20 + noise_of(kind, random, 60), 60, 1)):
            continue  # a coarse instrument that never changed its last digit
        assert gate.drift < 1 and gate.scatter < 0.25
        criteria = Criteria(window_s=60, hold_s=30, channels={"T": gate})
        values = 20 + noise_of(kind, random, len(times))
        level, rising = (
            Detector(criteria, period).feed(times, (values + slope * times)[:, None]).steady
            for slope in (0, 2 * gate.drift / 60)
        )
        shares.append(level[times > 90].mean())
        assert not rising.any()
    print(kind, period, np.mean(shares), min(shares))  # the figures of wiring.md, with -s
    assert len(shares) > 20 and np.mean(shares) > 0.95


def test_no_limits_come_from_too_few_readings_or_from_none_in_a_window():
    times, noise = np.arange(60.0), np.random.default_rng(0).normal(size=60)
    assert steady_limits(times[:29], noise[:29], 60, 1) is None
    assert steady_limits(times * 25, noise, 60, 1) is None
