"""A board of diagrams. It is painted off the window's thread, and the widget only shows the picture."""

from dataclasses import dataclass, replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontInfo, QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QWidget

from mcviewer.gui import theme
from mcviewer.scene.diagrams import FAINT, GRID, INK, Board, Diagram, Layout, Mark, Readout, lay_out

Align = Qt.AlignmentFlag
# The side of the square in which a text is aligned, in pixels.
TEXT_ROOM = 8000
# A drag may start this share of a diagram's side outside it.
SLACK = 0.04
# In pixels, from the pointer to its readout.
PLATE_OFFSET = 16


@dataclass(frozen=True)
class Easel:
    """What painting needs to know of the widget."""

    width: int
    height: int
    ratio: float
    font: QFont
    em: int
    paper: str
    colors: dict[str, str]

    def paint(self, board: Board) -> tuple[QImage, Layout]:
        layout = lay_out(board, self.width, self.height, self.em)
        return self.picture(layout), layout

    def picture(self, layout: Layout) -> QImage:
        picture = QImage(round(self.width * self.ratio), round(self.height * self.ratio), QImage.Format.Format_RGB32)
        picture.setDevicePixelRatio(self.ratio)
        picture.fill(QColor(self.paper))
        with QPainter(picture) as painter:
            painter.setFont(self.font)
            for mark in layout.marks:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing, mark.kind != "faces")
                self.draw(painter, mark)
        return picture

    def draw(self, painter: QPainter, mark: Mark) -> None:
        color, points = QColor(self.colors.get(mark.color, mark.color)), mark.points
        color.setAlphaF(color.alphaF() * mark.opacity)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        if mark.kind == "image":
            rows, columns, _ = mark.colors.shape
            pixels = QImage(mark.colors.data, columns, rows, 4 * columns, QImage.Format.Format_RGBA8888)
            painter.drawImage(QRectF(QPointF(*points[0]), QPointF(*points[1])), pixels)
        elif mark.kind == "faces":
            painter.setPen(Qt.PenStyle.NoPen)
            for face, shade in zip(points.tolist(), mark.colors.tolist(), strict=True):
                painter.setBrush(QColor(*shade))
                painter.drawPolygon([QPointF(x, y) for x, y in face])
        elif mark.kind == "dots":
            painter.setPen(QPen(color, 5, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
            for x, y in points.tolist():
                painter.drawPoint(QPointF(x, y))
        elif mark.kind == "text":
            across, down = mark.side
            x, y = points + np.array(mark.side) * (0.3 * self.em + TEXT_ROOM / 2) - TEXT_ROOM / 2
            flags = (Align.AlignRight, Align.AlignHCenter, Align.AlignLeft)[across + 1]
            flags |= (Align.AlignBottom, Align.AlignVCenter, Align.AlignTop)[down + 1]
            painter.setPen(color)
            painter.drawText(QRectF(x, y, TEXT_ROOM, TEXT_ROOM), flags, mark.text)
        else:
            style = Qt.PenStyle.DashLine if mark.kind == "dashes" else Qt.PenStyle.SolidLine
            painter.setPen(QPen(color, 0.6 if mark.color in (FAINT, GRID) else 1.8, style))
            painter.drawPath(pg.arrayToQPath(*np.ascontiguousarray(points.T), connect="finite"))


class BoardView(QWidget):
    """`dragged` carries the diagram, and where in it the drag began and now is."""

    resized = Signal()
    pressed = Signal()
    dragged = Signal(object, object, object)

    def __init__(self) -> None:
        super().__init__()
        self.image = QImage()
        self.places: list[tuple[Diagram, np.ndarray, np.ndarray]] = []
        self._drag: tuple[Diagram, np.ndarray, np.ndarray, np.ndarray] | None = None
        self.message = ""
        self._pointer: np.ndarray | None = None
        self.setMouseTracking(True)

    def easel(self) -> Easel:
        colors = {INK: theme.ink().name(), FAINT: theme.faint().name(), GRID: f"#70{theme.faint().name()[1:]}"}
        font, ratio = QFont(self.font()), self.devicePixelRatioF()
        size = max(1, self.width()), max(1, self.height())
        return Easel(*size, ratio, font, QFontInfo(font).pixelSize(), theme.paper().name(), colors)

    def show_picture(self, image: QImage, layout: Layout | None) -> None:
        self.image, self.places = image, [] if layout is None else layout.places
        self.message = ""
        self.update()

    def show_message(self, message: str) -> None:
        self.show_picture(QImage(), None)
        self.message = message

    @property
    def readout(self) -> Readout | None:
        """With its marks in the widget's own places."""
        for diagram, corner, size in self.places if self._pointer is not None else ():
            place = (self._pointer - corner) / size
            if diagram.read is not None and (np.abs(place - 0.5) <= 0.5).all() and (found := diagram.read(place)):
                return replace(found, marks=[replace(mark, points=corner + mark.points * size) for mark in found.marks])
        return None

    def _paint_readout(self, painter: QPainter, readout: Readout, pointer: np.ndarray) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        easel = self.easel()
        for mark in readout.marks:
            easel.draw(painter, mark)
        plate = painter.boundingRect(QRectF(self.rect()), Align.AlignLeft, readout.text).adjusted(0, 0, 12, 6)
        x, y = pointer + PLATE_OFFSET
        if y + plate.height() > self.height():
            y -= plate.height() + 2 * PLATE_OFFSET
        plate.moveTo(max(1, min(x, self.width() - plate.width() - 1)), y)
        painter.setPen(QPen(theme.faint(), 0.8))
        painter.setBrush(theme.paper())
        painter.drawRoundedRect(plate, 3, 3)
        painter.setPen(theme.ink())
        painter.drawText(plate.adjusted(6, 3, 0, 0), Align.AlignLeft, readout.text)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.paper())
            if not self.image.isNull():
                target = QRectF(self.rect())
                target.setSize(self.image.size().toSizeF().scaled(target.size(), Qt.AspectRatioMode.KeepAspectRatio))
                target.moveCenter(QRectF(self.rect()).center())
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                painter.drawImage(target, self.image)
            else:
                painter.setPen(theme.faint())
                painter.drawText(self.rect(), Align.AlignCenter | Qt.TextFlag.TextWordWrap, self.message)
            if self._pointer is not None and (readout := self.readout):
                self._paint_readout(painter, readout, self._pointer)

    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = None
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.resized.emit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._drag = None
        for diagram, corner, size in self.places:
            start = (np.array([event.position().x(), event.position().y()]) - corner) / size
            if event.button() == Qt.MouseButton.LeftButton and (np.abs(start - 0.5) <= 0.5 + SLACK).all():
                self._drag = diagram, corner, size, start
                self.pressed.emit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pointer = np.array([event.position().x(), event.position().y()])
        if any(diagram.read for diagram, _, _ in self.places):
            self.update()
        if self._drag is not None:
            diagram, corner, size, start = self._drag
            self.dragged.emit(diagram, start, (self._pointer - corner) / size)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drag = None
