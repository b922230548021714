"""One image with physical coordinates and a crosshair, as an item of an image grid."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QImage, QPainterPath, QPixmap, QTransform
from PySide6.QtWidgets import QGraphicsPathItem, QGraphicsPixmapItem, QGraphicsRectItem, QGraphicsSimpleTextItem

from mcviewer.data.settings import DEFAULT_GRID
from mcviewer.scene.scales import DIVERGING_COLORMAP, SHADES, Scale, own_scale_text

MISSING_COLOR = 128, 128, 128
OWN_SCALE_COLOR = "#F08C00"
# The crosshair leaves the point itself free, by this share of the panel.
CROSSHAIR_GAP = 0.035


@cache
def lookup_table(colormap: str) -> np.ndarray:
    from matplotlib import colormaps

    colors = colormaps[colormap](np.linspace(0, 1, SHADES), bytes=True)[:, :3]
    return np.vstack([colors, MISSING_COLOR]).astype(np.uint8)


@cache
def _packed_table(colormap: str) -> np.ndarray:
    """Each colour as Qt's 0xFFRRGGBB."""
    red, green, blue = lookup_table(colormap).astype(np.uint32).T
    return np.asarray(0xFF000000 | red << 16 | green << 8 | blue, np.uint32)


class Panel(pg.ViewBox):
    """Its coordinates are fractions of the side, so tiny and huge cubes draw alike."""

    def __init__(self) -> None:
        super().__init__(enableMenu=False, enableMouse=False, defaultPadding=0)
        self.disableAutoRange()
        # The box itself paints only its border, which it seldom has.
        self.setFlag(self.GraphicsItemFlag.ItemHasNoContents)
        self.on_grab: Callable[[float, float], object] = lambda u, v: None
        self.on_pick: Callable[[float, float], object] = lambda u, v: None
        self.on_zoom: Callable[[float, float, float], object] = lambda factor, u, v: None
        self.on_pan: Callable[[float, float], object] = lambda du, dv: None
        # Qt paints this itself, which is much quicker than pyqtgraph's image with its colour table.
        self.image = QGraphicsPixmapItem()
        self.image.setShapeMode(QGraphicsPixmapItem.ShapeMode.BoundingRectShape)
        self.addItem(self.image, ignoreBounds=True)
        self.crosshair = self.add_path("white")
        # A dark rim shows the arrows on light colours too.
        self._rims, self.arrows = self.add_path(QColor(20, 20, 20, 200), 3), self.add_path("white")
        self.own_scale: Scale | None = None
        self._plate = QGraphicsRectItem(self)
        self._plate.setBrush(QColor(OWN_SCALE_COLOR))
        self._plate.setPen(Qt.PenStyle.NoPen)
        self._plate.setZValue(20)
        self._plate.hide()
        self._tag = QGraphicsSimpleTextItem(self._plate)
        font = self._tag.font()
        font.setPointSizeF(0.85 * font.pointSizeF())
        self._tag.setFont(font)
        self._tag.setBrush(QColor("black"))
        self._tag.setPos(3, 1)
        self._colormap = ""
        self._shape: tuple[int, ...] = ()

    def add_path(self, color: Any, width: float = 1) -> QGraphicsPathItem:
        item = QGraphicsPathItem()
        item.setPen(pg.mkPen(color, width=width))
        item.setZValue(10)
        self.addItem(item, ignoreBounds=True)
        return item

    def show_values(self, values: np.ndarray, scale: Scale) -> None:
        """Show `values` [vertical, horizontal], whose outer pixels are centred on the cube's faces."""
        if scale.colormap != self._colormap:
            self._colormap = scale.colormap
            level = 20 if scale.colormap == DIVERGING_COLORMAP else 255
            self.crosshair.setPen(pg.mkPen(QColor(level, level, level, 150)))
        colors, (rows, columns) = _packed_table(scale.colormap).take(scale.shades(values)), values.shape
        # The pixmap would otherwise share the array's memory, and outlive it.
        self.image.setPixmap(QPixmap.fromImage(QImage(colors.data, columns, rows, QImage.Format.Format_RGB32).copy()))
        if values.shape != self._shape:
            self._shape = values.shape
            height, width = (size / (size - 1) if size > 1 else 1 for size in values.shape)
            self.image.setTransform(QTransform(width / columns, 0, 0, height / rows, -width / 2, -height / 2))

    def show_nothing(self, scale: Scale) -> None:
        self.show_values(np.full(self._shape or (DEFAULT_GRID, DEFAULT_GRID), np.nan), scale)
        self.show_arrows(*np.empty((2, 0, 2)))
        self.mark(None)

    def show_crosshair(self, u: float, v: float) -> None:
        gap = CROSSHAIR_GAP * self.viewRect().width()
        path = QPainterPath()
        for sign in -1, 1:
            path.moveTo(u + sign * gap, v)
            path.lineTo(sign, v)
            path.moveTo(u, v + sign * gap)
            path.lineTo(u, sign)
        self.crosshair.setPath(path)

    def show_arrows(self, middles: np.ndarray, vectors: np.ndarray) -> None:
        tips, sideways = middles + vectors / 2, vectors[:, ::-1] * (0.18, -0.18)
        barbs = tips - 0.35 * vectors
        ends = np.stack([middles - vectors / 2, tips, barbs + sideways, tips, barbs - sideways, tips], axis=1)
        path = pg.arrayToQPath(*ends.reshape(-1, 2).T, connect="pairs") if len(ends) else QPainterPath()
        self._rims.setPath(path)
        self.arrows.setPath(path)

    def mark(self, own: Scale | None) -> None:
        """Frame and tag a panel that is off the common scale."""
        if own != self.own_scale:
            self.own_scale = own
            self.setFlag(self.GraphicsItemFlag.ItemHasNoContents, own is None)
            self.setBorder(None if own is None else pg.mkPen(OWN_SCALE_COLOR, width=5))
            self._tag.setText("" if own is None else own_scale_text(own))
            self._plate.setRect(self._tag.boundingRect().adjusted(0, 0, 6, 2))
            self._plate.setVisible(own is not None)

    def _grab(self, position: QPointF) -> None:
        point = self.mapSceneToView(position)
        self.on_grab(point.x(), point.y())

    def _pick(self, position: QPointF) -> None:
        point = self.mapSceneToView(position)
        self.on_pick(min(0.5, max(-0.5, point.x())), min(0.5, max(-0.5, point.y())))

    def mouseClickEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            event.accept()
            self._grab(event.scenePos())
            self._pick(event.scenePos())

    def mouseDragEvent(self, event: Any, axis: Any = None) -> None:
        event.accept()
        if event.button() == Qt.MouseButton.LeftButton:
            if event.isStart():
                self._grab(event.buttonDownScenePos())
            self._pick(event.scenePos())
        else:
            step = self.mapSceneToView(event.lastScenePos()) - self.mapSceneToView(event.scenePos())
            self.on_pan(step.x(), step.y())

    def wheelEvent(self, event: Any, axis: Any = None) -> None:
        event.accept()
        point = self.mapSceneToView(event.scenePos())
        self.on_zoom(1.2 ** (event.delta() / 120), point.x(), point.y())
