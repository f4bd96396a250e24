"""A table of entries, with buttons to add, remove and paste them, and the chosen one's form."""

from collections.abc import Callable, Collection
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QApplication,
    QFrame,
    QHBoxLayout,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from gui.common import OneLine, icon_button
from gui.editor._cells import Cells
from gui.editor._editing import Editing
from gui.editor._field import Choice, Note, View, make_bold
from gui.editor._paste import PasteDialog
from rig.core import RigError
from rig.views.editing import (
    Paste,
    Place,
    Shape,
    added,
    entry_choices,
    help_of,
    label_of,
    moved,
    removed,
)

_MOST_ROWS_SHOWN = 14
_SIDE_WIDTH = 330  # pixels


def scrolling(content: QWidget) -> QScrollArea:
    """Return an area that scrolls a widget, and keeps it at the top."""
    area, inside = QScrollArea(widgetResizable=True), QWidget()
    area.setFrameShape(QFrame.Shape.NoFrame)
    column = QVBoxLayout(inside)
    column.setContentsMargins(0, 0, 6, 0)
    column.addWidget(content)
    column.addStretch(1)
    area.setWidget(inside)
    return area


class Grid(View):
    """The entries of a table or a list. It fills the page if its form stands `beside` it."""

    def __init__(
        self,
        editing: Editing,
        place: Place,
        form_of: Callable[[Place, Collection[str]], View],
        *,
        beside: bool = False,
    ) -> None:
        super().__init__()
        self._editing, self._place, self._form_of, self._beside = editing, place, form_of, beside
        self.chosen: Place | None = None
        """The place of the entry whose form is shown."""
        self._form: View | None = None
        self.cells = Cells(editing, place)
        self.cells.currentCellChanged.connect(self._follow_cell)
        self.cells.paste_wanted.connect(self._paste)
        self.note, self.cell_note, self._title = Note(), Note(), OneLine()
        make_bold(self._title)
        self.new_name = Choice(lambda: dict.fromkeys(entry_choices(editing.key(place)), ""))
        self.new_name.line.setPlaceholderText("New name")
        self.new_name.line.returnPressed.connect(self._add)
        self.new_name.setMaximumWidth(220)
        self.new_name.setMinimumWidth(110)
        self.add, self.remove = icon_button("Add", "plus"), icon_button("Remove", "minus")
        self.paste = icon_button("Paste", "content-paste")
        self.paste.setToolTip("Paste rows from a spreadsheet, with or without their header.")
        self.up, self.down = icon_button("Up", "arrow-up"), icon_button("Down", "arrow-down")
        self.add.clicked.connect(self._add)
        self.remove.clicked.connect(self._remove)
        self.paste.clicked.connect(partial(self._paste, at_cursor=False))
        self.up.clicked.connect(partial(self._move, -1))
        self.down.clicked.connect(partial(self._move, 1))
        self._lay_out()
        self.refresh()

    def refresh(self) -> None:
        cells = self.cells
        cells.refresh()
        self.note.say(help_of(self._editing.key(self._place)), self._editing.errors_at(self._place))
        if not self._beside:
            cells.setVisible(bool(cells.parts))
            rows = (
                min(len(cells.parts), _MOST_ROWS_SHOWN)
                * cells.verticalHeader().defaultSectionSize()
            )
            bars = cells.horizontalHeader().sizeHint() + cells.horizontalScrollBar().sizeHint()
            cells.setFixedHeight(rows + bars.height() + 4)
        if cells.parts and cells.currentRow() < 0:
            cells.setCurrentCell(0, 0)
        self._follow_cell()

    def reveal(self, place: Place) -> QWidget:
        cells, (part, *inner) = self.cells, place[len(self._place) :] or [None]
        if part not in cells.parts:
            return self.new_name.line if cells.has_names else self.add
        columns = [n for n, own in enumerate(cells.inner) if tuple(inner[: len(own)]) == own]
        cells.setCurrentCell(
            cells.parts.index(part), columns[0] + cells.has_names if columns else 0
        )
        return self._form.reveal(place) if self._form and inner and not columns else cells

    def _lay_out(self) -> None:
        named = self.cells.has_names
        buttons = QHBoxLayout()
        for widget in (self.new_name, self.add, self.remove, self.up, self.down, self.paste):
            buttons.addWidget(widget, 4 * (widget is self.new_name))
        buttons.addStretch(1)
        main, side = QVBoxLayout(), QWidget()
        main.addWidget(self.note)
        main.addLayout(buttons)
        main.addWidget(self.cells, 1)
        main.addWidget(self.cell_note)
        self._side = QVBoxLayout(side)
        self._side.setContentsMargins(0, 0, 0, 0)
        self._side.addWidget(self._title)
        whole = QHBoxLayout(self)
        whole.setContentsMargins(0, 0, 0, 0)
        whole.addLayout(main, 1)
        if self._beside:
            area = scrolling(side)
            area.setFixedWidth(_SIDE_WIDTH)
            whole.addWidget(area)
        else:
            main.addWidget(side)
            self.cells.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.paste.setVisible(self._beside or len(self._place) <= 2)
        for widget in (self.up, self.down) if named else (self.new_name,):
            widget.hide()

    def _follow_cell(self) -> None:
        """Show the form of the entry in the present row, and the note of the present cell."""
        cells, editing = self.cells, self._editing
        row = cells.currentRow()
        chosen = (*self._place, cells.parts[row]) if 0 <= row < len(cells.parts) else None
        if chosen != self.chosen:
            self._show_form(chosen)
        elif self._form:
            self._form.refresh()
        for button in (self.remove, self.up, self.down):
            button.setEnabled(chosen is not None)
        place = cells.place_of(row, cells.currentColumn())
        errors = editing.errors_at(place, inside=True) if place else ""
        if chosen and not errors:  # those of the row's other cells, or of the row with no form
            others = [(*chosen, *inner) for inner in cells.inner] + [chosen] * (not self._form)
            errors = "\n".join(
                error if other == chosen else f"{label_of(editing.key(other))}: {error}"
                for other in dict.fromkeys(others)
                if (error := editing.errors_at(other))
            )
        key = editing.key(place) if place else None
        self.cell_note.say(help_of(key) if key and not key.is_entry else "", errors)

    def _show_form(self, chosen: Place | None) -> None:
        old, self.chosen, self._form = self._form, chosen, None
        in_cells = [str(inner[0]) for inner in self.cells.inner if inner]
        entry = self._editing.key(chosen) if chosen else None
        has_more = entry and entry.shape is not Shape.VALUE
        if entry and has_more and (not entry.model or entry.children.keys() - set(in_cells)):
            self._form = self._form_of(entry.place, in_cells)
            self._side.addWidget(self._form)
            self._title.setText(
                label_of(entry) if self.cells.has_names else f"Row {label_of(entry)}"
            )
        self._title.setVisible(self._form is not None)
        if old:  # last, since hiding it hands over what is being typed
            old.hide()
            old.deleteLater()

    def _add(self) -> None:
        self._editing.finishing.emit()
        name = self.new_name.line.text().strip()
        if self._editing.change(self._place, partial(added, name=name)):
            self.new_name.line.clear()
            first = int(self.cells.has_names and bool(self.cells.inner))
            self.cells.setCurrentCell(len(self.cells.parts) - 1, first)
            self.cells.setFocus(Qt.FocusReason.OtherFocusReason)

    def _remove(self) -> None:
        self._editing.finishing.emit()
        rows = {index.row() for index in self.cells.selectedIndexes()} or {self.cells.currentRow()}
        parts = [self.cells.parts[row] for row in rows]
        self._editing.change(self._place, partial(removed, parts=parts))

    def _move(self, step: int) -> None:
        self._editing.finishing.emit()
        row = self.cells.currentRow() + step
        if self.chosen and 0 <= row < len(self.cells.parts):
            self._editing.change(self.chosen, partial(moved, step=step))
            self.cells.setCurrentCell(row, self.cells.currentColumn())

    def _paste(self, *, at_cursor: bool = True) -> None:
        self._editing.finishing.emit()
        cells, text = self.cells, QApplication.clipboard().text()
        column = max(cells.currentColumn(), 0) if at_cursor else 0
        # Whole rows of a list go to its end. Part of a row goes where the cursor is.
        row = cells.currentRow() if column else len(cells.parts)
        try:
            paste = Paste(self._editing.key(self._place), text, row, column)
        except RigError as error:
            self._editing.refused.emit(f"{error}.")
            return
        apply = partial(self._editing.change, self._place, paste.applied)
        if paste.question:
            dialog = PasteDialog(paste, self)
            dialog.accepted.connect(apply)
            dialog.open()
        else:
            apply()
