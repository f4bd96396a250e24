"""What the window shows while it has no run and no recording."""

from collections.abc import Sequence

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from gui._widgets import Badge, Text


class StartPage(QWidget):
    def __init__(self, actions: Sequence[QAction], message: str, colours: tuple[str, str]) -> None:
        super().__init__()
        title = Text("PhaseRig")
        title.setStyleSheet("font-size: 22pt")
        self.message = Badge(wrap=True)
        self.message.setFixedWidth(520)
        column = QVBoxLayout()
        column.addStretch(2)
        column.addWidget(title)
        for action in actions:
            button = QPushButton(action.text())
            button.setMinimumSize(520, 36)
            button.clicked.connect(action.trigger)
            column.addWidget(button)
        column.addWidget(self.message)
        column.addStretch(3)
        row = QHBoxLayout(self)
        row.addStretch()
        row.addLayout(column)
        row.addStretch()
        self.message.show_state(message, colours)
