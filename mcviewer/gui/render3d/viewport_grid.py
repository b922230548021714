"""Volumes side by side in one render window, seen through one camera."""

from typing import Any

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QImage, QMouseEvent
from PySide6.QtWidgets import QApplication, QWidget
from pyvistaqt import QtInteractor
from vtkmodules.vtkInteractionStyle import vtkInteractorStyleTrackballCamera
from vtkmodules.vtkRenderingCore import vtkCamera, vtkCellPicker

from mcviewer.figures import rulers
from mcviewer.figures.camera import HALF_VIEW, Camera, turned
from mcviewer.gui import theme
from mcviewer.gui.render3d.actors import EM, rgb
from mcviewer.gui.render3d.geometry import Cloud, GeometryBuilder
from mcviewer.gui.render3d.viewport import Viewport
from mcviewer.scene.view import View
from mcviewer.scene.volume.stage import Stage

__all__ = ["GeometryBuilder", "ViewportGrid"]

# Smoothing the edges is slow in software, so it waits until the picture has stood still for this long.
STILL_MS = 300
HOVER_MS = 40


class ViewportGrid(QObject):
    """The renderers are VTK's own, since PyVista fixes the number of its subplots at construction.

    `hovered` gives the point under the pointer and the value there, or None.
    """

    picked = Signal(tuple)
    hovered = Signal(object)
    turned = Signal(tuple)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.plotter = QtInteractor(parent, auto_update=False, multi_samples=0, lighting="none")
        # The plotter's keys would close it, and its drops would load meshes.
        self.plotter.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plotter.setAcceptDrops(False)
        self.plotter.setMouseTracking(True)
        self.camera = vtkCamera()
        self.viewports: list[Viewport] = []
        self.stage: Stage | None = None
        self._titles: list[str] = []
        self._wanted, self._fits = View.camera, True
        self._cursor: tuple[float, ...] | None = None
        self._laid_out: object = None
        self._marked: object = None
        self.pointer = self._pressed = QPointF()
        self._still = QTimer(self, singleShot=True, interval=STILL_MS)
        self._still.timeout.connect(self._polish)
        self._hover = QTimer(self, singleShot=True, interval=HOVER_MS)
        self._hover.timeout.connect(lambda: self.hovered.emit(self._pick(self.pointer)))
        self._style = vtkInteractorStyleTrackballCamera()
        self._style.AddObserver("StartInteractionEvent", self._start_turning)
        self._style.AddObserver("EndInteractionEvent", self._report_camera)
        self._before_turning = self.numbers
        self.plotter.iren.interactor.SetInteractorStyle(self._style)
        self.plotter.renderer.InteractiveOff()
        self._observer = self.plotter.render_window.AddObserver("StartEvent", self._prepare)
        self.plotter.installEventFilter(self)

    @property
    def numbers(self) -> tuple[float, ...]:
        """The camera as a view holds it."""
        return *self.camera.GetPosition(), *self.camera.GetFocalPoint(), *self.camera.GetViewUp()

    def _start_turning(self, *_: Any) -> None:
        self._before_turning = self.numbers
        self._smooth(False)

    def _report_camera(self, *_: Any) -> None:
        self._still.start()
        if not np.allclose(self.numbers, self._before_turning, rtol=0, atol=1e-9):
            self.turned.emit(self.numbers)

    def set_camera(self, camera: tuple[float, ...], fits: bool) -> None:
        """One that `fits` gives only the direction, and the distance follows the stage and the widget's size."""
        self._wanted, self._fits = camera, fits
        self._aim()
        self.draw()

    def _aim(self) -> None:
        numbers, (_, size, em) = self._wanted, self._cells()
        if self._fits and self.stage is not None:
            numbers = rulers.fitted(numbers, self.stage.frame, size, em)
        self.camera.SetPosition(numbers[:3])
        self.camera.SetFocalPoint(numbers[3:6])
        self.camera.SetViewUp(numbers[6:])

    def for_turning(self) -> tuple[float, ...]:
        """A fitted camera steps back and looks at the stage's middle, so that a whole turn cuts nothing off."""
        if not self._fits or self.stage is None:
            return self.numbers
        (_, size, em), frame = self._cells(), self.stage.frame
        middle, camera = frame.box.mean(axis=0), Camera.of(self.numbers)
        around = [Camera.of(turned(self.numbers, degrees)) for degrees in range(0, 360, 15)]
        seen = np.concatenate([(frame.corners - middle) @ one.axes.T for one in around])
        slopes = HALF_VIEW * (size - 2 * em * rulers.MARGINS).clip(size / 2) / size.min()
        distance = (np.abs(seen[:, :2]) / slopes + seen[:, 2:]).max()
        return *(middle + distance * camera.axes[2]).tolist(), *middle.tolist(), *self.numbers[6:]

    def show_cursor(self, cursor: tuple[float, ...] | None) -> None:
        self._cursor = cursor
        if self.stage is not None:
            for viewport in self.viewports:
                viewport.show_cursor(cursor, self.stage.frame)
        self.draw()

    def clear(self) -> None:
        self.show([], None, [])

    def show(self, titles: list[str], stage: Stage | None, clouds: list[Cloud | None]) -> None:
        window, self.stage, self._titles = self.plotter.render_window, stage, titles
        # A viewport that is removed frees its buffers, which needs their context.
        if self.plotter.isValid():
            self.plotter.makeCurrent()
        while len(self.viewports) < len(titles):
            self.viewports.append(Viewport(self.camera))
            window.AddRenderer(self.viewports[-1].renderer)
        while len(self.viewports) > len(titles):
            window.RemoveRenderer(self.viewports.pop().renderer)
        self.plotter.renderer.SetBackground(rgb(theme.paper()))
        for viewport, own, cloud in zip(self.viewports, stage.shapes if stage else [], clouds, strict=True):
            viewport.show(own, cloud)
        self._prepare()
        self.draw()

    def draw(self) -> None:
        self._smooth(False)
        self._still.start()
        self.plotter.update()

    def _smooth(self, on: bool) -> None:
        self._still.stop()
        for viewport in self.viewports:
            viewport.renderer.SetUseFXAA(on)

    def _polish(self) -> None:
        # A cloud has no edges, and is slow to draw again.
        if not any(viewport.renderer.GetVolumes().GetNumberOfItems() for viewport in self.viewports):
            self._smooth(True)
            self.plotter.update()

    def _cells(self) -> tuple[int, np.ndarray, float]:
        """The columns that show the stage largest, and in pixels a viewport's size and the height of its text."""
        window, count = self.plotter.render_window, max(1, len(self.viewports))
        whole, shape = np.maximum(window.GetSize(), 1), np.ones(2)
        if self.stage is not None:
            shape = np.ptp(self.stage.frame.corners @ Camera.of(self.stage.frame.oblique).axes[:2].T, axis=0)
        sizes = {columns: whole / (columns, -(-count // columns)) for columns in range(count, 0, -1)}
        em = EM * window.GetDPI() / 72
        columns = max(sizes, key=lambda columns: ((sizes[columns] - 2 * em * rulers.MARGINS) / shape).min())
        return columns, sizes[columns], em

    def _prepare(self, *_: Any) -> None:
        """Before each picture, bring up to date what depends on the widget's size or on the camera."""
        if self.stage is None or not self.viewports:
            self._laid_out = None
            return
        frame, (columns, size, em) = self.stage.frame, self._cells()
        rows = -(-len(self.viewports) // columns)
        if self._laid_out != (layout := (frame, self._titles, columns, *size, em, theme.paper().name())):
            self._laid_out = layout
            self.camera.SetUseHorizontalViewAngle(bool(size[0] < size[1]))
            for place, (viewport, title) in enumerate(zip(self.viewports, self._titles, strict=True)):
                row, column = divmod(place, columns)
                viewport.renderer.SetViewport(
                    column / columns, 1 - (row + 1) / rows, (column + 1) / columns, 1 - row / rows
                )
                viewport.dress(title, size, em, frame)
                viewport.show_cursor(self._cursor, frame)
            if self._fits and not self._style.GetState():
                self._aim()
        camera = Camera.of(self.numbers)
        # One camera serves all, so its range must hold what any viewport shows, with probes and lobes.
        distance = float(np.linalg.norm(camera.position - frame.box.mean(axis=0)))
        self.camera.SetClippingRange(0.02 * distance, 2 * distance + 20)
        if self._marked != (marked := (layout, self.numbers)):
            self._marked = marked
            for place, viewport in enumerate(self.viewports):
                marks = rulers.Marks()
                if rulers.has_rulers(size, em):
                    marks = rulers.rulers(frame, lambda points: (camera.project(points) * size.min() + size) / 2, em)
                if place == (rows - 1) * columns:
                    rulers.add_marker(marks, camera, np.zeros(2), em)
                viewport.overlay.show(marks)

    def picture(self, size: QSize) -> QImage:
        """Draw at another size, with the text in proportion."""
        before, window, ratio = self.plotter.size(), self.plotter.render_window, self.plotter.devicePixelRatioF()
        dpi = window.GetDPI()
        self.plotter.resize(size / ratio)
        share = min(size.width() / before.width(), size.height() / before.height()) / ratio
        window.SetDPI(max(20, round(window.GetDPI() * share)))
        self._smooth(True)
        self.plotter.update()
        image: QImage = self.plotter.grabFramebuffer()
        self.plotter.resize(before)
        window.SetDPI(dpi)
        self._prepare()
        self.plotter.update()
        image.setDevicePixelRatio(1)
        return image.scaled(size, mode=Qt.TransformationMode.SmoothTransformation)

    def _pick(self, position: QPointF) -> tuple[tuple[float, ...], float] | None:
        """The point of the current under a position, and the value of its shape there, or NaN."""
        # Shares of the widget's size hold whatever the screen's pixel ratio is.
        x, y = position.x() / self.plotter.width(), 1 - position.y() / self.plotter.height()
        width, height = self.plotter.render_window.GetSize()
        for viewport in self.viewports:
            left, bottom, right, top = viewport.renderer.GetViewport()
            picker = vtkCellPicker()
            if left <= x < right and bottom <= y < top and picker.Pick(x * width, y * height, 0, viewport.renderer):
                shape = next((one.shape for one in viewport.actors if one.actor is picker.GetActor()), None)
                if shape is None or shape.values is None:
                    return picker.GetPickPosition(), np.nan
                point, mesh = picker.GetPointId(), shape.mesh
                at = picker.GetPickPosition() if mesh.anchors is None else tuple(mesh.anchors[point].tolist())
                return at, float(shape.values[point])
        return None

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Leave:
            self._hover.stop()
            self.hovered.emit(None)
        elif event.type() == QEvent.Type.MouseMove and isinstance(event, QMouseEvent):
            self.pointer = event.position()
            if event.buttons() == Qt.MouseButton.NoButton:
                self._hover.start()
        elif isinstance(event, QMouseEvent) and event.button() == Qt.MouseButton.LeftButton:
            if event.type() != QEvent.Type.MouseButtonRelease:
                self._pressed = event.position()
            elif (event.position() - self._pressed).manhattanLength() < QApplication.startDragDistance() / 2 and (
                found := self._pick(event.position())
            ):
                self.picked.emit(found[0])
        return False

    def close(self) -> None:
        self._still.stop()
        self._hover.stop()
        self._style.RemoveAllObservers()
        self.plotter.render_window.RemoveObserver(self._observer)
        self.plotter.removeEventFilter(self)
        self.plotter.close()
