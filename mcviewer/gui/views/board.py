"""A board of diagrams. It is painted off the window's thread, and the widget only shows the picture."""

from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontInfo, QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QWidget

from mcviewer.gui import theme
from mcviewer.scene.diagrams import FAINT, INK, Board, Diagram, Layout, Mark, lay_out

Align = Qt.AlignmentFlag
# The side of the square in which a text is aligned, in pixels.
TEXT_ROOM = 8000
# A drag may start this share of a diagram's side outside it.
SLACK = 0.04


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
        picture = QImage(round(self.width * self.ratio), round(self.height * self.ratio), QImage.Format.Format_RGB32)
        picture.setDevicePixelRatio(self.ratio)
        picture.fill(QColor(self.paper))
        with QPainter(picture) as painter:
            painter.setFont(self.font)
            for mark in layout.marks:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing, mark.kind != "faces")
                self._paint(painter, mark)
        return picture, layout

    def _paint(self, painter: QPainter, mark: Mark) -> None:
        color, points = QColor(self.colors.get(mark.color, mark.color)), mark.points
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
            painter.setPen(QPen(color, 0.6 if mark.color == FAINT else 1.8, style))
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

    def easel(self) -> Easel:
        colors = {INK: theme.ink().name(), FAINT: theme.faint().name()}
        font, ratio = QFont(self.font()), self.devicePixelRatioF()
        size = max(1, self.width()), max(1, self.height())
        return Easel(*size, ratio, font, QFontInfo(font).pixelSize(), theme.paper().name(), colors)

    def show_picture(self, image: QImage, layout: Layout | None) -> None:
        self.image, self.places = image, [] if layout is None else layout.places
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.paper())
            if not self.image.isNull():
                target = QRectF(self.rect())
                target.setSize(self.image.size().toSizeF().scaled(target.size(), Qt.AspectRatioMode.KeepAspectRatio))
                target.moveCenter(QRectF(self.rect()).center())
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                painter.drawImage(target, self.image)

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
        if self._drag is not None:
            diagram, corner, size, start = self._drag
            self.dragged.emit(diagram, start, (np.array([event.position().x(), event.position().y()]) - corner) / size)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drag = None
