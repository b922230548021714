"""Square images in rows and columns, with titles, axes and a colour bar."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainterPath
from PySide6.QtWidgets import QGraphicsItem, QGraphicsRectItem, QGraphicsSimpleTextItem

from mcviewer.gui import theme
from mcviewer.gui.views.panel import Panel
from mcviewer.scene.scales import SHADES, Scale, number_text, ticks

MARGIN = 8
GAP = 10
BAR_WIDTH = 14
LONGEST_FLAT_TITLE = 12


@dataclass(frozen=True)
class Cell:
    """A panel's axis names, and its title with a colour. A titled cell has a caption below the title.

    `middle` holds the horizontal and the vertical coordinate of the panel's centre.
    """

    horizontal: str
    vertical: str
    title: str = ""
    color: str = ""
    middle: tuple[float, float] = (0.0, 0.0)


class Text(QGraphicsSimpleTextItem):
    """Plain text, centred in a given width and shortened to fit it."""

    def __init__(self, font: QFont, color: QColor, text: str = "", turned: bool = False) -> None:
        super().__init__()
        self.setFont(font)
        self.setBrush(color)
        self.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        self.setRotation(-90 if turned else 0)
        self.full_text, self._turned = text, turned
        self._shorter: tuple[str, ...] = ()
        self._x = self._y = self._room = 0.0

    def say(self, text: str, *shorter: str) -> None:
        """The first of the `shorter` forms that fits is shown where the text does not."""
        if text != self.full_text:
            self.full_text, self._shorter = text, shorter
            self.place(self._x, self._y, self._room)

    def place(self, x: float, y: float, room: float) -> None:
        self._x, self._y, self._room = x, y, room
        metrics, forms = QFontMetrics(self.font()), (self.full_text, *self._shorter)
        text = next((form for form in forms if metrics.horizontalAdvance(form) < room), forms[-1])
        self.setText(metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, int(room)))
        spare = round((room - self.boundingRect().width()) / 2)
        self.setPos(*((x, y + room - spare) if self._turned else (x + spare, y)))


class ImageGrid(pg.GraphicsView):
    def __init__(self, whole_ticks: bool = False) -> None:
        super().__init__()
        self._whole_ticks = whole_ticks
        self.panels: list[Panel] = []
        self._outlines: dict[int, tuple[np.ndarray | None, list[Any]]] = {}
        self.captions: dict[int, Text] = {}
        self.titles: dict[int, Text] = {}
        self._cells: Sequence[Cell] = ()
        self._columns: int | None = None
        self._side = 1.0
        self._stripes: dict[int, QGraphicsRectItem] = {}
        self._axes: list[tuple[pg.AxisItem, pg.AxisItem, Text, Text]] = []
        self._small = QFont(self.font())
        self._small.setPointSizeF(self.font().pointSizeF() * 0.9)
        self._line = QFontMetrics(self.font()).height()
        self._bar = self._add(Panel())
        self._bar.setRange(QRectF(-0.5, -0.5, 1, 1), padding=0)
        self._bar_axis = self._axis("right")
        self.bar_title = self._add(Text(self.font(), theme.ink()))
        self.bar_note = self._add(Text(self._small, theme.ink(), turned=True))
        self.scale: Scale | None = None
        self.setMinimumSize(240, 200)

    def _add(self, item: Any) -> Any:
        self.scene().addItem(item)
        return item

    def _axis(self, side: str) -> pg.AxisItem:
        axis = pg.AxisItem(side, maxTickLength=3)
        axis.setStyle(tickFont=self._small, hideOverlappingLabels=False, autoExpandTextSpace=False, tickAlpha=255)
        axis.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        return self._add(axis)

    def configure(self, cells: Sequence[Cell], side: float, columns: int | None = None) -> None:
        """Show these cells in so many columns, or in as many as make them largest. Panels are reused."""
        self._cells, self._side, self._columns = cells, side, columns
        self.setBackground(theme.paper())
        for item in *self.titles.values(), *self.captions.values(), *self._stripes.values():
            self.scene().removeItem(item)
        self.titles, self.captions, self._stripes = {}, {}, {}
        while len(self.panels) < len(cells):
            self.panels.append(self._add(Panel()))
            names = (self._add(Text(self.font(), theme.ink(), turned=turned)) for turned in (False, True))
            self._axes.append((self._axis("bottom"), self._axis("left"), next(names), next(names)))
        for place, panel in enumerate(self.panels):
            for item in panel, *self._axes[place]:
                item.setVisible(place < len(cells))
        bold = QFont(self.font())
        bold.setBold(True)
        for place, cell in enumerate(cells):
            for text, name in zip(self._axes[place][2:], (cell.horizontal, cell.vertical), strict=True):
                text.full_text = name
                text.setBrush(theme.ink())
            if cell.title:
                self.titles[place] = self._add(Text(bold, theme.ink(), cell.title))
                self.captions[place] = self._add(Text(self._small, theme.ink()))
                stripe = self._stripes[place] = self._add(QGraphicsRectItem())
                stripe.setPen(Qt.PenStyle.NoPen)
                stripe.setBrush(QColor(cell.color))
        for axis in self._bar_axis, *(axis for axes in self._axes for axis in axes[:2]):
            if axis.textPen().color() != theme.faint():
                axis.setPen(theme.faint())
                axis.setTextPen(theme.faint())
        for text in self.bar_title, self.bar_note:
            text.setBrush(theme.ink())
        self._lay_out()

    def retitle(self, titles: Sequence[tuple[str, str]]) -> None:
        for place, (title, color) in enumerate(titles):
            self.titles[place].say(title)
            self._stripes[place].setBrush(QColor(color))

    def show_scale(self, scale: Scale, title: str) -> None:
        self.scale = scale
        self._bar.show_values(np.linspace(0, 1, SHADES)[:, None], Scale(0, 1, scale.colormap))
        self._bar_axis.setTicks([[(float(scale.fractions(np.array(at))), text) for at, text in scale.ticks()]])
        # The bars of |J| are illegible on their side, so a short title lies flat above the colours.
        is_short = len(title) <= LONGEST_FLAT_TITLE
        self.bar_title.say(scale.titled(title) if is_short else scale.unit, title if is_short else "")
        self.bar_note.say("" if is_short else title)

    def show_outline(self, place: int, lines: np.ndarray | None) -> None:
        """Lines (K, 2, 2) in white with a dark shadow, so that they show on any colour."""
        shown, items = self._outlines.get(place, (None, []))
        if lines is shown:
            return
        if not items:
            # Qt draws lines of one pixel many times faster than a wide rim.
            items = [self.panels[place].add_path(color) for color in (QColor(0, 0, 0, 170), "white")]
        path = QPainterPath()
        if lines is not None and len(lines):
            path = pg.arrayToQPath(*lines.reshape(-1, 2).T, connect="pairs")
        for item in items:
            item.setPath(path)
        self._outlines[place] = lines, items
        self._cast_shadow(place)

    def _cast_shadow(self, place: int) -> None:
        if place in self._outlines:
            pixel = self.panels[place].viewRect().width() / max(1, self.panels[place].width())
            self._outlines[place][1][0].setPos(pixel, -pixel)

    def show_window(self, place: int, u: float, v: float, half_width: float) -> None:
        self.panels[place].setRange(QRectF(u - half_width, v - half_width, 2 * half_width, 2 * half_width), padding=0)
        self._label_axes(place)

    def _label_axes(self, place: int) -> None:
        panel = self.panels[place]
        self._cast_shadow(place)
        for axis, (low, high), middle in zip(
            self._axes[place][:2], panel.viewRange(), self._cells[place].middle, strict=True
        ):
            low, high = middle + low * self._side, middle + high * self._side
            # A label at the very edge would run into its neighbour's.
            inset = np.clip(9 / max(1, panel.width()) if axis.orientation == "bottom" else 0, 0.07, 0.3) * (high - low)
            widest = max(len(text) for _, text in ticks(low, high, 5))
            most = int(np.clip(panel.width() / (9 * widest + 14), 2.5, 6)) + 0.2
            axis.setRange(low, high)
            marks = ticks(low + inset, high - inset, most)
            if self._whole_ticks:
                reach = max(1, int(0.8 * high))
                marks = [(at, number_text(at)) for at in (-reach, 0, reach)]
            axis.setTicks([marks])

    def _lay_out(self) -> None:
        if not self._cells:
            return
        line, count = self._line, len(self._cells)
        digits = QFontMetrics(self._small).horizontalAdvance("−0.25" if 0.5 < self._side < 100 else "−2.5e−4") + 8
        left, below, above = line + digits + 4, 2 * line + 4, 2 * line + 8
        bar_digits = QFontMetrics(self._small).horizontalAdvance("−2.5e−4") + 8
        right = GAP + 4 + BAR_WIDTH + bar_digits + line

        def titled_rows(columns: int) -> set[int]:
            return {place // columns for place in self.titles}

        def size_with(columns: int) -> int:
            rows = -(-count // columns)
            across = (self.width() - 2 * MARGIN - left - right - GAP * (columns - 1)) // columns
            down = (self.height() - 2 * MARGIN - rows * below - len(titled_rows(columns)) * above) // rows
            return int(max(12, min(across, down)))

        columns = self._columns or max(range(count, 0, -1), key=size_with)
        size, titled, rows = size_with(columns), titled_rows(columns), -(-count // columns)
        width, height = columns * (size + GAP) - GAP, rows * (size + below) + len(titled) * above
        x0 = max(MARGIN, (self.width() - left - width - right) // 2) + left
        y0 = max(MARGIN, (self.height() - height) // 2)
        for place in range(count):
            row, column = divmod(place, columns)
            x = x0 + column * (size + GAP)
            y = y0 + row * (size + below) + above * sum(other <= row for other in titled)
            bottom_axis, left_axis, horizontal, vertical = self._axes[place]
            self.panels[place].setGeometry(QRectF(x, y, size, size))
            bottom_axis.setGeometry(QRectF(x, y + size, size, line + 6))
            horizontal.place(x, y + size + line + 1, size)
            left_axis.setWidth(digits)
            left_axis.setGeometry(QRectF(x - digits, y, digits, size))
            vertical.place(x - left, y, size)
            for item in left_axis, vertical:
                item.setVisible(column == 0)
            if place in self.titles:
                self.titles[place].place(x - GAP / 2, y - above, size + GAP)
                self.captions[place].place(x - GAP / 2, y - above + line, size + GAP)
                self._stripes[place].setRect(x, y - 5, size, 3)
            self._label_axes(place)

        x, y, length = x0 + width + GAP + 4, y0 + above, height - above - below
        self._bar.setGeometry(QRectF(x, y, BAR_WIDTH, length))
        self._bar_axis.setWidth(bar_digits)
        self._bar_axis.setGeometry(QRectF(x + BAR_WIDTH, y, bar_digits, length))
        self.bar_title.place(x - GAP, y - 2 * line, right + MARGIN)
        self.bar_note.place(x + BAR_WIDTH + bar_digits, y, length)

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        # pyqtgraph resizes itself before the cells exist.
        if getattr(self, "_cells", None):
            self._lay_out()
