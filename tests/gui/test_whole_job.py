"""From nothing to a paper's figure, with only the mouse and the keys."""

import pandas as pd
import pytest
from PySide6.QtTest import QTest

from gui.editor import NewRigDialog
from gui.pages import LivePage
from rig.rigfile import load_rig
from tests.gui import getting_results as results
from tests.gui.calibration_operator import calibrate_heat_sink
from tests.gui.clicks import click, show
from tests.gui.editor.heat_sink import build_heat_sink, create_heat_sink
from tests.gui.editor.typist import go_to
from tests.gui.wiring_operator import hurry_rehearsals, mend_swapped_pair
from tests.support import read


def run_plan(page, until):
    """Sweep the heater, and then accept the rows that are proposed for the gaps."""
    show(page, "Autopilot")
    panel = page.autopilot
    QTest.keyClicks(panel.conditions.fields["heater"], "30 60 ... 90")
    for button in (panel.sweep, panel.start):
        until(button.isEnabled)
        click(button)
    until(lambda: panel.rows.rows[-1].state != "waiting" and panel.fill_gaps.isEnabled())
    numbers = [row.point for row in panel.rows.rows]
    until(lambda: len(read(page.path, "points")) >= numbers[-1])
    click(panel.fill_gaps)
    until(lambda: not panel.task.is_busy)
    assert all(30 < row["heater"] < 90 for row in panel.editor.plan().conditions)
    click(panel.editor.use)
    until(lambda: [row.state for row in panel.rows.rows] == ["waiting"] * 4)
    return numbers


def test_a_heat_sink_from_nothing_to_its_report(window, until, page_of, tmp_path, monkeypatch):
    hurry_rehearsals(monkeypatch)
    monkeypatch.setattr("gui.window._DEMO_SPEED", 300)
    monkeypatch.setattr("gui.dialogs._calibration_leader._POLL_MS", 30)
    monkeypatch.setattr(
        "gui.frame._run_window.new_session_path", lambda **_: tmp_path / "run.sqlite"
    )

    click(window.centralWidget().new_rig)
    rig = create_heat_sink(results.shown(NewRigDialog), tmp_path)
    until(lambda: window.editor)
    build_heat_sink(editor := window.editor)
    go_to(editor, "Wiring")
    mend_swapped_pair(editor.wiring, until)
    click(editor.save_button)
    assert load_rig(str(rig)).rig.channels["T_in"].input == "103"

    click(editor.simulate)
    page = page_of(LivePage)
    bar = window.menuBar()
    QTest.mouseClick(bar, results.LEFT, pos=bar.actionGeometry(window.menus.calibrate).center())
    calibrate_heat_sink(window.calibration, until)
    window.calibration.close()
    assert not load_rig(str(rig)).rig.calibrations  # it was a rehearsal
    numbers = run_plan(page, until)

    view = results.reduce_again(window, rig.with_stem("heat-sink-rehearsal"))
    results.save_workbook(view, tmp_path / "points.xlsx")
    results.save_figure(view, tmp_path / "figure.svg")
    results.save_report(view, tmp_path / "report.html")
    assert "<svg" in (tmp_path / "figure.svg").read_text("utf-8")
    assert "R_th" in (tmp_path / "report.html").read_text("utf-8")
    again = pd.read_excel(tmp_path / "points.xlsx", engine="openpyxl").set_index("point")
    for number, watts in zip(numbers, (30, 60, 90), strict=True):
        point = read(page.path, "points")[number - 1]
        logged, power = point.sections[0].values, point.readings["V"] * point.readings["I"]
        assert power == pytest.approx(watts, rel=0.02)  # the emulated heater is 1 % off its ohms
        loss = 0.0344 * (point.readings["T_base"] - 24.695)
        assert logged["Q_net [W]"] == pytest.approx(power - loss)
        moved = logged["R_th [K/W]"] - again.loc[number, "R_th [K/W]"]
        assert moved * logged["Q_net [W]"] == pytest.approx(95.2 - 95.007, abs=0.08)
