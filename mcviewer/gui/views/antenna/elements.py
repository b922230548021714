"""The table and the maps of an array's elements."""

import html
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QGridLayout, QWidget

from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.diagnosis import Diagnosis
from mcviewer.data.elements import Elements
from mcviewer.gui import theme, widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.dialogs.element_grid import ElementGridDialog
from mcviewer.gui.job_queue import JobQueue
from mcviewer.gui.views.page import Page
from mcviewer.gui.views.plot import Plot
from mcviewer.gui.views.text_table import TextTable
from mcviewer.gui.views.volume.color_bar import ColorBar
from mcviewer.scene.antenna import elements
from mcviewer.scene.builder import STALE_MARK


class ElementsPage(Page):
    """`wants_run` asks for a run with these settings changed."""

    title = "Elements"
    figure = "elements"
    starts_runs = True
    wants_run = Signal(dict)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.jobs, self._centers = JobQueue(self), np.empty((0, 3))
        self.table = TextTable(elements.HEADINGS)
        self.table.cellClicked.connect(self._aim)
        self.plots, self.bars = [Plot("", log_y=False) for _ in range(2)], [ColorBar() for _ in range(2)]
        cells = QGridLayout(canvas := QWidget())
        cells.setSpacing(0)
        for place, (plot, bar) in enumerate(zip(self.plots, self.bars, strict=True)):
            plot.getPlotItem().setAspectLocked(True)
            cells.addWidget(plot, 0, 2 * place)
            cells.addWidget(bar, 0, 2 * place + 1)
        cells.addWidget(self.table, 1, 0, 1, 4)
        cells.setRowStretch(0, 3)
        cells.setRowStretch(1, 2)
        self.define = widgets.button("Define elements…", "Make a grid of elements, or load them", self._define)
        self.subject = widgets.Choice({}, lambda label: document.look(subject=label), "The result to show")
        self.note = widgets.hint()
        self.arrange(canvas, self.define, self.subject, self.note)

    def applies_to(self, dataset: Dataset) -> bool:
        return dataset.per_frequency

    def obstacle(self) -> str | None:
        dataset = self.document.dataset
        if dataset is not None and (result := elements.element_result(dataset, self.document.view)):
            if lack := self.lack_in(result):
                self.note.clear()
                self._seen.pop("elements", None)
            return lack
        self.subject.hide()
        self.note.clear()
        self._seen.pop("elements", None)
        return "To find the faulty elements of an array, define the elements below, and press Run."

    def refresh(self) -> None:
        dataset, view = self.document.dataset, self.document.view
        if dataset is None or (result := elements.element_result(dataset, view)) is None:
            return
        self.subject.offer({label: label for label, other in dataset.results.items() if other.has_elements})
        self.subject.show_value(result.label)
        self.subject.show()
        if self.is_new("elements", result, view.frequency, view.stale):
            work = partial(elements.diagnosis_of, dataset, view)
            self.jobs.supersede(work, lambda found: self._show(*found, dataset.unit), self.note.setText)

    def shut_down(self) -> None:
        self.jobs.close()
        super().shut_down()

    def _define(self) -> None:
        if (dataset := self.document.dataset) is not None:
            ElementGridDialog(self, dataset, "Run", self._run).open()

    def _run(self, chosen: Elements) -> None:
        self.wants_run.emit({"elements": chosen, "support": None, "spacing": None})

    def _aim(self, row: int) -> None:
        scene = self.document.scene
        self.document.look(cursor=tuple(((self._centers[row] - scene.center) / scene.side).clip(-0.5, 0.5).tolist()))

    def _show(self, result: Result, found: Diagnosis, unit: str) -> None:
        if self.obstacle() is not None:
            # Other data were opened meanwhile.
            return
        rows, order = elements.table(found), np.argsort([not flag for flag in found.flags], kind="stable")
        self._centers = result.setup.pose.of(found.elements.boxes.centers[order])
        self.table.show_rows([rows[place] for place in order])
        for row, column in np.ndindex(sum(map(bool, found.flags)), self.table.columnCount()):
            if item := self.table.item(row, column):
                item.setForeground(theme.legible(elements.FLAG_COLOR))
        mark = STALE_MARK if result.label in self.document.view.stale else ""
        pens = [pg.mkPen(elements.FLAG_COLOR, width=3) if flag else pg.mkPen(theme.faint()) for flag in found.flags]
        for plot, bar, tiles in zip(self.plots, self.bars, elements.maps(found, unit), strict=True):
            plot.begin(tiles.title + mark, tiles.axes[0])
            (chart := plot.getPlotItem()).clear()
            chart.setLabel("left", html.escape(tiles.axes[1]), color=theme.ink().name())
            (x, y), brushes = tiles.places.T, [QColor.fromRgbF(*color) for color in tiles.colors]
            chart.addItem(pg.BarGraphItem(x=x, y=y, width=tiles.width, height=tiles.width, brushes=brushes, pens=pens))
            for place in np.flatnonzero(found.flags):
                chart.addItem(
                    label := pg.TextItem(found.flags[place], "w", anchor=(0.5, 0.5), fill=elements.FLAG_COLOR)
                )
                label.setPos(x[place], y[place])
            bar.show_scale(tiles.scale, "")
        self.note.setText(f"{elements.verdict(found, unit)} Feed is the departure once coupling is taken out.")
