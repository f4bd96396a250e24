"""Follow the three tutorials in the real window, and save their pictures in docs/pictures.

Run it from the checkout: python -m tests.manual.pictures [first] [rig] [paper]

It takes about five minutes, since the simulations run at the speed that a reader sees. With words,
it follows only those tutorials. Look at each picture afterwards.
"""

import os
import sys
import tempfile
import tomllib
from functools import reduce
from pathlib import Path

from PIL import Image
from PySide6.QtCore import QPoint, QRect
from PySide6.QtGui import QColor, QPainter, QPen
from PySide6.QtWidgets import QApplication, QLineEdit

from gui.campaign import CampaignWindow, ExportDialog, ReportDialog
from gui.common import set_dark
from gui.dialogs import RejectDialog
from gui.editor import EditorPage, NewRigDialog
from gui.pages import LivePage, SessionPage
from gui.window import Window
from rig.core import advise_for_the_window
from tests.gui import wiring_operator
from tests.gui.editor import typist
from tests.gui.getting_results import name_in_file_dialog, pick_from_menu, shown, until
from tests.gui.screenshots import page_of, settle
from tests.manual.window_user import button, click_row_of, open_tab, press
from tests.support import TESTS

DOCS = TESTS.parent / "docs"
WINDOW = 1120, 700  # pixels; small, so that the text is legible on a page
WIDEST = 1200  # pixels
MARK = QColor("#d81b60")


def compress(source, name, width=WIDEST):
    """Save a picture in docs/pictures, with a palette."""
    with Image.open(source) as opened:
        picture = opened.convert("RGB")
    picture.thumbnail((width, picture.height), Image.Resampling.LANCZOS)
    picture = picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    picture.save(DOCS / "pictures" / f"{name}.png", optimize=True)


def photograph(name, view, *, only=(), marked=(), height=None):
    """Save the part of a view that holds the widgets in `only`, with a frame round the `marked`."""

    def place(widget):
        return QRect(widget.mapTo(view, QPoint()), widget.size())

    settle()
    picture = view.grab()
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(MARK, 3))
        for widget in marked:
            painter.drawRoundedRect(place(widget).adjusted(-2, -2, 2, 2), 5, 5)
    part = reduce(QRect.united, map(place, only or [view]))
    part.setHeight(height or part.height())
    picture.copy(part).save(str(draft := Path.home() / "draft.png"))
    compress(draft, name)


def simulate_the_double_pipe(window):
    click_row_of(window.centralWidget().rigs, "double-pipe")
    press(window, "Simulate")
    return share_the_width(page_of(window, LivePage))


def share_the_width(page):
    """Drag the dividers, as one would in a small window."""
    page.results.setSizes([540, 560])
    page.trends.parentWidget().setSizes([260, 600])
    return page


def wait_for_points(page, count):
    settle(lambda: len(page.results.points) >= count)


def set_heater(page, watts):
    fields = page.setpoints.findChildren(QLineEdit)
    typist.type_in(next(field for field in fields if field.accessibleName() == "heater"), watts)


def stop_the_run(window):
    stop = button(window, "Stop the run…")
    typist.answer("Yes")
    stop.click()
    return share_the_width(page_of(window, SessionPage))


def save_as(dialog, name):
    """Save from the dialog of an export or a report, and print what it says."""
    typist.type_in(dialog.path, name, enter=False)
    press(dialog, "Save")
    button(dialog, "Open it")
    print(dialog.message.text(), dialog.notes.toPlainText(), sep="\n")
    press(dialog, "Close")


def first_point(window):
    start = window.centralWidget()
    click_row_of(start.rigs, "double-pipe")
    window.resize(WINDOW[0], 400)
    photograph("first-start", window, marked=[start.simulate])
    window.resize(*WINDOW)
    page = simulate_the_double_pipe(window)
    settle(lambda: max(page.trends.curves.history.elapsed, default=0) > 420)
    photograph("first-warming", window, marked=[page.steady])
    wait_for_points(page, 1)
    open_tab(page, "Schematic")
    window.resize(WIDEST, 880)
    photograph("schematic", window, only=[page.plots])
    window.resize(*WINDOW)
    click_row_of(page.results.point_list, "1")
    photograph("first-point", window, only=[page.results])
    open_tab(page, "Its uncertainty")
    photograph("first-uncertainty", window, only=[page.results.widget(0)])
    open_tab(page, "Trends")
    set_heater(page, "800")
    wait_for_points(page, 2)
    click_row_of(page.results.point_list, "2")
    open_tab(page, "Point 2")
    window.resize(WIDEST, 720)
    settle()
    share_the_width(page)
    settle(lambda: page.trends.curves.history.elapsed[-1] > page.results.points[1].end + 150)
    photograph("window", window)
    page.heater_off.click()
    settle(lambda: page.setpoints.held["heater"].text() == "0 W")
    stop_the_run(window)
    pick_from_menu(window, "Export…")
    save_as(shown(ExportDialog), "first-points.xlsx")


def create_the_brass_block(window):
    press(window, "New rig…")
    dialog = shown(NewRigDialog)
    typist.type_in(dialog.name, "brass-block", enter=False)
    typist.choose(dialog.kind, "pool-boiling")
    settle()
    numbers = "2", "5", "8", "12", "120"
    for line, text in zip(dialog.geometry_fields.values(), numbers, strict=True):
        typist.type_in(line, text, enter=False)
    dialog.resize(620, 400)
    dialog.folder.setText(r"C:\Users\student\Documents")  # for the picture only
    photograph("rig-new", dialog)
    dialog.folder.setText(str(Path.home()))
    press(dialog, "Create")
    return page_of(window, EditorPage)


