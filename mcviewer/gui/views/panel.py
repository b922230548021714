"""One image with physical coordinates and a crosshair, as an item of an image grid."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainterPath
from PySide6.QtWidgets import QGraphicsPathItem

from mcviewer.scales import SHADES, Scale

MISSING_COLOR = 128, 128, 128
CROSSHAIR_COLOR = QColor(255, 255, 255, 170)
# The crosshair leaves the point itself free, by this share of the panel.
CROSSHAIR_GAP = 0.035


@cache
def lookup_table(colormap: str) -> np.ndarray:
    from matplotlib import colormaps

    colors = colormaps[colormap](np.linspace(0, 1, SHADES), bytes=True)[:, :3]
    return np.vstack([colors, MISSING_COLOR]).astype(np.uint8)


class Panel(pg.ViewBox):
    """Its coordinates are fractions of the side, so tiny and huge cubes draw alike."""

    def __init__(self) -> None:
        super().__init__(enableMenu=False, enableMouse=False, defaultPadding=0)
        self.disableAutoRange()
        self.on_pick: Callable[[float, float], object] = lambda u, v: None
        self.on_zoom: Callable[[float, float, float], object] = lambda factor, u, v: None
        self.on_pan: Callable[[float, float], object] = lambda du, dv: None
        self.image = pg.ImageItem(axisOrder="row-major")
        self.addItem(self.image, ignoreBounds=True)
        self.crosshair = self.add_path(CROSSHAIR_COLOR)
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
            self.image.setLookupTable(lookup_table(scale.colormap), update=False)
        self.image.setImage(scale.shades(values), autoLevels=False)
        if values.shape != self._shape:
            self._shape = values.shape
            height, width = (size / (size - 1) if size > 1 else 1 for size in values.shape)
            self.image.setRect(QRectF(-width / 2, -height / 2, width, height))

    def show_crosshair(self, u: float, v: float) -> None:
        gap = CROSSHAIR_GAP * self.viewRect().width()
        path = QPainterPath()
        for sign in -1, 1:
            path.moveTo(u + sign * gap, v)
            path.lineTo(sign, v)
            path.moveTo(u, v + sign * gap)
            path.lineTo(u, sign)
        self.crosshair.setPath(path)

    def _pick(self, position: QPointF) -> None:
        point = self.mapSceneToView(position)
        self.on_pick(min(0.5, max(-0.5, point.x())), min(0.5, max(-0.5, point.y())))

    def mouseClickEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            event.accept()
            self._pick(event.scenePos())

    def mouseDragEvent(self, event: Any, axis: Any = None) -> None:
        event.accept()
        if event.button() == Qt.MouseButton.LeftButton:
            self._pick(event.scenePos())
        else:
            step = self.mapSceneToView(event.lastScenePos()) - self.mapSceneToView(event.scenePos())
            self.on_pan(step.x(), step.y())

    def wheelEvent(self, event: Any, axis: Any = None) -> None:
        event.accept()
        point = self.mapSceneToView(event.scenePos())
        self.on_zoom(1.2 ** (event.delta() / 120), point.x(), point.y())
