"""The dialog that makes a grid of elements, or takes them from a file."""

import math
from collections.abc import Callable
from dataclasses import astuple
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QFormLayout, QWidget

from mcviewer.data.dataset import Dataset
from mcviewer.data.elements import MOST_ELEMENTS, Elements
from mcviewer.data.settings import Settings
from mcviewer.gui import widgets
from mcviewer.gui.job_queue import JobQueue
from mcviewer.io.element_table import read_elements, write_elements
from mcviewer.pipeline.derived.element_grid import GridGuess, guess_grid
from mcviewer.pipeline.solve import Solve, begin_trial
from mcviewer.solver.errors import InputError

PLANES = {2: "xy: columns along x, rows along y", 1: "xz: columns along x, rows along z", 0: "yz: along y and z"}


class ElementGridDialog(QDialog):
    """`use` takes the elements. The grid is filled in from adaptive's current, which is found first if need be."""

    def __init__(self, parent: QWidget, dataset: Dataset, action: str, use: Callable[[Elements], object]) -> None:
        super().__init__(parent, windowTitle="Elements of an array", minimumWidth=560)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._dataset, self._use, self._is_closed = dataset, use, False
        wavelength = 2 * math.pi / float(dataset.wavenumbers[-1])
        decimals, unit = max(0, 3 - round(math.log10(wavelength))), f" {dataset.unit}".rstrip()
        self.plane = widgets.Choice(PLANES, lambda _: None)
        self.counts = [widgets.whole_box(1, MOST_ELEMENTS) for _ in range(2)]
        self.pitches, self.center, self.sizes = (
            [widgets.number_box(low * wavelength, 999 * wavelength, decimals, wavelength / 100, unit) for _ in range(n)]
            for low, n in ((0, 2), (-999, 3), (0, 3))
        )
        self.note = widgets.label("Looking for the grid in the data…", faint=True, wrap=True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.ok = buttons.addButton(action, QDialogButtonBox.ButtonRole.AcceptRole)
        for title, work in ("Load CSV…", self._load), ("Save CSV…", self._save):
            buttons.addButton(widgets.button(title, "", partial(self._try, work)), buttons.ButtonRole.ActionRole)
        buttons.accepted.connect(lambda: self._try(lambda: self._finish(self._grid())))
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        form.addRow("Plane", self.plane)
        groups: list[list[Any]] = [self.counts, self.pitches, self.center, self.sizes]
        titles = "Columns, rows", "Their pitches", "Centre x, y, z", "Element's size x, y, z"
        for title, boxes in zip(titles, groups, strict=True):
            form.addRow(title, widgets.row(*boxes))
        form.addRow(self.note)
        form.addRow(buttons)
        self._blank, self.jobs = self._state(), JobQueue(self)
        self.jobs.submit(self._guess, self._fill, lambda _: self.note.setText("The data show no grid. Type it in."))

    def done(self, code: int) -> None:
        self._is_closed = True
        self.jobs.close()
        super().done(code)

    def _guess(self) -> GridGuess | None:
        free = [r for r in self._dataset.results.values() if r.method == "adaptive" and not r.has_elements]
        if not free:
            solve = Solve(begin_trial(self._dataset, Settings(), ["adaptive"]), "adaptive", curves=False)
            if any(self._is_closed for _ in solve):
                return None
            free = [solve.preview()]
        return None if (dipoles := free[-1].field.dipoles) is None else guess_grid(dipoles)

    def _state(self) -> GridGuess:
        groups = self.counts, self.pitches, self.center, self.sizes
        return GridGuess(self.plane.value(), *(tuple(box.value() for box in group) for group in groups))  # type: ignore

    def _fill(self, guess: GridGuess | None) -> None:
        self.note.setText("Check the grid against your drawing. A size may be 0, as across a thin wire.")
        if guess is not None and self._state() == self._blank:
            self.plane.show_value(guess.normal)
            values = *guess.counts, *guess.pitches, *guess.center, *guess.size
            for box, value in zip((*self.counts, *self.pitches, *self.center, *self.sizes), values, strict=True):
                box.setValue(value)  # type: ignore[attr-defined]

    def _try(self, work: Callable[[], object]) -> None:
        widgets.take_typing()
        try:
            work()
        except InputError as error:
            self.note.setText(str(error))

    def _grid(self) -> Elements:
        if math.prod(self._state().counts) > MOST_ELEMENTS:
            raise InputError(f"The limit is {MOST_ELEMENTS} elements. Give fewer rows or columns.")
        elements = Elements.grid(*astuple(self._state()))
        elements.check()
        return elements

    def _finish(self, elements: Elements) -> None:
        self.accept()
        self._use(elements)

    def _load(self) -> None:
        if name := QFileDialog.getOpenFileName(self, "Load elements", "", "Tables (*.csv *.txt);;All files (*)")[0]:
            self._finish(read_elements(Path(name), self._dataset.unit))

    def _save(self) -> None:
        elements = self._grid()
        if name := QFileDialog.getSaveFileName(self, "Save elements", "elements.csv", "CSV (*.csv)")[0]:
            write_elements(elements, Path(name), overwrite=True)
