"""A turntable or a cycle of the current, taken from the 3D view one frame at a time, between other events."""

from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QProgressDialog, QWidget

from mcviewer.figures.camera import turned
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.controllers.files import Files
from mcviewer.gui.views.volume.surfaces import SurfacesPage
from mcviewer.io.writers.movie import MOVIE_FORMATS, write_movie
from mcviewer.scene.volume import instants

TURNTABLE_FRAMES, CYCLE_FRAMES = 90, 40
# A larger view is filmed at this size, since all frames are held until they are written.
LARGEST = QSize(1280, 960)


def has_cycle(document: Document) -> bool:
    dataset, view = document.dataset, document.view
    oscillates = dataset is not None and dataset.per_frequency and view.quantity in instants.QUANTITIES
    return oscillates and bool(document.scene.layers) and document.scene.paint is None


def film(window: QWidget, document: Document, files: Files, page: SurfacesPage, turntable: bool) -> None:
    title, tail = ("Export a turntable", "-turntable") if turntable else ("Export the phase animation", "-cycle")
    if target := files.ask_target(title, tail, MOVIE_FORMATS):
        Filming(window, document, files, page, turntable, target)


class Filming(QProgressDialog):
    """It keeps the user from changing the view meanwhile, and puts the view back at the end."""

    def __init__(
        self,
        window: QWidget,
        document: Document,
        files: Files,
        page: SurfacesPage,
        turntable: bool,
        target: tuple[Path, bool],
    ) -> None:
        super().__init__("Taking the frames…", "Cancel", 0, TURNTABLE_FRAMES if turntable else CYCLE_FRAMES, window)
        self._document, self._files, self._page, self._turntable, self._target = (
            document,
            files,
            page,
            turntable,
            target,
        )
        self._before = {name: getattr(document.view, name) for name in ("page", "phase", "camera", "fit_camera")}
        self._frames: list[np.ndarray] = []
        self._camera: tuple[float, ...] = ()
        self._size = QSize()
        if not page.isVisible():
            document.look(page=page.title)
        self._timer = QTimer(self, interval=5)
        self._timer.timeout.connect(self._step)
        self.canceled.connect(self._end)
        self.setWindowModality(Qt.WindowModality.WindowModal)
        self.setAutoReset(False)
        self.show()
        self._timer.start()

    def _step(self) -> None:
        page = self._page
        if self._document.jobs.busy or page.jobs.busy:
            return
        if (excuse := page.obstacle()) or page.stage is None or not page.isVisible():
            self._end()
            self._files.jobs.failed.emit(excuse or "The 3D view is not on show, so there is nothing to film.")
            return
        if self._camera:
            image = page.picture(self._size).convertToFormat(QImage.Format.Format_RGBA8888)
            self._frames.append(np.reshape(image.constBits(), (image.height(), image.width(), 4))[..., :3].copy())
        else:
            self._camera, size = page.viewports.for_turning(), page.canvas.size() * page.devicePixelRatioF()
            size = size.scaled(size.boundedTo(LARGEST), Qt.AspectRatioMode.KeepAspectRatio)
            self._size = QSize(size.width() // 2 * 2, size.height() // 2 * 2)
        if (degrees := 360 * len(self._frames) / self.maximum()) == 360:
            self._files.write(self._target[0], partial(write_movie, self._frames, *self._target))
            self._end()
            return
        if self._turntable:
            page.viewports.set_camera(turned(self._camera, degrees), fits=False)
        else:
            self._document.look(phase=degrees)
        self.setValue(len(self._frames))

    def _end(self) -> None:
        self._timer.stop()
        self._document.look(**self._before)
        if self._page.viewports is not None:
            self._page.viewports.set_camera(self._document.view.camera, self._document.view.fit_camera)
        self.hide()
        self.deleteLater()
