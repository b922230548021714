"""The 3D tab. VTK is loaded only when the tab is first shown, and off the window's thread."""

from functools import partial
from importlib import import_module
from typing import Any

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QHBoxLayout, QWidget
from superqt import QRangeSlider

from mcviewer.gui import widgets
from mcviewer.gui.controllers import navigation
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.job_queue import JobQueue
from mcviewer.gui.panels.phase import SHAPES_QUEUE
from mcviewer.gui.render3d import opengl
from mcviewer.gui.views.page import Page, picture_of
from mcviewer.gui.views.volume.color_bar import ColorBar
from mcviewer.gui.views.volume.geometry_box import GeometryBox
from mcviewer.scene.comparison import Scene
from mcviewer.scene.scales import number_text, solid_scale
from mcviewer.scene.view import BODIES, VECTORS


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

        self.body = widgets.Choice(
            {name: name.replace("none", "no surface") for name in BODIES}, lambda name: document.look(body=name)
        )
        self.vectors = widgets.Choice(
            {name: name.replace("none", "no vectors") for name in VECTORS}, lambda name: document.look(vectors=name)
        )
        self.planes = widgets.check_box(
            "Planes",
            "Show the slices through the crosshair. A click on a surface moves it.",
            lambda on: document.look(planes=on),
        )
        self.slider = QRangeSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(1, 99)
        self.slider.setFixedWidth(130)
        self.slider.setToolTip(widgets.tooltip("The outer and inner level, the same absolute values for all"))
        self.slider.valueChanged.connect(lambda percents: document.look(levels=tuple(p / 100 for p in percents)))
        self.note = widgets.hint()
        self.geometry_box = GeometryBox(document)
        self.arrange(self._holder, self.body, self.vectors, self.planes, self.geometry_box, self.slider, self.note)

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
        self.viewports.turned.connect(lambda camera: self.document.look(camera=camera))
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
        scene, view = self.document.scene, self.document.view
        scale = solid_scale(scene, view) if view.body == "volume" else None
        if self.is_new("shapes", scene, view.levels, view.body, view.vectors, scale, view.geometry):
            self.jobs.supersede(partial(self._builder.build, scene, view), partial(self._show, self._builder, scene))
            self._show_controls()
        if self.is_new("camera", view.camera):
            self.viewports.set_camera(view.camera)
        if self.is_new("planes", cursor := scene.cursor_at(scene.indices(view.cursor)) if view.planes else None):
            widgets.quietly(self.planes.setChecked, view.planes)
            self.viewports.show_cursor(cursor)

    def _show_controls(self) -> None:
        scene, view = self.document.scene, self.document.view
        self.geometry_box.follow()
        self.body.show_value(view.body)
        self.vectors.show_value(view.vectors)
        widgets.quietly(self.slider.setValue, tuple(round(100 * level) for level in view.levels))
        self.slider.setVisible(view.body == "isosurfaces")
        self.bar.setVisible(view.body == "volume")
        if view.body == "volume":
            self.bar.show_scale(solid_scale(scene, view), scene.solid_quantity)
        notes = {
            f"{scene.levels_text(view)}.": view.body == "isosurfaces",
            f"A full glyph is {number_text(scene.vector_peak)}.": view.vectors == "glyphs",
            "All streamlines start at the same points.": view.vectors == "streamlines",
        }
        self.note.setText(" ".join(note for note, due in notes.items() if due))

    def _show(self, builder: Any, scene: Scene, shapes: Any) -> None:
        if builder is self._builder:
            self.viewports.show(scene, shapes)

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
