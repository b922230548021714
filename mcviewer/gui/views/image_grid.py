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


@dataclass(frozen=True)
class _Table:
    """Each panel's row and column, the rows that have titles, and the pixels between panels."""

    spots: list[tuple[int, ...]]
    turned: bool
    titled: set[int]
    above: int
    below: int
    gap: int

    @property
    def rows(self) -> int:
        return 1 + max(row for row, _ in self.spots)

    @property
    def columns(self) -> int:
        return 1 + max(column for _, column in self.spots)

    def extent(self, size: int) -> tuple[int, int]:
        return self.columns * (size + self.gap) - self.gap, self.rows * (size + self.below) + len(
            self.titled
        ) * self.above

    def size(self, width: int, height: int) -> int:
        across, down = self.extent(0)
        return max(12, min((width - across) // self.columns, (height - down) // self.rows))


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
        fitting = next((form for form in forms if metrics.horizontalAdvance(form) < room - 2), None)
        self.setText(fitting or metrics.elidedText(forms[-1], Qt.TextElideMode.ElideMiddle, int(room)))
        spare = round((room - self.boundingRect().width()) / 2)
        self.setPos(*((x, y + room - spare) if self._turned else (x + spare, y)))


class ImageGrid(pg.GraphicsView):
    def __init__(self, whole_ticks: bool = False) -> None:
        super().__init__()
        # Nearly every panel changes with the crosshair, and one plain rectangle is the quickest to paint.
        self.setViewportUpdateMode(self.ViewportUpdateMode.BoundingRectViewportUpdate)
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        # No item answers to hovering, for which pyqtgraph would search them all at each move.
        self.scene().sendHoverEvents = lambda *_, **__: None
        self._whole_ticks, self._bare = whole_ticks, False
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
        self.setMinimumSize(240, 140)

    def _add(self, item: Any) -> Any:
        self.scene().addItem(item)
        return item

    def _axis(self, side: str) -> pg.AxisItem:
        axis = pg.AxisItem(side, maxTickLength=3)
        axis.setStyle(tickFont=self._small, hideOverlappingLabels=False, autoExpandTextSpace=False, tickAlpha=255)
        axis.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        return self._add(axis)

    def configure(self, cells: Sequence[Cell], side: float, columns: int | None = None, bare: bool = False) -> None:
        """Show these cells in so many columns, or in as many as make them largest. Panels are reused.

        Columns become rows where that makes the panels larger. A `bare` grid names its planes, and has no ticks.
        """
        self._cells, self._side, self._columns, self._bare = cells, side, columns, bare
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
            plane = f"{cell.horizontal[0]}–{cell.vertical[0]}"
            for text, name in zip(self._axes[place][2:], (cell.horizontal, cell.vertical), strict=True):
                text.full_text = plane if bare else name
                text.setBrush(theme.faint() if bare else theme.ink())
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
        if self._bare:
            return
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
        line, count, bare, small = self._line, len(self._cells), self._bare, QFontMetrics(self._small)
        digits = 0 if bare else small.horizontalAdvance("−0.25" if 0.5 <= self._side < 1000 else "−2.5e−4") + 8
        bar_digits = small.horizontalAdvance("−2.5e−4") + 8
        margin, gap = (2, 4) if bare else (MARGIN, GAP)
        left, right = line + digits + 4, gap + 4 + BAR_WIDTH + bar_digits + (0 if bare else line)

        def table(columns: int, turned: bool) -> _Table:
            spots = [divmod(place, columns)[:: -1 if turned else 1] for place in range(count)]
            return _Table(
                spots,
                turned,
                titled={spots[place][0] for place in self.titles},
                above=(line if turned else 2 * line) + 8,
                below=gap if bare else 2 * line + 4,
                gap=gap + (left if turned and not bare else 0),
            )

        def size_in(one: _Table) -> int:
            foot = line if bare and one.turned else 0
            return one.size(self.width() - 2 * margin - left - right, self.height() - 2 * margin - foot)

        tables = [table(columns, False) for columns in ([self._columns] if self._columns else range(count, 0, -1))]
        if self._columns and len(self.titles) == self._columns < count:
            tables.append(table(self._columns, True))
        chosen = max(tables, key=size_in)
        size, turned = size_in(chosen), chosen.turned
        width, height = chosen.extent(size)
        x0 = max(margin, (self.width() - left - width - right) // 2) + left
        y0 = max(margin, (self.height() - height - (line if bare and turned else 0)) // 2)
        for place, (row, column) in enumerate(chosen.spots):
            x = x0 + column * (size + chosen.gap)
            y = y0 + row * (size + chosen.below) + chosen.above * sum(other <= row for other in chosen.titled)
            bottom_axis, left_axis, horizontal, vertical = self._axes[place]
            self.panels[place].setGeometry(QRectF(x, y, size, size))
            bottom_axis.setGeometry(QRectF(x, y + size, size, line + 6))
            horizontal.place(x, y + size + (0 if bare else line) + 1, size)
            left_axis.setWidth(digits)
            left_axis.setGeometry(QRectF(x - digits, y, digits, size))
            vertical.place(x - left, y, size)
            bottom_axis.setVisible(not bare)
            left_axis.setVisible(not bare and (turned or column == 0))
            horizontal.setVisible(not bare or (turned and row == chosen.rows - 1))
            vertical.setVisible((column == 0 and not turned) if bare else left_axis.isVisible())
            if place in self.titles:
                # The title of a row has its caption beside it.
                room, top = max(size + gap, 0.45 * width * turned), y - chosen.above
                self.titles[place].place(x - gap / 2, top, room)
                caption = (x + room, top + 1, width - room) if turned else (x - gap / 2, top + line, room)
                self.captions[place].place(*caption)
                self._stripes[place].setRect(x, y - 5, width if turned else size, 3)
            self._label_axes(place)

        x, y, length = x0 + width + gap + 4, y0 + 2 * line + 8, height - 2 * line - 8 - chosen.below
        self._bar.setGeometry(QRectF(x, y, BAR_WIDTH, length))
        self._bar_axis.setWidth(bar_digits)
        self._bar_axis.setGeometry(QRectF(x + BAR_WIDTH, y, bar_digits, length))
        self.bar_title.place(x - gap, y - 2 * line + 4, right + margin)
        self.bar_note.place(x + BAR_WIDTH + bar_digits, y, length)
        self.bar_note.setVisible(not bare)

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        # pyqtgraph resizes itself before the cells exist.
        if getattr(self, "_cells", None):
            self._lay_out()
