"""Small pieces that the views share. Everything here shows text as text, never as markup."""

import html
from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QLabel, QTableWidget, QTableWidgetItem

# Background and text. The words always say the same as the colour.
GOOD = "#00694f", "white"
CAUTION = "#ffe2a8", "black"
ALARM = "#b3261e", "white"
NEUTRAL = "#dde3ea", "black"
SIMULATED = "#5b3f94", "white"


class Text(QLabel):
    def __init__(self, text: str = "", *, wrap: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.setText(text)


class Badge(Text):
    def show_state(self, text: str, colours: tuple[str, str]) -> None:
        """An empty text hides the badge."""
        style = "background: {}; color: {}; font-weight: bold; padding: 5px 8px".format(*colours)
        if style != self.styleSheet():
            self.setStyleSheet(style)
        self.setText(text)
        self.setVisible(bool(text))


class Grid(QTableWidget):
    """A read-only table. Its `wide` column holds words and takes the spare width."""

    def __init__(self, headers: Sequence[str], wide: int = -1) -> None:
        super().__init__(0, len(headers))
        self.set_headers(headers, wide)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setWordWrap(False)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)

    def set_headers(self, headers: Sequence[str], wide: int = -1) -> None:
        self.setColumnCount(len(headers))
        self.setHorizontalHeaderLabels(list(headers))
        self._wide = wide % len(headers)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setSectionResizeMode(self._wide, QHeaderView.ResizeMode.Stretch)

    def cell(self, row: int, column: int) -> QTableWidgetItem:
        if row >= self.rowCount():
            self.setRowCount(row + 1)
        if (item := self.item(row, column)) is None:
            item = QTableWidgetItem()
            side = (
                Qt.AlignmentFlag.AlignLeft if column == self._wide else Qt.AlignmentFlag.AlignRight
            )
            item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
            self.setItem(row, column, item)
        return item

    def fill_row(self, row: int, texts: Sequence[str], *, marked: bool = False) -> None:
        for column, text in enumerate(texts):
            item = self.cell(row, column)
            item.setText(text)
            item.setBackground(QColor(CAUTION[0]) if marked else QBrush())
            item.setForeground(QColor(CAUTION[1]) if marked else QBrush())
        words = texts[self._wide]
        self.cell(row, self._wide).setToolTip(f"<p>{html.escape(words)}</p>" if words else "")