def describe_the_brass_block(window, editor):
    window.resize(WINDOW[0], 540)
    typist.go_to(editor, "Rig")
    typist.fill(editor, "Ice point", "yes")
    typist.go_to(editor, "Instruments")
    typist.click_cell(typist.grids(editor)[0], "supply", "Name")
    typist.fill(editor, "Heater's resistance", "25")

    typist.go_to(editor, "Channels")
    channels = typist.grids(editor)[0]
    typist.add(channels, "T_block_4")
    cells = {"Instrument": "scanner", "Input": "106", "Sensor": "K", "Signal's unit": "mV"}
    for header, text in (cells | {"Unit": "degC", "Range": "0 to 500", "Accuracy": "0.1"}).items():
        typist.type_in_cell(channels, "T_block_4", header, text)
    photograph("rig-channels", window, height=380)

    typist.go_to(editor, "Test section")
    typist.add(typist.grids(editor)[0], **{"Channel": "T_block_4", "Depth [mm]": "11"})

    typist.go_to(editor, "Outputs")
    typist.type_in_cell(typist.grids(editor)[0], "heater", "Range", "0 to 90")
    typist.go_to(editor, "Interlocks")
    typist.add(typist.grids(editor)[0], **{"Channel": "T_block_4", "Trips above": "160"})
    photograph("rig-interlocks", window, marked=[editor.problems.lines])
    typist.click_row(editor.problems.lines, 0)
    typist.type_in_cell(typist.grids(editor)[0], "heater", "Value", "30")
    settle(lambda: not editor.editing.is_checking)
    assert editor.problems.summary.text() == "No problems."
    press(editor, "Save")


def your_own_rig(window):
    editor = create_the_brass_block(window)
    describe_the_brass_block(window, editor)
    made, example = (
        tomllib.loads(path.read_text(encoding="utf-8"))
        for path in (editor.path, DOCS / "examples" / "brass-block.toml")
    )
    assert made == example, editor.path.read_text(encoding="utf-8")

    typist.go_to(editor, "Wiring")
    wiring = editor.wiring
    wiring_operator.choose(wiring.source, "emulators (a rehearsal)")
    wiring_operator.warm(wiring, until, "T_block_4")
    settle(lambda: "is on the right terminal" in wiring.verdict.text())
    settle(lambda: wiring.live_values["T_block_4"] > wiring.live_values["T_block_1"] + 6)
    photograph("rig-wiring", window, only=[wiring])

    window.resize(*WINDOW)
    press(editor, "Simulate")
    page = page_of(window, LivePage)
    page.readings.plot("T_block_4")
    wait_for_points(page, 1)
    set_heater(page, "80")
    button(page, "Acknowledge the trip")
    settle(page.reply.isHidden)
    click_row_of(page.results.point_list, "1")
    photograph("rig-trip", window, marked=[page.acknowledge])
    press(page, "Acknowledge the trip")
    settle(lambda: not page.alarm.isVisible())
    stop_the_run(window)


def measure_a_plan(window):
    page = simulate_the_double_pipe(window)
    wait_for_points(page, 1)
    open_tab(page, "Autopilot")
    panel = page.autopilot
    for name, text in {"G": "150 250", "x_in": "0.1 0.5", "T_sat": "40", "q": "10000"}.items():
        typist.type_in(panel.conditions.fields[name], text, enter=False)
    press(panel, "Make a sweep")
    press(panel, "Start the plan")
    wait_for_points(page, 3)
    settle(lambda: page.trends.curves.history.elapsed[-1] > page.results.points[2].end + 200)
    photograph("paper-plan", window, only=[page.plots])
    wait_for_points(page, 5)
    settle(lambda: page.setpoints.held["heater"].text() == "0 W")
    return stop_the_run(window)


def paper_figure(window):
    page = measure_a_plan(window)
    click_row_of(page.results.point_list, "1")
    press(page, "Reject…")
    dialog = shown(RejectDialog)
    typist.type_in(dialog.reason, "Warm-up", enter=False)
    press(dialog, "Save")
    button(page, "Restore…")
    photograph("paper-rejected", window, only=[page.results.lists])

    pick_from_menu(window, "Campaign of many sessions…")
    view = shown(CampaignWindow)
    view.resize(WIDEST, 720)
    press(view, "Save figure…")
    name_in_file_dialog(figure := Path.home() / "alpha.png")
    until(figure.exists)
    print(view.count.text())
    compress(figure, "paper-figure", width=800)
    open_tab(view, "Scores and parity")
    until(view.scores.table.rowCount)
    click_row_of(view.scores.table, "Liu and Winterton (1991)")
    photograph("paper-scores", view, only=[view.tabs])
    open_tab(view, "Points")
    settle()
    scroll = view.points.view.horizontalScrollBar()
    scroll.setValue(scroll.maximum())
    photograph("paper-table", view, only=[view.tabs], height=300)
    press(view, "Export…")
    save_as(shown(ExportDialog), "paper-points.xlsx")
    press(view, "Report…")
    dialog = shown(ReportDialog)
    press(dialog, "Also save each figure as SVG and PDF, in a folder beside it")
    save_as(dialog, "paper-report.html")
    view.close()


def main(*words):
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    advise_for_the_window()
    _application = QApplication([])
    for word, tutorial in {
        "first": first_point,
        "rig": your_own_rig,
        "paper": paper_figure,
    }.items():
        if words and word not in words:
            continue
        with tempfile.TemporaryDirectory() as home:
            settings = str(Path(home, "window.json"))
            os.environ.update(HOME=home, USERPROFILE=home, PHASERIG_SETTINGS=settings)
            window = Window()
            set_dark(False)
            window.resize(*WINDOW)
            window.show()
            try:
                tutorial(window)
            finally:
                window.interrupt()
                window.deleteLater()
                settle()


if __name__ == "__main__":
    main(*sys.argv[1:])
