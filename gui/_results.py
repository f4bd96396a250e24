"""The subsections, now and at a logged point, beside the lists of points and events."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSplitter, QTabWidget

from gui._format import NO_VALUE, clock_text, number_text
from gui._widgets import Grid
from rig._records import Column, Event, Point, Section, Snapshot

_WORRYING_EVENTS = ("trip", "gap", "refused")


class SectionTable(Grid):
    def __init__(self, columns: Sequence[Column]) -> None:
        self._columns = [column for column in columns if column.main]
        super().__init__(["No.", *(_two_lines(c.label) for c in self._columns), "Flags"])

    def show_sections(self, sections: Sequence[Section]) -> None:
        self.setRowCount(len(sections))
        for row, section in enumerate(sections):
            values = [number_text(section.values.get(c.header), c.decimals) for c in self._columns]
            texts = [str(row + 1), *values, "; ".join(section.flags)]
            self.fill_row(row, texts, marked=bool(section.flags))


class Results(QSplitter):
    point_chosen = Signal(object)

    def __init__(self, columns: Sequence[Column]) -> None:
        super().__init__()
        self._summary = [column for column in columns if column.summary]
        self.points: list[Point] = []
        self.now, self.at_point = SectionTable(columns), SectionTable(columns)
        labels = (_two_lines(column.label) for column in self._summary)
        self.point_list = Grid(["Point", "Time", *labels, "State"])
        self.point_list.cellClicked.connect(self._on_click)
        self.point_list.currentCellChanged.connect(self._show_point)
        self.event_list = Grid(["Time", "Event"])

        self._tables, self._lists = QTabWidget(), QTabWidget()
        self._tables.addTab(self.now, "Subsections")
        self._tables.addTab(self.at_point, "No point yet")
        self._tables.setTabEnabled(1, False)
        self._lists.addTab(self.point_list, "Points")
        self._lists.addTab(self.event_list, "Events")
        self.addWidget(self._tables)
        self.addWidget(self._lists)
        self.setSizes([820, 520])

    def show_snapshot(self, snapshot: Snapshot | None) -> None:
        self.now.show_sections(snapshot.sections if snapshot else [])
        steady = snapshot and snapshot.steadiness and snapshot.steadiness.steady
        self._tables.setTabText(0, f"Subsections, one scan{'' if steady else ', not steady'}")

    def add_points(self, points: Sequence[Point]) -> None:
        for point in points:
            flags = {flag for section in point.sections for flag in section.flags}
            state = "not steady" if not point.span.steady else "flagged" if flags else "steady"
            spreads = [_spread(column, point.sections) for column in self._summary]
            texts = [str(point.span.number), clock_text(point.end), *spreads, state]
            self.point_list.fill_row(len(self.points), texts, marked=bool(flags))
            self.points.append(point)
        if points:
            self._lists.setTabText(0, f"Points ({len(self.points)})")
            self.point_list.selectRow(len(self.points) - 1)

    def add_events(self, events: Sequence[Event]) -> None:
        for event in events:
            texts, marked = [clock_text(event.elapsed), event.text], event.kind in _WORRYING_EVENTS
            self.event_list.fill_row(self.event_list.rowCount(), texts, marked=marked)
        if events:
            self.event_list.scrollToBottom()

    def _show_point(self, row: int, *_: int) -> None:
        if row >= 0:
            self.at_point.show_sections(self.points[row].sections)
            self._tables.setTabText(1, f"Point {self.points[row].span.number}")
            self._tables.setTabEnabled(1, True)

    def _on_click(self, row: int, _column: int) -> None:
        self._tables.setCurrentIndex(1)
        self.point_chosen.emit(self.points[row])


def _two_lines(label: str) -> str:
    return label.replace(" [", "\n[")


def _spread(column: Column, sections: Sequence[Section]) -> str:
    values = [v for section in sections if (v := section.values.get(column.header)) is not None]
    if not values:
        return NO_VALUE
    ends = (number_text(value, column.decimals) for value in (min(values), max(values)))
    return " to ".join(dict.fromkeys(ends))
