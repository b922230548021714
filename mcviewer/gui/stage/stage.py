"""Volumes side by side in one render window, seen through one camera."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QWidget
from pyvistaqt import QtInteractor
from vtkmodules.vtkInteractionStyle import vtkInteractorStyleTrackballCamera
from vtkmodules.vtkRenderingCore import vtkCamera

from mcviewer.comparison import Scene
from mcviewer.gui import theme
from mcviewer.gui.stage.booth import Booth, rgb
from mcviewer.gui.stage.shapes import Shape, Shaper

__all__ = ["Shaper", "Stage"]

# Position, focal point and the direction that is up.
HOME = (2.85, 2.2, 1.65), (0.0, 0.0, -0.04), (0.0, 0.0, 1.0)


class Stage(QObject):
    """The renderers are VTK's own, since PyVista fixes the number of its subplots at construction."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.plotter = QtInteractor(parent, auto_update=False, multi_samples=0, lighting="none")
        # The plotter's keys would close it, and its drops would load meshes.
        self.plotter.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plotter.setAcceptDrops(False)
        self.camera = vtkCamera()
        self.booths: list[Booth] = []
        self._style = vtkInteractorStyleTrackballCamera()
        self.plotter.iren.interactor.SetInteractorStyle(self._style)
        self.plotter.renderer.InteractiveOff()
        self.plotter.installEventFilter(self)
        self.reset_camera()

    def reset_camera(self) -> None:
        self.camera.SetPosition(HOME[0])
        self.camera.SetFocalPoint(HOME[1])
        self.camera.SetViewUp(HOME[2])
        self.draw()

    def show(self, scene: Scene, shapes: list[list[Shape]]) -> None:
        window = self.plotter.render_window
        while len(self.booths) < len(shapes):
            self.booths.append(Booth(self.camera))
            window.AddRenderer(self.booths[-1].renderer)
        while len(self.booths) > len(shapes):
            window.MakeCurrent()
            window.RemoveRenderer(self.booths.pop().renderer)
        self.plotter.renderer.SetBackground(rgb(theme.paper()))
        for booth, layer, own in zip(self.booths, scene.layers, shapes, strict=True):
            booth.dress(layer.title, scene.side)
            booth.show(own)
        self._arrange()
        self.draw()

    def draw(self) -> None:
        if self.booths:
            self.booths[0].renderer.ResetCameraClippingRange()
        self.plotter.update()

    def _arrange(self) -> None:
        """Square booths, as large as they can be, in the middle of the window."""
        count, width, height = len(self.booths), max(1, self.plotter.width()), max(1, self.plotter.height())
        if not count:
            return

        def size_with(columns: int) -> float:
            return min(width / columns, height / -(-count // columns))

        columns = max(range(count, 0, -1), key=size_with)
        across, down = size_with(columns) / width, size_with(columns) / height
        left, top = (1 - columns * across) / 2, (1 + -(-count // columns) * down) / 2
        for place, booth in enumerate(self.booths):
            row, column = divmod(place, columns)
            x, y = left + column * across, top - row * down
            booth.renderer.SetViewport(max(0, x), max(0, y - down), min(1, x + across), min(1, y))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._arrange()
        return False

    def close(self) -> None:
        self.plotter.removeEventFilter(self)
        self.plotter.close()
