"""Volumes side by side in one render window, seen through one camera."""

from typing import Any

from PySide6.QtCore import QEvent, QObject, QPointF, QSize, Qt, Signal
from PySide6.QtGui import QImage, QMouseEvent
from PySide6.QtWidgets import QApplication, QWidget
from pyvistaqt import QtInteractor
from vtkmodules.vtkInteractionStyle import vtkInteractorStyleTrackballCamera
from vtkmodules.vtkRenderingCore import vtkCamera, vtkCellPicker

from mcviewer.gui import theme
from mcviewer.gui.render3d.geometry import Cloud, GeometryBuilder, Solid
from mcviewer.gui.render3d.viewport import Viewport, rgb
from mcviewer.scene.comparison import Scene

__all__ = ["GeometryBuilder", "ViewportGrid"]


class ViewportGrid(QObject):
    """The renderers are VTK's own, since PyVista fixes the number of its subplots at construction."""

    picked = Signal(tuple)
    turned = Signal(tuple)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.plotter = QtInteractor(parent, auto_update=False, multi_samples=0, lighting="none")
        # The plotter's keys would close it, and its drops would load meshes.
        self.plotter.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plotter.setAcceptDrops(False)
        self.camera = vtkCamera()
        self.viewports: list[Viewport] = []
        self._cursor: tuple[float, ...] | None = None
        self._pressed = QPointF()
        self._style = vtkInteractorStyleTrackballCamera()
        self._style.AddObserver("EndInteractionEvent", self._report_camera)
        self.plotter.iren.interactor.SetInteractorStyle(self._style)
        self.plotter.renderer.InteractiveOff()
        self.plotter.installEventFilter(self)

    def _report_camera(self, *_: Any) -> None:
        self.turned.emit((*self.camera.GetPosition(), *self.camera.GetFocalPoint(), *self.camera.GetViewUp()))

    def set_camera(self, camera: tuple[float, ...]) -> None:
        self.camera.SetPosition(camera[:3])
        self.camera.SetFocalPoint(camera[3:6])
        self.camera.SetViewUp(camera[6:])
        self.draw()

    def show_cursor(self, cursor: tuple[float, ...] | None) -> None:
        self._cursor = cursor
        for viewport in self.viewports:
            viewport.show_cursor(cursor)
        self.draw()

    def clear(self) -> None:
        self.show(Scene(), [])

    def show(self, scene: Scene, shapes: list[list[Solid | Cloud]]) -> None:
        window = self.plotter.render_window
        # A viewport that is removed frees its buffers, which needs their context.
        if self.plotter.isValid():
            self.plotter.makeCurrent()
        while len(self.viewports) < len(shapes):
            self.viewports.append(Viewport(self.camera))
            self.viewports[-1].show_cursor(self._cursor)
            window.AddRenderer(self.viewports[-1].renderer)
        while len(self.viewports) > len(shapes):
            window.RemoveRenderer(self.viewports.pop().renderer)
        self.plotter.renderer.SetBackground(rgb(theme.paper()))
        for viewport, layer, own in zip(self.viewports, scene.layers, shapes, strict=True):
            viewport.dress(layer.title, scene)
            viewport.show(own)
        self._arrange()
        self.draw()

    def draw(self) -> None:
        if self.viewports:
            self.viewports[0].renderer.ResetCameraClippingRange()
        self.plotter.update()

    def _arrange(self) -> None:
        """Square viewports, as large as they can be, in the middle of the window."""
        count, width, height = len(self.viewports), max(1, self.plotter.width()), max(1, self.plotter.height())
        if not count:
            return

        def size_with(columns: int) -> float:
            return min(width / columns, height / -(-count // columns))

        columns = max(range(count, 0, -1), key=size_with)
        across, down = size_with(columns) / width, size_with(columns) / height
        left, top = (1 - columns * across) / 2, (1 + -(-count // columns) * down) / 2
        for place, viewport in enumerate(self.viewports):
            row, column = divmod(place, columns)
            x, y = left + column * across, top - row * down
            viewport.renderer.SetViewport(max(0, x), max(0, y - down), min(1, x + across), min(1, y))

    def picture(self, size: QSize) -> QImage:
        """Draw at another size, with the text in proportion."""
        before, window, ratio = self.plotter.size(), self.plotter.render_window, self.plotter.devicePixelRatioF()
        dpi = window.GetDPI()
        self.plotter.resize(size / ratio)
        self._arrange()
        window.SetDPI(
            max(
                20, round(window.GetDPI() * min(size.width() / before.width(), size.height() / before.height()) / ratio)
            )
        )
        image: QImage = self.plotter.grabFramebuffer()
        self.plotter.resize(before)
        window.SetDPI(dpi)
        self.draw()
        image.setDevicePixelRatio(1)
        return image.scaled(size, mode=Qt.TransformationMode.SmoothTransformation)

    def _pick(self, position: QPointF) -> None:
        # Shares of the widget's size hold whatever the screen's pixel ratio is.
        x, y = position.x() / self.plotter.width(), 1 - position.y() / self.plotter.height()
        width, height = self.plotter.render_window.GetSize()
        for viewport in self.viewports:
            left, bottom, right, top = viewport.renderer.GetViewport()
            picker = vtkCellPicker()
            if left <= x < right and bottom <= y < top and picker.Pick(x * width, y * height, 0, viewport.renderer):
                self.picked.emit(picker.GetPickPosition())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._arrange()
        elif isinstance(event, QMouseEvent) and event.button() == Qt.MouseButton.LeftButton:
            if event.type() != QEvent.Type.MouseButtonRelease:
                self._pressed = event.position()
            elif (event.position() - self._pressed).manhattanLength() < QApplication.startDragDistance() / 2:
                self._pick(event.position())
        return False

    def close(self) -> None:
        self._style.RemoveAllObservers()
        self.plotter.removeEventFilter(self)
        self.plotter.close()
