"""The Export menu's commands."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QBuffer, QSize
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QInputDialog, QWidget

from mcviewer.exporting import dispatch
from mcviewer.exporting.formats import BOX_SUFFIXES, FORMATS, MAX_PIXELS, PATTERN_SUFFIXES
from mcviewer.gui import widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.controllers.files import Files
from mcviewer.gui.controllers.unmarked import take_picture
from mcviewer.gui.views.page import Page
from mcviewer.gui.views.study import StudyPage
from mcviewer.io.atomic import atomic_file

_FIGURE_SUFFIXES = ".pdf", ".svg", ".png"


def _ask_size(parent: QWidget, start: QSize) -> QSize | None:
    dialog = QDialog(parent, windowTitle="Size of the picture")
    form, boxes = QFormLayout(dialog), []
    for title, pixels in ("Width", start.width()), ("Height", start.height()):
        boxes.append(widgets.whole_box(100, MAX_PIXELS))
        boxes[-1].setSuffix(" px")
        boxes[-1].setValue(pixels)
        form.addRow(title, boxes[-1])
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    form.addRow(buttons)
    size = QSize(boxes[0].value(), boxes[1].value()) if dialog.exec() else None
    dialog.deleteLater()
    return size


def _write_png(image: QImage, path: Path, overwrite: bool) -> None:
    buffer = QBuffer()
    if not image.save(buffer, "PNG"):
        raise MemoryError
    with atomic_file(path, overwrite) as stream:
        stream.write(buffer.data().data())


class Exports:
    def __init__(self, window: QWidget, document: Document, files: Files) -> None:
        self._window, self._document, self._files = window, document, files

    def write(self, title: str, tail: str, suffixes: Sequence[str], **choices: Any) -> None:
        dataset, view = self._document.dataset, self._document.view
        formats = {suffix: FORMATS[suffix] for suffix in suffixes}
        if dataset is not None and (target := self._files.ask_target(title, tail, formats)):
            self._files.write(target[0], partial(dispatch.export, dataset, view, *target, **choices))

    def volumes(self) -> None:
        self.write("Export volumes", "-volumes", (".vti", ".mat", ".npz"))

    def table(self, what: str) -> None:
        self.write(f"Export {what}", f"-{what}", (".csv",), what=what)

    def surface(self) -> None:
        self.write("Export the currents on the mesh", "-mesh", (".vtp",))

    def pattern(self) -> None:
        self.write("Export the pattern", "-pattern", (*PATTERN_SUFFIXES, ".csv"), what="pattern")

    def box(self) -> None:
        self.write("Export the near field on a box", "-box", BOX_SUFFIXES)

    def report(self) -> None:
        self.write("Export a report", "-report", (".pdf",), what="report")

    def isosurface(self) -> None:
        assert self._document.dataset is not None
        surfaces = {
            f"{label} at {level:.0%}": (label, level)
            for label in reversed(self._document.dataset.fields())
            for level in self._document.view.levels
        }
        chosen, agreed = QInputDialog.getItem(self._window, "Export an isosurface", "Surface", list(surfaces), 0, False)
        if agreed:
            label, level = surfaces[chosen]
            self.write("Export an isosurface", "-surface", (".stl", ".ply"), results=[label], level=level)

    def figure(self, what: str) -> None:
        self.write("Export a figure", f"-{what}", _FIGURE_SUFFIXES, what=what)

    def view(self, page: Page) -> None:
        """A page that has nothing to show has nothing to print."""
        if (excuse := page.obstacle_to_print()) is not None:
            self._files.jobs.failed.emit(excuse)
        elif isinstance(page, StudyPage):
            formats = {suffix: FORMATS[suffix] for suffix in _FIGURE_SUFFIXES}
            if target := self._files.ask_target("Export a figure", "-study", formats):
                self._files.write(target[0], partial(page.figure_writer(), *target))
        else:
            self.figure(page.figure)

    def copy(self, page: Page) -> None:
        take_picture(page, None, QGuiApplication.clipboard().setImage)
        self._files.status.emit(f"Copied the {page.title} view.")

    def picture(self, page: Page) -> None:
        size = _ask_size(self._window, page.canvas.size() * 2)
        if size is not None and (target := self._files.ask_target("Export the view", "-view", {".png": "PNG"})):
            take_picture(page, size, lambda image: self._files.write(target[0], partial(_write_png, image, *target)))
