"""Each gated channel against its limits."""

from collections.abc import Mapping

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRectF, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem, QVBoxLayout, QWidget

from gui.common import NO_VALUE, ReadOnlyTable, Text, hue, unit_text
from rig.pipeline.steady import Outlook

_HEADERS = ["Channel", "Drift", "Its limit", "Scatter", "Its limit", "Margin", "Limit used"]
_SHARE = Qt.ItemDataRole.UserRole
_LIMIT_AT = 0.75  # of the bar's room, so that a bar can pass its limit
_ABOUT = (
    "Drift and scatter are over the steady window. The margin is what is left of the tighter limit,"
    " which the line across each bar marks."
    " The time left assumes that each channel goes on settling as it has lately."
)


def time_left_text(outlook: Outlook | None) -> str:
    """Return how long the rig may take to become steady, or nothing if there is no wait to tell."""
    if outlook is None or not (outlook.seconds or outlook.unsettled):
        return ""
    if outlook.unsettled:
        return "The time left is not known yet"
    return f"Steady in about {max(1, round(outlook.seconds / 60))} min"


class _Bar(QStyledItemDelegate):
    """Paints how much of its limit a channel uses, beside the cell's text. A line is the limit."""

    def paint(
        self,
        painter: QPainter,
        option: QStyleOptionViewItem,
        index: QModelIndex | QPersistentModelIndex,
    ) -> None:
        super().paint(painter, option, index)
        if (used := index.data(_SHARE)) is None:
            return
        words = option.fontMetrics.horizontalAdvance("888.8 × the limit  ")
        room = QRectF(option.rect).adjusted(words, 5, -6, -5)
        limit = room.width() * _LIMIT_AT
        painter.fillRect(QRectF(room.x(), room.y(), limit, room.height()), QColor("#40808080"))
        filled = QRectF(room.x(), room.y(), min(used * limit, room.width()), room.height())
        painter.fillRect(filled, QColor(hue(1 if used > 1 else 2)))
        ink = QColor("black") if used > 1 else option.palette.text().color()
        painter.fillRect(QRectF(room.x() + limit - 1, room.y() - 3, 2, room.height() + 6), ink)


class Margins(QWidget):
    """The tab that shows each gated channel's drift and scatter beside their limits."""

    def __init__(self, units: Mapping[str, str]) -> None:
        super().__init__()
        self._units = units
        self.estimate, self.table = Text(wrap=True), ReadOnlyTable(_HEADERS)
        self.table.setItemDelegateForColumn(len(_HEADERS) - 1, _Bar(self.table))
        column = QVBoxLayout(self)
        column.addWidget(self.estimate)
        column.addWidget(self.table, 1)
        column.addWidget(Text(_ABOUT, wrap=True))

    def show_outlook(self, outlook: Outlook | None) -> None:
        text = time_left_text(outlook) or ("Every channel is quiet" if outlook else "Not known")
        if outlook and outlook.unsettled:
            text += f". Not yet seen to settle: {', '.join(outlook.unsettled)}"
        self.estimate.setText(f"{text}.")
        self.table.setRowCount(len(outlook.margins) if outlook else 0)
        for row, margin in enumerate(outlook.margins if outlook else ()):
            unit, used = unit_text(self._units[margin.name]), margin.used
            sizes = margin.drift, margin.gate.drift, margin.scatter, margin.gate.scatter
            texts = [NO_VALUE if size is None else f"{_short(size)} {unit}" for size in sizes]
            if used is None or margin.obstacle:
                texts += [NO_VALUE, margin.obstacle]
            else:
                left = "none" if used > 1 else f"{100 * (1 - used):.0f} %"
                texts += [left, f"{used:.1f} × the limit" if used > 1 else f"{100 * used:.0f} %"]
            is_moving = bool(margin.obstacle) or (used or 0) > 1
            self.table.fill_row(row, [margin.name, *texts], marked=is_moving)
            self.table.cell(row, len(texts)).setData(_SHARE, None if margin.obstacle else used)


def _short(size: float) -> str:
    """Return a number with fewer decimals the larger it is."""
    if abs(size) >= 100:
        return f"{size:.0f}"
    return f"{size:.2f}" if abs(size) >= 1 else f"{size:.4f}"
