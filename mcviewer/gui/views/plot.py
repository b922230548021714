"""Line plots in the theme's colours, and their legend."""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QVBoxLayout, QWidget

from mcviewer.gui import theme
from mcviewer.scene.scales import number_text

DASHES = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DashDotLine, Qt.PenStyle.DashDotDotLine


def pen(color: Any, variant: int = 0, dotted: bool = False) -> QPen:
    return pg.mkPen(color, width=2, style=Qt.PenStyle.DotLine if dotted else DASHES[variant % len(DASHES)])


class _Axis(pg.AxisItem):
    """Labels only the ticks of a log axis that have room, with plain numbers."""

    def logTickValues(self, low: float, high: float, size: float, standard: Any) -> list[Any]:
        span = max(high - low, 1e-9)
        if span < 0.5:
            return [(None, list(np.log10(np.unique([float(f"{v:.3g}") for v in np.logspace(low, high, 6)]))))]
        stride = int(np.ceil(span * 40 / max(size, 40)))
        factors = (1, 2, 5) if size / span > 130 else (1,)
        powers = [power for power in range(int(np.floor(low)), int(np.ceil(high)) + 1) if power % stride == 0]
        values = [power + np.log10(factor) for power in powers for factor in factors]
        return [(1.0, [value for value in values if low <= value <= high])]

    def logTickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        # One notation for the whole axis.
        if all(-3.01 < value < 3.01 for value in values):
            return [number_text(10.0**value, 4) for value in values]
        parts = (f"{10.0**value:.2e}".split("e") for value in values)
        return [f"{float(digits):g}e{int(power)}".replace("-", "−") for digits, power in parts]


class Plot(pg.PlotWidget):
    def __init__(self, horizontal: str, log_x: bool = False, log_y: bool = True) -> None:
        axes = {side: _Axis(side) for side in ("left", "bottom")}
        super().__init__(axisItems=axes, enableMenu=False)
        self._horizontal = horizontal
        self.lines: list[pg.PlotDataItem] = []
        self.bands: list[pg.FillBetweenItem] = []
        self._used = 0
        self._dress: object = None
        for axis in axes.values():
            axis.enableAutoSIPrefix(False)
            axis.setStyle(maxTickLevel=0, maxTextLevel=0)
        axes["left"].setWidth(56)
        item = self.getPlotItem()
        item.setLogMode(log_x, log_y)
        item.showGrid(True, True, 0.15)
        item.layout.setContentsMargins(6, 6, 16, 6)
        self.setMinimumSize(160, 130)

    def begin(self, title: str, horizontal: str | None = None, log_y: bool | None = None) -> None:
        """Start drawing afresh."""
        self._used = 0
        item = self.getPlotItem()
        while self.bands:
            item.removeItem(self.bands.pop())
        if self._dress == (dress := (title, horizontal, log_y, theme.paper().name())):
            return
        self._dress = dress
        if log_y is not None:
            item.setLogMode(y=log_y)
        self.setBackground(theme.paper())
        item.setTitle(html.escape(title) or None, color=theme.ink().name())
        # A long title would otherwise set the plot's least width.
        item.titleLabel.setMinimumWidth(0)
        for side in "left", "bottom":
            item.getAxis(side).setPen(theme.faint())
            item.getAxis(side).setTextPen(theme.faint())
        item.setLabel("bottom", html.escape(horizontal or self._horizontal), color=theme.ink().name())

    def draw(self, x: np.ndarray, y: np.ndarray, line: QPen | None, marked: bool = False, color: Any = None) -> None:
        if self._used == len(self.lines):
            self.lines.append(self.getPlotItem().plot(antialias=True))
        symbol = "o" if marked or len(x) == 1 else None
        brush = color if line is None else line.color()
        self.lines[self._used].setData(
            x,
            y,
            pen=line,
            symbol=symbol,
            symbolSize=7 if marked else 10,
            symbolPen=None,
            symbolBrush=brush,
            connect="finite",
        )
        self.lines[self._used].setZValue(len(x) == 1)
        self._used += 1

    def shade(self, x: np.ndarray, low: np.ndarray, high: np.ndarray, color: str) -> None:
        """A band between two curves. It takes no part in the axes' ranges."""
        if self.getPlotItem().getAxis("left").logMode:
            low, high = (np.log10(np.fmax(edge, 1e-12 * np.nanmax(high) + 1e-300)) for edge in (low, high))
        self.bands.append(pg.FillBetweenItem(pg.PlotCurveItem(x, low), pg.PlotCurveItem(x, high), brush=f"{color}40"))
        self.getPlotItem().addItem(self.bands[-1], ignoreBounds=True)

    def pin_x(self, value: float | None) -> None:
        """An axis with a single value has that one tick, and no range to speak of. None frees it again."""
        item = self.getPlotItem()
        item.getAxis("bottom").setTicks(None if value is None else [[(value, number_text(value))]])
        if value is None:
            item.enableAutoRange(x=True)
        else:
            item.setXRange(value - 1, value + 1)

    def end(self) -> None:
        while len(self.lines) > self._used:
            self.getPlotItem().removeItem(self.lines.pop())


class Legend(QWidget):
    """Lines with their names, wrapping to the width. pyqtgraph's own would read names as markup."""

    SAMPLE = 28

    def __init__(self) -> None:
        super().__init__()
        self.entries: list[tuple[str, QPen]] = []
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)

    def show_entries(self, entries: list[tuple[str, QPen]]) -> None:
        self.entries = entries
        self.updateGeometry()
        self.update()

    def _places(self, width: int) -> list[QRect]:
        places, x, y, line = [], 16, 6, self.fontMetrics().height() + 4
        for name, _ in self.entries:
            needed = self.SAMPLE + 24 + self.fontMetrics().horizontalAdvance(name)
            if x > 16 and x + needed > width:
                x, y = 16, y + line
            places.append(QRect(x, y, needed, line))
            x += needed
        return places

    def heightForWidth(self, width: int) -> int:
        return max((place.bottom() for place in self._places(width)), default=0) + 4

    def sizeHint(self) -> QSize:
        return QSize(100, self.heightForWidth(self.width()))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.paper())
            for (name, line), place in zip(self.entries, self._places(self.width()), strict=True):
                painter.setPen(line)
                painter.drawLine(place.left(), place.center().y(), place.left() + self.SAMPLE, place.center().y())
                painter.setPen(theme.ink())
                painter.drawText(place.adjusted(self.SAMPLE + 6, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, name)


class Plots(QWidget):
    """Plots side by side under one legend."""

    def __init__(self, *plots: Plot) -> None:
        super().__init__()
        self.legend = Legend()
        self.cells = QGridLayout()
        self.cells.setSpacing(0)
        for column, plot in enumerate(plots):
            self.cells.addWidget(plot, 0, column)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.legend)
        layout.addLayout(self.cells, 1)
