"""The Export menu's commands."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtWidgets import QInputDialog, QWidget

from mcviewer import exporting
from mcviewer.formats import FORMATS
from mcviewer.gui.document import Document
from mcviewer.gui.files import Files


class Exports:
    def __init__(self, window: QWidget, document: Document, files: Files) -> None:
        self._window, self._document, self._files = window, document, files

    def write(self, title: str, tail: str, suffixes: Sequence[str], **choices: Any) -> None:
        dataset, view = self._document.dataset, self._document.view
        formats = {suffix: FORMATS[suffix] for suffix in suffixes}
        if dataset is not None and (target := self._files.ask_target(title, tail, formats)):
            self._files.write(target[0], partial(exporting.export, dataset, view, *target, **choices))

    def volumes(self) -> None:
        self.write("Export volumes", "-volumes", (".vti", ".mat", ".npz"))

    def table(self, what: str) -> None:
        self.write(f"Export {what}", f"-{what}", (".csv",), what=what)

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
