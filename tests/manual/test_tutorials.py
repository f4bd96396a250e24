"""The tutorials' commands print what the pages show, and the window has the labels that they name.

In a tutorial, bold text is a label in the window, unless it is a whole sentence.
"""

import re
import shlex
import shutil
import sys

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QGroupBox,
    QLabel,
    QLineEdit,
    QListWidget,
    QTabBar,
    QTableWidget,
)

from gui.campaign import CampaignWindow, ExportDialog, ReportDialog
from gui.dialogs import CalibrationWindow, RejectDialog
from gui.editor import EditorPage, NewRigDialog
from gui.pages import LivePage, SessionPage
from gui.window import Window
from rig.rigfile import load_rig
from rig.session import reject_point
from tests.gui.editor.typist import click_cell, go_to, grids
from tests.gui.getting_results import until
from tests.gui.screenshots import page_of
from tests.support import TESTS, preset_with, rig_with, running, timeouts

DOCS = TESTS.parent / "docs"
TUTORIALS = "first-point.md", "your-own-rig.md", "paper-figure.md"
PATIENCE = 60  # s; with the usual timeouts, a busy machine loses readings
QT_LABELS = {"Yes"}  # Qt's own question boxes have these
MINUTES = {"one": 1, "two": 2, "twenty": 20}
CLOCK, DECIMAL = r"\d+:\d\d:\d\d", r"-?\d+\.\d+"


def text_of(page):
    return (DOCS / page).read_text(encoding="utf-8")


def seconds_in(clock):
    hours, minutes, seconds = map(int, clock.split(":"))
    return 3600 * hours + 60 * minutes + seconds


def line_agrees(shown, printed, seconds, share):
    """Compare words and whole numbers exactly, and times and decimals within the scatter."""
    pattern, numbers = "", []
    for part in re.split(rf"({CLOCK}|{DECIMAL}|\.\.\.)", shown):
        if part == "...":
            pattern += ".*"
        elif re.fullmatch(CLOCK, part):
            pattern += f"({CLOCK})"
            numbers.append((seconds_in, pytest.approx(seconds_in(part), abs=seconds)))
        elif re.fullmatch(DECIMAL, part):
            pattern += r"(-?\d+(?:\.\d+)?)"
            numbers.append((float, pytest.approx(float(part), rel=share)))
        else:
            pattern += re.escape(part)
    found = re.fullmatch(pattern, printed)
    return bool(found) and all(
        read(text) == near for text, (read, near) in zip(found.groups(), numbers, strict=True)
    )


def output_agrees(shown, printed, *scatter):
    """Compare two lists of lines. A shown line of three dots stands for any number of lines."""
    if not shown:
        return not printed
    if shown[0] == "...":
        rests = (printed[start:] for start in range(len(printed) + 1))
        return any(output_agrees(shown[1:], rest, *scatter) for rest in rests)
    return (
        bool(printed)
        and line_agrees(shown[0], printed[0], *scatter)
        and output_agrees(shown[1:], printed[1:], *scatter)
    )


@pytest.mark.parametrize(
    ("printed", "agrees"),
    [
        ("start|0:10:50 point 1: 102.5,more", True),
        ("start|0:11:10 point 1: 100.0,more", False),
        ("start|0:10:00 point 2: 100.0,more", False),
        ("start|0:10:00 point 1: 104.0,more", False),
        ("start|0:10:00 point 1: 100.0,more|an error", False),
        ("start", False),
    ],
)
def test_the_comparison_allows_only_the_scatter(printed, agrees):
    shown = ["...", "0:10:00 point 1: 100.0,..."]
    assert output_agrees(shown, printed.split("|"), 60, 0.03) is agrees


