"""Every procedure, through the window, on a simulated rig that has drifted."""

import time

import numpy as np
import pytest
from PySide6.QtCore import Qt

from calibration import CurveBank
from gui.common import set_dark
from gui.dialogs import CalibrationWindow
from gui.pages import LivePage
from gui.window import Window
from rig.rigfile import load_rig
from rig.session import Session, replay_points
from rig.simulation._drift import drifts, true_rig
from tests.rig.calibrate.support import rig_at, table
from tests.rig.calibrate.test_procedures import bath_table
from tests.support import FLAT_OUT, preset_with, read, running, simulate

TIMEOUT_MS = 600_000  # only ends a hang
DRIFTED = (
    ('"307", signal = "mV"', '"318", signal = "mV"'),
    ("# T_reference", "T_reference"),
    ("room_degC = 24", "sensor_drift_K = 0.3\nzero_drift_kPa = 0.2\nheat_loss_factor = 1.4"),
    ("scan_interval_s = 1.0", "scan_interval_s = 3.0"),  # a third of the scans to simulate
    ("watchdog_s = 10 ", "watchdog_s = 60 "),  # longer than a stride of `hurry_transients`
    ("pump = 37, heater = 550, water = 48, cooler = 30", "cooler = 24"),
)
OPERATING_POINT = {"pump": 37, "heater": 550, "water": 48, "cooler": 30}


def sensor_errors(rig):
    """The largest error of each calibrated sensor over its calibrated range, in K."""
    truth, errors = true_rig(rig), {}
    for (name, channel), (drift, slope) in zip(truth.measured.items(), drifts(truth), strict=True):
        if fitted := rig.measured[name].calibration.curve:
            actual = np.linspace(*fitted.range, 20)
            felt = actual + drift + slope * (actual + 273.15)
            signals = CurveBank([channel.curve()]).signals(felt[:, None])[:, 0]
            errors[name] = abs(rig.measured[name].curve().values(signals) - actual).max()
    return errors


def alpha_errors(points, run):
    model = [part.alpha for part in run.bench.model.subsections]
    return np.array([s.values["alpha [W/m2K]"] for s in points[0].sections]) / model - 1


def hurry_transients(run, scans=25, stride=10):
    """Lets the rig take long strides just after a set-point has changed.

    Every scan goes through all the drivers, and most would only watch a bath on its way. The
    procedure must still wait for the end of each transient, and averages as many readings.
    """
    held, left = None, 0

    def advance(seconds):
        nonlocal held, left
        setpoints = (snapshot := run.engine.snapshot()) and snapshot.setpoints
        held, left = setpoints, left - 1 if setpoints == held else scans
        run.bench.advance(seconds * stride if left > 0 else seconds)

    run.engine._schedule._advance = advance


@pytest.mark.long
def test_the_procedures_recover_a_drifted_rig(qtbot, tmp_path, monkeypatch, quick_start):
    monkeypatch.setattr("gui.dialogs._calibration_leader._POLL_MS", 100)  # the rig races on
    monkeypatch.setattr("gui.dialogs._calibration_progress._POLL_MS", TIMEOUT_MS)  # it is slow
    rig, session, old = (tmp_path / name for name in ("rig.toml", "calibrating", "old"))
    rig.write_text(preset_with(*DRIFTED), encoding="utf-8")
    old_run = simulate(old, load_rig(str(rig)), points=1, setpoints=OPERATING_POINT)
    assert abs(alpha_errors(read(old, "points"), old_run)).max() > 0.1

    deadline, dialog = time.monotonic() + 3 * TIMEOUT_MS / 1000, None  # for three procedures

    def until(condition):
        while not condition():
            qtbot.wait(50)
            assert time.monotonic() < deadline, dialog and dialog.message.text()

    def carry_out(procedure, temperatures=""):
        setup.procedure.setCurrentIndex(setup.procedure.findData(procedure))
        setup.temperatures.setText(temperatures)
        dialog.start.click()
        assert dialog.stop.isVisible(), dialog.message.text()
        while dialog.stop.isVisible():
            until(lambda: dialog.go_on.isVisible() or not dialog.stop.isVisible())
            if dialog.go_on.isVisible():
                dialog.go_on.click()
        until(dialog.save.isEnabled)
        assert not any(point.objection for point in dialog.review.review.points)
        assert not any(proposal.refusal for proposal in dialog.review.review.proposals)
        dialog.save.click()
        assert dialog.message.text().startswith("Saved")

    with running(session, load_rig(str(rig)), FLAT_OUT) as run:
        hurry_transients(run)
        window = Window()
        window.open(session)
        until(lambda: isinstance(window.centralWidget(), LivePage))
        window.calibrate()
        window.centralWidget().release()  # its polling would take half of the simulation's time
        dialog, setup = window.calibration, window.calibration.setup
        dialog.operator.setText("the tests")
        for row in range(setup.channels.count()):
            if "wall" not in (item := setup.channels.item(row)).text():
                item.setCheckState(Qt.CheckState.Checked)
        setup.reference.setCurrentText("T_reference")
        setup.bath.setCurrentText("water")
        carry_out("bath", "10 20 30 40 50 57 65")
        carry_out("zero")
        carry_out("match", "24")
        carry_out("walls", "20 28 36 44 52 60")
        carry_out("heat-balance")
        window.interrupt()

    rig_file = load_rig(str(rig.with_stem("rig-rehearsal")))
    errors = sensor_errors(rig_file.rig)
    found, true = rig_file.rig.test_section, true_rig(rig_file.rig).test_section
    lines = "section_air_gain", "preheater_air_gain", "preheater_electric_loss"
    slopes = [getattr(found, line).slope / getattr(true, line).slope - 1 for line in lines]
    with Session(old) as opened:
        points = replay_points(opened, rig_file)
    print(  # the figures of validation.md, with -s
        max(errors.values()),
        slopes,
        alpha_errors(read(old, "points"), old_run),
        alpha_errors(points, old_run),
    )
    assert len(errors) == 7 + 10 + 15 and max(errors.values()) < 0.03
    assert slopes == pytest.approx([0, 0, 0], abs=0.05)
    widths = [s.values["U95_alpha [W/m2K]"] / s.values["alpha [W/m2K]"] for s in points[0].sections]
    # The noise of the match, the heat balance and the point itself comes to 1 %.
    assert all(abs(alpha_errors(points, old_run)) < np.minimum(widths, 0.04))


