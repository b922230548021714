"""The 3D tab. VTK is loaded only when the tab is first shown, and off the window's thread."""

from functools import partial
from importlib import import_module
from typing import Any

import numpy as np
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QHBoxLayout, QToolTip, QWidget

from mcviewer.gui import widgets
from mcviewer.gui.controllers import navigation
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.job_queue import JobQueue
from mcviewer.gui.panels.phase import SHAPES_QUEUE
from mcviewer.gui.render3d import opengl
from mcviewer.gui.views.page import Page, picture_of
from mcviewer.gui.views.volume.color_bar import ColorBar
from mcviewer.gui.views.volume.stage_controls import StageControls
from mcviewer.scene.comparison import Scene
from mcviewer.scene.scales import common_scale, number_text
from mcviewer.scene.volume.stage import Stage, corner_of


class SurfacesPage(Page):
    title = "3D"
    figure = "isosurfaces"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.jobs = JobQueue(self)
        self.jobs.setObjectName(SHAPES_QUEUE)
        self.viewports: Any = None
        self._module: Any = None
        self._builder: Any = None
        self._failure = ""
        self.bar = ColorBar()
        self._holder = QWidget()
        self._row = QHBoxLayout(self._holder)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.setSpacing(0)
        self._row.addWidget(self.bar)

        self.bar.hide()
        self.controls = controls = StageControls(document)
        self.body, self.vectors, self.slider = controls.body, controls.vectors, controls.slider
        self.note = widgets.hint()
        self.arrange(self._holder, *controls.parts, self.note)

    @property
    def stage(self) -> Stage | None:
        return self.viewports and self.viewports.stage

    def heading(self) -> tuple[str, str]:
        return self.title, self.stage.caption if self.compact and self.stage else ""

    def obstacle(self) -> str | None:
        if cause := opengl.obstacle() or self._failure:
            return (
                f"The 3D view cannot draw here: {cause}.\n"
                "The other views work. Update the graphics driver, or install Mesa for software drawing."
            )
        if self.viewports is None:
            if not self.jobs.busy:
                self.jobs.submit(
                    partial(import_module, "mcviewer.gui.render3d.viewport_grid"), self._build, self._give_up
                )
            return "Starting the 3D view…"
        return super().obstacle()

    def obstacle_to_print(self) -> str | None:
        """The figure needs no OpenGL."""
        return super().obstacle()

    def _build(self, module: Any) -> None:
        # In a native window of its own, the 3D view does not make Qt send every other view through OpenGL too.
        self._holder.setAttribute(Qt.WidgetAttribute.WA_DontCreateNativeAncestors)
        self._holder.setAttribute(Qt.WidgetAttribute.WA_NativeWindow)
        self._module, self._builder, self.viewports = (
            module,
            module.GeometryBuilder(),
            module.ViewportGrid(self._holder),
        )
        self.viewports.picked.connect(partial(navigation.move_cursor, self.document))
        self.viewports.turned.connect(lambda camera: self.document.look(camera=camera, fit_camera=False))
        self.viewports.hovered.connect(self._read_out)
        self._row.insertWidget(0, self.viewports.plotter, 1)
        self.wake()

    def _give_up(self, message: str) -> None:
        self._failure = message
        self.wake()

    def forget(self) -> None:
        super().forget()
        if self.viewports is not None:
            self._builder = self._module.GeometryBuilder()
            self.viewports.clear()

    def refresh(self) -> None:
        dataset, scene, view = self.document.shown, self.document.scene, self.document.view
        body = view.body, view.levels, view.vectors, corner_of(scene, view), common_scale(scene, view)
        colors = view.colormap, view.range, view.log, view.decibels
        if self.is_new("shapes", scene, body, colors, view.geometry, view.ground, view.probes, view.lobe):
            work = partial(self._builder.build, dataset, scene, view)
            self.jobs.supersede(work, partial(self._show, self._builder, scene))
        if self.is_new("camera", view.camera, view.fit_camera):
            self.viewports.set_camera(view.camera, view.fit_camera)
        if self.is_new("planes", cursor := scene.cursor_at(scene.indices(view.cursor)) if view.planes else None):
            self.viewports.show_cursor(cursor)
            self.controls.follow(self.stage)

    def _show(self, builder: Any, scene: Scene, built: Any) -> None:
        if builder is not self._builder or self.viewports is None:
            return
        (stage, clouds), view = built, self.document.view
        self.viewports.show([layer.title for layer in scene.layers], stage, clouds)
        self.controls.follow(stage)
        self.bar.setVisible(stage.has_bar)
        self.bar.show_scale(stage.scale, stage.quantity)
        notes = {
            stage.caption: bool(stage.caption),
            f"A full glyph is {number_text(scene.vector_peak)} {scene.value_unit}".strip() + ".": view.vectors
            == "glyphs",
            "All streamlines start at the same points.": view.vectors == "streamlines",
        }
        self.note.setText(" ".join(note for note, due in notes.items() if due))
        self.wake()

    def _read_out(self, found: tuple[tuple[float, ...], float] | None) -> None:
        """In a tool tip, since text in the picture would have all of it drawn again."""
        if found is None or self.stage is None:
            QToolTip.hideText()
            return
        (point, value), scene, plotter = found, self.document.scene, self.viewports.plotter
        place = ", ".join(number_text(scene.reading(axis, round(at, 3))) for axis, at in enumerate(point))
        text = f"at ({place}) {scene.ruler.unit}".strip()
        if np.isfinite(value):
            text = f"{self.stage.quantity} = {self.stage.scale.value_text(value, 3)}\n{text}"
        QToolTip.showText(plotter.mapToGlobal(self.viewports.pointer.toPoint()), widgets.tooltip(text), plotter)

    def picture(self, size: QSize | None = None) -> QImage:
        if self.viewports is None or not self._holder.isVisible():
            return picture_of(self.message, size)
        size = size or self._holder.size() * self.devicePixelRatioF()
        bar = round(self.bar.width() * size.height() / self.bar.height()) if self.bar.isVisible() else 0
        bar = min(bar, size.width() // 3)
        image = QImage(size, QImage.Format.Format_RGB32)
        with QPainter(image) as painter:
            painter.drawImage(0, 0, self.viewports.picture(QSize(size.width() - bar, size.height())))
            if bar:
                painter.drawImage(size.width() - bar, 0, picture_of(self.bar, QSize(bar, size.height())))
        return image

    def shut_down(self) -> None:
        super().shut_down()
        if self.viewports is not None:
            self.viewports.close()
            self.viewports, self._failure = None, "the window is closed"
