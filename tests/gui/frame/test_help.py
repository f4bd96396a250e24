"""The Help menu."""

from importlib.metadata import version
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QDialog, QMessageBox, QTableView

from gui.common import table_rows
from gui.frame import _help
from gui.pages import SessionPage
from tests.campaigns import heat_sink
from tests.gui.getting_results import pick_from_menu, shown

__all__ = ["heat_sink"]


def test_the_manual_opens_from_this_pc_or_the_window_says_why_not(window, monkeypatch, tmp_path):
    def warning():
        box = shown(QMessageBox)
        box.close()
        return box.text()

    opened = []
    index = tmp_path / "取扱 説明#1" / "index.html"
    monkeypatch.setattr(_help, "MANUAL", index)
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: opened.append(url) or False)
    pick_from_menu(window, "Manual", "Help")
    assert "Install PhaseRig again" in warning()

    index.parent.mkdir()
    index.touch()
    pick_from_menu(window, "Manual", "Help")
    assert [Path(url.toLocalFile()) for url in opened] == [index]
    assert str(index) in warning()  # since no browser took it


def test_about_gives_the_versions(window):
    pick_from_menu(window, "About", "Help")
    assert ["CoolProp", version("CoolProp")] in table_rows(shown(QDialog).findChild(QTableView))


def test_the_folder_of_logs_is_the_session_s(window, page_of, heat_sink, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: opened.append(url) or True)
    window.open(heat_sink)
    page_of(SessionPage)
    pick_from_menu(window, "Open the folder of logs", "Help")
    assert opened == [QUrl.fromLocalFile(heat_sink.resolve().parent)]
