"""Error by shell of the lattice, the Hankel matrix's singular values, and how rank auto chose."""

import numpy as np

from mcviewer.gui import theme, widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.views.lattice.spectral import SpectralPage
from mcviewer.gui.views.plot import Plot, Plots, pen
from mcviewer.scene.curves import FLOOR


class RanksPage(SpectralPage):
    title = "Shells and rank"
    figure = "shells"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.shells, self.singular, self.ladder = Plot("|ℓ|"), Plot("index"), Plot("rank")
        self._plots = Plots()
        self._plots.cells.addWidget(self.shells, 0, 0, 2, 1)
        self._plots.cells.addWidget(self.singular, 0, 1)
        self._plots.cells.addWidget(self.ladder, 1, 1)
        self.note = widgets.hint()
        self.arrange(self._plots, self.note)

    def draw(self) -> None:
        if not self.is_new("drawn", self.spectra):
            return
        word = "Error" if self.document.scene.baseline_is_reference else "Difference"
        self.shells.begin(f"{word} by shell, root mean square")
        self.singular.begin("Hankel singular values")
        self.ladder.begin("Held-out error of rank auto")
        entries = []
        for one in self.spectra:
            layer, values = one.layer, one.singular_values
            line = pen(layer.color, layer.variant)
            entries.append((layer.title, line))
            sizes = one.shells if one.shell_errors is None else one.shell_errors
            shell_line = line if one.shell_errors is not None else pen(theme.ink(), dotted=True)
            if one.shell_errors is None:
                entries.append((f"the spectrum of {layer.label} itself", shell_line))
            self.shells.draw(np.arange(len(sizes)), np.fmax(sizes, FLOOR * (one.shells.max() or 1)), shell_line)
            self.singular.draw(np.arange(1, len(values) + 1), values, line)
            if one.rank is not None:
                self.singular.draw(np.array([one.rank]), values[[one.rank - 1]], line)
            if one.ladder is not None:
                ranks, errors = one.ladder[0], np.fmax(one.ladder[1], FLOOR)
                self.ladder.draw(ranks, errors, line)
                self.ladder.draw(ranks[[errors.argmin()]], errors[[errors.argmin()]], line)
        for plot in self.shells, self.singular, self.ladder:
            plot.end()
        self.ladder.setVisible(bool(self.ladder.lines))
        self._plots.legend.show_entries(entries)
        hint = "" if self.ladder.lines else " Run with rank auto to see its held-out curve."
        self.note.setText(f"A dot marks the rank that was used.{hint}")