@pytest.fixture
def working_folder(tmp_path, monkeypatch):
    """Holds the tutorials' example files. Every instrument has a long timeout."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(DOCS / "examples/plan-four-points.csv", tmp_path)
    rig = text_of("examples/brass-block.toml")
    rig = rig.replace('address = ""', f'address = "", timeout_s = {PATIENCE}')
    (tmp_path / "brass-block.toml").write_text(rig, encoding="utf-8")
    preset = preset_with(*timeouts(PATIENCE))
    monkeypatch.setattr("rig.rigfile._reader.preset_text", {"double-pipe": preset}.get)
    return tmp_path


@pytest.mark.parametrize("page", TUTORIALS)
def test_the_commands_print_what_the_page_shows(page, phaserig, working_folder, monkeypatch):
    text = text_of(f"tutorials/{page}")
    stated = re.search(r"times may differ by (\w+) minutes?, and the results by (\d+) %", text)
    scatter = 60 * MINUTES[stated[1]], int(stated[2]) / 100
    blocks = re.findall(r"```sh\n(.*?)```\s*```text\n(.*?)```", text, re.DOTALL)
    assert 0 < 4 * len(blocks) == text.count("```")
    monkeypatch.setattr(sys, "stderr", sys.stdout)  # as in a terminal
    for commands, shown in blocks:
        printed = ""
        for command in commands.splitlines():
            # Only these characters mean the same in cmd, PowerShell and a POSIX shell.
            assert re.fullmatch(r'phaserig [\w .="-]+', command)
            _, *arguments = shlex.split(re.sub(r"--speed \d+", "--speed 100000", command))
            outcome = phaserig(*arguments)
            assert outcome.code == (3 if "heater cut" in shown else 0), outcome.out
            printed += outcome.out
        assert output_agrees(shown.splitlines(), printed.splitlines(), *scatter), printed
        for name in re.findall(r"--(?:output|figures) (\S+)", commands):
            assert (working_folder / name).exists()


def labels_in(view):
    """Return the words on a view's buttons, menus, tabs, fields, lists and tables."""
    found = []
    for kind in (QAbstractButton, QAction, QLabel):
        found += [each.text() for each in view.findChildren(kind)]
    found += [box.title() for box in view.findChildren(QGroupBox)]
    found += [field.placeholderText() for field in view.findChildren(QLineEdit)]
    for bar in view.findChildren(QTabBar):
        found += map(bar.tabText, range(bar.count()))
    for box in view.findChildren(QComboBox):
        found += map(box.itemText, range(box.count()))
    for rows in view.findChildren(QListWidget):
        found += [rows.item(row).text() for row in range(rows.count())]
    for table in view.findChildren(QTableWidget):
        headers = map(table.horizontalHeaderItem, range(table.columnCount()))
        found += [header.text() for header in headers if header]
    return {text.replace("&", "").removesuffix("(F12)").strip() for text in found}


def labels_of_a_run(window, session):
    with running(session, rig_with(*timeouts(PATIENCE)), speed=1):
        window.open(session)
        page_of(window, LivePage)
        found = labels_in(window)
    page_of(window, SessionPage)
    return found


def labels_of_results(window, session):
    reject_point(session, 1, "Warm-up")
    window.open(session)
    page = page_of(window, SessionPage)
    until(lambda: page.results.points)
    RejectDialog(window, session, 1)
    for kind in (ExportDialog, ReportDialog):
        window.results.save(kind, session)
    campaign = CampaignWindow([])
    found = labels_in(window) | labels_in(campaign)
    campaign.close()
    return found


def labels_of_the_editor(window, rig):
    NewRigDialog(window)
    calibration = CalibrationWindow(load_rig(str(rig)), None, window)
    window.edit(rig)
    editor = page_of(window, EditorPage)
    for part in ("Channels", "Test section", "Outputs", "Interlocks", "Simulation", "Instruments"):
        go_to(editor, part)
    click_cell(grids(editor)[0], "supply", "Name")
    found = labels_in(window)
    calibration.close()
    return found


def test_the_window_has_every_label_that_the_pages_name(qtbot, quick_start, recorded, tmp_path):
    window = Window()
    window.show()
    try:
        labels = QT_LABELS | labels_in(window)
        labels |= labels_of_a_run(window, tmp_path / "live.sqlite")
        labels |= labels_of_results(window, shutil.copyfile(recorded, tmp_path / "run.sqlite"))
        rig = shutil.copyfile(DOCS / "examples/brass-block.toml", tmp_path / "brass-block.toml")
        labels |= labels_of_the_editor(window, rig)
    finally:
        window.interrupt()
        window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    pages = [f"tutorials/{page}" for page in (*TUTORIALS, "quick-start-ja.md")]
    for page in [*pages, "how-to/first-day.md"]:
        bold = re.findall(r"\*\*(.+?)\*\*", text_of(page))
        named = {text for text in bold if not text.endswith((".", "。"))}
        assert named and named - labels == set(), page
