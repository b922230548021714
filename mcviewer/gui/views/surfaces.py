"""The 3D tab. VTK is loaded only when the tab is first shown, and off the window's thread."""

from functools import partial
from importlib import import_module
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QVBoxLayout, QWidget
from superqt import QRangeSlider

from mcviewer.comparison import Scene
from mcviewer.gui import opengl, widgets
from mcviewer.gui.document import Document
from mcviewer.gui.tasks import Lane
from mcviewer.gui.views.page import Page


class SurfacesPage(Page):
    title = "3D"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.lane = Lane(self)
        self.stage: Any = None
        self._shaper: Any = None
        self._failure = ""
        self._holder = QWidget()
        QVBoxLayout(self._holder).setContentsMargins(0, 0, 0, 0)

        self.slider = QRangeSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(1, 99)
        self.slider.setFixedWidth(180)
        self.slider.setToolTip(widgets.tooltip("The outer and inner level, the same absolute values for all"))
        self.slider.valueChanged.connect(lambda percents: document.look(levels=tuple(p / 100 for p in percents)))
        self.note = widgets.hint()
        self.reset = widgets.button("Reset camera", "Look at the whole cube again", self._reset)
        self.arrange(self._holder, "Levels", self.slider, self.note, self.reset)

    def obstacle(self) -> str | None:
        if cause := opengl.obstacle() or self._failure:
            return (
                f"The 3D view cannot draw here: {cause}.\n"
                "The other views work. Update the graphics driver, or install Mesa for software drawing."
            )
        if self.stage is None:
            if not self.lane.busy:
                load = partial(import_module, "mcviewer.gui.stage.stage")
                self.lane.submit(load, self._build, self._give_up)
            return "Starting the 3D view…"
        return super().obstacle()

    def _build(self, module: Any) -> None:
        self.stage = module.Stage(self._holder)
        self._shaper = module.Shaper()
        self._holder.layout().addWidget(self.stage.plotter)  # type: ignore[union-attr]
        self.wake()

    def _give_up(self, message: str) -> None:
        self._failure = message
        self.wake()

    def refresh(self) -> None:
        scene, view = self.document.scene, self.document.view
        if self.is_new("shapes", scene, view.levels):
            widgets.quietly(self.slider.setValue, tuple(round(100 * level) for level in view.levels))
            self.note.setText(scene.levels_text(view))
            self.lane.supersede(partial(self._shaper.build, scene, view), partial(self._show, scene))

    def _show(self, scene: Scene, shapes: Any) -> None:
        self.stage.show(scene, shapes)

    def _reset(self) -> None:
        if self.stage is not None:
            self.stage.reset_camera()

    def picture(self) -> QImage:
        return super().picture() if self.stage is None else self.stage.plotter.grabFramebuffer()

    def shut_down(self) -> None:
        super().shut_down()
        if self.stage is not None:
            self.stage.close()
            self.stage, self._failure = None, "the window is closed"
