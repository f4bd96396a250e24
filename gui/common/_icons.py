"""Icons, from the Material Design font that QtAwesome carries.

QtAwesome itself is not imported: that is slow, and on Windows it installs its fonts for the user.
"""

import json
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QPushButton

from rig.core import RigError
from rig.desktop import ICON

_BLUE = "#3b86c8"  # readable on both the light and the dark buttons
_SIDE = 64  # pixels


def icon(name: str, colour: str = _BLUE) -> QIcon:
    """Return the Material Design icon of this name, such as "content-save" or "play"."""
    return QIcon(_picture(name, colour))


def icon_button(text: str, name: str) -> QPushButton:
    """Return a button with a text and the icon of this name."""
    return QPushButton(icon(name), text)


def acting_button(
    text: str, name: str, action: Callable[[], None], refused: Callable[[str], None]
) -> QPushButton:
    """Return an icon button that calls `action`, and tells `refused` of its RigError."""

    def act() -> None:
        try:
            action()
        except RigError as error:
            refused(str(error))

    button = icon_button(text, name)
    button.clicked.connect(lambda _=False: act())
    return button


def application_icon() -> QIcon:
    """Return PhaseRig's own icon, which the desktop shortcut has too."""
    return QIcon(str(ICON))


def _picture(name: str, colour: str) -> QPixmap:
    image = QPixmap(_SIDE, _SIDE)
    image.fill(Qt.GlobalColor.transparent)
    family, codes = _font()
    if family:
        font, sign = QFont(family), chr(int(codes[name], 16))
        font.setPixelSize(_SIDE)
        with QPainter(image) as painter:
            painter.setFont(font)
            painter.setPen(QColor(colour))
            painter.drawText(QRect(0, 0, _SIDE, _SIDE), Qt.AlignmentFlag.AlignCenter, sign)
    return image


@cache
def _font() -> tuple[str, dict[str, str]]:
    """Return the font's family and each icon's code. The family is empty if it cannot be loaded."""
    package = find_spec("qtawesome")
    if package is None or package.origin is None:
        return "", {}
    folder = Path(package.origin).with_name("fonts")
    for font, codes in zip(
        folder.glob("materialdesignicons6*.ttf"),
        folder.glob("materialdesignicons6*.json"),
        strict=False,
    ):
        number = QFontDatabase.addApplicationFontFromData(font.read_bytes())
        for family in QFontDatabase.applicationFontFamilies(number):
            return family, json.loads(codes.read_bytes())
    return "", {}
