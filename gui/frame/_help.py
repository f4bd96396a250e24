"""What the Help menu shows. None of it blocks the main window."""

import platform
import re
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QTextCursor
from PySide6.QtWidgets import QDialog, QHBoxLayout, QListWidget, QTextBrowser, QVBoxLayout, QWidget

from gui.common import ReadOnlyTable, Text
from rig.core import RigError, read_text, versions_of

MANUAL = Path(__file__).parents[2] / "docs"
_FIRST_PAGE = "reference/window.md"
_NO_MANUAL = (
    "The manual is not installed on this PC. It is the folder docs of PhaseRig's source, and this"
    " window shows it when PhaseRig is started from there."
)
_KEYS = {
    "F12": "Switch the heater off, from any window, dialog or menu of PhaseRig",
    "Ctrl+O": "Open a session or a log. In a campaign, add sessions",
    "Ctrl+M": "Open a campaign of many sessions",
    "Ctrl+E": "Export a table",
    "Ctrl+R": "Write a report",
    "Ctrl+C": "Copy the whole table, with its headers",
    "F5": "In a campaign, read the sessions again",
    "Ctrl+N": "Make a new rig",
    "Ctrl+S, Ctrl+Z, Ctrl+Y": "In the rig editor: save, undo and redo",
    "F1": "Open the manual",
}
_LIBRARIES = "phaserig", "CoolProp", "thermo", "numpy", "scipy", "PySide6-Essentials", "pyvisa"


class ManualWindow(QDialog):
    """The manual's pages, read from this PC."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("The PhaseRig manual")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.contents, self.text = QListWidget(), QTextBrowser(openLinks=False)
        self.contents.setWordWrap(True)
        is_installed = (MANUAL / _FIRST_PAGE).is_file()  # another package may have a folder docs
        self._pages = sorted(MANUAL.rglob("*.md"), key=_title) if is_installed else []
        self.contents.addItems([_title(page) for page in self._pages])
        self.contents.currentRowChanged.connect(self._show_page)
        self.contents.setVisible(is_installed)
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.text.anchorClicked.connect(self._follow)
        self.text.document().setDocumentMargin(12)
        row = QHBoxLayout(self)
        row.addWidget(self.contents, 1)
        row.addWidget(self.text, 3)
        self.resize(1000, 560)
        if is_installed:
            self.contents.setCurrentRow(self._pages.index(MANUAL / _FIRST_PAGE))
        else:
            self.text.setPlainText(_NO_MANUAL)

    def _show_page(self, row: int) -> None:
        self.text.setSource(QUrl.fromLocalFile(self._pages[row]))

    def _follow(self, link: QUrl) -> None:
        """Go to a page of the manual. Anything else is left to the desktop's own programs."""
        target = self.text.source().resolved(link)
        if (page := Path(target.toLocalFile())) not in self._pages:
            QDesktopServices.openUrl(target)
            return
        self.contents.setCurrentRow(self._pages.index(page))
        block = self.text.document().begin()
        while block.isValid():  # Qt gives the headings of Markdown no anchors
            anchor = re.sub(r"[^\w\- ]", "", block.text().lower()).replace(" ", "-")
            if block.blockFormat().headingLevel() and anchor == target.fragment():
                self.text.moveCursor(QTextCursor.MoveOperation.End)  # to come up from below
                self.text.setTextCursor(QTextCursor(block))
                break
            block = block.next()


def _title(page: Path) -> str:
    try:
        return read_text(page).partition("\n")[0].lstrip("# ").strip()
    except RigError:
        return page.stem


def show_keys(parent: QWidget) -> None:
    about = "Right-click a table to copy it, or a plot to save it."
    _show_table(parent, "Keys", about, ["Key", "What it does"], _KEYS)


def show_about(parent: QWidget) -> None:
    about = "PhaseRig runs a boiling or condensation test rig. Give these when you report a fault."
    versions = versions_of(_LIBRARIES) | {"system": f"{platform.system()} {platform.release()}"}
    _show_table(parent, "About PhaseRig", about, ["Part", "Version"], versions)


def _show_table(
    parent: QWidget, title: str, about: str, headers: list[str], rows: dict[str, str]
) -> None:
    dialog, table = QDialog(parent), ReadOnlyTable(headers)
    dialog.setWindowTitle(title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    for row, texts in enumerate(rows.items()):
        table.fill_row(row, texts)
    column = QVBoxLayout(dialog)
    column.addWidget(Text(about, wrap=True))
    column.addWidget(table)
    dialog.resize(640, 340)
    dialog.show()
