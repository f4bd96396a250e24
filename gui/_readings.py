"""Every channel's present value. Ticking a channel plots it, so this is also the legend."""

from collections import Counter

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QAbstractItemView, QTableWidgetItem

from gui._format import reading_text, unit_text
from gui._widgets import Grid
from rig._records import Snapshot
from rig.playback._layout import Layout

# After Okabe and Ito, for colour-blind readers, without the yellow that white paper swallows.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")


class Readings(Grid):
    picked = Signal()

    def __init__(self, layout: Layout) -> None:
        super().__init__(["Channel", "Value", "Unit"], wide=0)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self._layout = layout
        first = [layout.names.index(name) for name in layout.trends if name in layout.names]
        self._channels = list(dict.fromkeys([*first, *range(len(layout.names))]))
        for row, channel in enumerate(self._channels):
            self.fill_row(row, [layout.names[channel], "", unit_text(layout.units[channel])])
            state = Qt.CheckState.Checked if channel in first else Qt.CheckState.Unchecked
            self.cell(row, 0).setCheckState(state)
        self.colours: dict[int, str] = {}
        self._assign_colours()
        self.itemChanged.connect(self._on_change)

    def show_snapshot(self, snapshot: Snapshot | None) -> None:
        for row, channel in enumerate(self._channels):
            name = self._layout.names[channel]
            fault = snapshot.faults.get(name) if snapshot else None
            value = fault or reading_text(snapshot.values[channel] if snapshot else None)
            self.fill_row(row, [name, value], marked=bool(fault))

    def plot(self, name: str) -> None:
        row = self._channels.index(self._layout.names.index(name))
        self.cell(row, 0).setCheckState(Qt.CheckState.Checked)

    def _on_change(self, item: QTableWidgetItem) -> None:
        plotted = self._channels[item.row()] in self.colours
        if item.column() == 0 and plotted != (item.checkState() == Qt.CheckState.Checked):
            self._assign_colours()
            self.picked.emit()

    def _assign_colours(self) -> None:
        used: Counter[str] = Counter()
        colours = {}
        for row, channel in enumerate(self._channels):
            if self.cell(row, 0).checkState() == Qt.CheckState.Checked:
                unit = self._layout.units[channel]
                colours[channel] = _COLOURS[used[unit] % len(_COLOURS)]
                used[unit] += 1
        self.colours = colours
        for row, channel in enumerate(self._channels):
            swatch = QColor(colours[channel]) if channel in colours else None
            self.cell(row, 0).setData(Qt.ItemDataRole.DecorationRole, swatch)