def test_a_table_is_reviewed_point_by_point_and_sensor_by_sensor(qtbot, tmp_path):
    (rig := tmp_path / "rig.toml").write_text(preset_with(), encoding="utf-8")
    dialog = CalibrationWindow(load_rig(str(rig)), None, None)
    dialog.show()
    source = bath_table(tmp_path, range(5, 75, 10), np.eye(7)[3] * 2)
    dialog.take_from(source)
    assert (dialog.message.text(), dialog.start.isEnabled()) == (
        "Tick the sensors to calibrate",
        False,
    )
    for item in dialog.setup.channels.findItems("T_water_*_1", Qt.MatchFlag.MatchWildcard):
        item.setCheckState(Qt.CheckState.Checked)
    dialog.setup.reference_U95.setText("0,01")
    dialog.take_from(source)
    qtbot.waitUntil(dialog.save.isEnabled, timeout=TIMEOUT_MS)
    assert "refused: point 4" in dialog.review.proposals.item(1, 5).text()
    for dark, colour in ((True, "#1c1d20"), (False, "#ffffff")):
        set_dark(dark)
        canvas = dialog.review._canvas
        qtbot.waitUntil(lambda c=canvas, n=colour: c.backgroundBrush().color().name() == n)
    dialog.review.points.item(3, 0).setCheckState(Qt.CheckState.Unchecked)
    qtbot.waitUntil(dialog.save.isEnabled, timeout=TIMEOUT_MS)
    dialog.review.proposals.item(0, 0).setCheckState(Qt.CheckState.Unchecked)
    dialog.save.click()
    assert "operator's name" in dialog.message.text()
    dialog.operator.setText("the tests")
    dialog.save.click()
    (record,) = load_rig(str(rig)).rig.records.values()
    assert list(record.curves) == ["T_water_in_1"]
    assert record.curves["T_water_in_1"].points.used == [True] * 3 + [False] + [True] * 3
    dialog.reject()


def test_a_pool_is_offered_what_it_can_do_and_its_plots_keep_their_scale(qtbot, tmp_path):
    dialog = CalibrationWindow(load_rig(str(rig_at(tmp_path, "pool-boiling"))), None, None)
    dialog.show()
    setup = dialog.setup
    setup.procedure.setCurrentIndex(setup.procedure.findData("heat-balance"))
    assert "side_loss" in setup._about.text() and not dialog.from_file.isEnabled()
    setup.procedure.setCurrentIndex(setup.procedure.findData("reference"))
    (item,) = setup.channels.findItems("P_pool", Qt.MatchFlag.MatchExactly)
    item.setCheckState(Qt.CheckState.Checked)
    assert setup.atmosphere.isVisible() and not (
        setup.density.isVisible() or setup.drift.isVisible()
    )
    setup.reference_U95.setText("0,2 %")
    setup.atmosphere.setText("100")
    dialog.take_from(table(tmp_path, {"P_pool [V]": [3, 4], "reference [kPaG]": [20.5, 60.5]}))
    qtbot.waitUntil(dialog.save.isEnabled, timeout=TIMEOUT_MS)
    (proposal,) = dialog.review.review.proposals
    assert proposal.largest_change == pytest.approx(0.5)

    proposal.notes.append("A doubt.")
    dialog.review.residuals.setYRange(-0.4, 0.4)
    dialog.review.show_review(dialog.review.review)
    assert dialog.review.notes.isVisible() and "A doubt." in dialog.review.notes.text()
    assert dialog.review.residuals.getAxis("left").autoSIPrefixScale == 1
    dialog.reject()
