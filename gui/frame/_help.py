"""What the Help menu shows. None of it blocks the main window."""

import platform
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QDialog, QVBoxLayout, QWidget

from gui.common import ReadOnlyTable, Text
from gui.frame._messages import warn
from rig.core import versions_of

MANUAL = Path(__file__).parents[1] / "manual" / "index.html"  # setup.py builds it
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


def show_manual(parent: QWidget) -> None:
    """Open the manual in the web browser, from this PC's own copy."""
    if not MANUAL.is_file():
        warn(parent, "No manual", "The manual is missing on this PC. Install PhaseRig again.")
    elif not QDesktopServices.openUrl(QUrl.fromLocalFile(MANUAL)):
        warn(parent, "No web browser", f"Open this file in a web browser:\n{MANUAL}")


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
