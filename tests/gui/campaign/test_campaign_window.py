"""Results leave the window by mouse and keyboard."""

import pandas as pd
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from gui.campaign import ExportDialog
from gui.common import table_rows
from gui.pages import SessionPage
from tests.campaigns import heat_sink, reviewed, wider_sink
from tests.gui import getting_results as user
from tests.gui.clicks import click
from tests.gui.getting_results import local_worker
from tests.support import read

__all__ = ["heat_sink", "local_worker", "reviewed"]
pytestmark = pytest.mark.usefixtures("local_worker")


def test_a_session_is_reduced_again_and_saved(window, page_of, heat_sink, tmp_path):
    window.open(heat_sink)
    page_of(SessionPage)
    view = user.reduce_again(window, wider_sink(tmp_path))
    headers, row = table_rows(view.differences.view)
    assert view.differences.isVisible() and row[headers.index("Change [%]")] == "-50"
    assert "wider.toml" in view.basis.text() and view.simulated.isVisible()
    notes = user.save_workbook(view, tmp_path / "points.xlsx")
    user.save_figure(view, tmp_path / "figure.svg")
    user.save_report(view, tmp_path / "report.html")
    logged = read(heat_sink, "points")[0].sections[0].values["q [W/m2]"]
    assert pd.read_excel(tmp_path / "points.xlsx", engine="openpyxl")["q [W/m2]"][
        0
    ] == pytest.approx(logged / 2)
    assert "simulated" in notes and "SIMULATED" in (tmp_path / "figure.svg").read_text("utf-8")
    assert "wider.toml, which uses" in (tmp_path / "report.html").read_text("utf-8")

    user.type_into(view.rig, "pool-boiling")
    click(view.reduce)
    user.until(view.message.isVisible)
    assert "is not a formulas rig" in view.message.text() and "wider.toml" in view.basis.text()
    click(view.as_recorded)
    user.until(lambda: view.basis.text().startswith("As recorded"))


def test_a_file_is_replaced_only_on_request(window, heat_sink, tmp_path):
    (output := tmp_path / "points.csv").write_text("mine")
    view = window.results.open_campaign([heat_sink])
    user.until(view.export.isEnabled)
    dialog = user.begin_to_save(view, ExportDialog, output)
    assert "already exists" in dialog.message.text() and output.read_text() == "mine"
    click(dialog.replace)
    user.until(dialog.show_file.isVisible)
    assert output.read_text("utf-8").startswith("point,section")


def test_a_marker_leads_to_its_row_its_trend_and_its_session(window, page_of, reviewed, recorded):
    view = window.results.open_campaign([reviewed, recorded])
    user.until(lambda: view.campaign)
    assert view.count.text() == "Shown: 2 of 4 points (1 flagged)"
    user.click_marker(view.plot.view, 7)
    trend = user.until(lambda: view.point.trend)
    assert (trend.start, trend.end) == (100, 200) and "not steady" in view.point.about.toPlainText()
    table = user.show_tab(view, view.points).view
    assert table.selectionModel().selectedRows()[0].row() == 7
    click(view.point.open_session)
    assert page_of(SessionPage).results.point_list.currentRow() == 1


def test_the_table_and_the_scores_follow_the_filter(window, reviewed, recorded):
    view = window.results.open_campaign([reviewed, recorded])
    user.until(lambda: view.campaign)
    scores = user.show_tab(view, view.scores)
    assert scores.table.item(0, 2).text() == "5" and not view.simulated.isVisible()
    for box in (view.filters.simulated, view.filters.rejected):
        QTest.keyClick(box, Qt.Key.Key_Space)
    assert scores.table.rowCount() == 0
    user.until(scores.table.rowCount)
    assert scores.table.item(0, 2).text() == "10" and "SIMULATED" in scores.view.drawing.title
    headers, *rows = table_rows(user.show_tab(view, view.points).view)
    states = [row[headers.index("State")] for row in rows]
    assert states[::10] == ["good", "rejected"] and states[15] == "simulated"

    result, low, _ = view.filters.ranges[0]
    QTest.keyClick(result, Qt.Key.Key_Down)
    user.type_into(low, "many")
    QTest.keyClick(low, Qt.Key.Key_Return)
    assert "not a number" in view.filters.problem.text() and not view.export.isEnabled()


def test_a_figure_can_be_saved_only_once_it_is_drawn(window, recorded):
    view = window.results.open_campaign([recorded])
    assert not view.plot.save.isEnabled() and not view.scores.save.isEnabled()
    user.until(view.plot.save.isEnabled)
    assert view.plot.view.drawing
    user.until(user.show_tab(view, view.scores).save.isEnabled)
    view.scores.show_message("Scoring…")
    assert not view.scores.save.isEnabled()
