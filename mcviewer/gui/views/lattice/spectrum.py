"""Slices of the Fourier lattice: what was measured, what was completed, and its error."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSlider

from mcviewer.gui import widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.views.image_grid import Cell, ImageGrid
from mcviewer.gui.views.lattice.spectral import SpectralPage
from mcviewer.scene.comparison import PLANES, plane_of
from mcviewer.scene.lattice.spectra import MODES, lattice_rows, lattice_scale, lattice_title
from mcviewer.solver.model import lattice


class SpectrumPage(SpectralPage):
    title = "Spectrum"
    figure = "spectrum"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.grid = ImageGrid(whole_ticks=True)
        self.axis = widgets.Choice(dict(enumerate(MODES)), lambda axis: document.look(lattice_axis=axis))
        self.slider = QSlider(Qt.Orientation.Horizontal, pageStep=1)
        self.slider.setFixedWidth(160)
        self.slider.valueChanged.connect(lambda index: document.look(lattice_index=index))
        self.note = widgets.hint()
        self.arrange(self.grid, "Across", self.axis, self.slider, self.note)

    def draw(self) -> None:
        scene, view = self.document.scene, self.document.view
        if not self.is_new("drawn", self.spectra, view.lattice_axis, view.lattice_index, view.colormap):
            return
        spectra, rows = lattice_rows(self.spectra, scene)
        order, axis = lattice.order_of(spectra[0].completed), view.lattice_axis
        index = min(order, max(-order, view.lattice_index))
        u, v, _ = PLANES[2 - axis]
        cells = [
            Cell(MODES[u], f"{name}:  {MODES[v]}", *((one.layer.title, one.layer.color) if not number else ("", "")))
            for number, name in enumerate(rows)
            for one in spectra
        ]
        if self.is_new("layout", cells, order):
            self.grid.configure(cells, 2 * order, len(spectra))
            for place in range(len(cells)):
                self.grid.show_window(place, 0, 0, 0.5 + 0.25 / order)
        scale = lattice_scale(spectra, view)
        self.grid.show_scale(scale, lattice_title(scene, view))
        for panel, cube in zip(self.grid.panels, (cube for row in rows.values() for cube in row), strict=False):
            blank = np.full((2 * order + 1,) * 2, np.nan)
            panel.show_values(blank if cube is None else plane_of(cube, axis, index + order), scale)
        for place, one in enumerate(spectra):
            self.grid.captions[place].say(
                "" if one.measured is None else f"{np.isfinite(one.measured).mean():.0%} measured"
            )
        self.axis.show_value(axis)
        self.slider.blockSignals(True)
        self.slider.setRange(-order, order)
        self.slider.setValue(index)
        self.slider.blockSignals(False)
        self.note.setText(f"{MODES[axis]} = {index}. Grey modes were not measured.".replace("-", "−"))
