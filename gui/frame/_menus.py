"""The main window's menus."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMainWindow, QMenu

from gui.common import icon, is_dark
from gui.frame._help import show_about, show_keys, show_manual
from rig.rigfile import kind_names


class Menus(QObject):
    """Makes the menus' actions. The window connects all of them but those that only show help."""

    simulation_wanted = Signal(str)
    """The name of a preset."""

    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        bar = window.menuBar()
        file = bar.addMenu("&File")
        self.home = _add(file, "&Start page", "home")
        file.addSeparator()
        self.new_rig = _add(file, "&New rig…", "file-plus", "Ctrl+N")
        self.edit_rig = _add(file, "E&dit a rig file…", "pencil")
        self.run_rig = _add(file, "R&un a rig from its rig file…", "power-plug")
        presets = file.addMenu(icon("flask"), "Simulate a &preset")
        for kind in kind_names():
            _on(presets.addAction(kind), partial(self.simulation_wanted.emit, kind))
        self._of_rigs = [self.new_rig, self.edit_rig, self.run_rig, presets.menuAction()]
        file.addSeparator()
        self.open = _add(file, "&Open a session or a log…", "folder-open", "Ctrl+O")
        self.import_logs = _add(file, "&Import logs…", "import")
        self.campaign = _add(file, "Ca&mpaign of many sessions…", "chart-scatter-plot", "Ctrl+M")
        file.addSeparator()
        self.export = _add(file, "&Export…", "table-arrow-right", "Ctrl+E")
        self.report = _add(file, "&Report…", "file-chart", "Ctrl+R")
        self.reduce_again = _add(file, "Reduce &again…", "refresh")
        file.addSeparator()
        _on(_add(file, "&Close", "close"), window.close)
        self.dark = bar.addMenu("&View").addAction("Dark")
        self.dark.setCheckable(True)
        self.dark.setChecked(is_dark())
        self.calibrate = bar.addAction("&Calibrate…")
        help_menu = bar.addMenu("&Help")
        _on(
            _add(help_menu, "&Manual", "book-open-variant", "F1"),
            lambda: show_manual(window),
        )
        _on(_add(help_menu, "&Keys", "keyboard"), partial(show_keys, window))
        self.logs = _add(help_menu, "Open the folder of &logs", "folder-text")
        _on(_add(help_menu, "&About PhaseRig", "information"), partial(show_about, window))

    def offer(
        self, *, can_leave: bool, runs_rigs: bool, has_session: bool, has_points: bool
    ) -> None:
        """Enable the actions that suit the page on show."""
        self.home.setEnabled(can_leave)
        for action in self._of_rigs:
            action.setEnabled(can_leave and runs_rigs)
        self.calibrate.setEnabled(runs_rigs)
        self.export.setEnabled(has_session)
        self.report.setEnabled(has_points)
        self.reduce_again.setEnabled(has_points)


def _add(menu: QMenu, text: str, icon_name: str, keys: str = "") -> QAction:
    action = menu.addAction(icon(icon_name), text)
    action.setShortcut(keys)
    return action


def _on(action: QAction, slot: Callable[[], object]) -> None:
    action.triggered.connect(lambda _=False: slot())
