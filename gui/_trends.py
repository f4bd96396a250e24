"""Channels against time: a plot per unit, on one time axis."""

import html
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QVBoxLayout, QWidget

from gui._format import clock_text, unit_text
from gui._widgets import Text
from rig._arrays import Array
from rig._units import UNITS

_SPANS = {"Whole run": np.inf, "Last hour": 3600, "Last 10 min": 600}
_TICK_STEPS = (1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 43200, 86400)
_SHADE = (0, 158, 115, 45)


class _ClockAxis(pg.AxisItem):  # type: ignore[misc]
    def tickSpacing(self, low: float, high: float, pixels: float) -> list[tuple[float, float]]:
        least = (high - low) * 80 / max(pixels, 1)
        return [(next((step for step in _TICK_STEPS if step >= least), 86400 * 5), 0)]

    def tickStrings(self, values: list[float], *_: float) -> list[str]:
        return [clock_text(value) for value in values]


class Trends(QWidget):
    clicked = Signal(float)

    def __init__(self, units: Sequence[str], shading: str) -> None:
        super().__init__()
        self._units = units
        self._rows = 0
        self._elapsed = np.empty(0)
        self._values = np.empty((len(units), 0))
        self._plots: list[Any] = []
        self.curves: dict[int, Any] = {}
        self._cursors: list[Any] = []
        self._cursor: float | None = None
        self._shaded: list[tuple[float, float]] = []
        self._shades: list[tuple[Any, Any]] = []
        self._canvas = pg.GraphicsLayoutWidget()
        self._canvas.setBackground("w")
        self._canvas.scene().sigMouseClicked.connect(self._on_click)
        self._span = QComboBox()
        self._span.addItems(list(_SPANS))
        self._span.setPlaceholderText("Zoomed")
        self._span.currentIndexChanged.connect(self._follow)

        bar = QHBoxLayout()
        bar.addWidget(Text(f"Shaded: {shading}. Scroll to zoom, drag to pan."), 1)
        bar.addWidget(self._span)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self._canvas, 1)
        column.addLayout(bar)

    def extend(self, elapsed: Array, values: Array) -> None:
        if not len(elapsed):
            return
        rows = self._rows + len(elapsed)
        if rows > len(self._elapsed):
            spare = max(rows, 2 * len(self._elapsed)) - len(self._elapsed)
            self._elapsed = np.pad(self._elapsed, (0, spare))
            self._values = np.pad(self._values, ((0, 0), (0, spare)))
        self._elapsed[self._rows : rows] = elapsed
        self._values[:, self._rows : rows] = values.T
        self._rows = rows
        self._draw()

    def plot_channels(self, colours: Mapping[int, str]) -> None:
        """Plot these channels, by their place, each in its colour."""
        zoom = self._plots[0].viewRange()[0] if self._plots else None
        if zoom is None and self._span.currentIndex() < 0:
            self._span.setCurrentIndex(0)
        self._canvas.clear()
        self._plots, self.curves, self._cursors, self._shades = [], {}, [], []
        units = list(dict.fromkeys(self._units[channel] for channel in colours))
        for unit in units:
            self._add_plot(unit, is_last=unit == units[-1], is_crowded=len(units) > 3)
        for channel, colour in colours.items():
            curve = self._plots[units.index(self._units[channel])].plot(
                pen=colour, connect="finite"
            )
            self.curves[channel] = curve
        if zoom and self._plots:
            self._plots[0].setXRange(*zoom, padding=0)
        self._draw()
        self.shade(self._shaded)
        self.move_cursor(self._cursor)

    def shade(self, spans: Sequence[tuple[float, float]]) -> None:
        self._shaded = list(spans)
        for plot, region in self._shades:
            plot.removeItem(region)
        self._shades = [
            (plot, pg.LinearRegionItem(span, brush=_SHADE, pen=_SHADE, movable=False))
            for plot in self._plots
            for span in spans
        ]
        for plot, region in self._shades:
            plot.addItem(region, ignoreBounds=True)

    def move_cursor(self, elapsed: float | None) -> None:
        self._cursor = elapsed
        for line in self._cursors:
            line.setVisible(elapsed is not None)
            line.setPos(elapsed or 0)
        self._follow()

    def _add_plot(self, unit: str, *, is_last: bool, is_crowded: bool) -> None:
        plot = self._canvas.addPlot(
            len(self._plots), 0, axisItems={"bottom": _ClockAxis("bottom")}, enableMenu=False
        )
        quantity = UNITS[unit].quantity.capitalize() if unit in UNITS else "Value"
        title = unit_text(unit) if is_crowded else f"{quantity} [{unit_text(unit)}]"
        plot.setLabel("left", html.escape(title if unit else quantity))
        for side in ("left", "bottom"):
            plot.getAxis(side).setTextPen("k")
            plot.getAxis(side).enableAutoSIPrefix(False)
        plot.getAxis("left").setWidth(62)
        plot.getAxis("bottom").setStyle(showValues=is_last)
        if is_last:
            plot.setLabel("bottom", "Elapsed [h:mm:ss]")
        plot.showGrid(x=True, y=True, alpha=0.2)
        plot.hideButtons()
        plot.setMouseEnabled(x=True, y=False)
        plot.setAutoVisible(y=True)
        plot.enableAutoRange(x=False)
        plot.setClipToView(True)
        plot.setDownsampling(auto=True, mode="peak")
        plot.vb.sigRangeChangedManually.connect(lambda _: self._span.setCurrentIndex(-1))
        if self._plots:
            plot.setXLink(self._plots[0])
        self._cursors.append(pg.InfiniteLine(pen=pg.mkPen("k", width=2)))
        plot.addItem(self._cursors[-1], ignoreBounds=True)
        self._plots.append(plot)

    def _draw(self) -> None:
        length = max(self._elapsed[self._rows - 1] if self._rows else 0, 10)
        for plot in self._plots:
            plot.setLimits(xMin=-0.02 * length, xMax=1.02 * length, minXRange=5)
        self._follow()
        for channel, curve in self.curves.items():
            curve.setData(self._elapsed[: self._rows], self._values[channel, : self._rows])

    def _follow(self) -> None:
        if self._span.currentIndex() < 0 or not self._rows or not self._plots:
            return
        span = _SPANS[self._span.currentText()]
        end = (
            self._elapsed[self._rows - 1]
            if self._cursor is None or span == np.inf
            else self._cursor
        )
        self._plots[0].setXRange(max(0, end - span), max(end, 10), padding=0.01)

    def _on_click(self, event: Any) -> None:
        if self._plots:
            self.clicked.emit(self._plots[0].vb.mapSceneToView(event.scenePos()).x())
