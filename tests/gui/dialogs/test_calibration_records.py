"""The calibration window's rehearsal, records and plots."""

import pytest
from PySide6.QtCore import Qt

from gui.common import set_dark
from gui.dialogs import CalibrationWindow
from rig.rigfile import load_rig
from tests.gui.calibration_operator import calibrate_heat_sink
from tests.gui.clicks import click
from tests.gui.wiring_operator import choose
from tests.rig.calibrate.support import reads, record_of, table
from tests.rig.calibrate.test_records import bath, calibrate, heat_sink_at
from tests.rig.calibrate.test_single_phase import RIGS, columns_of
from tests.support import running


@pytest.fixture
def opened(qtbot):
    def open_window(rig, session=None):
        dialog = CalibrationWindow(load_rig(str(rig)), session, None)
        qtbot.addWidget(dialog)
        dialog.show()
        return dialog

    yield open_window
    set_dark(False)


def test_a_rehearsal_with_mistyped_references(opened, until, tmp_path, monkeypatch, quick_start):
    monkeypatch.setattr("gui.dialogs._calibration_leader._POLL_MS", 30)
    rig, session = heat_sink_at(tmp_path), tmp_path / "run.sqlite"
    text = rig.read_text("utf-8").replace('address = ""', 'address = "", timeout_s = 10')
    rig.write_text(text := "scan_interval_s = 3\n" + text, "utf-8")
    with running(session, load_rig(str(rig)), 300):
        calibrate_heat_sink(opened(rig, session), until)
    copy = rig.with_stem("rig-rehearsal")
    assert rig.read_text("utf-8") == text
    assert reads(copy, "T_in", 95.007) == pytest.approx(95.2, abs=0.08)
    assert "point 1, 2 was corrected" in record_of(copy).source


def test_the_records_lead_back_to_an_earlier_one(opened, tmp_path):
    rig = heat_sink_at(tmp_path)
    calibrate(rig, 0.1, year=2020), calibrate(rig, 0.3, year=2021)
    dialog = opened(rig)
    records = dialog.records
    dialog.tabs.setCurrentWidget(records)
    assert records.drifts.item(1, 5).text() == "-0.2 K"
    assert list(records.plot.listDataItems()[-1].yData) == pytest.approx([-0.1, -0.3])
    records.table.selectRow(1)
    click(records.use)
    assert reads(rig, "T_in", 40.1) == pytest.approx(40)
    assert [records.table.item(row, 4).text() for row in (0, 1)] == ["replaced", "overdue"]


def test_an_error_of_a_kelvin_is_plotted_in_kelvin_in_any_theme(opened, until, qtbot, tmp_path):
    dialog = opened(heat_sink_at(tmp_path))
    dialog.setup.channels.item(1).setCheckState(Qt.CheckState.Checked)
    dialog.setup.reference_U95.setText("0.02")
    dialog.take_from(bath(tmp_path, -1.04))
    until(dialog.save.isEnabled)
    for dark in (True, False):
        set_dark(dark)
        canvas = dialog.review._canvas
        until(lambda c=canvas, d=dark: (c.backgroundBrush().color().lightness() < 128) == d)
        canvas.grab()
        for axis in (plot.getAxis("left") for plot in canvas.plots):
            assert axis.labelText == "Error [K]" and axis.autoSIPrefixScale * axis.scale == 1


def test_a_single_phase_run_is_reviewed_and_kept(opened, until, tmp_path):
    (rig := tmp_path / "rig.toml").write_text(RIGS["water"], "utf-8")
    dialog = opened(rig)
    review = dialog.review
    choose(dialog.setup.procedure, "ingle-phase")
    dialog.take_from(table(tmp_path, columns_of("water")))
    until(dialog.save.isEnabled)
    run = review.review.validation
    assert review.agreements.isVisible() and not review.proposals.isVisible()
    assert review.agreements.rowCount() == len(run.agreements) and run.has_passed
    assert run.verdict in review.notes.text() and not dialog.correction.isVisible()
    plots = review._run_plots
    assert len(plots.plots) == sum(bool(each.points) for each in run.agreements) > 0
    set_dark(True)
    until(lambda: plots.backgroundBrush().color().lightness() < 128)
    review.points.item(0, 0).setCheckState(Qt.CheckState.Unchecked)
    until(dialog.save.isEnabled)
    dialog.operator.setText("the tests")
    click(dialog.save)
    (kept,) = record_of(rig).validations.values()
    assert {point.number for each in kept.agreements for point in each.points} == {2, 3}
    assert dialog.records.table.item(0, 4).text() == "kept for reports"
