"""A form for any table of the schema."""

from collections.abc import Collection
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QVBoxLayout, QWidget

from gui.common import Text
from gui.editor._editing import Editing
from gui.editor._field import Choice, Fold, Note, View, field_for
from gui.editor._grid import Grid
from rig.views.editing import (
    Key,
    Place,
    Shape,
    added,
    help_of,
    hint_of,
    is_at_hand,
    is_common,
    is_offered,
    label_of,
    text_of,
    typed,
)

_WIDEST_FIELD = 520  # pixels
_LABEL_WIDTH = 230


def view_of(
    editing: Editing, place: Place, omit: Collection[str] = (), *, is_narrow: bool = False
) -> View:
    """Return the view that suits the key at a place. A table leaves out the keys in `omit`."""
    shape = editing.key(place).shape
    if shape is Shape.TABLE:
        return Form(editing, place, omit, is_narrow=is_narrow)
    return Grid(editing, place, partial(view_of, editing, is_narrow=is_narrow))


class Field(View):
    """One value, with its help or its error below it."""

    def __init__(self, editing: Editing, place: Place) -> None:
        super().__init__()
        self._editing, self._place, self._shown = editing, place, ""
        self.label, self.note = Text(wrap=True), Note()
        self._widget, self.line = field_for(partial(editing.key, place))
        self.label.setBuddy(self._widget)
        self.line.editingFinished.connect(self._hand_over)
        editing.finishing.connect(self._hand_over)
        if isinstance(self._widget, Choice):
            self._widget.chosen.connect(self._hand_over)
        # A limit on the whole would cut off a wrapped note: the form ignores it for the height.
        self._widget.setMaximumWidth(_WIDEST_FIELD)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(1)
        column.addWidget(self._widget)
        column.addWidget(self.note)
        self.refresh()

    def refresh(self) -> None:
        key = self._editing.key(self._place)
        text = text_of(key, key.value)
        if self.line.text() == self._shown != text:  # what is being typed is left alone
            self.line.setText(text)
            self.line.setCursorPosition(0)
        self._shown = text
        self.line.setPlaceholderText(hint_of(key))
        self.label.setText(label_of(key))
        value = self._editing.values.get(self._place)
        note = f"Value now: {value}" if value else help_of(key)
        self.note.say(note, self._editing.errors_at(self._place, inside=True))

    def reveal(self, place: Place) -> QWidget:
        return self.line

    def hideEvent(self, event: QHideEvent) -> None:
        self._hand_over()

    def _hand_over(self) -> None:
        if (text := self.line.text()) != self._shown:
            self._shown = text
            self.line.setModified(False)
            self._editing.change(self._place, partial(typed, text=text))


class _Rows(QWidget):
    """Widgets from top to bottom. A label stands beside its widget, or above it if narrow.

    A QFormLayout would at times give wrapped notes the heights that suit another width, and take
    that room from the tables.
    """

    def __init__(self, *, is_narrow: bool) -> None:
        super().__init__()
        self._is_narrow = is_narrow
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)

    def add(self, widget: QWidget, label: Text | None = None) -> None:
        """Add a row at the bottom."""
        row = QVBoxLayout() if self._is_narrow else QHBoxLayout()
        self._column.addLayout(row)
        if label:
            label.setWordWrap(not self._is_narrow)
            if not self._is_narrow:
                label.setFixedWidth(_LABEL_WIDTH)
                label.setAlignment(Qt.AlignmentFlag.AlignTop)
                label.setContentsMargins(0, 4, 0, 0)
            row.addWidget(label)
        row.addWidget(widget)


class Form(View):
    """The keys of one table: the common ones first, and the rest in a fold."""

    def __init__(
        self, editing: Editing, place: Place, omit: Collection[str] = (), *, is_narrow: bool = False
    ) -> None:
        super().__init__()
        self._editing, self._place, self._omit, self._is_narrow = editing, place, omit, is_narrow
        self._built_for: object = None
        self._body: _Rows | None = None
        self._parts: dict[str, Field | Fold] = {}
        self._folded: list[str] = []
        self.more: Fold | None = None
        self.note = Note()
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.addWidget(self.note)
        self.refresh()

    def refresh(self) -> None:
        table = self._editing.key(self._place)
        keys = [k for k in table.children.values() if k.name not in self._omit and is_offered(k)]
        if self._built_for != (wanted := (table.model, [key.name for key in keys])):
            self._built_for = wanted
            self._build(keys)
        if (
            self.more
            and self.more.content is None
            and any(is_common(key) for key in keys if key.name in self._folded)
        ):
            self.more.open()
        has_help = bool(self._place) and not table.is_entry
        errors = self._editing.errors_at(self._place) if self._place else ""
        self.note.say(help_of(table) if has_help else "", errors)
        for part in self._parts.values():
            if isinstance(view := part if isinstance(part, Field) else part.content, View):
                view.refresh()

    def reveal(self, place: Place) -> QWidget:
        name = str(place[len(self._place)]) if len(place) > len(self._place) else ""
        if self.more and name in self._folded:
            self.more.open()
        part = self._parts.get(name)
        view = part.open() if isinstance(part, Fold) else part
        return view.reveal(place) if isinstance(view, View) else self.note

    def _build(self, keys: list[Key]) -> None:
        if self._body:
            self._body.hide()
            self._body.deleteLater()
        self._parts = {}
        self._folded = [key.name for key in keys if not is_at_hand(key)]
        self._body = self._rows([key.name for key in keys if is_at_hand(key)])
        self.more = None
        if self._folded:
            self.more = Fold("More settings", self._folded_rows)
            self._body.add(self.more)
        self._column.addWidget(self._body)

    def _folded_rows(self) -> QWidget:
        body, model = self._rows(self._folded), self._editing.key(self._place).model
        # Only a lab's own driver, or the kind, knows which other keys such a table takes.
        if model and model.model_config.get("extra") == "allow":
            line = QLineEdit(placeholderText="Type its name, and press Enter")
            line.returnPressed.connect(lambda: self._add_key(line.text().strip()))
            body.add(line, Text("Another key"))
        return body

    def _add_key(self, name: str) -> None:
        self._editing.change(self._place, partial(added, name=name))

    def _rows(self, names: list[str]) -> _Rows:
        """Return the fields of these keys, and below them the tables."""
        body = _Rows(is_narrow=self._is_narrow)
        keys = [self._editing.key((*self._place, name)) for name in names]
        for key in sorted(keys, key=lambda key: key.shape is not Shape.VALUE):
            if key.shape is Shape.VALUE:
                self._parts[key.name] = field = Field(self._editing, key.place)
                body.add(field, field.label)
            else:
                make = partial(self._indented, key.place)
                self._parts[key.name] = fold = Fold(label_of(key), make, is_bold=True)
                body.add(fold)
                if is_common(key):
                    fold.open()
        return body

    def _indented(self, place: Place) -> View:
        view = view_of(self._editing, place, is_narrow=self._is_narrow)
        view.setContentsMargins(14, 0, 0, 6)
        return view
