"""Finding things in the window by the words that the tutorials use, and clicking them."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QTabBar

from tests.gui.clicks import click
from tests.gui.getting_results import until


def button(view, label):
    """Wait until the view has an enabled button with exactly this label, and return it."""

    def find():
        for each in view.findChildren(QAbstractButton):
            if each.text().replace("&", "") == label and each.isVisible() and each.isEnabled():
                return each
        return None

    return until(find)


def press(view, label):
    click(button(view, label))


def open_tab(view, label):
    """Click the tab with exactly this label."""
    ((bar, tab),) = (
        (bar, tab)
        for bar in view.findChildren(QTabBar)
        for tab in range(bar.count())
        if bar.tabText(tab) == label and bar.isVisible()
    )
    QTest.mouseClick(bar, Qt.MouseButton.LeftButton, pos=bar.tabRect(tab).center())


def click_row_of(table, text):
    """Click the first row of a table that has a cell with exactly this text."""
    cell = table.findItems(text, Qt.MatchFlag.MatchExactly)[0]
    table.scrollToItem(cell)
    place = table.visualItemRect(cell).center()
    QTest.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=place)
