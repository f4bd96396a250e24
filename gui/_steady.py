"""Whether the rig is steady, and which channels hold it back."""

from PySide6.QtWidgets import QGroupBox, QListWidget, QVBoxLayout

from gui._widgets import CAUTION, GOOD, NEUTRAL, Badge
from rig._records import Steadiness


class SteadyIndicator(QGroupBox):
    def __init__(self) -> None:
        super().__init__("Steady state")
        self.state = Badge()
        self.moving = QListWidget()
        self.moving.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        self.moving.setWordWrap(True)
        self.moving.setMinimumHeight(40)
        column = QVBoxLayout(self)
        column.addWidget(self.state)
        column.addWidget(self.moving)

    def show_steadiness(self, steadiness: Steadiness | None) -> None:
        if steadiness is None:
            self.state.show_state("Not known", NEUTRAL)
        else:
            self.state.show_state(steadiness.summary, GOOD if steadiness.steady else CAUTION)
        moving = steadiness.moving if steadiness else {}
        lines = [f"{name}: {why.replace('degC', '°C')}" for name, why in moving.items()]
        # Rewritten in place, so that the list keeps its scroll position.
        while self.moving.count() > len(lines):
            self.moving.takeItem(len(lines))
        self.moving.addItems(lines[self.moving.count() :])
        for row, line in enumerate(lines):
            self.moving.item(row).setText(line)
